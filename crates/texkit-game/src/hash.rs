//! Fingerprints of files and of pixels.

use std::fmt;
use std::io::{self, Read, Write};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use texkit::{Precision, Sample, Surface};
use twox_hash::XxHash3_128;

/// An XXH3 hash of 128 bits. It tells accidents apart, and is no defence against forgery.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Hash(u128);

impl Hash {
    pub fn of_bytes(bytes: &[u8]) -> Self {
        Self(XxHash3_128::oneshot(bytes))
    }

    pub fn of_stream(mut stream: impl Read) -> io::Result<Self> {
        let (mut hasher, mut buffer) = (XxHash3_128::new(), vec![0; 1 << 16]);
        loop {
            match stream.read(&mut buffer) {
                Ok(0) => return Ok(Self(hasher.finish_128())),
                Ok(count) => hasher.write(&buffer[..count]),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
    }

    /// The hash of what `surfaces` show, however their file stores it.
    pub fn of_pixels(surfaces: &[Surface<'_>]) -> texkit::Result<Self> {
        let precision = surfaces.iter().map(|surface| surface.format().precision()).max();
        Self::of_pixels_at(surfaces, precision.unwrap_or(Precision::Eight))
    }

    /// Each surface gives its width and height and then its RGBA samples, all little-endian.
    pub fn of_pixels_at(surfaces: &[Surface<'_>], precision: Precision) -> texkit::Result<Self> {
        fn add<T: Sample, const N: usize>(
            hasher: &mut XxHash3_128,
            surface: &Surface<'_>,
            to_bytes: fn(T) -> [u8; N],
        ) -> texkit::Result<()> {
            surface.decode_in_bands(|band: &[[T; 4]]| {
                let samples: Vec<_> = band.as_flattened().iter().copied().map(to_bytes).collect();
                hasher.write(samples.as_flattened());
                Ok(())
            })
        }
        let mut hasher = XxHash3_128::new();
        for surface in surfaces {
            let size = surface.size();
            hasher.write([size.width(), size.height()].map(u32::to_le_bytes).as_flattened());
            match precision {
                Precision::Eight => surface.decode_in_bands(|band: &[[u8; 4]]| {
                    hasher.write(band.as_flattened());
                    Ok(())
                }),
                Precision::Sixteen => add(&mut hasher, surface, u16::to_le_bytes),
                Precision::Float => add(&mut hasher, surface, f32::to_le_bytes),
            }?;
        }
        Ok(Self(hasher.finish_128()))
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
