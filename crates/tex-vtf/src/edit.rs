//! Changing a parsed file.

use tex_core::backend::{Change, Load, Plan, Reader, Remake, Set, spliced};
use tex_core::{Error, Index, Limits, Options, Remedy, Result, Surface, Transparency, Warning, WarningKind};

use crate::cube::SPHERE_MAP_FACE;
use crate::draft::Draft;
use crate::file::VtfFile;
use crate::header::{ENTRY_SIZE, Header};
use crate::layout::{Chunks, Storage};
use crate::write::{self, Rules};
use crate::{Compression, Flag, Platform, Resource, Tag, Version, Vtf, console, format, summary};

/// Each setter changes only what it names, and tells whether any byte changed.
impl Vtf<'_> {
    /// Sets or clears a flag.
    pub fn set_flag(&mut self, flag: Flag, on: bool) -> Result<bool> {
        self.edit_header(|header| header.flags.request(flag, on))
    }

    /// Sets the frame that an animation starts at.
    pub fn set_first_frame(&mut self, first_frame: u16) -> Result<bool> {
        self.edit_header(|header| {
            header.first_frame = first_frame;
            Ok(())
        })
    }

    /// Sets the red, green and blue reflectivity.
    pub fn set_reflectivity(&mut self, reflectivity: [f32; 3]) -> Result<bool> {
        self.edit_header(|header| {
            header.reflectivity = reflectivity;
            Ok(())
        })
    }

    /// Sets the height of a bump map.
    pub fn set_bump_scale(&mut self, bump_scale: f32) -> Result<bool> {
        self.edit_header(|header| {
            header.bump_scale = bump_scale;
            Ok(())
        })
    }

    /// Makes the thumbnail afresh from the picture, or removes it.
    pub fn set_thumbnail(&mut self, thumbnail: bool) -> Result<bool> {
        if !thumbnail && self.header().thumbnail_size().is_none() {
            return Ok(false);
        }
        let index = Index::default().with_mip(summary::thumbnail_source(self.shape()));
        let thumbnail =
            thumbnail.then(|| summary::thumbnail(self.shape().size(), &self.surface(index)?)).transpose()?;
        self.redraft(|draft| {
            draft.set_thumbnail(thumbnail);
            Ok(())
        })
    }

    /// Works out the reflectivity and any thumbnail again. Replacing pixels leaves both as they were.
    pub fn refresh(&mut self) -> Result<bool> {
        let base = self.surfaces_at(self.shape().with_mips(1).indices()).map(|loaded| Ok(loaded?.1));
        let reflectivity = summary::reflectivity(&base.collect::<Result<Vec<_>>>()?)?;
        Ok((self.thumbnail().is_some() && self.set_thumbnail(true)?) | self.set_reflectivity(reflectivity)?)
    }

    /// Adds a resource, in place of any with the same tag.
    pub fn set_resource(&mut self, resource: &Resource) -> Result<bool> {
        Ok(self.resource(resource.tag()).as_ref() != Some(resource)
            && self.redraft(|draft| draft.set_resource(resource))?)
    }

    /// Removes the resource with this tag.
    pub fn remove_resource(&mut self, tag: Tag) -> Result<bool> {
        if self.resource(tag).is_none() {
            return Ok(false);
        }
        self.redraft(|draft| {
            draft.remove(|own| own.respelt() == tag.respelt());
            Ok(())
        })
    }

    /// Compresses the image of a 7.6 file, or unpacks it.
    pub fn set_compression(&mut self, compression: Option<Compression>) -> Result<bool> {
        if compression == self.compression() {
            return Ok(false);
        }
        compression.map_or(Ok(()), |compression| write::check_compression(compression, self.version()))?;
        let (file, bytes) = (&self.0.container, self.as_bytes());
        let mut draft = Draft::of(file, bytes)?;
        if compression.is_none() {
            draft.remove(|tag| tag == Tag::COMPRESSION);
        }
        file.copy_image(bytes, &mut draft, self.shape().faces(), compression, self.0.limits())?;
        self.0.update(draft.write()?, compression.and_then(Compression::level_warning).into_iter().collect())
    }

    /// Moves the file to another version. No texel is encoded again.
    ///
    /// Flags and formats are renumbered, a cube gains or loses its sphere map, and below 7.6 the
    /// image is unpacked. Losing resources below 7.3 needs `Options::with_allow_loss`.
    pub fn set_version(&mut self, version: Version, options: &Options) -> Result<bool> {
        if version == self.version() && self.platform() == Platform::Pc {
            return Ok(false);
        }
        let (file, bytes, shape, mut notes) = (&self.0.container, self.as_bytes(), self.shape(), Vec::new());
        let mut draft = Draft::of(file, bytes)?;
        if shape.depth() > 1 && version < Version::V7_2 {
            let message = format!(
                "{} of {} slices would be lost: a volume needs VTF 7.2, not {version}",
                shape.depth() - 1,
                shape.depth()
            );
            return Err(Error::request(message).with_remedy(Remedy::ChooseVersion));
        }
        let lost = file.resource_entries().filter(|_| !version.has_resources());
        let lost: Vec<_> = lost.map(|placed| placed.entry.tag.respelt().to_string()).collect();
        if !lost.is_empty() {
            let message = format!("VTF {version} has no resources, so {} would be lost", lost.join(", "));
            if !options.allows_loss() {
                return Err(Error::request(message).with_remedy(Remedy::AllowLoss));
            }
            notes.push(Warning::of_kind(
                WarningKind::MetadataLost,
                format!("VTF {version} has no resources, so these are left out: {}", lost.join(", ")),
            ));
        }

        file.renumber(&mut draft, version, &mut notes)?;
        draft.header.format = format::code_in(self.format(), version)?;
        let faces = if shape.faces() > 1 { version.cube_faces() } else { 1 };
        if faces < shape.faces() {
            notes.push(Warning::of_kind(
                WarningKind::SurfacesLost,
                format!("the sphere map is left out, since VTF {version} has none"),
            ));
        }
        if faces != shape.faces() || self.compression().is_some() {
            draft.remove(|tag| tag == Tag::COMPRESSION);
            file.copy_image(bytes, &mut draft, faces, None, self.0.limits())?;
        }
        self.0.update(draft.write()?, notes)
    }

    fn edit_header(&mut self, edit: impl FnOnce(&mut Header) -> Result<()>) -> Result<bool> {
        let mut header = self.header().clone();
        edit(&mut header)?;
        self.0.patch(|file, bytes| file.store_fields(&header, bytes))
    }

    fn redraft(&mut self, edit: impl FnOnce(&mut Draft<'_>) -> Result<()>) -> Result<bool> {
        let mut draft = Draft::of(&self.0.container, self.as_bytes())?;
        edit(&mut draft)?;
        self.0.update(draft.write()?, Vec::new())
    }
}

