//! CRC-32 and MD5, of bytes that pass by.

use std::io::{self, Write};

use md5::{Digest, Md5};

use crate::{Error, Result};

/// What a directory says that an entry's unpacked bytes sum to.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Checksum {
    None,
    Crc32(u32),
    Md5([u8; 16]),
}

pub(crate) fn md5(bytes: &[u8]) -> [u8; 16] {
    Md5::digest(bytes).into()
}

/// Sums bytes, to compare them with a [`Checksum`].
pub(crate) enum Verifier {
    None,
    Crc32 { expected: u32, hasher: crc32fast::Hasher },
    Md5 { expected: [u8; 16], hasher: Md5 },
}

impl Verifier {
    pub fn new(checksum: Checksum) -> Self {
        match checksum {
            Checksum::None => Self::None,
            Checksum::Crc32(expected) => Self::Crc32 { expected, hasher: crc32fast::Hasher::new() },
            Checksum::Md5(expected) => Self::Md5 { expected, hasher: Md5::new() },
        }
    }

    pub fn update(&mut self, bytes: &[u8]) {
        match self {
            Self::None => {}
            Self::Crc32 { hasher, .. } => hasher.update(bytes),
            Self::Md5 { hasher, .. } => hasher.update(bytes),
        }
    }

    pub fn verify(&self) -> Result<()> {
        match self {
            Self::None => Ok(()),
            Self::Crc32 { expected, hasher } => {
                compare("CRC", &hasher.clone().finalize().to_be_bytes(), &expected.to_be_bytes())
            }
            Self::Md5 { expected, hasher } => compare("MD5", &hasher.clone().finalize(), expected),
        }
    }
}

fn compare(name: &str, found: &[u8], expected: &[u8]) -> Result<()> {
    if found == expected {
        return Ok(());
    }
    let [found, expected] =
        [found, expected].map(|sum| sum.iter().map(|byte| format!("{byte:02x}")).collect::<String>());
    Err(Error::invalid(format!("the data is damaged: its {name} is {found}, expected {expected}")))
}

/// Passes bytes on to `output`, and shows them to `observe`.
pub(crate) struct Observed<W, F> {
    pub output: W,
    pub observe: F,
}

impl<W: Write, F: FnMut(&[u8])> Write for Observed<W, F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.output.write(bytes)?;
        (self.observe)(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
