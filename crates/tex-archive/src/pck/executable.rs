//! Finds a pack in an executable.
//!
//! ```text
//! program | pack | padding | length of those two | "GDPC" | signature, if it was signed afterwards
//!           \------------ section "pck" --------------/
//! ```

use std::ops::Range;

use nom::Parser;
use nom::bytes::complete::{tag, take};
use nom::combinator::rest;
use nom::number::complete::{le_u16, le_u32, le_u64, u8};

use super::header::MAGIC;
use crate::parse::{Parsed, array, next, record};
use crate::{ErrorKind, Result, Source};

pub const TRAILER_SIZE: u64 = 12;
const WHAT: &str = "the executable's header";

/// Where a pack lies in its file, and what else must change when its size does.
pub struct Placement {
    /// The pack with its padding.
    pub pack: Range<u64>,
    pub has_trailer: bool,
    pub section: Option<Section>,
}

impl Placement {
    /// Whether the trailer is gone and the section reaches past the end of a file of `file_size` bytes.
    pub fn is_cut(&self, file_size: u64) -> bool {
        let passes_end = |section: &Section| section.offset.saturating_add(section.size) > file_size;
        !self.has_trailer && self.section.as_ref().is_some_and(passes_end)
    }
}

/// The section named `pck`.
pub struct Section {
    pub offset: u64,
    size: u64,
    pub size_field: Range<u64>,
    pub signature: Option<Signature>,
}

/// The Authenticode signature of a Windows executable.
pub struct Signature {
    pub offset: u64,
    /// The header's offset and size of it.
    pub fields: Range<u64>,
}

/// Looks where Godot does: at the start, in the section, and before the trailer.
pub fn locate(source: &Source) -> Result<Option<Placement>> {
    if source.has_at(0, MAGIC)? {
        return Ok(Some(Placement { pack: 0..source.len(), has_trailer: false, section: None }));
    }
    let at_end = before_trailer(source, source.len())?;
    let section = match find_section(source) {
        Err(error) if error.kind() == ErrorKind::Io => return Err(error),
        // A program whose headers make no sense can still have a pack at its end.
        found => found.ok().flatten(),
    };
    if let Some(section) = section
        && let Some(start) = pack_start(source, &section)?
    {
        let end = section.offset.saturating_add(section.size).clamp(start, source.len());
        // The trailer at the file's end is trusted first, because other tools leave the section's size stale.
        let candidates = [at_end, before_trailer(source, end)?];
        let with_trailer = candidates.into_iter().flatten().find(|pack| pack.start == start);
        let has_trailer = with_trailer.is_some();
        let pack = with_trailer.unwrap_or(start..end);
        return Ok(Some(Placement { pack, has_trailer, section: Some(section) }));
    }
    Ok(at_end.map(|pack| Placement { pack, has_trailer: true, section: None }))
}

/// Where the pack starts in its section. It is aligned to 8, so up to seven bytes can come first.
fn pack_start(source: &Source, section: &Section) -> Result<Option<u64>> {
    let front = source.tail(section.offset).range(0..7 + MAGIC.len() as u64).read()?;
    let skipped = front.windows(MAGIC.len()).position(|window| window == MAGIC);
    Ok(skipped.map(|skipped| section.offset + skipped as u64))
}

/// The pack whose trailer ends at `end`.
fn before_trailer(source: &Source, end: u64) -> Result<Option<Range<u64>>> {
    let Some(trailer) = end.checked_sub(TRAILER_SIZE) else { return Ok(None) };
    let (length, magic) =
        record(source, trailer, TRAILER_SIZE, "the trailer", |input| (le_u64, array::<4>).parse(input))?;
    Ok(match trailer.checked_sub(length) {
        Some(start) if magic == MAGIC && source.has_at(start, MAGIC)? => Some(start..trailer),
        _ => None,
    })
}

fn find_section(source: &Source) -> Result<Option<Section>> {
    if source.has_at(0, b"MZ")? { find_pe_section(source) } else { find_elf_section(source) }
}

