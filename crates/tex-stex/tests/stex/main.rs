//! Hand-made files against the values that the engine prescribes.

mod edit;
mod names;
mod read;
mod write;

use tex_stex::*;

const PNG: u32 = 1 << 20;
const WEBP: u32 = 1 << 21;
const MIPS: u32 = 1 << 23;

/// A lossy WebP of 4x4 pixels, written by libwebp, which decodes its first pixel as 206, 100, 51.
const LOSSY: &[u8] = b"\
    \x52\x49\x46\x46\x38\x00\x00\x00\x57\x45\x42\x50\x56\x50\x38\x20\x2C\x00\x00\x00\xB0\x01\x00\x9D\
    \x01\x2A\x04\x00\x04\x00\x02\xC0\x4C\x25\xA0\x02\x74\xBA\x00\x00\x00\x00\x00\xEC\x8F\xC2\xB1\x4F\
    \xF1\x6D\x23\xA1\x4C\x87\xFF\x10\xE7\x10\x5B\x51\xD6\x20\x00\x00";

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn join(magic: &[u8], fields: &[u32], body: &[u8]) -> Vec<u8> {
    [magic, &words(fields), body].concat()
}

/// `width` and `height` may carry a custom size in their upper halves.
fn gdst(width: u32, height: u32, word: u32, body: &[u8]) -> Vec<u8> {
    join(b"GDST", &[width, height, 4, word], body)
}

fn gst2(width: u32, height: u32, records: &[u8]) -> Vec<u8> {
    join(b"GST2", &[1, width, height, 0, u32::MAX, 0, 0, 0], records)
}

fn gstl(count: u32, kind: u32, extra: u32, records: &[u8]) -> Vec<u8> {
    join(b"GSTL", &[1, count, kind, 0, 0, extra, 0, 0], records)
}

/// One of Godot 4's image records, for a square.
fn image_record(encoding: u32, side: u32, mipmaps: u32, format: u32, body: &[u8]) -> Vec<u8> {
    join(b"", &[encoding, side | side << 16, mipmaps, format], body)
}

fn picture_record(tag: &[u8], file: &[u8]) -> Vec<u8> {
    [&words(&[(tag.len() + file.len()) as u32]), tag, file].concat()
}

/// The record of a square PNG of one colour, which has one to four channels.
fn png_record(side: u32, color: &[u8]) -> Vec<u8> {
    use png::ColorType::*;
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, side, side);
    encoder.set_color([Grayscale, GrayscaleAlpha, Rgb, Rgba][color.len() - 1]);
    encoder.add_text_chunk("Comment".into(), "made by hand".into()).unwrap();
    encoder.write_header().unwrap().write_image_data(&color.repeat((side * side) as usize)).unwrap();
    picture_record(b"PNG ", &file)
}

fn counted(records: &[Vec<u8>]) -> Vec<u8> {
    join(b"", &[records.len() as u32], &records.concat())
}

fn parse(bytes: Vec<u8>) -> Stex<'static> {
    Stex::parse(bytes).unwrap()
}

fn texels(file: &Stex<'_>) -> Vec<Vec<u8>> {
    file.surfaces().map(|surface| surface.unwrap().1.bytes().to_vec()).collect()
}

fn first(file: &Stex<'_>) -> Image {
    file.surface(Index::default()).unwrap().decode_rgba8().unwrap()
}

fn grey(side: u32, value: u8) -> Surface<'static> {
    Surface::new(Size::new(side, side), PixelFormat::L8, vec![value; (side * side) as usize]).unwrap()
}

fn mentions(warnings: &[Warning], text: &str) -> bool {
    warnings.iter().any(|warning| warning.to_string().contains(text))
}
