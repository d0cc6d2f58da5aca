//! Puts any texture file on a GPU with wgpu. This is a function for your engine, which has the device.

use std::error::Error;
use std::fs::File;
use std::path::Path;

use texkit::{ColorSpace, GpuFamily, TextureFile};
use wgpu::util::{DeviceExt, TextureDataOrder};
use wgpu::{
    Device, Extent3d, Features, Queue, TextureDescriptor, TextureDimension, TextureFormat, TextureUsages,
};

/// Uploads the first texture of a file, without its `skipped_levels` largest levels, which are not even read.
pub fn upload(
    device: &Device,
    queue: &Queue,
    path: &Path,
    space: ColorSpace,
    skipped_levels: u32,
) -> Result<wgpu::Texture, Box<dyn Error>> {
    // What the device lacks is decoded.
    let has_bc = device.features().contains(Features::TEXTURE_COMPRESSION_BC);
    let families = if has_bc { &[GpuFamily::Bc][..] } else { &[] };
    let texture = TextureFile::open(File::open(path)?)?.levels(0, skipped_levels..)?;
    let upload = texture.for_gpu_in(space, families)?;

    let shape = upload.shape();
    let name = upload.webgpu().name();
    let descriptor = TextureDescriptor {
        label: path.to_str(),
        size: Extent3d {
            width: shape.size().width(),
            height: shape.size().height(),
            depth_or_array_layers: shape.depth() * shape.layers() * shape.faces(),
        },
        mip_level_count: shape.mips(),
        sample_count: 1,
        dimension: if shape.depth() > 1 { TextureDimension::D3 } else { TextureDimension::D2 },
        format: format_named(name).ok_or_else(|| format!("no format is called {name}"))?,
        usage: TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
        texture_binding_view_dimension: None,
    };
    Ok(device.create_texture_with_data(queue, &descriptor, TextureDataOrder::MipMajor, upload.bytes()))
}

/// Knows the formats that every device has, and those of [`GpuFamily::Bc`].
fn format_named(name: &str) -> Option<TextureFormat> {
    if let Some(linear) = name.strip_suffix("-srgb") {
        return format_named(linear).map(|format| format.add_srgb_suffix());
    }
    Some(match name {
        "r8unorm" => TextureFormat::R8Unorm,
        "r8snorm" => TextureFormat::R8Snorm,
        "rg8unorm" => TextureFormat::Rg8Unorm,
        "rg8snorm" => TextureFormat::Rg8Snorm,
        "rgba8unorm" => TextureFormat::Rgba8Unorm,
        "rgba8snorm" => TextureFormat::Rgba8Snorm,
        "bgra8unorm" => TextureFormat::Bgra8Unorm,
        "rgb10a2unorm" => TextureFormat::Rgb10a2Unorm,
        "r16float" => TextureFormat::R16Float,
        "rg16float" => TextureFormat::Rg16Float,
        "rgba16float" => TextureFormat::Rgba16Float,
        "r32uint" => TextureFormat::R32Uint,
        "r32sint" => TextureFormat::R32Sint,
        "rg32uint" => TextureFormat::Rg32Uint,
        "rg11b10ufloat" => TextureFormat::Rg11b10Ufloat,
        "rgb9e5ufloat" => TextureFormat::Rgb9e5Ufloat,
        "bc1-rgba-unorm" => TextureFormat::Bc1RgbaUnorm,
        "bc2-rgba-unorm" => TextureFormat::Bc2RgbaUnorm,
        "bc3-rgba-unorm" => TextureFormat::Bc3RgbaUnorm,
        "bc4-r-unorm" => TextureFormat::Bc4RUnorm,
        "bc4-r-snorm" => TextureFormat::Bc4RSnorm,
        "bc5-rg-unorm" => TextureFormat::Bc5RgUnorm,
        "bc5-rg-snorm" => TextureFormat::Bc5RgSnorm,
        "bc6h-rgb-ufloat" => TextureFormat::Bc6hRgbUfloat,
        "bc6h-rgb-float" => TextureFormat::Bc6hRgbFloat,
        "bc7-rgba-unorm" => TextureFormat::Bc7RgbaUnorm,
        _ => return None,
    })
}
