//! The `image` crate's types and hooks.

use image::{DynamicImage, RgbaImage};
use texkit::*;

use crate::support::*;

#[test]
fn image_opens_every_container_by_name_and_by_content() {
    register_image_hooks();
    register_image_hooks();
    for (name, bytes) in testdata() {
        let expected =
            DynamicImage::try_from(&TextureFile::parse(&bytes).unwrap().surface(mip(0)).unwrap()).unwrap();
        assert!(image::open(workspace().join("testdata").join(&name)).unwrap() == expected, "{name}");
        assert!(image::load_from_memory(&bytes).unwrap() == expected, "{name}");
        assert!(image::load_from_memory(&bytes[..18]).is_err());
    }
}

#[test]
fn pictures_convert_both_ways_and_a_format_crate_is_a_decoder() {
    let theirs = RgbaImage::from_fn(3, 2, |x, y| [x as u8, y as u8, 7, 200].into());
    let ours = Image::try_from(theirs.clone()).unwrap();
    assert_eq!((ours[(2, 1)], RgbaImage::from(ours.clone())), ([2, 1, 7, 200], theirs.clone()));

    let grey = DynamicImage::ImageLuma16(image::ImageBuffer::from_pixel(1, 1, [0x1234].into()));
    assert_eq!(
        Surface::try_from(&grey).unwrap().decode::<u16>().unwrap().pixels(),
        [[0x1234, 0x1234, 0x1234, 0xFFFF]]
    );
    assert!(Surface::try_from(DynamicImage::new_rgb8(0, 4)).is_err());

    let file = tfss::Builder::new().build(ours, &fast()).unwrap();
    assert_eq!(DynamicImage::from_decoder(file).unwrap().into_rgba8(), theirs);
}

#[test]
fn builders_and_edits_borrow_the_pictures_of_image() {
    let rgba = RgbaImage::from_fn(3, 2, |x, y| [x as u8, y as u8, 7, 200].into());
    let mut file = dds::Builder::new().build(&rgba, &Options::new()).unwrap();
    assert_eq!(file.surface(mip(0)).unwrap().decode_rgba8().unwrap().into_samples(), *rgba);

    file.replace(mip(0), &image::RgbImage::from_pixel(3, 2, [1, 2, 3].into()), &Options::new()).unwrap();
    assert_eq!(file.surface(mip(0)).unwrap().decode_rgba8().unwrap().pixels(), [[1, 2, 3, 255]; 6]);

    let builder = Builder::from(Container::Vtf);
    assert_eq!(builder.build(&DynamicImage::from(rgba), &fast()).unwrap().shape().size(), Size::new(3, 2));
    assert_eq!(builder.build(&RgbaImage::new(0, 4), &fast()).unwrap_err().kind(), ErrorKind::Request);
}
