//! Rate-distortion optimisation, from the options down to the blocks of a file.

use texkit::*;

use crate::support::*;

fn bc1() -> Options {
    Options::new().with_format(PixelFormat::BC1).with_mips(Mips::None)
}

/// Opaque waves with some grain.
fn grainy(size: Size) -> Image {
    let mut rng = fastrand::Rng::with_seed(3);
    let wave = |at: u32| (at % 400).abs_diff(200) as u8;
    let pixels = (0..size.area() as u32).map(|at| {
        let [x, y] = [at % size.width(), at / size.width()];
        let grain = rng.u8(..24);
        [wave(x + y) + grain, wave(2 * x) + grain, wave(3 * y) + grain, 255]
    });
    Image::new(size, pixels.collect()).unwrap()
}

/// The squared error of `texture`, which shows `picture`, once it is built with `options`.
fn squared_error(picture: &Image, texture: Texture<'_>, options: &Options) -> f64 {
    let decoded = pixels(&build(Container::Dds, texture, options).unwrap(), mip(0));
    let pairs = decoded.pixels().as_flattened().iter().zip(picture.pixels().as_flattened());
    pairs.map(|(&found, &expected)| f64::from(found.abs_diff(expected)).powi(2)).sum()
}

fn blocks(file: &TextureFile<'_>) -> Vec<u8> {
    file.surface(mip(0)).unwrap().bytes().to_vec()
}

#[test]
fn a_picture_gives_up_the_decibels_and_a_normal_map_half_of_them() {
    let picture = grainy(Size::new(128, 128));
    let error = |usage: Usage, options: Options| {
        squared_error(&picture, Texture::from(picture.clone()).with_usage(usage), &options)
    };
    for (content, allowed) in [(Content::Color, 1.0), (Content::NormalMap, 0.5)] {
        let usage = Usage::default().with_content(content);
        let loss = 10.0 * (error(usage, bc1().with_rdo(1.0)) / error(usage, bc1())).log10();
        assert!(loss <= allowed && loss > 0.8 * allowed, "{content:?} lost {loss} dB");
    }
}

#[test]
fn an_edit_optimises_only_the_painted_blocks() {
    let size = Size::new(64, 64);
    let original = build(Container::Dds, grainy(size), &bc1()).unwrap();
    let mut painted = pixels(&original, mip(0));
    fill(&mut painted, Rect::new(16, 16, Size::new(32, 32)), |[red, green, blue, _]| {
        [green, !blue, red, 255]
    });
    let [plain, optimized] = [0.0, 2.0].map(|decibels| {
        let mut file = original.clone();
        file.replace(mip(0), painted.clone(), &Options::new().with_rdo(decibels)).unwrap();
        assert!(file.warnings().is_empty());
        blocks(&file)
    });
    assert!(optimized != plain);
    for (at, (new, old)) in optimized.chunks(8).zip(blocks(&original).chunks(8)).enumerate() {
        let is_painted = [at % 16, at / 16].iter().all(|place| (4..12).contains(place));
        assert_eq!(new != old, is_painted, "block {at}");
    }
}

#[test]
fn it_is_said_to_have_no_effect_on_other_formats_and_on_copied_blocks() {
    let is_ignored = |file: TextureFile<'_>| {
        file.warnings().iter().any(|warning| {
            warning.kind() == WarningKind::OptionIgnored && warning.to_string().contains("rate-distortion")
        })
    };
    let options = Options::new().with_rdo(0.5);
    let in_format = |format| build(Container::Dds, art(8, 8), &options.clone().with_format(format)).unwrap();
    assert!(!is_ignored(in_format(PixelFormat::BC7)));
    assert!(is_ignored(in_format(PixelFormat::Block(BlockCodec::Bc2, Swizzle::IDENTITY))));
    assert!(is_ignored(in_format(PixelFormat::RGBA8)));
    assert!(is_ignored(in_format(PixelFormat::BC7).convert(Container::Ktx2, &options).unwrap()));
}

#[test]
fn the_limit_holds_for_an_assumed_normal_map_and_for_a_height_that_ends_inside_a_block() {
    let normal_map = Assumptions { content: Some(Content::NormalMap), ..Assumptions::default() };
    for (height, assumptions, allowed) in [(128, normal_map, 0.5), (5, Assumptions::default(), 1.0)] {
        let picture = grainy(Size::new(1024, height));
        let [plain, optimized] = [0.0, 1.0].map(|decibels| {
            let options = bc1().with_assumptions(assumptions).with_rdo(decibels);
            squared_error(&picture, picture.clone().into(), &options)
        });
        let loss = 10.0 * (optimized / plain).log10();
        assert!(loss > 0.0 && loss <= allowed, "{height} rows lost {loss} dB");
    }
}
