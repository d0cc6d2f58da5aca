//! Where the thumbnail, the resources and each surface lie.
//!
//! ```text
//! image = for each level, smallest first: for each frame: for each face: chunk
//! chunk = the slices of that level; in a compressed 7.6 file, one stream
//! ```

use std::borrow::Cow;
use std::ops::Range;

use tex_core::backend::nom::number::complete as number;
use tex_core::backend::{Input, range, record};
use tex_core::{Error, Format, Index, Limits, Result, Shape};

use crate::console::Lzma;
use crate::header::{Entry, Header, at};
use crate::{Compression, Flag, Platform, Tag, format};

/// The bytes before a resource's body that hold its length.
pub(crate) const LENGTH_SIZE: usize = 4;

/// An entry with the bytes that it points at, if any. A body's length is among them.
#[derive(Clone, Debug)]
pub(crate) struct Placed {
    pub entry: Entry,
    pub extent: Option<Range<usize>>,
}

impl Placed {
    pub fn body<'a>(&self, input: Input<'a>) -> Result<Option<Cow<'a, [u8]>>> {
        let extent = self.extent.as_ref().filter(|extent| extent.len() >= LENGTH_SIZE);
        extent.map(|extent| input.get(extent.start + LENGTH_SIZE..extent.end)).transpose()
    }
}

/// How the image is stored.
#[derive(Clone, Debug)]
pub(crate) enum Storage {
    Plain,
    /// Where each chunk's stream lies in the file.
    Streams(Compression, Vec<Range<usize>>),
    Lzma(Lzma),
    /// A console's format or shape whose layout is not known.
    Unknown,
}

#[derive(Clone, Debug)]
pub(crate) struct FileLayout {
    /// In the order of the table. Before 7.3, which has none, the thumbnail and the image.
    pub entries: Vec<Placed>,
    pub thumbnail: Option<(Format, Range<usize>)>,
    pub image: Range<usize>,
    pub storage: Storage,
    pub chunks: Chunks,
}

impl FileLayout {
    pub fn read(input: Input<'_>, header: &Header, format: Format, limits: Limits) -> Result<Self> {
        let mut entries: Vec<_> =
            header.read_entries(input)?.into_iter().map(|entry| Placed { entry, extent: None }).collect();
        let thumbnail_format = thumbnail_format(header)?;
        let thumbnail_length = thumbnail_format.zip(header.thumbnail_size());
        let thumbnail_length =
            thumbnail_length.map_or(0, |(format, size)| format::sized_as(format).bytes_for(size));
        if !header.version().has_resources() {
            let implied = |tag, value| Placed { entry: Entry { tag, flags: 0, value }, extent: None };
            entries.extend(thumbnail_format.map(|_| implied(Tag::THUMBNAIL, header.header_size)));
            entries.push(implied(Tag::IMAGE, header.header_size.saturating_add(thumbnail_length as u32)));
        }

        let image_entry =
            entries.iter().position(|placed| placed.entry.tag == Tag::IMAGE && !placed.entry.is_value());
        let image_entry = image_entry.ok_or_else(|| {
            Error::invalid(format!("none of the {} resources is the image", entries.len()))
                .at(header.table_start() as u64)
        })?;

        let mut thumbnail = None;
        for Placed { entry, extent } in entries.iter_mut().filter(|placed| !placed.entry.is_value()) {
            let offset = u64::from(entry.value);
            *extent = match entry.tag {
                Tag::IMAGE => None,
                Tag::THUMBNAIL if thumbnail_length == 0 => range(input, offset, 0, "the thumbnail").ok(),
                Tag::THUMBNAIL => {
                    let found = range(input, offset, thumbnail_length, "the thumbnail")?;
                    thumbnail = thumbnail.or(thumbnail_format.zip(Some(found.clone())));
                    Some(found)
                }
                tag => {
                    let what = format!("resource {tag}");
                    let length = record(input, offset, LENGTH_SIZE as u64, &what, |input| {
                        number::u32(header.endianness())(input)
                    })?;
                    Some(range(input, offset, LENGTH_SIZE as u64 + u64::from(length), what)?)
                }
            };
        }

        let start = range(input, entries[image_entry].entry.value.into(), 0, "the image")?.start;
        let later_starts = entries
            .iter()
            .filter_map(|placed| Some(placed.extent.as_ref()?.start))
            .filter(|&other| other > start);
        let room = start..later_starts.min().unwrap_or(input.length());
        let axc = entries
            .iter()
            .find(|placed| placed.entry.tag == Tag::COMPRESSION && header.platform == Platform::Pc);
        let axc = axc.map(|placed| placed.body(input)).transpose()?.flatten();
        let axc = axc.as_deref().map(Compression::read).transpose()?.flatten();

        let mut chunks = Chunks { shape: shape(header)?, format, platform: header.platform };
        if header.flags.contains(Flag::Envmap) {
            chunks.shape =
                chunks.shape.with_faces(chunks.cube_faces(header, room.len(), axc.map(|(_, sizes)| sizes)));
        }
        let (storage, image) = match axc {
            Some((compression, sizes)) => chunks.streams(input, start, compression, sizes)?,
            None if header.platform == Platform::Pc => (Storage::Plain, chunks.plain(input, start)?),
            None => chunks.on_console(input, room)?,
        };
        limits.check_shapes([chunks.shape])?;
        entries[image_entry].extent = Some(image.clone());
        Ok(Self { entries, thumbnail, image, storage, chunks })
    }
}

