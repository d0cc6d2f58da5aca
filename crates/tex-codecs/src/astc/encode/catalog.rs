//! Every configuration that a block of one footprint can have, worked out once.

use std::sync::OnceLock;

use super::decimation::Decimation;
use super::patterns::SeededPatterns;
use super::weights::Grid;
use crate::Size;
use crate::astc::header::{BLOCK_MODES, BlockMode, color_start};
use crate::astc::range::Range;

pub(super) const MOST_PARTITIONS: usize = 3;
/// A block has at most 18 colour values.
pub(super) const MOST_PAIRS: usize = 9;

/// How a block divides into lines.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shape {
    Single,
    /// One channel has weights of its own.
    DualPlane,
    /// Each set of texels has endpoints of its own.
    TwoPartitions,
    ThreePartitions,
}

impl Shape {
    pub const ALL: [Self; 4] = [Self::Single, Self::DualPlane, Self::TwoPartitions, Self::ThreePartitions];

    pub fn partitions(self) -> usize {
        (self as usize).max(1)
    }

    pub fn planes(self) -> usize {
        1 + usize::from(self == Self::DualPlane)
    }
}

/// One way to divide a block's bits between weights and endpoints.
pub(super) struct Recipe {
    pub mode: BlockMode,
    pub mode_bits: u16,
    /// A position in [`Catalog::grids`].
    pub grid: u8,
    /// See [`Grid::decimated_sides`].
    pub decimated_sides: u8,
    /// See [`Grid::noise_gain`].
    pub weight_gain: f32,
    /// Half the number of colour values, in all partitions together.
    pub pairs: u8,
    pub color_range: Range,
    /// The variance of the error of rounding to `color_range`.
    pub color_noise: f32,
}

pub(super) struct Catalog {
    pub footprint: Size,
    pub grids: Vec<Grid>,
    pub decimation: Decimation,
    /// How many ranges, from the coarsest on, leave room for a weight at every texel.
    pub full_grid_ranges: usize,
    /// For each shape, those with the most colour values first.
    recipes: [Vec<Recipe>; 4],
    /// For each shape, the stretches of its recipes that have the same number of colour values.
    stretches: [Vec<std::ops::Range<usize>>; 4],
    patterns: [OnceLock<SeededPatterns>; 2],
}

impl Catalog {
    pub fn of(footprint: Size) -> &'static Self {
        /// By width and height.
        static CATALOGS: [[OnceLock<Box<Catalog>>; 13]; 13] = [const { [const { OnceLock::new() }; 13] }; 13];
        CATALOGS[footprint.columns()][footprint.rows()].get_or_init(|| Box::new(Self::new(footprint)))
    }

    fn new(footprint: Size) -> Self {
        let fits = |mode: &BlockMode| {
            mode.grid().width() <= footprint.width() && mode.grid().height() <= footprint.height()
        };
        let mut modes: Vec<_> =
            (0..).zip(&BLOCK_MODES).filter_map(|(bits, mode)| Some((bits, mode.filter(fits)?))).collect();
        modes.sort_by_key(|(_, mode)| (mode.columns, mode.rows, mode.dual_plane, mode.range.levels()));
        modes.dedup_by_key(|(_, mode)| *mode);
        let by_grid = || modes.chunk_by(|(_, a), (_, b)| a.grid() == b.grid());
        let grids: Vec<_> = by_grid().map(|modes| Grid::new(footprint, modes[0].1)).collect();
        let recipes = Shape::ALL.map(|shape| {
            let mut recipes: Vec<Recipe> = Vec::new();
            for pairs in (shape.partitions()..=MOST_PAIRS.min(4 * shape.partitions())).rev() {
                for (grid, modes) in (0..).zip(by_grid()) {
                    for recipe in modes.iter().filter_map(|&(bits, mode)| {
                        Recipe::new(shape, (bits, mode), (grid, &grids[usize::from(grid)]), pairs)
                    }) {
                        // Coarser weights that leave no more for the endpoints are of use only if they
                        // happen to fit the texels. That takes very few levels, or one line on a full grid.
                        let may_fit = shape == Shape::Single && recipe.decimated_sides == 0;
                        let key = |recipe: &Recipe| (recipe.grid, recipe.pairs, recipe.color_range);
                        recipes.pop_if(|coarser| {
                            key(coarser) == key(&recipe) && coarser.mode.range.levels() > 4 && !may_fit
                        });
                        recipes.push(recipe);
                    }
                }
            }
            recipes
        });
        let decimation = Decimation::new(footprint, grids.iter().map(|grid| grid.size).collect());
        let stretches = recipes.each_ref().map(|recipes| {
            let mut end = 0;
            let lengths = recipes.chunk_by(|a, b| a.pairs == b.pairs).map(<[_]>::len);
            lengths
                .map(|length| {
                    end += length;
                    end - length..end
                })
                .collect()
        });
        let full_grid_ranges =
            modes.iter().filter(|(_, mode)| mode.grid() == footprint && !mode.dual_plane).count();
        Self {
            footprint,
            grids,
            decimation,
            full_grid_ranges,
            recipes,
            stretches,
            patterns: Default::default(),
        }
    }

    pub fn texels(&self) -> usize {
        self.footprint.area() as usize
    }

    pub fn recipes(&self, shape: Shape) -> &[Recipe] {
        &self.recipes[shape as usize]
    }

    /// The same, in stretches that have the same number of colour values.
    pub fn recipes_by_pairs(&self, shape: Shape) -> impl Iterator<Item = &[Recipe]> {
        self.stretches[shape as usize].iter().map(move |stretch| &self.recipes(shape)[stretch.clone()])
    }

    /// The ways to divide the block into two or three `partitions`.
    pub fn patterns(&self, partitions: usize) -> &SeededPatterns {
        self.patterns[partitions - 2].get_or_init(|| SeededPatterns::new(self.footprint, partitions))
    }
}

impl Recipe {
    fn new(
        shape: Shape,
        (mode_bits, mode): (u16, BlockMode),
        (number, grid): (u8, &Grid),
        pairs: usize,
    ) -> Option<Self> {
        let partitions = shape.partitions();
        if mode.dual_plane != (shape == Shape::DualPlane) {
            return None;
        }
        // Partitions with different endpoint modes need more bits to say so.
        let more_modes = if pairs.is_multiple_of(partitions) { 0 } else { 3 * partitions as u32 - 4 };
        let taken = u32::from(mode.weight_bits)
            + 2 * u32::from(mode.dual_plane)
            + more_modes
            + color_start(partitions);
        let (color_range, _) = Range::for_colors(pairs, 128_u32.checked_sub(taken)?)?;
        let step = 255.0 / (color_range.levels() - 1) as f32;
        Some(Self {
            mode,
            mode_bits,
            grid: number,
            decimated_sides: grid.decimated_sides,
            weight_gain: grid.noise_gain,
            pairs: pairs as u8,
            color_range,
            color_noise: step * step / 12.0,
        })
    }
}
