//! Lists a pack's directory.

use std::ops::Range;

use super::executable::{Placement, locate};
use super::header::{Format, Header, RESOURCE_PREFIX, Record, file_flag};
use crate::checksum::Checksum;
use crate::listing::Listing;
use crate::name::without_root;
use crate::parse::Scanner;
use crate::{Error, ErrorKind, Result, Source, Warning, WarningKind};

pub struct Pck {
    pub(super) source: Source,
    pub(super) placement: Placement,
    pub(super) header: Header,
    /// What the files' offsets count from.
    pub(super) base: u64,
    pub(super) directory: Range<u64>,
    pub(super) files: Vec<Member>,
}

pub struct Member {
    /// Where the name lies, with its padding. The record follows it.
    pub name: Range<u64>,
    pub record: Record,
}

impl Pck {
    pub fn read(source: Source, listing: &mut Listing) -> Result<Self> {
        const WHAT: &str = "the directory";
        let placement = locate(&source)?
            .ok_or_else(|| Error::new(ErrorKind::NotThisFormat, "the file holds no Godot pack"))?;
        if placement.is_cut(source.len()) {
            let message = "the executable is cut short: it ends inside its Godot pack";
            return Err(Error::new(ErrorKind::Truncated, message));
        }
        let start = placement.pack.start;
        let header = Header::read(&source, start)?;
        let directory_start = start.saturating_add(header.directory_offset);

        let mut scanner = Scanner::new(&source, directory_start, listing.limits);
        let count = u64::from(scanner.u32(WHAT)?);
        let record_size = header.format.record_size();
        source.section(scanner.position(), count * (4 + record_size), WHAT)?;
        listing.limits.check_entries(count)?;
        let mut files = Vec::new();
        let mut removed = Vec::new();
        for slot in 0..count as usize {
            let name_size = u64::from(scanner.u32(WHAT)?);
            let name = scanner.position()..scanner.position() + name_size;
            let path = path_of(scanner.bytes(name_size, WHAT)?).to_vec();
            let record = scanner.record(record_size, WHAT, |input| Record::parse(input, header.format))?;
            if record.flags & file_flag::REMOVAL != 0 {
                removed.push(String::from_utf8_lossy(&path).into_owned());
            } else {
                // Godot 3's PCKPacker leaves the MD5 at zero.
                let checksum = if record.md5 == [0; 16] { Checksum::None } else { Checksum::Md5(record.md5) };
                listing.push(slot, &path, record.size, checksum)?;
            }
            files.push(Member { name, record });
        }

        let fault = "an entry that only removes a file of an earlier pack is not listed";
        listing.warnings.extend(Warning::for_paths(WarningKind::SpecialEntry, fault, removed));
        if header.format == Format::GODOT_2 {
            let message = "this pack is for Godot 2, whose textures are .tex resources and not .stex files";
            listing.warnings.push(Warning::new(WarningKind::OtherEngine, message));
        }
        let directory = directory_start..scanner.position();
        Ok(Self { source, placement, header, base: header.base(start), directory, files })
    }

    pub(super) fn data(&self, slot: usize) -> Result<Source> {
        let record = self.files[slot].record;
        if record.flags & file_flag::ENCRYPTED != 0 {
            Err(Error::unsupported("this is an encrypted file, which needs the game's key"))
        } else if record.flags & file_flag::DELTA != 0 {
            Err(Error::unsupported("the entry is a delta against an earlier pack, and not a whole file"))
        } else {
            Ok(self.source.range(self.extent(record)?))
        }
    }

    /// The bytes that a file takes in the pack.
    pub(super) fn extent(&self, record: Record) -> Result<Range<u64>> {
        let start = self.base.saturating_add(record.offset);
        let length = if record.flags & file_flag::REMOVAL != 0 { 0 } else { record.size };
        if length > 0 {
            self.source.section(start, length, "the data")?;
        }
        Ok(start..start + length)
    }
}

fn path_of(name: &[u8]) -> &[u8] {
    let name = name.split(|&byte| byte == 0).next().unwrap_or(name);
    name.strip_prefix(RESOURCE_PREFIX).map_or(name, without_root)
}
