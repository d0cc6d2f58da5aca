//! WebGPU's `GPUTextureFormat`.

use std::fmt;

use super::GpuFamily;
use crate::{ColorSpace, PixelFormat};

/// The `VkFormat` with the same bits, and WebGPU's name.
type Row = (u32, &'static str);

/// The formats of each family. Every device has those without one.
#[rustfmt::skip]
const FAMILIES: &[(Option<GpuFamily>, &[Row])] = &[
    (None, &[
        (9, "r8unorm"), (10, "r8snorm"), (16, "rg8unorm"), (17, "rg8snorm"), (37, "rgba8unorm"),
        (43, "rgba8unorm-srgb"), (38, "rgba8snorm"), (44, "bgra8unorm"), (50, "bgra8unorm-srgb"),
        (64, "rgb10a2unorm"), (76, "r16float"), (83, "rg16float"), (97, "rgba16float"), (98, "r32uint"),
        (99, "r32sint"), (101, "rg32uint"), (122, "rg11b10ufloat"), (123, "rgb9e5ufloat"),
    ]),
    (Some(GpuFamily::Norm16), &[
        (70, "r16unorm"), (71, "r16snorm"), (77, "rg16unorm"), (78, "rg16snorm"), (91, "rgba16unorm"),
        (92, "rgba16snorm"),
    ]),
    (Some(GpuFamily::Float32), &[
        (100, "r32float"), (103, "rg32float"), (109, "rgba32float"),
    ]),
    (Some(GpuFamily::Bc), &[
        (133, "bc1-rgba-unorm"), (134, "bc1-rgba-unorm-srgb"), (135, "bc2-rgba-unorm"),
        (136, "bc2-rgba-unorm-srgb"), (137, "bc3-rgba-unorm"), (138, "bc3-rgba-unorm-srgb"),
        (139, "bc4-r-unorm"), (140, "bc4-r-snorm"), (141, "bc5-rg-unorm"), (142, "bc5-rg-snorm"),
        (143, "bc6h-rgb-ufloat"), (144, "bc6h-rgb-float"), (145, "bc7-rgba-unorm"),
        (146, "bc7-rgba-unorm-srgb"),
    ]),
    (Some(GpuFamily::Etc2), &[
        (147, "etc2-rgb8unorm"), (148, "etc2-rgb8unorm-srgb"), (149, "etc2-rgb8a1unorm"),
        (150, "etc2-rgb8a1unorm-srgb"), (151, "etc2-rgba8unorm"), (152, "etc2-rgba8unorm-srgb"),
        (153, "eac-r11unorm"), (154, "eac-r11snorm"), (155, "eac-rg11unorm"), (156, "eac-rg11snorm"),
    ]),
    (Some(GpuFamily::Astc), &[
        (157, "astc-4x4-unorm"), (158, "astc-4x4-unorm-srgb"), (159, "astc-5x4-unorm"),
        (160, "astc-5x4-unorm-srgb"), (161, "astc-5x5-unorm"), (162, "astc-5x5-unorm-srgb"),
        (163, "astc-6x5-unorm"), (164, "astc-6x5-unorm-srgb"), (165, "astc-6x6-unorm"),
        (166, "astc-6x6-unorm-srgb"), (167, "astc-8x5-unorm"), (168, "astc-8x5-unorm-srgb"),
        (169, "astc-8x6-unorm"), (170, "astc-8x6-unorm-srgb"), (171, "astc-8x8-unorm"),
        (172, "astc-8x8-unorm-srgb"), (173, "astc-10x5-unorm"), (174, "astc-10x5-unorm-srgb"),
        (175, "astc-10x6-unorm"), (176, "astc-10x6-unorm-srgb"), (177, "astc-10x8-unorm"),
        (178, "astc-10x8-unorm-srgb"), (179, "astc-10x10-unorm"), (180, "astc-10x10-unorm-srgb"),
        (181, "astc-12x10-unorm"), (182, "astc-12x10-unorm-srgb"), (183, "astc-12x12-unorm"),
        (184, "astc-12x12-unorm-srgb"),
    ]),
];

/// A value of WebGPU's `GPUTextureFormat`. It prints as its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct WebGpuFormat {
    name: &'static str,
    family: Option<GpuFamily>,
}

impl WebGpuFormat {
    /// The string to hand to the API, such as `bc1-rgba-unorm-srgb`. wgpu's `TextureFormat` deserializes from it.
    pub const fn name(self) -> &'static str {
        self.name
    }

    /// The family that a device needs for it, unless every device has it.
    pub const fn family(self) -> Option<GpuFamily> {
        self.family
    }
}

impl fmt::Display for WebGpuFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

impl PixelFormat {
    /// The `GPUTextureFormat` with exactly these bits in this colour space, if there is one.
    pub fn webgpu(self, space: ColorSpace) -> Option<WebGpuFormat> {
        let number = self.vulkan(space)?.number();
        FAMILIES.iter().find_map(|&(family, rows)| {
            rows.iter().find(|(own, _)| *own == number).map(|&(_, name)| WebGpuFormat { name, family })
        })
    }
}
