//! Reads a large PNG on two threads: one inflates, while the other unfilters.
//!
//! A PNG is one deflate stream, so it cannot be read in bands. But its decoder takes the same picture
//! from a stream that is only stored, and the first thread hands it such a file piece by piece.

use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;

use flate2::{Crc, Decompress, FlushDecompress, Status};
use image::codecs::png::PngDecoder;
use image::{DynamicImage, ImageDecoder, Limits};

/// The most bytes of a stored deflate block.
const STORED_BYTES: usize = u16::MAX as usize;
/// The pieces that may wait between the threads.
const QUEUE: usize = 32;
const SIGNATURE_BYTES: usize = 8;

/// The picture, upright. Anything unusual gives `None`, and is left to the ordinary decoder to judge.
pub fn read(bytes: &[u8], limits: Limits) -> Option<DynamicImage> {
    let (sender, pieces) = sync_channel(QUEUE);
    thread::scope(|scope| {
        let inflater = thread::Builder::new().spawn_scoped(scope, move || restate(bytes, &sender)).ok()?;
        let mut decoder =
            PngDecoder::with_limits(Pipe { pieces, piece: io::Cursor::default() }, limits).ok()?;
        let orientation = decoder.orientation().ok()?;
        let mut image = DynamicImage::from_decoder(decoder).ok()?;
        image.apply_orientation(orientation);
        inflater.join().ok()?.map(|()| image)
    })
}

/// Sends the file again, with its pixels in stored blocks. It stops when nobody is listening.
fn restate(file: &[u8], out: &SyncSender<Vec<u8>>) -> Option<()> {
    let mut rest = file.get(SIGNATURE_BYTES..)?;
    while !rest.get(4..)?.starts_with(b"IDAT") {
        next_chunk(&mut rest)?;
    }
    let mut piece = file[..file.len() - rest.len()].to_vec();
    append_chunk(&mut piece, b"IDAT", &[&[0x78, 0x01]]);

    let (mut inflater, mut input, mut block) =
        (Decompress::new(true), &[][..], Vec::with_capacity(STORED_BYTES));
    let mut adler = simd_adler32::Adler32::new();
    loop {
        let (taken, length) = (inflater.total_in(), block.len());
        let status = inflater.decompress_vec(input, &mut block, FlushDecompress::None).ok()?;
        let taken = (inflater.total_in() - taken) as usize;
        input = &input[taken..];
        let is_last = status == Status::StreamEnd;
        if is_last || block.len() >= STORED_BYTES {
            adler.write(&block);
            let [low, high] = u16::try_from(block.len()).ok()?.to_le_bytes();
            let checksum = adler.finish().to_be_bytes();
            let header = [u8::from(is_last), low, high, !low, !high];
            append_chunk(&mut piece, b"IDAT", &[&header, &block, if is_last { &checksum } else { &[] }]);
            block.clear();
            if is_last {
                append_chunk(&mut piece, b"IEND", &[]);
                return out.send(piece).ok().filter(|()| {
                    input.is_empty() && !rest.get(4..).is_none_or(|next| next.starts_with(b"IDAT"))
                });
            }
            out.send(std::mem::take(&mut piece)).ok()?;
        } else if taken == 0 && block.len() == length {
            (input.is_empty() && rest.get(4..)?.starts_with(b"IDAT")).then_some(())?;
            input = next_chunk(&mut rest)?;
        }
    }
}

/// Takes a chunk whose checksum is right, and returns its data.
fn next_chunk<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let (length, after) = rest.split_first_chunk()?;
    let (covered, after) =
        after.split_at_checked(usize::try_from(u32::from_be_bytes(*length)).ok()?.checked_add(4)?)?;
    let (checksum, after) = after.split_first_chunk()?;
    *rest = after;
    (crc(covered) == *checksum).then(|| &covered[4..])
}

fn append_chunk(out: &mut Vec<u8>, kind: &[u8; 4], parts: &[&[u8]]) {
    let length: usize = parts.iter().map(|part| part.len()).sum();
    out.reserve(length + 12);
    out.extend((length as u32).to_be_bytes());
    let start = out.len();
    out.extend(kind);
    parts.iter().for_each(|part| out.extend_from_slice(part));
    out.extend(crc(&out[start..]));
}

fn crc(bytes: &[u8]) -> [u8; 4] {
    let mut crc = Crc::new();
    crc.update(bytes);
    crc.sum().to_be_bytes()
}

/// The pieces, as one stream.
struct Pipe {
    pieces: Receiver<Vec<u8>>,
    piece: io::Cursor<Vec<u8>>,
}

impl BufRead for Pipe {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.piece.fill_buf()?.is_empty() {
            self.piece = io::Cursor::new(self.pieces.recv().unwrap_or_default());
        }
        self.piece.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.piece.consume(amount);
    }
}

impl Read for Pipe {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.piece.read(out)
    }
}

/// The decoder asks for this trait, and reads a still picture without it.
impl Seek for Pipe {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_what_the_ordinary_decoder_does_and_declines_damage() {
        let mut rng = fastrand::Rng::with_seed(1);
        let picture =
            image::RgbaImage::from_fn(301, 200, |x, y| [x as u8, y as u8, rng.u8(..9), rng.u8(..)].into());
        let picture = DynamicImage::from(picture);
        for picture in [picture.to_rgb16().into(), picture.to_luma8().into(), picture] {
            let mut file = io::Cursor::new(Vec::new());
            DynamicImage::write_to(&picture, &mut file, image::ImageFormat::Png).unwrap();
            let mut file = file.into_inner();
            assert!(read(&file, Limits::default()) == Some(picture));
            assert!(read(&file[..file.len() / 2], Limits::default()).is_none());
            let middle = file.len() / 2;
            file[middle] ^= 1;
            assert!(read(&file, Limits::default()).is_none());
        }
    }
}
