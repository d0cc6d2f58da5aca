//! A PC file in pieces, which builders fill and edits change. Pieces that nobody touches are written back as they were.

use std::borrow::Cow;

use tex_core::backend::file_order;
use tex_core::{Error, Index, Remedy, Result, Surface};

use crate::compression::SETTINGS_SIZE;
use crate::file::VtfFile;
use crate::header::{ENTRY_SIZE, Entry, Header, MAX_RESOURCES, NO_THUMBNAIL, at};
use crate::layout::{Chunks, Storage};
use crate::resource::Stored;
use crate::{Compression, Flag, Platform, Resource, Tag, Version, format};

/// Runs of bytes that follow one another in the file.
pub(crate) type Runs<'a> = Vec<Cow<'a, [u8]>>;

pub(crate) struct Draft<'a> {
    pub header: Header,
    /// The bytes before the table, for the padding between the fields.
    fixed: Vec<u8>,
    table: Vec<Row>,
    /// All that follows the table, in file order.
    pieces: Vec<Piece<'a>>,
    next_id: usize,
}

struct Row {
    id: usize,
    entry: Entry,
}

struct Piece<'a> {
    /// The row that points at it. A gap or trailing data has none.
    owner: Option<usize>,
    runs: Runs<'a>,
}

impl<'a> Draft<'a> {
    pub fn new(version: Version) -> Self {
        let fixed = vec![0; version.fixed_header_size()];
        Self { header: Header::new(version), fixed, table: Vec::new(), pieces: Vec::new(), next_id: 0 }
    }

    pub fn of(file: &VtfFile, bytes: &'a [u8]) -> Result<Self> {
        let (header, entries) = (file.header.clone(), &file.layout.entries);
        if header.platform != Platform::Pc {
            let message = format!(
                "this change needs a new layout, and texkit does not build {} VTF files",
                header.platform
            );
            return Err(Error::unsupported(message));
        }
        let (ids, extents): (Vec<_>, Vec<_>) =
            entries.iter().enumerate().filter_map(|(id, placed)| Some((id, placed.extent.clone()?))).unzip();
        let (mut pieces, mut end) =
            (Vec::new(), header.table_start() + header.resource_count as usize * ENTRY_SIZE);
        let piece = |owner, run| Piece { owner, runs: vec![Cow::Borrowed(run)] };
        for at in file_order(&extents) {
            let (id, extent) = (ids[at], extents[at].clone());
            pieces.extend(
                bytes.get(end..extent.start).filter(|gap| !gap.is_empty()).map(|gap| piece(None, gap)),
            );
            end = end.max(extent.end);
            pieces.push(piece(Some(id), &bytes[extent]));
        }
        pieces.push(piece(None, &bytes[end..]));
        let table = entries.iter().enumerate().map(|(id, placed)| Row { id, entry: placed.entry }).collect();
        Ok(Self {
            fixed: bytes[..header.table_start()].to_vec(),
            header,
            table,
            pieces,
            next_id: entries.len(),
        })
    }

    /// The row for `tag`, which is added in Valve's order if there is none.
    fn row(&mut self, tag: Tag) -> &mut Row {
        let position =
            self.table.iter().position(|row| row.entry.tag.respelt() == tag.respelt()).unwrap_or_else(|| {
                let position = self
                    .table
                    .iter()
                    .position(|row| row.entry.tag.rank() > tag.rank())
                    .unwrap_or(self.table.len());
                self.table
                    .insert(position, Row { id: self.next_id, entry: Entry { tag, flags: 0, value: 0 } });
                self.next_id += 1;
                position
            });
        &mut self.table[position]
    }

