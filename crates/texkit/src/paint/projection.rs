//! How a picture shows the stored values of a part of a file.

use std::borrow::Cow;

use tex_core::{
    ChannelMap, CubeAxes, Limits, Options, PixelFormat, Result, Surface, Transparency, Usage, ValueScale,
    View, Warning, WarningKind,
};

use super::any_file::{may_be_compressed_hdr, read_as_compressed_hdr};
use super::file_kind::FileKind;
use super::part::Part;
use super::picture::Picture;
use super::pixels::{centered, grey, is_invisible, transparency};
use super::role::{AlphaRole, Holds, Role, Storage};
use crate::picture::Kind;
use crate::{Container, TextureFile};

/// Which channels of a surface a picture is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Plane {
    /// All of them.
    #[default]
    All,
    /// The colour, in an opaque picture. Alpha is in a picture of its own.
    Color,
    /// Alpha, as a grey picture.
    Mask,
}

/// How a picture shows a part of a texture file.
///
/// [`Self::show`] makes the picture, and [`Self::take_back`] turns a painted one into stored values. Taking back
/// what was shown changes nothing, for every container, format and view.
#[derive(Clone, Debug, Default)]
pub struct Projection {
    pub(super) part: Part,
    pub(super) view: View,
    channels: Option<ChannelMap>,
    pub(super) plane: Plane,
    pub(super) is_compressed_hdr: bool,
    /// How many channels, from red on, are signed bytes whose zero is shown in the middle.
    pub(super) centered_channels: u8,
    /// Whether its picture has 8 bits, as one must that is to be read as sRGB later.
    has_eight_bits: bool,
    is_left_handed: bool,
    pub(super) saved_as: Option<FileKind>,
    pub(super) limits: Limits,
}

impl Projection {
    /// Shows the stored values of `part` as they are.
    pub fn new(part: Part) -> Self {
        Self { part, ..Self::default() }
    }

    /// Reads the values through `view`.
    #[must_use]
    pub fn with_view(self, view: View) -> Self {
        Self { view, ..self }
    }

    /// Rearranges the channels.
    #[must_use]
    pub fn with_channels(self, channels: impl Into<Option<ChannelMap>>) -> Self {
        Self { channels: channels.into(), ..self }
    }

    /// Shows only the colour, or only alpha.
    #[must_use]
    pub fn with_plane(self, plane: Plane) -> Self {
        Self { plane, ..self }
    }

    /// Reads a BGRA8888 VTF as Valve's compressed HDR.
    #[must_use]
    pub fn with_compressed_hdr(self, is_compressed_hdr: bool) -> Self {
        Self { is_compressed_hdr, ..self }
    }

    /// Shows the zero of this many channels, which hold signed bytes, in the middle.
    #[must_use]
    pub fn with_centered_channels(self, centered_channels: u8) -> Self {
        Self { centered_channels, ..self }
    }

    /// Rounds the picture to 8 bits.
    #[must_use]
    pub fn with_eight_bits(self, has_eight_bits: bool) -> Self {
        Self { has_eight_bits, ..self }
    }

    /// Shows a whole VTF cube as its mirror image.
    #[must_use]
    pub fn with_left_handed(self, is_left_handed: bool) -> Self {
        Self { is_left_handed, ..self }
    }

    /// Adds what makes a picture of this `kind` show a texture with this `role` as the game does.
    /// What the projection has already goes first. A texture that serves as the picture keeps the stored values.
    #[must_use]
    pub fn for_role(self, role: &Role, kind: FileKind) -> Self {
        let format = role.format;
        if kind.container().is_some() {
            return self;
        }
        let keeps_floats = kind.has_floats() || kind == FileKind::Picture(Kind::Tiff) && role.needs_floats();
        let shifts = !keeps_floats && !role.stated.clamps_signed;
        let changes_curve = match role.assumptions().scale {
            Some(ValueScale::Light) => !keeps_floats,
            Some(ValueScale::Srgb) => keeps_floats,
            _ => false,
        };
        let own = self.view;
        let view = own
            .with_signed_shifted(own.shifts_signed() || shifts)
            .with_z_rebuilt(own.rebuilds_z() || role.content == Holds::Normal)
            .with_color_straightened(
                own.straightens_color() || role.is_premultiplied && self.channels.is_none(),
            )
            .with_integer_hdr(own.has_integer_hdr() || role.storage == Storage::IntegerHdr)
            .with_exposure(own.exposure().or(changes_curve.then_some(0.0)));
        let only_channel = match format.channel_bits() {
            [(1..), 0, 0, 0] => Some(ChannelMap::RED_AS_GREY),
            [0, 0, 0, (1..)] => Some(ChannelMap::ALPHA_AS_GREY),
            _ => None,
        };
        Self {
            view,
            channels: self.channels.or(only_channel),
            is_compressed_hdr: self.is_compressed_hdr || role.is_compressed_hdr(),
            centered_channels: match role.storage {
                Storage::SignedBytes(count) if shifts && self.channels.is_none() => count,
                _ => 0,
            },
            has_eight_bits: changes_curve && !keeps_floats && own.exposure().is_none(),
            ..self
        }
    }

