//! Picture files as other programs save them, and as texkit does.

use std::fs;

use texkit::picture::{Kind, PngCompression, Reader, Writer};
use texkit::*;

use crate::support::*;

fn read(bytes: &[u8]) -> Result<Texture<'static>> {
    Ok(Reader::new(bytes, Limits::default())?.read()?.0)
}

fn saved(name: &str) -> Vec<u8> {
    fs::read(workspace().join("testdata/pictures").join(name)).unwrap()
}

fn written(surface: &Surface<'_>, writer: Writer) -> (Vec<u8>, Vec<Warning>) {
    let mut bytes = Vec::new();
    let warnings = writer.write(surface, &mut bytes).unwrap();
    (bytes, warnings)
}

/// Pillow saved each of these from a 16x8 picture: white, with a red left half whose top quarter may be transparent.
#[test]
fn pictures_come_out_upright_with_their_transparency() {
    let with_holes = [
        "rgba.png",
        "keyed.png",
        "indexed4.png",
        "rle.tga",
        "top-down.tga",
        "rgba.tiff",
        "lossless.webp",
        "still.gif",
        "premultiplied.tiff",
    ];
    for name in with_holes.into_iter().chain([
        "rotated.jpg",
        "rgb.bmp",
        "indexed.tiff",
        "ycbcr.tiff",
        "big.tiff",
        "padded.tga",
    ]) {
        let image = read(&saved(name)).unwrap().surfaces()[0].decode_rgba8().unwrap();
        let is_near = |at, expected: [u8; 4]| {
            image[at].iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) < 8)
        };
        assert_eq!(image.size(), Size::new(16, 8), "{name}");
        assert!(is_near((1, 7), [255, 0, 0, 255]) && is_near((14, 0), [255; 4]), "{name}");
        assert_eq!(image[(1, 0)][3], if with_holes.contains(&name) { 0 } else { 255 }, "{name}");
    }
}

#[test]
fn depth_palettes_and_frames_are_kept() {
    let first = |name| read(&saved(name)).unwrap().surfaces()[0].decode::<f32>().unwrap()[(0, 0)];
    assert_eq!(
        [first("grey-float.tiff"), first("grey-alpha.tiff")],
        [[2.5, 2.5, 2.5, 1.0], [1.0, 1.0, 1.0, 0.2]]
    );
    assert_eq!(first("half-premultiplied.tiff"), [1.0, 0.0, 0.0, 0.2]);
    assert_eq!(
        read(&saved("grey16.png")).unwrap().surfaces()[0].decode::<u16>().unwrap()[(1, 0)],
        [1001, 1001, 1001, 65535]
    );
    assert_eq!(
        read(&saved("indexed4.png")).unwrap().surfaces()[0].palette().unwrap().colors()[..2],
        [[255; 4], [255, 0, 0, 255]]
    );
    for name in ["frames.gif", "frames.png", "frames.webp"] {
        let frames = read(&saved(name)).unwrap();
        let dots: Vec<_> = frames
            .surfaces()
            .iter()
            .map(|frame| frame.decode_rgba8().unwrap().pixels().iter().position(|pixel| pixel[1] == 0))
            .collect();
        assert_eq!(dots, [Some(0), Some(1), Some(2)], "{name}");
    }
}

#[test]
fn a_cut_picture_is_an_error_and_limits_hold() {
    for name in
        ["rgba.png", "indexed4.png", "rotated.jpg", "rle.tga", "rgb.bmp", "lossless.webp", "frames.gif"]
    {
        let bytes = saved(name);
        let cut = if name == "rotated.jpg" { bytes.len() - 4 } else { bytes.len() / 2 };
        assert!(
            matches!(read(&bytes[..cut]).unwrap_err().kind(), ErrorKind::Truncated | ErrorKind::Invalid),
            "{name}"
        );
        let limited =
            Reader::new(&bytes, Limits::default().with_pixels(100)).and_then(|reader| reader.read());
        assert_eq!(limited.unwrap_err().kind(), ErrorKind::Limit, "{name}");
    }
    let few_frames = Reader::new(&saved("frames.gif"), Limits::default().with_surfaces(2)).unwrap().read();
    assert_eq!(few_frames.unwrap_err().remedy(), Some(Remedy::RaiseSurfaceLimit));
}

