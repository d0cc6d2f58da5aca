//! The choices that belong to one container. Each both sets up a builder and edits a file.

use tex_core::{Options, Rect, Result, Size};

use crate::{Builder, Container, TextureFile, dds, gxt, ktx2, stex, vtf};

/// A choice that belongs to one container. The container's own crate documents each.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Setting {
    /// The version of a VTF.
    VtfVersion(vtf::Version),
    /// Sets or clears a flag.
    VtfFlag(vtf::Flag, bool),
    /// The frame that an animation starts at.
    VtfFirstFrame(u16),
    /// The height of a bump map.
    VtfBumpScale(f32),
    /// The light that the map compiler bounces.
    VtfReflectivity([f32; 3]),
    /// Leaves out the thumbnail.
    VtfNoThumbnail,
    /// Works out the reflectivity and the thumbnail again.
    VtfRefresh,
    /// How the image is compressed, if at all.
    VtfCompression(Option<vtf::Compression>),
    /// Stores a resource.
    VtfResource(vtf::Resource),
    /// Removes the resource with this tag.
    VtfNoResource(vtf::Tag),
    /// How Godot's texels are stored.
    StexPayload(stex::Payload),
    /// Godot 3's texture flags.
    StexFlags(stex::TextureFlags),
    /// The size that Godot draws the texture at.
    StexCustomSize(Size),
    /// Stores Godot 4's blocks at a multiple of 4 pixels.
    StexPad,
    /// How the texels of every texture of a GXT are arranged.
    GxtType(gxt::TextureType),
    /// Where the sprites of a GXT lie.
    GxtSprites(Vec<Rect>),
    /// The zstd level of a TFSS, or 0 for none.
    TfssLevel(u8),
    /// The user's flags of a TFSS.
    TfssFlags(u32),
    /// The header of a DDS.
    DdsHeader(dds::HeaderKind),
    /// How the levels of a KTX2 are compressed.
    Ktx2Compression(ktx2::Supercompression),
}

impl Setting {
    /// The container that it belongs to. Godot's two count as [`Container::Stex`].
    pub fn container(&self) -> Container {
        match self {
            Self::StexPayload(_) | Self::StexFlags(_) | Self::StexCustomSize(_) | Self::StexPad => {
                Container::Stex
            }
            Self::GxtType(_) | Self::GxtSprites(_) => Container::Gxt,
            Self::TfssLevel(_) | Self::TfssFlags(_) => Container::Tfss,
            Self::DdsHeader(_) => Container::Dds,
            Self::Ktx2Compression(_) => Container::Ktx2,
            _ => Container::Vtf,
        }
    }

    /// When an edit applies it. Removals come before the version, which may have no room for them, and additions
    /// after it. Values that are given come after those that are worked out.
    pub(super) fn turn(&self) -> u8 {
        match self {
            Self::VtfNoResource(_) => 0,
            Self::VtfVersion(_) | Self::StexPayload(_) => 1,
            Self::VtfCompression(_) => 2,
            Self::VtfRefresh => 4,
            Self::VtfReflectivity(_) => 5,
            _ => 3,
        }
    }

    /// Whether it only undoes something that a new file does not have.
    pub(super) fn is_for_edits(&self) -> bool {
        matches!(self, Self::VtfRefresh | Self::VtfNoResource(_))
    }

