//! `DDS_HEADER` and `DDS_HEADER_DXT10`, as Microsoft's programming guide for DDS gives them.

use tex_core::backend::nom::Parser;
use tex_core::backend::nom::bytes::complete::take;
use tex_core::backend::nom::number::complete::le_u32;
use tex_core::backend::{Input, Parsed, Put, Set, padding, record};
use tex_core::{Error, Result, Shape, Size};

pub(crate) const MAGIC: &[u8] = b"DDS ";
pub(crate) const LEGACY_SIZE: usize = 128;
const EXTENSION_SIZE: usize = 20;
pub(crate) const DX10: u32 = u32::from_le_bytes(*b"DX10");
/// DDS cannot say that a texture is linear, since most colour is stored as UNORM too. So texkit says it in two reserved
/// words that lie between those of GIMP and of NVIDIA's tools.
const LINEAR_MARK: [u8; 8] = *b"TKLINEAR";

/// Where each field lies.
pub(crate) mod at {
    pub const SIZE: usize = 4;
    pub const FLAGS: usize = 8;
    pub const HEIGHT: usize = 12;
    pub const WIDTH: usize = 16;
    pub const MIPS: usize = 28;
    pub const LINEAR_MARK: usize = 48;
    pub const PIXEL_FORMAT: usize = 76;
    pub const FOUR_CC: usize = 84;
    pub const BITS: usize = 88;
    pub const CAPS2: usize = 112;
    pub const DXGI_FORMAT: usize = 128;
}

mod flag {
    pub const REQUIRED: u32 = 0x1007;
    pub const PITCH: u32 = 0x8;
    pub const MIP_COUNT: u32 = 0x2_0000;
    pub const LINEAR_SIZE: u32 = 0x8_0000;
    pub const DEPTH: u32 = 0x80_0000;
}

mod caps {
    pub const COMPLEX: u32 = 0x8;
    pub const TEXTURE: u32 = 0x1000;
    pub const MIPMAP: u32 = 0x40_0000;
    pub const CUBE: u32 = 0x200;
    pub const ALL_FACES: u32 = 0xFC00;
    pub const VOLUME: u32 = 0x20_0000;
}

const TEXTURE_2D: u32 = 3;
const TEXTURE_3D: u32 = 4;
const MISC_CUBE: u32 = 4;
const PREMULTIPLIED: u32 = 2;
/// No side is long enough for more levels, so a greater count is damage and not a writer's slip.
const MOST_MIPS: u32 = 32;

/// Which header a file has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HeaderKind {
    /// Direct3D 9's, which every program reads. It has no arrays, no sRGB and no BC6H or BC7.
    Legacy,
    /// The legacy header followed by Direct3D 10's extension.
    Dx10,
}

/// `DDS_PIXELFORMAT`: a four-character code, or masks for red, green, blue and alpha.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Pixels {
    pub flags: u32,
    pub four_cc: u32,
    pub bits: u32,
    pub masks: [u32; 4],
}

impl Pixels {
    pub const HAS_ALPHA: u32 = 0x1;
    pub const ONLY_ALPHA: u32 = 0x2;
    pub const FOUR_CC: u32 = 0x4;
    pub const INDEXED: u32 = 0x20;
    pub const RGB: u32 = 0x40;
    pub const YUV: u32 = 0x200;
    pub const LUMINANCE: u32 = 0x2_0000;
    pub const SIGNED: u32 = 0x8_0000;
    /// Only NVIDIA's texture tools write this one.
    pub const SRGB: u32 = 0x4000_0000;

    pub fn coded(four_cc: u32) -> Self {
        Self { flags: Self::FOUR_CC, four_cc, ..Self::default() }
    }

