//! No damage to a file makes anything panic, and no cut goes unnoticed.

use fastrand::Rng;
use texkit::*;

use crate::support::*;

fn limits() -> Limits {
    Limits::default().with_buffer_bytes(1 << 20).with_pixels(1 << 16).with_surfaces(1 << 10)
}

fn decoded(bytes: &[u8]) -> Result<TextureFile<'_>> {
    let file = TextureFile::parse_with_limits(bytes, limits())?;
    drop((file.metadata(), file.loader_warnings(), file.sprites()));
    file.surfaces().try_for_each(|loaded| loaded?.1.decode_rgba8().map(drop))?;
    Ok(file)
}

#[test]
fn a_file_cut_at_any_length_is_refused_or_says_what_it_lacks() {
    for (name, bytes) in testdata() {
        let whole = decoded(&bytes).unwrap();
        for length in 0..bytes.len() {
            match decoded(&bytes[..length]) {
                Err(error) => assert!(
                    !matches!(error.kind(), ErrorKind::Request | ErrorKind::Io),
                    "{name} at {length}: {error}"
                ),
                // Godot's own files end their chains early, and a cube may lack its sphere map.
                Ok(cut) => assert!(
                    cut.shape() != whole.shape() && cut.warnings().len() + cut.loader_warnings().len() > 0,
                    "{name} at {length}"
                ),
            }
        }
    }
}

#[test]
fn edge_values_in_any_header_field_give_an_error_or_a_picture() {
    for (name, bytes) in testdata() {
        for width in [1, 2, 4] {
            for at in (0..bytes.len().min(160) - width).step_by(width) {
                for value in [0, 1, 0x7FFF_FFFF, 0x8000_0000, u32::MAX] {
                    let mut damaged = bytes.clone();
                    let value = if value > 1 { value >> (32 - 8 * width) } else { value };
                    damaged[at..][..width].copy_from_slice(&value.to_le_bytes()[..width]);
                    let kind = decoded(&damaged).err().map(|error| error.kind());
                    assert!(
                        !matches!(kind, Some(ErrorKind::Request | ErrorKind::Io)),
                        "{name}: {value:#x} at {at}"
                    );
                }
            }
        }
    }
}

#[test]
fn whatever_still_decodes_can_be_edited_and_converted_into_files_that_decode() {
    let (mut rng, containers, mut edited) = (Rng::with_seed(5), Container::all().collect::<Vec<_>>(), 0);
    for (name, bytes) in testdata() {
        for round in 0..60 {
            let mut damaged = bytes.clone();
            for _ in 0..rng.usize(1..4) {
                let end = if rng.bool() { bytes.len().min(130) } else { bytes.len() };
                damaged[rng.usize(..end)] = [rng.u8(..), rng.u8(..8)][rng.usize(..2)];
            }
            let Ok(mut file) = decoded(&damaged) else { continue };
            let options = fast().with_limits(limits()).with_allow_loss(true);
            let converted = file.convert(containers[rng.usize(..containers.len())], &options);
            let mut picture = pixels(&file, mip(0));
            picture[(0, 0)] = rng.u32(..).to_le_bytes();
            edited += usize::from(file.replace(mip(0), picture, &options).is_ok());
            let _ = file.reformat(&options.with_mips([Mips::All, Mips::None][rng.usize(..2)]));
            for made in converted.iter().chain([&file]) {
                decoded(made.as_bytes()).unwrap_or_else(|error| panic!("{name}, round {round}: {error}"));
            }
        }
    }
    assert!(edited > 500, "{edited}");
}

#[test]
fn each_limit_answers_with_its_remedy() {
    let frames = build(Container::Tfss, Texture::layers(vec![art(64, 64); 4]).unwrap(), &fast()).unwrap();
    let remedy = |limits| {
        let decoded = TextureFile::parse_with_limits(frames.as_bytes(), limits)
            .and_then(|file| file.surface(mip(0))?.decode_rgba8());
        decoded.map(drop).map_err(|error| (error.kind(), error.remedy()))
    };
    let defaults = Limits::default();
    assert_eq!(remedy(defaults.with_surfaces(3)), Err((ErrorKind::Limit, Some(Remedy::RaiseSurfaceLimit))));
    assert_eq!(remedy(defaults.with_pixels(16_383)), Err((ErrorKind::Limit, Some(Remedy::RaisePixelLimit))));
    assert_eq!(
        remedy(defaults.with_buffer_bytes(16_383)),
        Err((ErrorKind::Limit, Some(Remedy::RaiseBufferLimit)))
    );
    assert_eq!(remedy(defaults.with_surfaces(4).with_pixels(16_384).with_buffer_bytes(17_000)), Ok(()));
}
