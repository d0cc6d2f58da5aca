//! Choosing a palette, with alpha as a fourth dimension: split by variance, then refine by k-means.

use std::collections::HashMap;

use super::{IndexWidth, Palette};

type Color = [u8; 4];
/// A colour as a point, in a space where distance follows what the eye would see.
type Point = [f32; 4];

/// More distinct colours than this are merged, which bounds the time and memory of the search.
const MOST_BINS: usize = 1 << 16;
const REFINEMENTS: usize = 6;

/// Counts the colours of one or more pictures, to choose a palette for them.
#[derive(Clone, Debug, Default)]
pub struct Histogram {
    bins: HashMap<Color, Bin>,
    /// Low bits of each colour channel that do not tell bins apart.
    merged_bits: u32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Bin {
    count: u64,
    sums: [u64; 4],
}

impl Bin {
    fn add(&mut self, other: &Self) {
        self.count += other.count;
        self.sums.iter_mut().zip(other.sums).for_each(|(sum, more)| *sum += more);
    }

    fn total<'a>(bins: impl IntoIterator<Item = &'a Self>) -> Self {
        bins.into_iter().fold(Self::default(), |mut total, bin| {
            total.add(bin);
            total
        })
    }

    fn mean(&self) -> Color {
        self.sums.map(|sum| ((sum + self.count / 2) / self.count.max(1)) as u8)
    }
}

impl Histogram {
    /// Counts `pixels`.
    pub fn add(&mut self, pixels: &[[u8; 4]]) {
        for run in pixels.chunk_by(|a, b| a == b) {
            let count = run.len() as u64;
            self.insert(run[0], &Bin { count, sums: run[0].map(|value| u64::from(value) * count) });
            while self.bins.len() > MOST_BINS {
                self.merged_bits += 1;
                std::mem::take(&mut self.bins).iter().for_each(|(key, bin)| self.insert(*key, bin));
            }
        }
    }

    fn insert(&mut self, color: Color, bin: &Bin) {
        let mut key = color.map(|value| value >> self.merged_bits << self.merged_bits);
        // Clear and solid pixels never share a bin with translucent ones.
        key[3] = if matches!(color[3], 0 | 255) { color[3] } else { key[3].max(1) };
        self.bins.entry(key).or_default().add(bin);
    }

    /// The palette that suits the counted pixels. If they have few enough colours, it is exact.
    pub fn palette(&self, width: IndexWidth) -> Palette {
        let mut bins: Vec<_> = self.bins.iter().collect();
        bins.sort_unstable_by_key(|(key, _)| **key);
        let mut bins: Vec<Bin> = bins.into_iter().map(|(_, bin)| *bin).collect();
        if bins.is_empty() {
            bins.push(Bin::default());
        }
        if bins.len() <= width.colors() {
            return Palette(bins.iter().map(Bin::mean).collect());
        }
        let mut colors = split(&mut bins, width.colors());
        for _ in 0..REFINEMENTS {
            let (finder, mut clusters) = (Finder::new(&colors), vec![Bin::default(); colors.len()]);
            bins.iter().for_each(|bin| clusters[usize::from(finder.nearest(bin.mean()))].add(bin));
            for (color, cluster) in colors.iter_mut().zip(&clusters).filter(|(_, cluster)| cluster.count > 0)
            {
                let mut mean = cluster.mean();
                if matches!(color[3], 0 | 255) {
                    mean[3] = color[3];
                }
                *color = mean;
            }
        }
        Palette(colors.into())
    }
}

