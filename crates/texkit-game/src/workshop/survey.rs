//! Which texture each picture in the folder belongs to, and whether it is painted. The answers are kept until a file changes.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use texkit::paint::{Encoding, Part};
use texkit::{Index, Resize};

use super::folder::{PicturesFolder, Side};
use crate::catalog::{Catalog, Item};
use crate::input::{Asset, Budget};
use crate::naming::{Match, NameIndex};
use crate::record::{Examiner, KnownTexture, Records, SizeFrom};
use crate::system::{Stamp, locked, paths, threads};

/// A file in the folder of pictures, with a surface that it is for. It may be for several variants of an import.
#[derive(Clone, Debug)]
pub struct PictureFile {
    path: PathBuf,
    pub(super) relative: PathBuf,
    item: usize,
    pub(super) part: Part,
    pub(super) is_mask: bool,
    size_from: Option<SizeFrom>,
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

    /// Whether [`Replace`](crate::Replace) takes it for paint. A picture that cannot be read counts as painted, so
    /// that applying it gives the cause.
    pub fn is_painted(&self) -> bool {
        self.is_painted
    }

    /// Whose size wins, if that was chosen: [`Resize::ToPicture`] or [`Resize::ToTexture`].
    pub fn winning_size(&self) -> Option<Resize> {
        self.size_from.map(SizeFrom::resize)
    }

    /// A number that changes with the file's bytes, with its texture, and with the choice of whose size wins.
    pub fn revision(&self) -> u64 {
        self.revision
    }
}

#[derive(Debug)]
pub struct Survey {
    catalog: Catalog,
    pub names: NameIndex,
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
    pub fn new(catalog: &Catalog) -> Self {
        Self { catalog: catalog.clone(), names: NameIndex::new(catalog), last: Mutex::default() }
    }

    pub fn pictures(&self, folder: &PicturesFolder) -> Vec<PictureFile> {
        // The lock is not held meanwhile, since a thread that waits for `rayon` may take up another call of this.
        let Findings { record: old_record, files: mut known } = std::mem::take(&mut *locked(&self.last));
        let record = folder.files.file_stamp(&folder.path.join(paths::RECORD));
        let has_same_texture = |picture: &PictureFile| {
            self.catalog.item(picture.item).and_then(|item| item.asset().stamp()) == picture.texture_stamp
        };

        let all = folder.pictures();
        let mut files = HashMap::new();
        let mut changed = Vec::new();
        for picture in &all {
            let stamp = picture.stamp();
            // A new line in the record may clear a picture of its paint, or choose its size.
            let holds = |known: &Finding| {
                known.stamp == stamp
                    && known.uses.iter().all(has_same_texture)
                    && (record == old_record || !known.uses.iter().any(PictureFile::is_painted))
            };
            let finding = known.remove(&picture.path).filter(holds).unwrap_or_else(|| {
                changed.push(picture.clone());
                Finding { stamp, uses: Vec::new() }
            });
            files.insert(picture.path.clone(), finding);
        }
        if !changed.is_empty() {
            for picture in self.uses_of(changed, &folder.records(), |_| true) {
                files
                    .get_mut(&*picture.path)
                    .into_iter()
                    .for_each(|finding| finding.uses.push(picture.clone()));
            }
        }
        let pictures = all.iter().flat_map(|picture| files[&picture.path].uses.clone()).collect();
        *locked(&self.last) = Findings { record, files };
        pictures
    }

    /// The numbers of the items that have undone paint, the newest first.
    pub fn undone_items(&self, folder: &PicturesFolder) -> Vec<usize> {
        let records = folder.records();
        let steps = folder.steps(Side::Undone).into_iter();
        let uses = steps.flat_map(|step| self.uses_of(folder.pictures_of_step(step), &records, |_| true));
        let mut seen = HashSet::new();
        uses.filter(PictureFile::is_painted)
            .map(|picture| picture.item)
            .filter(|&item| seen.insert(item))
            .collect()
    }

    /// The newest step on this `side` that has painted pictures of `item`, and their relative paths.
    pub fn last_put_aside(
        &self,
        folder: &PicturesFolder,
        item: Item<'_>,
        side: Side,
    ) -> Option<(u64, Vec<PathBuf>)> {
        let steps = folder.steps(side);
        let records = (!steps.is_empty()).then(|| folder.records())?;
        steps.into_iter().find_map(|step| {
            let uses = self
                .uses_of(folder.pictures_of_step(step), &records, |own| own.position() == item.position());
            let painted: Vec<_> =
                uses.into_iter().filter(PictureFile::is_painted).map(|picture| picture.relative).collect();
            (!painted.is_empty()).then_some((step, painted))
        })
    }

    /// What `pictures` are for, among the items that are `wanted`.
    fn uses_of(
        &self,
        pictures: Vec<Asset>,
        records: &Records,
        wanted: impl Fn(Item<'_>) -> bool,
    ) -> Vec<PictureFile> {
        let matches = self
            .names
            .match_pictures(pictures, &|picture| Some(records.extracted(&picture.relative())?.entry));
        // A name that fits two textures is listed for neither. Writing the mod then refuses it, with the way out.
        let mut textures: Vec<_> = matches
            .by_texture
            .into_iter()
            .filter_map(|(position, found)| Some((self.catalog.at(position), found.ok()?)))
            .collect();
        textures.retain(|&(item, _)| item.is_taken() && wanted(item));
        textures.sort_by_key(|(item, _)| item.position());
        threads::map(textures, |(item, found)| self.uses_for(item, &found, records))
            .into_iter()
            .flatten()
            .collect()
    }

    fn uses_for(&self, item: Item<'_>, pictures: &[Match], records: &Records) -> Vec<PictureFile> {
        let loader = self.catalog.loader();
        let texture_stamp = item.asset().stamp();
        let budget = Budget::new(loader.limits);
        let encoding = Encoding::default();
        let examiner = Examiner::new(records, loader, &budget, &encoding);

        let is_read = !examiner.are_untouched(pictures, &item.asset().relative());
        let shown = if pictures.iter().any(|found| found.is_shared) { item.best_variant() } else { item };
        let read = |item: Item<'_>| is_read.then(|| loader.texture(item.asset()).ok()).flatten();
        let own_file = read(item);
        let shown_file = (shown.position() != item.position()).then(|| read(shown)).flatten();
        let own = own_file.as_ref().map(|file| KnownTexture::new(item, file, records));
        let best = shown_file.as_ref().map(|file| KnownTexture::new(shown, file, records));

        let describe = |found: &Match| {
            let relative = found.picture.relative();
            let size_from = records.size_from(&relative);
            let texture = best.as_ref().filter(|_| found.is_shared).or(own.as_ref());
            let is_painted = texture.is_some_and(|texture| examiner.is_painted(found, texture));
            let mut revision = DefaultHasher::new();
            (is_painted.then(|| found.picture.hash().ok()), texture_stamp, size_from).hash(&mut revision);
            PictureFile {
                path: found.picture.path.to_path_buf(),
                relative,
                item: item.number(),
                part: found.part.clone(),
                is_mask: found.is_mask,
                size_from,
                texture_stamp,
                is_painted,
                revision: revision.finish(),
            }
        };
        pictures.iter().map(describe).collect()
    }
}
