//! The block configurations that the encoder tries, and the tables that round values for them.

use std::sync::LazyLock;

use crate::Quality;
use crate::astc::header::{BLOCK_MODES, BlockMode, EndpointMode, color_start};
use crate::astc::range::Range;

/// How a block divides into lines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Single,
    /// One channel has weights of its own.
    Planes,
    /// Two sets of texels have endpoints of their own.
    Partitions,
}

impl Shape {
    #[inline(always)]
    pub fn lines(self) -> usize {
        if self == Self::Single { 1 } else { 2 }
    }

    pub fn partitions(self) -> usize {
        if self == Self::Partitions { 2 } else { 1 }
    }
}

/// The channels that a block needs. Storing no others keeps greys grey and opaque blocks opaque.
#[derive(Clone, Copy)]
pub(super) enum Content {
    Grey,
    GreyAlpha,
    Rgb,
    Rgba,
}

impl Content {
    pub const ALL: [Self; 4] = [Self::Grey, Self::GreyAlpha, Self::Rgb, Self::Rgba];

    #[inline(always)]
    pub fn is_grey(self) -> bool {
        matches!(self, Self::Grey | Self::GreyAlpha)
    }

    #[inline(always)]
    pub fn has_alpha(self) -> bool {
        matches!(self, Self::GreyAlpha | Self::Rgba)
    }

    /// The endpoint mode, and the channels in the order that it stores them.
    pub fn storage(self) -> (EndpointMode, &'static [usize]) {
        match self {
            Self::Grey => (EndpointMode::GREY, &[0]),
            Self::GreyAlpha => (EndpointMode::GREY_ALPHA, &[0, 3]),
            Self::Rgb => (EndpointMode::RGB, &[0, 1, 2]),
            Self::Rgba => (EndpointMode::RGBA, &[0, 1, 2, 3]),
        }
    }
}

pub(super) struct Recipe {
    pub shape: Shape,
    pub content: Content,
    /// Recipes of one shape and content are numbered from the most useful one.
    preference: usize,
    pub mode: BlockMode,
    pub mode_bits: u32,
    pub color_range: Range,
    /// The weights and their symbols, in ascending order.
    pub weights: [u8; 32],
    pub weight_symbols: [u8; 32],
    /// For each byte, the nearest colour value and its symbol.
    pub colors: [u8; 256],
    pub color_symbols: [u8; 256],
}

/// The numbers of weight levels to try. Endpoints get the bits that are left.
const WEIGHT_LEVELS: [(Shape, Content, &[usize]); 11] = [
    (Shape::Single, Content::Grey, &[32]),
    (Shape::Single, Content::GreyAlpha, &[24, 32]),
    (Shape::Single, Content::Rgb, &[16, 24, 12, 20, 32]),
    (Shape::Single, Content::Rgba, &[12, 8, 16, 6, 20]),
    (Shape::Planes, Content::GreyAlpha, &[6, 5, 4]),
    (Shape::Planes, Content::Rgb, &[5, 4, 6, 3]),
    (Shape::Planes, Content::Rgba, &[4, 3, 5]),
    (Shape::Partitions, Content::Grey, &[20, 16]),
    (Shape::Partitions, Content::GreyAlpha, &[8, 12, 6]),
    (Shape::Partitions, Content::Rgb, &[6, 4, 8, 5, 3]),
    (Shape::Partitions, Content::Rgba, &[4, 3, 6]),
];

pub(super) static RECIPES: LazyLock<Vec<Recipe>> = LazyLock::new(|| {
    let recipes = WEIGHT_LEVELS.iter().flat_map(|&(shape, content, levels)| {
        levels
            .iter()
            .enumerate()
            .map(move |(preference, &levels)| Recipe::new(shape, content, preference, levels))
    });
    recipes.map(|recipe| recipe.expect("every listed recipe is a legal block")).collect()
});

impl Recipe {
    fn new(shape: Shape, content: Content, preference: usize, levels: usize) -> Option<Self> {
        let dual_plane = shape == Shape::Planes;
        let (mode_bits, mode) = (0..).zip(&BLOCK_MODES).find_map(|(bits, mode)| {
            let found = (*mode)?;
            let wanted = (found.columns, found.rows, found.dual_plane, found.range.levels())
                == (4, 4, dual_plane, levels);
            wanted.then_some((bits, found))
        })?;
        let spare =
            128 - u32::from(mode.weight_bits) - 2 * u32::from(dual_plane) - color_start(shape.partitions());
        let (color_range, _) = Range::for_colors(shape.partitions() * content.storage().0.pairs(), spare)?;

        let mut weight_symbols = std::array::from_fn(|symbol| symbol as u8);
        weight_symbols[..levels].sort_by_key(|&symbol| mode.range.weights()[usize::from(symbol)]);
        let weights = weight_symbols.map(|symbol| mode.range.weights()[usize::from(symbol)]);
        let values = &color_range.colors()[..color_range.levels()];
        let mut color_symbols = [0; 256];
        for (byte, symbol) in (0..=255).zip(&mut color_symbols) {
            *symbol = (0..values.len()).min_by_key(|&symbol| values[symbol].abs_diff(byte))? as u8;
        }
        let colors = color_symbols.map(|symbol| values[usize::from(symbol)]);
        Some(Self {
            shape,
            content,
            preference,
            mode,
            mode_bits,
            color_range,
            weights,
            weight_symbols,
            colors,
            color_symbols,
        })
    }

    #[inline(always)]
    pub fn serves(&self, quality: Quality) -> bool {
        match quality {
            Quality::Fastest | Quality::Fast => self.preference < 1,
            Quality::Normal => self.preference < 3,
            Quality::Best => true,
        }
    }
}
