//! Results do not depend on the number of threads.

#![cfg(all(feature = "rayon", feature = "bc", feature = "encode"))]

use tex_core::*;

#[test]
fn optimised_blocks_are_the_same_on_any_number_of_threads() {
    // It takes more than a megapixel to make two bands.
    let size = Size::new(1024, 1100);
    let picture =
        Image::from_fn(size, |x, y| [x * y / 64, x + y * y / 50, x ^ y, 255].map(|value| value as u8));
    let surface = Surface::from(picture.unwrap());
    let encode = |threads, decibels| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let options = Options::new().with_rdo(decibels);
        let blocks =
            pool.install(|| surface.clone().transcode(PixelFormat::BC1, Layout::new(size), None, &options));
        blocks.unwrap().bytes().to_vec()
    };
    let optimized = encode(1, 0.5);
    assert!(optimized == encode(3, 0.5));
    assert!(optimized != encode(1, 0.0));
}
