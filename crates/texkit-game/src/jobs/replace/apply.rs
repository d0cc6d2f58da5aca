//! Editing a texture file with the paint that was chosen for it.

use std::collections::BTreeMap;

use texkit::{Resize, TextureFile};

use super::Replace;
use super::paint::Paint;
use crate::text::shown;
use crate::{Error, FileKind, Remedy, Report, Result};

impl Replace {
    /// Applies `paints` and the encoding, and tells whether any byte changed.
    pub(super) fn apply(
        &self,
        file: &mut TextureFile<'_>,
        paints: &[Paint<'_>],
        keeps_size: bool,
        report: &mut Report,
    ) -> Result<bool> {
        self.encoding.check(FileKind::of(file))?;
        let (mut options, mut surfaces) = (self.encoding.options.clone(), BTreeMap::new());
        // The paints come in the order of their surfaces, so a level's own picture follows one that is copied with its base.
        for Paint { path, index, levels, resize, remarks, .. } in paints {
            let (found, own) = (
                levels[0].size(),
                file.textures()[index.texture() as usize].shape().size().at_mip(index.mip()),
            );
            options = match resize {
                Some(Resize::ToPicture | Resize::PowerOfTwo) if keeps_size => {
                    options.with_resize(Resize::ToTexture)
                }
                _ if found == own => options,
                Some(resize) => options.with_resize(*resize),
                None => {
                    let message =
                        format!("{} is {found}, but the surface that it replaces is {own}", shown(path));
                    let remedy =
                        if index.mip() == 0 { Remedy::ChooseWinningSize } else { Remedy::ScalePicture };
                    return Err(Error::request(message).with_remedy(remedy));
                }
            };
            surfaces.extend(
                levels.iter().zip(index.mip()..).map(|(level, mip)| (index.with_mip(mip), level.borrowed())),
            );
            report.notes.extend(remarks.notes.iter().cloned());
            report.warn(remarks.warnings.iter().cloned());
        }
        let objections = file.loader_warnings();
        let changed = file.replace_all(surfaces, &options)? | self.encoding.apply_settings(file, &options)?;
        let straightens = paints.iter().any(|paint| paint.straightens);
        report.warn(crate::viewing::unanswered(
            file.warnings(),
            texkit::View::new().with_color_straightened(straightens),
        ));
        report.warn_of_new_objections(&objections, file);
        Ok(changed)
    }
}
