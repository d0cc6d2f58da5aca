//! Art as Source's textures and materials.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use texkit::paint::{
    AlphaRole, AnyFile, Encoding, Evidence, Green, Holds, MapKind, MapName, MapSet, Note, Role, Traits, Users,
};
use texkit::picture::Kind;
use texkit::{Container, Image, Index, Mips, Options, Resize, Surface, TextureFile, Wrap};

use super::piece::{self, Made, Piece};
use super::source_material::{DrawnOn, Textures};
use crate::catalog::{Catalog, Input, Item};
use crate::input::{Budget, GamePath};
use crate::jobs::material;
use crate::report::{Report, Result, shown};
use crate::system::{Key, paths};

/// Where the file of `item` goes in the mod, with its own extension.
pub fn path_of(item: Item<'_>) -> PathBuf {
    let relative = item.asset().relative();
    let path =
        GamePath::within(&relative).map_or_else(|| Path::new("materials").join(&relative), |own| own.path());
    PathBuf::from_iter(Path::new(&paths::with_slashes(&path).to_lowercase()))
}

pub fn is_ready_made(item: Item<'_>) -> bool {
    ["vmt", "vtf"].iter().any(|own| paths::extension(item.path()).eq_ignore_ascii_case(own))
}

fn map_name(item: Item<'_>) -> MapName {
    MapName::parse(&item.path().file_stem().unwrap_or_default().to_string_lossy())
}

/// Where the material of the set that `item` belongs to goes, without an extension. It is spelled as `item` is.
fn set_stem(item: Item<'_>) -> PathBuf {
    let path = path_of(item);
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    PathBuf::from_iter(&path.with_file_name(stem.get(..map_name(item).set().len()).unwrap_or(&stem)))
}

/// Groups the maps of each set into one piece. A picture that the artist's material names is built alone, unless
/// the material has the set's name.
pub fn pieces(art: &Catalog) -> Vec<Piece> {
    let stem_of = |item| Key::of(&path_of(item).with_extension(""));
    let set_of = |item| paths::as_text(&path_of(item).with_file_name(map_name(item).set()));
    let is_named = |item: Item<'_>| item.evidence().is_some_and(|evidence| evidence.users.is_some());
    let (materials, others): (Vec<_>, Vec<_>) =
        art.items().partition(|item| paths::extension(item.path()).eq_ignore_ascii_case("vmt"));
    let with_material: HashSet<_> = materials.into_iter().map(stem_of).collect();
    let with_picture: HashSet<_> = others.iter().copied().map(stem_of).collect();
    let has_material_for_set = |&color: &Item<'_>| {
        let stem = Key::of(&set_stem(color));
        map_name(color).kind() == Some(MapKind::Color)
            && !is_named(color)
            && with_material.contains(&stem)
            && !with_picture.contains(&stem)
    };
    let sets_with_material: HashSet<_> =
        others.into_iter().filter(has_material_for_set).map(set_of).collect();

    let mut sets = BTreeMap::<String, Piece>::new();
    for (item, mut alone) in art.items().zip(piece::each_alone(art)) {
        let is_for_set = sets_with_material.contains(&set_of(item));
        let stands_alone = !is_for_set && (is_named(item) || with_material.contains(&stem_of(item)));
        alone.has_own_material = is_for_set || stands_alone;
        if !(stands_alone || is_ready_made(item)) {
            alone.name = set_of(item);
        }
        sets.entry(alone.name.clone()).and_modify(|set| set.items.push(item.number())).or_insert(alone);
    }
    sets.into_values().collect()
}

/// A picture with what its name and its pixels say.
struct ArtPicture<'a> {
    item: Item<'a>,
    input: Input,
    /// The map that it is, if the pixels agree with the name.
    kind: Option<MapKind>,
}

