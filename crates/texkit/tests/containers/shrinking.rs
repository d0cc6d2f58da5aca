//! Shrinking keeps what the game draws.

use texkit::*;

use crate::support::*;

fn opaque_art(side: u32) -> Image {
    let mut picture = art(side, side);
    picture.pixels_mut().iter_mut().for_each(|pixel| pixel[3] = u8::MAX);
    picture
}

fn vtf_in(format: &str, picture: &Image) -> TextureFile<'static> {
    build(Container::Vtf, picture, &fast().with_format_name(format)).unwrap()
}

#[test]
fn shrinking_needs_no_buffer_for_a_decoded_picture() {
    // The decoded picture would take 1 MiB as bytes, and 4 MiB as floats.
    let limits = Limits::default().with_buffer_bytes(600 << 10);
    let bytes = vtf_in("DXT5", &opaque_art(512)).into_bytes();
    let file = TextureFile::parse_with_limits(&bytes, limits).unwrap();
    for shrinker in [Shrinker::new(), Shrinker::new().with_min_psnr(40.0)] {
        let smaller = shrinker.shrink(&file, &fast().with_limits(limits)).unwrap().unwrap();
        assert_eq!(smaller.format().name(), "DXT1");
    }
}

#[test]
fn a_vtf_keeps_its_alpha_flags() {
    let builder = vtf::Builder::new().with_flag(vtf::Flag::EightBitAlpha, true);
    let file = builder.build(opaque_art(16), &fast().with_format_name("DXT5")).unwrap();
    let flags = file.flags();
    let Some(TextureFile::Vtf(smaller)) = Shrinker::new().shrink(&file.into(), &fast()).unwrap() else {
        panic!("opaque DXT5 fits DXT1");
    };
    assert_eq!((smaller.format().name(), smaller.flags()), ("DXT1", flags));
}

#[test]
fn only_a_vtf_that_is_not_color_takes_a_format_without_srgb() {
    let mut grey = noise(Size::new(16, 16), &mut fastrand::Rng::with_seed(1));
    grey.pixels_mut().iter_mut().for_each(|pixel| *pixel = [pixel[0], pixel[0], pixel[0], pixel[3]]);
    let options = fast().with_format_name("BGRA8888").with_mips(Mips::None);
    for (is_data, expected) in [(false, None), (true, Some("IA88"))] {
        let file = vtf::Builder::new().with_flag(vtf::Flag::SsBump, is_data).build(&grey, &options).unwrap();
        let smaller = Shrinker::new().shrink(&file.into(), &fast()).unwrap();
        assert_eq!(smaller.map(|smaller| smaller.format().name()), expected);
    }
}

#[test]
fn unused_alpha_is_dropped_only_where_loss_is_allowed() {
    let file = vtf_in("DXT5", &art(16, 16));
    let unused = Shrinker::new().with_alpha_unused(true);
    assert!(unused.shrink(&file, &fast()).unwrap().is_none());
    assert!(Shrinker::new().with_min_psnr(40.0).shrink(&file, &fast()).unwrap().is_none());

    let smaller = unused.with_min_psnr(40.0).shrink(&file, &fast()).unwrap().unwrap();
    assert_eq!(smaller.format().name(), "DXT1");
    assert_eq!(pixels(&smaller, mip(0)), file.surface(mip(0)).unwrap().opaque().decode_rgba8().unwrap());
}

#[test]
fn a_result_is_smaller_and_a_second_run_leaves_it_alone() {
    // Faint alpha and a little noise put several formats near each threshold.
    let mut picture = opaque_art(32);
    let mut rng = fastrand::Rng::with_seed(2);
    for pixel in picture.pixels_mut() {
        *pixel = pixel.map(|value| value.saturating_sub(rng.u8(..6)));
    }
    let options = fast().with_format(PixelFormat::RGBA8).with_mips(Mips::None);
    let mut shrunk = 0;
    for container in Container::all() {
        let file = build(container, &picture, &options).unwrap();
        for half_decibels in 60..84 {
            let shrinker = Shrinker::new().with_min_psnr(half_decibels as f32 / 2.0);
            let Some(once) = shrinker.shrink(&file, &fast()).unwrap() else { continue };
            shrunk += 1;
            assert!(once.as_bytes().len() < file.as_bytes().len());
            assert!(shrinker.shrink(&once, &fast()).unwrap().is_none(), "{container} {shrinker:?}");
        }
    }
    assert!(shrunk > 24);
}