#[test]
fn a_png_has_only_the_channels_and_bits_that_it_needs() {
    let color = |format: PixelFormat, bytes: &[u8]| {
        let (png, _) =
            written(&Surface::new(Size::new(1, 1), format, bytes).unwrap(), Writer::new(Kind::Png));
        image::load_from_memory(&png).unwrap().color()
    };
    use image::ColorType::*;
    assert_eq!(
        [color(PixelFormat::RGBA8, &[1, 2, 3, 255]), color(PixelFormat::RGBA8, &[1, 2, 3, 4])],
        [Rgb8, Rgba8]
    );
    assert_eq!([color(PixelFormat::LA8, &[1, 255]), color(PixelFormat::RGBA16, &[255; 8])], [L8, Rgb16]);
}

#[test]
fn every_lossless_kind_gives_its_pixels_back() {
    let picture = Surface::from(art(9, 7));
    for kind in Kind::all().filter(|kind| !kind.is_lossy()) {
        let back = read(&written(&picture, Writer::new(kind)).0).unwrap();
        assert_eq!(Difference::between(&picture, &back.surfaces()[0]).unwrap().largest(), 0.0, "{kind}");
    }
    assert_eq!(written(&picture, Writer::new(Kind::Jpeg)).1.len(), 1);
}

#[test]
fn hdr_keeps_its_range_or_is_exposed() {
    let bright = Surface::from(Image::new(Size::new(1, 1), vec![[4.0_f32, 2.0, 0.5, 1.0]]).unwrap());
    let back = |writer| read(&written(&bright, writer).0).unwrap().into_surfaces().remove(0);
    for kind in [Kind::Exr, Kind::Hdr, Kind::Tiff] {
        assert_eq!(
            back(Writer::new(kind)).decode::<f32>().unwrap().pixels(),
            [[4.0, 2.0, 0.5, 1.0]],
            "{kind}"
        );
    }
    // Two stops down the light is 1, 0.5 and 0.125, which sRGB stores as 255, 187.5 and 99.1.
    assert_eq!(
        back(Writer::new(Kind::Png).with_exposure(-2.0)).decode_rgba8().unwrap().pixels(),
        [[255, 188, 99, 255]]
    );
}

#[test]
fn psnr_is_pooled_over_the_channels_in_use() {
    let grey =
        |value: u8| Surface::from(Image::new(Size::new(1, 1), vec![[value, value, value, 255]]).unwrap());
    let difference = Difference::between(&grey(10), &grey(11)).unwrap();
    assert_eq!((difference.largest(), format!("{:.2}", difference.psnr().unwrap())), (1.0, "48.13".into()));
}

#[test]
fn a_small_png_has_the_same_pixels_in_the_least_bits() {
    use png::{BitDepth, ColorType};
    let mut rng = fastrand::Rng::with_seed(9);
    let mut with_colors = |colors: &[[u8; 4]]| {
        Surface::from(Image::from_fn(Size::new(61, 47), |_, _| colors[rng.usize(..colors.len())]).unwrap())
    };
    let many: Vec<_> = (0..=255).map(|red| [red, red ^ 90, !red, red | 128]).collect();
    let cases = [
        (with_colors(&[[0, 0, 0, 255], [255; 4]]), ColorType::Grayscale, BitDepth::One),
        (
            with_colors(&[[9, 8, 7, 0], [1, 2, 3, 0], [200, 0, 0, 255], [0, 90, 0, 77]]),
            ColorType::Indexed,
            BitDepth::Two,
        ),
        (noise(Size::new(33, 20), &mut fastrand::Rng::with_seed(1)).into(), ColorType::Rgba, BitDepth::Eight),
        (with_colors(&many).decode::<u16>().unwrap().into(), ColorType::Rgba, BitDepth::Sixteen),
    ];
    for (surface, color, depth) in cases {
        let small = written(&surface, Writer::new(Kind::Png).with_png_compression(PngCompression::Small)).0;
        let reader = png::Decoder::new(std::io::Cursor::new(&small)).read_info().unwrap();
        assert_eq!((reader.info().color_type, reader.info().bit_depth), (color, depth));
        assert!(
            image::load_from_memory(&small).unwrap().into_rgba8() == surface.decode_rgba8().unwrap().into()
        );
        assert!(small.len() <= written(&surface, Writer::new(Kind::Png)).0.len(), "{color:?}");
    }
}

