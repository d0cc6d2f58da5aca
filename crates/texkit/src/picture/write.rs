//! Writing a picture file.

use std::io::{Cursor, Write};

use image::codecs::jpeg::JpegEncoder;
use image::codecs::tga::TgaEncoder;
use image::{DynamicImage, ImageBuffer, ImageError, Pixel};
use tex_core::{Error, Precision, Remedy, Result, Sample, Surface, Transparency, View, Warning, WarningKind};

use super::Kind;
use super::channels::Channels;
use super::png::PngCompression;

/// High enough that a texture shows no blocks of JPEG's own.
const JPEG_QUALITY: u8 = 95;

/// Writes surfaces as picture files, with as many channels and bits as they need.
#[derive(Clone, Copy, Debug)]
pub struct Writer {
    kind: Kind,
    exposure: Option<f32>,
    png_compression: PngCompression,
}

impl Writer {
    /// A writer that changes no value. Integer kinds clamp floats to the range from 0 to 1.
    pub fn new(kind: Kind) -> Self {
        Self { kind, exposure: None, png_compression: PngCompression::Fast }
    }

    /// Multiplies the light by `2^stops`. Integer kinds then get the sRGB curve, which makes HDR viewable.
    #[must_use]
    pub fn with_exposure(self, stops: impl Into<Option<f32>>) -> Self {
        Self { exposure: stops.into(), ..self }
    }

    /// Sets how hard a PNG is compressed. Other kinds have no such choice.
    #[must_use]
    pub fn with_png_compression(self, png_compression: PngCompression) -> Self {
        Self { png_compression, ..self }
    }

    /// Writes the file, and tells what its kind could not hold.
    pub fn write(&self, surface: &Surface<'_>, mut out: impl Write) -> Result<Vec<Warning>> {
        let kind = self.kind;
        let format = surface.format();
        let mut notes = Vec::new();
        let image_format =
            kind.format().ok_or_else(|| Error::request(format!("{kind} pictures are not written")))?;
        let keeps_floats = matches!(kind, Kind::Exr | Kind::Hdr)
            || kind == Kind::Tiff && format.precision() == Precision::Float;
        let surface = &View::new().with_exposure(self.exposure).show(surface.borrowed(), keeps_floats)?;

        let transparency = surface.transparency()?;
        let mut has_alpha = transparency != Transparency::Opaque;
        if kind == Kind::Gif && transparency == Transparency::Partial {
            notes.push(Warning::of_kind(
                WarningKind::AlphaLost,
                "GIF has no shades of alpha, so they become opaque",
            ));
        }
        if has_alpha && matches!(kind, Kind::Jpeg | Kind::Hdr) {
            notes.push(Warning::of_kind(
                WarningKind::AlphaLost,
                format!("{kind} has no alpha, so the transparency is lost"),
            ));
            has_alpha = false;
        }
        let channels = match (kind == Kind::Png && format.is_grey(), has_alpha) {
            (true, false) => Channels::Grey,
            (true, true) => Channels::GreyAlpha,
            (false, false) => Channels::Rgb,
            (false, true) => Channels::Rgba,
        };
        if !keeps_floats
            && surface.format().precision() == Precision::Float
            && self.exposure.is_none()
            && is_outside(surface, 0.0..=1.0)?
        {
            let remedy = if format.signed_channels().contains(&true) {
                Remedy::ShiftSigned
            } else {
                Remedy::ChooseExposure
            };
            let message = format!("{kind} clamps the values outside 0 to 1, which EXR would keep");
            notes.push(Warning::of_kind(WarningKind::PrecisionLost, message).with_remedy(remedy));
        } else if kind == Kind::Hdr && is_outside(surface, 0.0..=f32::INFINITY)? {
            let warning = Warning::of_kind(
                WarningKind::PrecisionLost,
                format!("{kind} clamps the negative values, which EXR would keep"),
            );
            notes.push(if format.signed_channels().contains(&true) {
                warning.with_remedy(Remedy::ShiftSigned)
            } else {
                warning
            });
        }
        let deep = format.channel_bits().iter().any(|&bits| bits > 8);
        if kind == Kind::Png {
            return super::png::write(surface, channels, deep, self.png_compression, out).map(|()| notes);
        }

        let image = match (keeps_floats, deep && kind == Kind::Tiff, has_alpha) {
            (true, _, true) => DynamicImage::ImageRgba32F(buffer(surface, channels)?),
            (true, _, false) => DynamicImage::ImageRgb32F(buffer(surface, channels)?),
            (_, true, true) => DynamicImage::ImageRgba16(buffer(surface, channels)?),
            (_, true, false) => DynamicImage::ImageRgb16(buffer(surface, channels)?),
            (_, _, true) => DynamicImage::ImageRgba8(buffer(surface, channels)?),
            (_, _, false) => DynamicImage::ImageRgb8(buffer(surface, channels)?),
        };
        let mut bytes = Cursor::new(Vec::new());
        let encoded = match kind {
            Kind::Jpeg => image.write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY)),
            // The encoder's runs cross rows, which the format forbids and some readers refuse.
            Kind::Tga => image.write_with_encoder(TgaEncoder::new(&mut bytes).disable_rle()),
            Kind::Tiff => super::tiff::write(&image, &mut bytes),
            _ => image.write_to(&mut bytes, image_format),
        };
        encoded.map_err(|error: ImageError| {
            Error::request(format!("{} pixels cannot be written as {kind}: {error}", surface.size()))
                .with_remedy(Remedy::Resize)
        })?;
        out.write_all(bytes.get_ref())?;
        Ok(notes)
    }
}

fn buffer<P: Pixel<Subpixel: Sample>>(
    surface: &Surface<'_>,
    channels: Channels,
) -> Result<ImageBuffer<P, Vec<P::Subpixel>>> {
    let size = surface.size();
    let mut picked = Vec::new();
    let samples = channels.pick(surface.decode()?.pixels(), &mut picked).to_vec();
    ImageBuffer::from_raw(size.width(), size.height(), samples)
        .ok_or_else(|| Error::request("the channels do not match"))
}

fn is_outside(surface: &Surface<'_>, range: std::ops::RangeInclusive<f32>) -> Result<bool> {
    let mut found = false;
    surface.decode_in_bands(|band: &[[f32; 4]]| {
        found |= band.as_flattened().iter().any(|value| !value.is_nan() && !range.contains(value));
        Ok(())
    })?;
    Ok(found)
}
