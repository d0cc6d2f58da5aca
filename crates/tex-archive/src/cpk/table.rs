//! CRI's `@UTF` tables, whose numbers are big-endian.

use std::collections::HashMap;

use nom::Parser;
use nom::bytes::complete::{tag, take};
use nom::number::complete::{be_u16, be_u32, u8};

use crate::parse::{c_string, next};
use crate::{Error, Result};

const MAGIC: &[u8] = b"@UTF";
const WHAT: &str = "a table of the CPK";

/// No column that is looked up has a longer name.
const LONGEST_COLUMN_NAME: usize = 32;

mod flag {
    pub const CONSTANT: u8 = 0x20;
    pub const PER_ROW: u8 = 0x40;
    pub const TYPE: u8 = 0x0F;
}

/// Removes the mask that many packers XOR a table with.
pub fn unmask(table: &mut [u8]) {
    if !table.starts_with(MAGIC) {
        let mut key = 0x5F_u8;
        for byte in table {
            *byte ^= key;
            key = key.wrapping_mul(0x15);
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Integer,
    Float,
    /// An offset into the strings.
    String,
    /// An offset into the blobs, and a size.
    Blob,
}

#[derive(Clone, Copy)]
enum Cells<'a> {
    Zero,
    Constant(&'a [u8]),
    PerRow { offset: usize, width: usize },
}

pub struct Table<'a> {
    pub row_count: u32,
    row_width: usize,
    columns: HashMap<&'a [u8], (Type, Cells<'a>)>,
    rows: &'a [u8],
    strings: &'a [u8],
    blobs: &'a [u8],
}

fn damaged() -> Error {
    Error::invalid(format!("{WHAT} is damaged"))
}

fn tail(bytes: &[u8], offset: u32) -> Result<&[u8]> {
    bytes.get(offset as usize..).ok_or_else(damaged)
}

impl<'a> Table<'a> {
    pub fn parse(mut input: &'a [u8]) -> Result<Self> {
        let (_magic, size) = next(&mut input, WHAT, (tag(MAGIC), be_u32))?;
        let body = next(&mut input, WHAT, take(size))?;
        let mut rest = body;
        let (_encoding, rows_offset, strings_offset, blobs_offset, _name, column_count, row_width, row_count) =
            next(&mut rest, WHAT, (be_u16, be_u16, be_u32, be_u32, be_u32, be_u16, be_u16, be_u32))?;
        let rows = next(
            &mut tail(body, rows_offset.into())?,
            WHAT,
            take(row_count.saturating_mul(row_width.into())),
        )?;
        let strings = tail(body, strings_offset)?;
        let blobs = tail(body, blobs_offset).unwrap_or_default();

        let mut columns = HashMap::new();
        let mut offset = 0;
        for _ in 0..column_count {
            let (flags, name_offset) = next(&mut rest, WHAT, (u8, be_u32))?;
            let (value_type, width) = match flags & flag::TYPE {
                code @ 0..=7 => (Type::Integer, 1 << (code / 2)),
                8 => (Type::Float, 4),
                9 => (Type::Float, 8),
                10 => (Type::String, 4),
                11 => (Type::Blob, 8),
                code => {
                    return Err(Error::unsupported(format!(
                        "{WHAT} has a column of the unknown type {code}"
                    )));
                }
            };
            let cells = if flags & flag::CONSTANT != 0 {
                Cells::Constant(next(&mut rest, WHAT, take(width))?)
            } else if flags & flag::PER_ROW != 0 {
                offset += width;
                Cells::PerRow { offset: offset - width, width }
            } else {
                Cells::Zero
            };
            let name = tail(strings, name_offset)?;
            if let Ok((_, name)) = c_string(&name[..name.len().min(LONGEST_COLUMN_NAME + 1)]) {
                columns.insert(name, (value_type, cells));
            }
        }
        if offset > row_width.into() {
            return Err(damaged());
        }
        Ok(Self { row_count, row_width: row_width.into(), columns, rows, strings, blobs })
    }

    /// A cell's bytes, or `None` if the column is absent or has no values.
    fn cell(&self, row: u32, column: &str, wanted: Type) -> Result<Option<&'a [u8]>> {
        match self.columns.get(column.as_bytes()) {
            None | Some((_, Cells::Zero)) => Ok(None),
            Some(&(found, _)) if found != wanted => {
                Err(Error::invalid(format!("column {column} has the wrong type")))
            }
            Some(&(_, Cells::Constant(value))) => Ok(Some(value)),
            Some(&(_, Cells::PerRow { offset, width })) => {
                let start = row as usize * self.row_width + offset;
                self.rows.get(start..start + width).ok_or_else(damaged).map(Some)
            }
        }
    }

    pub fn integer(&self, row: u32, column: &str) -> Result<u64> {
        let cell = self.cell(row, column, Type::Integer)?.unwrap_or_default();
        Ok(cell.iter().fold(0, |value, &byte| value << 8 | u64::from(byte)))
    }

    pub fn string(&self, row: u32, column: &str) -> Result<&'a [u8]> {
        let Some(mut cell) = self.cell(row, column, Type::String)? else { return Ok(&[]) };
        let string = next(&mut tail(self.strings, next(&mut cell, WHAT, be_u32)?)?, WHAT, c_string)?;
        // CRI's packer writes this for a string that is not set.
        Ok(if string == b"<NULL>" { &[] } else { string })
    }

    pub fn blob(&self, row: u32, column: &str) -> Result<&'a [u8]> {
        let Some(mut cell) = self.cell(row, column, Type::Blob)? else { return Ok(&[]) };
        let (offset, size) = next(&mut cell, WHAT, be_u32.and(be_u32))?;
        next(&mut tail(self.blobs, offset)?, WHAT, take(size))
    }
}
