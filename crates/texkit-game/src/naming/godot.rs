//! The names that the picture of an imported texture may get.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::input::{Import, Listing};
use crate::system::{Key, paths};

/// Where the pictures go of imported files that no `.import` file names.
const UNREFERENCED: &str = "_unreferenced";

/// How the pictures of Godot's imported files are named.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GodotNaming {
    /// By path where there are `.import` files, and otherwise after the imported file.
    #[default]
    Auto,
    /// After the source's name alone, in the folder of the imported files: `.import/hero.png`.
    Names,
    /// By the source's path in the project, which its `.import` file tells: `art/hero.png`.
    Paths,
}

/// A stem in its two spellings.
#[derive(Clone, Debug)]
pub struct Spellings {
    pub short: PathBuf,
    pub with_extension: PathBuf,
}

impl Spellings {
    pub fn of(path: PathBuf) -> Self {
        Self { short: paths::stem(path.clone()), with_extension: path }
    }

    pub fn chosen(&self, keeps_extension: bool) -> &Path {
        if keeps_extension { &self.with_extension } else { &self.short }
    }
}

/// The stems that one picture for all variants of an import may have.
#[derive(Clone, Debug)]
pub struct ImportStems {
    pub by_name: Option<Spellings>,
    pub by_path: Spellings,
}

impl ImportStems {
    /// The stems of each import of `listing`. No two imports get the same.
    pub fn of_all(listing: &Listing) -> Vec<Self> {
        let imports = listing.imports();
        if imports.is_empty() {
            return Vec::new();
        }
        // A stale imported file can have the same name as its replacement. The replacement gets the picture's name.
        let in_use = imports.iter().filter(|import| import.source.is_some());
        let names_in_use: HashSet<_> =
            in_use.filter_map(|import| Some(&import.name.as_ref()?.unique)).collect();
        let name_of = |import: &'_ Import| {
            import.name.clone().filter(|name| import.source.is_some() || !names_in_use.contains(&name.unique))
        };

        let plain_positions =
            (0..listing.assets.len()).filter(|&position| listing.import_number(position).is_none());
        let plain: Vec<_> = plain_positions.map(|position| listing.assets[position].relative()).collect();
        let names =
            StemCounts::of(imports.iter().filter_map(name_of).map(|name| name.short).chain(plain.clone()));
        let sources = StemCounts::of(imports.iter().filter_map(|import| import.source.clone()).chain(plain));

        let stems = |import: &Import| {
            let by_name = name_of(import).map(|name| names.spellings(&name.short, &name.unique));
            let by_path = match (&import.source, &import.name) {
                (Some(source), _) => sources.spellings(source, source),
                (None, name) => {
                    let own = || listing.assets[import.variants[0]].relative();
                    let stem = unreferenced(&name.as_ref().map_or_else(own, |name| name.unique.clone()));
                    Spellings { short: stem.clone(), with_extension: stem }
                }
            };
            Self { by_name, by_path }
        };
        imports.iter().map(stems).collect()
    }
}

/// The place for the imported file at `imported`, beside the hidden folder that it lies in.
fn unreferenced(imported: &Path) -> PathBuf {
    let folder = imported.parent().unwrap_or(Path::new(""));
    let hidden =
        [(".import", 1), (".godot/imported", 2)].into_iter().find(|(name, _)| folder.ends_with(name));
    let root = folder.ancestors().nth(hidden.map_or(0, |(_, depth)| depth)).unwrap_or(folder);
    root.join(UNREFERENCED).join(imported.file_name().unwrap_or_default())
}

/// How many files would get each stem.
#[derive(Default)]
struct StemCounts {
    short: HashMap<Key, usize>,
    with_extension: HashMap<Key, usize>,
}

impl StemCounts {
    fn of(paths: impl Iterator<Item = PathBuf>) -> Self {
        let mut counts = Self::default();
        for spellings in paths.map(Spellings::of) {
            *counts.short.entry(Key::of(&spellings.short)).or_default() += 1;
            *counts.with_extension.entry(Key::of(&spellings.with_extension)).or_default() += 1;
        }
        counts
    }

    /// The stems of `path`, with `unique` for each that another file would get too.
    fn spellings(&self, path: &Path, unique: &Path) -> Spellings {
        let Spellings { short, with_extension } = Spellings::of(path.into());
        let own = |stem: PathBuf, counts: &HashMap<Key, usize>| {
            if counts[&Key::of(&stem)] > 1 { unique.into() } else { stem }
        };
        Spellings {
            short: own(short, &self.short),
            with_extension: own(with_extension, &self.with_extension),
        }
    }
}
