//! Tells the kind of an archive by its content.

use crate::{Error, Kind, Result, Source};

/// How much of a file's start detection reads. A 3DS image has its magic at 256.
const HEAD_SIZE: u64 = 512;

/// Whether a file that starts with `head` is a program for Windows, Linux or macOS. Four bytes are enough.
///
/// A program may hold a Godot pack, so give [`Kind::detect`] the whole file and not only its start.
pub fn is_executable(head: &[u8]) -> bool {
    const MAGICS: [&[u8]; 4] = [b"MZ", b"\x7FELF", b"\xCF\xFA\xED\xFE", b"\xCA\xFE\xBA\xBE"];
    MAGICS.iter().any(|magic| head.starts_with(magic))
}

impl Kind {
    /// Tells the kind by content, or gives `None` for a file that is no archive.
    ///
    /// This takes one read of 512 bytes. In an executable it also reads the section table and the end.
    /// Nintendo 3DS images and DSAR containers are recognised only to be refused as
    /// [`Unsupported`](crate::ErrorKind::Unsupported).
    /// Zlib's signature is weak, so check what is inside before trusting it.
    pub fn detect(source: &Source) -> Result<Option<Self>> {
        let head = source.range(0..HEAD_SIZE).read()?;
        // A magic made of letters can start a text too, so the small number after it must fit as well.
        Ok(Some(match head[..] {
            [0x34, 0x12, 0xAA, 0x55, ..] => Self::Vpk,
            [b'G', b'D', b'P', b'C', _, 0, ..] => Self::Pck,
            [b'G', b'M', b'A', b'D', ..=8, ..] => Self::Gma,
            // A zip starts with an entry, with its end if it is empty, or with the mark of a split archive.
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Self::Zip,
            [b'P', b'K', 7, 8, b'P', b'K', ..] | [b'P', b'K', b'0', b'0', b'P', b'K', ..] => Self::Zip,
            [b'V', b'B', b'S', b'P', _, 0, ..] | [b'P', b'S', b'B', b'V', 0, ..] => Self::Bsp,
            [b'P', b'S', b'A', b'R', 0, ..] => Self::Psarc,
            [b'D', b'S', b'A', b'R', _, 0, ..] => {
                return Err(Error::unsupported(
                    "a PSARC inside a DSAR container is not read; unpack the DSAR first",
                ));
            }
            [b'C', b'P', b'K', b' ', _, _, _, _, _, _, _, _, 0, 0, ..] => Self::Cpk,
            [0x1F, 0x8B, 8, ..] => Self::Gzip,
            #[cfg(feature = "pck")]
            _ if is_executable(&head) && crate::pck::locate(source)?.is_some() => Self::Pck,
            #[cfg(feature = "gma")]
            _ if crate::gma::is_in_lzma(&head, source) => Self::Gma,
            #[cfg(feature = "vpk")]
            _ if crate::vpk::starts_with_tree(&head) => Self::Vpk,
            #[cfg(feature = "wrapper")]
            _ if crate::wrapper::is_zlib(&head) => Self::Zlib,
            _ => return refuse_3ds_image(&head).map(|()| None),
        }))
    }
}

fn refuse_3ds_image(head: &[u8]) -> Result<()> {
    // A CIA has no magic. It starts with its header's size, a type and a version of 0, and its certificates' size.
    const CIA_START: &[u8] = &[0x20, 0x20, 0, 0, 0, 0, 0, 0, 0, 0x0A, 0, 0];
    let signatures: [(usize, &[u8], &str); 4] =
        [(0, b"IVFC\0", "RomFS"), (256, b"NCCH", "NCCH"), (256, b"NCSD", "NCSD"), (0, CIA_START, "CIA")];
    match signatures.iter().find(|(at, magic, _)| head.get(*at..).is_some_and(|rest| rest.starts_with(magic)))
    {
        Some((.., name)) => Err(Error::unsupported(format!(
            "a Nintendo 3DS image ({name}) is not read; dump its RomFS as a folder, and use that"
        ))),
        None => Ok(()),
    }
}
