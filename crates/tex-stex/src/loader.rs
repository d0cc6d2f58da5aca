//! What the engine refuses or misreads.

use tex_core::backend::Input;
use tex_core::{Fix, Limits, Remedy, Result, Warning, WarningKind};

use crate::body::Body;
use crate::header::{Header, NO_SIZE, word};
use crate::picture::Embedded;
use crate::rules::{pvrtc_square, size_objection};
use crate::{Generation, Kind, Payload, TextureFlags, format};

pub(crate) fn warnings(file: Input<'_>, header: Header, body: &Body, limits: Limits) -> Result<Vec<Warning>> {
    let (generation, shape, format) = (header.generation(), body.shape, body.format);
    let (size, mut found) = (shape.size(), Vec::new());
    let mut warn = |message, fix| found.push(objection(message, fix));

    let levels = if shape.depth() > 1 { shape.mips() } else { body.chain };
    let promises_chain = matches!(header, Header::Flat3(flat) if flat.word & word::HAS_MIPS != 0 && body.payload() == Payload::Raw);
    if (levels > 1 || promises_chain) && levels < shape.full_mips() {
        let fate =
            if body.payload() == Payload::Raw { "leaves the others black" } else { "refuses the file" };
        warn(
            format!("{levels} of {} mip levels are stored, and Godot {fate}", shape.full_mips()),
            Some(Fix::AllMips),
        );
    }
    if shape.mips() > 1 && header.texture_flags().is_some_and(|flags| !flags.contains(TextureFlags::MIPMAPS))
    {
        warn("Godot does not sample the mips, because the texture flag MIPMAPS is clear".into(), None);
    }
    if let Some(why) = size_objection(generation, size) {
        warn(why, None);
    }
    if format::is_pvrtc(format) && size != pvrtc_square(format, size) {
        warn(
            format!("Godot needs PVRTC in a square of whole words, not {size}"),
            Some(Fix::Resize(pvrtc_square(format, size))),
        );
    }
    let codec = format.pixel_format().codec();
    if generation == Generation::Godot4 && codec.is_some() && size != format::padded(size) {
        let is_bc = !format::is_etc(format) && !format.name().starts_with("ASTC");
        let on_the_web = if is_bc { ", and draws it blank on the web" } else { "" };
        let message =
            format!("on Direct3D, Godot 4 needs {format} at a multiple of 4 pixels, not {size}{on_the_web}");
        let warning = objection(message, Some(Fix::Resize(format::padded(size))));
        found.push(if header.kind() == Kind::Flat { warning.with_remedy(Remedy::Pad) } else { warning });
    }
    let mut warn = |message, fix| found.push(objection(message, fix));
    if generation == Generation::Godot4 && format::is_from_4_6(format) {
        warn(format!("Godot has {format} only from 4.6 on"), Some(Fix::Format("RGBAF")));
    }
    if body.payload() != Payload::Basis && format::by_code(generation, format.code()) != Some(format) {
        warn(format!("{format} has the number of a development build, which released engines misread"), None);
    } else if generation == Generation::Godot3 && !format.is_writable() {
        warn(format!("only modified builds of Godot 3 have {format}"), Some(Fix::Format("RGBA8")));
    }

    match header {
        Header::Flat3(flat) if flat.size != size => {
            warn(format!("Godot takes the header's {} for the stored {size}", flat.size), None);
        }
        Header::Flat3(flat) if flat.custom_size != NO_SIZE && flat.custom_size.area() == 0 => {
            warn(
                format!(
                    "Godot refuses a custom size of {}: it needs both sides or neither",
                    flat.custom_size
                ),
                None,
            );
        }
        Header::Flat4(flat) if flat.shown_size.area() == 0 => {
            warn(format!("Godot draws the texture at {}", flat.shown_size), None)
        }
        _ => {}
    }

    let pictures = || body.levels.iter().filter_map(|level| level.picture(file).transpose());
    let is_refused = |picture: &Embedded<'_>| picture.is_tagged != needs_tag(generation, picture.payload);
    if let Some(picture) = pictures().find(|read| read.as_ref().map_or(true, is_refused)).transpose()? {
        let payload = picture.payload;
        let with = if picture.is_tagged { "with" } else { "without" };
        warn(format!("{generation} refuses a {payload} picture {with} its tag"), None);
    }
    if (generation, header.kind()) == (Generation::Godot3, Kind::Flat) {
        let mut formats = pictures()
            .zip(0..)
            .filter_map(|(picture, mip)| picture.ok()?.format(size.at_mip(mip), limits).ok());
        if formats.any(|own| own != format.pixel_format()) {
            warn("the levels differ in their channels, which Godot refuses before 3.4".into(), None);
        }
    }
    Ok(found)
}

fn objection(message: String, fix: Option<Fix>) -> Warning {
    fix.into_iter().fold(Warning::of_kind(WarningKind::LoaderObjection, message), Warning::with_fix)
}

/// Whether the released engine wants a tag before a picture.
pub(crate) fn needs_tag(generation: Generation, payload: Payload) -> bool {
    (generation, payload) != (Generation::Godot4, Payload::Webp)
}
