//! The pictures and Basis Universal textures of `testdata/readers`, against their writers' pixels, and damaged.

use std::fs;

use texkit::picture::{Kind, Reader, Writer};
use texkit::*;

use crate::support::*;

fn saved(name: &str) -> Vec<u8> {
    fs::read(workspace().join("testdata/readers").join(name)).unwrap()
}

fn cases() -> impl Iterator<Item = serde_json::Value> {
    let list = String::from_utf8(saved("cases.jsonl")).unwrap();
    let cases: Vec<serde_json::Value> =
        list.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let is_picture =
        |case: &serde_json::Value| Container::detect(&saved(case["file"].as_str().unwrap())).is_none();
    cases.into_iter().filter(move |case| cfg!(feature = "basis") || is_picture(case))
}

fn read(bytes: &[u8], limits: Limits) -> Result<Texture<'static>> {
    match Container::detect(bytes) {
        Some(_) => Ok(TextureFile::parse_with_limits(bytes, limits)?.texture(0)?.into_owned()),
        None => Ok(Reader::new(bytes, limits)?.read()?.0),
    }
}

fn small_limits() -> Limits {
    Limits::default().with_buffer_bytes(1 << 20).with_pixels(1 << 16).with_surfaces(64)
}

#[test]
fn every_file_gives_the_pixels_that_its_writer_meant() {
    let fault = |case: serde_json::Value| {
        let (name, expect) = (case["file"].as_str().unwrap(), &case["expect"][0]);
        let expected = image::load_from_memory(&saved(expect["png"].as_str().unwrap())).unwrap();
        let difference = read(&saved(name), Limits::default()).and_then(|texture| {
            let surface = texture.surface(mip(0).with_layer(expect["layer"].as_u64().unwrap() as u32))?;
            Difference::between(&surface.decode_rgba8()?.into(), &Surface::try_from(expected)?)
        });
        let largest = difference.map(|difference| difference.largest());
        let is_right =
            largest.as_ref().is_ok_and(|&largest| largest <= expect["tolerance"].as_f64().unwrap());
        (!is_right).then(|| format!("{name}: {largest:?}"))
    };
    assert_eq!(cases().filter_map(fault).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_guess_at_alpha_or_a_lost_channel_is_told() {
    use WarningKind::*;
    for (name, expected) in [
        ("unspecified-extra.tif", &[Quirk][..]),
        ("undeclared.tga", &[Quirk]),
        ("undeclared.bmp", &[Quirk]),
        ("saved-channel.psd", &[Quirk]),
        ("no-alpha.tga", &[AlphaLost]),
        ("two-extras.tif", &[ColorLost]),
        ("grey-alpha.exr", &[Premultiplied]),
        ("constant-extra.tif", &[]),
        ("transparent.psd", &[]),
    ] {
        let (_, warnings) = Reader::new(&saved(name), Limits::default()).unwrap().read().unwrap();
        assert_eq!(warnings.iter().map(Warning::kind).collect::<Vec<_>>(), expected, "{name}");
    }
}

#[test]
fn damage_gives_an_error_about_the_file_or_a_picture() {
    let mut rng = fastrand::Rng::with_seed(13);
    let others =
        ["frames.webp", "frames.gif", "frames.png", "rotated.jpg"].map(|name| format!("../pictures/{name}"));
    for name in cases().map(|case| case["file"].as_str().unwrap().to_owned()).chain(others) {
        let bytes = saved(&name);
        for round in 0..60 {
            let mut damaged = bytes.clone();
            for _ in 0..rng.usize(1..4) {
                let end = if rng.bool() { bytes.len().min(300) } else { bytes.len() };
                damaged[rng.usize(..end)] = [rng.u8(..), 0, 0x7F, 0xFF][rng.usize(..4)];
            }
            damaged.truncate(if round % 6 == 0 { rng.usize(..bytes.len()) } else { bytes.len() });
            if let Err(error) = read(&damaged, small_limits()) {
                assert!(
                    !matches!(error.kind(), ErrorKind::Request | ErrorKind::Io),
                    "{name}, round {round}: {error}"
                );
            }
        }
    }
}

#[test]
fn a_cut_animation_is_no_shorter_animation() {
    let bytes = saved("../pictures/frames.webp");
    for length in 30..bytes.len() - 1 {
        assert!(read(&bytes[..length], small_limits()).is_err(), "{length}");
    }
}

#[test]
fn an_exr_is_judged_by_the_pixels_that_it_stores_and_not_by_those_that_it_shows() {
    let mut bytes = Vec::new();
    Writer::new(Kind::Exr).write(&art(8, 8).into(), &mut bytes).unwrap();
    let name = b"dataWindow\0box2i\0";
    let window = bytes.windows(name.len()).position(|window| window == name).unwrap() + name.len() + 4;
    bytes[window + 8..][..4].copy_from_slice(&200_000_000_u32.to_le_bytes());
    let kind = Reader::new(&bytes, Limits::default()).unwrap_err().kind();
    assert!(matches!(kind, ErrorKind::Limit | ErrorKind::Invalid), "{kind:?}");
}

/// TIFF 6.0, section 7: a fourth sample needs the tag, and 2 is unassociated alpha.
#[test]
fn a_tiff_with_alpha_says_so() {
    let picture = Surface::from(art(4, 4));
    for surface in [picture.decode::<u16>().unwrap().into(), picture.decode::<f32>().unwrap().into(), picture]
    {
        let mut bytes = Vec::new();
        Writer::new(Kind::Tiff).write(&surface, &mut bytes).unwrap();
        let mut decoder = tiff::decoder::Decoder::new(std::io::Cursor::new(bytes)).unwrap();
        assert_eq!(decoder.get_tag_u16_vec(tiff::tags::Tag::ExtraSamples).unwrap(), [2]);
    }
}

#[cfg(feature = "basis")]
#[test]
fn painting_basis_universal_writes_plain_pixels_and_says_so() {
    for name in ["etc1s.ktx2", "uastc.ktx2", "godot-etc1s.ctex", "godot-uastc.ctex"] {
        let mut file = TextureFile::parse(saved(name)).unwrap();
        let (mut picture, shape) = (pixels(&file, mip(0)), file.shape());
        assert!(!file.replace(mip(0), &picture, &fast()).unwrap(), "{name}");
        picture[(3, 3)] = [255, 0, 255, 255];
        assert!(file.replace(mip(0), &picture, &fast()).unwrap());
        assert!(file.warnings().iter().any(|warning| warning.kind() == WarningKind::FormatChanged), "{name}");

        let file = TextureFile::parse(file.into_bytes()).unwrap();
        assert!(file.format().is_writable() && file.loader_warnings().is_empty(), "{name}");
        assert_eq!((file.shape(), pixels(&file, mip(0))), (shape, picture), "{name}");
    }
}

#[cfg(feature = "basis")]
#[test]
fn basis_universal_cannot_ask_for_more_than_its_container_has() {
    const SLICES_AT: usize = 60 + 77;
    const UNPACKED_LENGTH_AT: usize = 60 + 96;
    for (name, at) in [
        ("godot-etc1s.ctex", SLICES_AT + 5),
        ("godot-etc1s.ctex", SLICES_AT + 9),
        ("godot-uastc.ctex", UNPACKED_LENGTH_AT),
    ] {
        let mut bytes = saved(name);
        bytes[at..][..4].fill(0xFF);
        let error = read(&bytes, Limits::default()).unwrap_err();
        assert!(error.kind() == ErrorKind::Invalid && error.to_string().contains("for mip 0"), "{error}");
    }
}

/// A void-extent block of HDR holds one colour as four half floats (the ASTC specification, "Void-Extent Blocks").
#[test]
fn hdr_astc_keeps_its_range_in_every_container_that_has_it() {
    let block = [0xFC, 0xFF, 255, 255, 255, 255, 255, 255, 0, 0x44, 0, 0x40, 0, 0x38, 0, 0x3C];
    let format = PixelFormat::block(BlockCodec::AstcHdr(Footprint::ALL[0]));
    let texels = Surface::new(Size::new(4, 4), format, &block[..]).unwrap();
    for container in [Container::Ctex, Container::Ktx2] {
        let file = build(container, &texels, &fast()).unwrap();
        assert!(file.as_bytes().ends_with(&block), "{container}");
        assert_eq!(file.surface(mip(0)).unwrap().decode::<f32>().unwrap()[(3, 3)], [4.0, 2.0, 0.5, 1.0]);
    }
}
