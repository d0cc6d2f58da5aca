//! Writing frames as an animated GIF, PNG or WebP.

use std::io::Write;

use image::codecs::gif::{GifEncoder, Repeat};
use image::codecs::webp::WebPEncoder;
use image::{Delay, ExtendedColorType, Frame, RgbaImage};
use tex_core::{Error, Image, Precision, Result, Size, Surface, Transparency, Warning, WarningKind};

use super::Kind;

/// Writes frames of one size as an animation that loops, and tells what its kind could not hold.
///
/// # Errors
/// The kind is not GIF, PNG or WebP, the frames differ in size or are too large for it, or writing fails.
pub fn write_animation(
    kind: Kind,
    frames: &[Surface<'_>],
    frames_per_second: f32,
    mut out: impl Write,
) -> Result<Vec<Warning>> {
    let size =
        frames.first().map(Surface::size).filter(|&size| frames.iter().all(|frame| frame.size() == size));
    let size = size.ok_or_else(|| Error::request("an animation needs frames of one size"))?;
    let milliseconds = (1000.0 / frames_per_second).round().clamp(1.0, f32::from(u16::MAX)) as u16;
    let images = frames.iter().map(Surface::decode_rgba8);
    let mut bytes = Vec::new();
    let encoded = match kind {
        Kind::Gif => write_gif(images, milliseconds, &mut bytes),
        Kind::Png => write_png(images, size, milliseconds, &mut bytes),
        Kind::WebP => write_webp(images, size, milliseconds, &mut bytes),
        _ => return Err(Error::request(format!("{kind} has no animations; GIF, PNG and WebP have"))),
    };
    encoded.map_err(|cause| {
        cause.downcast().map_or_else(
            |cause| Error::request(format!("{size} pixels cannot be written as {kind}: {cause}")),
            |own| *own,
        )
    })?;
    out.write_all(&bytes)?;

    let has_shades =
        kind == Kind::Gif && frames.iter().any(|frame| frame.transparency() == Ok(Transparency::Partial));
    let losses = [
        (
            frames[0].format().precision() != Precision::Eight,
            WarningKind::PrecisionLost,
            "an animation has 8 bits a channel",
        ),
        (has_shades, WarningKind::AlphaLost, "GIF has no shades of alpha, so they become opaque"),
        // Browsers take a shorter delay for a tenth of a second.
        (
            kind == Kind::Gif && milliseconds < 20,
            WarningKind::OptionIgnored,
            "GIF plays at most 50 frames a second",
        ),
    ];
    Ok(losses
        .into_iter()
        .filter(|loss| loss.0)
        .map(|(_, kind, message)| Warning::of_kind(kind, message))
        .collect())
}

type Encoded = Result<(), Box<dyn std::error::Error>>;

fn write_gif(images: impl Iterator<Item = Result<Image>>, milliseconds: u16, out: &mut Vec<u8>) -> Encoded {
    // The quantiser's speed runs from 1 to 30, and its authors advise 10.
    let mut encoder = GifEncoder::new_with_speed(out, 10);
    encoder.set_repeat(Repeat::Infinite)?;
    let delay = Delay::from_numer_denom_ms((u32::from(milliseconds.max(20)) + 5) / 10 * 10, 1);
    for image in images {
        encoder.encode_frame(Frame::from_parts(RgbaImage::from(image?), 0, 0, delay))?;
    }
    Ok(())
}

fn write_png(
    images: impl ExactSizeIterator<Item = Result<Image>>,
    size: Size,
    milliseconds: u16,
    out: &mut Vec<u8>,
) -> Encoded {
    let mut encoder = png::Encoder::new(out, size.width(), size.height());
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_animated(images.len() as u32, 0)?;
    encoder.set_frame_delay(milliseconds, 1000)?;
    let mut writer = encoder.write_header()?;
    for image in images {
        writer.write_image_data(image?.pixels().as_flattened())?;
    }
    Ok(writer.finish()?)
}

/// `image` encodes only still WebPs, so each frame's lossless chunk is put into the format's `ANMF` chunk here.
fn write_webp(
    images: impl Iterator<Item = Result<Image>>,
    size: Size,
    milliseconds: u16,
    out: &mut Vec<u8>,
) -> Encoded {
    const HAS_ALPHA_AND_ANIMATION: u8 = 0x12;
    const DOES_NOT_BLEND: u8 = 0x02;
    /// `RIFF`, a length and `WEBP`.
    const FILE_HEADER: usize = 12;
    let three_bytes = |numbers: &[u32]| {
        numbers.iter().flat_map(|number| number.to_le_bytes().into_iter().take(3)).collect::<Vec<_>>()
    };
    let chunk = |tag: &[u8; 4], parts: &[&[u8]]| -> Result<Vec<u8>, std::num::TryFromIntError> {
        let body = parts.concat();
        Ok([tag, &u32::try_from(body.len())?.to_le_bytes()[..], &body].concat())
    };
    let sides = [size.width() - 1, size.height() - 1];
    let mut chunks = chunk(b"VP8X", &[&[HAS_ALPHA_AND_ANIMATION, 0, 0, 0], &three_bytes(&sides)])?;
    // A transparent background, and a loop count of 0 for ever.
    chunks.extend(chunk(b"ANIM", &[&[0; 6]])?);
    for image in images {
        let mut still = Vec::new();
        WebPEncoder::new_lossless(&mut still).encode(
            image?.pixels().as_flattened(),
            size.width(),
            size.height(),
            ExtendedColorType::Rgba8,
        )?;
        let place = three_bytes(&[0, 0, sides[0], sides[1], milliseconds.into()]);
        chunks.extend(chunk(b"ANMF", &[&place, &[DOES_NOT_BLEND], &still[FILE_HEADER..]])?);
    }
    out.extend(chunk(b"RIFF", &[b"WEBP", &chunks])?);
    Ok(())
}
