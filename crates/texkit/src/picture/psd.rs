//! The composite picture of a Photoshop file, as Adobe's "Photoshop File Formats Specification" gives it.
//!
//! `zune-psd` 0.5 reads only a part of uncompressed files, and cannot tell transparency from a saved channel.

use tex_core::backend::nom::Parser;
use tex_core::backend::nom::bytes::complete::{tag, take};
use tex_core::backend::nom::multi::length_data;
use tex_core::backend::nom::number::complete::{be_u8, be_u16, be_u32, be_u64};
use tex_core::backend::{Parsed, padding};
use tex_core::{Error, ErrorKind, Limits, Numeric, Result, Size, Surface, Warning};

use super::Kind;
use super::samples::{Samples, left_out, with_undeclared_alpha};

pub(super) const MAGIC: &[u8] = b"8BPS";

mod mode {
    pub const GREY: u16 = 1;
    pub const INDEXED: u16 = 2;
    pub const RGB: u16 = 3;
    pub const CMYK: u16 = 4;
}

/// The numbers of image resources.
const TRANSPARENT_INDEX: u16 = 1047;
const VERSION_INFO: u16 = 1057;

/// The header and the four sections of a file.
pub(super) struct Document<'a> {
    pub size: Size,
    /// The large kind of file, PSB, has wider lengths.
    is_large: bool,
    channels: usize,
    bits: u16,
    mode: u16,
    palette: &'a [u8],
    resources: &'a [u8],
    layers: &'a [u8],
    compression: u16,
    planes: &'a [u8],
}

fn section(input: &[u8], is_wide: bool) -> Parsed<'_, &[u8]> {
    let (input, length) = if is_wide { be_u64(input)? } else { be_u32.map(u64::from).parse(input)? };
    take(usize::try_from(length).unwrap_or(usize::MAX))(input)
}

fn resource(input: &[u8]) -> Parsed<'_, (u16, &[u8])> {
    let (input, (_signature, number, name)) = (padding(4), be_u16, length_data(be_u8)).parse(input)?;
    let (input, (_, data)) = (padding(1 - name.len() % 2), length_data(be_u32)).parse(input)?;
    Ok((input.get(data.len() % 2..).unwrap_or_default(), (number, data)))
}

/// A block of "additional layer information", with its key.
fn tagged_block(input: &[u8], is_large: bool) -> Parsed<'_, (&[u8], &[u8])> {
    const WIDE_KEYS: &[u8] = b"LMskLr16Lr32LayrMt16Mt32MtrnAlphFMsklnk2FEidFXidPxSD";
    let (input, (_signature, key)) = (padding(4), take(4_usize)).parse(input)?;
    let (input, data) = section(input, is_large && WIDE_KEYS.chunks(4).any(|wide| wide == key))?;
    Ok((input.get(data.len().next_multiple_of(4) - data.len()..).unwrap_or_default(), (key, data)))
}

/// Each item that `parser` finds in turn, up to the first that it cannot read.
fn each<'a, T>(mut input: &'a [u8], parser: impl Fn(&'a [u8]) -> Parsed<'a, T>) -> impl Iterator<Item = T> {
    std::iter::from_fn(move || {
        let item;
        (input, item) = parser(input).ok()?;
        Some(item)
    })
}

