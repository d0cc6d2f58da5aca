//! The image records of `GST2` and `GSTL`.

use tex_core::backend::{Input, range};
use tex_core::{Error, Format, Limits, Result, Shape};

use super::{check_not_zero, check_size, full_chain, pixel_format};
use crate::Generation::Godot4;
use crate::body::{Body, Walker, chain_bytes};
use crate::header::{Flat4, Layered4, Record};
use crate::{Kind, Payload, format};

/// The record at offset `at`, with its fields judged.
fn judged_record(file: Input<'_>, at: u64) -> Result<(Record, Format)> {
    let record = Record::read(file, at)?;
    check_size(record.size, at + 4, 2)?;
    let most = full_chain(record.size) - 1;
    if record.mipmaps > most {
        let expected = format_args!("at most {most} levels below {}", record.size);
        return Err(Error::bad_field("mip count", at + 8, expected, record.mipmaps));
    }
    if record.payload == Payload::Basis {
        let mut walker = Walker::new(file, at + Record::BYTES);
        walker.number("the length of the Basis Universal data")?;
        return Ok((record, format::basis(walker.number("the Basis Universal data")?)));
    }
    Ok((record, pixel_format(Godot4, record.format, record.payload, at + 12)?))
}

fn step_over(walker: &mut Walker<'_>, record: Record, format: Format) -> Result<()> {
    walker.at += Record::BYTES;
    match record.payload {
        Payload::Raw => walker.raw_chain(format, record.size, record.mipmaps + 1),
        Payload::Basis => {
            // One file holds all the levels.
            walker.records(Payload::Basis, 1)?;
            let whole = walker.levels[walker.levels.len() - 1].clone();
            walker.levels.extend(std::iter::repeat_n(whole, record.mipmaps as usize));
            Ok(())
        }
        pictures => walker.records(pictures, record.mipmaps + 1),
    }
}

pub(super) fn flat(file: Input<'_>, named_stex: bool) -> Result<Body> {
    let mut walker = Walker::new(file, Flat4::BYTES);
    let (record, released) = judged_record(file, walker.at)?;
    let (levels, length) = (record.mipmaps + 1, walker.rest() - Record::BYTES);
    // Development builds numbered these formats otherwise under the same version, so the length decides.
    let fills = |format| chain_bytes(format, record.size, levels) == length;
    let is_meant =
        |&old: &Format| fills(old) && (!fills(released) || named_stex && old.name() == "ETC2_RGBA8");
    let old =
        format::before_release(record.format).filter(|_| record.payload == Payload::Raw).filter(is_meant);
    let format = old.unwrap_or(released);
    step_over(&mut walker, record, format)?;
    Ok(walker.finish(Shape::new(record.size).with_mips(levels), format, levels))
}

pub(super) fn layered(file: Input<'_>, header: Layered4, limits: Limits) -> Result<Body> {
    check_not_zero("layer count", 0x08, header.count)?;
    let mut walker = Walker::new(file, Layered4::BYTES);
    let (first, format) = judged_record(file, walker.at)?;
    let shape = layered_shape(header, first)?;
    let (with_a_record, chain) = match header.kind {
        Kind::Volume => (shape, 1),
        _ => (shape.with_mips(1), shape.mips()),
    };
    let records = with_a_record.surface_count();
    range(file, walker.at, records * Record::BYTES, format_args!("a texture of {records} image records"))?;
    limits.check_shapes([shape])?;

    for index in with_a_record.indices() {
        let (at, size) = (walker.at, first.size.at_mip(index.mip()));
        let (record, own) = judged_record(file, at).map_err(|error| error.within(index))?;
        if (record.size, own, record.mipmaps + 1) != (size, format, chain) {
            let expected = format_args!("{size} of {format} with {chain} levels");
            let found = format_args!("{} of {own} with {} levels", record.size, record.mipmaps + 1);
            return Err(Error::bad_field("image record", at, expected, found).within(index));
        }
        step_over(&mut walker, record, format)
            .map_err(|error| error.within(format_args!("the record of {index}")))?;
    }
    Ok(walker.finish(shape, format, chain))
}

fn layered_shape(header: Layered4, first: Record) -> Result<Shape> {
    let (count, flat) = (header.count, Shape::new(first.size).with_mips(first.mipmaps + 1));
    match header.kind {
        Kind::Cube if count != 6 => {
            Err(Error::bad_field("layer count", 0x08, "the 6 faces of a cube", count))
        }
        Kind::CubeArray if count % 6 != 0 => {
            Err(Error::bad_field("layer count", 0x08, "a multiple of 6 faces", count))
        }
        Kind::Cube | Kind::CubeArray => Ok(flat.with_faces(6).with_layers(count / 6)),
        Kind::Volume => {
            let base = flat.with_depth(count).with_mips(1);
            let full = base.with_mips(base.full_mips());
            let extra = full.surface_count() - u64::from(count);
            match u64::from(header.extra_records) {
                0 => Ok(base),
                found if found == extra => Ok(full),
                found => Err(Error::bad_field("mip record count", 0x18, format_args!("0 or {extra}"), found)),
            }
        }
        _ => Ok(flat.with_layers(count)),
    }
}
