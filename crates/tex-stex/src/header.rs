//! The four headers, and the head of Godot 4's image records.

use tex_core::backend::nom::Parser;
use tex_core::backend::nom::number::complete::{le_u16, le_u32};
use tex_core::backend::{Input, Parsed, Put, record};
use tex_core::{Error, Remedy, Result, Size};

use crate::{FeatureFlags, Generation, Kind, Payload, TextureFlags};

/// The first bytes of each kind of file. The number is that of the engine.
pub(crate) mod magic {
    pub const FLAT_3: &[u8] = b"GDST";
    pub const ARRAY_3: &[u8] = b"GDAT";
    pub const VOLUME_3: &[u8] = b"GD3T";
    pub const FLAT_4: &[u8] = b"GST2";
    pub const LAYERED_4: &[u8] = b"GSTL";
}

const MAGIC_BYTES: u64 = 4;
const VERSION: u32 = 1;

/// The bits that share a word with the [`FeatureFlags`] and describe the layout.
pub(crate) mod word {
    pub const FORMAT: u32 = 0x000F_FFFF;
    pub const PNG: u32 = 1 << 20;
    pub const WEBP: u32 = 1 << 21;
    pub const HAS_MIPS: u32 = 1 << 23;
    pub const LAYOUT: u32 = FORMAT | PNG | WEBP | HAS_MIPS;
}

/// The values of [`Layered3::compression`]. A reader takes any but the first as raw.
pub(crate) mod compression {
    pub const PNG: u32 = 0;
    pub const BLOCKS: u32 = 1;
    pub const PIXELS: u32 = 2;
}

/// `GSTL`'s types, by number.
const LAYERED_KINDS: [Kind; 4] = [Kind::Array, Kind::Cube, Kind::CubeArray, Kind::Volume];
/// An image record's encodings, by number.
const ENCODINGS: [Payload; 4] = [Payload::Raw, Payload::Png, Payload::Webp, Payload::Basis];

pub(crate) const NO_SIZE: Size = Size::new(0, 0);

/// `GDST`.
#[derive(Clone, Copy)]
pub(crate) struct Flat3 {
    pub size: Size,
    pub custom_size: Size,
    pub texture_flags: TextureFlags,
    pub word: u32,
}

/// `GDAT` and `GD3T`.
#[derive(Clone, Copy)]
pub(crate) struct Layered3 {
    pub kind: Kind,
    pub size: Size,
    pub count: u32,
    pub texture_flags: TextureFlags,
    pub format: u32,
    pub compression: u32,
}

/// `GST2`.
#[derive(Clone, Copy)]
pub(crate) struct Flat4 {
    pub version: u32,
    pub shown_size: Size,
    pub word: u32,
    pub mip_limit: u32,
    pub reserved: [u32; 3],
}

/// `GSTL`.
#[derive(Clone, Copy)]
pub(crate) struct Layered4 {
    pub version: u32,
    pub count: u32,
    pub kind: Kind,
    pub word: u32,
    pub mip_limit: u32,
    /// The records of a volume after those of level 0.
    pub extra_records: u32,
    pub reserved: [u32; 2],
}

#[derive(Clone, Copy)]
pub(crate) enum Header {
    Flat3(Flat3),
    Layered3(Layered3),
    Flat4(Flat4),
    Layered4(Layered4),
}

fn size(input: &[u8]) -> Parsed<'_, Size> {
    (le_u32, le_u32).map(|(width, height)| Size::new(width, height)).parse(input)
}

fn texture_flags(input: &[u8]) -> Parsed<'_, TextureFlags> {
    le_u32.map(TextureFlags::from_bits_retain).parse(input)
}

impl Flat3 {
    pub const BYTES: u64 = 20;

    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (input, width) = le_u16(input)?;
        let (input, custom_width) = le_u16(input)?;
        let (input, height) = le_u16(input)?;
        let (input, custom_height) = le_u16(input)?;
        let (input, texture_flags) = texture_flags(input)?;
        let (input, word) = le_u32(input)?;
        let size = Size::new(width.into(), height.into());
        let custom_size = Size::new(custom_width.into(), custom_height.into());
        Ok((input, Self { size, custom_size, texture_flags, word }))
    }

    fn write(self, out: &mut Vec<u8>) {
        out.put_bytes(magic::FLAT_3).put(self.size.width() as u16).put(self.custom_size.width() as u16);
        out.put(self.size.height() as u16).put(self.custom_size.height() as u16);
        out.put(self.texture_flags.bits()).put(self.word);
    }
}

impl Layered3 {
    pub const BYTES: u64 = 28;

