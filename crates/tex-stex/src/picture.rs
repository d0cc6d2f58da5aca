//! Picture records: a length, perhaps a four-byte tag, and a whole PNG or WebP file.

use std::fmt::Display;
use std::io::{BufRead, BufReader, Cursor, Seek};
use std::ops::Range;

use image_webp::{WebPDecoder, WebPEncoder};
use tex_core::backend::{Input, Put};
use tex_core::{Error, Layout, Limits, Options, PixelFormat, Remedy, Result, Size, Surface};

use crate::{Payload, png_rows};

pub(crate) const LENGTH_BYTES: usize = 4;
pub(crate) const LONGEST_WEBP_SIDE: u32 = 16383;

/// The pixels that PNG and WebP files hold.
const COLOR_TYPES: [(PixelFormat, png::ColorType, image_webp::ColorType); 4] = [
    (PixelFormat::L8, png::ColorType::Grayscale, image_webp::ColorType::L8),
    (PixelFormat::LA8, png::ColorType::GrayscaleAlpha, image_webp::ColorType::La8),
    (PixelFormat::RGB8, png::ColorType::Rgb, image_webp::ColorType::Rgb8),
    (PixelFormat::RGBA8, png::ColorType::Rgba, image_webp::ColorType::Rgba8),
];

fn tag(payload: Payload) -> &'static [u8] {
    if payload == Payload::Png { b"PNG " } else { b"WEBP" }
}

fn damaged(kind: &str, error: impl std::error::Error + Send + Sync + 'static) -> Error {
    // A decoder's message may quote the file.
    Error::invalid(format!("the {kind} picture is damaged: {}", error.to_string().escape_debug()))
        .with_source(error)
}

/// The file inside one picture record.
pub(crate) struct Embedded<'a> {
    pub payload: Payload,
    input: Input<'a>,
    /// Where the PNG or WebP file lies in `input`.
    file: Range<usize>,
    /// Whether the record has the tag of its payload.
    pub is_tagged: bool,
}

enum Decoder<R: BufRead + Seek> {
    Png(Box<png::Reader<R>>),
    Webp(Box<WebPDecoder<R>>),
}

impl<'a> Embedded<'a> {
    /// The `record` starts with its length.
    pub fn new(input: Input<'a>, record: Range<usize>, payload: Payload) -> Result<Self> {
        let mut file = record.start + LENGTH_BYTES..record.end;
        let start = input.start_of(file.clone(), tag(payload).len())?;
        if [Payload::Png, Payload::Webp].into_iter().any(|any| *start == *tag(any)) {
            file.start += start.len();
        }
        Ok(Self { payload, input, file, is_tagged: *start == *tag(payload) })
    }

    /// The size in the frame header of a lossy WebP (RFC 6386, 9.1). Other pictures have none.
    pub fn lossy_size(&self) -> Result<Option<Size>> {
        const RIFF_HEADER_BYTES: usize = 12;
        const CHUNK_HEADER_BYTES: usize = 8;
        const FRAME_HEADER_BYTES: usize = 10;
        let mut at = self.file.start + RIFF_HEADER_BYTES;
        while self.payload == Payload::Webp && at < self.file.end {
            match *self.input.start_of(at..self.file.end, CHUNK_HEADER_BYTES + FRAME_HEADER_BYTES)? {
                [b'V', b'P', b'8', b' ', _, _, _, _, ref frame @ ..] => {
                    let side = |at: usize| {
                        Some(u32::from(u16::from_le_bytes(*frame.get(at..)?.first_chunk()?) & 0x3FFF))
                    };
                    return Ok(side(6).zip(side(8)).map(|(width, height)| Size::new(width, height)));
                }
                [_, _, _, _, a, b, c, d, ..] => {
                    let length = u32::from_le_bytes([a, b, c, d]) as usize;
                    at = (at + CHUNK_HEADER_BYTES + length % 2).saturating_add(length);
                }
                _ => break,
            }
        }
        Ok(None)
    }

