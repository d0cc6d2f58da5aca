//! Telling which texture each picture in the folder belongs to, and whether it is painted.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash as _, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};

use rayon::prelude::*;
use texkit::{Difference, Index, Resize, TextureFile};

use super::folder::PicturesFolder;
use super::naming::Families;
use crate::hash::Hash;
use crate::jobs::replace::matching::{Match, Pictures};
use crate::load::Loader;
use crate::part::Part;
use crate::record::{Records, Winner};
use crate::stamp::Stamp;
use crate::store::Asset;
use crate::{Catalog, Item, Result, names};

/// A file in the folder of pictures, with a surface that it is for. It may be for several variants of an import.
#[derive(Clone, Debug)]
pub struct PictureFile {
    path: PathBuf,
    pub(super) relative: PathBuf,
    item: usize,
    pub(super) part: Part,
    winner: Option<Winner>,
    /// How its texture was, if that is a loose file.
    texture_stamp: Option<Stamp>,
    is_painted: bool,
    revision: u64,
}

impl PictureFile {
    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The [`Item::number`] of its texture file.
    pub fn item(&self) -> usize {
        self.item
    }

    /// The surface that it replaces, or the first of them.
    pub fn index(&self) -> Index {
        self.part.index()
    }

    /// Whether its pixels differ from those that were extracted, or else from the texture's. A picture that
    /// cannot be read counts as painted, so that applying it gives the cause.
    pub fn is_painted(&self) -> bool {
        self.is_painted
    }

    /// Whose size wins, if that was chosen: [`Resize::ToPicture`] or [`Resize::ToTexture`].
    pub fn winning_size(&self) -> Option<Resize> {
        self.winner.map(Winner::resize)
    }

    /// A number that changes with the file's bytes, with its texture, and with the choice of whose size wins.
    pub fn revision(&self) -> u64 {
        self.revision
    }
}

#[derive(Debug, Default)]
pub struct Survey {
    families: OnceLock<Families>,
    last: Mutex<Findings>,
}

#[derive(Debug, Default)]
struct Findings {
    record: Option<Stamp>,
    files: HashMap<Box<Path>, Finding>,
}

#[derive(Debug)]
struct Finding {
    stamp: Option<Stamp>,
    uses: Vec<PictureFile>,
}

impl Survey {
    pub fn pictures(&self, catalog: &Catalog, folder: &PicturesFolder) -> Vec<PictureFile> {
        // The lock is not held meanwhile, since a thread that waits for `rayon` may take up another call of this.
        let last = std::mem::take(&mut *self.last.lock().unwrap_or_else(PoisonError::into_inner));
        let Findings { record: old_record, files: mut known } = last;
        let (record, records) = (Stamp::of(&folder.path.join(names::RECORD)), OnceLock::new());
        let files: Vec<_> = folder.scan().into_iter().map(|file| (known.remove(&file.path), file)).collect();
        let look_at = |(known, file): (Option<Finding>, Asset)| {
            let stamp = Stamp::of(&file.path);
            let has_same_texture = |picture: &PictureFile| {
                catalog.item(picture.item).and_then(texture_stamp) == picture.texture_stamp
            };
            // A new line in the record may clear a picture of its paint, or choose its size.
            let holds = |known: &Finding| {
                known.stamp == stamp
                    && known.uses.iter().all(has_same_texture)
                    && (record == old_record || !known.uses.iter().any(PictureFile::is_painted))
            };
            let finding = known.filter(holds).unwrap_or_else(|| Finding {
                stamp,
                uses: self.uses_of(&file, catalog, records.get_or_init(|| folder.records()), folder.loader()),
            });
            (file.path, finding)
        };
        let files: Vec<_> = files.into_par_iter().map(look_at).collect();
        let pictures = files.iter().flat_map(|(_, finding)| finding.uses.clone()).collect();
        *self.last.lock().unwrap_or_else(PoisonError::into_inner) =
            Findings { record, files: files.into_iter().collect() };
        pictures
    }

