//! Finding room in a palette for painted colours.

use std::collections::{BTreeMap, HashSet};

use tex_codecs::Histogram;

use super::paint::{Load, Paint, merge};
use crate::{Index, IndexWidth, Options, Palette, Result, Shape, Surface, Warning, WarningKind};

/// What becomes of a texture's palette.
pub(super) enum Recolor {
    /// It has the painted colours.
    Keep,
    /// They take entries that no other pixel uses, so all other indices stay.
    Fill(Palette),
    /// There is no room, so the whole texture gets new colours and indices.
    Replace(Palette),
}

impl Recolor {
    pub fn plan(
        width: IndexWidth,
        quality: crate::Quality,
        shape: Shape,
        given: &BTreeMap<Index, Paint<'_>>,
        load: Load<'_, '_>,
        notes: &mut Vec<Warning>,
    ) -> Result<Self> {
        let Some(&first) = given.keys().next() else { return Ok(Self::Keep) };
        let mut colors = load(first)?.needed_palette()?.colors().to_vec();
        colors.resize(width.colors(), [0; 4]);
        let (mut used, mut histogram) =
            (vec![false; colors.len()], Histogram::default().with_quality(quality));
        // Each painted colour, with the index that its first pixel had.
        let (mut painted, mut seen) = (Vec::new(), HashSet::new());
        for index in shape.indices().map(|index| index.with_texture(first.texture())) {
            let old = load(index)?;
            let merged =
                merge(&old, given.get(&index).into_iter(), &Options::default().with_limits(old.limits()))?;
            let image = merged.pixels.decode_rgba8()?;
            for ((&color, &dirty), was) in image.pixels().iter().zip(&merged.dirty.pixels).zip(old.indices()?)
            {
                if dirty == 0 {
                    used[usize::from(was)] = true;
                } else if seen.len() <= colors.len() && seen.insert(color) {
                    painted.push((color, usize::from(was)));
                }
            }
            if index.mip() == 0 || given.contains_key(&index) {
                histogram.add(image.pixels());
            }
        }

        painted.retain(|(color, _)| {
            colors.iter().position(|own| own == color).map(|entry| used[entry] = true).is_none()
        });
        if painted.is_empty() {
            return Ok(Self::Keep);
        }
        for (color, was) in painted {
            // A recoloured area keeps its index, which other palettes for the same texels rely on.
            let Some(free) = [was].into_iter().chain(0..used.len()).find(|&entry| !used[entry]) else {
                notes.push(
                    Warning::of_kind(
                        WarningKind::PaletteChanged,
                        "the palette has no room for the new colours, so it is made afresh",
                    )
                    .with_remedy(crate::Remedy::KeepPalette),
                );
                return Ok(Self::Replace(histogram.palette(width)));
            };
            (colors[free], used[free]) = (color, true);
        }
        Ok(Self::Fill(Palette::new(&colors)?))
    }

    /// `surface` with the new palette, showing the same picture as nearly as it can.
    pub fn apply<'a>(&self, surface: Surface<'a>, options: &Options) -> Result<Surface<'a>> {
        match self {
            Self::Keep => Ok(surface),
            Self::Fill(palette) => Ok(surface.with_palette(palette.clone())),
            Self::Replace(palette) => {
                let (format, layout) = (surface.format(), surface.layout());
                surface.transcode(format, layout, Some(palette), options)
            }
        }
    }
}