impl<'a> Document<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let (_, document) = Self::parse(bytes).map_err(|_| cut_off())?;
        let Self { mode, bits, compression, channels, .. } = document;
        let is_known = matches!(
            (mode, bits),
            (mode::GREY | mode::RGB, 8 | 16 | 32) | (mode::CMYK, 8 | 16) | (mode::INDEXED, 8)
        );
        let why = if !is_known {
            format!("colour mode {mode} with {bits} bits; save it as RGB")
        } else if compression > 1 {
            format!("compression {compression}")
        } else if document.resource(VERSION_INFO).is_some_and(|info| info.get(4) == Some(&0)) {
            "it has no composite picture; save it with \"Maximize Compatibility\"".into()
        } else if channels < document.colors() || mode == mode::INDEXED && document.palette.len() != 768 {
            return Err(Kind::Psd.damaged("it lacks a channel or the palette of its colour mode"));
        } else {
            return Ok(document);
        };
        Err(Error::unsupported(format!("this PSD picture is not supported: {why}")))
    }

    fn parse(input: &'a [u8]) -> Parsed<'a, Self> {
        let (input, (_, version, _reserved)) = (tag(MAGIC), be_u16, padding(6)).parse(input)?;
        let (input, (channels, height, width, bits, mode)) =
            (be_u16, be_u32, be_u32, be_u16, be_u16).parse(input)?;
        let (input, palette) = section(input, false)?;
        let (input, resources) = section(input, false)?;
        let (input, layers) = section(input, version == 2)?;
        let (planes, compression) = be_u16(input)?;
        let size = Size::new(width, height);
        let is_large = version == 2;
        let channels = channels.into();
        Ok((
            &[],
            Self { size, is_large, channels, bits, mode, palette, resources, layers, compression, planes },
        ))
    }

    fn colors(&self) -> usize {
        match self.mode {
            mode::RGB => 3,
            mode::CMYK => 4,
            _ => 1,
        }
    }

    fn resource(&self, wanted: u16) -> Option<&'a [u8]> {
        each(self.resources, resource).find(|&(number, _)| number == wanted).map(|(_, data)| data)
    }

    /// Whether the first channel after the colour is the transparency of the merged layers. A negative count of
    /// layers says so, and in deeper files a block of its own does.
    fn has_transparency(&self) -> bool {
        let is_negative = |layer_info: &[u8]| layer_info.first().is_some_and(|high| high & 0x80 != 0);
        let Ok((rest, layer_info)) = section(self.layers, self.is_large) else { return false };
        let blocks = section(rest, false).map_or(&[][..], |(after_mask, _)| after_mask);
        is_negative(layer_info)
            || each(blocks, |input| tagged_block(input, self.is_large)).any(|(key, data)| match key {
                b"Mtrn" | b"Mt16" | b"Mt32" => true,
                b"Layr" | b"Lr16" | b"Lr32" => is_negative(data),
                _ => false,
            })
    }

    /// The bytes of the channels that are read.
    pub fn bytes(&self) -> u64 {
        self.size
            .area()
            .saturating_mul(self.channels.min(self.colors() + 1) as u64 * u64::from(self.bits / 8))
    }

    pub fn read(&self, limits: Limits, notes: &mut Vec<Warning>) -> Result<Surface<'static>> {
        let mut samples = self.samples(limits)?;
        if self.mode == mode::CMYK {
            samples.mix_inks();
        } else if self.mode == mode::INDEXED {
            let hole = self.resource(TRANSPARENT_INDEX).and_then(|index| index.get(1).copied());
            if let Some(hole) = hole.filter(|_| samples.channels == 1) {
                let with_alpha =
                    samples.bytes.iter().flat_map(|&index| [index, if index == hole { 0 } else { u8::MAX }]);
                (samples.bytes, samples.channels) = (with_alpha.collect(), 2);
            }
            let map = self.palette;
            samples.look_up(&Vec::from_iter(
                (0..256).map(|at| [map[at], map[256 + at], map[512 + at], u8::MAX]),
            ));
        }
        let picture = samples.into_picture()?.with_limits(limits);
        notes.extend(left_out(self.channels.saturating_sub(self.colors() + 1), Kind::Psd));
        match self.has_transparency() {
            _ if self.channels == self.colors() => Ok(picture),
            false => with_undeclared_alpha(picture, Kind::Psd, notes),
            true => picture.mapped(picture.format().precision(), remove_white_matte),
        }
    }

    /// The file has each channel whole, row by row, either plain or with a table of the rows' packed lengths.
    fn samples(&self, limits: Limits) -> Result<Samples> {
        let size = self.size;
        let sample_bytes = usize::from(self.bits / 8);
        let channels = self.channels.min(self.colors() + 1);
        let row_bytes = size.width() as usize * sample_bytes;
        let length_bytes = usize::from(self.compression) * if self.is_large { 4 } else { 2 };
        let table_bytes = (self.channels * length_bytes).saturating_mul(size.height() as usize);
        let (table, mut rest) = self.planes.split_at_checked(table_bytes).ok_or_else(cut_off)?;
        let mut lengths = (table.chunks(length_bytes.max(1)))
            .map(|length| length.iter().fold(0, |value, &byte| value << 8 | usize::from(byte)));

        let (mut bytes, mut unpacked) = (limits.zeroed::<u8>(self.bytes())?, Vec::new());
        for channel in 0..channels {
            for out in bytes.chunks_exact_mut(channels * row_bytes) {
                let mut row;
                (row, rest) =
                    rest.split_at_checked(lengths.next().unwrap_or(row_bytes)).ok_or_else(cut_off)?;
                if self.compression == 1 {
                    unpack_bits(row, row_bytes, &mut unpacked)
                        .ok_or_else(|| Kind::Psd.damaged("a packed row is too short"))?;
                    row = &unpacked;
                }
                for (pixel, sample) in
                    out.chunks_exact_mut(channels * sample_bytes).zip(row.chunks_exact(sample_bytes))
                {
                    pixel[channel * sample_bytes..]
                        .iter_mut()
                        .zip(sample.iter().rev())
                        .for_each(|(to, from)| *to = *from);
                }
            }
        }
        let numeric = if self.bits == 32 { Numeric::Float } else { Numeric::Unorm };
        Ok(Samples { size, numeric, sample_bytes, channels, bytes })
    }
}

fn cut_off() -> Error {
    Error::new(ErrorKind::Truncated, "the PSD picture is cut off")
}

/// Unpacks PackBits until `out` has at least `length` bytes.
fn unpack_bits(mut packed: &[u8], length: usize, out: &mut Vec<u8>) -> Option<()> {
    out.clear();
    while out.len() < length {
        match *packed.split_off_first()? {
            count @ 0..128 => out.extend_from_slice(packed.split_off(..usize::from(count) + 1)?),
            128 => {}
            count => out.resize(out.len() + 257 - usize::from(count), *packed.split_off_first()?),
        }
    }
    Some(())
}

/// Photoshop lays the merged layers over white, and keeps their transparency beside that.
fn remove_white_matte([color @ .., alpha]: &mut [f32; 4]) {
    color.iter_mut().filter(|_| *alpha > 0.0).for_each(|value| *value = (*value - (1.0 - *alpha)) / *alpha);
}
