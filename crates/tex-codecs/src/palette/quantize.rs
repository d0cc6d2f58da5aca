//! Choosing a palette, with alpha as a fourth dimension.
//!
//! The colours are counted in a histogram, which is made coarser if they are many. The group of colours
//! with the greatest variance is cut in two at its mean, until there are enough groups. Their means are
//! then refined by k-means.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hasher, RandomState};

use super::nearest::{Color, Point, nearest, point};
use super::{IndexWidth, Palette};
use crate::Quality;

/// Counts the colours of one or more pictures, to choose a palette for them.
#[derive(Clone, Debug, Default)]
pub struct Histogram {
    bins: HashMap<u32, Bin, ColorHasher>,
    /// Low bits of each colour channel that do not tell bins apart.
    merged_bits: u32,
    quality: Quality,
}

/// One multiplication, which is several times as fast as the standard hash. The state starts out random,
/// so that no picture can be made to collide.
#[derive(Clone, Copy, Debug)]
struct ColorHasher(u64);

impl Default for ColorHasher {
    fn default() -> Self {
        Self(RandomState::new().hash_one(0))
    }
}

impl BuildHasher for ColorHasher {
    type Hasher = Self;

    fn build_hasher(&self) -> Self {
        *self
    }
}

impl Hasher for ColorHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u32(byte.into()));
    }

    fn write_u32(&mut self, key: u32) {
        let product = u128::from(self.0 ^ u64::from(key)) * 0x9E37_79B9_7F4A_7C15;
        self.0 = product as u64 ^ (product >> 64) as u64;
    }

    fn finish(&self) -> u64 {
        self.0
    }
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

    fn mean(&self) -> Color {
        self.sums.map(|sum| ((sum + self.count / 2) / self.count.max(1)) as u8)
    }
}

/// A bin with its mean colour.
struct Entry<'a> {
    bin: &'a Bin,
    color: Color,
    point: Point,
}

impl Histogram {
    /// Sets how hard it searches for a palette. Call it before counting: lower qualities also count more coarsely.
    #[must_use]
    pub fn with_quality(self, quality: Quality) -> Self {
        Self { quality, ..self }
    }

    /// The most bins that are kept apart, which bounds time and memory; and the most rounds of k-means.
    fn effort(&self) -> (usize, usize) {
        match self.quality {
            Quality::Fastest => (1 << 13, 1),
            Quality::Fast => (1 << 14, 5),
            Quality::Normal => (1 << 16, 10),
            Quality::Best => (1 << 17, 32),
        }
    }

    /// Counts `pixels`.
    pub fn add(&mut self, pixels: &[[u8; 4]]) {
        let (most_bins, _) = self.effort();
        for run in pixels.chunk_by(|a, b| a == b) {
            let count = run.len() as u64;
            self.insert(run[0], &Bin { count, sums: run[0].map(|value| u64::from(value) * count) });
            while self.bins.len() > most_bins {
                self.merged_bits += 1;
                std::mem::take(&mut self.bins)
                    .iter()
                    .for_each(|(key, bin)| self.insert(key.to_be_bytes(), bin));
            }
        }
    }

    #[inline]
    fn insert(&mut self, color: Color, bin: &Bin) {
        let mut key = color.map(|value| value >> self.merged_bits << self.merged_bits);
        // Clear and solid pixels never share a bin with translucent ones.
        key[3] = if matches!(color[3], 0 | 255) { color[3] } else { key[3].max(1) };
        self.bins.entry(u32::from_be_bytes(key)).or_default().add(bin);
    }

