//! Generated tiles, for the kinds of picture on which encoders differ most.

use font8x8::legacy::BASIC_LEGACY;

use crate::pictures::{Generator, Picture, Pixel, TILE};

/// The sets that every encoding target is also measured on.
pub const SETS: [(&str, Generator); 4] =
    [(GRADIENTS, gradient), (TEXT, text), (OUTLINED, outlined_text), ("normals", normal_map)];
pub const GRADIENTS: &str = "gradients";
pub const TEXT: &str = "text";
pub const OUTLINED: &str = "outlined";

/// Each pixel of text averages this many samples across and down.
const SAMPLES: usize = 4;

/// Slow colour, finer brightness and sharp edges, at several scales. One tile in four has alpha.
pub fn scene(number: usize) -> Picture {
    Picture::from_fn(TILE, TILE, |x, y| {
        let clouds = |layer: usize, cell: usize| clouds(32 * number + layer, cell, x, y);
        let area = clouds(0, 20 + 3 * number) / 86;
        let brightness = 2 * clouds(1, 4 + number) + clouds(2, 1) / (2 + number);
        let [red, green, blue] =
            [3, 4, 5].map(|layer| (6 * clouds(layer + 3 * area, 47) + brightness) * 2 / 17);
        let alpha = if number % 4 == 3 { (3 * clouds(20, 29)).saturating_sub(200).min(255) } else { 255 };
        [red, green, blue, alpha].map(|channel| channel as u8)
    })
}

/// In turn a grey ramp, a sky, a glow and a blend of four corners.
fn gradient(number: usize) -> Picture {
    let mut random = fastrand::Rng::with_seed(number as u64);
    let [a, b, c, d] = [(); 4].map(|()| [(); 3].map(|()| 255.0 * random.f32()));
    let slant = random.f32();
    Picture::from_fn(TILE, TILE, |x, y| {
        let (x, y) = (x as f32 / TILE as f32, y as f32 / TILE as f32);
        opaque(match number % 4 {
            0 => mix([0.0; 3], [255.0; 3], x * slant + y * (1.0 - slant)),
            1 => mix([40.0, 90.0, 200.0], mix(a, [255.0; 3], 0.7), y * y),
            2 => mix(a, b, ((x - 0.5).powi(2) + (y - slant).powi(2)).sqrt().min(1.0)),
            _ => mix(mix(a, b, x), mix(c, d, x), y),
        })
    })
}

/// Lines of smoothed letters in a few colours, dark on light or light on dark.
fn text(number: usize) -> Picture {
    // A dot of the font is from 1.25 to 2 pixels wide.
    let page = Page { number, dot: SAMPLES + 1 + number % 4 };
    let (ink, paper) = if number % 3 == 2 { (145.0, 0.0) } else { (0.0, 145.0) };
    Picture::from_fn(TILE, TILE, |x, y| {
        opaque(mix(page.paper(y, paper), page.ink(y, ink), coverage(x, y, |x, y| page.is_inked(x, y))))
    })
}

/// Larger letters in light colours with a dark outline, as in subtitles and menus. Their edges blend three colours.
fn outlined_text(number: usize) -> Picture {
    let page = Page { number, dot: 2 * SAMPLES + 1 + 2 * (number % 4) };
    let reach = SAMPLES + 1 + number % 3;
    let is_outlined = |x: usize, y: usize| {
        let around = |at: usize| [at.saturating_sub(reach), at, at + reach];
        around(x).into_iter().any(|x| around(y).into_iter().any(|y| page.is_inked(x, y)))
    };
    let outline = page.color(1 << 17, 0.0).map(|value| value / 2.0);
    Picture::from_fn(TILE, TILE, |x, y| {
        let behind = mix(page.paper(y, 70.0), outline, coverage(x, y, is_outlined));
        opaque(mix(behind, page.ink(y, 145.0), coverage(x, y, |x, y| page.is_inked(x, y))))
    })
}

/// Random letters on the tile of this `number`. A dot of the font is `dot` samples wide.
struct Page {
    number: usize,
    dot: usize,
}

impl Page {
    fn random(&self, key: usize) -> fastrand::Rng {
        fastrand::Rng::with_seed((self.number << 20 | key) as u64)
    }

    /// A colour with no channel below `least`.
    fn color(&self, key: usize, least: f32) -> [f32; 3] {
        let mut random = self.random(key);
        [(); 3].map(|()| least + 110.0 * random.f32())
    }

    fn paper(&self, y: usize, least: f32) -> [f32; 3] {
        self.color(1 << 18 | (y / 100), least)
    }

    fn ink(&self, y: usize, least: f32) -> [f32; 3] {
        let line = SAMPLES * y / self.dot / 11;
        self.color(1 << 19 | (line / 2), least)
    }

    /// Whether the sample at this position lies in a letter.
    fn is_inked(&self, x: usize, y: usize) -> bool {
        let [x, y] = [x / self.dot, y / self.dot];
        let letter = self.random(y / 11 * 256 + x / 8).u8(b'a'..b'z' + 6);
        letter <= b'z' && y % 11 < 8 && BASIC_LEGACY[usize::from(letter)][y % 11] >> (x % 8) & 1 == 1
    }
}

/// The share of a pixel's samples that lie in a shape.
fn coverage(x: usize, y: usize, is_inside: impl Fn(usize, usize) -> bool) -> f32 {
    let inside =
        (0..SAMPLES * SAMPLES).filter(|at| is_inside(SAMPLES * x + at % SAMPLES, SAMPLES * y + at / SAMPLES));
    inside.count() as f32 / (SAMPLES * SAMPLES) as f32
}

/// The tangent-space normals of bevelled bricks with a rough face.
fn normal_map(number: usize) -> Picture {
    let (brick, roughness) = (23 + 9 * number, 0.004 * (1 + number % 4) as f32);
    let height = |x: usize, y: usize| {
        let from_joint = |at: usize, length: usize| (at % length).min(length - at % length);
        let inset = from_joint(x + y / brick * brick, 2 * brick).min(from_joint(y, brick)).min(5) as f32;
        let bumps = 6 * clouds(900 + number, 19, x, y) + clouds(950 + number, 3, x, y);
        inset * (1.0 - inset / 10.0) + roughness * bumps as f32 / 2.0
    };
    Picture::from_fn(TILE, TILE, |x, y| {
        let normal = [height(x, y + 1) - height(x + 2, y + 1), height(x + 1, y) - height(x + 1, y + 2), 2.0];
        let length = normal.iter().map(|part| part * part).sum::<f32>().sqrt();
        opaque(normal.map(|part| 127.5 + 127.5 * part / length))
    })
}

fn mix(from: [f32; 3], to: [f32; 3], share: f32) -> [f32; 3] {
    std::array::from_fn(|channel| from[channel] + (to[channel] - from[channel]) * share)
}

fn opaque(color: [f32; 3]) -> Pixel {
    let [red, green, blue] = color.map(|value| value.round() as u8);
    [red, green, blue, 255]
}

/// Random values from 0 to 255 at every `cell` pixels, blended in between.
pub fn clouds(seed: usize, cell: usize, x: usize, y: usize) -> usize {
    let corner = |right: usize, down: usize| {
        let position = (x / cell + right) << 10 | (y / cell + down);
        usize::from(fastrand::Rng::with_seed((seed << 20 | position) as u64).u8(..))
    };
    let across = |down| corner(0, down) * (cell - x % cell) + corner(1, down) * (x % cell);
    (across(0) * (cell - y % cell) + across(1) * (y % cell)) / (cell * cell)
}
