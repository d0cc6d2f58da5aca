//! Times the decoders.

use anyhow::{Result, ensure};
use bytemuck::{Pod, cast_slice_mut};
use tex_codecs::{BlockCodec, BlockCoder, Sample, Size, TileMap, Tiling, Unit};

use crate::format::*;
use crate::measure::{Bench, Case, Measurement, TEXKIT};
use crate::pictures::{Picture, Pixel};

/// The output fits in a core's own cache.
pub const SMALL: u32 = 256;
/// The output does not.
pub const LARGE: u32 = 2048;
pub const SIDES: [u32; 2] = [SMALL, LARGE];

/// Formats that are measured at both sizes.
pub const SIMPLE: [Format; 6] = [BC1, BC2, BC3, BC4, BC5, ETC1];
/// Formats whose blocks have many modes, or depend on their neighbours.
pub const COMPLEX: [Format; 5] = [BC7, BC6H, ETC2, ASTC, PVRTC];

/// Decoders round differently, by up to this many 255ths.
const TOLERANCE: u8 = 2;

pub fn run(bench: &mut Bench, picture: &Picture) -> Result<()> {
    let side = picture.size().width();
    for format in SIMPLE.iter().chain(if side == SMALL { &COMPLEX[..] } else { &[] }) {
        if bench.wants(&Case::decode(format.name, side)) {
            fill(bench, picture);
            run_format(bench, format, picture)?;
        }
    }
    if bench.wants(&Case::fill(side)) {
        fill(bench, picture);
    }
    Ok(())
}

/// No decoder can be faster than writing its output.
fn fill(bench: &mut Bench, picture: &Picture) {
    let (case, mut out) = (Case::fill(picture.size().width()), picture.pixels.clone());
    if !bench.has(&case) {
        bench
            .time(Measurement::new(&case, "std"), out.len(), || out.fill(std::hint::black_box([1, 2, 3, 4])));
    }
}

pub fn run_format(bench: &mut Bench, format: &Format, picture: &Picture) -> Result<()> {
    let (size, side) = (picture.size(), picture.width);
    let blocks = &input(format, picture)?;
    let coder = BlockCoder::new(format.codec);
    let mut expected = picture.pixels.clone();
    coder.decode(blocks, size, &mut expected)?;
    let mut contest =
        Contest { bench, case: Case::decode(format.name, size.width()), channels: format.channels, expected };

    if format.codec == BlockCodec::Bc6h {
        let to_bytes =
            |color: &[f32]| [u8::from_f32(color[0]), u8::from_f32(color[1]), u8::from_f32(color[2]), 255];
        contest.run(
            TEXKIT,
            |pixel: [f32; 4]| to_bytes(&pixel),
            |out| coder.decode(blocks, size, out).unwrap(),
        )?;
        contest.run(
            "dds",
            |pixel: [f32; 4]| to_bytes(&pixel),
            |out| {
                with_dds(dds::Format::BC6H_UF16, dds::ColorFormat::RGBA_F32, blocks, size, out).unwrap();
            },
        )?;
        contest.run(
            "bcdec_rs",
            |pixel: [f32; 3]| to_bytes(&pixel),
            |out| {
                each_block(blocks, 16, side, out, |block, out, pitch| {
                    bcdec_rs::bc6h_float(block, out, pitch, false)
                });
            },
        )?;
    } else {
        contest.run(TEXKIT, Pixel::into, |out| coder.decode(blocks, size, out).unwrap())?;
        if let Some(format) = format.dds {
            contest.run("dds", Pixel::into, |out| {
                with_dds(format, dds::ColorFormat::RGBA_U8, blocks, size, out).unwrap()
            })?;
        }
        if let Some(decode) = format.bcdec_rs {
            contest.run("bcdec_rs", Pixel::into, |out| {
                each_block(blocks, format.codec.block_bytes(), side, out, decode)
            })?;
        }
        if let Some(format) = format.texpresso {
            contest.run("texpresso", Pixel::into, |out| {
                format.decompress(blocks, side, side, out.as_flattened_mut())
            })?;
        }
    }
    if let Some(decode) = format.texture2ddecoder {
        let blocks = &if format.codec.blocks_overlap() {
            in_morton_order(format.codec, blocks, size)?
        } else {
            blocks.clone()
        };
        contest.run("texture2ddecoder", from_bgra, |out| decode(blocks, side, side, out).unwrap())?;
    }
    Ok(())
}