    fn parse(input: &[u8], kind: Kind) -> Parsed<'_, Self> {
        let (input, size) = size(input)?;
        let (input, count) = le_u32(input)?;
        let (input, texture_flags) = texture_flags(input)?;
        let (input, format) = le_u32(input)?;
        let (input, compression) = le_u32(input)?;
        Ok((input, Self { kind, size, count, texture_flags, format, compression }))
    }

    fn write(self, out: &mut Vec<u8>) {
        out.put_bytes(if self.kind == Kind::Volume { magic::VOLUME_3 } else { magic::ARRAY_3 });
        out.put(self.size.width()).put(self.size.height()).put(self.count);
        out.put(self.texture_flags.bits()).put(self.format).put(self.compression);
    }
}

impl Flat4 {
    pub const BYTES: u64 = 36;
    pub const NO_MIP_LIMIT: u32 = u32::MAX;

    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (input, version) = le_u32(input)?;
        let (input, shown_size) = size(input)?;
        let (input, word) = le_u32(input)?;
        let (input, mip_limit) = le_u32(input)?;
        let (input, reserved) = (le_u32, le_u32, le_u32).map(Into::into).parse(input)?;
        Ok((input, Self { version, shown_size, word, mip_limit, reserved }))
    }

    fn write(self, out: &mut Vec<u8>) {
        out.put_bytes(magic::FLAT_4)
            .put(self.version)
            .put(self.shown_size.width())
            .put(self.shown_size.height());
        out.put(self.word).put(self.mip_limit).extend(self.reserved.map(u32::to_le_bytes).as_flattened());
    }
}

impl Layered4 {
    pub const BYTES: u64 = 36;

    fn parse(input: &[u8]) -> Parsed<'_, Result<Self>> {
        let (input, version) = le_u32(input)?;
        let (input, count) = le_u32(input)?;
        let (input, kind) = le_u32(input)?;
        let (input, word) = le_u32(input)?;
        let (input, mip_limit) = le_u32(input)?;
        let (input, extra_records) = le_u32(input)?;
        let (input, reserved) = (le_u32, le_u32).map(Into::into).parse(input)?;
        let kind =
            LAYERED_KINDS.get(kind as usize).ok_or_else(|| Error::bad_field("type", 0x0C, "0 to 3", kind));
        Ok((input, kind.map(|&kind| Self { version, count, kind, word, mip_limit, extra_records, reserved })))
    }

    fn write(self, out: &mut Vec<u8>) {
        out.put_bytes(magic::LAYERED_4)
            .put(self.version)
            .put(self.count)
            .put(number_in(&LAYERED_KINDS, self.kind));
        out.put(self.word).put(self.mip_limit).put(self.extra_records);
        out.extend(self.reserved.map(u32::to_le_bytes).as_flattened());
    }
}

fn number_in<T: PartialEq>(numbered: &[T], value: T) -> u32 {
    numbered.iter().take_while(|&other| *other != value).count() as u32
}

impl Header {
    /// The header of a new file, before its layout is known.
    pub fn blank(generation: Generation, kind: Kind) -> Self {
        let (size, texture_flags, version) = (NO_SIZE, TextureFlags::default(), VERSION);
        match (generation, kind) {
            (Generation::Godot3, Kind::Flat) => {
                Self::Flat3(Flat3 { size, custom_size: size, texture_flags, word: 0 })
            }
            (Generation::Godot3, _) => {
                Self::Layered3(Layered3 { kind, size, count: 0, texture_flags, format: 0, compression: 0 })
            }
            (Generation::Godot4, Kind::Flat) => Self::Flat4(Flat4 {
                version,
                shown_size: size,
                word: 0,
                mip_limit: Flat4::NO_MIP_LIMIT,
                reserved: [0; 3],
            }),
            (Generation::Godot4, _) => Self::Layered4(Layered4 {
                version,
                count: 0,
                kind,
                word: 0,
                mip_limit: 0,
                extra_records: 0,
                reserved: [0; 2],
            }),
        }
    }

    /// Reads the header of a file that starts with a [`magic`].
    pub fn read(input: Input<'_>) -> Result<Self> {
        fn fields<T>(
            input: Input<'_>,
            length: u64,
            parser: impl FnOnce(&[u8]) -> Parsed<'_, T>,
        ) -> Result<T> {
            record(input, MAGIC_BYTES, length - MAGIC_BYTES, "the header", parser)
        }
        let layered3 = |kind| fields(input, Layered3::BYTES, |input| Layered3::parse(input, kind));
        let header = match &*input.start_of(0..input.length(), MAGIC_BYTES as usize)? {
            magic::FLAT_3 => Self::Flat3(fields(input, Flat3::BYTES, Flat3::parse)?),
            magic::ARRAY_3 => Self::Layered3(layered3(Kind::Array)?),
            magic::VOLUME_3 => Self::Layered3(layered3(Kind::Volume)?),
            magic::FLAT_4 => Self::Flat4(fields(input, Flat4::BYTES, Flat4::parse)?),
            _ => Self::Layered4(fields(input, Layered4::BYTES, Layered4::parse)??),
        };
        match header.version() {
            Some(version) if version > VERSION => Err(Error::bad_field("version", 0x04, "0 or 1", version)),
            _ => Ok(header),
        }
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let mut out = Vec::new();
        match self {
            Self::Flat3(header) => header.write(&mut out),
            Self::Layered3(header) => header.write(&mut out),
            Self::Flat4(header) => header.write(&mut out),
            Self::Layered4(header) => header.write(&mut out),
        }
        out
    }

