//! Source's materials, and what they do with each texture.

use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use tex_source::{Alpha, Content, Material, TextureUse};
use texkit::paint::{AlphaRole, Holds, Users};
use texkit::{Container, picture};

use crate::input::Asset;
use crate::report::{Result, Warning, WarningKind, shown};
use crate::system::{paths, threads};

/// Real materials have a few hundred bytes.
const MOST_BYTES: u64 = 1 << 20;
/// How many materials are read for a file that is named by itself, so that one conversion stays quick.
const MOST_NEIGHBOURS: usize = 256;

/// What all materials together say of one texture.
#[derive(Clone)]
pub struct MaterialEvidence {
    pub users: Users,
    pub size_user: Option<String>,
    pub is_alpha_unused: bool,
}

#[derive(Default)]
pub struct Materials {
    /// By the texture's path in the game.
    uses: HashMap<String, MaterialEvidence>,
    /// For the materials that lie in no folder `materials`: by the whole paths that the texture may have.
    uses_beside: HashMap<String, MaterialEvidence>,
    /// The folder that relative paths start from.
    here: PathBuf,
    pub warnings: Vec<(PathBuf, Warning)>,
}

impl Materials {
    /// Reads the inputs' `own` materials, and those `further` ones that the game would not find elsewhere first.
    pub fn read(own: Vec<Asset>, further: Vec<Asset>) -> Self {
        let mut materials = Self { here: std::path::absolute(".").unwrap_or_default(), ..Self::default() };
        let mut by_game_path = HashMap::new();
        let mut wanted = Vec::new();
        for (number, asset) in own.iter().chain(&further).enumerate() {
            let game_path = game_paths(&materials.whole(&asset.path)).next().map(String::from);
            let is_first = game_path
                .clone()
                .is_none_or(|path| std::ptr::eq(*by_game_path.entry(path).or_insert(asset), asset));
            if is_first || number < own.len() {
                wanted.push((asset, game_path, number < own.len()));
            }
        }

        let include = |path: &str| by_game_path.get(path).and_then(|asset| read(asset).ok());
        let parsed = threads::map(wanted, |(asset, game_path, is_own)| {
            let name = game_path
                .clone()
                .unwrap_or_else(|| asset.path.file_name().unwrap_or_default().to_string_lossy().into());
            (
                asset,
                game_path.is_some(),
                is_own,
                read(asset).and_then(|bytes| uses_in(&bytes, &name, &include)),
            )
        });
        for (asset, is_in_game, is_own, uses) in parsed {
            match uses {
                Ok(uses) => uses
                    .into_iter()
                    .for_each(|(texture, uses)| materials.add(asset, is_in_game, texture, uses)),
                Err(error) if is_own => {
                    let message = format!(
                        "the material {} cannot be read, and so tells nothing: {error}",
                        shown(&asset.path)
                    );
                    materials
                        .warnings
                        .push((asset.path.to_path_buf(), Warning::new(WarningKind::Material, message)));
                }
                Err(_) => {}
            }
        }
        materials
    }

    fn add(&mut self, material: &Asset, is_in_game: bool, texture: String, uses: MaterialEvidence) {
        if is_in_game {
            return Self::merge_into(self.uses.entry(texture), uses);
        }
        // The folder that was searched may stand for `materials`, or the texture may lie beside its material.
        let under_root = material.root().join(texture.strip_prefix("materials/").unwrap_or(&texture));
        let beside = material.path.with_file_name(texture.rsplit('/').next().unwrap_or_default());
        for place in [under_root, beside] {
            let place = self.whole(&place);
            Self::merge_into(self.uses_beside.entry(place), uses.clone());
        }
    }

    fn merge_into(entry: Entry<'_, String, MaterialEvidence>, uses: MaterialEvidence) {
        match entry {
            Entry::Occupied(mut known) => known.get_mut().merge(uses),
            Entry::Vacant(place) => {
                place.insert(uses);
            }
        }
    }

    /// What they say of the VTF at `path`, or of the one that the picture at `path` would become.
    pub fn of(&self, path: &Path) -> Option<&MaterialEvidence> {
        if self.uses.is_empty() && self.uses_beside.is_empty() || !may_be_named(path) {
            return None;
        }
        let whole = self.whole(&path.with_extension("vtf"));
        game_paths(&whole).find_map(|path| self.uses.get(path)).or_else(|| self.uses_beside.get(&whole))
    }

    /// `path` from the root, in lower case and with `/`.
    fn whole(&self, path: &Path) -> String {
        paths::with_slashes(&paths::without_dots(&self.here.join(path))).to_lowercase()
    }
}