impl VtfFile {
    /// Stores a header that describes the same layout.
    pub fn store_fields(&self, header: &Header, bytes: &mut [u8]) -> Result<()> {
        let platform = header.platform;
        if platform == Platform::Pc {
            header.store(bytes);
        } else if header.first_frame != 0 {
            return Err(Error::request(format!("a {platform} VTF has no first frame")));
        } else if header.flags.contains(Flag::NoMip) != self.header.flags.contains(Flag::NoMip) {
            return Err(Error::request(format!(
                "in a {platform} VTF the no-mip flag tells the layout, and cannot be changed"
            )));
        } else {
            console::store_header(header, bytes);
        }
        Ok(())
    }

    /// New pixels leave the header alone, but the engine takes a texture without an alpha flag for opaque.
    pub fn note_on_new_alpha(&self, reader: &Reader<'_>, change: &Change) -> Result<Option<Warning>> {
        let is_flagged =
            [Flag::OneBitAlpha, Flag::EightBitAlpha].into_iter().any(|flag| self.header.flags.contains(flag));
        let is_opaque =
            |surface: &Surface<'_>| surface.transparency().map(|found| found == Transparency::Opaque);
        let gains_alpha = !is_flagged
            && !is_opaque(&change.surface)?
            && is_opaque(&self.load(reader.bytes.into(), change.index, reader.unpacker)?)?;
        let message =
            "the picture brings transparency to a texture that had no one-bit-alpha or eight-bit-alpha flag";
        Ok(gains_alpha.then(|| Warning::of_kind(WarningKind::MetadataStale, message)))
    }

    /// New sphere maps for the cubes that `changes` touch. A sphere map that was itself painted is kept.
    pub fn renewed_sphere_maps(&self, reader: &Reader<'_>, changes: &[Change]) -> Result<Vec<Change>> {
        let mut maps = Vec::new();
        if self.info.shape().faces() <= SPHERE_MAP_FACE {
            return Ok(maps);
        }
        for cube in changes.chunk_by(|a, b| a.index.with_face(0) == b.index.with_face(0)) {
            let changed = |face| cube.iter().find(|change| change.index.face() == face);
            if changed(SPHERE_MAP_FACE).is_some() {
                continue;
            }
            let index = cube[0].index.with_face(SPHERE_MAP_FACE);
            let surface = summary::sphere_map(self.info.usage(), |face| match changed(face) {
                Some(change) => Ok(change.surface.borrowed()),
                None => self.load(reader.bytes.into(), index.with_face(face), reader.unpacker),
            })?;
            maps.push(Change { index, surface });
        }
        Ok(maps)
    }