    /// This projection, or one for the colour and one for the alpha where a single picture would hide the colour.
    /// That is so if the `role` makes alpha a mask, or if alpha is 0 everywhere.
    pub fn split(self, role: &Role, file: &TextureFile<'_>) -> Result<Vec<Self>> {
        let is_whole =
            self.channels.is_none() && !self.view.drops_alpha() && !matches!(self.part, Part::Sprite(..));
        if !is_whole || role.alpha == AlphaRole::None || role.is_premultiplied {
            return Ok(vec![self]);
        }
        let surfaces = self
            .part
            .indices(file.textures())
            .into_iter()
            .map(|index| file.surface(index))
            .collect::<Result<Vec<_>>>()?;
        let has_mask = if role.alpha == AlphaRole::Mask {
            transparency(&surfaces)? != Transparency::Opaque
        } else {
            role.stated.alpha.is_none() && is_all_invisible(file, self.part.index().texture())?
        };
        if !has_mask {
            return Ok(vec![self]);
        }
        Ok(vec![self.clone().with_plane(Plane::Color), self.for_mask()])
    }

    /// The projection of the grey picture that has the alpha of this one's part.
    #[must_use]
    pub fn for_mask(self) -> Self {
        let Self { part, limits, is_left_handed, .. } = self;
        Self { part, plane: Plane::Mask, limits, is_left_handed, ..Self::default() }
    }

    /// Sets the limits on the pictures that are made.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// States that a picture was shown through this very projection, and saved as this kind of file.
    ///
    /// Taking back then undoes the whole view, and does not take the file's own loss for paint. Otherwise the view
    /// also says how to read the picture's own values, as it does for converting.
    #[must_use]
    pub fn saved_as(self, kind: FileKind) -> Self {
        Self { saved_as: Some(kind), ..self }
    }

    /// Leaves out what does not apply to a texture of this `container` and `format`. A picture has no container.
    #[must_use]
    pub fn for_texture(self, container: Option<Container>, format: PixelFormat) -> Self {
        Self { view: for_container(self.view, container).for_format(format), ..self }
    }

    /// Hides what a file of this kind cannot hold, just as a view would.
    #[must_use]
    pub fn for_kind(self, kind: FileKind) -> Self {
        let view = match kind {
            FileKind::Picture(Kind::Jpeg | Kind::Hdr) => self.view.with_alpha_dropped(true),
            FileKind::Picture(_) => self.view,
            FileKind::Texture { .. } => self.view.with_exposure(None),
        };
        Self { view, ..self }
    }

    /// What it shows of the file.
    pub fn part(&self) -> &Part {
        &self.part
    }

    /// How it reads the values.
    pub fn view(&self) -> View {
        self.view
    }

    /// How it rearranges the channels.
    pub fn channels(&self) -> Option<ChannelMap> {
        self.channels
    }

    /// Which channels its picture is for.
    pub fn plane(&self) -> Plane {
        self.plane
    }

    /// Whether it reads a BGRA8888 VTF as compressed HDR.
    pub fn is_compressed_hdr(&self) -> bool {
        self.is_compressed_hdr
    }

    /// What [`Self::with_centered_channels`] has set.
    pub fn centered_channels(&self) -> u8 {
        self.centered_channels
    }

    /// Whether it rounds the picture to 8 bits.
    pub fn has_eight_bits(&self) -> bool {
        self.has_eight_bits
    }

    /// Whether it shows the stored values of a texture in this `format` as they are.
    pub fn keeps_values_of(&self, format: PixelFormat) -> bool {
        self.view.for_format(format) == View::new()
            && self.channel_map().is_none()
            && self.centered_channels == 0
    }

    /// Whether showing a file through it removes the cause of this warning about the file.
    pub fn answers(&self, warning: &Warning) -> bool {
        self.view.straightens_color() && warning.kind() == WarningKind::Premultiplied
    }

    /// The picture of its part of `file`.
    pub fn show<'f>(&self, file: &'f TextureFile<'_>) -> Result<Picture<'f>> {
        if let Cow::Owned(light) = self.read(file)? {
            return Ok(self.show(&light)?.into_owned());
        }
        let container = Some(file.container());
        let options = Options::new().with_limits(self.limits);
        let frames = self
            .part
            .cut(file, self.cube_axes(file), &options, |surface| self.show_unexposed(surface, container))?;

        // The mark of premultiplied colour holds only while colour and alpha are as they were stored.
        let keeps_mark =
            self.channel_map().is_none() && !self.view.straightens_color() && !self.hides_alpha();
        let stored = file.textures()[self.part.index().texture() as usize].usage();
        let usage = Usage::default().with_alpha_mode(stored.alpha_mode().filter(|_| keeps_mark));
        self.finished(Picture { usage, ..Picture::of_frames(frames) })
    }

