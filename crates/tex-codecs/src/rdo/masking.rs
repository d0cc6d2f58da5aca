//! How well a part's pixels hide error. It shows most where they vary least.

use super::source::PartPixels;

/// Pixels whose standard deviation is below this count as flat.
const FLAT: f32 = 3.0;
/// Pixels with this standard deviation get a full share of the error.
const BUSY: f32 = 24.0;

#[derive(Clone, Copy)]
pub(super) struct Masking {
    /// The part's share of lambda, up to 1.
    pub weight: f32,
    /// The sum of the pixels' squared distances from their mean, and at least that of a flat part.
    pub spread: f32,
}

impl Masking {
    pub fn of(source: &PartPixels) -> Self {
        // Alpha is mostly constant, and would make a colourful block seem smoother.
        let values = (16 * source.channels.len().min(3)) as f32;
        let variance = (source.spread() / values).max(FLAT * FLAT);
        Self { weight: (variance.sqrt() / BUSY).min(1.0), spread: variance * values }
    }
}
