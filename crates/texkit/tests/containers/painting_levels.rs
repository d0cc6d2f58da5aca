//! What paint does to a pixel's other channels, and to the levels under it.

use texkit::*;

use crate::support::*;

const WHITE: [u8; 4] = [255; 4];
const PRIMARIES: [[u8; 4]; 3] = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255]];

fn flat(side: u32, color: [u8; 4]) -> Image {
    Image::from_fn(Size::new(side, side), |_, _| color).unwrap()
}

/// Levels of 16, 8 and 4 pixels a side, each of one colour.
fn levels(container: Container, format: &str, colors: [[u8; 4]; 3]) -> TextureFile<'static> {
    let surfaces = (0..3).map(|level| flat(16 >> level, colors[level]));
    let texture = Texture::new(Shape::new(Size::new(16, 16)).with_mips(3), surfaces).unwrap();
    build(container, texture, &fast().with_format_name(format)).unwrap()
}

fn corner_colors(file: &TextureFile<'_>, at: u32) -> [[u8; 4]; 3] {
    [0, 1, 2].map(|level| pixels(file, mip(level))[(at >> level, at >> level)])
}

#[test]
fn a_painted_colour_replaces_all_three_channels_of_the_levels_under_it() {
    for format in ["rgba8", "bc1", "bc7"] {
        for colors in [PRIMARIES, [PRIMARIES[0], WHITE, PRIMARIES[2]]] {
            let mut file = levels(Container::Dds, format, colors);
            file.replace(mip(0), flat(16, WHITE), &fast()).unwrap();
            assert_eq!(corner_colors(&file, 0), [WHITE; 3], "{format}");
        }
    }
}

#[test]
fn each_channel_of_data_is_painted_by_itself() {
    let mut file = levels(Container::Dds, "rgba8", PRIMARIES);
    let as_data = fast().with_usage(Usage::default().with_content(Content::Data));
    file.replace(mip(0), flat(16, WHITE), &as_data).unwrap();
    assert_eq!(corner_colors(&file, 0), [WHITE, [0, 255, 255, 255], [0, 255, 255, 255]]);
}

#[test]
fn a_mip_filter_makes_every_level_afresh_and_not_only_what_lies_under_the_paint() {
    let (before, mut picture) = (levels(Container::Dds, "rgba8", PRIMARIES), flat(16, PRIMARIES[0]));
    picture.paste(&flat(8, WHITE), 0, 0).unwrap();
    for (options, far_corner) in
        [(fast(), PRIMARIES), (fast().with_mip_filter(MipFilter::Nearest), [PRIMARIES[0]; 3])]
    {
        let mut file = before.clone();
        file.replace(mip(0), &picture, &options).unwrap();
        assert_eq!([corner_colors(&file, 0), corner_colors(&file, 15)], [[WHITE; 3], far_corner]);
        assert!(!file.replace(mip(0), &picture, &options).unwrap());
    }
}

#[test]
fn orange_over_bright_light_is_orange() {
    let bright = Image::from_fn(Size::new(2, 2), |_, _| [5.0, 5.0, 5.0, 1.0]).unwrap();
    let (mut file, mut picture) = (build(Container::Ktx2, &bright, &fast()).unwrap(), flat(2, WHITE));
    picture[(0, 0)] = [0xFF, 0x80, 0x00, 0xFF];
    file.replace(mip(0), picture, &fast()).unwrap();
    let light = file.surface(mip(0)).unwrap().decode::<f32>().unwrap();
    assert_eq!([light[(0, 0)], light[(1, 1)]], [[1.0, 128.0 / 255.0, 0.0, 1.0], [5.0, 5.0, 5.0, 1.0]]);
}

#[test]
fn texels_of_the_same_format_are_copied_with_their_own_levels() {
    let best = Options::new().with_format_name("bc3").with_quality(Quality::Best).with_mips(Mips::All);
    let donor = build(Container::Dds, art(32, 32), &best.with_mip_filter(MipFilter::Lanczos)).unwrap();
    let blocks =
        |file: &TextureFile<'_>, level| file.surface(mip(level)).unwrap().untiled().unwrap().bytes().to_vec();
    for container in [Container::Vtf, Container::Gxt, Container::Ktx2, Container::Stex] {
        let options = fast().with_format_name("bc3").with_mips(Mips::All);
        let mut file = build(container, flat(32, WHITE), &options).unwrap();
        file.replace_all(donor.surfaces().map(Result::unwrap), &fast()).unwrap();
        assert!((0..6).all(|level| blocks(&file, level) == blocks(&donor, level)), "{container}");
    }
}

