//! Turning a painted picture into the stored values that it stands for.
//!
//! The steps are those of [`Projection::take_back`]: read the picture's own values, restore what nobody painted,
//! and undo the projection for the pixels that were.

use tex_core::{
    Alpha, CubeLayout, Error, Index, Options, PixelFormat, Precision, Rect, Remedy, Resize, Result, Size,
    Surface, Transparency, ValueScale, View, Warning, WarningKind,
};

use super::encoding::Encoding;
use super::file_kind::FileKind;
use super::new_values::Paint;
use super::part::Part;
use super::picture::{Picture, Placement};
use super::pixels::{at_size, centered, differ, has_floats, transparency};
use super::projection::{Plane, Projection, decoding_part, display_part, for_container};
use super::remarks::{Note, Remarks};
use super::repairs::{with_hidden_color, with_missing_colors};
use crate::picture::Kind;
use crate::{Container, TextureFile};

impl Projection {
    /// What `picture` asks of its part of `file`. Whatever the projection hides stays as the file has it.
    ///
    /// # Errors
    /// The file lacks the part, or the picture has another number of frames or is no picture of a whole cube.
    pub fn take_back(&self, file: &TextureFile<'_>, picture: Picture<'_>, how: &Encoding) -> Result<Paint> {
        let file = &*self.read(file)?;
        let index = self.part.index();
        file.surface(index)?;
        let mut picture = picture.into_owned();
        picture.frames = picture.exposed_frames(true)?.into_iter().map(Surface::into_owned).collect();

        for frame in picture.frames.iter_mut().filter(|_| self.centered_channels > 0) {
            *frame = centered(frame.borrowed(), self.centered_channels)?.into_owned();
        }

        let mut taking = TakingBack {
            projection: self.fitted_to(&picture, file)?,
            file,
            how,
            options: how.options_for(file, index),
            old_format: file.textures()[index.texture() as usize].format().pixel_format(),
            new_format: how.format_for(file, index),
            centered_channels: self.centered_channels,
            remarks: Remarks::default(),
        };
        taking.read_own_values(&mut picture)?;
        taking.keep_missing_alpha(&picture)?;
        taking.into_paint(picture)
    }

    /// This projection for a file of its container, and for the layout that `picture` has if it shows a cube.
    fn fitted_to(&self, picture: &Picture<'_>, file: &TextureFile<'_>) -> Result<Self> {
        // The picture has been moved back from the middle, and is compared at its own depth.
        let fitted = self
            .clone()
            .with_centered_channels(0)
            .with_eight_bits(self.has_eight_bits() && picture.kind.is_some_and(Kind::is_lossy));
        let mut fitted = fitted.with_view(for_container(self.view, Some(file.container())));
        if let Part::Cube(_, layout) = &mut fitted.part {
            *layout = CubeLayout::of_size(picture.size()).ok_or_else(|| {
                Error::request(format!(
                    "{} is for a whole cube, but {} is no panorama of 2:1, cross of 4:3 or strip of 6:1",
                    picture.name,
                    picture.size()
                ))
            })?;
        }
        Ok(fitted)
    }
}

/// The state of one [`Projection::take_back`].
struct TakingBack<'a> {
    /// What is left to undo.
    projection: Projection,
    file: &'a TextureFile<'a>,
    how: &'a Encoding,
    options: Options,
    /// The format that the texture has.
    old_format: PixelFormat,
    /// The format that the texture is to get.
    new_format: PixelFormat,
    /// The channels that have been moved back from the middle.
    centered_channels: u8,
    remarks: Remarks,
}

/// One frame of the part, at each step from the file to the picture.
struct Frame<'f> {
    stored: Surface<'f>,
    /// With the meaning of the values applied, and the channels where they are stored.
    decoded: Surface<'f>,
    /// What an unpainted picture has.
    shown: Surface<'f>,
    /// What an unpainted picture has after a lossy kind of file has held it.
    saved: Option<Surface<'static>>,
}

