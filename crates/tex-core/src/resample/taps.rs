//! Which source pixels make each new pixel along one axis, and with what weights.

use std::f64::consts::PI;
use std::ops::Range;

/// How the pixels of a larger picture are blended into a smaller one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MipFilter {
    /// The mean of the area that a pixel covers. It never mixes the cells of an aligned atlas.
    #[default]
    Box,
    /// One pixel, unblended, as for pixel art.
    Nearest,
    /// A tent, which is softer than the box.
    Triangle,
    /// The Mitchell-Netravali cubic: sharp, with little ringing.
    Mitchell,
    /// A sinc with three lobes: the sharpest, with some ringing.
    Lanczos,
}

impl MipFilter {
    /// How far the filter reaches, in pixels of the smaller picture.
    fn radius(self) -> f64 {
        match self {
            Self::Box | Self::Nearest => 0.5,
            Self::Triangle => 1.0,
            Self::Mitchell => 2.0,
            Self::Lanczos => 3.0,
        }
    }

    /// `libm` gives the same sine on every platform, which the standard library does not promise.
    fn curve(self, distance: f64) -> f64 {
        let (x, sinc) = (distance.abs(), |x: f64| if x == 0.0 { 1.0 } else { libm::sin(PI * x) / (PI * x) });
        match self {
            _ if x >= self.radius() => 0.0,
            Self::Box | Self::Nearest => 1.0,
            Self::Triangle => 1.0 - x,
            Self::Mitchell if x < 1.0 => ((21.0 * x - 36.0) * x * x + 16.0) / 18.0,
            Self::Mitchell => (((-7.0 * x + 36.0) * x - 60.0) * x + 32.0) / 18.0,
            Self::Lanczos => sinc(x) * sinc(x / 3.0),
        }
    }

    pub(super) fn has_negative_lobes(self) -> bool {
        matches!(self, Self::Mitchell | Self::Lanczos)
    }
}

/// The weights of one axis. Those of each new pixel add up to 1.
#[derive(Clone)]
pub(crate) struct Taps {
    /// For each new pixel, its first source pixel and where its weights lie.
    spans: Vec<(u32, Range<usize>)>,
    weights: Vec<f32>,
}

impl Taps {
    /// The filter is cut at the picture's edges.
    pub fn new(filter: MipFilter, from: u32, to: u32) -> Self {
        let filter = if from == to { MipFilter::Nearest } else { filter };
        let scale = f64::from(from) / f64::from(to);
        let stretch = if filter == MipFilter::Box { scale } else { scale.max(1.0) };
        let (mut spans, mut weights, mut raw) = (Vec::new(), Vec::new(), Vec::new());
        for at in 0..to {
            let centre = (f64::from(at) + 0.5) * scale;
            let (left, right) = (centre - filter.radius() * stretch, centre + filter.radius() * stretch);
            let sources = match filter {
                MipFilter::Nearest => (centre as u32).min(from - 1)..(centre as u32).min(from - 1) + 1,
                _ => ((left + 1e-9) as u32).min(from - 1)..((right - 1e-9).ceil() as u32).min(from),
            };
            raw.clear();
            raw.extend(sources.clone().map(f64::from).map(|x| match filter {
                MipFilter::Nearest => 1.0,
                MipFilter::Box => right.min(x + 1.0) - left.max(x),
                _ => filter.curve((x + 0.5 - centre) / stretch),
            }));
            let sum: f64 = raw.iter().sum();
            spans.push((sources.start, weights.len()..weights.len() + raw.len()));
            weights.extend(raw.iter().map(|weight| (weight / sum) as f32));
        }
        Self { spans, weights }
    }

    /// The same reach with every weight positive.
    pub fn without_signs(&self) -> Self {
        let mut taps = self.clone();
        for (_, span) in &self.spans {
            let sum: f32 = self.weights[span.clone()].iter().map(|weight| weight.abs()).sum();
            taps.weights[span.clone()].iter_mut().for_each(|weight| *weight = weight.abs() / sum);
        }
        taps
    }

    /// Whether new pixel n is the mean of source pixels 2n and 2n + 1.
    pub fn halves(&self) -> bool {
        (0..self.spans.len())
            .all(|at| self.sources(at).start as usize == 2 * at && self.weights(at) == [0.5; 2])
    }

    pub fn sources(&self, at: usize) -> Range<u32> {
        let (first, weights) = &self.spans[at];
        *first..first + weights.len() as u32
    }

    pub fn weights(&self, at: usize) -> &[f32] {
        &self.weights[self.spans[at].1.clone()]
    }
}
