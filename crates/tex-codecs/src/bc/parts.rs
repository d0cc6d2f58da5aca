//! The colour part and the ramp, as rate-distortion optimisation reads and rewrites them.

use std::array::from_fn;
use std::ops::Range;

use crate::BlockCodec;
use crate::rdo::{Grid, LeastSquares, Part, PartFormat, PartPixels, Segment};

/// The format of each of the codec's parts.
pub(crate) fn part_formats(codec: BlockCodec) -> &'static [&'static dyn PartFormat] {
    const UNSIGNED: Ramp = Ramp { bias: 0, channel: 0 };
    const SIGNED: Ramp = Ramp { bias: 0x80, channel: 0 };
    match codec {
        BlockCodec::Bc1 => &[&Color { has_one_bit_alpha: true }],
        BlockCodec::Bc3 => &[&Ramp { channel: 3, ..UNSIGNED }, &Color { has_one_bit_alpha: false }],
        BlockCodec::Bc4 => &[&UNSIGNED],
        BlockCodec::Bc4Signed => &[&SIGNED],
        BlockCodec::Bc5 => &[&UNSIGNED, &Ramp { channel: 1, ..UNSIGNED }],
        BlockCodec::Bc5Signed => &[&SIGNED, &Ramp { channel: 1, ..SIGNED }],
        _ => &[],
    }
}

struct Color {
    has_one_bit_alpha: bool,
}

/// The lowest bit and the greatest code of red, green and blue in an endpoint.
const COLOR_FIELDS: [(u32, u16); 3] = [(11, 31), (5, 63), (0, 31)];

impl Color {
    fn endpoints(part: Part) -> [u16; 2] {
        [part as u16, (part >> 16) as u16]
    }

    fn has_four_colors(&self, part: Part) -> bool {
        let [first, second] = Self::endpoints(part);
        first > second || !self.has_one_bit_alpha
    }
}

impl PartFormat for Color {
    fn channels(&self) -> Range<usize> {
        0..3
    }

    fn has_one_bit_alpha(&self) -> bool {
        self.has_one_bit_alpha
    }

    fn endpoint_bytes(&self, _: Part) -> usize {
        4
    }

    fn segment(&self, part: Part) -> Option<Segment> {
        let ends = Self::endpoints(part).map(|endpoint| {
            let [red, green, blue] = COLOR_FIELDS
                .map(|(shift, last)| f32::from(endpoint >> shift & last) * (255.0 / f32::from(last)));
            [red, green, blue, 0.0]
        });
        Some(Segment { ends, steps: if self.has_four_colors(part) { 3 } else { 2 }, lone: None })
    }

    fn with_indices_for(&self, part: Part, segment: &Segment, source: &PartPixels) -> Part {
        const TRANSPARENT: u32 = 3;
        let index_of_step = if segment.steps == 3 { [0, 2, 3, 1] } else { [0, 2, 1, 1] };
        let mut indices = 0;
        for (pixel, step) in segment.nearest_steps(source).into_iter().enumerate() {
            let is_hidden = segment.steps == 2 && source.values[3][pixel] == 0.0;
            indices |=
                if is_hidden { TRANSPARENT } else { index_of_step[usize::from(step & 3)] } << (2 * pixel);
        }
        Part::from(part as u32) | Part::from(indices) << 32
    }

    fn weights(&self, part: Part) -> Option<[f32; 16]> {
        const WEIGHTS: [f32; 4] = [0.0, 1.0, 1.0 / 3.0, 2.0 / 3.0];
        let indices = (part >> 32) as u32;
        self.has_four_colors(part).then(|| from_fn(|pixel| WEIGHTS[(indices >> (2 * pixel) & 3) as usize]))
    }

    fn with_endpoints(&self, part: Part, fit: &LeastSquares) -> Option<Part> {
        let mut endpoints = [0; 2];
        for (channel, (shift, last)) in COLOR_FIELDS.into_iter().enumerate() {
            let grid = Grid { origin: 0.0, step: 255.0 / f32::from(last), last: last.into() };
            let (codes, _) = fit.round(channel, [grid; 2]);
            endpoints = from_fn(|end| endpoints[end] | codes[end] << shift);
        }
        // Some decoders heed the order in BC3 too, so it is kept there as well.
        let [first, second] = endpoints;
        (first > second).then(|| part >> 32 << 32 | Part::from(first | second << 16))
    }
}

struct Ramp {
    /// Flipping these bits of a stored endpoint gives its value from 0 to 255.
    bias: u8,
    channel: usize,
}

impl Ramp {
    fn endpoints(&self, part: Part) -> [u8; 2] {
        [part as u8 ^ self.bias, (part >> 8) as u8 ^ self.bias]
    }

    /// A signed ramp has no value below -127.
    fn least_value(&self) -> u8 {
        u8::from(self.bias != 0)
    }
}

impl PartFormat for Ramp {
    fn channels(&self) -> Range<usize> {
        self.channel..self.channel + 1
    }

    fn endpoint_bytes(&self, _: Part) -> usize {
        2
    }

    fn segment(&self, part: Part) -> Option<Segment> {
        let [first, second] = self.endpoints(part);
        let mut ends = [[0.0; 4]; 2];
        ends[0][self.channel] = first.into();
        ends[1][self.channel] = second.into();
        Some(Segment { ends, steps: if first > second { 7 } else { 5 }, lone: None })
    }

    fn with_indices_for(&self, part: Part, segment: &Segment, source: &PartPixels) -> Part {
        let [first, second] = segment.ends.map(|end| end[self.channel]);
        let mut indices = 0;
        for (pixel, step) in segment.nearest_steps(source).into_iter().enumerate() {
            let value = source.values[self.channel][pixel];
            // A ramp of six values also has the least value and the greatest.
            let index: u64 = match step {
                _ if segment.steps == 5 && 2.0 * value < first => 6,
                _ if segment.steps == 5 && 2.0 * value > second + 255.0 => 7,
                0 => 0,
                _ if step == segment.steps => 1,
                _ => u64::from(step) + 1,
            };
            indices |= index << (3 * pixel);
        }
        Part::from(part as u16) | Part::from(indices) << 16
    }

    fn weights(&self, part: Part) -> Option<[f32; 16]> {
        const SEVENTHS: [f32; 8] = [0.0, 7.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
        let [first, second] = self.endpoints(part);
        let indices = (part >> 16) as u64;
        (first > second).then(|| from_fn(|pixel| SEVENTHS[(indices >> (3 * pixel) & 7) as usize] / 7.0))
    }

    fn with_endpoints(&self, part: Part, fit: &LeastSquares) -> Option<Part> {
        let least = self.least_value();
        let grid = Grid { origin: least.into(), step: 1.0, last: (255 - least).into() };
        let (codes, _) = fit.round(self.channel, [grid; 2]);
        let stored = codes.map(|code| (code as u8 + least) ^ self.bias);
        (codes[0] > codes[1]).then(|| part >> 16 << 16 | Part::from(u16::from_le_bytes(stored)))
    }
}
