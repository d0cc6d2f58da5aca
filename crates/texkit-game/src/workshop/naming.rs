//! Which textures a picture's name could stand for, and finding a name that stands for only one.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::names::{self, Key};
use crate::selection::all_indices;
use crate::text::shown;
use crate::{Catalog, Error, Item, Result, load};

/// The numbers of the items whose pictures may have a name of each family.
#[derive(Debug)]
pub struct Families(HashMap<Key, Vec<usize>>);

impl Families {
    pub fn of(catalog: &Catalog) -> Self {
        let mut families = HashMap::<_, Vec<_>>::new();
        for item in catalog.unfiltered_items() {
            let own = [false, true].map(|keeps| names::stem(item.asset().relative(), keeps));
            for stem in own.into_iter().chain(item.import().into_iter().flat_map(|import| import.all_stems()))
            {
                let members = families.entry(Key::family(&stem)).or_default();
                if members.last() != Some(&item.number()) {
                    members.push(item.number());
                }
            }
        }
        Self(families)
    }

    /// The items that a picture with this stem could belong to, whether the filter takes them or not.
    pub fn relatives<'a>(&self, catalog: &'a Catalog, stem: &Path) -> Vec<Item<'a>> {
        let numbers = self.0.get(&Key::family(stem)).into_iter().flatten();
        numbers.map(|&number| catalog.unfiltered_item(number)).collect()
    }

    /// Whether the pictures of `item` with these `suffixes` must keep its extension, to be for no other file too.
    /// It fails if even that does not tell them apart.
    pub fn needs_extension(&self, catalog: &Catalog, item: Item<'_>, suffixes: &[String]) -> Result<bool> {
        let is_other = |other: &Item<'_>| {
            let is_variant = item.import().zip(other.import()).is_some_and(|(a, b)| std::ptr::eq(a, b));
            other.number() != item.number() && !is_variant
        };
        let namesake = |keeps_extension| {
            let stem = stem_of(item, keeps_extension);
            let own: HashSet<_> =
                suffixes.iter().map(|suffix| Key::of(&names::extended(&stem, suffix))).collect();
            let mut others = self.relatives(catalog, &stem).into_iter().filter(is_other);
            others.find(|&other| possible_names(other).iter().any(|name| own.contains(name)))
        };
        if namesake(false).is_none() {
            return Ok(false);
        }
        let Some(other) = namesake(true) else { return Ok(true) };
        let (own, other) = (shown(item.path()), shown(other.path()));
        Err(Error::request(format!("a picture for {own} would be for {other} as well"))
            .with_advice("start again with only the folder or archive that the game loads it from"))
    }
}

/// What `extract` starts the names of `item`'s pictures with.
pub fn stem_of(item: Item<'_>, keeps_extension: bool) -> PathBuf {
    item.shared_stem(keeps_extension)
        .map_or_else(|| names::stem(item.asset().relative(), keeps_extension), PathBuf::from)
}

/// Every name under which a picture is taken for a surface of `item`, or for all of it.
fn possible_names(item: Item<'_>) -> Vec<Key> {
    let mut suffixes = vec![String::new()];
    if let Ok(headers) = item.open() {
        for index in all_indices(load::shapes(headers.textures())) {
            suffixes.extend(
                [false, true].map(|names_mips| names::suffix(headers.textures(), index, names_mips, None)),
            );
        }
    }
    let stems = [false, true].map(|keeps_extension| stem_of(item, keeps_extension));
    stems
        .iter()
        .flat_map(|stem| suffixes.iter().map(|suffix| Key::of(&names::extended(stem, suffix))))
        .collect()
}
