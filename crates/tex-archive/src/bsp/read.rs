//! Finds a map's pakfile.

use std::ops::Range;

use nom::Parser;
use nom::multi::count;
use nom::number::complete::le_u32;

use crate::listing::Listing;
use crate::parse::{array, record};
use crate::zip::Zip;
use crate::{Error, Result, Source};

const LUMP_COUNT: usize = 64;
const LUMP_SIZE: u64 = 16;
pub const PAKFILE: usize = 40;

pub struct Bsp {
    pub(super) source: Source,
    pub(super) lumps: Vec<Range<u64>>,
    /// Where the pakfile's offset lies in the header. Its length follows.
    pub(super) pakfile_field: u64,
    /// `None` if the lump is empty.
    pakfile: Option<Zip>,
}

impl Bsp {
    pub fn read(source: Source, listing: &mut Listing) -> Result<Self> {
        let (magic, version) =
            record(&source, 0, 8, "the header", |input| (array::<4>, le_u32).parse(input))?;
        if magic != *b"VBSP" {
            return Err(Error::unsupported(
                "a console's map, which is big-endian, is not read; use the PC's",
            ));
        }
        // Version 27 has one more field before the lumps.
        let table_offset = if version == 27 { 12 } else { 8 };
        let rows =
            record(&source, table_offset, LUMP_COUNT as u64 * LUMP_SIZE, "the table of lumps", |input| {
                count((le_u32, le_u32, le_u32, le_u32), LUMP_COUNT).parse(input)
            })?;
        // Left 4 Dead 2 puts a lump's version first, and does not say so. No offset can be that small.
        let version_is_first = version == 21 && rows.iter().all(|&(first, ..)| first <= 1024);
        let lumps: Vec<Range<u64>> = rows
            .into_iter()
            .map(
                |(first, second, third, _unpacked_size)| {
                    if version_is_first { (second, third) } else { (first, second) }
                },
            )
            .map(|(offset, length)| offset.into()..u64::from(offset) + u64::from(length))
            .collect();
        let pakfile_field = table_offset + PAKFILE as u64 * LUMP_SIZE + if version_is_first { 4 } else { 0 };

        let Range { start, end } = lumps[PAKFILE];
        let pakfile =
            (start < end).then(|| Zip::read(source.section(start, end - start, "the pakfile")?, listing));
        Ok(Self { pakfile: pakfile.transpose()?, source, lumps, pakfile_field })
    }

    pub(super) fn pakfile(&self) -> Result<&Zip> {
        self.pakfile.as_ref().ok_or_else(|| Error::request("the map has no pakfile"))
    }
}
