//! Filtering, GPU upload and argument checks, against values worked out from the standards.

use tex_core::*;

fn picture(width: u32, pixels: &[[u8; 4]]) -> Surface<'static> {
    Image::new(Size::new(width, pixels.len() as u32 / width), pixels.to_vec()).unwrap().into()
}

fn mean(pixels: &[[u8; 4]], options: Options) -> [u8; 4] {
    let one = picture(pixels.len() as u32, pixels)
        .resized(Size::new(1, 1), &options.with_mip_filter(MipFilter::Box));
    one.unwrap().decode_rgba8().unwrap()[(0, 0)]
}

fn content(content: Content) -> Options {
    Options::new().with_usage(Usage::default().with_content(content))
}

const BLACK_AND_WHITE: [[u8; 4]; 2] = [[0, 0, 0, 255], [255; 4]];

#[test]
fn colour_is_averaged_as_light_and_data_as_numbers() {
    // IEC 61966-2-1: half the light is 1.055 * 0.5^(1 / 2.4) - 0.055 = 0.7354, or 187.5 of 255.
    assert_eq!(mean(&BLACK_AND_WHITE, Options::new()), [188, 188, 188, 255]);
    assert_eq!(mean(&[[0, 0, 0, 255], [200, 100, 50, 255]], content(Content::Data)), [100, 50, 25, 255]);
}

#[test]
fn every_filter_keeps_a_flat_colour_exactly() {
    for filter in
        [MipFilter::Box, MipFilter::Nearest, MipFilter::Triangle, MipFilter::Mitchell, MipFilter::Lanczos]
    {
        for value in 0..=255 {
            let pixel = [value, 255 - value, value / 3, value];
            for size in [Size::new(3, 2), Size::new(16, 9)] {
                let scaled =
                    picture(7, &[pixel; 35]).resized(size, &Options::new().with_mip_filter(filter)).unwrap();
                assert!(
                    scaled.decode_rgba8().unwrap().pixels().iter().all(|&found| found == pixel),
                    "{filter:?} {pixel:?}"
                );
            }
        }
    }
}

#[test]
fn hidden_colour_does_not_bleed_and_is_not_lost() {
    let (red, hidden_green) = ([255, 0, 0, 255], [0, 255, 0, 0]);
    assert_eq!(mean(&[red, hidden_green, hidden_green, hidden_green], Options::new()), [255, 0, 0, 64]);
    assert_eq!(mean(&[hidden_green; 2], Options::new()), hidden_green);
    assert_eq!(mean(&[red, hidden_green], Options::new().with_alpha(Alpha::Mask))[..3], [188, 188, 0]);
}

#[test]
fn a_sharp_filter_invents_no_colour_at_an_edge_of_alpha() {
    let edge =
        Image::from_fn(
            Size::new(32, 1),
            |x, _| if x < 15 { [200_u8, 40, 40, 255] } else { [200, 40, 40, 0] },
        )
        .unwrap();
    let scaled =
        Surface::from(edge).resized(Size::new(13, 1), &Options::new()).unwrap().decode_rgba8().unwrap();
    assert!(scaled.pixels().iter().all(|pixel| pixel[..3] == [200, 40, 40]), "{:?}", scaled.pixels());
}

#[test]
fn normals_keep_their_length() {
    // (1, 0, 0) and (0, 0, 1) give (0.7071, 0, 0.7071), which is stored as 217.7.
    assert_eq!(
        mean(&[[255, 128, 128, 255], [128, 128, 255, 255]], content(Content::NormalMap)),
        [218, 128, 218, 255]
    );
}

#[test]
fn an_odd_side_gives_each_pixel_its_share() {
    let row = picture(5, &[0, 0, 250, 0, 100].map(|value| [value, 0, 0, 255]));
    let halved =
        row.resized(Size::new(2, 1), &content(Content::Data).with_mip_filter(MipFilter::Box)).unwrap();
    assert_eq!(halved.decode_rgba8().unwrap().pixels(), [[50, 0, 0, 255], [90, 0, 0, 255]]);
}

