//! Writes a VPK again as one file. The tree keeps its names and order, and the parts' data moves in.

use std::collections::HashMap;
use std::io::Write;

use super::header::{EMBEDDED, Record};
use super::read::Vpk;
use super::write::{check_size, write_file};
use crate::contents::{Content, Fingerprint};
use crate::directory::Replacement;
use crate::{Result, VpkVersion, Warning, WarningKind};

/// Bytes that go after the tree.
enum Body<'a> {
    /// They are found again when they are written, so that only one part is open at a time.
    Kept(Record),
    New(Content<'a>, Fingerprint),
}

pub fn rewrite(vpk: &Vpk, replacements: &[Replacement<'_>], output: &mut dyn Write) -> Result<Vec<Warning>> {
    let contents: HashMap<usize, Content<'_>> =
        replacements.iter().map(|replacement| (replacement.slot, replacement.content)).collect();
    let old_tree = vpk.source.range(0..vpk.tree_end).read()?;
    let mut tree = Vec::new();
    let mut copied_to = vpk.header.tree_start as usize;
    let mut data = Data::default();
    for (slot, file) in vpk.files.iter().enumerate() {
        let record = match contents.get(&slot) {
            Some(&content) => data.add_new(content)?,
            None => data.add_kept(vpk, file.record)?,
        };
        let preload_start = file.preload_offset as usize;
        tree.extend(&old_tree[copied_to..preload_start - Record::SIZE as usize]);
        record.put(&mut tree);
        tree.extend(&old_tree[preload_start..][..record.preload_size.into()]);
        copied_to = preload_start + usize::from(file.record.preload_size);
    }
    tree.extend(&old_tree[copied_to..]);

    write_file(vpk.header.version, &tree, data.size, output, |output| {
        data.bodies.iter().try_for_each(|body| match *body {
            Body::Kept(record) => vpk.body(record)?.copy_to(&mut *output),
            Body::New(content, fingerprint) => content.copy_unchanged(fingerprint, &mut *output),
        })
    })?;
    Ok(warnings(vpk))
}

/// The data after the new tree. Its methods return the new record of the file that they add.
#[derive(Default)]
struct Data<'a> {
    bodies: Vec<Body<'a>>,
    size: u64,
    /// The new offset for an old part, offset and length. Files that shared their bytes still do.
    kept_offsets: HashMap<(u16, u32, u32), u32>,
}

impl<'a> Data<'a> {
    fn add_new(&mut self, content: Content<'a>) -> Result<Record> {
        let fingerprint = content.fingerprint()?;
        let offset = self.append(Body::New(content, fingerprint), fingerprint.size)?;
        Ok(Record {
            crc: fingerprint.crc,
            preload_size: 0,
            part: EMBEDDED,
            offset,
            length: fingerprint.size as u32,
        })
    }

    fn add_kept(&mut self, vpk: &Vpk, old: Record) -> Result<Record> {
        let place = (old.part, old.offset, old.length);
        let offset = match self.kept_offsets.get(&place) {
            Some(&offset) => offset,
            // Finding the bytes now makes a missing part fail before anything is written.
            None => self.append(Body::Kept(old), vpk.body(old)?.len())?,
        };
        self.kept_offsets.insert(place, offset);
        Ok(Record { part: EMBEDDED, offset, ..old })
    }

    fn append(&mut self, body: Body<'a>, size: u64) -> Result<u32> {
        let offset = self.size as u32;
        self.size += size;
        check_size(self.size)?;
        self.bodies.push(body);
        Ok(offset)
    }
}

fn warnings(vpk: &Vpk) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if vpk.header.signature_size > 0 {
        let message = "the VPK's signature no longer holds, and was removed";
        warnings.push(Warning::new(WarningKind::SignatureRemoved, message));
    }
    if vpk.header.version == VpkVersion::V1 && !vpk.used_part_names().is_empty() {
        let message =
            "the parts were joined into one VPK of version 1, which games on Source SDK 2013 misread";
        warnings.push(Warning::new(WarningKind::GameMayRefuse, message));
    }
    warnings
}
