//! Reading a picture file.

use std::borrow::Cow;
use std::io::Cursor;

use image::codecs::{gif::GifDecoder, png::PngDecoder, webp::WebPDecoder};
use image::{AnimationDecoder, DynamicImage, Frames, ImageDecoder, ImageReader, ImageResult};
use tex_core::backend::{not_this_format, without_panics};
use tex_core::{
    Error, ErrorKind, Limits, Remedy, Result, Shape, Size, Surface, Texture, Transparency, Warning,
    WarningKind,
};

use super::exif::upright;
use super::{Kind, apng, bmp, ending, exr, png, psd, tga, tiff};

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
        let kind = Kind::detect(bytes).or(tga::looks_like_one(bytes).then_some(Kind::Tga));
        let kind = kind.ok_or_else(|| not_this_format("a picture", bytes, None))?;
        let mut reader = Self { bytes, kind, size: Size::new(0, 0), limits };
        let decoded_bytes;
        (reader.size, decoded_bytes) =
            without_panics(format_args!("the {kind} picture"), || reader.measure())?;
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
    /// frames of an animated GIF, PNG or WebP become layers. The warnings tell what had to be guessed or left out.
    ///
    /// # Errors
    /// The file is damaged, of a variety that is not supported, or over the limits. A panic of one of the decoders
    /// is caught, and reported as damage.
    pub fn read(&self) -> Result<(Texture<'static>, Vec<Warning>)> {
        let mut notes = Vec::new();
        let layers = without_panics(format_args!("the {} picture", self.kind), || self.layers(&mut notes))?;
        if layers.is_empty() {
            return Err(Error::invalid(format!("the {} picture has no frames", self.kind)));
        }
        let texture = Texture::layers(layers.into_iter().map(|layer| layer.with_limits(self.limits)))?;
        if self.kind == Kind::Exr && texture.surfaces()[0].transparency()? == Transparency::Partial {
            let message = "the EXR's colour is read as straight, as texture tools write it, but renderers premultiply it by alpha";
            notes.push(Warning::of_kind(WarningKind::Premultiplied, message).with_remedy(Remedy::Straighten));
        }
        Ok((texture, notes))
    }

    /// The size, and the bytes of the decoded pixels.
    fn measure(&self) -> Result<(Size, u64)> {
        let luminance_size = match self.kind {
            Kind::Tiff => return tiff::Page::open(self.bytes).map(|page| (page.size, page.bytes())),
            Kind::Psd => {
                return psd::Document::open(self.bytes).map(|document| (document.size, document.bytes()));
            }
            Kind::Exr => exr::Headers::read(self.bytes, self.limits)?.luminance_size(),
            _ => None,
        };
        if let Some(size) = luminance_size {
            // It is held to the same limit as an EXR of RGB floats.
            return Ok((size, size.area().saturating_mul(12)));
        }
        let decoder = self.decoder()?;
        let (width, height) = decoder.dimensions();
        Ok((Size::new(width, height), decoder.total_bytes()))
    }

    fn layers(&self, notes: &mut Vec<Warning>) -> Result<Vec<Surface<'static>>> {
        let (bytes, limits) = (&*self.for_decoder(), self.limits);
        let cut_off = || Error::new(ErrorKind::Truncated, format!("the {} picture is cut off", self.kind));
        if self.kind == Kind::Png
            && let Some(frames) = apng::deep_frames(bytes, limits)?
        {
            return Ok(frames);
        }
        if let Some(frames) = self.frames(bytes).map_err(|error| self.kind.read_error(error))? {
            let is_cut = self.kind == Kind::WebP && !ending::webp_is_whole(bytes);
            return if is_cut { Err(cut_off()) } else { self.read_frames(frames) };
        }
        let decoded = || -> Result<Surface<'static>> {
            let image = upright(self.decoder()?).map_err(|error| self.kind.read_error(error))?;
            Ok(Surface::try_from(image)?.with_limits(limits))
        };
        Ok(vec![match self.kind {
            Kind::Jpeg if !ending::jpeg_is_whole(bytes) => return Err(cut_off()),
            Kind::Png => png::read_indexed(bytes, limits)?.map_or_else(decoded, Ok)?,
            Kind::Exr => {
                exr::Headers::read(bytes, limits)?.read_luminance(bytes, limits)?.map_or_else(decoded, Ok)?
            }
            Kind::Tiff => tiff::Page::open(bytes)?.read(bytes, limits, notes)?,
            Kind::Psd => psd::Document::open(bytes)?.read(limits, notes)?,
            Kind::Tga => tga::with_its_alpha(self.bytes, decoded()?, notes)?,
            Kind::Bmp => bmp::with_its_alpha(bytes, decoded()?, notes)?,
            _ => decoded()?,
        }])
    }

    /// The file, mended where a decoder would refuse or misread it.
    fn for_decoder(&self) -> Cow<'a, [u8]> {
        match self.kind {
            Kind::Png => ending::png_with_end(self.bytes),
            Kind::Tga => tga::for_decoder(self.bytes),
            _ => self.bytes.into(),
        }
    }

    fn image_limits(&self) -> image::Limits {
        let mut limits = image::Limits::no_limits();
        limits.max_alloc = Some(self.limits.texture_bytes());
        limits
    }

    fn decoder(&self) -> Result<impl ImageDecoder + use<'a>> {
        let mut reader = ImageReader::new(Cursor::new(self.for_decoder()));
        self.kind.format().into_iter().for_each(|format| reader.set_format(format));
        reader.limits(self.image_limits());
        reader.into_decoder().map_err(|error| self.kind.read_error(error))
    }

    fn frames<'b>(&self, bytes: &'b [u8]) -> ImageResult<Option<Frames<'b>>> {
        let source = Cursor::new(bytes);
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

    fn read_frames(&self, frames: Frames<'_>) -> Result<Vec<Surface<'static>>> {
        let frame_bytes = self.limits.check_buffer(self.size.area().saturating_mul(4))? as u64;
        let mut layers = Vec::new();
        for (frame, count) in frames.zip(1..) {
            let frame = frame.map_err(|error| self.kind.read_error(error))?;
            self.limits.check_shapes([Shape::new(self.size).with_layers(count)])?;
            self.limits.check_texture_bytes(frame_bytes.saturating_mul(count.into()))?;
            layers.push(Surface::try_from(DynamicImage::from(frame.into_buffer()))?);
        }
        Ok(layers)
    }
}