/// Splits the group with the largest error until there are `count`, and returns their colours.
fn split(bins: &mut [Bin], count: usize) -> Vec<Color> {
    // Clear, translucent and solid pixels start apart, so that masks keep their exact alpha.
    let opacity = |bin: &Bin| u8::from(bin.mean()[3] > 0) + u8::from(bin.mean()[3] == 255);
    bins.sort_by_key(opacity);
    let mut groups: Vec<_> = bins.chunk_by_mut(|a, b| opacity(a) == opacity(b)).map(Group::new).collect();
    while groups.len() < count {
        let splittable = groups.iter().enumerate().filter(|(_, group)| group.bins.len() > 1);
        let Some((worst, _)) = splittable.max_by(|a, b| a.1.error.total_cmp(&b.1.error)) else { break };
        let Group { bins, axis, middle, .. } = groups.swap_remove(worst);
        bins.sort_by(|a, b| point(a.mean())[axis].total_cmp(&point(b.mean())[axis]));
        let cut = bins.partition_point(|bin| point(bin.mean())[axis] <= middle).clamp(1, bins.len() - 1);
        let (low, high) = bins.split_at_mut(cut);
        groups.extend([Group::new(low), Group::new(high)]);
    }
    groups.iter().map(|group| Bin::total(&*group.bins).mean()).collect()
}

/// Bins that share a colour, with the axis along which they spread most.
struct Group<'a> {
    bins: &'a mut [Bin],
    axis: usize,
    middle: f32,
    error: f64,
}

impl<'a> Group<'a> {
    fn new(bins: &'a mut [Bin]) -> Self {
        let (center, mut errors) = (point(Bin::total(&*bins).mean()), [0.0; 4]);
        for bin in &*bins {
            for (axis, value) in point(bin.mean()).into_iter().enumerate() {
                let distance = f64::from(value - center[axis]);
                errors[axis] += distance * distance * bin.count as f64;
            }
        }
        let axis = (0..4).max_by(|&a, &b| errors[a].total_cmp(&errors[b])).unwrap_or(0);
        Self { bins, axis, middle: center[axis], error: errors[axis] }
    }
}

/// Colour counts less as alpha falls, but never for nothing: alpha may be a mask for shine.
fn point(color: Color) -> Point {
    let [r, g, b, a] = color.map(f32::from);
    let weight = 0.25 + 0.75 * a / 255.0;
    [r * weight, g * weight, b * weight, a * 1.5]
}

/// Finds the nearest of some colours. Clear and solid pixels keep their alpha if any colour has it.
pub(super) struct Finder {
    all: ByGreen,
    clear: ByGreen,
    solid: ByGreen,
}

impl Finder {
    pub(super) fn new(colors: &[Color]) -> Self {
        let mut all: Vec<_> = colors.iter().map(|&color| point(color)).zip(0..=u8::MAX).collect();
        all.sort_by(|a, b| a.0[1].total_cmp(&b.0[1]));
        let [clear, solid] = [0, 255].map(|alpha| {
            ByGreen(
                all.iter().filter(|(_, index)| colors[usize::from(*index)][3] == alpha).copied().collect(),
            )
        });
        Self { all: ByGreen(all), clear, solid }
    }

    pub(super) fn nearest(&self, color: Color) -> u8 {
        match color[3] {
            0 if !self.clear.0.is_empty() => self.clear.nearest(color),
            255 if !self.solid.0.is_empty() => self.solid.nearest(color),
            _ => self.all.nearest(color),
        }
    }
}

/// Points and their indices, sorted so that a search can go outwards along green and stop early.
struct ByGreen(Vec<(Point, u8)>);

impl ByGreen {
    fn nearest(&self, color: Color) -> u8 {
        let wanted = point(color);
        let (below, above) = self.0.split_at(self.0.partition_point(|(point, _)| point[1] < wanted[1]));
        let mut best = (f32::INFINITY, 0);
        let mut consider = |&(point, index): &(Point, u8)| {
            let squares: Point =
                std::array::from_fn(|axis| (point[axis] - wanted[axis]) * (point[axis] - wanted[axis]));
            let candidate = (squares.iter().sum(), index);
            if candidate < best {
                best = candidate;
            }
            squares[1] <= best.0
        };
        above.iter().all(&mut consider);
        below.iter().rev().all(&mut consider);
        best.1
    }
}
