//! Which texture owns a picture's name.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use texkit::paint::{Fitting, Part, Plane, all_indices};
use texkit::{CubeLayout, TextureInfo};

use super::cells::Atlas;
use super::godot::{GodotNaming, ImportStems, Spellings};
use super::suffix::{base_stem, picture_name};
use crate::catalog::{Catalog, Item, MASK_SUFFIX};
use crate::input::Asset;
use crate::report::{Error, Remedy, Result, shown};
use crate::system::{Key, paths, threads};

/// The choices that decide a picture's stem.
#[derive(Clone, Copy, Debug, Default)]
pub struct Naming {
    pub godot: GodotNaming,
    pub keeps_extension: bool,
}

/// A picture with the part of a texture that its name stands for.
#[derive(Clone, Debug)]
pub struct Match {
    pub picture: Asset,
    pub part: Part,
    /// Whether it has the texture's alpha alone.
    pub is_mask: bool,
    /// Whether it has the name of a Godot source, and so shows the best variant and stands for them all.
    pub is_shared: bool,
    /// What makes a picture of a resource pack fit its part.
    pub fitting: Option<Fitting>,
}

impl Match {
    /// A picture that shows all of `part` as it is.
    pub fn new(picture: Asset, part: Part) -> Self {
        Self { picture, part, is_mask: false, is_shared: false, fitting: None }
    }
}

/// What the pictures of a folder are for.
#[derive(Debug, Default)]
pub struct Matches {
    /// By the position of each texture that has pictures: those pictures, or why they cannot be told.
    pub by_texture: HashMap<usize, Result<Vec<Match>>>,
    /// The pictures that have the name of no texture, in order.
    pub unmatched: Vec<Asset>,
}

/// The names that the pictures of a catalog's textures may have.
#[derive(Debug)]
pub struct NameIndex {
    catalog: Catalog,
    /// For each import of the listing.
    import_stems: Vec<ImportStems>,
    /// Every stem of every texture, under its base stem. Only reading pictures needs it.
    by_base: OnceLock<HashMap<Key, Vec<Stem>>>,
    /// The cells of the atlases. Only reading pictures needs them.
    cells: OnceLock<Cells>,
}

#[derive(Debug, Default)]
struct Cells {
    /// Maps the stem of a picture to each cell of that name, with the position of the cell's atlas.
    by_stem: HashMap<Key, Vec<(usize, Part)>>,
    /// The position of each atlas whose table cannot be read, and the reason.
    failures: Vec<(usize, Error)>,
}

/// A stem that `extract` may give to the texture at `position`.
#[derive(Debug)]
struct Stem {
    path: PathBuf,
    position: usize,
    is_shared: bool,
    /// Whether it is the texture's own name, extension and all.
    has_own_extension: bool,
}

/// A part of a texture that has a picture's name.
struct Claim<'a> {
    stem: &'a Stem,
    part: Part,
    is_mask: bool,
}

impl NameIndex {
    pub fn new(catalog: &Catalog) -> Self {
        Self {
            catalog: catalog.clone(),
            import_stems: ImportStems::of_all(catalog.listing()),
            by_base: OnceLock::new(),
            cells: OnceLock::new(),
        }
    }

    fn import_stems_of(&self, item: Item<'_>) -> Option<&ImportStems> {
        self.catalog.listing().import_number(item.position()).map(|number| &self.import_stems[number])
    }

    /// Whether the picture of `item` lies at the path of its Godot source, or among the unreferenced ones.
    pub fn goes_by_path(&self, item: Item<'_>, naming: Naming) -> bool {
        item.import().is_some_and(|import| match naming.godot {
            GodotNaming::Paths => true,
            GodotNaming::Names => false,
            GodotNaming::Auto => {
                import.has_import_files && (import.is_packed || !self.catalog.searched().is_raw)
            }
        })
    }

    /// The stem of the one picture for all variants of `item`, unless each has its own.
    pub fn shared_stem(&self, item: Item<'_>, naming: Naming) -> Option<&Path> {
        let stems = self.import_stems_of(item)?;
        let spellings = match naming.godot {
            GodotNaming::Names => stems.by_name.as_ref()?,
            _ if self.goes_by_path(item, naming) => &stems.by_path,
            _ => return None,
        };
        Some(spellings.chosen(naming.keeps_extension))
    }

