//! Where each image lies.

use std::ops::Range;

use tex_core::backend::{Input, range, record, zstd_frame_length};
use tex_core::{Error, Format, Index, Limits, Result, Shape, Warning, WarningKind};

use crate::header::{Entry, Header};

/// The index of each image in the table's order: layer, face, level, slice.
pub(crate) fn table_order(shape: Shape) -> impl Iterator<Item = Index> {
    let chain = shape.with_layers(1).with_faces(1);
    (0..shape.layers()).flat_map(move |layer| {
        (0..shape.faces())
            .flat_map(move |face| chain.indices().map(move |index| index.with_layer(layer).with_face(face)))
    })
}

#[derive(Clone)]
pub(crate) struct Images {
    pub shape: Shape,
    /// The stored bytes of each image, in the table's order.
    pub ranges: Vec<Range<usize>>,
    /// The end of the table.
    pub data_start: usize,
    /// Whether the table is ignored, as the reference's writer leaves it mostly empty.
    pub is_reference_style: bool,
}

impl Images {
    pub fn locate(
        input: Input<'_>,
        header: Header,
        format: Format,
        limits: Limits,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let first = entry(input, 0)?;
        let fills_file =
            (Header::BYTES + Entry::BYTES) as u64 + u64::from(first.length) == input.length() as u64;
        let is_lone_frame = header.compression != 0 && header.depth < 2 && first.offset == 0 && fills_file;
        if first.length != 0 && !is_lone_frame {
            return Self::from_table(input, header, format, limits);
        }
        let images = Self::back_to_back(input, header, format, limits)?;
        if header.mip_count > 0 || header.face_count > 1 || header.depth as usize > images.ranges.len() {
            warnings.push(Warning::of_kind(
                WarningKind::Quirk,
                format!(
                    "the header claims depth {}, mip_count {} and face_count {}, but only {} is stored",
                    header.depth, header.mip_count, header.face_count, images.shape
                ),
            ));
        }
        Ok(images)
    }

    fn from_table(input: Input<'_>, header: Header, format: Format, limits: Limits) -> Result<Self> {
        let shape = header.shape()?;
        let data_start = table_end(input, shape.surface_count())?;
        limits.check_shapes([shape])?;
        let ranges = table_order(shape).enumerate().map(|(position, index)| {
            let Entry { offset, length } = entry(input, position)?;
            let found = range(input, data_start as u64 + u64::from(offset), length.into(), index)?;
            let plain = format.pixel_format().bytes_for(shape.size().at_mip(index.mip()));
            let expected = match header.compression {
                0 if u64::from(length) != plain => format!("the {plain} bytes of {index}"),
                _ if length == 0 => format!("the length of a zstd frame for {index}"),
                _ => return Ok(found),
            };
            Err(Error::bad_field("length", entry_offset(position) + 4, expected, length))
        });
        Ok(Self { shape, ranges: ranges.collect::<Result<_>>()?, data_start, is_reference_style: false })
    }

    fn back_to_back(input: Input<'_>, header: Header, format: Format, limits: Limits) -> Result<Self> {
        let data_start = table_end(input, if header.depth > 2 { header.depth.into() } else { 1 })?;
        let (shape, ranges) = if header.compression == 0 {
            let length = format.pixel_format().bytes_for(header.size);
            (Shape::new(header.size), vec![range(input, data_start as u64, length, "the image")?])
        } else {
            let (shape, mut end) = (header.base_shape(1), data_start);
            // Frames past the limit are still stepped over, so that a cut file is reported as such.
            let mut frames = table_order(shape).map(move |index| {
                let start = end;
                end +=
                    zstd_frame_length(input, start).map_err(|error| error.within(index).at(start as u64))?;
                Ok::<_, Error>(start..end)
            });
            let allowed = usize::try_from(limits.surfaces()).unwrap_or(usize::MAX);
            let ranges = frames.by_ref().take(allowed).collect::<Result<_>>()?;
            frames.try_for_each(|frame| frame.map(drop))?;
            limits.check_shapes([shape])?;
            (shape, ranges)
        };
        Ok(Self { shape, ranges, data_start, is_reference_style: true })
    }

    /// Where a valid `index` comes in the table.
    pub fn position(&self, index: Index) -> usize {
        let chain = self.shape.with_layers(1).with_faces(1);
        let chains_before = index.layer() as usize * self.shape.faces() as usize + index.face() as usize;
        chains_before * chain.surface_count() as usize + chain.position(index.with_layer(0).with_face(0))
    }

    /// Where the bytes after the last image start.
    pub fn end(&self) -> usize {
        self.ranges.iter().map(|image| image.end).fold(self.data_start, usize::max)
    }
}

fn entry_offset(position: usize) -> u64 {
    Header::BYTES as u64 + position as u64 * Entry::BYTES as u64
}

pub(crate) fn entry(input: Input<'_>, position: usize) -> Result<Entry> {
    record(input, entry_offset(position), Entry::BYTES as u64, "the table", Entry::parse)
}

fn table_end(input: Input<'_>, entries: u64) -> Result<usize> {
    Ok(range(input, Header::BYTES as u64, entries.saturating_mul(Entry::BYTES as u64), "the table")?.end)
}
