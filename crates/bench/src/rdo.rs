//! Measures what rate-distortion optimisation saves after zstd, and what it costs in PSNR and time.

use anyhow::Result;
use tex_codecs::BlockCoder;

use crate::encode::{TURNS, psnr};
use crate::encoders::Input;
use crate::format::*;
use crate::measure::{Bench, Case, Measurement, TEXKIT};
use crate::pictures::{Picture, TILE};

pub const FORMATS: [Format; 5] = [BC1, BC3, BC4, BC5, BC7];
/// The decibels to give up. The first is plain `normal`, with which the others are compared.
pub const LOSSES: [f32; 5] = [0.0, 0.25, 0.5, 1.0, 2.0];
const ZSTD_LEVEL: i32 = 19;
/// About this many tiles are timed, spread evenly over the pictures.
const TIMED_TILES: usize = 8;

pub fn case(format: &Format) -> Case {
    Case::encode(format.name, Some("rdo"))
}

pub fn setting(loss: f32) -> String {
    format!("{loss} dB")
}

/// Measures each format on a `column` of tiles.
pub fn run(bench: &mut Bench, column: &Picture) -> Result<()> {
    for format in &FORMATS {
        let case = case(format);
        if !bench.wants(&case) {
            continue;
        }
        let whole = Input::new(column.for_channels(format.channels));
        let sample = whole.picture.sample(TILE, (column.height() / TILE).div_ceil(TIMED_TILES));
        let mut timed_blocks = sample.blank_blocks(format.codec);
        let mut contenders = Vec::new();
        for loss in LOSSES {
            let coder = BlockCoder::new(format.codec).with_rdo(loss);
            let mut blocks = whole.picture.blank_blocks(format.codec);
            encode_tiles(coder, &whole.picture, &mut blocks);
            let measurement = Measurement {
                setting: Some(setting(loss)),
                psnr: Some(psnr(format, &blocks, &whole)?),
                zstd_bytes: Some(zstd::bulk::compress(&blocks, ZSTD_LEVEL)?.len()),
                ..Measurement::new(&case, TEXKIT)
            };
            contenders.push((measurement.label(), coder));
            bench.time(measurement, sample.pixels.len(), || encode_tiles(coder, &sample, &mut timed_blocks));
        }
        for (label, coder) in (0..TURNS).flat_map(|_| &contenders) {
            bench.time_again(&case, label, sample.pixels.len(), || {
                encode_tiles(*coder, &sample, &mut timed_blocks)
            });
        }
    }
    Ok(())
}

/// Each tile gets a call of its own, so that no picture spends the error that another allows.
fn encode_tiles(coder: BlockCoder, column: &Picture, blocks: &mut [u8]) {
    let tiles = column.pixels.chunks_exact(TILE * TILE);
    let tile_bytes = blocks.len() / tiles.len();
    for (pixels, blocks) in tiles.zip(blocks.chunks_exact_mut(tile_bytes)) {
        coder.encode(pixels, tex_codecs::Size::new(TILE as u32, TILE as u32), blocks).unwrap();
    }
}
