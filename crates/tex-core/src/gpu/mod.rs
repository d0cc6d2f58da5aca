//! The numbers that graphics APIs give to pixel formats. DDS and KTX2 store the same numbers.

mod dxgi;
mod upload;
mod vulkan;
mod webgpu;

use std::fmt;

pub use upload::{GpuFamily, GpuTexture};
pub use webgpu::WebGpuFormat;

use crate::{ColorSpace, Format, PixelFormat};

/// One API's formats.
pub struct Table(&'static [Row]);

/// A format, and its twin that the GPU reads through the sRGB curve.
struct Row {
    linear: Format,
    srgb: Option<Format>,
}

const fn plain(code: u32, name: &'static str, format: PixelFormat) -> Row {
    Row { linear: Format::new(code, name, format), srgb: None }
}

const fn twins(
    code: u32,
    name: &'static str,
    srgb_code: u32,
    srgb_name: &'static str,
    format: PixelFormat,
) -> Row {
    Row { linear: Format::new(code, name, format), srgb: Some(Format::new(srgb_code, srgb_name, format)) }
}

/// `VkFormat`.
pub const VULKAN: Table = Table(vulkan::ROWS);
/// `DXGI_FORMAT`.
pub const DXGI: Table = Table(dxgi::ROWS);

impl Table {
    /// Every format, each before its sRGB twin.
    pub fn formats(&self) -> impl Iterator<Item = Format> + use<> {
        self.0.iter().flat_map(|row| [Some(row.linear), row.srgb]).flatten()
    }

    /// The format with this number.
    pub fn by_code(&self, code: u32) -> Option<Format> {
        self.formats().find(|format| format.code() == code)
    }

    /// Which of two twins `format` is. A format that has no twin does not say.
    pub fn color_space(&self, format: Format) -> Option<ColorSpace> {
        let is_srgb = self.row(format)?.srgb?.code() == format.code();
        Some(if is_srgb { ColorSpace::Srgb } else { ColorSpace::Linear })
    }

    /// The twin of `format` for `space`, or `format` itself if it has none.
    pub fn twin(&self, format: Format, space: ColorSpace) -> Format {
        match self.row(format) {
            Some(&Row { srgb: Some(srgb), .. }) if space == ColorSpace::Srgb => srgb,
            Some(&Row { linear, srgb: Some(_) }) => linear,
            _ => format,
        }
    }

    fn row(&self, format: Format) -> Option<&Row> {
        self.0
            .iter()
            .find(|row| [Some(row.linear), row.srgb].iter().flatten().any(|own| own.name() == format.name()))
    }

    fn find(&self, format: PixelFormat, space: ColorSpace) -> Option<Format> {
        let row =
            self.0.iter().find(|row| row.linear.pixel_format() == format && row.linear.takes_copies())?;
        if space == ColorSpace::Srgb { row.srgb } else { Some(row.linear) }
    }
}

macro_rules! gpu_format {
    ($name:ident, $method:ident, $table:ident, $type:literal) => {
        #[doc = concat!("A value of `", $type, "`. It prints as its name without the prefix.")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name(Format);

        impl $name {
            /// The number to hand to the API.
            pub const fn number(self) -> u32 {
                self.0.code()
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.0.name())
            }
        }

        impl PixelFormat {
            #[doc = concat!("The `", $type, "` with exactly these bits in this colour space, if there is one.")]
            pub fn $method(self, space: ColorSpace) -> Option<$name> {
                $table.find(self, space).map($name)
            }
        }
    };
}

gpu_format!(VulkanFormat, vulkan, VULKAN, "VkFormat");
gpu_format!(DxgiFormat, dxgi, DXGI, "DXGI_FORMAT");
