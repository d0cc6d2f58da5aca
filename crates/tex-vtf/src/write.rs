//! Building a new file.

use std::borrow::Cow;

use tex_core::backend::{File, Picture, Plan, Prepared, Target};
use tex_core::{
    Error, Format, Index, Options, PixelFormat, Precision, Remedy, Result, Shape, Texture, Transparency,
    Usage, Warning, WarningKind,
};

use crate::draft::Draft;
use crate::layout::Chunks;
use crate::{Compression, Flag, Platform, Resource, Version, Vtf, format, loader, summary};

/// Makes a VTF that Valve's loader takes.
///
/// By default a picture becomes version 7.4 with a full chain of mips, a thumbnail and its
/// reflectivity: in DXT1 if it is opaque, in DXT5 if not, and in half floats if it is HDR.
///
/// ```
/// use tex_vtf::{Builder, Flag, Image, Options, Size, Version};
///
/// let picture = Image::from_rgba8(Size::new(16, 16), vec![255; 16 * 16 * 4])?;
/// let builder = Builder::new().with_version(Version::V7_2).with_flag(Flag::ClampS, true);
/// let file = builder.build(picture, &Options::new())?;
/// assert_eq!((file.format().name(), file.shape().mips()), ("DXT1", 5));
/// let bytes = file.into_bytes();
/// # Ok::<(), tex_vtf::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder {
    version: Option<Version>,
    flags: Vec<(Flag, bool)>,
    first_frame: u16,
    bump_scale: Option<f32>,
    reflectivity: Option<[f32; 3]>,
    omits_thumbnail: bool,
    resources: Vec<Resource>,
    compression: Option<Compression>,
}

impl Builder {
    /// A builder with the defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the version. Without it, the file is 7.4 unless its format or compression needs a later one.
    #[must_use]
    pub fn with_version(self, version: Version) -> Self {
        Self { version: Some(version), ..self }
    }

    /// Sets or clears a flag, whatever the texture's usage, alpha and levels imply.
    #[must_use]
    pub fn with_flag(mut self, flag: Flag, on: bool) -> Self {
        self.flags.push((flag, on));
        self
    }

    /// Sets the frame that an animation starts at.
    #[must_use]
    pub fn with_first_frame(self, first_frame: u16) -> Self {
        Self { first_frame, ..self }
    }

    /// Sets the height of a bump map. The default is 1.
    #[must_use]
    pub fn with_bump_scale(self, bump_scale: f32) -> Self {
        Self { bump_scale: Some(bump_scale), ..self }
    }

    /// Sets the red, green and blue reflectivity, in place of the picture's mean light.
    #[must_use]
    pub fn with_reflectivity(self, reflectivity: [f32; 3]) -> Self {
        Self { reflectivity: Some(reflectivity), ..self }
    }

    /// Sets whether the file gets a thumbnail.
    #[must_use]
    pub fn with_thumbnail(self, thumbnail: bool) -> Self {
        Self { omits_thumbnail: !thumbnail, ..self }
    }

    /// Adds a resource, in place of any with the same tag.
    #[must_use]
    pub fn with_resource(mut self, resource: Resource) -> Self {
        self.resources.push(resource);
        self
    }

    /// Compresses the image, which needs 7.6.
    #[must_use]
    pub fn with_compression(self, compression: impl Into<Option<Compression>>) -> Self {
        Self { compression: compression.into(), ..self }
    }

    /// Encodes a picture, or copies the texels of a texture.
    ///
    /// The format named `BGRA8888_HDR` is Valve's compressed HDR.
    ///
    /// # Errors
    /// The container cannot hold the texture, or what `options` name. `Error::remedy` tells what to change.
    pub fn build<'a>(
        &self,
        texture: impl TryInto<Texture<'a>, Error: Into<Error>>,
        options: &Options,
    ) -> Result<Vtf<'static>> {
        let texture = texture.try_into().map_err(Into::into)?;
        let mut notes = Vec::new();
        if let Some(compression) = self.compression {
            check_compression(compression, self.version.unwrap_or(Version::V7_6))?;
            notes.extend(compression.level_warning());
        }
        let version = self.version.or(self.compression.map(|_| Version::V7_6));
        let rules = Rules { version, kept: None };
        let plan = Plan::new(&rules, texture, options, &mut notes)?;
        let mut draft =
            Draft::new(version.unwrap_or_else(|| version_for(plan.format(), Version::default(), &mut notes)));

        let header = &mut draft.header;
        header.first_frame = self.first_frame;
        header.bump_scale = self.bump_scale.unwrap_or(1.0);
        header.reflectivity = self.reflectivity.map_or_else(|| summary::reflectivity(plan.base()), Ok)?;
        header.format = format::code_in(plan.format(), header.version())?;
        header.flags.set_alpha(plan.format(), plan.transparency()?);
        header.flags.set_levels(plan.shape().mips());
        header.flags.set(Flag::Envmap, plan.shape().faces() > 1);

        let prepared = plan.encode()?;
        header.flags.set_usage(prepared.usage);
        self.flags.iter().try_for_each(|&(flag, on)| header.flags.request(flag, on))?;
        if !self.omits_thumbnail {
            store_thumbnail(&mut draft, &prepared)?;
        }
        self.resources.iter().try_for_each(|resource| draft.set_resource(resource))?;
        let faces = draft.header.version().cube_faces();
        store_image(&mut draft, &prepared, faces, self.compression)?;

        let mut vtf = Vtf(File::built(draft.write()?, options, std::slice::from_ref(&prepared.work), notes)?);
        if prepared.format == format::COMPRESSED_HDR {
            vtf.0.container.show_as_hdr();
        }
        Ok(vtf)
    }
}

