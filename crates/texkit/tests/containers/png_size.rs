//! The size of PNGs of flat art, against what the `png` crate makes of them with zlib's default level.

use font8x8::legacy::BASIC_LEGACY;
use texkit::picture::{Kind, Writer};
use texkit::*;

type Pixel = [u8; 4];

#[track_caller]
fn check(width: u32, height: u32, color: png::ColorType, pixel: impl Fn(u32, u32) -> Pixel) {
    let image = Image::from_fn(Size::new(width, height), pixel).unwrap();
    let samples: Vec<u8> =
        image.pixels().iter().flat_map(|pixel| &pixel[..color.samples()]).copied().collect();
    let mut theirs = Vec::new();
    let mut encoder = png::Encoder::new(&mut theirs, width, height);
    encoder.set_color(color);
    encoder.set_deflate_compression(png::DeflateCompression::Level(6));
    encoder.set_filter(png::Filter::Adaptive);
    encoder.write_header().and_then(|mut writer| writer.write_image_data(&samples)).unwrap();

    let surface = match color {
        png::ColorType::Grayscale => Surface::new(image.size(), PixelFormat::L8, &samples[..]).unwrap(),
        _ => image.into(),
    };
    let mut ours = Vec::new();
    Writer::new(Kind::Png).write(&surface, &mut ours).unwrap();
    assert!(image::load_from_memory(&ours).unwrap().as_bytes() == samples);
    assert!(100 * ours.len() <= 115 * theirs.len(), "{} bytes against {}", ours.len(), theirs.len());
}

fn random(x: u32, y: u32) -> u8 {
    fastrand::Rng::with_seed(u64::from(x) << 32 | u64::from(y)).u8(..)
}

/// How much of a pixel `is_inside` a shape that is drawn at four times the size.
fn coverage(x: u32, y: u32, is_inside: impl Fn(u32, u32) -> bool) -> u8 {
    (255 * (0..16).filter(|at| is_inside(4 * x + at % 4, 4 * y + at / 4)).count() / 16) as u8
}

fn is_inked(x: u32, y: u32) -> bool {
    let letter = b'a' + random(x / 8, y / 12) % 32;
    letter <= b'z' && y % 12 < 8 && BASIC_LEGACY[usize::from(letter)][y as usize % 12] >> (x % 8) & 1 == 1
}

#[test]
fn text() {
    let smoothed = |x, y| 255 - coverage(x, y, |x, y| is_inked(x / 6, y / 6));
    check(384, 256, png::ColorType::Grayscale, |x, y| [smoothed(x, y); 4]);
    check(384, 256, png::ColorType::Rgba, |x, y| [200, 0, 0, smoothed(x, y)]);
    check(
        512,
        256,
        png::ColorType::Rgb,
        |x, y| if is_inked(x, y) { [255, 255, 0, 255] } else { [0, 0, 128, 255] },
    );
}

#[test]
fn pixel_art() {
    let color = |x, y| {
        let index = u32::from(random(x, y) % 16);
        [random(index, 100), random(index, 101), random(index, 102), 255]
    };
    check(256, 512, png::ColorType::Rgb, |x, y| color(x % 32, y % 32));
    check(512, 256, png::ColorType::Rgb, |x, y| color(x / 8, y / 8));
}

#[test]
fn icons() {
    for side in [48, 384] {
        let disc = |x, y, radius: u32| {
            coverage(x, y, |x, y| x.abs_diff(2 * side).pow(2) + y.abs_diff(2 * side).pow(2) < radius.pow(2))
        };
        check(side, side, png::ColorType::Rgba, |x, y| {
            [disc(x, y, side * 3 / 2), disc(x, y, side) / 2, 40, disc(x, y, side * 7 / 4)]
        });
    }
}

#[test]
fn gradients() {
    let gradient = |width: u32, height: u32, color: fn(f32, f32) -> [f32; 3]| {
        check(width, height, png::ColorType::Rgb, |x, y| {
            let shares = color(x as f32 / (width - 1) as f32, y as f32 / (height - 1) as f32);
            let [red, green, blue] = shares.map(|share| (255.0 * share).round() as u8);
            [red, green, blue, 255]
        });
    };
    gradient(1024, 512, |x, _| [x, x / 2.0, 1.0 - x]);
    // This one has two stripes.
    gradient(1024, 1024, |x, y| [x.midpoint(y), x, y]);
    gradient(512, 512, |x, y| {
        let radius = 2.0 * ((x - 0.5) * (x - 0.5) + (y - 0.5) * (y - 0.5)).sqrt();
        [1.0 - radius, radius / 2.0, 0.3 + radius / 5.0]
    });
}