    /// A new piece goes before the image, which Valve's loader expects last.
    fn set_runs(&mut self, tag: Tag, runs: Runs<'a>) {
        let row = self.row(tag);
        row.entry.flags &= !Entry::IS_VALUE;
        let owner = Some(row.id);
        if let Some(piece) = self.pieces.iter_mut().find(|piece| piece.owner == owner) {
            piece.runs = runs;
            return;
        }
        let image = self.table.iter().find(|row| row.entry.tag == Tag::IMAGE).map(|row| row.id);
        let position = self.pieces.iter().position(|piece| piece.owner.is_some() && piece.owner == image);
        self.pieces.insert(position.unwrap_or(self.pieces.len()), Piece { owner, runs });
    }

    fn set_body(&mut self, tag: Tag, body: Vec<u8>) -> Result<()> {
        let length = file_offset(body.len())?.to_le_bytes().to_vec();
        self.set_runs(tag, vec![length.into(), body.into()]);
        Ok(())
    }

    pub fn set_resource(&mut self, resource: &Resource) -> Result<()> {
        match resource.stored(self.header.version())? {
            Stored::Body(body) => self.set_body(resource.tag(), body),
            Stored::Value(value) => {
                let row = self.row(resource.tag());
                row.entry = Entry { flags: row.entry.flags | Entry::IS_VALUE, value, ..row.entry };
                let owner = Some(row.id);
                self.pieces.retain(|piece| piece.owner != owner);
                Ok(())
            }
        }
    }

    pub fn remove(&mut self, unwanted: impl Fn(Tag) -> bool) {
        self.table.retain(|row| !unwanted(row.entry.tag));
        self.pieces.retain(|piece| piece.owner.is_none_or(|id| self.table.iter().any(|row| row.id == id)));
    }

    pub fn set_thumbnail(&mut self, thumbnail: Option<Surface<'_>>) {
        let header = &mut self.header;
        let Some(thumbnail) = thumbnail else {
            (header.thumbnail_format, header.thumbnail_width, header.thumbnail_height) = (NO_THUMBNAIL, 0, 0);
            return self.remove(|tag| tag == Tag::THUMBNAIL);
        };
        header.thumbnail_format = format::DXT1.code();
        (header.thumbnail_width, header.thumbnail_height) =
            (thumbnail.size().width() as u8, thumbnail.size().height() as u8);
        self.set_runs(Tag::THUMBNAIL, vec![thumbnail.bytes().to_vec().into()]);
    }

    /// Stores a whole image. `chunk` gives the slices of each chunk.
    pub fn set_image(
        &mut self,
        chunks: Chunks,
        compression: Option<Compression>,
        mut chunk: impl FnMut(Index) -> Result<Runs<'a>>,
    ) -> Result<()> {
        let (header, shape) = (&mut self.header, chunks.shape);
        (header.width, header.height) = (shape.size().width() as u16, shape.size().height() as u16);
        (header.frames, header.mips) = (shape.layers() as u16, shape.mips() as u8);
        if u32::from(header.depth.max(1)) != shape.depth() {
            header.depth = shape.depth() as u16;
        }
        header.flags.set(Flag::Envmap, shape.faces() > 1);
        let mut runs = Runs::new();
        for index in chunks.order() {
            let slices = chunk(index)?;
            match (compression, &slices[..]) {
                (Some(compression), [only]) => runs.push(compression.pack(only)?.into()),
                (Some(compression), _) => runs.push(compression.pack(&slices.concat())?.into()),
                (None, _) => runs.extend(slices),
            }
        }
        match compression {
            Some(compression) => self.set_streams(compression.settings(), runs),
            None => {
                self.set_runs(Tag::IMAGE, runs);
                Ok(())
            }
        }
    }

    /// Stores a compressed image. Its sizes are written over those in `table`, which may be missing.
    pub fn set_streams(&mut self, mut table: Vec<u8>, streams: Runs<'a>) -> Result<()> {
        let sizes = streams
            .iter()
            .map(|stream| Ok(file_offset(stream.len())?.to_le_bytes()))
            .collect::<Result<Vec<_>>>()?;
        table.splice(SETTINGS_SIZE..table.len().min(SETTINGS_SIZE + 4 * sizes.len()), sizes.into_flattened());
        self.set_runs(Tag::IMAGE, streams);
        self.set_body(Tag::COMPRESSION, table)
    }

