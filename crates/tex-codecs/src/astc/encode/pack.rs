//! Writes the bits of one block.

use std::sync::LazyLock;

use super::catalog::{MOST_PAIRS, MOST_PARTITIONS};
use super::estimate::{Candidate, Layout};
use super::weights::MOST_WEIGHTS;
use crate::astc::header::{EndpointMode, VOID_EXTENT, color_start};
use crate::astc::range::Range;
use crate::astc::sequence;

/// What a block stores, in order, as the decoder will unquantise it.
pub(super) struct Values {
    pub weights: [u8; MOST_WEIGHTS],
    pub colors: [u8; 2 * MOST_PAIRS],
    /// Whether pairs of colours are a base and an offset.
    pub has_offsets: bool,
}

/// A void extent of the colour with red in its low byte. All ones say that no extent is given.
pub(super) fn constant(color: u32) -> [u8; 16] {
    let [r, g, b, a] = color.to_le_bytes();
    let color = u128::from(u64::from_le_bytes([r, r, g, g, b, b, a, a]));
    (color << 64 | u128::from(u64::MAX << 12 | u64::from(VOID_EXTENT))).to_le_bytes()
}

pub(super) fn weighted(candidate: &Candidate, layout: &Layout, values: &Values) -> [u8; 16] {
    static COLOR_SYMBOLS: LazyLock<[[u8; 256]; Range::COUNT]> = LazyLock::new(|| symbols(Range::colors));
    static WEIGHT_SYMBOLS: LazyLock<[[u8; 256]; Range::WEIGHT_COUNT]> =
        LazyLock::new(|| symbols(Range::weights));
    let (recipe, partitions) = (candidate.recipe, layout.shape.partitions());
    let write = |values: &[u8], range: Range, symbol_of: &[[u8; 256]]| {
        let (mut symbols, symbol_of) = ([0; MOST_WEIGHTS], &symbol_of[range.position()]);
        symbols.iter_mut().zip(values).for_each(|(symbol, &value)| *symbol = symbol_of[usize::from(value)]);
        sequence::write(&symbols[..values.len()], range)
    };
    let colors = write(&values.colors[..2 * usize::from(recipe.pairs)], recipe.color_range, &*COLOR_SYMBOLS);
    let weights = write(&values.weights[..recipe.mode.weight_count()], recipe.mode.range, &*WEIGHT_SYMBOLS);

    let modes: [_; MOST_PARTITIONS] = std::array::from_fn(|at| {
        u128::from(endpoint_mode(candidate.pairs(at), layout.has_alpha, values.has_offsets).0)
    });
    let (variant, below_weights) = (u128::from(layout.variant), 128 - usize::from(recipe.mode.weight_bits));
    let configuration = match &modes[..partitions] {
        [mode] if recipe.mode.dual_plane => mode << 13 | variant << (below_weights - 2),
        [mode] => mode << 13,
        modes if modes.iter().all(|mode| *mode == modes[0]) => variant << 13 | modes[0] << 25,
        modes => {
            // Each partition has a bit that raises its class, and then two that pick within it.
            let lowest_class = modes.iter().fold(3, |lowest, mode| lowest.min(mode >> 2));
            let fields = modes.iter().enumerate().fold(0, |fields, (at, mode)| {
                fields | ((mode >> 2) - lowest_class) << at | (mode & 3) << (partitions + 2 * at)
            });
            let rest = fields >> 4 << (below_weights - (3 * partitions - 4));
            variant << 13 | (lowest_class + 1) << 23 | (fields & 15) << 25 | rest
        }
    };
    let header = u128::from(recipe.mode_bits) | (partitions as u128 - 1) << 11 | configuration;
    (header | colors << color_start(partitions) | weights.reverse_bits()).to_le_bytes()
}

/// Storing no alpha keeps an opaque block opaque.
fn endpoint_mode(pairs: u8, has_alpha: bool, has_offsets: bool) -> EndpointMode {
    match (pairs - u8::from(has_alpha), has_alpha, has_offsets) {
        (..=1, false, _) => EndpointMode::GREY,
        (..=1, true, _) => EndpointMode::GREY_ALPHA,
        (2, false, _) => EndpointMode::RGB_SCALE,
        (2, true, _) => EndpointMode::RGB_SCALE_ALPHA,
        (_, false, false) => EndpointMode::RGB,
        (_, false, true) => EndpointMode::RGB_OFFSET,
        (_, true, false) => EndpointMode::RGBA,
        (_, true, true) => EndpointMode::RGBA_OFFSET,
    }
}

/// For each range, the symbol of each value that `values_of` gives.
fn symbols<const RANGES: usize>(values_of: fn(Range) -> &'static [u8; 256]) -> [[u8; 256]; RANGES] {
    std::array::from_fn(|position| {
        let (range, mut symbols) = (Range::at(position), [0; 256]);
        for (&value, symbol) in values_of(range)[..range.levels()].iter().zip(0..=u8::MAX) {
            symbols[usize::from(value)] = symbol;
        }
        symbols
    })
}