    /// What the names of `item`'s pictures start with.
    pub fn stem(&self, item: Item<'_>, naming: Naming) -> PathBuf {
        let own = || Spellings::of(item.asset().relative()).chosen(naming.keeps_extension).into();
        self.shared_stem(item, naming).map_or_else(own, PathBuf::from)
    }

    /// Every stem that `item` may have been given, under any naming.
    fn stems(&self, item: Item<'_>) -> Vec<Stem> {
        let mut stems: Vec<Stem> = Vec::new();
        let mut add = |path: &Path, is_shared, has_own_extension| match stems
            .iter_mut()
            .find(|known| known.path == path)
        {
            // A file without an extension has one stem, and so has a source that goes by its hash.
            Some(known) => known.is_shared |= is_shared,
            None => stems.push(Stem {
                path: path.into(),
                position: item.position(),
                is_shared,
                has_own_extension,
            }),
        };
        let own = Spellings::of(item.asset().relative());
        add(&own.short, false, false);
        add(&own.with_extension, false, true);
        for shared in
            self.import_stems_of(item).iter().flat_map(|stems| stems.by_name.iter().chain([&stems.by_path]))
        {
            add(&shared.short, true, false);
            add(&shared.with_extension, true, false);
        }
        stems
    }

    /// The base stems that pictures of `item` may have.
    pub fn base_stems(&self, item: Item<'_>) -> impl Iterator<Item = Key> + use<> {
        let cells = Atlas::of(item)
            .ok()
            .flatten()
            .map(|atlas| atlas.cells())
            .unwrap_or_default()
            .into_iter()
            .map(|(stem, _)| stem);
        self.stems(item).into_iter().map(|stem| stem.path).chain(cells).map(|stem| base_stem(&stem))
    }

    fn cells(&self) -> &Cells {
        self.cells.get_or_init(|| {
            let mut cells = Cells::default();
            for item in self.catalog.all_found() {
                match Atlas::of(item) {
                    Ok(atlas) => {
                        for (stem, part) in atlas.iter().flat_map(Atlas::cells) {
                            cells.by_stem.entry(Key::of(&stem)).or_default().push((item.position(), part));
                        }
                    }
                    Err(error) => cells.failures.push((item.position(), error)),
                }
            }
            cells
        })
    }

    fn stems_with_base(&self, base: &Key) -> &[Stem] {
        let by_base = self.by_base.get_or_init(|| {
            let mut by_base = HashMap::<Key, Vec<Stem>>::new();
            // An entry that could not be extracted has no picture.
            let extractable = self.catalog.all_found().filter(|item| item.asset().check_name().is_ok());
            for stem in extractable.flat_map(|item| self.stems(item)) {
                by_base.entry(base_stem(&stem.path)).or_default().push(stem);
            }
            by_base
        });
        by_base.get(base).map_or(&[], Vec::as_slice)
    }

    /// Finds the texture of each of `pictures`. Where a name fits several, the one that the picture was
    /// `extracted_from` goes first. That function gives the texture's place in the mirror, as the record has it.
    pub fn match_pictures(
        &self,
        pictures: Vec<Asset>,
        extracted_from: &(dyn Fn(&Asset) -> Option<String> + Sync),
    ) -> Matches {
        // The game and the pictures may be one folder, so the game's own textures are skipped.
        let textures: HashSet<_> = self.catalog.listing().assets.iter().map(|asset| &asset.path).collect();
        let mut all = Matches::default();
        let mut by_base = BTreeMap::<Key, Vec<Asset>>::new();
        for picture in pictures {
            if let Some(cells) = self.cells().by_stem.get(&Key::of(&paths::stem(picture.relative()))) {
                let ambiguity = cells.get(1).map(|rival| self.ambiguity(&picture, [cells[0].0, rival.0]));
                for (position, part) in cells {
                    let found = vec![Match::new(picture.clone(), part.clone())];
                    all.add(*position, ambiguity.clone().map_or(Ok(found), Err));
                }
            } else if !textures.contains(&picture.path) {
                by_base.entry(base_stem(&paths::stem(picture.relative()))).or_default().push(picture);
            }
        }
        let alike: Vec<_> =
            by_base.into_iter().map(|(base, pictures)| (self.stems_with_base(&base), pictures)).collect();

        for matches in
            threads::map(alike, |(stems, pictures)| self.match_alike(stems, pictures, extracted_from))
        {
            matches.by_texture.into_iter().for_each(|(position, found)| all.add(position, found));
            all.unmatched.extend(matches.unmatched);
        }
        all.unmatched.sort_by(|a, b| a.path.cmp(&b.path));
        // A picture without a texture may be a cell of an atlas whose table is damaged.
        if !all.unmatched.is_empty() {
            self.cells().failures.iter().for_each(|(position, error)| all.add(*position, Err(error.clone())));
        }
        all
    }

