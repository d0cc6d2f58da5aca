//! The `AXC` resource of 7.6, which compresses each level of each frame and face on its own.

use tex_core::backend::nom::Parser;
use tex_core::backend::nom::number::complete::le_i16;
use tex_core::backend::{Put, record};
use tex_core::{Error, Result};

const DEFLATE: i16 = 8;
const ZSTD: i16 = 93;
/// The bytes before the table of sizes.
pub(crate) const SETTINGS_SIZE: usize = 4;

/// How the image of a 7.6 file is compressed, and at what level. Level -1 is the method's default.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compression {
    /// zlib streams, at levels 1 to 9. Every Strata Source game reads them.
    Deflate(i16),
    /// Zstandard frames, at levels 1 to 22. Those above 4 need the feature `strong-zstd`.
    Zstd(i16),
}

impl Compression {
    /// Reads a resource's body. At level 0 nothing is compressed. Otherwise the sizes follow.
    pub(crate) fn read(body: &[u8]) -> Result<Option<(Self, &[u8])>> {
        let (level, method) = record(body.into(), 0, body.len() as u64, "the AXC resource", |input| {
            (le_i16, le_i16).parse(input)
        })?;
        let sizes = &body[SETTINGS_SIZE..];
        match method {
            _ if level == 0 => Ok(None),
            ..=0 | DEFLATE => Ok(Some((Self::Deflate(level), sizes))),
            ZSTD => Ok(Some((Self::Zstd(level), sizes))),
            _ => Err(Error::unsupported(format!(
                "compression method {method} is not supported, only deflate (8) and zstd (93)"
            ))),
        }
    }

    pub(crate) fn settings(self) -> Vec<u8> {
        let mut body = Vec::new();
        body.put(self.level()).put(self.method().0);
        body
    }

    pub(crate) fn level(self) -> i16 {
        let (Self::Deflate(level) | Self::Zstd(level)) = self;
        level
    }

    pub(crate) fn name(self) -> &'static str {
        self.method().1
    }

    /// The method's number, name and highest level.
    fn method(self) -> (i16, &'static str, i16) {
        match self {
            Self::Deflate(_) => (DEFLATE, "deflate", 9),
            Self::Zstd(_) => (ZSTD, "zstd", 22),
        }
    }

    pub(crate) fn check(self) -> Result<()> {
        let ((_, name, highest), level) = (self.method(), self.level());
        if level == -1 || (1..=highest).contains(&level) {
            return Ok(());
        }
        Err(Error::request(format!("{name} has levels 1 to {highest}, not {level}")))
    }
}