    /// The file with `changes`. Those of one chunk must follow each other.
    pub fn with_texels(&self, reader: &Reader<'_>, changes: &[&Change]) -> Result<Vec<u8>> {
        let (bytes, chunks, image) = (reader.bytes, self.layout.chunks, self.layout.image.clone());
        let placed = |start| {
            changes.iter().map(move |change| (chunks.in_image(change.index, start), change.surface.bytes()))
        };
        if let Storage::Lzma(lzma) = self.layout.storage {
            let texels = spliced(&lzma.unpack(&bytes[image], reader.limits)?, placed(0))?;
            return self.with_lzma_image(bytes, &lzma.repack(&texels)?);
        }
        let Some((compression, (table, mut streams))) = self.compression().zip(Draft::streams(self, bytes))
        else {
            return spliced(bytes, placed(image.start));
        };
        for changes in changes.chunk_by(|a, b| chunks.number(a.index) == chunks.number(b.index)) {
            let slices = changes.iter().map(|change| (chunks.in_chunk(change.index), change.surface.bytes()));
            let chunk = spliced(&self.chunk(bytes.into(), changes[0].index, reader.limits)?, slices)?;
            streams[chunks.number(changes[0].index)] = compression.pack(&chunk)?.into();
        }
        let mut draft = Draft::of(self, bytes)?;
        draft.set_streams(table, streams)?;
        draft.write()
    }

    /// A console's file with another LZMA image, and the offsets of what follows it moved along.
    fn with_lzma_image(&self, bytes: &[u8], new: &[u8]) -> Result<Vec<u8>> {
        let (old, table_start) = (self.layout.image.clone(), self.header.table_start());
        if old.start < table_start + self.layout.entries.len() * ENTRY_SIZE {
            return Err(Error::unsupported("the image overlaps the header, so the file cannot be edited"));
        }
        let mut out = spliced(bytes, [(old.clone(), new)])?;
        out.set(console::COMPRESSED_SIZE_AT, (new.len() as u32).swap_bytes());
        for (row, placed) in self.layout.entries.iter().enumerate() {
            if let Some(later) = placed.extent.as_ref().filter(|extent| extent.start >= old.end) {
                out.set(
                    table_start + row * ENTRY_SIZE + 4,
                    ((later.start - old.len() + new.len()) as u32).swap_bytes(),
                );
            }
        }
        Ok(out)
    }

    pub fn remade(&self, bytes: &[u8], remake: Remake<'_>, notes: &mut Vec<Warning>) -> Result<Vec<u8>> {
        let (own, own_format, own_version) = (self.info.shape(), self.info.format(), self.header.version());
        let rules = Rules { version: None, kept: Some(own) };
        let plan = Plan::new(&rules, remake.texture, &remake.options, notes)?;
        let (shape, format, mut faces) = (plan.shape(), plan.format(), own.faces());
        let mut draft = Draft::of(self, bytes)?;
        if format != own_format {
            let version = write::version_for(format, own_version, notes);
            if version != own_version {
                self.renumber(&mut draft, version, notes)?;
                faces = version.cube_faces();
            }
            draft.header.format = format::code_in(format, version)?;
            draft.header.flags.set_alpha(format, plan.transparency()?);
        }
        if (shape.mips() == 1) != (own.mips() == 1) {
            draft.header.flags.set_levels(shape.mips());
        }
        let prepared = plan.encode()?;
        if shape.size() != own.size() && self.layout.thumbnail.is_some() {
            write::store_thumbnail(&mut draft, &prepared)?;
        }
        write::store_image(&mut draft, &prepared, faces, self.compression())?;
        draft.write()
    }

    /// Moves the header, its flags and the thumbnail's format to `version`.
    fn renumber(&self, draft: &mut Draft<'_>, version: Version, notes: &mut Vec<Warning>) -> Result<()> {
        match &self.layout.thumbnail {
            Some((format, _)) => draft.header.thumbnail_format = format::code_in(*format, version)?,
            None if !version.has_resources() => draft.set_thumbnail(None),
            None => {}
        }
        draft.set_version(version);
        let lost: Vec<_> = self
            .header
            .flags
            .iter()
            .filter(|&flag| !draft.header.flags.contains(flag))
            .map(Flag::name)
            .collect();
        if !lost.is_empty() {
            notes.push(Warning::of_kind(
                WarningKind::MetadataLost,
                format!("VTF {version} does not have these flags: {}", lost.join(", ")),
            ));
        }
        Ok(())
    }

    /// Stores the same texels with another number of faces or another compression.
    fn copy_image<'a>(
        &self,
        bytes: &'a [u8],
        draft: &mut Draft<'a>,
        faces: u32,
        compression: Option<Compression>,
        limits: Limits,
    ) -> Result<()> {
        let own = self.layout.chunks;
        let chunks = Chunks { shape: own.shape.with_faces(faces), ..own };
        limits.check_texture_bytes(chunks.total_bytes())?;
        draft.set_image(chunks, compression, |index| {
            let format = own.format.pixel_format();
            let face = |face| {
                let texels = self.chunk(bytes.into(), index.with_face(face), limits)?;
                Surface::new(own.shape.size().at_mip(index.mip()), format, texels)
            };
            Ok(vec![match own.shape.contains(index) {
                true => self.chunk(bytes.into(), index, limits)?,
                // The loader accepts a black sphere map, and nothing better can be had of texels that are not decoded.
                false if !own.format.is_readable() => {
                    vec![0; chunks.chunk_bytes(index.mip()) as usize].into()
                }
                false => summary::sphere_map(self.info.usage(), face)?.bytes().to_vec().into(),
            }])
        })
    }
}