    /// The error for a `picture` whose name fits the textures at both `positions`.
    fn ambiguity(&self, picture: &Asset, positions: [usize; 2]) -> Error {
        let [a, b] = positions.map(|position| shown(self.catalog.at(position).path()));
        Error::request(format!("{} could belong to {a} or to {b}", shown(&picture.path)))
    }

    /// Matches `pictures` to `stems`, all of which have one base stem.
    fn match_alike(
        &self,
        stems: &[Stem],
        pictures: Vec<Asset>,
        extracted_from: &dyn Fn(&Asset) -> Option<String>,
    ) -> Matches {
        let mut matches = Matches::default();
        let names: Vec<_> = pictures.iter().map(|picture| paths::stem(picture.relative())).collect();
        let claims = self.claims(stems, &names, |position, error| matches.add(position, Err(error)));

        for (picture, mut claims) in pictures.into_iter().zip(claims) {
            if claims.len() > 1 {
                let recorded = extracted_from(&picture);
                let rank = |claim: &Claim<'_>| self.rank(claim, recorded.as_deref());
                let best = claims.iter().map(rank).min();
                claims.retain(|claim| Some(rank(claim)) == best);
            }
            let Some(first) = claims.first() else {
                matches.unmatched.push(picture);
                continue;
            };
            let rival = claims.iter().find(|claim| !self.share_picture(first.stem, claim.stem));
            let ambiguity = rival.map(|rival| {
                self.ambiguity(&picture, [first.stem.position, rival.stem.position])
                    .with_remedy(Remedy::ExtractWithExtensions)
            });
            for Claim { stem, part, is_mask } in claims {
                let found = Match { is_mask, is_shared: stem.is_shared, ..Match::new(picture.clone(), part) };
                matches.add(stem.position, ambiguity.clone().map_or(Ok(vec![found]), Err));
            }
        }
        matches
    }