#[test]
fn a_png_of_a_repeated_tile_is_small() {
    let tile = noise(Size::new(16, 16), &mut fastrand::Rng::with_seed(6));
    let tiled = Image::from_fn(Size::new(256, 256), |x, y| tile[(x % 16, y % 16)]).unwrap();
    assert!(written(&tiled.into(), Writer::new(Kind::Png)).0.len() < 16_384);
}

#[test]
fn a_writer_that_fails_at_any_point_gives_an_error() {
    let picture = Surface::from(noise(Size::new(200, 100), &mut fastrand::Rng::with_seed(7)));
    let length = written(&picture, Writer::new(Kind::Png)).0.len();
    for room in [0, 40, 70_000, length - 20, length - 1] {
        let error = Writer::new(Kind::Png).write(&picture, &mut vec![0; room][..]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Io);
    }
}

#[test]
fn a_tga_has_no_runs_that_could_cross_its_rows() {
    let flat = Surface::from(Image::from_fn(Size::new(4, 4), |_, _| [255_u8, 0, 0, 255]).unwrap());
    let (tga, _) = written(&flat, Writer::new(Kind::Tga));
    assert_eq!((tga[2], &tga[18..][..48]), (2, &[0, 0, 255].repeat(16)[..]));
}

#[test]
fn a_png_of_many_bands_has_its_pixels_and_its_checksum() {
    let mut rng = fastrand::Rng::with_seed(8);
    let mixed = Image::from_fn(Size::new(301, 500), |x, y| match y / 125 {
        0 => rng.u32(..).to_le_bytes(),
        1 => [x as u8, y as u8, (x + y) as u8, 255],
        2 => [(x % 5 * 50) as u8; 4],
        _ => [0; 4].map(|_| 100 + rng.u8(..3)),
    });
    let mixed = Surface::from(mixed.unwrap());
    for surface in [mixed.borrowed(), mixed.borrowed().opaque(), mixed.decode::<u16>().unwrap().into()] {
        let bytes = written(&surface, Writer::new(Kind::Png)).0;
        let mut decoder = png::Decoder::new(std::io::Cursor::new(&bytes));
        decoder.ignore_checksums(false);
        let mut reader = decoder.read_info().unwrap();
        reader
            .next_frame(&mut vec![0; reader.output_buffer_size().unwrap()])
            .and_then(|_| reader.finish())
            .unwrap();
        assert!(
            image::load_from_memory(&bytes).unwrap().into_rgba8() == surface.decode_rgba8().unwrap().into()
        );
    }
}

#[test]
fn light_that_a_picture_clamps_is_a_difference_but_rounding_is_none() {
    let pixel = |red: f32| Surface::from(Image::new(Size::new(1, 1), vec![[red, 0.25, 0.5, 1.0]]).unwrap());
    for (red, expected) in [(0.3, 0.0), (1.001, 0.0), (3.0, 510.0), (-1.0, 255.0)] {
        let floats = pixel(red);
        let bytes = Surface::from(floats.decode_rgba8().unwrap());
        assert_eq!(Difference::between(&floats, &bytes).unwrap().largest(), expected, "{red}");
        assert_eq!(Difference::between(&bytes, &floats).unwrap().largest(), expected, "{red}");
    }
    let shorts = Surface::from(pixel(3.0).decode::<u16>().unwrap());
    assert_eq!(Difference::between(&pixel(3.0), &shorts).unwrap().different_pixels(), 1);
}
