//! Making a texture ready for a GPU.

use std::fmt;
use std::ops::Range;

use tex_codecs::Channel::{A, B, G, R};

use super::{DxgiFormat, VulkanFormat, WebGpuFormat};
use crate::{
    BlockCodec, ColorSpace, Error, Index, Numeric, PackedFormat, PixelFormat, Precision, Remedy, Result,
    RowOrder, Shape, Surface, Swizzle, Texture,
};

/// Formats that only some devices sample. Each is named here by its feature in WebGPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GpuFamily {
    /// BC1 to BC7: `texture-compression-bc`.
    Bc,
    /// ETC2 and EAC: `texture-compression-etc2`.
    Etc2,
    /// LDR ASTC: `texture-compression-astc`.
    Astc,
    /// Normalised 16-bit integers: `texture-formats-tier1`, or wgpu's `TEXTURE_FORMAT_16BIT_NORM`.
    Norm16,
    /// 32-bit floats, with filtering: `float32-filterable`.
    Float32,
}

/// A whole texture in one buffer, in a format that the device takes. [`Texture::for_gpu`] makes it.
///
/// The buffer goes level by level from the largest. A level goes layer by layer, and a layer holds
/// its faces (+X, -X, +Y, -Y, +Z, -Z) or its slices. Rows run from the top down, and nothing is
/// padded. That is the order of [`Shape::indices`], and wgpu's `TextureDataOrder::MipMajor`.
///
/// ```
/// use tex_core::{GpuFamily, Index, PixelFormat, Size, Surface, Texture};
///
/// // A file's `texture(0)` gives such a texture. No GPU takes three bytes a pixel.
/// let texture = Texture::from(Surface::new(Size::new(2, 1), PixelFormat::RGB8, vec![1, 2, 3, 4, 5, 6])?);
/// let upload = texture.for_gpu(&[GpuFamily::Bc])?;
/// assert_eq!(upload.webgpu().name(), "rgba8unorm-srgb");
/// assert_eq!(upload.bytes()[upload.range(Index::default())?], [1, 2, 3, 255, 4, 5, 6, 255]);
/// assert_eq!(upload.pitch(0), 8);
/// # Ok::<(), tex_core::Error>(())
/// ```
#[derive(Clone)]
pub struct GpuTexture {
    bytes: Vec<u8>,
    shape: Shape,
    format: PixelFormat,
    /// Whether the values follow the sRGB curve, which the format may be unable to say.
    is_srgb: bool,
}

impl Texture<'_> {
    /// The texture as a device with these `families` of formats can take it.
    ///
    /// Texels are copied where the device has their format. Others are decoded to RGBA of the same
    /// depth, or to half floats if the device lacks that. Blocks are also decoded where WebGPU
    /// would refuse them or they cannot be turned: in a volume, at a size that is not whole blocks,
    /// and from the bottom up. A sphere map and levels beyond a full chain are left out.
    ///
    /// The texture's [`Usage`](crate::Usage) tells whether it is sRGB. Most files do not say, and then
    /// colour is taken for sRGB. A caller who knows better uses [`Self::for_gpu_in`].
    ///
    /// # Errors
    /// It is an array or a cube of volumes, which no GPU has, or the buffer is over the limits.
    pub fn for_gpu(&self, families: &[GpuFamily]) -> Result<GpuTexture> {
        let is_srgb = self.usage().is_srgb(self.format());
        self.for_gpu_in(if is_srgb { ColorSpace::Srgb } else { ColorSpace::Linear }, families)
    }

    /// Like [`Self::for_gpu`], for values in this colour `space` whatever the texture's usage says.
    pub fn for_gpu_in(&self, space: ColorSpace, families: &[GpuFamily]) -> Result<GpuTexture> {
        let own = self.shape();
        let shape = own.with_faces(own.faces().min(6)).with_mips(own.mips().min(own.full_mips()));
        if shape.depth() > 1 && shape.layers().max(shape.faces()) > 1 {
            let message = format!("no GPU takes several volumes in one texture, and this is {shape}");
            return Err(Error::request(message).with_remedy(Remedy::ChoosePart));
        }
        let surfaces = shape.indices().map(|index| self.surface(index)).collect::<Result<Vec<_>>>()?;
        let is_srgb = space == ColorSpace::Srgb;
        let rows = match copied_format(&surfaces, shape, is_srgb, families)? {
            Some(format) => Rows::Copied(format),
            None => Rows::Decoded(decoded_format(&surfaces, families)),
        };
        let (format, limits) = (rows.format(), surfaces[0].limits());
        let length = shape.sum_over_surfaces(|size| format.bytes_for(size));
        limits.check_texture_bytes(length)?;
        let mut bytes = Vec::new();
        let length = usize::try_from(length).unwrap_or(usize::MAX);
        bytes.try_reserve_exact(length).map_err(|_| crate::limits::no_memory(length))?;
        for surface in surfaces {
            rows.append(surface, &mut bytes)?;
        }
        Ok(GpuTexture { bytes, shape, format, is_srgb })
    }
}

/// How the surfaces get into the buffer.
#[derive(Clone, Copy)]
enum Rows {
    Copied(PixelFormat),
    Decoded(PackedFormat),
}

impl Rows {
    fn format(self) -> PixelFormat {
        match self {
            Self::Copied(format) => format,
            Self::Decoded(packed) => PixelFormat::Packed(packed),
        }
    }

