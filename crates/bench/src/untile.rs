//! Times the untiling of packed pixels, which no rival does.

use anyhow::{Result, ensure};
use tex_codecs::Channel::{A, B, G, R};
use tex_codecs::{Channel, Numeric, PackedCoder, PackedFormat, Size, TileMap, Tiling, Unit};

use crate::measure::{Bench, Case, Measurement, TEXKIT};
use crate::pictures::Picture;
use crate::{decode, format};

pub struct Layout {
    pub name: &'static str,
    tiling: Tiling,
    /// From the highest bit down.
    fields: &'static [(Channel, u8)],
}

pub const LAYOUTS: [Layout; 6] = [
    Layout { name: "3ds-rgba8", tiling: Tiling::Tiles3ds, fields: &[(R, 8), (G, 8), (B, 8), (A, 8)] },
    Layout { name: "3ds-565", tiling: Tiling::Tiles3ds, fields: &[(R, 5), (G, 6), (B, 5)] },
    Layout { name: "3ds-4444", tiling: Tiling::Tiles3ds, fields: &[(R, 4), (G, 4), (B, 4), (A, 4)] },
    Layout { name: "vita-rgba8", tiling: Tiling::VitaMorton, fields: &[(A, 8), (R, 8), (G, 8), (B, 8)] },
    Layout { name: "vita-565", tiling: Tiling::VitaMorton, fields: &[(R, 5), (G, 6), (B, 5)] },
    Layout { name: "vita-4444", tiling: Tiling::VitaMorton, fields: &[(A, 4), (R, 4), (G, 4), (B, 4)] },
];

pub fn run(bench: &mut Bench, picture: &Picture) -> Result<()> {
    let size = picture.size();
    for layout in &LAYOUTS {
        let case = Case::decode(layout.name, size.width());
        if !bench.wants(&case) {
            continue;
        }
        if size.width() == decode::SMALL && !bench.has(&Case::decode(format::BC1.name, size.width())) {
            decode::run_format(bench, &format::BC1, picture)?;
        }
        if size.width() == decode::LARGE && !bench.has(&Case::copy(size.width())) {
            let mut out = picture.pixels.clone();
            let copy = Measurement::new(&Case::copy(size.width()), "std");
            bench.time(copy, out.len(), || out.copy_from_slice(&picture.pixels));
        }
        let format = PackedFormat::from_high(Numeric::Unorm, layout.fields);
        let (coder, unit) = (PackedCoder::new(format), Unit::new(Size::new(1, 1), format.bits()));
        let map = TileMap::new(layout.tiling, unit, size, size.width())?;

        let mut stored = vec![0; layout.tiling.stored_bytes(unit, size) as usize];
        let (mut row, mut expected) = (vec![0; map.row_bytes()], picture.pixels.clone());
        for (pixels, y) in expected.chunks_exact_mut(picture.width).zip(0..) {
            coder.encode(pixels, y, &mut row)?;
            coder.decode(&row, pixels)?;
            map.write_row(&row, y, &mut stored)?;
        }
        let mut out = vec![[0_u8; 4]; expected.len()];
        bench.time(Measurement::new(&case, TEXKIT), out.len(), || {
            coder.decode_tiled(&map, &stored, 0, out.chunks_exact_mut(picture.width)).unwrap();
        });
        ensure!(out == expected, "{}: the pixels differ from those of plain rows", case.name());
    }
    Ok(())
}
