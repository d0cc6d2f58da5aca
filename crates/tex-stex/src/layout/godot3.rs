//! The bodies of `GDST`, `GDAT` and `GD3T`.

use tex_core::backend::{Input, range};
use tex_core::{Error, Format, Limits, Result, Shape, Size, Warning, WarningKind};

use super::{check_not_zero, check_size, full_chain, pixel_format, powers_of_two};
use crate::Generation::Godot3;
use crate::body::{Body, Walker, chain_bytes};
use crate::header::{Flat3, Layered3, compression, word};
use crate::picture::{Embedded, LENGTH_BYTES};
use crate::{Kind, Payload, TextureFlags, format};

/// Where a widely copied description puts the feature flags: inside the format number.
const MISPLACED_FLAGS: u32 = 0x000F_0000;

pub(super) fn flat(
    file: Input<'_>,
    header: Flat3,
    limits: Limits,
    warnings: &mut Vec<Warning>,
) -> Result<Body> {
    check_size(header.size, 0x04, 4)?;
    let mut walker = Walker::new(file, Flat3::BYTES);
    let payload = match (header.word & word::PNG != 0, header.word & word::WEBP != 0) {
        (true, _) => Payload::Png,
        (false, true) => Payload::Webp,
        (false, false) => return flat_raw(walker, header, warnings),
    };
    let levels = picture_chain(&mut walker, payload, header.size)?;
    let first = walker.levels[0].bytes.clone();
    let own = Embedded::new(file, first.clone(), payload)?.format(header.size, limits);
    let own = own.map_err(|error| error.within("mip 0").at(first.start as u64))?;
    let format = format::formats(Godot3).iter().find(|format| format.pixel_format() == own);
    let format = *format.ok_or_else(|| Error::unsupported(format!("a picture of {own} is not supported")))?;
    Ok(walker.finish(Shape::new(header.size).with_mips(levels), format, levels))
}

fn flat_raw(mut walker: Walker<'_>, header: Flat3, warnings: &mut Vec<Warning>) -> Result<Body> {
    let code = header.word & word::FORMAT;
    if code & MISPLACED_FLAGS != 0 {
        let expected = "0 to 37: bits 16 to 19 are no flags, and the true mip bit is 0x00800000";
        return Err(Error::bad_field("pixel format", 0x10, expected, format_args!("{code} ({code:#x})")));
    }
    let format = pixel_format(Godot3, code, Payload::Raw, 0x10)?;
    let (size, levels) = infer_raw_shape(header, format, walker.rest());
    walker.raw_chain(format, size, levels)?;
    if size != header.size {
        warnings.push(Warning::of_kind(
            WarningKind::Quirk,
            format!("the header says {}, but the texels are stretched to {size}", header.size),
        ));
    }
    if header.word & word::HAS_MIPS != 0 && levels < full_chain(size) {
        warnings.push(Warning::of_kind(
            WarningKind::Quirk,
            format!("the header promises {} mip levels, but the file holds {levels}", full_chain(size)),
        ));
    }
    Ok(walker.finish(Shape::new(size).with_mips(levels), format, levels))
}

/// The stored size and the levels that account for `length` bytes. The importer does not always
/// tell the header that it stretched a picture, and it may stop a chain early.
fn infer_raw_shape(header: Flat3, format: Format, length: u64) -> (Size, u32) {
    let (stated, rounded, has_mips) =
        (header.size, powers_of_two(header.size), header.word & word::HAS_MIPS != 0);
    let side = rounded.width().max(rounded.height());
    let candidates = match (format::is_pvrtc(format), format::is_etc(format) && has_mips) {
        (true, _) if stated == rounded => [stated, Size::new(side, side)],
        (true, _) => [Size::new(side, side); 2],
        (_, true) => [stated, rounded],
        _ => [stated; 2],
    };
    let fitting_levels = |size| {
        let most = if has_mips { full_chain(size) } else { 1 };
        (size, (1..=most).rfind(|&levels| chain_bytes(format, size, levels) <= length).unwrap_or(1))
    };
    let fits = candidates.map(fitting_levels);
    fits.into_iter().find(|&(size, levels)| chain_bytes(format, size, levels) == length).unwrap_or(fits[0])
}

/// Steps over a level count and that many picture records, and returns the count.
fn picture_chain(walker: &mut Walker<'_>, payload: Payload, size: Size) -> Result<u32> {
    let (at, most) = (walker.at, full_chain(size));
    let levels = walker.number("the level count")?;
    if !(1..=most).contains(&levels) {
        return Err(Error::bad_field("level count", at, format_args!("1 to {most} for {size}"), levels));
    }
    walker.records(payload, levels).map(|()| levels)
}

pub(super) fn layered(file: Input<'_>, header: Layered3, limits: Limits) -> Result<Body> {
    let Layered3 { size, count, .. } = header;
    check_size(size, 0x04, 4)?;
    check_not_zero("layer count", 0x0C, count)?;
    let payload = if header.compression == compression::PNG { Payload::Png } else { Payload::Raw };
    let format = pixel_format(Godot3, header.format, payload, 0x14)?;
    let (chain, least_bytes) = if payload == Payload::Png {
        let chain = picture_chain(&mut Walker::new(file, Layered3::BYTES), payload, size)?;
        (chain, 4 + u64::from(chain) * LENGTH_BYTES as u64)
    } else {
        let chain = if header.texture_flags.contains(TextureFlags::MIPMAPS) { full_chain(size) } else { 1 };
        (chain, chain_bytes(format, size, chain))
    };
    range(
        file,
        Layered3::BYTES,
        least_bytes.saturating_mul(count.into()),
        format_args!("a texture of {count} layers"),
    )?;
    let stored = Shape::new(size).with_layers(count).with_mips(chain);
    limits.check_shapes([stored])?;

    let mut walker = Walker::new(file, Layered3::BYTES);
    for layer in 0..count {
        let (at, within) = (walker.at, |error: Error| error.within(format_args!("layer {layer}")));
        let levels = match payload {
            Payload::Raw => walker.raw_chain(format, size, chain).map(|()| chain),
            _ => picture_chain(&mut walker, payload, size),
        };
        match levels.map_err(within)? {
            levels if levels == chain => {}
            levels => {
                return Err(within(Error::bad_field(
                    "level count",
                    at,
                    format_args!("the {chain} of layer 0"),
                    levels,
                )));
            }
        }
    }
    // The chain of a slice is flat: the depth never halves, so these are not levels of the volume.
    let shape = if header.kind == Kind::Volume { Shape::new(size).with_depth(count) } else { stored };
    Ok(walker.finish(shape, format, chain))
}
