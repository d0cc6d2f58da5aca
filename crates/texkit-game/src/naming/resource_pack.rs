//! Which pictures of a Bedrock resource pack go where in Minecraft's 3DS edition.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use texkit::paint::{Fitting, Part, Tint};
use texkit::three_dst::Cell;
use texkit::{ErrorKind, Index, Rect, Size, Sprite};

use super::cells::Atlas;
use super::index::{Match, Matches};
use crate::catalog::{Catalog, Item};
use crate::input::Asset;
use crate::report::{Error, Result, shown};
use crate::system::paths;

/// The colour of grass in a forest, which the first side of grass has.
const FOREST: [u8; 3] = [0x79, 0xC0, 0x5A];
const WATERLILY: [u8; 3] = [0x20, 0x80, 0x30];
/// The animation that is drawn over each placeholder, where its name does not tell.
const ANIMATIONS: [(&str, &str); 4] = [
    ("water", "water_still"),
    ("lava", "lava_still"),
    ("prismarine", "prismarine_rough"),
    ("sealantern", "sea_lantern"),
];

/// A pack's pictures, by their paths in it, in lower case and without extensions.
pub struct ResourcePack {
    pictures: HashMap<String, Asset>,
}

impl ResourcePack {
    /// The pack among the `found` pictures, if they have a manifest and `game` is Minecraft.
    ///
    /// # Errors
    /// It is a pack for the Java edition.
    pub fn among(found: &Catalog, game: &Catalog) -> Result<Option<Self>> {
        if !game.assets().any(is_3dst) {
            return Ok(None);
        }
        let (java, bedrock): (Vec<_>, Vec<_>) =
            found.listing().manifests.iter().partition(|file| file.path.ends_with("pack.mcmeta"));
        if let ([java, ..], []) = (&java[..], &bedrock[..]) {
            let message = format!(
                "{} is of a pack for the Java edition, whose pictures have other names and layouts",
                shown(&java.path)
            );
            return Err(Error::new(ErrorKind::Unsupported, message)
                .with_advice("take the pack's Bedrock version, or convert it to one first"));
        }
        // An addon has a manifest for its behaviour too, with no pictures under it.
        let packs = bedrock.iter().map(|manifest| Self::under(paths::folder_of(&manifest.path), found));
        Ok(packs.max_by_key(|pack| pack.pictures.len()))
    }

    fn under(root: &Path, found: &Catalog) -> Self {
        let mut pictures = HashMap::new();
        for picture in found.assets() {
            let Ok(path) = picture.path.strip_prefix(root) else { continue };
            let name = paths::with_slashes(&path.with_extension("")).to_lowercase();
            // Bedrock takes a TGA before a PNG.
            if name.starts_with("textures/")
                && (paths::extension(path).eq_ignore_ascii_case("tga") || !pictures.contains_key(&name))
            {
                pictures.insert(name, picture.clone());
            }
        }
        Self { pictures }
    }

    /// Finds the cells and the loose textures of the `game`'s default pack that it has pictures for.
    pub fn matches(&self, game: &Catalog) -> Matches {
        let in_default_pack =
            |item: &Item<'_>| item.path().iter().any(|name| name.eq_ignore_ascii_case("vanilla"));
        let has_default_pack = game.all_found().any(|item| in_default_pack(&item));
        let mut matches = Matches::default();
        for item in game.items().filter(|item| is_3dst(item.asset())) {
            let found = Atlas::of(item).and_then(|atlas| match atlas {
                Some(atlas) if atlas.is_default => self.for_atlas(item, &atlas),
                None if in_default_pack(&item) || !has_default_pack => {
                    self.for_loose(item).map(Vec::from_iter)
                }
                _ => Ok(Vec::new()),
            });
            matches.add(item.position(), found);
        }
        let used: HashSet<_> =
            matches.by_texture.values().flatten().flatten().map(|found| &found.picture.path).collect();
        let mut unmatched: Vec<_> =
            self.pictures.values().filter(|picture| !used.contains(&picture.path)).cloned().collect();
        unmatched.sort_by(|a, b| a.path.cmp(&b.path));
        Matches { unmatched, ..matches }
    }

