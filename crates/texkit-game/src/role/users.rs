//! All that the other files of a game say of its textures.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use texkit::paint::{Evidence, MapKind, MapName, Stated};
use texkit::picture::Kind;

use super::godot::{self, TileSets};
use super::search_paths;
use super::source::{self, Materials};
use crate::input::{Asset, Import, Listing, Opener, Root, Search, Wanted, neighbours};
use crate::report::Warning;
use crate::system::{Key, paths};

/// Where the files are that may tell of the inputs.
pub struct Surroundings<'a> {
    pub listing: &'a Listing,
    pub inputs: &'a [Root],
    /// The further places that the user has named.
    pub bases: &'a [Root],
    pub opener: &'a Opener,
}

/// It is worked out once for a game.
#[derive(Default)]
pub struct GameUsers {
    materials: Materials,
    /// The files beside the inputs that were named by themselves.
    neighbours: Vec<PathBuf>,
    /// The folder and the name of each set of maps that has its colour.
    colored_sets: OnceLock<HashSet<Key>>,
    sets_with_normals: OnceLock<HashSet<Key>>,
    tile_sets: OnceLock<TileSets>,
}

impl GameUsers {
    pub fn of(surroundings: &Surroundings<'_>) -> Self {
        let Surroundings { listing, inputs, bases, opener } = *surroundings;
        let mut own = listing.materials.clone();
        let mut all_neighbours = Vec::new();
        let named: Vec<_> = inputs.iter().filter_map(Root::file).collect();
        for files in named.chunk_by(|a, b| a.path.parent() == b.path.parent()) {
            let names = neighbours(files[0]);
            own.extend(source::materials_beside(files, &names));
            all_neighbours.extend(names.iter().map(|name| files[0].path.with_file_name(name)));
        }

        let may_have_materials = listing.assets.iter().any(|asset| source::may_be_named(&asset.path));
        let mut further = Vec::new();
        if may_have_materials {
            let places = search_paths::around(inputs.iter().chain(bases), "materials", opener);
            let search = |roots, enters_archives| {
                Search { wanted: Wanted::SideFiles, skip: Vec::new(), enters_archives, opener }
                    .run(roots)
                    .materials
            };
            further = [search(bases, true), search(&places, false)].concat();
        }
        let materials = if may_have_materials { Materials::read(own, further) } else { Materials::default() };
        Self { materials, neighbours: all_neighbours, ..Self::default() }
    }

    /// For each of the inputs' materials that cannot be read, its path and the warning.
    pub fn warnings(&self) -> &[(PathBuf, Warning)] {
        &self.materials.warnings
    }

    /// What is known of `asset`, which is in `listing` or is about to be written beside a file of it.
    pub fn evidence(
        &self,
        asset: &Asset,
        import: Option<&Import>,
        listing: &Listing,
        stated: Stated,
    ) -> Evidence {
        let path = source_path(asset, import);
        let users = match import {
            Some(import) => import.import_file.as_ref().and_then(godot::users),
            None => self.materials.of(&asset.path).map(|uses| uses.users.clone()),
        };
        let stem = stem_of(&path);
        let name = MapName::parse(&stem);
        let has_color_map =
            !name.may_be_color() && self.colored_sets(listing).contains(&set_key(&path, &name));
        Evidence { stated, users, stem, has_color_map }
    }

    /// What takes a size from `asset`, so that resizing it changes more than its sharpness.
    pub fn size_user(&self, asset: &Asset, import: Option<&Import>, listing: &Listing) -> Option<String> {
        let by_game = match import {
            Some(import) => self.tile_sets.get_or_init(|| TileSets::among(&listing.scenes)).user_of(import),
            None => self.materials.of(&asset.path).and_then(|uses| uses.size_user.clone()),
        };
        let stem = stem_of(&source_path(asset, import)).to_lowercase();
        // Minecraft's begin so. Elsewhere in a name the word is as often a hero or a robot.
        let is_atlas = stem.starts_with("atlas.")
            || stem.trim_end_matches(|letter: char| !letter.is_alphabetic()).ends_with("atlas");
        by_game.or_else(|| is_atlas.then(|| "whatever looks up the cells of this atlas".into()))
    }

    /// Whether materials name `asset`, and none of them reads its alpha.
    pub fn is_alpha_unused(&self, asset: &Asset) -> bool {
        self.materials.of(&asset.path).is_some_and(|uses| uses.is_alpha_unused)
    }

    /// Whether the set of maps that `asset` belongs to has a normal map.
    pub fn has_normal_map(&self, asset: &Asset, listing: &Listing) -> bool {
        let sets = self.sets_with_normals.get_or_init(|| {
            let names = listing.assets.iter().map(|asset| (MapName::parse(&stem_of(&asset.path)), asset));
            names
                .filter(|(name, _)| matches!(name.kind(), Some(MapKind::Normal(_))))
                .map(|(name, asset)| set_key(&asset.path, &name))
                .collect()
        });
        sets.contains(&set_key(&asset.path, &MapName::parse(&stem_of(&asset.path))))
    }

    fn colored_sets(&self, listing: &Listing) -> &HashSet<Key> {
        self.colored_sets.get_or_init(|| {
            let listed = listing.assets.iter().enumerate().map(|(position, asset)| {
                source_path(asset, listing.import_number(position).map(|number| &listing.imports()[number]))
            });
            let is_picture = |path: &&PathBuf| {
                let extension = paths::extension(path);
                Kind::from_extension(extension).is_some()
                    || texkit::Container::from_extension(extension).is_some()
            };
            let names = listed
                .chain(self.neighbours.iter().filter(is_picture).cloned())
                .map(|path| (MapName::parse(&stem_of(&path)), path));
            names.filter(|(name, _)| name.may_be_color()).map(|(name, path)| set_key(&path, &name)).collect()
        })
    }
}

/// The path that has the artist's name for `asset`.
fn source_path(asset: &Asset, import: Option<&Import>) -> PathBuf {
    let source =
        import.and_then(|import| import.source.clone().or_else(|| Some(import.name.as_ref()?.short.clone())));
    source.unwrap_or_else(|| asset.path.to_path_buf())
}

fn stem_of(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn set_key(path: &Path, name: &MapName) -> Key {
    Key::in_any_case(&paths::folder_of(path).join(name.set()))
}