/// The paths that the game may know a file by, from the outermost folder `materials` to the innermost.
fn game_paths(whole: &str) -> impl Iterator<Item = &str> {
    let starts = whole.match_indices("materials/").map(|(at, _)| at);
    starts.filter(|&at| at == 0 || whole[..at].ends_with('/')).map(|at| &whole[at..])
}

/// Whether the file is a VTF, or a picture that may become one.
pub fn may_be_named(path: &Path) -> bool {
    let extension = paths::extension(path);
    Container::from_extension(extension) == Some(Container::Vtf)
        || picture::Kind::from_extension(extension).is_some()
}

/// The materials among `names`, which lie in one folder with `files`. Of very many, it takes those whose names are
/// most like that of the only file.
pub fn materials_beside(files: &[&Asset], names: &[String]) -> Vec<Asset> {
    let is_material = |name: &&String| paths::extension(name.as_ref()).eq_ignore_ascii_case("vmt");
    let mut materials: Vec<_> = names.iter().filter(is_material).collect();
    if let [only] = files
        && materials.len() > MOST_NEIGHBOURS
    {
        let own = only.path.file_name().unwrap_or_default().as_encoded_bytes();
        let likeness =
            |name: &&String| name.bytes().zip(own).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count();
        materials.select_nth_unstable_by_key(MOST_NEIGHBOURS, |name| (Reverse(likeness(name)), *name));
        materials.truncate(MOST_NEIGHBOURS);
    }
    materials.sort_unstable();
    materials.into_iter().filter_map(|name| files[0].sibling(name)).collect()
}

fn read(material: &Asset) -> Result<Vec<u8>> {
    material.read_at_most(MOST_BYTES)
}

/// Each texture that the material with this `name` uses, by its path in the game.
fn uses_in(
    bytes: &[u8],
    name: &str,
    include: &(dyn Fn(&str) -> Option<Vec<u8>> + Sync),
) -> Result<Vec<(String, MaterialEvidence)>> {
    let material = Material::parse_with_includes(bytes, name, include)?;
    let mut seen = HashSet::new();
    let textures = material
        .textures()
        .into_iter()
        .filter(|texture| seen.insert((texture.path().to_owned(), texture.key())));
    Ok(textures
        .map(|texture| (MaterialEvidence::of(&texture, name), texture.into_path()))
        .map(|(uses, path)| (path, uses))
        .collect())
}

impl MaterialEvidence {
    fn of(texture: &TextureUse<'_>, material: &str) -> Self {
        let content = match texture.content() {
            Content::Color => Some(Holds::Color),
            Content::Normal => Some(Holds::Normal),
            Content::SelfShadowedBump | Content::Data => Some(Holds::Data),
            Content::Lookup => Some(Holds::Lookup),
            Content::Light | Content::CompressedLight => Some(Holds::Light),
            _ => None,
        };
        let alpha = match texture.alpha() {
            Alpha::Opacity => AlphaRole::Opacity,
            Alpha::Cutout { threshold } => {
                AlphaRole::Cutout(threshold.filter(|&at| at < 1.0).unwrap_or(AlphaRole::USUAL_THRESHOLD))
            }
            Alpha::Mask | Alpha::Unused => AlphaRole::Mask,
            _ => AlphaRole::Unknown,
        };
        let because = format!("{} of {material}", texture.key());
        Self {
            size_user: texture.sets_size().then(|| because.clone()),
            is_alpha_unused: texture.alpha() == Alpha::Unused,
            users: Users { content, alpha: Some(alpha), is_premultiplied: false, because },
        }
    }

    /// Where two uses disagree, this keeps the reading that loses least.
    fn merge(&mut self, other: Self) {
        // Reading something as normals rewrites its values, and reading a table or light as colour spoils it.
        let content_rank = |content| {
            [Holds::Normal, Holds::Data, Holds::Color, Holds::Light, Holds::Lookup]
                .iter()
                .position(|&own| Some(own) == content)
        };
        let alpha_rank = |alpha| match alpha {
            Some(AlphaRole::Opacity) => 3,
            Some(AlphaRole::Unknown) => 2,
            Some(AlphaRole::Cutout(_)) => 1,
            _ => 0,
        };
        if alpha_rank(other.users.alpha) > alpha_rank(self.users.alpha) {
            self.users.alpha = other.users.alpha;
        }
        if content_rank(other.users.content) > content_rank(self.users.content) {
            self.users = Users { alpha: self.users.alpha, ..other.users };
        }
        self.size_user = self.size_user.take().or(other.size_user);
        self.is_alpha_unused &= other.is_alpha_unused;
    }
}