    /// A picture of another shape has another layout too, and is no match.
    fn for_loose(&self, item: Item<'_>) -> Result<Option<Match>> {
        let path = paths::with_slashes(&item.path().with_extension("")).to_lowercase();
        let mut starts = path.match_indices("textures/").map(|(at, _)| at);
        let Some(picture) = starts.find_map(|at| self.pictures.get(&path[at..])) else { return Ok(None) };
        let size = item.open()?.shape().size();
        let own_size =
            item.catalog().loader().picture_size(picture).map_err(|error| error.about(&picture.path))?;
        Ok(Fitting::suits(own_size, size).then(|| fitted(picture, Part::default(), Fitting::to(size))))
    }

    fn for_atlas(&self, item: Item<'_>, atlas: &Atlas) -> Result<Vec<Match>> {
        let cells = atlas.table.cells();
        let grass_sides: Vec<_> =
            cells.iter().filter(|cell| cell.name().ends_with("/grass_side")).map(Cell::area).collect();
        let surface = item.open()?.surface(Index::default())?;
        let grass_tints = Tint::baked_into(&surface, &grass_sides, factors(FOREST))?;

        let mut found = Vec::new();
        for (number, cell) in cells.iter().enumerate() {
            let area = cell.area();
            let flowing = flowing_area(cell, atlas);
            let Some(picture) = self.picture_for(cell, flowing.is_some()) else { continue };
            let tint = match grass_sides.iter().position(|&side| side == area) {
                Some(side) => Some(grass_tints[side]),
                None => cell.name().ends_with("/waterlily").then_some(Tint::All(factors(WATERLILY))),
            };
            let part = Part::Sprite(number, Sprite::new(flowing.unwrap_or(area), None, None));
            found.push(fitted(
                picture,
                part,
                Fitting { tint, repeated_over: flowing.map(Rect::size), ..Fitting::to(area.size()) },
            ));
        }
        Ok(found)
    }

    /// A placeholder shows a frame of its animation, unless the pack has a picture for it.
    fn picture_for(&self, cell: &Cell, is_flowing: bool) -> Option<&Asset> {
        let name = cell.name().to_lowercase();
        let animation = || {
            let (folder, stem) = name.strip_suffix("_placeholder")?.rsplit_once('/')?;
            let still =
                ANIMATIONS.iter().find(|(own, _)| *own == stem).map_or(stem, |(_, animation)| animation);
            self.pictures.get(&if is_flowing {
                format!("{folder}/{stem}_flow")
            } else {
                format!("{folder}/{still}")
            })
        };
        self.pictures.get(&name).or_else(animation)
    }
}

/// The area of flowing water or lava, which fill two cells each way although the table gives them one.
fn flowing_area(cell: &Cell, atlas: &Atlas) -> Option<Rect> {
    let is_liquid =
        ["/water_placeholder", "/lava_placeholder"].iter().any(|name| cell.name().ends_with(name));
    let area = cell.area();
    let side = 2 * (area.size().width() + atlas.table.border());
    let lies_in = |other: &Cell| {
        other != cell
            && (area.left()..area.left() + side).contains(&other.area().left())
            && (area.top()..area.top() + side).contains(&other.area().top())
    };
    let is_flowing =
        is_liquid && area.top() == atlas.table.border() && !atlas.table.cells().iter().any(lies_in);
    is_flowing.then(|| Rect::new(area.left(), area.top(), Size::new(side, side)))
}

fn is_3dst(asset: &Asset) -> bool {
    paths::extension(&asset.path).eq_ignore_ascii_case("3dst")
}

fn factors(color: [u8; 3]) -> [f32; 3] {
    color.map(|value| f32::from(value) / 255.0)
}

fn fitted(picture: &Asset, part: Part, fitting: Fitting) -> Match {
    Match { fitting: Some(fitting), ..Match::new(picture.clone(), part) }
}