    /// Some writers give a code and forget its flag.
    pub fn code(self) -> Option<u32> {
        (self.flags & Self::FOUR_CC != 0 || self.bits == 0 && self.four_cc != 0).then_some(self.four_cc)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Extension {
    pub format: u32,
    dimension: u32,
    misc: u32,
    array_size: u32,
    alpha_mode: u32,
}

impl Extension {
    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (input, (format, dimension, misc)) = (le_u32, le_u32, le_u32).parse(input)?;
        let (input, (array_size, alpha_mode)) = (le_u32, le_u32).parse(input)?;
        Ok((input, Self { format, dimension, misc, array_size, alpha_mode }))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Header {
    size: u32,
    flags: u32,
    height: u32,
    width: u32,
    pitch_or_size: u32,
    depth: u32,
    mips: u32,
    pub is_marked_linear: bool,
    pub pixels: Pixels,
    caps: u32,
    caps2: u32,
    pub extension: Option<Extension>,
}

impl Header {
    /// `pitch` is that of a row of pixels. Blocks have none, and give the `bytes` of level 0.
    pub fn new(
        shape: Shape,
        pixels: Pixels,
        dxgi_format: Option<u32>,
        pitch: Option<u64>,
        bytes: u64,
    ) -> Self {
        let (has_mips, is_cube, is_volume) = (shape.mips() > 1, shape.faces() > 1, shape.depth() > 1);
        let when = |condition: bool, bits: u32| if condition { bits } else { 0 };
        let length_flag = if pitch.is_some() { flag::PITCH } else { flag::LINEAR_SIZE };
        let extension = dxgi_format.map(|format| Extension {
            format,
            dimension: if is_volume { TEXTURE_3D } else { TEXTURE_2D },
            misc: when(is_cube, MISC_CUBE),
            array_size: shape.layers(),
            alpha_mode: 0,
        });
        Self {
            size: LEGACY_SIZE as u32 - 4,
            flags: flag::REQUIRED
                | length_flag
                | when(has_mips, flag::MIP_COUNT)
                | when(is_volume, flag::DEPTH),
            height: shape.size().height(),
            width: shape.size().width(),
            pitch_or_size: u32::try_from(pitch.unwrap_or(bytes)).unwrap_or(0),
            depth: when(is_volume, shape.depth()),
            mips: shape.mips(),
            is_marked_linear: false,
            pixels,
            caps: caps::TEXTURE
                | when(has_mips, caps::MIPMAP)
                | when(has_mips || is_cube || is_volume, caps::COMPLEX),
            caps2: when(is_cube, caps::CUBE | caps::ALL_FACES) | when(is_volume, caps::VOLUME),
            extension,
        }
    }

    pub fn read(input: Input<'_>) -> Result<Self> {
        let mut header = record(input, 0, LEGACY_SIZE as u64, "the header", Self::parse)?;
        // Some old games' files have 24 here, and the usual header all the same.
        if !matches!(header.size, 124 | 24) {
            return Err(Error::bad_field("header size", at::SIZE as u64, 124, header.size));
        }
        if header.pixels.code() == Some(DX10) {
            header.extension = Some(record(
                input,
                LEGACY_SIZE as u64,
                EXTENSION_SIZE as u64,
                "the DX10 header",
                Extension::parse,
            )?);
        }
        Ok(header)
    }

    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (input, _magic) = padding(4)(input)?;
        let (input, (size, flags)) = (le_u32, le_u32).parse(input)?;
        let (input, (height, width, pitch_or_size, depth, mips)) =
            (le_u32, le_u32, le_u32, le_u32, le_u32).parse(input)?;
        let (input, (_, mark, _)) = (padding(16), take(LINEAR_MARK.len()), padding(20)).parse(input)?;
        let (input, _size_of_pixel_format) = padding(4)(input)?;
        let (input, (pixel_flags, four_cc, bits)) = (le_u32, le_u32, le_u32).parse(input)?;
        let (input, masks) = (le_u32, le_u32, le_u32, le_u32).parse(input)?;
        let (input, (caps, caps2)) = (le_u32, le_u32).parse(input)?;
        let pixels = Pixels { flags: pixel_flags, four_cc, bits, masks: masks.into() };
        Ok((
            input,
            Self {
                size,
                flags,
                height,
                width,
                pitch_or_size,
                depth,
                mips,
                is_marked_linear: mark == LINEAR_MARK,
                pixels,
                caps,
                caps2,
                extension: None,
            },
        ))
    }

    /// The header's bytes. Tools keep their own data in the reserved fields, so those come from the `old` file.
    pub fn write(&self, old: Option<&[u8]>) -> Vec<u8> {
        let mut out = old.map_or(vec![0; LEGACY_SIZE], |old| old[..LEGACY_SIZE].to_vec());
        out[..MAGIC.len()].copy_from_slice(MAGIC);
        set_linear_mark(&mut out, self.is_marked_linear);
        let Pixels { flags, four_cc, bits, masks: [red, green, blue, alpha] } = self.pixels;
        let runs: [(usize, &[u32]); 3] = [
            (at::SIZE, &[self.size]),
            (at::FLAGS, &[self.flags, self.height, self.width, self.pitch_or_size, self.depth, self.mips]),
            (at::PIXEL_FORMAT, &[32, flags, four_cc, bits, red, green, blue, alpha, self.caps, self.caps2]),
        ];
        for (start, fields) in runs {
            fields.iter().enumerate().for_each(|(position, &field)| out.set(start + 4 * position, field));
        }
        if let Some(Extension { format, dimension, misc, array_size, alpha_mode }) = self.extension {
            out.put(format).put(dimension).put(misc).put(array_size).put(alpha_mode);
        }
        out
    }

    /// Keeps what an `old` extension says of alpha, such as that it is opaque, unless that is no longer true.
    pub fn keep_alpha_mode(&mut self, old: &Self) {
        if self.is_premultiplied() == old.is_premultiplied()
            && let (Some(extension), Some(old)) = (&mut self.extension, old.extension)
        {
            extension.alpha_mode = old.alpha_mode;
        }
    }

    pub fn mark_premultiplied(&mut self) {
        self.extension.iter_mut().for_each(|extension| extension.alpha_mode = PREMULTIPLIED);
    }

    pub fn has_srgb_flag(&self) -> bool {
        self.extension.is_none() && self.pixels.flags & Pixels::SRGB != 0
    }

    pub fn kind(&self) -> HeaderKind {
        if self.extension.is_some() { HeaderKind::Dx10 } else { HeaderKind::Legacy }
    }

    pub fn end(&self) -> usize {
        LEGACY_SIZE + self.extension.map_or(0, |_| EXTENSION_SIZE)
    }

    pub fn is_premultiplied(&self) -> bool {
        let is_coded_so =
            self.pixels.code().is_some_and(|code| matches!(&code.to_le_bytes(), b"DXT2" | b"DXT4"));
        is_coded_so || self.extension.is_some_and(|extension| extension.alpha_mode & 7 == PREMULTIPLIED)
    }

    /// The shape that the header states, which may have too many levels. Writers disagree on the flags for counts,
    /// so the counts decide, and 0 means 1.
    pub fn shape(&self) -> Result<Shape> {
        for (field, offset, side) in [("width", at::WIDTH, self.width), ("height", at::HEIGHT, self.height)] {
            if side == 0 {
                return Err(Error::bad_field(field, offset as u64, "at least 1", 0));
            }
        }
        let (is_cube, is_volume, layers) = match self.extension {
            Some(extension) => (
                extension.misc & MISC_CUBE != 0,
                extension.dimension == TEXTURE_3D,
                extension.array_size.max(1),
            ),
            None => (
                self.caps2 & caps::CUBE != 0,
                self.caps2 & caps::VOLUME != 0 || self.flags & flag::DEPTH != 0,
                1,
            ),
        };
        if is_cube && self.extension.is_none() && self.caps2 & caps::ALL_FACES != caps::ALL_FACES {
            let message = format!(
                "a cube with only {} of its 6 faces is not supported",
                (self.caps2 & caps::ALL_FACES).count_ones()
            );
            return Err(Error::unsupported(message).in_field("caps2", at::CAPS2 as u64));
        }
        let shape = Shape::new(Size::new(self.width, self.height))
            .with_layers(layers)
            .with_faces(if is_cube { 6 } else { 1 });
        let shape = shape.with_depth(if is_volume && !is_cube { self.depth.max(1) } else { 1 });
        if self.mips > MOST_MIPS {
            return Err(Error::bad_field(
                "mip count",
                at::MIPS as u64,
                format!("at most {}", shape.full_mips()),
                self.mips,
            ));
        }
        Ok(shape.with_mips(self.mips.max(1)))
    }
}

/// Sets or clears the mark in a header's bytes, unless another tool keeps its data there.
pub(crate) fn set_linear_mark(header: &mut [u8], is_linear: bool) {
    let field = &mut header[at::LINEAR_MARK..][..LINEAR_MARK.len()];
    if *field == LINEAR_MARK || *field == [0; 8] {
        field.copy_from_slice(if is_linear { &LINEAR_MARK } else { &[0; 8] });
    }
}
