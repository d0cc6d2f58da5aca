//! PVRTC's rules, applied to one pixel at a time. No other Rust crate decodes PVRTC II.

use tex_codecs::BlockCodec::{self, *};
use tex_codecs::Size;

use super::{Pixel, pictures};

const WEIGHTS: [i32; 4] = [0, 3, 5, 8];
/// For each place in a hard region, the corner word that each code takes its colour from.
const LOCAL_PALETTES: [[&str; 4]; 4] = [
    ["PPPP", "PPQQ", "PPQQ", "PPQQ"],
    ["PPRR", "PPQR", "PPQQ", "SPQQ"],
    ["PPRR", "PPRR", "PSRQ", "SSQQ"],
    ["PPRR", "PSRR", "SSRR", "SSRQ"],
];

pub fn decode(codec: BlockCodec, words: &[u8], size: Size) -> Vec<Pixel> {
    let rules = Rules {
        words,
        grid: size.in_cells_of(codec.block_size()),
        width: codec.block_size().width() as i32,
        second_version: matches!(codec, PvrtcIi2Bpp | PvrtcIi4Bpp),
    };
    pictures::from_fn(size, |x, y| rules.pixel(x as i32, y as i32).map(|value| value as u8))
}

struct Rules<'a> {
    words: &'a [u8],
    grid: Size,
    /// Pixels across a word.
    width: i32,
    second_version: bool,
}

impl Rules<'_> {
    /// The modulation and colour halves of the word that holds a pixel.
    fn word(&self, x: i32, y: i32) -> [u32; 2] {
        let column = x.div_euclid(self.width).rem_euclid(self.grid.width() as i32);
        let row = y.div_euclid(4).rem_euclid(self.grid.height() as i32);
        let word = &self.words[8 * (row * self.grid.width() as i32 + column) as usize..];
        [0, 1].map(|half| u32::from_le_bytes(word.as_chunks().0[half]))
    }

    /// Colour A (0) or B (1), with five bits a channel and four of alpha.
    fn colour(&self, colours: u32, end: usize) -> [i32; 4] {
        let half = (colours >> (16 * end)) as i32;
        let opaque = if self.second_version { colours >> 31 == 1 } else { half & 0x8000 != 0 };
        let field = |shift: i32, bits: i32| {
            let value = half >> shift & ((1 << bits) - 1);
            (value << bits | value) >> (2 * bits - 5)
        };
        let blue = |bits| if end == 0 { field(1, bits - 1) } else { field(0, bits) };
        if opaque {
            return [field(10, 5), field(5, 5), blue(5), 15];
        }
        [field(8, 4), field(4, 4), blue(4), (half >> 12 & 7) * 2 + i32::from(self.second_version && end == 1)]
    }

    /// The weight of a 2 bpp pixel.
    fn two_bpp_weight(&self, x: i32, y: i32) -> i32 {
        let ([mut codes, colours], across, down) = (self.word(x, y), x & 7, y & 3);
        if colours & 1 == 0 {
            return 8 * (codes >> (8 * down + across) & 1) as i32;
        }
        if (x + y) & 1 == 0 {
            if codes & 1 == 1 {
                codes = codes & !(1 << 20) | codes >> 1 & 1 << 20;
            }
            codes = codes & !1 | codes >> 1 & 1;
            return WEIGHTS[(codes >> (2 * (4 * down + across / 2))) as usize & 3];
        }
        let sideways = self.two_bpp_weight(x - 1, y) + self.two_bpp_weight(x + 1, y);
        let upright = self.two_bpp_weight(x, y - 1) + self.two_bpp_weight(x, y + 1);
        match (codes & 1, codes >> 20 & 1) {
            (0, _) => (sideways + upright + 2) / 4,
            (_, 0) => (sideways + 1) / 2,
            _ => (upright + 1) / 2,
        }
    }

    fn pixel(&self, x: i32, y: i32) -> [i32; 4] {
        let (width, [codes, own]) = (self.width, self.word(x, y));
        let (u, v) = ((x + width / 2) % width, (y + 2) % 4);
        let corners = [0, 1, 2, 3].map(|at| self.word(x - width / 2 + at % 2 * width, y - 2 + at / 2 * 4)[1]);
        let hard = self.second_version && corners[0] & 0x8000 != 0;
        let enlarge = |words: [u32; 4], end| {
            let shares = [(width - u) * (4 - v), u * (4 - v), (width - u) * v, u * v];
            [0, 1, 2, 3].map(|channel| {
                let sum: i32 = (0..4).map(|at| shares[at] * self.colour(words[at], end)[channel]).sum();
                let sum = sum / (width / 4);
                if channel == 3 { sum + (sum >> 4) } else { (sum >> 1) + (sum >> 6) }
            })
        };
        let blend = |words, weight: i32| {
            let (a, b) = (enlarge(words, 0), enlarge(words, 1));
            [0, 1, 2, 3].map(|channel| (a[channel] * (8 - weight) + b[channel] * weight) / 8)
        };
        let words = if hard { [own; 4] } else { corners };
        if width == 8 {
            return blend(words, self.two_bpp_weight(x, y));
        }
        let code = (codes >> (2 * (y % 4 * 4 + x % 4))) as usize & 3;
        if own & 1 == 0 || hard && (u, v) == (0, 0) {
            return blend(words, WEIGHTS[code]);
        }
        if hard {
            let corner = LOCAL_PALETTES[v as usize][u as usize].as_bytes()[code] - b'P';
            return enlarge([corners[usize::from(corner)]; 4], code % 2);
        }
        match (code, blend(words, [0, 4, 4, 8][code])) {
            (2, _) if self.second_version => [0; 4],
            (2, [red, green, blue, _]) => [red, green, blue, 0],
            (_, pixel) => pixel,
        }
    }
}
