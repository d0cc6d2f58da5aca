//! Who uses what in a Source game: maps and models name materials, and materials name textures.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use tex_archive::Kind;
use tex_source::{Content, Map, Material, Model};
use texkit::ErrorKind;

use super::search_paths;
use super::users::Surroundings;
use crate::input::{
    Asset, GamePath, Listing, Mount, Opener, Root, Search, TOP_FOLDERS, Wanted, game_folder_around,
    is_source_file,
};
use crate::report::{Error, FileUse, Result};
use crate::system::paths;

const MOST_MATERIAL_BYTES: u64 = 1 << 20;
const MOST_MODEL_BYTES: u64 = 256 << 20;

/// The textures, materials, models and maps of a game, by their paths in it.
#[derive(Clone, Default)]
pub struct GameContent {
    /// Those among the inputs. Several addons may have one path.
    own: BTreeMap<String, Vec<Asset>>,
    /// Those that the game finds on its search paths or in a base.
    further: BTreeMap<String, Asset>,
    /// Whether a base was named, or the game has search paths.
    pub has_base: bool,
    opener: Opener,
}

impl GameContent {
    pub fn of(surroundings: &Surroundings<'_>) -> Self {
        let Surroundings { listing, inputs, bases, opener } = *surroundings;
        let mut content = Self { opener: opener.clone(), ..Self::default() };
        let named_maps = inputs
            .iter()
            .filter_map(Root::mount)
            .filter(|mount| mount.kind == Kind::Bsp)
            .map(|mount| &mount.file);
        for asset in files_of(listing).chain(named_maps).filter(|asset| is_source_file(&asset.path)) {
            content.own.entry(GamePath::key_of(asset)).or_default().push(asset.clone());
        }

        let homes: Vec<_> = inputs.iter().filter_map(|root| home_of(root, opener)).collect();
        let search = |roots: &[Root], enters_archives| {
            Search { wanted: Wanted::SideFiles, skip: Vec::new(), enters_archives, opener }.run(roots)
        };
        let everything = || inputs.iter().chain(&homes).chain(bases);
        let places: Vec<_> = TOP_FOLDERS
            .iter()
            .flat_map(|folder| search_paths::around(everything(), folder, opener))
            .collect();
        content.has_base = !bases.is_empty() || !places.is_empty();
        let in_homes: Vec<_> = homes
            .iter()
            .flat_map(|home| TOP_FOLDERS.map(|folder| folder_in(home, folder, opener)))
            .flatten()
            .collect();
        for listing in [search(&in_homes, false), search(bases, true), search(&places, false)] {
            for asset in files_of(&listing) {
                content.further.entry(GamePath::key_of(asset)).or_insert_with(|| asset.clone());
            }
        }
        content.further.retain(|path, _| !content.own.contains_key(path));
        content
    }

    /// The inputs' own files, in the order of their paths.
    pub fn own(&self) -> impl Iterator<Item = (&str, &Asset)> {
        self.own.iter().flat_map(|(path, assets)| assets.iter().map(move |asset| (&**path, asset)))
    }

    /// The files that are no inputs, in the order of their paths.
    pub fn further(&self) -> impl Iterator<Item = (&str, &Asset)> {
        self.further.iter().map(|(path, asset)| (&**path, asset))
    }

    /// Every input with this `path`, or else the file that the game finds.
    pub fn at(&self, path: &str) -> &[Asset] {
        self.own
            .get(path)
            .map(Vec::as_slice)
            .or(self.further.get(path).map(std::slice::from_ref))
            .unwrap_or_default()
    }