/// From 7.3 a thumbnail in an unknown format can be stepped over. Before, it hides where the image starts.
fn thumbnail_format(header: &Header) -> Result<Option<Format>> {
    let found = header.thumbnail_size().map(|_| format::by_code(header.thumbnail_format, header.version()));
    if found == Some(None) && !header.version().has_resources() {
        let code = header.thumbnail_format;
        return Err(Error::bad_field(
            "thumbnail format",
            at::THUMBNAIL_FORMAT as u64,
            "a known format or -1",
            code,
        ));
    }
    Ok(found.flatten())
}

fn shape(header: &Header) -> Result<Shape> {
    let places = match header.platform {
        Platform::Pc => [at::WIDTH, at::HEIGHT, at::FRAMES, at::DEPTH],
        _ => [0x14, 0x16, 0x1A, 0x18],
    };
    let [width_at, height_at, frames_at, depth_at] = places.map(|place| place as u64);
    let counts = [
        ("width", width_at, header.width),
        ("height", height_at, header.height),
        ("frame count", frames_at, header.frames),
    ];
    if let Some(&(field, offset, _)) = counts.iter().find(|(_, _, count)| *count == 0) {
        return Err(Error::bad_field(field, offset, "at least 1", 0));
    }
    if header.flags.contains(Flag::Envmap) && header.width != header.height {
        return Err(Error::bad_field(
            "height",
            height_at,
            format!("{}, since a cube is square", header.width),
            header.height,
        ));
    }
    if header.flags.contains(Flag::Envmap) && header.depth > 1 {
        return Err(Error::bad_field("depth", depth_at, "1 in a cube", header.depth));
    }
    let shape = Shape::new(header.size()).with_layers(header.frames.into());
    Ok(shape.with_depth(header.depth.max(1).into()).with_mips(header.mips.max(1).into()))
}

/// The sizes and the order of the chunks of an image.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chunks {
    pub shape: Shape,
    pub format: Format,
    pub platform: Platform,
}

impl Chunks {
    pub fn slice_bytes(self, mip: u32) -> u64 {
        format::sized_as(self.format).bytes_for(self.shape.size().at_mip(mip))
    }

    pub fn chunk_bytes(self, mip: u32) -> u64 {
        self.slice_bytes(mip) * u64::from(self.shape.depth_at_mip(mip))
    }

    fn per_level(self) -> u64 {
        u64::from(self.shape.layers()) * u64::from(self.shape.faces())
    }

    fn count(self) -> u64 {
        self.per_level() * u64::from(self.shape.mips())
    }

    pub fn total_bytes(self) -> u64 {
        self.shape.sum_over_surfaces(|size| format::sized_as(self.format).bytes_for(size))
    }

    /// The first slice of each chunk, in stored order.
    pub fn order(self) -> impl Iterator<Item = Index> {
        let shape = self.shape;
        (0..shape.mips()).rev().flat_map(move |mip| {
            shape.with_mips(1).with_depth(1).indices().map(move |index| index.with_mip(mip))
        })
    }

