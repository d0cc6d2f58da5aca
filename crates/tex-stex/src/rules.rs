//! The shapes, formats and payloads that each engine loads.

use tex_core::backend::{Picture, Plan, Prepared, Target};
use tex_core::{
    Alpha, Error, Format, Layout, Options, PixelFormat, Precision, Remedy, Result, Shape, Size, Texture,
    Transparency, Warning, WarningKind,
};

use crate::picture::LONGEST_WEBP_SIDE;
use crate::{Generation, Kind, Payload, format};

#[derive(Clone, Copy)]
pub(crate) struct Rules {
    pub generation: Generation,
    pub kind: Kind,
    /// The payload that the caller asked for. Without one, the format decides.
    pub payload: Option<Payload>,
    /// Godot 4 draws BC1 opaque, so blocks with holes cannot be copied.
    pub refuses_bc1: bool,
    /// Whether blocks are stored at a multiple of 4 pixels.
    pub pads: bool,
}

impl Rules {
    pub fn new(generation: Generation, kind: Kind, payload: Option<Payload>) -> Self {
        Self { generation, kind, payload, refuses_bc1: false, pads: false }
    }

    pub fn needs_padding(self, shape: Shape, format: Format) -> bool {
        (self.generation, self.kind) == (Generation::Godot4, Kind::Flat)
            && format.pixel_format().codec().is_some()
            && shape.size() != format::padded(shape.size())
    }

    /// Encodes `texture`, and tells its size before any padding. `kept` is the format that it already has in a file
    /// of this generation.
    pub fn prepare<'a>(
        self,
        texture: Texture<'a>,
        options: &Options,
        kept: Option<Format>,
        notes: &mut Vec<Warning>,
    ) -> Result<(Prepared<'a>, Size)> {
        let Self { generation, kind, .. } = self;
        if kind.extension(generation).is_none() {
            return Err(Error::request(format!("{generation} has no {kind} files"))
                .with_remedy(Remedy::ChooseVersion));
        }
        let mut rules = self;
        let may_be_bc1 = options.has_format() || texture.format().codec() == PixelFormat::BC1.codec();
        let was_bc1 = kept.is_some_and(|kept| kept.pixel_format() == PixelFormat::BC1);
        if generation == Generation::Godot4 && may_be_bc1 && !was_bc1 {
            let trial = Plan::new(&self, (&texture).into(), options, &mut Vec::new())?;
            rules.refuses_bc1 = trial.format().pixel_format() == PixelFormat::BC1
                && trial.transparency()? != Transparency::Opaque;
        }
        if rules.refuses_bc1 && options.has_format() {
            notes.push(Warning::of_kind(
                WarningKind::AlphaLost,
                "Godot 4 draws DXT1 opaque, so the transparency is lost",
            ));
            return self.encode(texture, &options.clone().with_alpha(Alpha::Drop), notes);
        }
        rules.encode(texture, options, notes)
    }

    fn encode<'a>(
        self,
        texture: Texture<'a>,
        options: &Options,
        notes: &mut Vec<Warning>,
    ) -> Result<(Prepared<'a>, Size)> {
        let mut plan = Plan::new(&self, texture, options, notes)?;
        let size = plan.shape().size();
        match self.needs_padding(plan.shape(), plan.format()) {
            true if self.pads => plan.pad_to(format::padded(size))?,
            _ => notes.extend(self.pads.then(no_padding_note)),
        }
        Ok((plan.encode()?, size))
    }

    /// The chosen payload, or else the first of `preferred`, PNG and raw that holds the texture.
    pub fn payload_for(self, shape: Shape, format: Format, preferred: Option<Payload>) -> Payload {
        let mut candidates = [self.payload, preferred, Some(Payload::Png)].into_iter().flatten();
        candidates.find(|&payload| self.check_payload(payload, shape, format).is_ok()).unwrap_or(Payload::Raw)
    }

    fn check_payload(self, payload: Payload, shape: Shape, format: Format) -> Result<()> {
        let is_godot3 = self.generation == Generation::Godot3;
        // Godot 3 takes the format from the picture. Godot 4 converts the picture to the record's.
        let holds = match format.name() {
            "RGB8" | "RGBA8" => true,
            "L8" | "LA8" => !is_godot3 || payload == Payload::Png,
            "R8" | "RG8" => !is_godot3,
            _ => false,
        };
        let size = shape.size();
        let message = match payload {
            Payload::Raw => return Ok(()),
            Payload::Basis => "Basis Universal is not written".into(),
            Payload::Webp if is_godot3 && self.kind != Kind::Flat => {
                "Godot 3's arrays and volumes have no webp payload".into()
            }
            Payload::Webp if size.width().max(size.height()) > LONGEST_WEBP_SIDE => {
                format!("a webp payload has at most {LONGEST_WEBP_SIDE} pixels a side, not {size}")
            }
            _ if !holds => format!("a {payload} payload of {} cannot hold {format}", self.generation),
            _ => return Ok(()),
        };
        Err(Error::request(message).with_remedy(Remedy::ChooseStorage))
    }
}