    /// Reads the file's own header from `file`. It must state `size`.
    fn open<R: BufRead + Seek>(
        &self,
        file: R,
        size: Size,
        limits: Limits,
    ) -> Result<(Decoder<R>, PixelFormat)> {
        let most_bytes = usize::try_from(limits.buffer_bytes()).unwrap_or(usize::MAX);
        let check = |(width, height)| match Size::new(width, height) {
            found if found == size => Ok(()),
            found => Err(Error::invalid(format!("the picture is {found}, expected {size}"))),
        };
        if self.payload == Payload::Png {
            // Only the decoder's own buffers count against this, and they hold a row or a chunk.
            let own_buffers = png::Limits { bytes: most_bytes.max(png::Limits::default().bytes) };
            let mut decoder = png::Decoder::new_with_limits(file, own_buffers);
            decoder.set_transformations(png::Transformations::normalize_to_color8());
            decoder.set_ignore_text_chunk(true);
            decoder.set_ignore_iccp_chunk(true);
            check(decoder.read_header_info().map_err(|error| damaged("PNG", error))?.size())?;
            let reader = decoder.read_info().map_err(|error| damaged("PNG", error))?;
            if let Some(frame) = reader.info().frame_control() {
                check((frame.width, frame.height))?;
            }
            let row = COLOR_TYPES.iter().find(|row| row.1 == reader.output_color_type().0);
            return Ok((Decoder::Png(Box::new(reader)), row.map_or(PixelFormat::RGBA8, |row| row.0)));
        }
        let mut decoder = WebPDecoder::new(file).map_err(|error| damaged("WebP", error))?;
        decoder.set_memory_limit(most_bytes);
        check(decoder.dimensions())?;
        // The decoder would allocate for the frame's own size before it compares that with the canvas.
        self.lossy_size()?.map(|frame| check((frame.width(), frame.height()))).transpose()?;
        if decoder.is_animated() {
            return Err(Error::invalid("the WebP picture is an animation"));
        }
        let format = if decoder.has_alpha() { PixelFormat::RGBA8 } else { PixelFormat::RGB8 };
        Ok((Decoder::Webp(Box::new(decoder)), format))
    }

    /// The channels of the picture, which must be of `size`. Nothing is decoded.
    pub fn format(&self, size: Size, limits: Limits) -> Result<PixelFormat> {
        // The buffer is small, so that little more than the header is read.
        let file = BufReader::with_capacity(256, self.input.section(self.file.clone()));
        Ok(self.open(file, size, limits)?.1)
    }

    /// The picture, which must be of `size`, converted to `format` as the engine does.
    pub fn decode(&self, size: Size, format: PixelFormat, limits: Limits) -> Result<Surface<'static>> {
        limits.check_buffer(format.bytes_for(size))?;
        let file = self.input.get(self.file.clone())?;
        let (decoder, own) = self.open(Cursor::new(&*file), size, limits)?;
        let mut texels: Vec<u8> = limits.zeroed(own.bytes_for(size))?;
        match decoder {
            Decoder::Png(mut reader) => {
                reader.next_frame(&mut texels).map(drop).map_err(|error| damaged("PNG", error))?
            }
            Decoder::Webp(mut decoder) => {
                decoder.read_image(&mut texels).map_err(|error| damaged("WebP", error))?
            }
        }
        if format.is_grey() && !own.is_grey() {
            texels.chunks_exact_mut(own.unit().bits() as usize / 8).for_each(to_luma);
        }
        let PixelFormat::Packed(packed) = format else {
            return Err(Error::unsupported(format!("a {} picture cannot hold {format}", self.payload)));
        };
        Surface::new(size, own, texels)?.with_limits(limits).repacked(packed)
    }
}

/// Godot's grey is the BT.709 luma, where the core's is BT.601.
fn to_luma(pixel: &mut [u8]) {
    let weighted: u32 =
        pixel.iter().zip([13_933, 46_871, 4732]).map(|(&value, weight)| u32::from(value) * weight).sum();
    pixel[..3].fill(((weighted + (1 << 15)) >> 16) as u8);
}

/// The picture record for `surface`, with no loss.
pub(crate) fn encode(
    surface: &Surface<'_>,
    payload: Payload,
    tagged: bool,
    limits: Limits,
) -> Result<Vec<u8>> {
    let own = surface.format();
    let (format, png_color, webp_color) =
        COLOR_TYPES[2 * usize::from(!own.is_grey()) + usize::from(own.has_alpha())];
    let (layout, options) = (Layout::new(surface.size()), Options::new().with_limits(limits));
    let pixels = surface.borrowed().with_limits(limits).transcode(format, layout, None, &options)?;
    let (width, height) = (surface.size().width(), surface.size().height());
    let failed =
        |error: &dyn Display| Error::request(format!("the {payload} picture cannot be written: {error}"));
    let mut record = vec![0; LENGTH_BYTES];
    record.put_bytes(if tagged { tag(payload) } else { &[] });
    if payload == Payload::Png {
        let mut encoder = png::Encoder::new(&mut record, width, height);
        encoder.set_color(png_color);
        let mut writer = encoder.write_header().map_err(|error| failed(&error))?;
        let pixel_bytes = png_color.samples();
        png_rows::compress(pixels.bytes(), width as usize * pixel_bytes, pixel_bytes)?
            .chunks(1 << 30)
            .try_for_each(|data| writer.write_chunk(png::chunk::IDAT, data))
            .and_then(|()| writer.finish())
            .map_err(|error| failed(&error))?;
    } else {
        WebPEncoder::new(&mut record)
            .encode(pixels.bytes(), width, height, webp_color)
            .map_err(|error| failed(&error))?;
    }
    let length = u32::try_from(record.len() - LENGTH_BYTES)
        .map_err(|_| failed(&"it takes more than 4 GiB").with_remedy(Remedy::ChooseStorage))?;
    record[..LENGTH_BYTES].copy_from_slice(&length.to_le_bytes());
    Ok(record)
}
