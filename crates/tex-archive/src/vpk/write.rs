//! Writes a VPK in one file, laid out so that Valve's library finds every name in it.

use std::collections::BTreeMap;
use std::io::Write;

use md5::{Digest, Md5};

use super::header::{ABSENT, EMBEDDED, Header, Record, SUMS_SIZE};
use crate::checksum::{Observed, md5};
use crate::contents::Content;
use crate::lowercase::by_lowered_name;
use crate::name::split_at_last;
use crate::parse::Put;
use crate::{Contents, Error, Remedy, Result, VpkVersion, Warning};

/// Valve's library takes offsets as signed.
const LARGEST_FILE: u64 = i32::MAX as u64;

/// Files by extension, folder and base name. Each extension and folder appears once, because a second
/// group would hide the first from the game.
type Tree<'a> = BTreeMap<&'a [u8], BTreeMap<&'a [u8], BTreeMap<&'a [u8], Content<'a>>>>;

pub fn write(version: VpkVersion, contents: &Contents<'_>, output: &mut dyn Write) -> Result<Vec<Warning>> {
    let mut warnings = Vec::new();
    let files = by_lowered_name(contents, &mut warnings)?;

    let mut tree = Vec::new();
    let mut fingerprinted = Vec::new();
    let mut data_size = 0;
    for (extension, folders) in group(&files)? {
        tree.put_c_string(extension);
        for (folder, bases) in folders {
            tree.put_c_string(folder);
            for (base, content) in bases {
                let fingerprint = content.fingerprint()?;
                check_size(data_size + fingerprint.size)?;
                let offset = data_size as u32;
                let length = fingerprint.size as u32;
                Record { crc: fingerprint.crc, preload_size: 0, part: EMBEDDED, offset, length }
                    .put(tree.put_c_string(base));
                data_size += fingerprint.size;
                fingerprinted.push((content, fingerprint));
            }
            tree.push(0);
        }
        tree.push(0);
    }
    tree.push(0);

    write_file(version, &tree, data_size, output, |output| {
        fingerprinted
            .iter()
            .try_for_each(|&(content, fingerprint)| content.copy_unchanged(fingerprint, &mut *output))
    })?;
    Ok(warnings)
}

/// Writes the header, `tree`, the `data_size` bytes that `write_data` gives, and the sums.
pub fn write_file(
    version: VpkVersion,
    tree: &[u8],
    data_size: u64,
    output: &mut dyn Write,
    write_data: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let header = Header::new(version, tree.len() as u32, data_size as u32);
    check_size(header.tree_start + tree.len() as u64 + data_size + u64::from(SUMS_SIZE))?;

    let mut whole_file = (version == VpkVersion::V2).then(Md5::new);
    let observe = |bytes: &[u8]| whole_file.iter_mut().for_each(|hasher| hasher.update(bytes));
    let mut summed = Observed { output: &mut *output, observe };
    summed.write_all(&header.to_bytes())?;
    summed.write_all(tree)?;
    write_data(&mut summed)?;
    if let Some(hasher) = whole_file {
        // The chunk table is empty, because only numbered parts have chunks.
        let sums = [md5(tree), md5(&[])].concat();
        output.write_all(&sums)?;
        output.write_all(&hasher.chain_update(&sums).finalize())?;
    }
    Ok(())
}

fn group<'a>(files: &'a BTreeMap<Vec<u8>, Content<'a>>) -> Result<Tree<'a>> {
    let mut tree = Tree::new();
    for (path, &content) in files {
        let (folder, name) = match split_at_last(path, b'/') {
            Some((ABSENT, _)) => {
                return Err(content.refusal("a VPK cannot hold a folder whose name is one space"));
            }
            split => split.unwrap_or((ABSENT, path)),
        };
        // A half that is empty would close its list, and one space would be read as absent.
        let halves = split_at_last(name, b'.').filter(|&(base, extension)| {
            [base, extension].iter().all(|half| !half.is_empty() && *half != ABSENT)
        });
        let (base, extension) = halves.unwrap_or((name, ABSENT));
        tree.entry(extension).or_default().entry(folder).or_default().insert(base, content);
    }
    Ok(tree)
}

pub fn check_size(size: u64) -> Result<()> {
    if size <= LARGEST_FILE {
        return Ok(());
    }
    let message = "a VPK in one file must stay under 2 GiB; split the files between several, or use a folder";
    Err(Error::request(message).with_remedy(Remedy::WriteLooseFiles))
}