    /// For each of `names`, the parts of textures with these `stems` that have it. `fail` hears of each texture that
    /// cannot be read.
    fn claims<'s>(
        &self,
        stems: &'s [Stem],
        names: &[PathBuf],
        mut fail: impl FnMut(usize, Error),
    ) -> Vec<Vec<Claim<'s>>> {
        let mut by_name = HashMap::<Key, Vec<usize>>::new();
        for (at, name) in names.iter().enumerate() {
            by_name.entry(Key::in_any_case(name)).or_default().push(at);
        }
        let any_has =
            |text: &str| names.iter().any(|name| name.to_string_lossy().to_lowercase().contains(text));
        let planes: &[Plane] = if any_has(MASK_SUFFIX) { &[Plane::All, Plane::Mask] } else { &[Plane::All] };
        let has_sprites = any_has("_sprite");

        let mut claims: Vec<Vec<Claim<'s>>> = names.iter().map(|_| Vec::new()).collect();
        // Finding the best variant and listing the parts both read headers, so each is done once for all stems of a texture.
        let mut best_variants = HashMap::new();
        let mut all_parts = HashMap::new();
        for stem in stems {
            let item = self.catalog.at(stem.position);
            let shown_item = if stem.is_shared {
                *best_variants.entry(item.first_variant()).or_insert_with(|| item.best_variant())
            } else {
                item
            };
            let found =
                all_parts.entry(shown_item.position()).or_insert_with(|| parts_of(shown_item, has_sprites));
            let (textures, parts) = match found {
                Ok(found) => &*found,
                Err(error) => {
                    fail(stem.position, error.clone());
                    continue;
                }
            };
            for NamedPart { part, names_mips } in parts {
                for &plane in planes {
                    let name = picture_name(&stem.path, part, plane, textures, *names_mips);
                    let Some(alike) = by_name.get(&Key::in_any_case(&name)) else { continue };
                    let is_exact = |&at: &usize| Key::of(&names[at]) == Key::of(&name);
                    let takes_any_case = item.asset().ignores_case() && !alike.iter().any(is_exact);
                    for at in alike.iter().filter(|at| takes_any_case || is_exact(at)) {
                        claims[*at].push(Claim { stem, part: part.clone(), is_mask: plane == Plane::Mask });
                    }
                }
            }
        }
        claims
    }

    /// Orders the claims on one name, the strongest first: that of the texture which the record names, then those for
    /// one whole surface, then those under a stem without an extension.
    fn rank(&self, claim: &Claim<'_>, recorded: Option<&str>) -> (bool, bool, bool) {
        let item = self.catalog.at(claim.stem.position);
        let owners = if claim.stem.is_shared { item.variants() } else { vec![item] };
        let is_recorded =
            owners.iter().any(|owner| Some(&*paths::as_text(&owner.asset().relative())) == recorded);
        let is_one_surface = matches!(claim.part, Part::Surface(_)) && !claim.is_mask;
        (!is_recorded, !is_one_surface, claim.stem.has_own_extension)
    }

    /// Whether two stems are those of one file, or of variants that have one picture.
    fn share_picture(&self, a: &Stem, b: &Stem) -> bool {
        let [first, second] = [a, b].map(|stem| self.catalog.at(stem.position));
        a.position == b.position
            || a.is_shared && b.is_shared && first.first_variant() == second.first_variant()
    }

    /// Another texture that one of these `names`, for pictures of `item`, would stand for too.
    pub fn namesake(&self, item: Item<'_>, names: &[PathBuf]) -> Option<Item<'_>> {
        let stems = self.stems_with_base(&base_stem(names.first()?));
        let claims = self.claims(stems, names, |_, _| ());
        let mut owners = claims.iter().flatten().map(|claim| self.catalog.at(claim.stem.position));
        owners.find(|owner| owner.first_variant() != item.first_variant())
    }
}

impl Matches {
    /// Adds to the pictures of the texture at `position`. After an error, later matches are ignored.
    pub fn add(&mut self, position: usize, found: Result<Vec<Match>>) {
        match (self.by_texture.entry(position).or_insert(Ok(Vec::new())), found) {
            (Ok(known), Ok(found)) => known.extend(found),
            (known @ Ok(_), Err(error)) => *known = Err(error),
            (Err(_), _) => {}
        }
    }
}

/// A part that may have a picture.
struct NamedPart {
    part: Part,
    /// Whether the picture's name tells the level.
    names_mips: bool,
}

/// The textures of `item`, and every part of them that may have a picture.
fn parts_of(item: Item<'_>, with_sprites: bool) -> Result<(Vec<TextureInfo>, Vec<NamedPart>)> {
    let mut headers = item.open()?;
    let textures = headers.textures().to_vec();
    let mut parts = Vec::new();
    for index in all_indices(textures.iter().map(TextureInfo::shape)) {
        let shape = textures[index.texture() as usize].shape();
        // Taking a picture back finds the layout of a cube from its proportions.
        let cube = (shape.faces() > 1 && index.face() == 0).then_some(Part::Cube(index, CubeLayout::Cross));
        let frames = (shape.layers() > 1 && index.layer() == 0).then_some(Part::Frames(index));
        for part in [Some(Part::Surface(index)), cube, frames].into_iter().flatten() {
            if index.mip() == 0 && shape.mips() > 1 {
                parts.push(NamedPart { part: part.clone(), names_mips: false });
            }
            parts.push(NamedPart { part, names_mips: true });
        }
    }
    // A damaged table of sprites does not keep the rest from being painted.
    let sprites = if with_sprites { headers.sprites().unwrap_or_default() } else { Vec::new() };
    parts.extend(
        sprites
            .into_iter()
            .enumerate()
            .map(|(number, sprite)| NamedPart { part: Part::Sprite(number, sprite), names_mips: false }),
    );
    Ok((textures, parts))
}
