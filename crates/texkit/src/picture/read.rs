//! Reading a picture file.

use std::io::Cursor;

use image::codecs::{gif::GifDecoder, png::PngDecoder, webp::WebPDecoder};
use image::{AnimationDecoder, DynamicImage, Frames, ImageDecoder, ImageReader, ImageResult};
use tex_core::backend::not_this_format;
use tex_core::{Error, ErrorKind, Limits, Result, Shape, Size, Surface, Texture};

use super::Kind;
use super::tiff::Unusual;

/// A picture file whose header has been read and checked against the limits.
#[derive(Clone, Copy, Debug)]
pub struct Reader<'a> {
    bytes: &'a [u8],
    kind: Kind,
    size: Size,
    limits: Limits,
}

impl<'a> Reader<'a> {
    /// Tells the kind by content. Only a TGA, which has no magic, goes by the look of its header.
    pub fn new(bytes: &'a [u8], limits: Limits) -> Result<Self> {
        let kind = Kind::detect(bytes).or(looks_like_tga(bytes).then_some(Kind::Tga));
        let kind = kind.ok_or_else(|| not_this_format("a picture", bytes, None))?;
        let mut reader = Self { bytes, kind, size: Size::new(0, 0), limits };
        let decoded_bytes;
        (reader.size, decoded_bytes) = match reader.unusual_tiff() {
            Some(tiff) => (tiff.size, tiff.size.area()),
            None => {
                let decoder = reader.decoder()?;
                let (width, height) = decoder.dimensions();
                (Size::new(width, height), decoder.total_bytes())
            }
        };
        if reader.size.area() == 0 {
            return Err(Error::invalid(format!(
                "the {kind} picture is {}, so it has no pixels",
                reader.size
            )));
        }
        limits.check_buffer(decoded_bytes)?;
        limits.check_shapes([Shape::new(reader.size)])?;
        Ok(reader)
    }

    /// The kind of file.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The size as it is stored, before any EXIF rotation.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Decodes the picture, upright and at its own depth. An indexed PNG keeps its palette, and the
    /// frames of an animated GIF, PNG or WebP become layers.
    pub fn read(&self) -> Result<Texture<'static>> {
        if let Some(frames) = self.frames().map_err(|error| self.kind.read_error(error))? {
            return self.read_frames(frames);
        }
        if self.kind == Kind::Jpeg && !jpeg_is_whole(self.bytes) {
            return Err(Error::new(ErrorKind::Truncated, "the JPEG picture is cut off"));
        }
        let special = match self.kind {
            Kind::Png => super::png::read_indexed(self.bytes, self.limits)?,
            _ => self.unusual_tiff().map(|tiff| tiff.read(self.limits)).transpose()?,
        };
        let surface = match special {
            Some(surface) => surface,
            None => upright(self.decoder()?).map_err(|error| self.kind.read_error(error))?.try_into()?,
        };
        // Writers that declare no alpha bits leave the fourth byte at zero, or store real alpha there all the same.
        let is_padded = self.kind == Kind::Tga
            && matches!(self.bytes[16..18], [32, descriptor] if descriptor & 0xF == 0)
            && surface.bytes().chunks_exact(4).all(|pixel| pixel[3] == 0);
        Ok(if is_padded { surface.opaque() } else { surface }.with_limits(self.limits).into())
    }

    fn unusual_tiff(&self) -> Option<Unusual<'a>> {
        (self.kind == Kind::Tiff).then(|| Unusual::open(self.bytes)).flatten()
    }

    fn image_limits(&self) -> image::Limits {
        let mut limits = image::Limits::no_limits();
        limits.max_alloc = Some(self.limits.texture_bytes());
        limits
    }

    fn decoder(&self) -> Result<impl ImageDecoder + use<'a>> {
        let mut reader = ImageReader::with_format(Cursor::new(self.bytes), self.kind.format());
        reader.limits(self.image_limits());
        reader.into_decoder().map_err(|error| self.kind.read_error(error))
    }

    fn frames(&self) -> ImageResult<Option<Frames<'a>>> {
        let source = Cursor::new(self.bytes);
        Ok(match self.kind {
            Kind::Gif => {
                let mut decoder = GifDecoder::new(source)?;
                decoder.set_limits(self.image_limits())?;
                Some(decoder.into_frames())
            }
            Kind::Png => {
                let decoder = PngDecoder::with_limits(source, self.image_limits())?;
                if decoder.is_apng()? { Some(decoder.apng()?.into_frames()) } else { None }
            }
            Kind::WebP => Some(WebPDecoder::new(source)?)
                .filter(WebPDecoder::has_animation)
                .map(WebPDecoder::into_frames),
            _ => None,
        })
    }

    fn read_frames(&self, frames: Frames<'_>) -> Result<Texture<'static>> {
        let frame_bytes = self.limits.check_buffer(self.size.area().saturating_mul(4))? as u64;
        let mut layers = Vec::new();
        for (frame, count) in frames.zip(1..) {
            let frame = frame.map_err(|error| self.kind.read_error(error))?;
            self.limits.check_shapes([Shape::new(self.size).with_layers(count)])?;
            self.limits.check_texture_bytes(frame_bytes.saturating_mul(count.into()))?;
            layers.push(Surface::try_from(DynamicImage::from(frame.into_buffer()))?.with_limits(self.limits));
        }
        if layers.is_empty() {
            return Err(Error::invalid(format!("the {} picture has no frames", self.kind)));
        }
        Texture::layers(layers)
    }
}

fn upright(mut decoder: impl ImageDecoder) -> ImageResult<DynamicImage> {
    let orientation = decoder.orientation()?;
    let mut image = DynamicImage::from_decoder(decoder)?;
    image.apply_orientation(orientation);
    Ok(image)
}

/// The decoder fills what is missing with grey, so the end of the last scan is looked for here.
fn jpeg_is_whole(bytes: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xDA;
    let mut rest = &bytes[2..];
    // Stepping over the segments before the first scan also passes the thumbnail, which has its own end.
    while let [0xFF, marker, high, low, ..] = *rest {
        let length = if marker == 0xFF { 1 } else { 2 + usize::from(u16::from_be_bytes([high, low])) };
        rest = rest.get(length..).unwrap_or_default();
        if marker == START_OF_SCAN {
            break;
        }
    }
    rest.windows(2).any(|pair| pair == [0xFF, 0xD9])
}

fn looks_like_tga(bytes: &[u8]) -> bool {
    let Some(&[_, color_map, image_type, .., w0, w1, h0, h1, depth, descriptor]) = bytes.first_chunk::<18>()
    else {
        return false;
    };
    let known_type = matches!((color_map, image_type), (1, 1 | 9) | (0 | 1, 2 | 3 | 10 | 11));
    known_type
        && matches!(depth, 8 | 15 | 16 | 24 | 32)
        && descriptor < 0x40
        && [w0, w1] != [0; 2]
        && [h0, h1] != [0; 2]
}
