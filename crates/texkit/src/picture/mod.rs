//! Picture files, as paint programs save them, and contact sheets.

mod animation;
mod apng;
mod atlas;
mod bmp;
mod channels;
mod dispatch;
mod ending;
mod exif;
mod exr;
mod indexed;
mod packing;
mod png;
mod psd;
mod read;
mod samples;
mod sheet;
mod tga;
mod tiff;
mod write;

use std::fmt;

pub use animation::write_animation;
pub use atlas::pack_atlas;
use image::{ImageError, ImageFormat};
pub use indexed::write_indexed_png;
pub use read::Reader;
pub use sheet::ContactSheet;
use tex_core::{Error, ErrorKind, Remedy};
pub use write::Writer;

pub use self::png::PngCompression;

/// A kind of picture file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// PNG, with 8 or 16 bits a channel.
    Png,
    /// JPEG, which is lossy and has no alpha.
    Jpeg,
    /// Truevision TGA.
    Tga,
    /// Windows BMP.
    Bmp,
    /// GIF, which has 256 colours.
    Gif,
    /// WebP. It is written lossless.
    WebP,
    /// TIFF, with 8 or 16 bits a channel, or floats.
    Tiff,
    /// OpenEXR, with floats.
    Exr,
    /// Radiance HDR, with a shared exponent and no alpha.
    Hdr,
    /// Photoshop's PSD or PSB, of which the composite picture is read. It is not written.
    Psd,
}

const KINDS: &[(Kind, ImageFormat, &str, &[&str])] = &[
    (Kind::Png, ImageFormat::Png, "PNG", &["png", "apng"]),
    (Kind::Jpeg, ImageFormat::Jpeg, "JPEG", &["jpg", "jpeg", "jfif"]),
    (Kind::Tga, ImageFormat::Tga, "TGA", &["tga"]),
    (Kind::Bmp, ImageFormat::Bmp, "BMP", &["bmp"]),
    (Kind::Gif, ImageFormat::Gif, "GIF", &["gif"]),
    (Kind::WebP, ImageFormat::WebP, "WebP", &["webp"]),
    (Kind::Tiff, ImageFormat::Tiff, "TIFF", &["tiff", "tif"]),
    (Kind::Exr, ImageFormat::OpenExr, "EXR", &["exr"]),
    (Kind::Hdr, ImageFormat::Hdr, "Radiance HDR", &["hdr"]),
];

impl Kind {
    /// Every kind that is both read and written.
    pub fn all() -> impl Iterator<Item = Self> {
        KINDS.iter().map(|row| row.0)
    }

    /// The kind that a file's first 32 bytes or more announce. A TGA announces nothing.
    pub fn detect(bytes: &[u8]) -> Option<Self> {
        // Any text may start with a BMP's two letters, so the size of its second header must be one that exists.
        let is_bmp = || matches!(bytes.get(14..18), Some([12 | 40 | 52 | 56 | 64 | 108 | 124, 0, 0, 0]));
        let is_webp = || bytes.get(8..12) == Some(b"WEBP");
        if bytes.starts_with(psd::MAGIC) {
            return Some(Self::Psd);
        }
        let rarer = [
            (&b"#?RGBE"[..], ImageFormat::Hdr),
            (b"II+\0", ImageFormat::Tiff),
            (b"MM\0+", ImageFormat::Tiff),
        ];
        let rarer = rarer.into_iter().find_map(|(magic, format)| bytes.starts_with(magic).then_some(format));
        let guess = image::guess_format(bytes).ok().or(rarer)?;
        Self::all().find(|kind| kind.format() == Some(guess)).filter(|kind| match kind {
            Self::Bmp => is_bmp(),
            Self::WebP => is_webp(),
            _ => true,
        })
    }

    /// The kind of [`Self::all`] with this extension, in any letter case.
    pub fn from_extension(extension: &str) -> Option<Self> {
        Self::all().find(|kind| kind.extensions().iter().any(|own| own.eq_ignore_ascii_case(extension)))
    }

    /// Its extensions, the usual one first.
    pub fn extensions(self) -> &'static [&'static str] {
        KINDS.get(self as usize).map_or(&["psd", "psb"], |row| row.3)
    }

    /// Whether pixels may come back changed from a file that texkit wrote.
    pub fn is_lossy(self) -> bool {
        matches!(self, Self::Jpeg | Self::Gif | Self::Hdr)
    }

    fn format(self) -> Option<ImageFormat> {
        KINDS.get(self as usize).map(|row| row.1)
    }

    fn damaged(self, cause: impl fmt::Display) -> Error {
        Error::invalid(format!("the {self} picture is damaged: {}", cause.to_string().trim_end()))
    }

    fn over_the_limit(self) -> Error {
        let message = format!("the {self} picture needs more bytes for one buffer than the limit allows");
        Error::new(ErrorKind::Limit, message).with_remedy(Remedy::RaiseBufferLimit)
    }

    /// Reading is from memory, so even an I/O error is the picture's fault.
    fn read_error(self, error: ImageError) -> Error {
        match error {
            ImageError::Limits(_) => self.over_the_limit(),
            ImageError::Decoding(cause)
                if self == Self::Exr && cause.to_string().contains("rgb channels") =>
            {
                Error::unsupported(
                    "an EXR picture with neither R, G and B nor Y channels is not supported; save it as RGB",
                )
            }
            ImageError::Unsupported(cause) => {
                Error::unsupported(format!("this {self} picture is not supported: {cause}"))
            }
            ImageError::IoError(cause) if cause.kind() == std::io::ErrorKind::UnexpectedEof => {
                Error::new(ErrorKind::Truncated, format!("the {self} picture is cut off"))
            }
            cause => self.damaged(cause),
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(KINDS.get(*self as usize).map_or("PSD", |row| row.2))
    }
}