pub fn make(
    piece: &Piece,
    items: &[Item<'_>],
    encoding: &Encoding,
    budget: &Budget,
    report: &mut Report,
) -> Result<Vec<Made>> {
    let loader = items[0].catalog().loader();
    if is_ready_made(items[0]) {
        return Ok(vec![Made { path: path_of(items[0]), bytes: loader.bytes(items[0].asset())? }]);
    }
    let (first, _share) = loader.any_within(items[0].asset(), budget)?;
    let others =
        items[1..].iter().map(|item| loader.any(item.asset()).map_err(|error| error.about(item.path())));
    let mut pictures = Vec::new();
    for (&item, file) in items.iter().zip([Ok(first)].into_iter().chain(others)) {
        let file = file?;
        let users = (!piece.has_own_material).then(|| material::users_for(&file)).transpose()?;
        let input = item.read(file, 0, users)?;
        pictures.push(ArtPicture { item, kind: map_kind(item, input.role.as_ref()), input });
    }

    let drawn_on = DrawnOn::of(&path_of(items[0]));
    let mut making =
        Making { encoding, drawn_on, has_own_material: piece.has_own_material, made: Vec::new(), report };
    if let Some(color) = color_of_set(&pictures).filter(|_| drawn_on.is_lit()) {
        let color = pictures.remove(color);
        let (maps, alone) = pictures
            .into_iter()
            .partition(|picture| picture.kind.is_some() || map_name(picture.item).kind().is_none());
        making.set(color, maps)?;
        pictures = alone;
    }
    pictures.into_iter().try_for_each(|picture| making.alone(picture))?;
    Ok(making.made)
}

/// The position of the colour map, if the `pictures` are the maps of one material.
fn color_of_set(pictures: &[ArtPicture<'_>]) -> Option<usize> {
    let has = |test: fn(MapKind) -> bool| pictures.iter().filter_map(|picture| picture.kind).any(test);
    let named = pictures.iter().position(|picture| picture.kind == Some(MapKind::Color));
    let plain = pictures.iter().position(|picture| map_name(picture.item).kind().is_none());
    if has(|kind| matches!(kind, MapKind::Normal(_) | MapKind::Roughness)) {
        // A download has a preview under the plain name, beside its colour map.
        named.or(plain)
    } else {
        // `sheet` and `sheet_metal` are more likely two textures.
        named.filter(|_| plain.is_none() && has(|kind| kind != MapKind::Color))
    }
}

fn map_kind(item: Item<'_>, role: Option<&Role>) -> Option<MapKind> {
    let kind = map_name(item).kind()?;
    let needed = match kind {
        MapKind::Color | MapKind::Glow | MapKind::Packed => return Some(kind),
        MapKind::Normal(_) => Holds::Normal,
        _ => Holds::Data,
    };
    (role?.content() == needed).then_some(kind)
}

struct Making<'a> {
    encoding: &'a Encoding,
    drawn_on: DrawnOn,
    /// Whether the artist has written the material, so that none is made.
    has_own_material: bool,
    made: Vec<Made>,
    report: &'a mut Report,
}

impl Making<'_> {
    /// A picture under its own name. One of colour gets a material.
    fn alone(&mut self, picture: ArtPicture<'_>) -> Result<()> {
        let stem = path_of(picture.item).with_extension("");
        let role = picture.input.role.clone();
        let file = self.texture(&stem, picture.input)?;
        let is_color = role.as_ref().is_none_or(|role| matches!(role.content(), Holds::Color | Holds::Light));
        if is_color {
            self.material(&stem, Textures::of_base(&file, role.map(|role| role.alpha()))?)?;
        }
        Ok(())
    }

    /// The maps of one set as one material.
    fn set(&mut self, color: ArtPicture<'_>, maps: Vec<ArtPicture<'_>>) -> Result<()> {
        let stem = &set_stem(color.item);
        let mut used = HashSet::new();
        let mut map = |kind: MapKind| -> Result<Option<Surface<'_>>> {
            let found = maps.iter().find(|picture| picture.kind == Some(kind));
            used.extend(found.map(|picture| picture.item.position()));
            Ok(found.map(|picture| picture.input.file.surface(Index::default())).transpose()?)
        };
        let mut normals = [Some(Green::DirectX), Some(Green::OpenGl), None].into_iter();
        let normal =
            normals.find_map(|green| Some(map(MapKind::Normal(green)).transpose()?.map(|map| (map, green))));
        let mut set = MapSet {
            color: color.input.file.surface(Index::default())?,
            normal: normal.transpose()?,
            roughness: map(MapKind::Roughness)?,
            metal: map(MapKind::Metal)?,
            occlusion: map(MapKind::Occlusion)?,
            glow: map(MapKind::Glow)?,
            opacity: map(MapKind::Opacity)?,
        };
        map(MapKind::Packed)?.iter().try_for_each(|packed| set.fill_from_packed(packed))?;
        let unused = maps.iter().filter(|picture| !used.contains(&picture.item.position()));
        self.report.notes.extend(unused.map(|picture| Note::MapUnused(shown(picture.item.path()))));

        let options = self.encoding.options();
        let base = picture_of(set.base_texture(options)?);
        let alpha = material::users_for(&base)?.alpha;
        let file = self.texture(stem, with_role(base, Holds::Color, alpha))?;
        let mut textures = Textures { is_shiny: set.roughness.is_some(), ..Textures::of_base(&file, alpha)? };
        // The other shaders have no use for these.
        let is_model = self.drawn_on == DrawnOn::Model;
        let further = [
            ("$bumpmap", "_normal", Holds::Normal, set.bump_map(options)?.filter(|_| self.drawn_on.is_lit())),
            (
                "$phongexponenttexture",
                "_exponent",
                Holds::Data,
                set.exponent_texture(options)?.filter(|_| is_model),
            ),
            ("$selfillummask", "_glow", Holds::Data, set.glow_mask()?.filter(|_| is_model)),
        ];
        for (key, ending, content, image) in further {
            if let Some(image) = image {
                self.texture(
                    &paths::extended(stem, ending),
                    with_role(picture_of(image), content, Some(AlphaRole::Mask)),
                )?;
                textures.further.push((key, ending));
            }
        }
        textures.has_metal = set.metal.is_some();
        self.material(stem, textures)
    }

    fn texture(&mut self, stem: &Path, input: Input) -> Result<TextureFile<'static>> {
        let is_lookup = input.role.as_ref().is_some_and(|role| role.content() == Holds::Lookup);
        let is_exact = is_lookup || self.drawn_on == DrawnOn::Interface;
        let clamps = is_exact || matches!(self.drawn_on, DrawnOn::Sky | DrawnOn::Decal);
        let encoding = self.encoding.clone().with_options(|mut options: Options| {
            let usage = options.usage();
            if options.resize().is_none() && !is_lookup {
                options = options.with_resize(Resize::PowerOfTwo);
            }
            if is_exact && options.mips() == Mips::Auto {
                options = options.with_mips(Mips::None);
            }
            if is_lookup && !options.has_format() {
                options = options.with_format_name("BGRA8888");
            }
            options.with_usage(usage.with_wrap(usage.wrap().or(clamps.then_some(Wrap::Clamp))))
        });
        let file = piece::convert(input, Container::Vtf, encoding, self.report)?;
        self.made.push(Made { path: paths::extended(stem, ".vtf"), bytes: file.as_bytes().into() });
        Ok(file)
    }

    fn material(&mut self, stem: &Path, textures: Textures) -> Result<()> {
        if self.has_own_material {
            return Ok(());
        }
        let name = paths::with_slashes(stem.strip_prefix("materials").unwrap_or(stem));
        self.made.push(Made {
            path: paths::extended(stem, ".vmt"),
            bytes: textures.material(&name, self.drawn_on)?.into_bytes(),
        });
        Ok(())
    }
}

fn picture_of(image: Image) -> AnyFile {
    AnyFile::Picture { frames: image.into(), kind: Kind::Png, warnings: Vec::new() }
}

fn with_role(file: AnyFile, content: Holds, alpha: Option<AlphaRole>) -> Input {
    let evidence = Evidence {
        users: Some(Users { content: Some(content), alpha, ..Users::default() }),
        ..Evidence::default()
    };
    Input { role: Some(evidence.role(Traits::of(&file, 0), || None)), file }
}