impl<'a> TakingBack<'a> {
    /// Reads the values that a picture has of its own, such as premultiplied colour, light or two-channel normals.
    /// The parts of the view that this uses up are not undone later.
    fn read_own_values(&mut self, picture: &mut Picture<'static>) -> Result<()> {
        let view = self.projection.view;
        let is_known = self.projection.saved_as.is_some();
        let is_about_alpha = |warning: &Warning| warning.kind() == WarningKind::Premultiplied;
        let is_marked = self.options_of_file().usage().is_premultiplied();

        // An EXR cannot tell whether it is premultiplied. The user's word counts for it, unless it is for the texture.
        let is_said_to_be = self.how.options().view().straightens_color() && !is_known && !is_marked;
        let is_premultiplied = (picture.usage.is_premultiplied()
            || is_said_to_be && picture.remarks.warnings.iter().any(is_about_alpha))
            // Without partial alpha the mark changes no value, and blocks can still be copied.
            && transparency(&picture.frames)? == Transparency::Partial;
        let stays_premultiplied = is_marked || is_known && view.straightens_color();
        if is_known || view.straightens_color() {
            picture.remarks.warnings.retain(|warning| !is_about_alpha(warning));
        }
        self.remarks.add(&picture.remarks);

        let own_format = picture.frames[0].format();
        // Texels in the texture's own format are stored values already, and no view of them.
        let is_stored = own_format == self.new_format && !view.has_integer_hdr();
        let holds_light = self.new_format.precision() == Precision::Float
            || view.for_format(self.new_format).has_integer_hdr();
        let exposes_picture = !is_known && own_format.precision() == Precision::Float && !holds_light;
        let reads_vectors = !is_known && !is_stored;

        let reading = View::new()
            .with_color_straightened(is_premultiplied && !stays_premultiplied)
            .with_signed_shifted(view.shifts_signed() && reads_vectors)
            .with_z_rebuilt(view.rebuilds_z() && reads_vectors)
            .with_exposure(view.exposure().filter(|_| exposes_picture))
            .for_format(own_format);
        if reading != View::new() {
            for surface in picture.frames.iter_mut().chain(&mut picture.levels) {
                *surface = reading.show(surface.borrowed(), false)?.into_owned();
            }
        }
        self.projection.view = view
            .with_color_straightened(view.straightens_color() && !is_premultiplied)
            .with_signed_shifted(view.shifts_signed() && !is_stored)
            .with_z_rebuilt(view.rebuilds_z() && !is_stored)
            .with_exposure(view.exposure().filter(|_| !exposes_picture));
        let loses_curve =
            own_format.precision() == Precision::Eight && holds_light && view.exposure() == Some(0.0);
        if loses_curve && self.projection.saved_as.is_none_or(FileKind::has_floats) {
            self.remarks.notes.push(Note::MadeLinear);
        }
        if !is_known {
            self.remarks.warnings.extend(self.scale_warning(&picture.frames[0]));
        }
        Ok(())
    }

    /// The options as the file alone would have them.
    fn options_of_file(&self) -> Options {
        Encoding::default().options_for(self.file, self.projection.part.index())
    }

    /// The warning for a picture whose values have another scale than the texture's format has in the game.
    fn scale_warning(&self, picture: &Surface<'_>) -> Option<Warning> {
        let view = self.projection.view;
        let is_signed = self.new_format.signed_channels().contains(&true);
        let is_integer_hdr =
            self.file.container() == Container::Vtf && self.new_format == PixelFormat::RGBA16;
        let (message, remedy) = match has_floats(picture) {
            false if is_signed && !view.shifts_signed() => {
                ("the picture fills only the positive half of the signed format", Remedy::ShiftSigned)
            }
            true if is_integer_hdr && !view.has_integer_hdr() => (
                "the engine takes 4096 for white in this format, so it shows this light 16 times too bright",
                Remedy::UseIntegerHdr,
            ),
            _ => return None,
        };
        Some(Warning::of_kind(WarningKind::PrecisionLost, message).with_remedy(remedy))
    }

