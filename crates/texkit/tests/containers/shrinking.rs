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
