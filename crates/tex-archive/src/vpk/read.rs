//! Lists a VPK's tree, and finds its files.

use std::collections::BTreeSet;

use nom::bytes::complete::take;

use super::header::{ABSENT, EMBEDDED, Header, Record, SUMS_SIZE};
use super::parts::Parts;
use crate::checksum::{Checksum, md5};

use crate::listing::Listing;
use crate::parse::{c_string, next, table};
use crate::{Options, Result, Source, Warning, WarningKind};

pub struct Vpk {
    pub(super) source: Source,
    pub(super) header: Header,
    pub(super) tree_end: u64,
    pub(super) files: Vec<Member>,
    parts: Parts,
}

pub struct Member {
    pub record: Record,
    /// Where the record ends, and its preload starts.
    pub preload_offset: u64,
}

impl Vpk {
    pub fn read(source: Source, options: &Options, listing: &mut Listing) -> Result<Self> {
        let header = Header::read(&source)?;
        let tree = table(&source, header.tree_start, header.tree_size.into(), "the tree", listing.limits)?;
        let tree_end = header.tree_start + tree.len() as u64;

        let mut rest = &tree[..];
        let mut files = Vec::new();
        while let Some(extension) = next_name(&mut rest)? {
            while let Some(folder) = next_name(&mut rest)? {
                while let Some(base) = next_name(&mut rest)? {
                    let record = next(&mut rest, "the tree", Record::parse)?;
                    let preload_offset = tree_end - rest.len() as u64;
                    next(&mut rest, "the tree", take(record.preload_size))?;
                    let size = u64::from(record.preload_size) + u64::from(record.length);
                    let name = listing.with_slashes(&join(folder, base, extension));
                    listing.push_rooted(files.len(), &name, size, Checksum::Crc32(record.crc))?;
                    files.push(Member { record, preload_offset });
                }
            }
        }

        let is_headerless = header.tree_start == 0;
        let tree_end = if is_headerless { tree_end - rest.len() as u64 } else { tree_end };
        if tree_sum_is_wrong(&source, &header, &tree)? {
            let message = "the tree does not match its MD5, so names may be damaged";
            listing.warnings.push(Warning::new(WarningKind::DirectoryChecksum, message));
        }
        if listing.listed.iter().any(|entry| entry.path.ends_with(".vtex_c")) {
            let message = "this VPK is for Source 2, whose textures are .vtex_c resources and not VTF files";
            listing.warnings.push(Warning::new(WarningKind::OtherEngine, message));
        }
        Ok(Self { source, header, tree_end, files, parts: Parts::new(options) })
    }
}

/// The next string of a list, or `None` for the empty one that closes it.
fn next_name<'a>(tree: &mut &'a [u8]) -> Result<Option<&'a [u8]>> {
    next(tree, "the tree", c_string).map(|name| Some(name).filter(|name| !name.is_empty()))
}

fn join(folder: &[u8], base: &[u8], extension: &[u8]) -> Vec<u8> {
    let is_present = |name: &[u8]| name != ABSENT;
    let folder: &[&[u8]] = if is_present(folder) { &[folder, b"/"] } else { &[] };
    let extension: &[&[u8]] = if is_present(extension) { &[b".", extension] } else { &[] };
    // Some packers write a name such as `.gitignore` as an extension without a base.
    let base: &[&[u8]] = if is_present(base) || extension.is_empty() { &[base] } else { &[] };
    [folder, base, extension].concat().concat()
}

/// Valve's library reads in spite of wrong or absent sums, so they are no reason to refuse.
fn tree_sum_is_wrong(source: &Source, header: &Header, tree: &[u8]) -> Result<bool> {
    let sections = [header.tree_size, header.data_size, header.chunk_table_size];
    let offset = header.tree_start + sections.map(u64::from).iter().sum::<u64>();
    let stated = source.range(offset..offset + 16).read()?;
    Ok(header.sums_size == SUMS_SIZE && stated.len() == 16 && stated != [0; 16] && stated != md5(tree))
}

impl Vpk {
    pub(super) fn preload(&self, file: &Member) -> Result<Source> {
        self.source.section(file.preload_offset, file.record.preload_size.into(), "the preload")
    }

    /// The bytes of a file that follow its preload.
    pub(super) fn body(&self, record: Record) -> Result<Source> {
        let offset = u64::from(record.offset);
        let length = u64::from(record.length);
        match record.part {
            _ if length == 0 => Ok(self.source.range(0..0)),
            EMBEDDED => self.source.section(self.tree_end + offset, length, "the data"),
            number => {
                let data = self.parts.open(number)?.section(offset, length, "the data");
                data.map_err(|error| error.within(self.parts.name(number)))
            }
        }
    }

    pub(super) fn used_part_names(&self) -> Vec<String> {
        let records = self.files.iter().map(|file| file.record);
        let numbers: BTreeSet<u16> = records
            .filter(|record| record.length > 0 && record.part != EMBEDDED)
            .map(|record| record.part)
            .collect();
        numbers.into_iter().map(|number| self.parts.name(number)).collect()
    }
}
