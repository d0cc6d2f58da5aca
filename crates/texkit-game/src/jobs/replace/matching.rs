//! Matching the pictures in a folder to the surfaces that `extract` named them after.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use texkit::picture::Kind;
use texkit::{Container, Index, TextureInfo};

use crate::godot::Import;
use crate::load::{Loader, shapes};
use crate::names::{self, Key};
use crate::record::{Extracted, Records, Region, Winner};
use crate::selection::all_indices;
use crate::store::Asset;
use crate::text::shown;
use crate::{Error, Remedy, Result, clash};

/// A picture with the surface that it is for, and what the record says of it.
pub struct Match<'a> {
    pub picture: &'a Asset,
    pub index: Index,
    /// What was extracted under its name, or else under its stem with another extension.
    pub extracted: Option<Extracted>,
    pub winner: Option<Winner>,
    /// Whether it has the name of a Godot source, and so shows the best of the variants.
    pub is_source: bool,
}

impl<'a> Match<'a> {
    pub fn new(picture: &'a Asset, index: Index, records: &Records) -> Self {
        let relative = picture.relative();
        let extracted = records.extracted(&relative).or_else(|| {
            let pictures = Kind::all().map(|kind| kind.extensions()[0]);
            let mut extensions = pictures.chain(Container::all().map(Container::name));
            extensions.find_map(|extension| records.extracted(&relative.with_extension(extension)))
        });
        Self { picture, index, extracted, winner: records.winner(&relative), is_source: false }
    }

    pub fn region(&self) -> Region {
        Region::new(self.index, None)
    }
}

/// A picture's name without its suffix and extension.
pub struct Stem {
    path: PathBuf,
    /// See [`Match::is_source`].
    pub is_source: bool,
    ignores_case: bool,
}

/// The pictures of a folder, by their names in any case and without the extension.
pub struct Pictures {
    by_stem: HashMap<Key, Vec<(Asset, AtomicBool)>>,
    families: HashSet<Key>,
    /// The families of the textures that a filter has left out.
    excused: HashSet<Key>,
    /// Names that fit surfaces of two textures, with the paths of both.
    ambiguous: HashMap<Key, [PathBuf; 2]>,
}

impl Pictures {
    pub fn new(pictures: Vec<Asset>, textures: &[Asset], loader: Loader) -> Self {
        let (mut by_stem, mut families): (HashMap<_, Vec<_>>, _) = (HashMap::new(), HashSet::new());
        let stem = |asset: &Asset| names::stem(asset.relative(), false);
        // Where the pictures were extracted beside their textures, those are no pictures.
        let texture_paths: HashSet<_> = textures.iter().map(|asset| &asset.path).collect();
        for picture in pictures
            .into_iter()
            .filter(|asset| !texture_paths.contains(&asset.path) && !is_side_file(&asset.path))
        {
            families.insert(Key::family(&stem(&picture)));
            by_stem
                .entry(Key::in_any_case(&stem(&picture)))
                .or_default()
                .push((picture, AtomicBool::new(false)));
        }
        let clashes = clash::find(textures.iter().map(stem), |position| {
            let (asset, stem) = (&textures[position], stem(&textures[position]));
            let headers =
                families.contains(&Key::family(&stem)).then(|| loader.headers(asset).ok()).flatten();
            let names = headers.iter().flat_map(|headers| candidates(headers.textures(), &stem));
            names.map(|(_, name)| name).collect()
        });
        let paths = |positions: [usize; 2]| positions.map(|position| textures[position].path.to_path_buf());
        let ambiguous =
            clashes.into_iter().map(|clash| (Key::of(&clash.name), paths(clash.inputs))).collect();
        Self { by_stem, families, excused: HashSet::new(), ambiguous }
    }

    /// Does not count the pictures of `texture` as unmatched.
    pub fn excuse(&mut self, texture: &Asset, import: Option<&Import>) {
        let families: Vec<_> =
            self.stems(texture, import).iter().map(|stem| Key::family(&stem.path)).collect();
        self.excused.extend(families);
    }

    pub fn assets(&self) -> impl Iterator<Item = &Asset> {
        self.by_stem.values().flatten().map(|(asset, _)| asset)
    }

    /// The stems that `extract` may have given to `texture`, where some picture could belong to them.
    pub fn stems(&self, texture: &Asset, import: Option<&Import>) -> Vec<Stem> {
        let stem = |path, is_source| Stem { path, is_source, ignores_case: texture.ignores_case() };
        let own = [true, false].map(|keeps| stem(names::stem(texture.relative(), keeps), false));
        let sources = import.into_iter().flat_map(Import::all_stems).map(|path| stem(path, true));
        let mut stems: Vec<Stem> = Vec::new();
        for stem in
            own.into_iter().chain(sources).filter(|stem| self.families.contains(&Key::family(&stem.path)))
        {
            // A file without an extension has one stem, and so has a source that goes by its hash.
            match stems.iter_mut().find(|known| known.path == stem.path) {
                Some(known) => known.is_source |= stem.is_source,
                None => stems.push(stem),
            }
        }
        stems
    }

    /// The pictures under `stem` for the surfaces of a file with these `textures`.
    pub fn find(&self, textures: &[TextureInfo], stem: &Stem, records: &Records) -> Result<Vec<Match<'_>>> {
        let mut found = Vec::new();
        for (index, name) in candidates(textures, &stem.path) {
            let key = Key::of(&name);
            let alike = self.by_stem.get(&Key::in_any_case(&name)).map_or(&[][..], Vec::as_slice);
            let is_exact = |picture: &Asset| Key::of(&names::stem(picture.relative(), false)) == key;
            let takes_any = stem.ignores_case && !alike.iter().any(|(picture, _)| is_exact(picture));
            for (picture, is_used) in alike.iter().filter(|(picture, _)| takes_any || is_exact(picture)) {
                is_used.store(true, Ordering::Relaxed);
                if let Some([a, b]) = self.ambiguous.get(&key) {
                    let message =
                        format!("{} could belong to {} or to {}", shown(&picture.path), shown(a), shown(b));
                    return Err(Error::request(message).with_remedy(Remedy::ExtractWithExtensions));
                }
                found.push(Match { is_source: stem.is_source, ..Match::new(picture, index, records) });
            }
        }
        Ok(found)
    }

    /// The pictures that no texture has asked for.
    pub fn unmatched(&self) -> Vec<&Path> {
        let unused = self.by_stem.values().flatten().filter(|(_, is_used)| !is_used.load(Ordering::Relaxed));
        let is_excused =
            |asset: &Asset| self.excused.contains(&Key::family(&names::stem(asset.relative(), false)));
        let mut paths: Vec<_> =
            unused.filter(|(asset, _)| !is_excused(asset)).map(|(asset, _)| &*asset.path).collect();
        paths.sort_unstable();
        paths
    }
}

/// macOS's `._name` files and editors' backups, such as `name.png~`, lie beside pictures and are none.
fn is_side_file(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"))
        || names::extension(path).ends_with('~')
}

/// Each surface with each name that it may have been extracted under.
fn candidates(textures: &[TextureInfo], stem: &Path) -> impl Iterator<Item = (Index, PathBuf)> {
    all_indices(shapes(textures)).flat_map(move |index| {
        let has_two_names = index.mip() == 0 && textures[index.texture() as usize].shape().mips() > 1;
        let spellings = [true].into_iter().chain(has_two_names.then_some(false));
        spellings.map(move |names_mips| {
            (index, names::extended(stem, &names::suffix(textures, index, names_mips)))
        })
    })
}