#[test]
fn floats_keep_their_range_and_a_nan_does_not_spread() {
    let floats =
        Image::new(Size::new(2, 1), vec![[8.0, -2.0, f32::NAN, 1.0], [2.0, -4.0, 1.0, 1.0]]).unwrap();
    let one = Surface::from(floats)
        .resized(Size::new(1, 1), &Options::new().with_mip_filter(MipFilter::Box))
        .unwrap();
    assert_eq!(one.decode::<f32>().unwrap().pixels(), [[5.0, -3.0, 0.5, 1.0]]);
}

#[test]
fn gpu_numbers_are_those_of_the_api_headers() {
    use ColorSpace::{Linear, Srgb};
    let cases = [
        (PixelFormat::RGBA8, Linear, Some(37), Some(28)),
        (PixelFormat::BGRA8, Srgb, Some(50), Some(91)),
        (PixelFormat::BC1, Srgb, Some(134), Some(72)),
        (PixelFormat::BC7, Linear, Some(145), Some(98)),
        (PixelFormat::RGB8, Linear, Some(23), None),
        (PixelFormat::RGBA16F, Srgb, None, None),
        (PixelFormat::L8, Linear, None, None),
    ];
    for (format, space, vulkan, dxgi) in cases {
        assert_eq!(
            (format.vulkan(space).map(VulkanFormat::number), format.dxgi(space).map(DxgiFormat::number)),
            (vulkan, dxgi),
            "{format}"
        );
    }
}

#[test]
fn untiled_texels_come_in_rows_with_their_pitch() {
    let morton = Layout::new(Size::new(4, 2)).with_tiling(Tiling::VitaMorton);
    let surface =
        Surface::with_layout(Size::new(3, 2), PixelFormat::L8, morton, &[0, 1, 2, 3, 4, 5, 6, 7][..])
            .unwrap();
    let texels = surface.untiled().unwrap();
    assert_eq!(
        (texels.bytes(), texels.pitch(), texels.row_order()),
        (&[0, 2, 4, 1, 3, 5][..], 3, RowOrder::TopDown)
    );
}

#[test]
fn wrong_sizes_and_indices_are_errors() {
    let (surface, size) = (picture(2, &[[0; 4]; 4]), Size::new(2, 2));
    let (huge, options) = (Size::new(u32::MAX, u32::MAX), Options::new());
    let texture = || Texture::from(surface.borrowed());
    let outcomes = [
        Surface::new(size, PixelFormat::RGBA8, &[0; 15][..]).map(drop),
        Surface::new(Size::new(0, 2), PixelFormat::RGBA8, &[][..]).map(drop),
        Surface::new(huge, PixelFormat::RGBA32F, &[0; 16][..]).map(drop),
        Surface::with_layout(size, PixelFormat::L8, Layout::new(Size::new(1, 4)), &[0; 4][..]).map(drop),
        Surface::new(size, PixelFormat::Indexed(IndexWidth::Eight), &[0; 4][..])
            .and_then(|bare| bare.decode_rgba8().map(drop)),
        surface.decode_into(&mut [[0_u8; 4]; 3]),
        surface.decode_area::<u8>(Rect::new(u32::MAX, 1, size)).map(drop),
        surface.resized(Size::new(0, 1), &options).map(drop),
        surface.resized(huge, &options).map(drop),
        Image::new(size, vec![[0_u8; 4]; 5]).map(drop),
        Image::from_fn(huge, |_, _| [0_u8; 4]).map(drop),
        surface.decode_rgba8().and_then(|mut image| image.paste(&image.clone(), 1, 0)),
        Texture::cube([&surface; 5]).map(drop),
        Texture::layers([surface.borrowed(), picture(1, &[[0; 4]])]).map(drop),
        Texture::new(Shape::new(size).with_layers(u32::MAX).with_mips(u32::MAX), [&surface]).map(drop),
        texture().surface(Index::default().with_mip(1)).map(drop),
        texture().starting_at_mip(40).map(drop),
        texture().only_face(1).map(drop),
    ];
    for (number, outcome) in outcomes.into_iter().enumerate() {
        assert!(
            matches!(outcome.map_err(|error| error.kind()), Err(ErrorKind::Request | ErrorKind::Limit)),
            "case {number}"
        );
    }
}
