//! Matching the pictures in a folder to the surfaces that `extract` named them after.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use texkit::picture::Kind;
use texkit::{Container, TextureFile, TextureInfo};

use crate::godot::Import;
use crate::load::{Loader, shapes};
use crate::names::{self, Key};
use crate::part::Part;
use crate::record::{Extracted, Records, Region, Winner};
use crate::selection::all_indices;
use crate::store::Asset;
use crate::text::shown;
use crate::{Error, Remedy, Result, clash};

/// A picture with the part that it is for, and what the record says of it.
pub struct Match<'a> {
    pub picture: &'a Asset,
    pub part: Part,
    /// What was extracted under its name, or else under its stem with another extension.
    pub extracted: Option<Extracted>,
    pub winner: Option<Winner>,
    /// Whether it has the name of a Godot source, and so shows the best of the variants.
    pub is_source: bool,
}

impl<'a> Match<'a> {
    pub fn new(picture: &'a Asset, part: Part, records: &Records) -> Self {
        let relative = picture.relative();
        let extracted = records.extracted(&relative).or_else(|| {
            let pictures = Kind::all().map(|kind| kind.extensions()[0]);
            let mut extensions = pictures.chain(Container::all().map(Container::name));
            extensions.find_map(|extension| records.extracted(&relative.with_extension(extension)))
        });
        Self { picture, part, extracted, winner: records.winner(&relative), is_source: false }
    }

    pub fn region(&self) -> Region {
        self.part.region()
    }
}

/// A picture's name without its suffix and extension.
pub struct Stem {
    pub path: PathBuf,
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
    /// How many textures have each stem, in the families that have pictures.
    texture_stems: HashMap<Key, usize>,
}

impl Pictures {
    pub fn new(pictures: Vec<Asset>, textures: &[Asset], loader: Loader) -> Self {
        let (mut by_stem, mut families): (HashMap<_, Vec<_>>, _) = (HashMap::new(), HashSet::new());
        let stem = |asset: &Asset| names::stem(asset.relative(), false);
        // Where the pictures were extracted beside their textures, those are no pictures.
        let texture_paths: HashSet<_> = textures.iter().map(|asset| &asset.path).collect();
        for picture in pictures
            .into_iter()
            .filter(|asset| !texture_paths.contains(&asset.path) && !names::is_side_file(&asset.path))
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
            let names = headers
                .iter()
                .flat_map(|headers| candidates(headers.textures(), &stem, surfaces(headers.textures())));
            names.map(|(_, name)| name).collect()
        });
        let paths = |positions: [usize; 2]| positions.map(|position| textures[position].path.to_path_buf());
        let ambiguous =
            clashes.into_iter().map(|clash| (Key::of(&clash.name), paths(clash.inputs))).collect();
        let mut texture_stems = HashMap::new();
        for stem in textures.iter().map(stem).filter(|stem| families.contains(&Key::family(stem))) {
            *texture_stems.entry(Key::of(&stem)).or_default() += 1;
        }
        Self { by_stem, families, excused: HashSet::new(), ambiguous, texture_stems }
    }

    /// Does not count the pictures of `texture` as unmatched.
    pub fn excuse(&mut self, texture: &Asset, import: Option<&Import>) {
        let families: Vec<_> =
            self.stems(texture, import).iter().map(|stem| Key::family(&stem.path)).collect();
        self.excused.extend(families);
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

    /// The pictures under `stem` for the parts of `file`.
    pub fn find(&self, file: &TextureFile<'_>, stem: &Stem, records: &Records) -> Result<Vec<Match<'_>>> {
        let mut found = Vec::new();
        for (part, name) in
            candidates(file.textures(), &stem.path, surfaces(file.textures()).chain(other_parts(file)))
        {
            let key = Key::of(&name);
            let alike = self.by_stem.get(&Key::in_any_case(&name)).map_or(&[][..], Vec::as_slice);
            let is_exact = |picture: &Asset| Key::of(&names::stem(picture.relative(), false)) == key;
            let takes_any = stem.ignores_case && !alike.iter().any(|(picture, _)| is_exact(picture));
            for (picture, is_used) in alike.iter().filter(|(picture, _)| takes_any || is_exact(picture)) {
                let matched =
                    Match { is_source: stem.is_source, ..Match::new(picture, part.clone(), records) };
                // A cube, an animation or a sprite may share its name with a surface of another texture, which goes first.
                let has_rival =
                    self.texture_stems.get(&key).is_some_and(|&count| count > usize::from(name == stem.path));
                let is_ours =
                    matched.extracted.as_ref().map_or(!has_rival, |line| line.surface == part.region());
                if !is_ours && !matches!(part, Part::Surface(_)) {
                    continue;
                }
                is_used.store(true, Ordering::Relaxed);
                if let Some([a, b]) = self.ambiguous.get(&key) {
                    let message =
                        format!("{} could belong to {} or to {}", shown(&picture.path), shown(a), shown(b));
                    return Err(Error::request(message).with_remedy(Remedy::ExtractWithExtensions));
                }
                found.push(matched);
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

fn surfaces(textures: &[TextureInfo]) -> impl Iterator<Item = Part> {
    all_indices(shapes(textures)).map(Part::Surface)
}

/// The cubes, animations and sprites of `file`. A damaged table of sprites does not keep the rest from being painted.
fn other_parts(file: &TextureFile<'_>) -> impl Iterator<Item = Part> {
    let wholes = all_indices(shapes(file.textures())).flat_map(|index| {
        let shape = file.textures()[index.texture() as usize].shape();
        let cube = (shape.faces() > 1 && index.face() == 0).then_some(Part::Cube(index));
        cube.into_iter().chain((shape.layers() > 1 && index.layer() == 0).then_some(Part::Frames(index)))
    });
    let sprites = file.sprites().unwrap_or_default().into_iter().enumerate();
    wholes.chain(sprites.map(|(number, sprite)| Part::Sprite(number, sprite)))
}

/// Each of the `parts` with each name that it may have been extracted under.
fn candidates(
    textures: &[TextureInfo],
    stem: &Path,
    parts: impl Iterator<Item = Part>,
) -> impl Iterator<Item = (Part, PathBuf)> {
    parts.flat_map(move |part| {
        let index = part.index();
        let has_two_names = index.mip() == 0
            && textures[index.texture() as usize].shape().mips() > 1
            && !matches!(part, Part::Sprite(..));
        let spellings = [true].into_iter().chain(has_two_names.then_some(false));
        spellings
            .map(move |names_mips| (part.clone(), names::extended(stem, &part.suffix(textures, names_mips))))
    })
}