    /// Where the chunk that holds `index` comes in [`Self::order`].
    pub fn number(self, index: Index) -> usize {
        (u64::from(self.shape.mips() - 1 - index.mip()) * self.per_level() + self.chain(index)) as usize
    }

    fn chain(self, index: Index) -> u64 {
        u64::from(index.layer()) * u64::from(self.shape.faces()) + u64::from(index.face())
    }

    /// Where a surface lies in its chunk.
    pub fn in_chunk(self, index: Index) -> Range<usize> {
        let length = self.slice_bytes(index.mip()) as usize;
        index.slice() as usize * length..(index.slice() as usize + 1) * length
    }

    /// Where a surface lies in an image that is not compressed, and that starts at `start`.
    pub fn in_image(self, index: Index, start: usize) -> Range<usize> {
        let sum = |mips: Range<u32>| mips.map(|mip| self.chunk_bytes(mip)).sum::<u64>();
        let (mip, mips) = (index.mip(), self.shape.mips());
        let chunk = match self.platform {
            Platform::Ps3OrangeBox => self.chain(index) * sum(0..mips) + sum(0..mip),
            _ => self.per_level() * sum(mip + 1..mips) + self.chain(index) * self.chunk_bytes(mip),
        };
        let (start, inside) = (start + chunk as usize, self.in_chunk(index));
        start + inside.start..start + inside.end
    }

    /// Tools disagree on the sphere map, so the amount of data decides where it can.
    fn cube_faces(self, header: &Header, room: usize, stream_sizes: Option<&[u8]>) -> u32 {
        let fits = |&faces: &u32| {
            let cube = Self { shape: self.shape.with_faces(faces), ..self };
            stream_sizes
                .map_or(cube.total_bytes() == room as u64, |sizes| 4 * cube.count() == sizes.len() as u64)
        };
        let marked_as_six = header.platform != Platform::Pc || header.first_frame == u16::MAX;
        [6, 7].into_iter().find(fits).unwrap_or(if marked_as_six { 6 } else { header.version().cube_faces() })
    }

    fn plain(self, input: Input<'_>, start: usize) -> Result<Range<usize>> {
        let mut end = start;
        for mip in (0..self.shape.mips()).rev() {
            let length = self.chunk_bytes(mip).saturating_mul(self.per_level());
            end = range(input, end as u64, length, format_args!("mip {mip}"))?.end;
        }
        Ok(start..end)
    }

    fn streams(
        self,
        input: Input<'_>,
        start: usize,
        compression: Compression,
        sizes: &[u8],
    ) -> Result<(Storage, Range<usize>)> {
        let (sizes, needed) = (sizes.as_chunks().0, self.count());
        if (sizes.len() as u64) < needed {
            return Err(Error::invalid(format!(
                "the AXC resource has the sizes of {} streams, expected {needed}",
                sizes.len()
            )));
        }
        let (mut streams, mut end) = (Vec::new(), start);
        for (index, &size) in self.order().zip(sizes) {
            let stream = range(input, end as u64, u32::from_le_bytes(size).into(), index)?;
            end = stream.end;
            streams.push(stream);
        }
        Ok((Storage::Streams(compression, streams), start..end))
    }

    fn on_console(self, input: Input<'_>, room: Range<usize>) -> Result<(Storage, Range<usize>)> {
        let is_dxt = matches!(self.format.name(), "DXT1" | "DXT3" | "DXT5");
        if !is_dxt || self.shape.faces() > 1 || self.shape.depth() > 1 {
            return Ok((Storage::Unknown, room));
        }
        if *input.start_of(room.start..input.length(), Lzma::MAGIC.len())? != *Lzma::MAGIC {
            return Ok((Storage::Plain, self.plain(input, room.start)?));
        }
        let (start, needed) = (room.start as u64, self.total_bytes());
        let lzma = Lzma::read(input, start)?;
        if u64::from(lzma.unpacked_size) < needed {
            return Err(Error::bad_field("unpacked size", start + 4, needed, lzma.unpacked_size));
        }
        let length = Lzma::HEADER_SIZE as u64 + u64::from(lzma.packed_size);
        Ok((Storage::Lzma(lzma), range(input, start, length, "the LZMA image")?))
    }
}