fn find_pe_section(source: &Source) -> Result<Option<Section>> {
    const ROW_SIZE: u64 = 40;
    let header = u64::from(record(source, 0x3C, 4, WHAT, |input| le_u32(input))?);
    let (_machine, section_count, _symbols, optional_size, _characteristics, optional_magic) =
        record(source, header, 26, WHAT, |input| {
            let (input, _) = tag(&b"PE\0\0"[..])(input)?;
            (le_u16, le_u16, array::<12>, le_u16, le_u16, le_u16).parse(input)
        })?;
    let optional_header = header + 24;
    let table_size = u64::from(section_count) * ROW_SIZE;
    let table_offset = optional_header + u64::from(optional_size);

    // The signature is the fifth data directory. Those start later in a 64-bit header.
    let field = optional_header + if optional_magic == 0x20B { 112 } else { 96 } + 4 * 8;
    let (offset, size) = record(source, field, 8, WHAT, |input| (le_u32, le_u32).parse(input))?;
    let signature = (field + 8 <= table_offset && size > 0)
        .then(|| Signature { offset: offset.into(), fields: field..field + 8 });

    let table = source.section(table_offset, table_size, WHAT)?.read()?;
    for (mut row, row_offset) in
        table.chunks_exact(ROW_SIZE as usize).zip((table_offset..).step_by(ROW_SIZE as usize))
    {
        let (name, _virtual_size, _address, size, offset) =
            next(&mut row, WHAT, (array::<8>, le_u32, le_u32, le_u32, le_u32))?;
        if name.starts_with(b"pck\0") {
            let size_field = row_offset + 16..row_offset + 20;
            return Ok(Some(Section { offset: offset.into(), size: size.into(), size_field, signature }));
        }
    }
    Ok(None)
}

/// An address or a size, which has four bytes in a 32-bit ELF file and eight in a 64-bit one.
fn word(width: u64) -> impl Fn(&[u8]) -> Parsed<'_, u64> + Copy {
    move |input| if width == 8 { le_u64(input) } else { le_u32.map(u64::from).parse(input) }
}

fn find_elf_section(source: &Source) -> Result<Option<Section>> {
    /// Far more than the names of a linked program's sections take.
    const MAX_NAME_BYTES: u64 = 1 << 16;
    let header = source.range(0..64).read()?;
    let mut header = &header[..];
    let (_magic, class, _rest) = next(&mut header, WHAT, (tag(&b"\x7FELF"[..]), u8, take(19_usize)))?;
    let width = if class == 2 { 8 } else { 4 };
    let word = word(width);
    let (_entry, _programs, table_offset, _flags_and_sizes, row_size, section_count, names_index) =
        next(&mut header, WHAT, (word, word, word, take(10_usize), le_u16, le_u16, le_u16))?;
    let row_size = u64::from(row_size);
    if row_size != 16 + 6 * width {
        return Ok(None);
    }

    let table = source.section(table_offset, row_size * u64::from(section_count), WHAT)?.read()?;
    let mut rows = Vec::new();
    for (mut row, row_offset) in
        table.chunks_exact(row_size as usize).zip((table_offset..).step_by(row_size as usize))
    {
        let (name, _type, _flags, _address, offset, size, _) =
            next(&mut row, WHAT, (le_u32, le_u32, word, word, word, word, rest))?;
        let size_field = row_offset + 8 + 3 * width..row_offset + 8 + 4 * width;
        rows.push((name as usize, Section { offset, size, size_field, signature: None }));
    }
    let Some((_, names)) = rows.get(usize::from(names_index)) else { return Ok(None) };
    let names = source.section(names.offset, names.size.min(MAX_NAME_BYTES), WHAT)?.read()?;
    let is_pck = |name: usize| names.get(name..).is_some_and(|name| name.starts_with(b"pck\0"));
    Ok(rows.into_iter().find(|&(name, _)| is_pck(name)).map(|(_, section)| section))
}