    /// A picture without alpha leaves the texture's alone. So does an opaque one that is for the colour.
    fn keep_missing_alpha(&mut self, picture: &Picture<'_>) -> Result<()> {
        let view = self.projection.view;
        // The corners of a cross are transparent, and belong to no face.
        let is_opaque = Transparency::Opaque
            == match self.projection.part {
                Part::Cube(_, CubeLayout::Cross) => transparency(&CubeLayout::split(
                    &picture.frames[0],
                    self.projection.cube_axes(self.file),
                    &Options::new().with_limits(self.options.limits()),
                )?)?,
                _ => transparency(&picture.frames)?,
            };
        if view.drops_alpha() && !is_opaque && self.old_format.has_alpha() && !ignores_alpha(&self.options) {
            let message = format!(
                "{} was extracted without alpha, so the texture keeps its own and not the picture's",
                picture.name
            );
            self.remarks.warn(WarningKind::AlphaLost, message);
        }
        let is_for_color = self.projection.plane == Plane::Color;
        let lacks_alpha = is_opaque && (is_for_color || !picture.is_taken_whole && !picture.has_alpha()?);
        if is_for_color {
            self.projection.plane = Plane::All;
        }
        // Where the texture is opaque too, there is nothing to keep, and blocks can still be copied.
        if lacks_alpha && transparency(self.projection.show(self.file)?.frames())? != Transparency::Opaque {
            self.projection.view = view.with_alpha_dropped(true);
        }
        Ok(())
    }

    fn into_paint(mut self, mut picture: Picture<'static>) -> Result<Paint> {
        let part = self.projection.part.clone();
        let frames = self.frames(&picture)?;
        if frames.len() != picture.frames.len() {
            let noun = if picture.frames.len() == 1 { "frame" } else { "frames" };
            let message = format!(
                "{} has {} {noun}, but the texture has {}",
                picture.name,
                picture.frames.len(),
                frames.len()
            );
            return Err(Error::request(message));
        }

        let is_placed = picture.placement.is_some();
        let resize = self.options.resize().or(self.options.max_size().map(|_| Resize::ToPicture));
        let resize = resize.filter(|_| !is_placed);
        let mut has_other_size = false;
        let mut is_scaled = false;
        let mut values = Vec::new();
        for (frame, mut new) in frames.iter().zip(std::mem::take(&mut picture.frames)) {
            if resize.is_none() && part.has_whole_surfaces() && !is_placed {
                new = self.file.padded_picture(part.index(), new)?;
            }
            has_other_size |=
                new.size() != frame.stored.size() && !is_placed && !matches!(part, Part::Cube(..));
            // The map that was given to extract means the same here, and must not be applied on top of being undone.
            if let Some(given) =
                self.how.channels().filter(|&given| Some(given) != self.projection.channels())
            {
                new = given.apply(&new)?;
            }
            new = match picture.placement {
                Some(placement) => self.placed(new, placement, frame)?,
                None if picture.is_taken_whole => new,
                None => self.repaired(new, frame)?,
            };
            // Scaling comes early, so that many large pictures for one small texture are never in memory together.
            // One of the texture's own size stays so, which tells its paint from that of other pictures.
            let size =
                scaled_size(resize, frame.stored.size(), &part).filter(|_| new.size() != frame.stored.size());
            let size = size.unwrap_or(new.size());
            is_scaled |= size != new.size();
            new = self.stored_values(at_size(new, size, &self.options)?, frame)?;
            new = self.in_new_scale(new)?;
            values.push(if is_placed { new } else { self.how.with_its_alpha(new, &self.options)? });
        }

        if let Part::Cube(..) = part {
            values = self.painted_faces(&frames[0].stored, &values[0])?;
        }
        let mut surfaces: Vec<_> = part.indices(self.file.textures()).into_iter().zip(values).collect();
        let levels = self.copied_levels(&mut picture, &surfaces[0].1, is_scaled);
        surfaces.extend(levels);

        let mut paint = Paint {
            name: picture.name,
            part,
            plane: self.projection.plane,
            surfaces,
            resize,
            is_compressed_hdr: self.projection.is_compressed_hdr,
            was_straight: self.projection.view.straightens_color(),
            differs: has_other_size,
            has_ignored_alpha: false,
            remarks: std::mem::take(&mut self.remarks),
        };
        self.compare(&mut paint)?;
        Ok(paint)
    }