    /// The streams of `file` as they are stored, with its table of sizes.
    pub fn streams(file: &VtfFile, bytes: &'a [u8]) -> Option<(Vec<u8>, Runs<'a>)> {
        let Storage::Streams(_, streams) = &file.layout.storage else { return None };
        let table = file
            .layout
            .entries
            .iter()
            .find(|placed| placed.entry.tag == Tag::COMPRESSION)?
            .body(bytes.into())
            .ok()??;
        Some((table.to_vec(), streams.iter().map(|stream| Cow::Borrowed(&bytes[stream.clone()])).collect()))
    }

    /// Changes the header and the table. The format's number and the image are the caller's to change.
    pub fn set_version(&mut self, version: Version) {
        let old = self.header.version();
        self.header.flags = self.header.flags.in_version(version);
        if version < Version::V7_6 && old == Version::V7_6 {
            self.remove(|tag| tag == Tag::COMPRESSION);
        }
        let header_kind = |version: Version| version.clamp(Version::V7_1, Version::V7_3);
        if header_kind(version) == header_kind(old) {
            return;
        }
        self.fixed.truncate(at::DEPTH);
        self.fixed.resize(version.fixed_header_size(), 0);
        (self.header.header_size, self.header.resource_count) = (self.fixed.len() as u32, 0);
        self.header.depth = self.header.depth.max(1);
        if !version.has_resources() && old.has_resources() {
            // With no table, the thumbnail and the image must follow the header with no gap.
            self.remove(|tag| ![Tag::THUMBNAIL, Tag::IMAGE].contains(&tag));
            self.table.sort_by_key(|row| row.entry.tag.rank());
            self.table.dedup_by_key(|row| row.entry.tag);
            let trailing = self.pieces.pop_if(|piece| piece.owner.is_none());
            let position = |piece: &Piece<'_>| self.table.iter().position(|row| Some(row.id) == piece.owner);
            self.pieces.retain(|piece| position(piece).is_some());
            self.pieces.sort_by_key(position);
            self.pieces.extend(trailing);
        }
    }

    pub fn write(mut self) -> Result<Vec<u8>> {
        let rows = if self.header.version().has_resources() { self.table.len() } else { 0 };
        if rows > MAX_RESOURCES {
            return Err(Error::request(format!("a VTF holds at most {MAX_RESOURCES} resources, not {rows}")));
        }
        let old_rows = std::mem::replace(&mut self.header.resource_count, rows as u32);
        let size = &mut self.header.header_size;
        *size = size.wrapping_add((rows as u32).wrapping_sub(old_rows).wrapping_mul(ENTRY_SIZE as u32));

        let mut end = self.fixed.len() + rows * ENTRY_SIZE;
        for piece in &self.pieces {
            if let Some(row) = self.table.iter_mut().find(|row| Some(row.id) == piece.owner) {
                row.entry.value = file_offset(end)?;
            }
            end += piece.runs.iter().map(|run| run.len()).sum::<usize>();
        }
        let mut out = self.fixed;
        out.reserve_exact(end - out.len());
        self.header.store(&mut out);
        self.table.iter().take(rows).for_each(|row| row.entry.put(&mut out));
        self.pieces.into_iter().flat_map(|piece| piece.runs).for_each(|run| out.extend_from_slice(&run));
        Ok(out)
    }
}

fn file_offset(bytes: usize) -> Result<u32> {
    let too_large = || {
        Error::request(format!("{bytes} bytes do not fit the 32-bit offsets of a VTF"))
            .with_remedy(Remedy::Resize)
    };
    u32::try_from(bytes).map_err(|_| too_large())
}
