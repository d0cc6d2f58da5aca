//! Palettes: indices, the nearest colour, and quantising with alpha.

mod support;

use support::*;
use tex_codecs::IndexWidth::{self, Eight, Four};
use tex_codecs::{Error, Histogram, Palette, Size};

const SIZE: Size = Size::new(96, 96);

fn palette_for(pixels: &[Pixel], width: IndexWidth) -> Palette {
    let mut histogram = Histogram::default();
    histogram.add(pixels);
    histogram.palette(width)
}

fn indices(palette: &Palette, width: IndexWidth, pixels: &[Pixel]) -> Vec<u8> {
    let mut bytes = vec![0; (pixels.len() * width.bits() as usize).div_ceil(8)];
    palette.encode(width, pixels, &mut bytes).unwrap();
    bytes
}

fn quantised(pixels: &[Pixel], width: IndexWidth) -> Vec<Pixel> {
    let palette = palette_for(pixels, width);
    assert!(palette.colors().len() <= width.colors());
    width
        .unpack(&indices(&palette, width, pixels))
        .map(|index| palette.colors()[usize::from(index)])
        .collect()
}

#[test]
fn the_first_index_is_the_low_nibble_and_missing_colours_are_clear() {
    let palette = Palette::new(&[[1; 4], [2; 4], [3; 4]]).unwrap();
    let mut pixels = [[9_u8; 4]; 3];
    palette.decode(Four, &[0x12, 0xF3], &mut pixels).unwrap();
    assert_eq!(pixels, [[3; 4], [2; 4], [0; 4]]);
    let mut wide = [[9_u16; 4]; 2];
    palette.decode(Eight, &[1, 255], &mut wide).unwrap();
    assert_eq!(wide, [[514; 4], [0; 4]]);
    assert_eq!(indices(&palette, Four, &[[3; 4], [2; 4], [2; 4]]), [0x12, 0x01]);
}

#[test]
fn opaque_pixels_get_the_first_of_the_nearest_reachable_colours() {
    let mut colours = pictures::noise(Size::new(128, 1)).repeat(2);
    colours.iter_mut().for_each(|colour| colour[3] = 255);
    let (palette, pixels) = (Palette::new(&colours).unwrap(), pictures::opaque_scene(Size::new(32, 32)));
    for width in [Four, Eight] {
        for (index, pixel) in width.unpack(&indices(&palette, width, &pixels)).zip(&pixels) {
            let nearest = (0..width.colors()).min_by_key(|&at| squared_error(&[colours[at]], &[*pixel], 3));
            assert_eq!(Some(usize::from(index)), nearest, "{pixel:?}");
        }
    }
}

#[test]
fn pictures_with_few_colours_stay_exact() {
    for width in [Four, Eight] {
        let mut pixels = pictures::noise(Size::new(width.colors() as u32, 1));
        pixels[..2].copy_from_slice(&[[200, 0, 0, 0], [201, 0, 0, 0]]);
        assert_eq!(quantised(&pixels.repeat(3), width), pixels.repeat(3));
    }
    assert_eq!(palette_for(&[], Four).colors(), [[0; 4]]);
}

#[test]
fn a_chosen_palette_beats_a_uniform_one() {
    let pixels = pictures::opaque_scene(SIZE);
    for (width, levels) in [(Four, [2, 4, 2, 256]), (Eight, [8, 8, 4, 256])] {
        let centre =
            |value: u8, levels: u32| (u32::from(value) * levels / 256 * 256 / levels + 128 / levels) as u8;
        let uniform: Vec<Pixel> =
            pixels.iter().map(|pixel| std::array::from_fn(|at| centre(pixel[at], levels[at]))).collect();
        assert!(psnr(&quantised(&pixels, width), &pixels, 3) > psnr(&uniform, &pixels, 3) + 4.0);
    }
}

#[test]
fn each_quality_gives_a_closer_palette() {
    let pixels = pictures::opaque_scene(Size::new(160, 160));
    let scores = ALL_QUALITIES.map(|quality| {
        let mut histogram = Histogram::default().with_quality(quality);
        histogram.add(&pixels);
        let palette = histogram.palette(Eight);
        let found: Vec<_> = indices(&palette, Eight, &pixels)
            .iter()
            .map(|&index| palette.colors()[usize::from(index)])
            .collect();
        psnr(&found, &pixels, 3)
    });
    assert!(scores.is_sorted() && scores[0] < scores[3], "{scores:?}");
}

#[test]
fn clear_and_solid_pixels_keep_their_alpha() {
    // The noise has more colours than a histogram keeps apart.
    for pixels in [pictures::scene(SIZE), pictures::noise(Size::new(300, 240))] {
        for width in [Four, Eight] {
            for (found, pixel) in quantised(&pixels, width).iter().zip(&pixels) {
                assert!(found[3] == pixel[3] || !matches!(pixel[3], 0 | 255), "{pixel:?} became {found:?}");
            }
        }
    }
}

#[test]
fn colour_under_zero_alpha_survives() {
    let pixels: Vec<Pixel> = pictures::scene(SIZE).iter().map(|&[r, g, b, _]| [r, g, b, 0]).collect();
    assert!(psnr(&quantised(&pixels, Eight), &pixels, 3) > 30.0);
}

#[test]
fn the_order_of_counting_does_not_matter() {
    let mut pixels = pictures::scene(SIZE);
    let forwards = palette_for(&pixels, Eight);
    pixels.reverse();
    assert_eq!(palette_for(&pixels, Eight), forwards);
}

#[test]
fn wrong_lengths_are_errors() {
    assert!(Palette::new(&[]).is_err() && Palette::new(&[[0; 4]; 257]).is_err());
    let palette = Palette::new(&[[0; 4]]).unwrap();
    for (width, length) in [(Four, 1), (Four, 3), (Eight, 2), (Eight, 4)] {
        let (mut bytes, mut pixels) = (vec![0; length], [[0_u8; 4]; 3]);
        assert!(matches!(palette.decode(width, &bytes, &mut pixels), Err(Error::Length { .. })));
        assert!(matches!(palette.encode(width, &pixels, &mut bytes), Err(Error::Length { .. })));
    }
}