    /// The palette that suits the counted pixels. If they have few enough colours, it is exact.
    pub fn palette(&self, width: IndexWidth) -> Palette {
        let entries = self.bins.values().map(|bin| (bin, bin.mean()));
        let mut entries: Vec<_> =
            entries.map(|(bin, color)| Entry { bin, color, point: point(color) }).collect();
        if entries.len() <= width.colors() {
            let mut colors: Vec<_> = entries.iter().map(|entry| entry.color).collect();
            colors.sort_unstable();
            colors.resize(colors.len().max(1), [0; 4]);
            return Palette(colors.into());
        }
        // All sums from here on are exact, so the order of the entries does not matter.
        let mut colors = split(&mut entries, width.colors());
        let means: Vec<_> = entries.iter().map(|entry| entry.color).collect();
        for _ in 0..self.effort().1 {
            let (before, mut clusters) = (colors.clone(), vec![Bin::default(); colors.len()]);
            for (entry, index) in entries.iter().zip(nearest(&colors, &means)) {
                clusters[usize::from(index)].add(entry.bin);
            }
            for (color, cluster) in colors.iter_mut().zip(&clusters).filter(|(_, cluster)| cluster.count > 0)
            {
                let [red, green, blue, alpha] = cluster.mean();
                *color = [red, green, blue, if matches!(color[3], 0 | 255) { color[3] } else { alpha }];
            }
            if colors == before {
                break;
            }
        }
        Palette(colors.into())
    }
}

/// Splits the group with the largest error until there are `count`, and returns their colours.
fn split(entries: &mut [Entry<'_>], count: usize) -> Vec<Color> {
    // Clear, translucent and solid pixels start apart, so that masks keep their exact alpha.
    let (clear, rest) = partition(entries, |entry| entry.color[3] == 0);
    let (translucent, solid) = partition(rest, |entry| entry.color[3] < 255);
    let mut groups: Vec<_> =
        [clear, translucent, solid].into_iter().filter(|part| !part.is_empty()).map(Group::new).collect();
    while groups.len() < count {
        let splittable = groups.iter().enumerate().filter(|(_, group)| group.error > 0.0);
        let Some((worst, _)) = splittable.max_by(|a, b| a.1.error.total_cmp(&b.1.error)) else { break };
        let Group { entries, axis, middle, .. } = groups.swap_remove(worst);
        let (low, high) = partition(entries, |entry| entry.point[axis] <= middle);
        groups.extend([Group::new(low), Group::new(high)]);
    }
    let mean = |group: &Group<'_, '_>| {
        let mut total = Bin::default();
        group.entries.iter().for_each(|entry| total.add(entry.bin));
        total.mean()
    };
    groups.iter().map(mean).collect()
}

/// Moves the items that pass `test` to the front, and returns them and the rest.
fn partition<T>(items: &mut [T], test: impl Fn(&T) -> bool) -> (&mut [T], &mut [T]) {
    let mut passed = 0;
    for at in 0..items.len() {
        let passes = test(&items[at]);
        items.swap(passed, at);
        passed += usize::from(passes);
    }
    items.split_at_mut(passed)
}

/// Entries that share a colour, with the axis along which they spread most.
struct Group<'a, 'b> {
    entries: &'a mut [Entry<'b>],
    axis: usize,
    /// The mean along that axis, rounded down.
    middle: i16,
    /// The sum of the squares of the distances from that mean. If it is above zero, some entry lies beyond.
    error: f64,
}

impl<'a, 'b> Group<'a, 'b> {
    fn new(entries: &'a mut [Entry<'b>]) -> Self {
        let (mut count, mut sums, mut squares) = (0, [0; 4], [0; 4]);
        for Entry { bin, point, .. } in &*entries {
            count += bin.count as i64;
            for (axis, value) in point.map(i64::from).into_iter().enumerate() {
                sums[axis] += value * bin.count as i64;
                squares[axis] += value * value * bin.count as i64;
            }
        }
        let spread =
            |axis: usize| i128::from(squares[axis]) * i128::from(count) - i128::from(sums[axis]).pow(2);
        let axis = (0..4).max_by_key(|&axis| spread(axis)).unwrap_or(0);
        Self {
            entries,
            axis,
            middle: sums[axis].div_euclid(count) as i16,
            error: spread(axis) as f64 / count as f64,
        }
    }
}
