//! The table of pixel formats, which is Vulkan's.

use std::sync::LazyLock;

use tex_core::backend::VULKAN;
use tex_core::{Error, Format, Numeric, PixelFormat, Result, Swizzle};

use crate::descriptor::Color;
use crate::header::at;

/// Every pixel format of KTX2.
pub fn formats() -> &'static [Format] {
    static FORMATS: LazyLock<Vec<Format>> = LazyLock::new(|| VULKAN.formats().collect());
    &FORMATS
}

/// The format with this number, with its channels rearranged as the file's `KTXswizzle` says.
pub(crate) fn by_code(code: u32, basis: Option<Color>, swizzle: Swizzle) -> Result<Format> {
    let format = match basis {
        Some(color) => Format::new(code, "BASIS_UNIVERSAL", basis_pixels(color)),
        _ => VULKAN.by_code(code).ok_or_else(|| {
            Error::unsupported(format!("Vulkan format {code} is not supported"))
                .in_field("format", at::FORMAT as u64)
        })?,
    };
    let shown = match format.pixel_format() {
        PixelFormat::Packed(packed) => PixelFormat::Packed(packed.swizzled(swizzle)),
        PixelFormat::Block(codec, own) => {
            let selects = swizzle
                .selects()
                .map(|select| select.position().map_or(select, |position| own.selects()[position]));
            PixelFormat::Block(codec, Swizzle::new(selects))
        }
        other => other,
    };
    let format = Format::new(code, format.name(), shown);
    Ok(if basis.is_some() { format.read_only() } else { format })
}

fn basis_pixels(color: Color) -> PixelFormat {
    match cfg!(feature = "basis") {
        true => PixelFormat::array(Numeric::Unorm, 8, color.basis_channels()),
        false => PixelFormat::Unsupported("Basis Universal"),
    }
}

/// The size of the words whose bytes a big-endian machine must swap.
pub(crate) fn type_size(format: Format) -> u32 {
    let pixel_format = format.pixel_format();
    match pixel_format.codec() {
        Some(_) => 1,
        None if format.name().contains("_PACK") => pixel_format.unit().bits() / 8,
        None => pixel_format.channel_bits().into_iter().max().unwrap_or(8) / 8,
    }
}
