//! Godot's imported files: several variants of one picture, under names that hide where it came from.

mod import;
mod remap;

use std::cmp::Reverse;

pub use import::{GodotNaming, Import};
use texkit::{BlockCodec, TextureInfo};

use crate::Store;
use crate::store::{Asset, Scan};

/// Which variant keeps the source best. One that cannot be read has no description.
pub fn best_of(variants: impl Iterator<Item = Option<TextureInfo>>) -> usize {
    let ranked = variants.enumerate().min_by_key(|(_, info)| Reverse(info.and_then(merit)));
    ranked.map_or(0, |(position, _)| position)
}

/// Orders variants by how well they keep the source, if they can be decoded at all.
fn merit(info: TextureInfo) -> Option<impl Ord> {
    use BlockCodec::*;
    let format = info.format().pixel_format();
    let fidelity = match format.codec() {
        None if format.channel_bits()[0] >= 8 => 6,
        Some(Bc6h | Bc6hSigned | Bc7) => 5,
        Some(Astc(_)) if format.unit().size().area() == 16 => 4,
        Some(Bc1 | Bc2 | Bc3 | Bc4 | Bc5) => 3,
        Some(Pvrtc2Bpp | Pvrtc4Bpp | Astc(_)) => 0,
        Some(Etc1) | None => 1,
        Some(_) => 2,
    };
    // The importer stretches some variants to powers of two, so the smaller one has the source's size.
    info.format().is_readable().then_some((fidelity, Reverse(info.shape().size().area())))
}

/// The assets that are worked on together: the variants of an import, or a file by itself.
pub struct Group {
    pub positions: Vec<usize>,
    /// For each of them, whether the store's filter takes it. One that it does not may still be the best variant.
    pub is_taken: Vec<bool>,
    pub import: Option<Import>,
}

impl Group {
    /// Groups the assets of an unfiltered scan, in the order of each group's first.
    ///
    /// Names are given before the filter acts, so that they do not depend on it. The groups of which it takes nothing
    /// leave the scan, and are given second with their assets.
    pub fn all_in(
        scan: &mut Scan,
        imports: Vec<Import>,
        store: &Store,
    ) -> (Vec<Self>, Vec<(Asset, Option<Import>)>) {
        let mut is_variant = vec![false; scan.assets.len()];
        imports.iter().flat_map(|import| &import.variants).for_each(|&position| is_variant[position] = true);
        let singles = (0..scan.assets.len())
            .filter(|&position| !is_variant[position])
            .map(|position| (vec![position], None));
        let mut units: Vec<_> = singles
            .chain(imports.into_iter().map(|import| (import.variants.clone(), Some(import))))
            .collect();
        units.sort_by_key(|(positions, _)| positions[0]);

        let (mut groups, mut left_out, mut stays) = (Vec::new(), Vec::new(), vec![false; scan.assets.len()]);
        for (positions, import) in units {
            let source = import.as_ref().and_then(|import| import.source.as_deref());
            let takes = |&position: &usize| store.filter.takes(&scan.assets[position], source, store.loader);
            let is_taken: Vec<_> = positions.iter().map(takes).collect();
            if is_taken.contains(&true) {
                positions.iter().for_each(|&position| stays[position] = true);
                groups.push(Self { positions, is_taken, import });
            } else {
                left_out.extend(
                    positions.iter().map(|&position| (scan.assets[position].clone(), import.clone())),
                );
            }
        }
        let new_positions: Vec<_> = stays
            .iter()
            .scan(0, |count, &stays| Some(std::mem::replace(count, *count + usize::from(stays))))
            .collect();
        groups
            .iter_mut()
            .flat_map(|group| &mut group.positions)
            .for_each(|position| *position = new_positions[*position]);
        let mut stays = stays.into_iter();
        scan.assets.retain(|_| stays.next() == Some(true));
        (groups, left_out)
    }
}