    /// The newest step that has painted pictures of `item`, and their relative paths.
    pub fn last_put_aside(
        &self,
        catalog: &Catalog,
        folder: &PicturesFolder,
        item: Item<'_>,
    ) -> Option<(u64, Vec<PathBuf>)> {
        let records = OnceLock::new();
        let is_paint = |file: &Asset| {
            let is_own = |picture: &PictureFile| picture.item == item.number() && picture.is_painted;
            self.relatives(catalog, file).iter().any(|relative| relative.number() == item.number())
                && self
                    .uses_of(file, catalog, records.get_or_init(|| folder.records()), folder.loader())
                    .iter()
                    .any(is_own)
        };
        folder.steps().into_iter().rev().find_map(|step| {
            let pictures: Vec<_> =
                folder.scan_step(step).into_iter().filter(is_paint).map(|file| file.relative()).collect();
            (!pictures.is_empty()).then_some((step, pictures))
        })
    }

    pub fn families(&self, catalog: &Catalog) -> &Families {
        self.families.get_or_init(|| Families::of(catalog))
    }

    fn relatives<'a>(&self, catalog: &'a Catalog, file: &Asset) -> Vec<Item<'a>> {
        let relatives = self.families(catalog).relatives(catalog, &names::stem(file.relative(), false));
        relatives.into_iter().filter_map(|relative| catalog.item(relative.number())).collect()
    }

    fn uses_of(
        &self,
        file: &Asset,
        catalog: &Catalog,
        records: &Records,
        loader: Loader,
    ) -> Vec<PictureFile> {
        let relatives = self.relatives(catalog, file);
        // A name that fits two textures is listed for both. Writing the mod then refuses it, with the way out.
        let (matcher, mut uses) = (Pictures::new(vec![file.clone()], &[], loader), Vec::new());
        let hash = (!relatives.is_empty()).then(|| file.hash().ok()).flatten();
        for item in relatives {
            let texture_stamp = texture_stamp(item);
            let Ok(texture) = catalog.loader().texture(item.asset()) else { continue };
            for stem in matcher.stems(item.asset(), item.import()) {
                for found in matcher.find(&texture, &stem, records).unwrap_or_default() {
                    let mut revision = DefaultHasher::new();
                    (hash, texture_stamp, found.winner.map(|winner| winner == Winner::Picture))
                        .hash(&mut revision);
                    uses.push(PictureFile {
                        path: file.path.to_path_buf(),
                        relative: file.relative(),
                        item: item.number(),
                        part: found.part.clone(),
                        winner: found.winner,
                        texture_stamp,
                        is_painted: is_painted(&found, hash, &texture, loader).unwrap_or(true),
                        revision: revision.finish(),
                    });
                }
            }
        }
        uses
    }
}

fn texture_stamp(item: Item<'_>) -> Option<Stamp> {
    item.asset().is_on_disk().then(|| Stamp::of(item.path())).flatten()
}

fn is_painted(
    found: &Match<'_>,
    hash: Option<Hash>,
    texture: &TextureFile<'_>,
    loader: Loader,
) -> Result<bool> {
    if found.extracted.as_ref().is_some_and(|line| Some(line.file) == hash) {
        return Ok(false);
    }
    let input = loader.any(found.picture)?;
    let surfaces = if matches!(found.part, Part::Frames(_)) {
        input.into_frames()?
    } else {
        input.into_first_chain()?
    };
    Ok(match (&found.extracted, &found.part) {
        (Some(line), _) => Hash::of_pixels(&surfaces)? != line.pixels,
        (None, Part::Surface(index)) => {
            Difference::between(&texture.surface(*index)?, &surfaces[0])?.different_pixels() > 0
        }
        // A sprite, a cube or an animation with no line is left for `Replace` to judge.
        (None, _) => true,
    })
}