    /// `picture`, whose frames come from [`Self::show_unexposed`], with the exposure and the depth that are left.
    pub(super) fn finished<'p>(&self, picture: Picture<'p>) -> Result<Picture<'p>> {
        let picture = Picture { exposure: self.view.exposure(), ..picture };
        if !self.has_eight_bits {
            return Ok(picture);
        }
        let frames = picture
            .exposed_frames(false)?
            .iter()
            .map(|frame| Ok(frame.decode_rgba8()?.into()))
            .collect::<Result<_>>()?;
        Ok(Picture { frames, exposure: None, ..picture })
    }

    /// One surface of a texture of this `container`, or of a picture, as a screen shows it.
    pub fn show_surface<'s>(
        &self,
        surface: Surface<'s>,
        container: Option<Container>,
    ) -> Result<Surface<'s>> {
        View::new().with_exposure(self.view.exposure()).show(self.show_unexposed(surface, container)?, false)
    }

    /// Like [`Self::show_surface`], but as the game shows a texture with this `role`: without an alpha that would hide
    /// its colour for no reason.
    pub fn show_as_in_game<'s>(
        &self,
        surface: Surface<'s>,
        container: Option<Container>,
        role: Option<&Role>,
    ) -> Result<Surface<'s>> {
        let Some(role) = role else { return self.show_surface(surface, container) };
        let may_hide = self.channels.is_none() && role.alpha != AlphaRole::None;
        let hides_alpha = may_hide
            && (role.alpha == AlphaRole::Mask || role.stated.alpha.is_none() && is_invisible(&surface)?);
        let plane = if hides_alpha { Plane::Color } else { self.plane };
        self.clone().for_role(role, FileKind::default()).with_plane(plane).show_surface(surface, container)
    }

    /// Like [`Self::show_surface`], but the exposure is left for whatever draws or saves it.
    pub(super) fn show_unexposed<'s>(
        &self,
        surface: Surface<'s>,
        container: Option<Container>,
    ) -> Result<Surface<'s>> {
        let surface = centered(surface, self.centered_channels)?;
        let mut values = decoding_part(for_container(self.view, container)).show(surface, false)?;
        if let Some(channels) = self.channel_map() {
            values = channels.apply(&values)?;
            // A normal map that is packed into other channels can get its Z only once they are rearranged.
            if self.view.rebuilds_z() && channels.has_constant_blue() {
                values = with_z(&values)?;
            } else if channels.is_grey() {
                values = grey(values)?;
            }
        }
        Ok(if self.hides_alpha() { values.opaque() } else { values })
    }

    /// `file` as this projection reads it.
    pub(super) fn read<'f, 'b>(&self, file: &'f TextureFile<'b>) -> Result<Cow<'f, TextureFile<'b>>> {
        if !(self.is_compressed_hdr && may_be_compressed_hdr(file.container(), file.format())) {
            return Ok(Cow::Borrowed(file));
        }
        let mut light = file.clone();
        read_as_compressed_hdr(&mut light)?;
        Ok(Cow::Owned(light))
    }

    /// How the faces of `file` lie in its picture of a whole cube.
    pub(super) fn cube_axes(&self, file: &TextureFile<'_>) -> CubeAxes {
        match file.container().cube_axes() {
            CubeAxes::ZUp if self.is_left_handed => CubeAxes::ZUpLeftHanded,
            axes => axes,
        }
    }

    /// The rearranging that the channels and the plane come to.
    pub(super) fn channel_map(&self) -> Option<ChannelMap> {
        if self.plane == Plane::Mask { Some(ChannelMap::ALPHA_AS_GREY) } else { self.channels }
    }

    fn hides_alpha(&self) -> bool {
        self.view.drops_alpha() || self.plane == Plane::Color
    }
}

/// Whether the alpha of one texture of `file` is 0 in all of its base level.
fn is_all_invisible(file: &TextureFile<'_>, texture: u32) -> Result<bool> {
    for index in file.textures()[texture as usize].shape().with_mips(1).indices() {
        if !is_invisible(&file.surface(index.with_texture(texture))?)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// `view` for a file of `container`, or for a picture. Only the 16-bit integers of a VTF can be HDR.
pub(super) fn for_container(view: View, container: Option<Container>) -> View {
    view.with_integer_hdr(view.has_integer_hdr() && container == Some(Container::Vtf))
}

/// The parts of `view` that say what stored values mean. They go by the stored format, and so come first.
pub(super) fn decoding_part(view: View) -> View {
    view.with_exposure(None).with_alpha_dropped(false)
}

/// The other parts of `view`, which come after the channels are rearranged.
pub(super) fn display_part(view: View) -> View {
    View::new().with_exposure(view.exposure()).with_alpha_dropped(view.drops_alpha())
}

/// `normals` with the Z in blue that gives each vector a length of 1.
fn with_z(normals: &Surface<'_>) -> Result<Surface<'static>> {
    let mut normals = normals.decode_rgba8()?;
    for [x, y, z, _] in normals.pixels_mut() {
        let flat: f32 = [*x, *y].iter().map(|&value| (f32::from(value) / 127.5 - 1.0).powi(2)).sum();
        *z = (((1.0 - flat).max(0.0).sqrt() + 1.0) * 127.5).round() as u8;
    }
    Ok(normals.into())
}