    pub(super) fn configure(&self, builder: Builder) -> Builder {
        match (builder, self.clone()) {
            (Builder::Vtf(vtf), Self::VtfVersion(version)) => vtf.with_version(version).into(),
            (Builder::Vtf(vtf), Self::VtfFlag(flag, on)) => vtf.with_flag(flag, on).into(),
            (Builder::Vtf(vtf), Self::VtfFirstFrame(frame)) => vtf.with_first_frame(frame).into(),
            (Builder::Vtf(vtf), Self::VtfBumpScale(scale)) => vtf.with_bump_scale(scale).into(),
            (Builder::Vtf(vtf), Self::VtfReflectivity(light)) => vtf.with_reflectivity(light).into(),
            (Builder::Vtf(vtf), Self::VtfNoThumbnail) => vtf.with_thumbnail(false).into(),
            (Builder::Vtf(vtf), Self::VtfCompression(method)) => vtf.with_compression(method).into(),
            (Builder::Vtf(vtf), Self::VtfResource(resource)) => vtf.with_resource(resource).into(),
            (Builder::Stex(stex), Self::StexPayload(payload)) => stex.with_payload(payload).into(),
            (Builder::Stex(stex), Self::StexFlags(flags)) => stex.with_texture_flags(flags).into(),
            (Builder::Stex(stex), Self::StexCustomSize(size)) => stex.with_custom_size(size).into(),
            (Builder::Stex(stex), Self::StexPad) => stex.with_padding(true).into(),
            (Builder::Gxt(gxt), Self::GxtType(texture_type)) => gxt.with_texture_type(texture_type).into(),
            (Builder::Gxt(gxt), Self::GxtSprites(areas)) => gxt.with_sprites(areas).into(),
            (Builder::Tfss(tfss), Self::TfssLevel(level)) => tfss.with_level(level).into(),
            (Builder::Tfss(tfss), Self::TfssFlags(flags)) => tfss.with_user_flags(flags).into(),
            (Builder::Dds(dds), Self::DdsHeader(kind)) => dds.with_header_kind(kind).into(),
            (Builder::Ktx2(ktx2), Self::Ktx2Compression(method)) => ktx2.with_supercompression(method).into(),
            (builder, _) => builder,
        }
    }

    /// Tells whether any byte changed.
    pub(super) fn apply(&self, file: &mut TextureFile<'_>, options: &Options) -> Result<bool> {
        match (file, self.clone()) {
            (TextureFile::Vtf(vtf), Self::VtfVersion(version)) => vtf.set_version(version, options),
            (TextureFile::Vtf(vtf), Self::VtfFlag(flag, on)) => vtf.set_flag(flag, on),
            (TextureFile::Vtf(vtf), Self::VtfFirstFrame(frame)) => vtf.set_first_frame(frame),
            (TextureFile::Vtf(vtf), Self::VtfBumpScale(scale)) => vtf.set_bump_scale(scale),
            (TextureFile::Vtf(vtf), Self::VtfReflectivity(light)) => vtf.set_reflectivity(light),
            (TextureFile::Vtf(vtf), Self::VtfNoThumbnail) => vtf.set_thumbnail(false),
            (TextureFile::Vtf(vtf), Self::VtfRefresh) => vtf.refresh(),
            (TextureFile::Vtf(vtf), Self::VtfCompression(method)) => vtf.set_compression(method),
            (TextureFile::Vtf(vtf), Self::VtfResource(resource)) => vtf.set_resource(&resource),
            (TextureFile::Vtf(vtf), Self::VtfNoResource(tag)) => vtf.remove_resource(tag),
            (TextureFile::Stex(stex), Self::StexPayload(payload)) => stex.set_payload(payload),
            (TextureFile::Stex(stex), Self::StexFlags(flags)) => stex.set_texture_flags(flags),
            (TextureFile::Stex(stex), Self::StexCustomSize(size)) => stex.set_custom_size(Some(size)),
            (TextureFile::Stex(stex), Self::StexPad) => stex.pad(options),
            (TextureFile::Gxt(gxt), Self::GxtType(texture_type)) => gxt.set_all_texture_types(texture_type),
            (TextureFile::Gxt(gxt), Self::GxtSprites(areas)) => gxt.set_sprites(areas),
            (TextureFile::Tfss(tfss), Self::TfssLevel(level)) => tfss.set_level(level),
            (TextureFile::Tfss(tfss), Self::TfssFlags(flags)) => tfss.set_user_flags(flags),
            (TextureFile::Dds(dds), Self::DdsHeader(kind)) => dds.set_header_kind(kind),
            (TextureFile::Ktx2(ktx2), Self::Ktx2Compression(method)) => ktx2.set_supercompression(method),
            _ => Ok(false),
        }
    }
}
