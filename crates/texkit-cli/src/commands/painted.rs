//! Matching the pictures in a folder to the surfaces that `extract` named them after.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use texkit::picture::Kind;
use texkit::{Container, Index, TextureFile};

use crate::failure::Failure;
use crate::godot::Imports;
use crate::inputs::{Input, Inputs};
use crate::names;
use crate::source::Loader;
use crate::text::shown;

struct Entry<'a> {
    input: &'a Input,
    is_used: AtomicBool,
}

/// The pictures of a folder, by their names without the extension.
pub struct Painted<'a> {
    by_stem: HashMap<Vec<u8>, Vec<Entry<'a>>>,
    families: HashSet<Vec<u8>>,
    /// Names that fit surfaces of two textures, with the paths of both.
    ambiguous: HashMap<Vec<u8>, [&'a Path; 2]>,
}

impl<'a> Painted<'a> {
    pub fn new(pictures: &'a Inputs, textures: &'a Inputs, loader: Loader<'_>) -> Self {
        let (mut by_stem, mut families): (HashMap<_, Vec<_>>, _) = (HashMap::new(), HashSet::new());
        // Where the pictures were extracted beside their textures, those are no pictures.
        let texture_paths: HashSet<_> = textures.files.iter().map(|input| &input.path).collect();
        for input in pictures
            .files
            .iter()
            .filter(|input| !texture_paths.contains(&input.path) && !is_side_file(&input.path))
        {
            let stem = names::stem(input, false);
            families.insert(names::family(&stem));
            by_stem
                .entry(names::key(&stem))
                .or_default()
                .push(Entry { input, is_used: AtomicBool::new(false) });
        }
        let stem = |input: &Input| names::stem(input, false);
        let clashes = names::clashes(&textures.files, stem, |input| {
            let file = families
                .contains(&names::family(&stem(input)))
                .then(|| loader.texture(&input.path).ok())
                .flatten();
            file.map(|(file, _)| candidates(&file, &stem(input)).map(|(_, name)| name).collect())
                .unwrap_or_default()
        });
        let ambiguous = clashes
            .into_iter()
            .map(|clash| (names::key(&clash.name), clash.inputs.map(|input| &*input.path)))
            .collect();
        Self { by_stem, families, ambiguous }
    }

    /// The stems that `extract` may have given to `input`, where some picture could belong to them. The most specific is first.
    pub fn stems(&self, input: &Input, imports: &[Imports<'_>]) -> Vec<Stem> {
        let own = [true, false]
            .map(|keep_extension| Stem { path: names::stem(input, keep_extension), is_source: false });
        let sources = imports
            .iter()
            .filter_map(|imports| imports.get(input))
            .map(|import| Stem { path: import.stem.clone(), is_source: true });
        own.into_iter()
            .chain(sources)
            .filter(|stem| self.families.contains(&names::family(&stem.path)))
            .collect()
    }

    /// The picture for each surface of `file` that has one under `stem`.
    pub fn find(&self, file: &TextureFile<'_>, stem: &Path) -> Result<Vec<(Index, &'a Path)>, Failure> {
        let mut found: Vec<(Index, &Path)> = Vec::new();
        for (index, name) in candidates(file, stem) {
            let key = names::key(&name);
            for entry in self.by_stem.get(&key).into_iter().flatten() {
                entry.is_used.store(true, Ordering::Relaxed);
                let picture = &*entry.input.path;
                if let Some([a, b]) = self.ambiguous.get(&key) {
                    let message =
                        format!("{} could belong to {} or to {}", shown(picture), shown(a), shown(b));
                    return Err(Failure::usage(message).hint("extract with --keep-extension"));
                }
                found.push((index, picture));
            }
        }
        Ok(found)
    }

    /// The pictures that no texture has asked for.
    pub fn unmatched(&self) -> Vec<&'a Path> {
        let unused = self.by_stem.values().flatten().filter(|entry| !entry.is_used.load(Ordering::Relaxed));
        let mut paths: Vec<_> = unused.map(|entry| &*entry.input.path).collect();
        paths.sort_unstable();
        paths
    }
}

/// A picture's name without its suffix and extension.
pub struct Stem {
    pub path: PathBuf,
    /// Whether it is the name of a Godot source, which all its variants share.
    pub is_source: bool,
}

/// macOS's `._name` files and editors' backups, such as `name.png~`, lie beside pictures and are none.
fn is_side_file(path: &Path) -> bool {
    let extension = names::extension(path);
    let is_known =
        Kind::from_extension(extension).is_some() || Container::from_extension(extension).is_some();
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"))
        || !is_known && extension.ends_with('~')
}

/// Each surface with each name that it may have been extracted under.
fn candidates(file: &TextureFile<'_>, stem: &Path) -> impl Iterator<Item = (Index, PathBuf)> {
    let textures = file.textures();
    let indices = textures
        .iter()
        .zip(0..)
        .flat_map(|(info, number)| info.shape().indices().map(move |index| index.with_texture(number)));
    indices.flat_map(move |index| {
        let has_two_names = index.mip() == 0 && textures[index.texture() as usize].shape().mips() > 1;
        let spellings = [true].into_iter().chain(has_two_names.then_some(false));
        spellings.map(move |names_mips| {
            (index, names::extended(stem, &names::suffix(textures, index, names_mips)))
        })
    })
}