    pub fn generation(self) -> Generation {
        match self {
            Self::Flat3(_) | Self::Layered3(_) => Generation::Godot3,
            Self::Flat4(_) | Self::Layered4(_) => Generation::Godot4,
        }
    }

    pub fn kind(self) -> Kind {
        match self {
            Self::Flat3(_) | Self::Flat4(_) => Kind::Flat,
            Self::Layered3(Layered3 { kind, .. }) | Self::Layered4(Layered4 { kind, .. }) => kind,
        }
    }

    pub fn version(self) -> Option<u32> {
        match self {
            Self::Flat4(Flat4 { version, .. }) | Self::Layered4(Layered4 { version, .. }) => Some(version),
            _ => None,
        }
    }

    pub fn texture_flags(mut self) -> Option<TextureFlags> {
        self.texture_flags_mut().ok().copied()
    }

    pub fn texture_flags_mut(&mut self) -> Result<&mut TextureFlags> {
        match self {
            Self::Flat3(Flat3 { texture_flags, .. }) | Self::Layered3(Layered3 { texture_flags, .. }) => {
                Ok(texture_flags)
            }
            _ => {
                Err(Error::request("only Godot 3's files have texture flags")
                    .with_remedy(Remedy::ChooseVersion))
            }
        }
    }

    pub fn feature_flags(self) -> Option<FeatureFlags> {
        match self {
            Self::Flat3(Flat3 { word, .. }) | Self::Flat4(Flat4 { word, .. }) => {
                Some(FeatureFlags::from_bits_retain(word & !word::LAYOUT))
            }
            _ => None,
        }
    }

    pub fn set_feature_flags(&mut self, flags: FeatureFlags) -> Result<()> {
        let (Self::Flat3(Flat3 { word, .. }) | Self::Flat4(Flat4 { word, .. })) = self else {
            return Err(Error::request("only flat textures have feature flags"));
        };
        if flags.bits() & word::LAYOUT != 0 {
            return Err(Error::request(format!(
                "the feature flags {flags:#x} include bits that describe the layout"
            )));
        }
        *word = *word & word::LAYOUT | flags.bits();
        Ok(())
    }

    /// Sets the size at which a texture of `stored` pixels is drawn.
    pub fn set_custom_size(&mut self, custom: Option<Size>, stored: Size) -> Result<()> {
        let sides = 1..=u32::from(u16::MAX);
        if let Some(size) =
            custom.filter(|size| !sides.contains(&size.width()) || !sides.contains(&size.height()))
        {
            return Err(Error::request(format!(
                "a custom size has 1 to {} pixels a side, not {size}",
                sides.end()
            )));
        }
        match self {
            // Without a custom size, a header that understates the stored size would act as one.
            Self::Flat3(header)
                if custom.is_none() && sides.contains(&stored.width().max(stored.height())) =>
            {
                (header.size, header.custom_size) = (stored, NO_SIZE);
            }
            Self::Flat3(header) => header.custom_size = custom.unwrap_or(NO_SIZE),
            Self::Flat4(header) => header.shown_size = custom.unwrap_or(stored),
            _ if custom.is_some() => return Err(Error::request("only flat textures have a custom size")),
            _ => {}
        }
        Ok(())
    }
}

/// The head of one of Godot 4's image records.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Record {
    pub payload: Payload,
    pub size: Size,
    /// The levels below the base.
    pub mipmaps: u32,
    pub format: u32,
}

impl Record {
    pub const BYTES: u64 = 16;

    pub fn read(input: Input<'_>, at: u64) -> Result<Self> {
        let (encoding, width, height, mipmaps, format) =
            record(input, at, Self::BYTES, "an image record", |input| {
                (le_u32, le_u16, le_u16, le_u32, le_u32).parse(input)
            })?;
        let payload = *ENCODINGS
            .get(encoding as usize)
            .ok_or_else(|| Error::bad_field("encoding", at, "0 to 3", encoding))?;
        Ok(Self { payload, size: Size::new(width.into(), height.into()), mipmaps, format })
    }

    pub fn write(self, out: &mut Vec<u8>) {
        out.put(number_in(&ENCODINGS, self.payload))
            .put(self.size.width() as u16)
            .put(self.size.height() as u16);
        out.put(self.mipmaps).put(self.format);
    }
}
