//! Telling the caller what a build or an edit did not take: options with no effect, and metadata.
//!
//! Both are judged by reading the result back, so a container lists nothing that it cannot hold.

mod metadata;
mod options;

pub(crate) use metadata::Heritage;

use crate::backend::{Container, File, Load};
use crate::{
    Alpha, ColorSpace, Index, Options, PixelFormat, Resize, Result, Surface, TextureInfo, Warning,
    WarningKind,
};

/// What was done to make one texture, which decides the options that can have had an effect.
#[derive(Clone, Debug, Default)]
pub struct Work {
    /// Pixels were encoded, where otherwise all texels were copied.
    pub(crate) encoded: bool,
    pub(crate) resized: bool,
    pub(crate) made_mips: bool,
    /// A palette was chosen for the colours, where otherwise an old one was kept or filled up.
    pub(crate) made_palette: bool,
    /// Pictures were painted over the texture's surfaces.
    pub(crate) painted: bool,
    /// The texture was said to be linear.
    pub(crate) is_linear: bool,
    /// The metadata of the file that the texture came from.
    pub(crate) heritage: Option<Heritage>,
}

impl Work {
    /// What an edit with `options` did to turn the texture `before` into the one `after`.
    fn between(before: TextureInfo, after: TextureInfo, options: &Options) -> Self {
        let (old, new) = (before.shape(), after.shape());
        let resized = old.size() != new.size();
        let made_mips = new.mips() > 1 && (resized || new.mips() > old.mips() || options.wants_fresh_mips());
        let has_new_format = before.format().pixel_format() != after.format().pixel_format();
        let encoded = resized || made_mips || has_new_format || options.alpha == Alpha::Drop;
        let made_palette = match (before.format().pixel_format(), after.format().pixel_format()) {
            (PixelFormat::Indexed(old), PixelFormat::Indexed(new)) => resized || new.bits() < old.bits(),
            (_, new) => matches!(new, PixelFormat::Indexed(_)),
        };
        Self { encoded, resized, made_mips, made_palette, ..Self::default() }
    }

    fn resampled(&self) -> bool {
        self.resized || self.made_mips
    }
}

/// The warnings for a `built` file, on each of whose textures this `work` was done.
pub(crate) fn of_building(built: &dyn Load, work: &[Work], options: &Options) -> Vec<Warning> {
    let ignored = options::ignored(options, built.textures(), built.default_usage(), work);
    let heritages = work.iter().zip(0..).filter_map(|(work, number)| Some((work.heritage.as_ref()?, number)));
    heritages
        .filter_map(|(heritage, number)| heritage.lost_in(built, number, options))
        .chain(ignored)
        .chain(lost_linear_mark(built, work))
        .collect()
}

/// A container with only an sRGB flag cannot mark a texture as linear, because unflagged colour is read as sRGB.
fn lost_linear_mark(built: &dyn Load, work: &[Work]) -> Option<Warning> {
    let has_only_srgb_flag = built.default_usage().color_space() == Some(ColorSpace::Linear);
    let is_lost = |(work, info): (&Work, &TextureInfo)| {
        work.is_linear
            && info.usage().color_space().is_none()
            && info.usage().is_srgb(info.format().pixel_format())
    };
    let message =
        "the file cannot say that the texture is linear, so a reader takes it for sRGB unless it is told";
    (has_only_srgb_flag && work.iter().zip(built.textures()).any(is_lost))
        .then(|| Warning::of_kind(WarningKind::MetadataLost, message))
}

// These are not generic, so that editing is compiled once here and not again in each format crate.
impl File<'_, dyn Container> {
    /// Replaces surfaces. If that changes the file, it warns of the options that had no part in it.
    pub fn replace_and_warn(
        &mut self,
        pictures: Vec<(Index, Surface<'_>)>,
        options: &Options,
    ) -> Result<bool> {
        let before = self.container.textures().to_vec();
        let sizes: Vec<_> = pictures.iter().map(|(index, picture)| (*index, picture.size())).collect();
        let changed = self.replace(pictures, options)?;
        if changed {
            let after = self.container.textures();
            let has_scaled_picture = sizes.iter().any(|&(index, size)| {
                size != after[index.texture() as usize].shape().size().at_mip(index.mip())
            });
            let is_remade =
                self.warnings().iter().any(|warning| warning.kind() == WarningKind::PaletteChanged);
            self.note_ignored(&before, options, |work, after| Work {
                made_palette: work.made_palette || is_remade,
                encoded: true,
                resized: work.resized || has_scaled_picture || options.resize == Some(Resize::ToTexture),
                made_mips: after.shape().mips() > 1,
                painted: true,
                ..work
            });
        }
        Ok(changed)
    }

    /// Reformats every texture, and warns of the options that had no effect.
    pub fn reformat_and_warn(&mut self, options: &Options) -> Result<bool> {
        let before = self.container.textures().to_vec();
        let changed = self.reformat(None, options)?;
        self.note_ignored(&before, options, |work, _| work);
        Ok(changed)
    }

    /// `complete` adds the work that a change of shape and format does not show.
    fn note_ignored(
        &mut self,
        before: &[TextureInfo],
        options: &Options,
        complete: impl Fn(Work, TextureInfo) -> Work,
    ) {
        let after = self.container.textures();
        let work =
            before.iter().zip(after).map(|(&old, &new)| complete(Work::between(old, new, options), new));
        self.note(options::ignored(
            options,
            after,
            self.container.default_usage(),
            &work.collect::<Vec<_>>(),
        ));
    }
}