    /// Reads `file` as the material at `path`, with the files that it includes.
    pub fn material(&self, path: &str, file: &Asset) -> Result<Material<'static>> {
        let bytes = file.read_at_most(MOST_MATERIAL_BYTES)?;
        let include = |path: &str| self.at(path).first()?.read_at_most(MOST_MATERIAL_BYTES).ok();
        Ok(Material::parse_with_includes(&bytes, path, include)?.into_owned())
    }

    /// All that `file`, which lies at `path`, leads the game to load, each once and after what names it.
    /// What cannot be read further down leads nowhere.
    pub fn all_uses(&self, path: &str, file: &Asset) -> Result<Vec<FileUse>> {
        let with_pakfile = self.with_pakfile_of(path, file)?;
        let content = with_pakfile.as_ref().unwrap_or(self);
        let mut seen = HashSet::from([path.to_owned()]);
        let mut all = Vec::new();
        let mut waiting = content.uses(path, file)?;
        waiting.reverse();
        while let Some(next) = waiting.pop() {
            if seen.insert(next.path.clone()) {
                let below = content
                    .at(&next.path)
                    .iter()
                    .flat_map(|file| content.uses(&next.path, file).unwrap_or_default());
                waiting.extend(below.collect::<Vec<_>>().into_iter().rev());
                all.push(next);
            }
        }
        Ok(all)
    }

    /// This content with the files that lie in `file`, if that is a map.
    pub fn with_pakfile_of(&self, path: &str, file: &Asset) -> Result<Option<Self>> {
        if !path.ends_with(".bsp") {
            return Ok(None);
        }
        let pakfile = Root::Archive(Mount::new(file.clone(), true, &self.opener)?, String::new());
        let search = Search {
            wanted: Wanted::SideFiles,
            skip: Vec::new(),
            enters_archives: false,
            opener: &self.opener,
        };
        let mut content = self.clone();
        content.own.extend(
            files_of(&search.run(&[pakfile])).map(|asset| (GamePath::key_of(asset), vec![asset.clone()])),
        );
        Ok(Some(content))
    }

    /// The files that `file`, which lies at `path`, names itself.
    pub fn uses(&self, path: &str, file: &Asset) -> Result<Vec<FileUse>> {
        let named = |used: String, key: Option<&str>| FileUse {
            is_found: !self.at(&used).is_empty(),
            path: used,
            user: path.into(),
            key: key.map(String::from),
        };
        let mut uses = Vec::new();
        match paths::extension(Path::new(path)) {
            "vmt" => {
                let material = self.material(path, file)?;
                for texture in material.textures() {
                    // The value of an unknown key is a name only if there is such a file. So is the HDR twin of a cube.
                    let own = named(texture.path().into(), Some(texture.key()));
                    let twin = named(texture.path().replace(".vtf", ".hdr.vtf"), Some(texture.key()));
                    uses.extend((own.is_found || texture.content() != Content::Unknown).then_some(own));
                    uses.extend(twin.is_found.then_some(twin));
                }
                uses.extend(material.materials().into_iter().map(|used| named(used, None)));
            }
            "mdl" => {
                for material in Model::parse(&file.read_at_most(MOST_MODEL_BYTES)?)?.materials() {
                    let found = material.candidates().find(|candidate| !self.at(candidate).is_empty());
                    uses.extend(found.or(material.candidates().next()).map(|used| named(used, None)));
                }
            }
            "bsp" => {
                let map = Map::read(file.open()?)?;
                let all = map
                    .materials()
                    .iter()
                    .cloned()
                    .chain(map.sky_materials())
                    .chain(map.static_prop_models().iter().cloned());
                uses.extend(all.map(|used| named(used, None)));
            }
            _ => {}
        }
        let mut seen = HashSet::new();
        uses.retain(|used| seen.insert(used.path.clone()));
        Ok(uses)
    }

    /// The paths of the textures that the model, material or map at `named` uses.
    pub fn textures_of(&self, named: &Path) -> Result<HashSet<String>> {
        let path = GamePath::key_of_typed(named);
        if self.at(&path).is_empty() || path.ends_with(".vtf") {
            let error = Error::new(ErrorKind::Request, "the game has no such model, material or map");
            return Err(error.with_advice("give its path in the game, such as models/props/crate.mdl"));
        }
        let mut textures = HashSet::new();
        for file in self.at(&path) {
            textures.extend(
                self.all_uses(&path, file)?
                    .into_iter()
                    .map(|used| used.path)
                    .filter(|path| path.ends_with(".vtf")),
            );
        }
        Ok(textures)
    }
}

fn files_of(listing: &Listing) -> impl Iterator<Item = &Asset> {
    [&listing.assets, &listing.materials, &listing.models_and_maps].into_iter().flatten()
}

/// The archive or the game's folder that `root` lies in, if it is only a part of that.
fn home_of(root: &Root, opener: &Opener) -> Option<Root> {
    let (files, path) = match root {
        Root::Archive(mount, folder) if !folder.is_empty() => {
            return Some(Root::Archive(mount.clone(), String::new()));
        }
        Root::Archive(mount, _) => (mount.file.files()?, &*mount.file.path),
        Root::Folder(files, path) => (files, &**path),
        Root::File(asset) => match asset.entry() {
            Some(entry) => return Some(Root::Archive(entry.mount.clone(), String::new())),
            None => (asset.files()?, &*asset.path),
        },
    };
    Some(Root::at(files, game_folder_around(&files.real_path(path).ok()?)?, opener))
}

fn folder_in(home: &Root, folder: &str, opener: &Opener) -> Option<Root> {
    match home {
        Root::Folder(files, path) => {
            Some(Root::at(files, &path.join(folder), opener)).filter(|root| root.file().is_none())
        }
        Root::Archive(mount, _) => Some(Root::Archive(mount.clone(), format!("{folder}/"))),
        Root::File(_) => None,
    }
}