pub(crate) fn check_compression(compression: Compression, version: Version) -> Result<()> {
    if version < Version::V7_6 {
        return Err(Error::request(format!("compression needs VTF 7.6, not {version}"))
            .with_remedy(Remedy::ChooseVersion));
    }
    compression.check()
}

/// `version`, or the later one that `format` needs.
pub(crate) fn version_for(format: Format, version: Version, notes: &mut Vec<Warning>) -> Version {
    let needed = format::first_version(format);
    if needed > version {
        notes.push(Warning::of_kind(
            WarningKind::StorageChanged,
            format!("written as VTF {needed}, which format {format} needs"),
        ));
    }
    needed.max(version)
}

pub(crate) fn store_thumbnail(draft: &mut Draft<'_>, prepared: &Prepared<'_>) -> Result<()> {
    let source = prepared.surface(Index::default().with_mip(summary::thumbnail_source(prepared.shape)));
    draft.set_thumbnail(Some(summary::thumbnail(prepared.shape.size(), source)?));
    Ok(())
}

/// A cube gets `cube_faces` faces. A sphere map that the texture lacks is rendered.
pub(crate) fn store_image<'a>(
    draft: &mut Draft<'a>,
    prepared: &'a Prepared<'_>,
    cube_faces: u32,
    compression: Option<Compression>,
) -> Result<()> {
    let own = prepared.shape;
    let shape = if own.faces() > 1 { own.with_faces(cube_faces) } else { own };
    draft.set_image(Chunks { shape, format: prepared.format, platform: Platform::Pc }, compression, |index| {
        let slices = (0..own.depth_at_mip(index.mip()))
            .map(|slice| Cow::Borrowed(prepared.surface(index.with_slice(slice)).bytes()));
        match own.contains(index) {
            true => Ok(slices.collect()),
            false => summary::sphere_map(prepared.usage, |face| {
                Ok(prepared.surface(index.with_face(face)).borrowed())
            })
            .map(|map| vec![map.bytes().to_vec().into()]),
        }
    })
}

/// What a file may hold.
pub(crate) struct Rules {
    /// The version, unless the format may raise it.
    pub version: Option<Version>,
    /// The shape of the file that is being edited.
    pub kept: Option<Shape>,
}

impl Target for Rules {
    fn name(&self) -> &'static str {
        "VTF"
    }

    fn formats(&self) -> &[Format] {
        format::formats()
    }

    fn has_integer_hdr(&self) -> bool {
        true
    }

    fn needs_stored_z(&self) -> bool {
        true
    }

    fn usual_formats(&self, picture: Picture) -> Vec<PixelFormat> {
        match (picture.precision, picture.transparency) {
            (Precision::Float, _) => vec![PixelFormat::RGBA16F],
            (_, Transparency::Opaque) => vec![PixelFormat::BC1, format::BGR888.pixel_format()],
            _ => vec![PixelFormat::BC3, PixelFormat::BGRA8],
        }
    }

    fn is_substitute(&self, format: Format) -> bool {
        format::is_common(format)
    }

    fn fit(&self, shape: Shape) -> Shape {
        let cube_faces = self.kept.map_or(self.version.unwrap_or_default().cube_faces(), Shape::faces);
        let is_flat = shape.faces() > 1 || self.version.is_some_and(|version| version < Version::V7_2);
        shape.with_faces(shape.faces().min(cube_faces)).with_depth(if is_flat { 1 } else { shape.depth() })
    }

    fn implied_usage(&self, format: Format, _is_named: bool) -> Usage {
        format::implied_usage(format)
    }

    fn usual_mips(&self, shape: Shape) -> u32 {
        shape.full_mips()
    }

    fn check(&self, shape: Shape, format: Format) -> Result<()> {
        let (size, most) = (shape.size(), u32::from(u16::MAX));
        if size.width().max(size.height()) > most {
            let message = format!("a VTF has at most {most} pixels a side, and this is {size}");
            return Err(Error::request(message).with_remedy(Remedy::Resize));
        }
        if shape.layers().max(shape.depth()) > most {
            return Err(Error::request(format!(
                "a VTF has at most {most} frames and slices, and this is {shape}"
            )));
        }
        if shape.faces() > 1 && size.width() != size.height() {
            return Err(Error::request(format!("the faces of a cube are square, not {size}"))
                .with_remedy(Remedy::Resize));
        }
        if let Some(version) = self.version {
            format::code_in(format, version).map_err(|error| error.with_remedy(Remedy::ChooseVersion))?;
        }
        loader::check_blocks(shape, format)
    }
}
