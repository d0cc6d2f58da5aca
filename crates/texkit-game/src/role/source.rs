//! Source's materials, and what they do with each texture.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use tex_source::{Alpha, Content, Material, TextureUse};
use texkit::paint::{AlphaRole, Holds, Users};
use texkit::{Container, picture};

use crate::input::{Asset, GamePath};
use crate::report::{Result, Warning, WarningKind, shown};
use crate::system::{Key, paths, threads};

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

/// A material that is yet to be read.
struct MaterialFile<'a> {
    asset: &'a Asset,
    /// None if it lies in no folder `materials`.
    game_path: Option<String>,
    /// Whether it is among the inputs.
    is_own: bool,
}

impl<'a> MaterialFile<'a> {
    fn new(asset: &'a Asset, is_own: bool) -> Self {
        Self { asset, game_path: GamePath::of(asset).map(|path| path.key()), is_own }
    }

    fn name(&self) -> Cow<'_, str> {
        let file_name = || self.asset.path.file_name().unwrap_or_default().to_string_lossy();
        self.game_path.as_deref().map_or_else(file_name, Cow::from)
    }
}

#[derive(Default)]
pub struct Materials {
    /// By the texture's path in the game.
    uses: HashMap<String, MaterialEvidence>,
    /// For the materials that lie in no folder `materials`: by the whole paths that the texture may have.
    uses_beside: HashMap<Key, MaterialEvidence>,
    /// The folder that relative paths start from.
    here: PathBuf,
    pub warnings: Vec<(PathBuf, Warning)>,
}

impl Materials {
    /// Reads the inputs' `own` materials, and those `further` ones that the game would not find elsewhere first.
    pub fn read(own: Vec<Asset>, further: Vec<Asset>) -> Self {
        let mut materials = Self { here: std::path::absolute(".").unwrap_or_default(), ..Self::default() };
        let own = own.iter().map(|asset| MaterialFile::new(asset, true));
        let mut files: Vec<_> =
            own.chain(further.iter().map(|asset| MaterialFile::new(asset, false))).collect();
        let mut loaded = HashMap::new();
        files.retain(|file| {
            let Some(path) = &file.game_path else { return true };
            let is_hidden = loaded.contains_key(path);
            loaded.entry(path.clone()).or_insert(file.asset);
            file.is_own || !is_hidden
        });

        let include = |path: &str| loaded.get(path).and_then(|asset| read(asset).ok());
        let all_uses =
            threads::map(files.iter().collect(), |file| uses_in(&read(file.asset)?, &file.name(), &include));
        for (file, uses) in files.iter().zip(all_uses) {
            match uses {
                Ok(uses) => uses.into_iter().for_each(|(texture, uses)| materials.add(file, texture, uses)),
                Err(error) if file.is_own => {
                    let path = file.asset.path.to_path_buf();
                    let message = format!(
                        "the material {} cannot be read, and so tells nothing: {error}",
                        shown(&path)
                    );
                    materials.warnings.push((path, Warning::new(WarningKind::Material, message)));
                }
                Err(_) => {}
            }
        }
        materials
    }

    fn add(&mut self, file: &MaterialFile<'_>, texture: String, uses: MaterialEvidence) {
        let material = file.asset;
        if file.game_path.is_some() {
            return Self::merge_into(self.uses.entry(texture), uses);
        }
        // The folder that was searched may stand for `materials`, or the texture may lie beside its material.
        let under_root = material.root().join(texture.strip_prefix("materials/").unwrap_or(&texture));
        let beside = material.path.with_file_name(texture.rsplit('/').next().unwrap_or_default());
        for place in [under_root, beside] {
            let place = Key::in_any_case(&self.whole(&place));
            Self::merge_into(self.uses_beside.entry(place), uses.clone());
        }
    }

    fn merge_into<K>(entry: Entry<'_, K, MaterialEvidence>, uses: MaterialEvidence) {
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
        let in_game = GamePath::readings(&whole).find_map(|reading| self.uses.get(&reading.key()));
        in_game.or_else(|| self.uses_beside.get(&Key::in_any_case(&whole)))
    }

    /// `path` from the root.
    fn whole(&self, path: &Path) -> PathBuf {
        paths::without_dots(&self.here.join(path))
    }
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
    let with_evidence = |texture: TextureUse<'_>| {
        let evidence = MaterialEvidence::of(&texture, name);
        (texture.into_path(), evidence)
    };
    Ok(textures.map(with_evidence).collect())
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
