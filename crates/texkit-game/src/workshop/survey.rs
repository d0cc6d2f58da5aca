//! Telling which texture each picture in the folder belongs to, and whether it is painted.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash as _, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};

use rayon::prelude::*;
use texkit::{Difference, Index, TextureFile};

use super::folder::PicturesFolder;
use super::stem_of;
use crate::hash::Hash;
use crate::jobs::replace::matching::{Match, Pictures};
use crate::load::Loader;
use crate::names::{self, Key};
use crate::part::Part;
use crate::record::{Records, Winner};
use crate::selection::all_indices;
use crate::stamp::Stamp;
use crate::store::Asset;
use crate::{Catalog, Item, Result, clash, load};

/// A file in the folder of pictures, with a surface that it is for. It may be for several variants of an import.
#[derive(Clone, Debug)]
pub struct Picture {
    path: PathBuf,
    pub(super) relative: PathBuf,
    item: usize,
    index: Index,
    is_painted: bool,
    revision: u64,
}

impl Picture {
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
        self.index
    }

    /// Whether its pixels differ from those that were extracted, or else from the texture's. A picture that
    /// cannot be read counts as painted, so that applying it gives the cause.
    pub fn is_painted(&self) -> bool {
        self.is_painted
    }

    /// A number that changes with the file's bytes, and with the choice of whose size wins.
    pub fn revision(&self) -> u64 {
        self.revision
    }
}

#[derive(Debug, Default)]
pub struct Survey {
    /// The numbers of the items whose pictures may have a name of each family.
    families: OnceLock<HashMap<Key, Vec<usize>>>,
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
    uses: Vec<Picture>,
}

impl Survey {
    pub fn pictures(&self, catalog: &Catalog, folder: &PicturesFolder) -> Vec<Picture> {
        // The lock is not held meanwhile, since a thread that waits for `rayon` may take up another call of this.
        let last = std::mem::take(&mut *self.last.lock().unwrap_or_else(PoisonError::into_inner));
        let Findings { record: old_record, files: mut known } = last;
        let (record, records) = (Stamp::of(&folder.path.join(names::RECORD)), OnceLock::new());
        let files: Vec<_> = folder.scan().into_iter().map(|file| (known.remove(&file.path), file)).collect();
        let look_at = |(known, file): (Option<Finding>, Asset)| {
            let stamp = Stamp::of(&file.path);
            // A new line in the record may clear a picture of its paint, or choose its size.
            let holds = |known: &Finding| {
                known.stamp == stamp && (record == old_record || !known.uses.iter().any(Picture::is_painted))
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

    /// Whether a picture of `item` would have the name of another file's, unless its extension is kept.
    pub fn needs_extension(&self, catalog: &Catalog, item: Item<'_>) -> bool {
        let names = |item: Item<'_>| -> Result<Vec<PathBuf>> {
            let (headers, stem) = (item.open()?, stem_of(item, false));
            let name = |index| names::extended(&stem, &names::suffix(headers.textures(), index, false, None));
            Ok(all_indices(load::shapes(headers.textures())).map(name).collect())
        };
        let is_variant =
            |other: Item<'_>| item.import().zip(other.import()).is_some_and(|(a, b)| std::ptr::eq(a, b));
        let relatives = self.relatives(catalog, &stem_of(item, false));
        relatives.into_iter().filter(|&other| other.number() != item.number() && !is_variant(other)).any(
            |other| {
                let pair = [item, other];
                let stems = pair.into_iter().map(|item| stem_of(item, false));
                !clash::find(stems, |position| names(pair[position]).unwrap_or_default()).is_empty()
            },
        )
    }

    /// The items that a picture with this stem could belong to.
    fn relatives<'a>(&self, catalog: &'a Catalog, stem: &Path) -> Vec<Item<'a>> {
        let families = self.families.get_or_init(|| {
            let mut families = HashMap::<_, Vec<_>>::new();
            for item in catalog.items() {
                let own = [false, true].map(|keeps| names::stem(item.asset().relative(), keeps));
                for stem in
                    own.into_iter().chain(item.import().into_iter().flat_map(|import| import.all_stems()))
                {
                    let members = families.entry(Key::family(&stem)).or_default();
                    if members.last() != Some(&item.number()) {
                        members.push(item.number());
                    }
                }
            }
            families
        });
        families
            .get(&Key::family(stem))
            .into_iter()
            .flatten()
            .filter_map(|&number| catalog.item(number))
            .collect()
    }

    fn uses_of(&self, file: &Asset, catalog: &Catalog, records: &Records, loader: Loader) -> Vec<Picture> {
        let relatives = self.relatives(catalog, &names::stem(file.relative(), false));
        // A name that fits two textures is listed for both. Writing the mod then refuses it, with the way out.
        let (matcher, mut uses) = (Pictures::new(vec![file.clone()], &[], loader), Vec::new());
        let hash = (!relatives.is_empty()).then(|| file.hash().ok()).flatten();
        for item in relatives {
            let Ok(texture) = catalog.loader().texture(item.asset()) else { continue };
            for stem in matcher.stems(item.asset(), item.import()) {
                for found in matcher.find(&texture, &stem, records).unwrap_or_default() {
                    let mut revision = DefaultHasher::new();
                    (hash, found.winner.map(|winner| winner == Winner::Picture)).hash(&mut revision);
                    uses.push(Picture {
                        path: file.path.to_path_buf(),
                        relative: file.relative(),
                        item: item.number(),
                        index: found.part.index(),
                        is_painted: is_painted(&found, hash, &texture, loader).unwrap_or(true),
                        revision: revision.finish(),
                    });
                }
            }
        }
        uses
    }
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