struct Contest<'a> {
    bench: &'a mut Bench,
    case: Case,
    channels: usize,
    expected: Vec<Pixel>,
}

impl Contest<'_> {
    /// Checks what `decode` makes, in its own kind of pixel, and then times it.
    fn run<T: Pod>(
        &mut self,
        by: &str,
        to_rgba: impl Fn(T) -> Pixel,
        decode: impl Fn(&mut [T]),
    ) -> Result<()> {
        let mut out = vec![T::zeroed(); self.expected.len()];
        decode(&mut out);
        for (at, (found, expected)) in out.iter().map(|&pixel| to_rgba(pixel)).zip(&self.expected).enumerate()
        {
            let close =
                (0..self.channels).all(|channel| found[channel].abs_diff(expected[channel]) <= TOLERANCE);
            ensure!(
                close,
                "{}: pixel {at} is {found:?} by {by}, and {expected:?} by texkit",
                self.case.name()
            );
        }
        self.bench.time(Measurement::new(&self.case, by), out.len(), || decode(&mut out));
        Ok(())
    }
}

/// The order in which `texture2ddecoder` takes PVRTC.
fn in_morton_order(codec: BlockCodec, blocks: &[u8], size: Size) -> Result<Vec<u8>> {
    let (unit, grid) =
        (Unit::new(codec.block_size(), 8 * codec.block_bytes() as u32), size.in_cells_of(codec.block_size()));
    let (map, mut stored) = (TileMap::new(Tiling::VitaMorton, unit, grid, grid.width())?, blocks.to_vec());
    for (row, y) in blocks.chunks(map.row_bytes()).zip(0..) {
        map.write_row(row, y, &mut stored)?;
    }
    Ok(stored)
}

pub fn from_bgra(pixel: u32) -> Pixel {
    let [blue, green, red, alpha] = pixel.to_le_bytes();
    [red, green, blue, alpha]
}

pub fn with_dds<T: Pod>(
    format: dds::Format,
    color: dds::ColorFormat,
    mut blocks: &[u8],
    size: Size,
    out: &mut [T],
) -> Result<()> {
    let size = dds::Size::new(size.width(), size.height());
    let view = dds::ImageViewMut::new(cast_slice_mut(out), size, color).expect("`out` has this size");
    Ok(dds::decode(&mut blocks, view, format, &Default::default())?)
}

/// Has `decode` write each block straight into its place.
fn each_block<T, const N: usize>(
    blocks: &[u8],
    block_bytes: usize,
    width: usize,
    out: &mut [[T; N]],
    decode: impl Fn(&[u8], &mut [T], usize),
) {
    for (blocks, band) in blocks.chunks_exact(width / 4 * block_bytes).zip(out.chunks_exact_mut(4 * width)) {
        for (column, block) in blocks.chunks_exact(block_bytes).enumerate() {
            decode(block, band[4 * column..].as_flattened_mut(), N * width);
        }
    }
}

/// The encoded picture. No encoder uses all of a format's modes on every picture, so where there
/// are many, each 16th block is a random one.
fn input(format: &Format, picture: &Picture) -> Result<Vec<u8>> {
    let (coder, picture) = (BlockCoder::new(format.codec), picture.for_channels(format.channels));
    let mut blocks = picture.blank_blocks(format.codec);
    coder.encode(&picture.pixels, picture.size(), &mut blocks)?;
    let mut random = fastrand::Rng::with_seed(1);
    for (turn, block) in blocks.chunks_exact_mut(16).step_by(16).enumerate() {
        match format.codec {
            BlockCodec::Bc7 => block.copy_from_slice(&((random.u128(..) | 1) << (turn % 8)).to_le_bytes()),
            BlockCodec::Bc6h | BlockCodec::Etc2Rgba => random.fill(block),
            BlockCodec::Astc(_) => {
                random.fill(block);
                while !is_ldr_astc(&coder, block) {
                    random.fill(block);
                }
            }
            _ => break,
        }
    }
    Ok(blocks)
}

/// HDR blocks are refused, and illegal ones decode as magenta.
fn is_ldr_astc(coder: &BlockCoder, block: &[u8]) -> bool {
    let mut pixels = [[0_u8; 4]; 16];
    coder.decode(block, Size::new(4, 4), &mut pixels).is_ok() && !pixels.contains(&[255, 0, 255, 255])
}
