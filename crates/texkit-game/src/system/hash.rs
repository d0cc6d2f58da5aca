//! Fingerprints of bytes.

use std::fmt;
use std::io::{self, Read, Write};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use twox_hash::XxHash3_128;

/// An XXH3 hash of 128 bits. It tells accidents apart, and is no defence against forgery.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Hash(u128);

impl Hash {
    pub fn of_bytes(bytes: &[u8]) -> Self {
        Self(XxHash3_128::oneshot(bytes))
    }

    pub fn of_stream(stream: impl Read) -> io::Result<Self> {
        let mut hasher = HashingWriter::new(io::sink());
        io::copy(&mut io::BufReader::with_capacity(1 << 16, stream), &mut hasher)?;
        Ok(hasher.hash())
    }
}

impl From<Hash> for u128 {
    fn from(hash: Hash) -> Self {
        hash.0
    }
}

impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

impl Serialize for Hash {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Hash {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let digits = <&str>::deserialize(deserializer)?;
        let number = u128::from_str_radix(digits, 16).ok().filter(|_| digits.len() == 32);
        number.map(Self).ok_or_else(|| de::Error::custom("expected 32 hex digits"))
    }
}

/// Hashes what is written through it.
#[derive(Clone)]
pub struct HashingWriter<W> {
    out: W,
    hasher: XxHash3_128,
}

impl<W: Write> HashingWriter<W> {
    pub fn new(out: W) -> Self {
        Self { out, hasher: XxHash3_128::new() }
    }

    pub fn hash(&self) -> Hash {
        Hash(self.hasher.finish_128())
    }
}

impl<W: Write> Write for HashingWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.out.write(bytes)?;
        self.hasher.write(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
