//! The distinct partition patterns of a footprint.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u8x16};

use crate::Size;
use crate::astc::partition::Pattern;
use crate::block::screening::Patterns;

/// The patterns in which no partition is empty. Short borders are the likeliest, and come first.
pub(super) struct SeededPatterns {
    pub seeds: Vec<u16>,
    pub patterns: Patterns,
}

impl SeededPatterns {
    pub fn new(footprint: Size, partitions: usize) -> Self {
        let mut found = Vec::new();
        for seed in 0..1024_u16 {
            let labels =
                labels_of(Pattern::new(seed.into(), partitions, footprint.area() as usize), footprint);
            let firsts: Vec<_> = (0..partitions as u8)
                .filter_map(|label| labels.iter().position(|own| *own == label))
                .collect();
            if firsts.len() == partitions {
                // Patterns that differ only in the numbers of their partitions get the same key.
                let key: Vec<_> = labels.iter().map(|&label| firsts[usize::from(label)] as u8).collect();
                found.push((border_length(&labels, footprint.columns()), key, seed, labels));
            }
        }
        found.sort_unstable();
        found.dedup_by(|later, earlier| later.1 == earlier.1);
        let (seeds, labels): (Vec<_>, Vec<_>) =
            found.iter().map(|(_, _, seed, labels)| (*seed, &labels[..])).unzip();
        Self { seeds, patterns: Patterns::new(partitions, &labels) }
    }
}

/// The partition of each texel.
fn labels_of(pattern: Pattern, footprint: Size) -> Vec<u8> {
    let mut labels = Vec::new();
    dispatch!(Level::baseline(), simd => for y in 0..footprint.height() as u8 {
        let row = pattern.partitions_at(u8x16::from_fn(simd, |x| x as u8), u8x16::splat(simd, y));
        labels.extend_from_slice(&row.as_slice()[..footprint.columns()]);
    });
    labels
}

/// How many neighbours lie in different partitions.
fn border_length(labels: &[u8], width: usize) -> usize {
    let changes =
        |labels: &[u8], step: usize| labels.iter().zip(&labels[step..]).filter(|(a, b)| a != b).count();
    changes(labels, width) + labels.chunks(width).map(|row| changes(row, 1)).sum::<usize>()
}
