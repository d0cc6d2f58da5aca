//! Finding every level of a file. No file has a table of offsets, so each is walked from its header on.

mod godot3;
mod godot4;

use tex_core::backend::Input;
use tex_core::{Error, Format, Limits, Result, Shape, Size, Warning, WarningKind};

use crate::body::Body;
use crate::header::Header;
use crate::{Generation, Payload, format};

/// `named_stex` tells that the file's extension is `.stex`.
pub(crate) fn locate(
    file: Input<'_>,
    header: Header,
    named_stex: bool,
    limits: Limits,
    warnings: &mut Vec<Warning>,
) -> Result<Body> {
    let body = match header {
        Header::Flat3(header) => godot3::flat(file, header, limits, warnings),
        Header::Layered3(header) => godot3::layered(file, header, limits),
        Header::Flat4(_) => godot4::flat(file, named_stex),
        Header::Layered4(header) => godot4::layered(file, header, limits),
    }?;
    let size = body.shape.size();
    if format::is_pvrtc(body.format) && size != powers_of_two(size) {
        return Err(Error::invalid(format!("the sides of a PVRTC texture are powers of two, not {size}")));
    }
    match file.length() - body.end() {
        0 => {}
        surplus => warnings.push(Warning::of_kind(
            WarningKind::SurplusBytes,
            format!("{surplus} bytes after the last level are ignored"),
        )),
    }
    Ok(body)
}

pub(crate) fn powers_of_two(size: Size) -> Size {
    let rounded = |side: u32| side.checked_next_power_of_two().unwrap_or(0);
    Size::new(rounded(size.width()), rounded(size.height()))
}

/// `at` is where the size is stored, `gap` bytes from the width to the height.
fn check_size(size: Size, at: u64, gap: u64) -> Result<()> {
    check_not_zero("width", at, size.width())?;
    check_not_zero("height", at + gap, size.height())
}

fn check_not_zero(field: &'static str, at: u64, value: u32) -> Result<()> {
    if value == 0 { Err(Error::bad_field(field, at, "at least 1", 0)) } else { Ok(()) }
}

fn full_chain(size: Size) -> u32 {
    Shape::new(size).full_mips()
}

/// The format numbered `code` at offset `at`, for texels in `payload`.
fn pixel_format(generation: Generation, code: u32, payload: Payload, at: u64) -> Result<Format> {
    let last = format::formats(generation).len() - 1;
    match format::by_code(generation, code) {
        Some(format)
            if payload == Payload::Raw || format.is_readable() && format.pixel_format().codec().is_none() =>
        {
            Ok(format)
        }
        Some(format) => Err(Error::bad_field(
            "pixel format",
            at,
            format_args!("plain pixels for a {payload} payload"),
            format,
        )),
        None => Err(Error::bad_field("pixel format", at, format_args!("0 to {last}"), code)),
    }
}
