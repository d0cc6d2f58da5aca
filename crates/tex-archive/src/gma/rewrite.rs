//! Replaces files of an addon. Its header, names and order stay. An addon in LZMA becomes a plain one.

use std::io::Write;

use super::read::Gma;
use super::write::write_file;
use crate::Result;
use crate::directory::Replacement;
use crate::parse::{Put, overwrite_field};
use crate::splice::Piece;

pub fn rewrite(gma: &Gma, replacements: &[Replacement<'_>], output: &mut dyn Write) -> Result<()> {
    let mut directory = gma.source.range(0..gma.data_start).read()?;
    let mut files =
        (0..gma.files.len()).map(|slot| gma.data(slot).map(Piece::Source)).collect::<Result<Vec<_>>>()?;
    for &Replacement { slot, content } in replacements {
        let fingerprint = content.fingerprint()?;
        let mut fields = Vec::new();
        fields.put_u64(fingerprint.size).put_u32(fingerprint.crc);
        overwrite_field(&mut directory, gma.files[slot].size_field as usize, &fields);
        files[slot] = Piece::Content(content, fingerprint);
    }
    write_file(&directory, &files, output)
}