    /// The part's frames as they were before `picture` was painted.
    fn frames(&self, picture: &Picture<'_>) -> Result<Vec<Frame<'a>>> {
        let Self { projection, file, options, .. } = self;
        let options = &options.clone().without_new_size();
        let axes = projection.cube_axes(file);
        let stored = projection.part.cut(file, axes, options, Ok)?;
        let decoded = projection
            .part
            .cut(file, axes, options, |surface| decoding_part(projection.view).show(surface, false))?;
        let shown = projection.show(file)?;

        let kind = projection.saved_as.or(picture.kind.map(FileKind::Picture));
        let is_lossy = kind.is_some_and(FileKind::is_lossy);
        let is_comparable =
            picture.size() == shown.size() && picture.placement.is_none() && !picture.is_taken_whole;
        let saved = match kind {
            Some(kind) if is_lossy && is_comparable => projection
                .clone()
                .with_centered_channels(self.centered_channels)
                .show(file)?
                .as_saved(kind, options.limits())
                .ok(),
            _ => None,
        };
        let saved = saved
            .into_iter()
            .flat_map(|saved| saved.frames)
            .map(|frame| centered(frame, self.centered_channels));
        let mut saved = saved.collect::<Result<Vec<_>>>()?.into_iter();

        let exposure = View::new().with_exposure(shown.exposure);
        let as_light = has_floats(&picture.frames[0]);
        let frame = |((stored, decoded), shown)| {
            Ok(Frame { stored, decoded, shown: exposure.show(shown, as_light)?, saved: saved.next() })
        };
        stored.into_iter().zip(decoded).zip(shown.frames).map(frame).collect()
    }

    /// `new` without the differences that its file or a paint program has made.
    fn repaired(&self, new: Surface<'static>, frame: &Frame<'_>) -> Result<Surface<'static>> {
        if let Some(saved) = &frame.saved {
            // The result has the depth of the picture, so that it still tells light from sRGB.
            let unpainted = frame.shown.mapped(new.format().precision(), |_| ())?;
            return unpainted.repainted(saved, &new, &self.options);
        }
        let new = with_missing_colors(new, &frame.shown, &self.options)?;
        // No paint program has had the texels of a texture that serves as a picture.
        let may_be_wiped = new.is_picture() && !self.projection.view.drops_alpha();
        if may_be_wiped { with_hidden_color(new, &frame.shown, &self.options) } else { Ok(new) }
    }