    fn append(self, surface: &Surface<'_>, out: &mut Vec<u8>) -> Result<()> {
        match self {
            Self::Copied(_) => {
                let texels = surface.untiled()?;
                let rows = texels.bytes().chunks_exact(texels.pitch());
                match texels.row_order() {
                    RowOrder::TopDown => out.extend_from_slice(texels.bytes()),
                    RowOrder::BottomUp => rows.rev().for_each(|row| out.extend_from_slice(row)),
                }
            }
            Self::Decoded(packed) => out.extend_from_slice(surface.borrowed().repacked(packed)?.bytes()),
        }
        Ok(())
    }
}

/// The format under which the device takes the texels as they are, if there is one.
fn copied_format(
    surfaces: &[&Surface<'_>],
    shape: Shape,
    is_srgb: bool,
    families: &[GpuFamily],
) -> Result<Option<PixelFormat>> {
    let own = surfaces[0].format();
    // WebGPU has neither ETC1 nor opaque BC1, but nearly all such blocks mean the same in their relatives.
    let format = match own {
        PixelFormat::ETC1 => PixelFormat::block(BlockCodec::Etc2Rgb),
        PixelFormat::Block(BlockCodec::Bc1, Swizzle::OPAQUE) => PixelFormat::BC1,
        _ => own,
    };
    // Eight bits can always have the curve undone by the device, since they fit `rgba8unorm-srgb`.
    let space =
        if is_srgb && own.precision() == Precision::Eight { ColorSpace::Srgb } else { ColorSpace::Linear };
    let is_offered = format
        .webgpu(space)
        .is_some_and(|named| named.family().is_none_or(|family| families.contains(&family)));
    let (size, block) = (shape.size(), format.unit().size());
    let takes_blocks = shape.depth() == 1
        && size.width().is_multiple_of(block.width())
        && size.height().is_multiple_of(block.height())
        && surfaces.iter().all(|surface| surface.layout().row_order() == RowOrder::TopDown);
    if !is_offered || format.codec().is_some() && !takes_blocks {
        return Ok(None);
    }
    for surface in surfaces {
        let relabelled = || surface.borrowed().relabelled(format).decode_rgba8();
        if surface.format() != own || format != own && surface.decode_rgba8()? != relabelled()? {
            return Ok(None);
        }
    }
    Ok(Some(format))
}

/// The smallest RGBA format of the device that holds the surfaces, or else half floats.
fn decoded_format(surfaces: &[&Surface<'_>], families: &[GpuFamily]) -> PackedFormat {
    let rgba = |numeric, bits| PackedFormat::array(numeric, bits, &[R, G, B, A]);
    let formats = || surfaces.iter().map(|surface| surface.format());
    let integer = if formats().any(PixelFormat::is_signed) { Numeric::Snorm } else { Numeric::Unorm };
    match formats().map(PixelFormat::precision).fold(Precision::Eight, Ord::max) {
        Precision::Eight => rgba(integer, 8),
        _ if formats().all(|own| PixelFormat::Packed(rgba(integer, 8)).holds(own)) => rgba(integer, 8),
        Precision::Sixteen if families.contains(&GpuFamily::Norm16) => rgba(integer, 16),
        _ if formats().all(|own| PixelFormat::RGBA16F.holds(own)) => rgba(Numeric::Float, 16),
        _ => rgba(Numeric::Float, if families.contains(&GpuFamily::Float32) { 32 } else { 16 }),
    }
}

impl GpuTexture {
    /// The whole buffer.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Gives up the buffer.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// Its size and the number of its surfaces. An API's array layers are the layers times the faces.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// What the bits mean.
    pub fn format(&self) -> PixelFormat {
        self.format
    }

    /// The format to create the texture with in WebGPU or wgpu.
    pub fn webgpu(&self) -> WebGpuFormat {
        self.format.webgpu(self.color_space()).expect("only WebGPU's formats are chosen")
    }

    /// The format to create the texture with in Vulkan.
    pub fn vulkan(&self) -> VulkanFormat {
        self.format.vulkan(self.color_space()).expect("Vulkan has all of WebGPU's formats")
    }

    /// The format to create the texture with in Direct3D, which has neither ETC2 nor ASTC.
    pub fn dxgi(&self) -> Option<DxgiFormat> {
        self.format.dxgi(self.color_space())
    }

    /// Whether the shader must undo the sRGB curve itself. Formats of more than 8 bits have no sRGB twin.
    pub fn needs_srgb_decoding(&self) -> bool {
        self.is_srgb && self.color_space() == ColorSpace::Linear
    }

    /// Where one surface lies in the buffer.
    ///
    /// # Errors
    /// The shape has no such surface.
    pub fn range(&self, index: Index) -> Result<Range<usize>> {
        self.shape.check_index(index)?;
        let length_of = |size| self.format.bytes_for(size);
        let level_start = self.shape.with_mips(index.mip()).sum_over_surfaces(length_of) as usize;
        let in_level =
            self.shape.position(index) - self.shape.position(Index::default().with_mip(index.mip()));
        let length = length_of(self.shape.size().at_mip(index.mip())) as usize;
        Ok(level_start + in_level * length..level_start + (in_level + 1) * length)
    }

    /// The bytes of one row of pixels or blocks in level `mip`.
    pub fn pitch(&self, mip: u32) -> usize {
        let width = self.shape.size().at_mip(mip).width();
        self.format.bytes_for(crate::Size::new(width, 1)) as usize
    }

    /// The twin of the format that the device is given.
    fn color_space(&self) -> ColorSpace {
        let has_twin = self.format.webgpu(ColorSpace::Srgb).is_some();
        if self.is_srgb && has_twin { ColorSpace::Srgb } else { ColorSpace::Linear }
    }
}

impl fmt::Debug for GpuTexture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GpuTexture")
            .field("shape", &self.shape)
            .field("format", &self.webgpu())
            .finish_non_exhaustive()
    }
}
