//! Reads a large PNG on two threads: one inflates, while the other does everything else.
//!
//! A PNG is one deflate stream, so it cannot be read in bands, and inflating it is the longest step. But its
//! decoder takes the same picture from a stream that is only stored. So the calling thread wraps the inflated
//! bytes as such a file, piece by piece, and decodes that.

use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::mem::replace;
use std::ops::Range;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use flate2::Crc;
use image::codecs::png::PngDecoder;
use image::{DynamicImage, Limits};
use simd_adler32::Adler32;

use super::ZLIB_HEADER;
use super::huffman::WINDOW;
use crate::picture::exif::upright;

/// The most bytes of a stored deflate block.
const STORED_BYTES: usize = u16::MAX as usize;
/// The buffers that go back and forth between the threads, and the bytes of each.
const BUFFERS: usize = 4;
const BUFFER_BYTES: usize = WINDOW + 4 * STORED_BYTES;
const SIGNATURE_BYTES: usize = 8;

/// The picture, upright. Anything unusual gives `None`, and is left to the ordinary decoder to judge.
pub fn read(file: &[u8], limits: Limits) -> Option<DynamicImage> {
    let mut rest = file.get(SIGNATURE_BYTES..)?;
    while !rest.get(4..)?.starts_with(b"IDAT") {
        Chunk::take(&mut rest)?;
    }
    let mut head = file[..file.len() - rest.len()].to_vec();
    append_chunk(&mut head, b"IDAT", &[&ZLIB_HEADER]);
    let mut chunks = Vec::new();
    while rest.get(4..8)? == b"IDAT" {
        chunks.push(Chunk::take(&mut rest)?);
    }

    let ((filled, inflated), (spent, empty), chunks) = (channel(), channel(), &chunks[..]);
    (0..BUFFERS).try_for_each(|_| spent.send(vec![0; BUFFER_BYTES])).ok()?;
    thread::scope(|scope| {
        let pipe = Pipe { inflated, spent, adler: Some(Adler32::new()), piece: io::Cursor::new(head) };
        let inflater =
            thread::Builder::new().spawn_scoped(scope, move || inflate(chunks, &empty, &filled)).ok()?;
        chunks.iter().all(Chunk::is_intact).then_some(())?;
        let image = upright(PngDecoder::with_limits(pipe, limits).ok()?).ok()?;
        inflater.join().ok()?.map(|()| image)
    })
}

/// A buffer, and the part of it that is new.
type Inflated = (Vec<u8>, Range<usize>);

/// Fills the `empty` buffers from the zlib stream in `chunks`. It stops when nobody is listening.
///
/// Like the ordinary decoder it trusts the chunks' checksums, and passes over that of the stream.
fn inflate(chunks: &[Chunk<'_>], empty: &Receiver<Vec<u8>>, filled: &Sender<Inflated>) -> Option<()> {
    let mut inflater = Box::new(fdeflate::Decompressor::new());
    inflater.ignore_adler32();
    let (mut inputs, mut input) = (chunks.iter().map(Chunk::data), &[][..]);
    let (mut buffer, mut new) = (empty.recv().ok()?, 0..0);
    while !inflater.is_done() {
        let (taken, made) = inflater.read(input, &mut buffer, new.end, false).ok()?;
        (input, new.end) = (&input[taken..], new.end + made);
        if new.end == buffer.len() {
            // Matches reach back into the buffer that they are copied in, so each starts with the window.
            let mut next = empty.recv().ok()?;
            next[..WINDOW].copy_from_slice(&buffer[new.end - WINDOW..]);
            filled.send((replace(&mut buffer, next), replace(&mut new, WINDOW..WINDOW))).ok()?;
        } else if taken + made == 0 && !inflater.is_done() {
            input = inputs.next().filter(|_| input.is_empty())?;
        }
    }
    filled.send((buffer, new)).ok()
}

struct Chunk<'a> {
    /// Its type and its data.
    covered: &'a [u8],
    checksum: [u8; 4],
}

impl<'a> Chunk<'a> {
    fn take(rest: &mut &'a [u8]) -> Option<Self> {
        let (length, after) = rest.split_first_chunk()?;
        let (covered, after) =
            after.split_at_checked(usize::try_from(u32::from_be_bytes(*length)).ok()?.checked_add(4)?)?;
        let (&checksum, after) = after.split_first_chunk()?;
        *rest = after;
        Some(Self { covered, checksum })
    }

    fn data(&self) -> &'a [u8] {
        &self.covered[4..]
    }

    fn is_intact(&self) -> bool {
        crc(self.covered) == self.checksum
    }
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

/// The file again, with its pixels in stored blocks.
struct Pipe {
    inflated: Receiver<Inflated>,
    spent: Sender<Vec<u8>>,
    /// The checksum of the inflated bytes so far, until the file has ended.
    adler: Option<Adler32>,
    piece: io::Cursor<Vec<u8>>,
}

impl Pipe {
    /// Appends the next chunks to the piece, which may be none.
    fn wrap_more(&mut self, mut adler: Adler32) {
        let header = |is_last: bool, length: usize| {
            let [low, high] = (length as u16).to_le_bytes();
            [u8::from(is_last), low, high, !low, !high]
        };
        let piece = self.piece.get_mut();
        let Ok((buffer, new)) = self.inflated.recv() else {
            append_chunk(piece, b"IDAT", &[&header(true, 0), &adler.finish().to_be_bytes()]);
            return append_chunk(piece, b"IEND", &[]);
        };
        for block in buffer[new].chunks(STORED_BYTES) {
            adler.write(block);
            append_chunk(piece, b"IDAT", &[&header(false, block.len()), block]);
        }
        self.adler = Some(adler);
        // After the last buffer, nobody waits for another.
        self.spent.send(buffer).ok();
    }
}

impl BufRead for Pipe {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.piece.fill_buf()?.is_empty()
            && let Some(adler) = self.adler.take()
        {
            self.piece.set_position(0);
            self.piece.get_mut().clear();
            self.wrap_more(adler);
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
            image::RgbaImage::from_fn(901, 400, |x, y| [x as u8, y as u8, rng.u8(..9), rng.u8(..)].into());
        let picture = DynamicImage::from(picture);
        // Its rows repeat, so matches reach from one buffer into the one before.
        let repeating =
            image::RgbImage::from_fn(901, 400, |x, y| image::Rgb([(x * x / 7 + y % 5 * x) as u8; 3]));
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, 901, 400);
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header().and_then(|mut writer| writer.write_image_data(&repeating)).unwrap();
        assert!(read(&file, Limits::default()) == Some(repeating.into()));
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

    #[test]
    fn it_turns_the_picture_as_exif_says_with_or_without_the_prefix_of_jpeg() {
        // A big-endian TIFF with one field: orientation 6, which is a quarter turn clockwise.
        let exif = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
        for prefix in [&b""[..], b"Exif\0\0"] {
            let mut file = Vec::new();
            let mut writer = png::Encoder::new(&mut file, 3, 2).write_header().unwrap();
            writer.write_chunk(png::chunk::eXIf, &[prefix, exif].concat()).unwrap();
            writer.write_image_data(&[1, 2, 3, 4, 5, 6]).and_then(|()| writer.finish()).unwrap();
            let picture = read(&file, Limits::default()).unwrap();
            assert_eq!((picture.width(), picture.as_bytes()), (2, &[4, 1, 5, 2, 6, 3][..]));
        }
    }
}