    /// The whole frame with `patch` at its place.
    fn placed(
        &self,
        patch: Surface<'static>,
        placement: Placement,
        frame: &Frame<'_>,
    ) -> Result<Surface<'static>> {
        let area = Rect::new(placement.left, placement.top, self.options.size_for(patch.size()));
        let patch = self.how.with_its_alpha(at_size(patch, area.size(), &self.options)?, &self.options)?;
        frame.shown.with_area_painted(area, &patch, placement.bleed, &self.options)
    }

    /// The values that `new`, a picture of `frame`, stands for.
    fn stored_values(&self, mut new: Surface<'static>, frame: &Frame<'_>) -> Result<Surface<'static>> {
        let options = &self.options;
        let mut view = self.projection.view;
        let for_new_format = view.for_format(self.new_format) != view.for_format(self.old_format);
        // A sprite or a whole cube is cut out as RGBA, so its values no longer tell what the view did to them.
        let by_format = decoding_part(view).with_color_straightened(false).for_format(self.old_format);
        let is_cut_out = !self.projection.part.has_whole_surfaces() && by_format != View::new();

        let channels = self.projection.channel_map();
        if channels.is_some() || (for_new_format || is_cut_out) && view.drops_alpha() {
            let decoded = at_size(frame.decoded.borrowed(), new.size(), options)?;
            new = match channels {
                Some(channels) => {
                    let shown = channels.apply(&decoded)?;
                    let painted =
                        channels.undo(&decoded, &display_part(view).undo(&shown, &new, options)?)?;
                    // Inverting a float twice does not give it back exactly, and that is no paint.
                    decoded.repainted(&channels.undo(&decoded, &shown)?, &painted, options)?
                }
                None => display_part(view).undo(&decoded, &new, options)?,
            };
            view = decoding_part(view);
        }

        if for_new_format {
            view.store(new, self.new_format)
        } else if is_cut_out && new.size() == frame.stored.size() {
            let unpainted = display_part(view).show(frame.decoded.borrowed(), has_floats(&new))?;
            let unpainted = unpainted.mapped(new.format().precision(), |_| ())?;
            let before = view.store(unpainted, self.old_format)?;
            frame.stored.repainted(&before, &view.store(new, self.old_format)?, options)
        } else if is_cut_out {
            view.store(new, self.old_format)
        } else if view.for_format(self.old_format) == View::new() {
            Ok(new)
        } else {
            view.for_format(self.old_format).undo(&frame.stored, &new, options)
        }
    }

    /// `values` with or without the sRGB curve, if the texture changes between colour and light. An edit does the same to the rest.
    fn in_new_scale(&self, values: Surface<'static>) -> Result<Surface<'static>> {
        let takes_light = self.new_format.holds_floats() && self.new_format.has_color();
        let changes = match self.options.assumptions().scale {
            Some(ValueScale::Srgb) => takes_light,
            Some(ValueScale::Light) => {
                self.old_format.holds_floats() && self.new_format.precision() == Precision::Eight
            }
            _ => false,
        };
        View::new().with_exposure(changes.then_some(0.0)).show(values, takes_light)
    }

    /// The cube's faces with the changes that turn `before`, their picture, into `after`.
    fn painted_faces(&self, before: &Surface<'_>, after: &Surface<'_>) -> Result<Vec<Surface<'static>>> {
        let options = &self.options.clone().without_new_size();
        let split =
            |picture: &Surface<'_>| CubeLayout::split(picture, self.projection.cube_axes(self.file), options);
        if before.size() != after.size() {
            return split(after);
        }
        // Going through a panorama blurs, so only what was painted takes that way. Both pictures get one precision first.
        let old_faces = split(&before.repainted(before, before, options)?)?;
        let new_faces = split(&before.repainted(before, after, options)?)?;
        let indices = self.projection.part.indices(self.file.textures());
        let faces = indices.into_iter().zip(old_faces.iter().zip(&new_faces));
        faces.map(|(index, (old, new))| self.file.surface(index)?.repainted(old, new, options)).collect()
    }

    /// The levels of a texture that serves as the picture, if its `base` is still the texels that the file takes.
    fn copied_levels(
        &mut self,
        picture: &mut Picture<'static>,
        base: &Surface<'_>,
        is_scaled: bool,
    ) -> Vec<(Index, Surface<'static>)> {
        let levels = std::mem::take(&mut picture.levels);
        if levels.is_empty() || self.options.mip_filter().is_some() || self.options.alpha_coverage().is_some()
        {
            return Vec::new();
        }
        let index = self.projection.part.index();
        let shape = self.file.textures()[index.texture() as usize].shape();
        if is_scaled || base.is_picture() || base.format() != self.new_format || shape.depth() > 1 {
            self.remarks.notes.push(Note::LevelsUnused(picture.name.clone()));
            return Vec::new();
        }
        (index.mip() + 1..shape.mips()).map(|mip| index.with_mip(mip)).zip(levels).collect()
    }

    /// Finds out whether `paint` differs from the file, in the channels that the options take.
    fn compare(&self, paint: &mut Paint) -> Result<()> {
        let mut differs_in_any_channel = false;
        for (index, new) in &paint.surfaces {
            if paint.differs {
                return Ok(());
            }
            let old = paint.replaced(self.file, *index)?;
            paint.differs = if self.options.keeps_alpha() {
                differ(&old.borrowed().opaque(), &new.borrowed().opaque())
            } else if self.options.alpha() == Alpha::Drop {
                differ(&old, &new.borrowed().opaque())
            } else {
                differ(&old, new)
            };
            differs_in_any_channel |= ignores_alpha(&self.options) && differ(&old, new);
        }
        paint.has_ignored_alpha = differs_in_any_channel && !paint.differs;
        Ok(())
    }
}

/// The size that a picture of `part` will be scaled to, if that is known beforehand. `own` is the part's size.
fn scaled_size(resize: Option<Resize>, own: Size, part: &Part) -> Option<Size> {
    match resize? {
        Resize::ToTexture => Some(own),
        Resize::To(size) if part.has_whole_surfaces() => Some(size.at_mip(part.index().mip())),
        _ => None,
    }
}

fn ignores_alpha(options: &Options) -> bool {
    options.keeps_alpha() || options.alpha() == Alpha::Drop
}