#[test]
fn building_and_replacing_give_the_same_levels_in_every_plain_format() {
    let size = Size::new(16, 16);
    let dots = Image::from_fn(size, |x, y| if (x | y) % 2 == 1 { WHITE } else { [0, 0, 0, 64] }).unwrap();
    for container in Container::all() {
        let plain =
            writable(container).filter(|format| matches!(format.pixel_format(), PixelFormat::Packed(_)));
        for format in plain {
            let options = fast().with_format_name(format.to_string()).with_mips(Mips::Count(2));
            let Ok(built) = build(container, &dots, &options) else { continue };
            let mut replaced = build(container, flat(16, [90, 90, 90, 200]), &options).unwrap();
            replaced.replace(mip(0), &dots, &fast()).unwrap();
            let [built, replaced] = [&built, &replaced].map(|file| file.surface(mip(1)).unwrap());
            // Building makes levels at the picture's eight bits, of which a signed format keeps seven.
            let difference = Difference::between(&built, &replaced).unwrap().largest();
            let step = 255.0
                / f64::from(
                    1_u32
                        << format
                            .pixel_format()
                            .channel_bits()
                            .into_iter()
                            .filter(|&bits| bits > 0)
                            .min()
                            .unwrap()
                            .min(7),
                );
            assert!(difference <= step * 1.5, "{container} {format}: {difference}");
        }
    }
}

#[test]
fn nan_differs_from_zero_between_textures_but_not_from_its_own_picture() {
    let texture = |value: f32, format: &str| {
        let pixels = Image::from_fn(Size::new(1, 1), |_, _| [value, 0.0, 0.0, 1.0]).unwrap();
        build(Container::Ktx2, pixels, &fast().with_format_name(format)).unwrap()
    };
    let nan = texture(f32::NAN, "rgba32f");
    let differs_from = |other: Surface<'_>| {
        Difference::between(&nan.surface(mip(0)).unwrap(), &other).unwrap().different_pixels() > 0
    };
    assert!(
        ["rgba32f", "rgba8"].iter().all(|format| differs_from(texture(0.0, format).surface(mip(0)).unwrap()))
    );
    assert!(!differs_from(nan.surface(mip(0)).unwrap()) && !differs_from(pixels(&nan, mip(0)).into()));
}

#[test]
fn undoing_an_exposure_gives_the_light_that_the_paint_shows() {
    let bright = Surface::from(Image::from_fn(Size::new(2, 1), |_, _| [9.0, 9.0, 9.0, 1.0]).unwrap());
    let view = View::new().with_exposure(-2.0);
    let mut picture = view.show(bright.borrowed(), false).unwrap().decode_rgba8().unwrap();
    // In sRGB, 188 is half of white's light, and two stops are a factor of four.
    picture[(0, 0)] = [255, 188, 0, 255];
    let light = view.undo(&bright, &picture.into(), &fast()).unwrap().decode::<f32>().unwrap();
    assert_eq!(light[(0, 0)].map(|value| (value * 10.0).round()), [40.0, 20.0, 0.0, 10.0]);
    assert_eq!(light[(1, 0)], [9.0, 9.0, 9.0, 1.0]);
}

#[test]
fn a_mask_in_alpha_does_not_weight_normals_or_data() {
    // Neighbours lean opposite ways, and the mask hides every second one.
    let leaning = |x: u32, _| if x.is_multiple_of(2) { [218_u8, 128, 218, 255] } else { [37, 128, 218, 0] };
    let picture = Image::from_fn(Size::new(16, 16), leaning).unwrap();
    for (content, blue) in [(Content::NormalMap, 255), (Content::Data, 218)] {
        let options =
            fast().with_format(PixelFormat::RGBA8).with_usage(Usage::default().with_content(content));
        let built = build(Container::Vtf, &picture, &options).unwrap();
        let halving = options.clone().with_resize(Resize::To(Size::new(8, 8)));
        let resized = build(Container::Vtf, &picture, &halving).unwrap();
        let mut replaced = build(Container::Vtf, art(16, 16), &options).unwrap();
        replaced.replace(mip(0), &picture, &options).unwrap();
        for level in [pixels(&built, mip(1)), pixels(&resized, mip(0)), pixels(&replaced, mip(1))] {
            let found = level[(4, 4)];
            let is_near =
                found.iter().zip([128, 128, blue, 128]).all(|(found, wanted)| found.abs_diff(wanted) <= 1);
            assert!(is_near, "{content:?}: {found:?}");
        }
    }
}