pub(crate) fn no_padding_note() -> Warning {
    let message =
        "padding has no effect: it is for flat block textures of Godot 4 whose sides are no multiple of 4";
    Warning::of_kind(WarningKind::OptionIgnored, message)
}

/// Why `generation` refuses a picture of `size`, if it does.
pub(crate) fn size_objection(generation: Generation, size: Size) -> Option<String> {
    const MOST_PIXELS: u64 = 1 << 28;
    let longest = if generation == Generation::Godot3 { 16384 } else { u16::MAX.into() };
    if size.width().max(size.height()) > longest {
        return Some(format!("{generation} takes at most {longest} pixels a side, not {size}"));
    }
    (size.area() > MOST_PIXELS)
        .then(|| format!("{generation} takes at most {MOST_PIXELS} pixels, not {size}"))
}

/// The least size from `size` up at which Godot takes PVRTC.
pub(crate) fn pvrtc_square(format: Format, size: Size) -> Size {
    let side = size.width().max(size.height()).checked_next_power_of_two().unwrap_or(0);
    let side = if format::is_whole(format, Size::new(side, side)) { side } else { 8 };
    Size::new(side, side)
}

impl Target for Rules {
    fn name(&self) -> &'static str {
        match self.generation {
            Generation::Godot3 => "STEX",
            Generation::Godot4 => "CTEX",
        }
    }

    fn formats(&self) -> &[Format] {
        format::formats(self.generation)
    }

    fn usual_formats(&self, picture: Picture) -> Vec<PixelFormat> {
        let is_opaque = picture.transparency == Transparency::Opaque;
        let with_alpha = |opaque, other| if is_opaque { opaque } else { other };
        let has_grey = (self.generation, self.payload) != (Generation::Godot3, Some(Payload::Webp));
        let eight_bits = match picture.is_grey && has_grey {
            true => with_alpha("L8", "LA8"),
            false => with_alpha("RGB8", "RGBA8"),
        };
        let name = match (picture.precision, self.generation) {
            _ if self.payload.is_some_and(|payload| payload != Payload::Raw) => eight_bits,
            (Precision::Eight, _) => eight_bits,
            // Floats hold 16-bit integers too, for which only Godot 4.6 has formats.
            _ => with_alpha("RGBF", "RGBAF"),
        };
        self.formats()
            .iter()
            .filter(|format| format.name() == name)
            .map(|format| format.pixel_format())
            .collect()
    }

    fn is_substitute(&self, format: Format) -> bool {
        let smallest = Shape::new(Size::new(1, 1));
        !format::is_from_4_6(format)
            && self.payload.is_none_or(|payload| {
                format.pixel_format() == PixelFormat::RGBA8
                    || self.check_payload(payload, smallest, format).is_ok()
            })
    }

    fn fit(&self, shape: Shape) -> Shape {
        let flat = Shape::new(shape.size()).with_mips(shape.mips());
        match self.kind {
            Kind::Flat => flat,
            Kind::Array => flat.with_layers(shape.layers()),
            Kind::Cube => flat.with_faces(shape.faces().min(6)),
            Kind::CubeArray => flat.with_faces(shape.faces().min(6)).with_layers(shape.layers()),
            Kind::Volume => flat.with_depth(shape.depth()),
        }
    }

    fn max_mips(&self, shape: Shape) -> u32 {
        if (self.generation, self.kind) == (Generation::Godot3, Kind::Volume) { 1 } else { shape.full_mips() }
    }

    fn check(&self, shape: Shape, format: Format) -> Result<()> {
        let (size, mips, full) = (shape.size(), shape.mips(), shape.full_mips());
        let (message, remedy) = if let Some(why) = size_objection(self.generation, size) {
            (why, Remedy::Resize)
        } else if self.kind.has_faces() && shape.faces() != 6 {
            return Err(Error::request(format!(
                "a {} file needs six faces, not {}",
                self.kind,
                shape.faces()
            )));
        } else if self.kind.has_faces() && size.width() != size.height() {
            (format!("the faces of a cube must be square, not {size}"), Remedy::Resize)
        } else if mips != 1 && mips != full {
            (format!("Godot takes one mip level or all {full}, not {mips}"), Remedy::ChooseMips)
        } else if format::is_pvrtc(format) && size != pvrtc_square(format, size) {
            let square = pvrtc_square(format, size);
            (
                format!("Godot needs {format} in a power-of-two square such as {square}, not {size}"),
                Remedy::Resize,
            )
        } else if !format::is_whole(format, size.at_mip(mips - 1)) {
            (format!("Godot has no room for the small mip levels of {format}"), Remedy::ChooseMips)
        } else if self.refuses_bc1 && format.pixel_format() == PixelFormat::BC1 {
            (
                format!("Godot 4 draws {format} opaque, but the texture has transparent pixels"),
                Remedy::ChooseFormat,
            )
        } else {
            return self.payload.map_or(Ok(()), |payload| self.check_payload(payload, shape, format));
        };
        Err(Error::request(message).with_remedy(remedy))
    }

    fn layout(&self, shape: Shape, format: Format, mip: u32) -> Layout {
        format::level_layout(format, shape.size().at_mip(mip))
    }
}
