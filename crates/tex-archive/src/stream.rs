//! Reads an entry forwards, and checks its size and checksum at the end.

use std::io::{self, Read};

use crate::checksum::{Checksum, Verifier};
use crate::directory::Payload;
use crate::{Error, ErrorKind, Result};

/// An entry's unpacked bytes, from some offset on.
pub(crate) struct Stream {
    decoder: Box<dyn Read + Send>,
    /// The offset in the entry of the next byte.
    position: u64,
    end: u64,
    /// Whether `end` is the entry's end, where the decoder must end too.
    checks_end: bool,
    verifier: Verifier,
    /// How the stream ended. Later reads repeat it, so that a fault cannot be read past.
    outcome: Option<Result<()>>,
}

impl Stream {
    /// Reads to the end of an entry of `size` bytes. The checksum is verified if `payload` starts at 0.
    pub fn new(payload: Payload, size: u64, checksum: Checksum) -> Self {
        let (decoder, position): (Box<dyn Read + Send>, u64) = match payload {
            Payload::Stored(source) => (Box::new(source.into_reader()), 0),
            Payload::Packed { decoder, start } => (decoder, start),
        };
        let verifier = Verifier::new(if position == 0 { checksum } else { Checksum::None });
        Self { decoder, position, end: size, checks_end: true, verifier, outcome: None }
    }

    /// Reads only up to `end`, and verifies nothing.
    pub fn up_to(payload: Payload, end: u64) -> Self {
        Self { checks_end: false, ..Self::new(payload, end, Checksum::None) }
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// Unpacks and discards the bytes before `position`.
    pub fn skip_to(&mut self, position: u64) -> Result<()> {
        let count = position - self.position;
        io::copy(&mut self.take(count), &mut io::sink())?;
        Ok(())
    }

    /// The buffer grows with the data, so that a false size allocates little.
    pub fn into_bytes(mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity((self.end - self.position).min(16 << 20) as usize);
        self.read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn advance(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let remaining = self.end - self.position;
        let wanted = remaining.min(buffer.len() as u64) as usize;
        let mut count = 0;
        if wanted > 0 {
            count = self.decoder.read(&mut buffer[..wanted]).map_err(Error::from_decoder)?;
            if count == 0 {
                let message = format!("the compressed data ends {remaining} bytes before its stated size");
                return Err(Error::new(ErrorKind::Truncated, message));
            }
            self.verifier.update(&buffer[..count]);
            self.position += count as u64;
        }
        if self.position == self.end {
            // This read also makes a decompressor check the sum in its own trailer.
            if self.checks_end && self.decoder.read(&mut [0]).map_err(Error::from_decoder)? > 0 {
                return Err(Error::invalid("the compressed data unpacks to more than its stated size"));
            }
            self.verifier.verify()?;
            self.outcome = Some(Ok(()));
        }
        Ok(count)
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let result = match &self.outcome {
            Some(outcome) => outcome.clone().map(|()| 0),
            None => self.advance(buffer).inspect_err(|error| self.outcome = Some(Err(error.clone()))),
        };
        Ok(result?)
    }
}
