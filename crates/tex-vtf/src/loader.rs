//! What Valve's loader refuses or misreads, as measured on the library of Source SDK 2013.

use tex_core::{Error, Fix, Format, Remedy, Result, Shape, Warning, WarningKind};

use crate::file::VtfFile;
use crate::{Flag, Platform, Version};

/// The first level whose blocks the loader counts differently from what is stored.
///
/// It raises a side below 4, or a depth of 2 or 3, to 4, and divides the pixels by 16, rounding down.
fn misread_level(shape: Shape, format: Format) -> Option<u32> {
    format.pixel_format().codec()?;
    (0..shape.mips()).find(|&mip| {
        let (size, depth) = (shape.size().at_mip(mip), shape.depth_at_mip(mip));
        [size.width(), size.height()].iter().any(|&side| side > 4 && !side.is_multiple_of(4))
            || matches!(depth, 2 | 3)
    })
}

pub(crate) fn check_blocks(shape: Shape, format: Format) -> Result<()> {
    let Some(mip) = misread_level(shape, format) else { return Ok(()) };
    let (size, depth) = (shape.size().at_mip(mip), shape.depth_at_mip(mip));
    let fitting =
        if mip == 1 { "so only the base level fits".into() } else { format!("so at most {mip} levels fit") };
    let (fault, remedy) = match (matches!(depth, 2 | 3), mip) {
        (true, 0) => (format!("is {depth} slices deep"), Remedy::ChooseFormat),
        (true, _) => (format!("is {depth} slices deep, {fitting}"), Remedy::ChooseMips),
        (false, 0) => (format!("is {size}"), Remedy::Resize),
        (false, _) => (format!("is {size}, {fitting}"), Remedy::ChooseMips),
    };
    let rule = if matches!(depth, 2 | 3) {
        "no level is 2 or 3 slices deep"
    } else {
        "each level's sides are multiples of 4"
    };
    let message = format!("Valve's loader misreads {format} unless {rule}, and mip {mip} {fault}");
    Err(Error::request(message).with_remedy(remedy))
}

/// What a game objects to, if `newest` is the last version that it loads.
pub(crate) fn warnings(file: &VtfFile, newest: Version) -> Vec<Warning> {
    if file.header.platform != Platform::Pc {
        return Vec::new();
    }
    let (version, shape, format) = (file.header.version(), file.info.shape(), file.info.format());
    let mut found = Vec::new();
    let mut warn = |message: &str, fix: Option<Fix>| {
        found.push(
            fix.into_iter().fold(Warning::of_kind(WarningKind::LoaderObjection, message), Warning::with_fix),
        )
    };

    let fits_usual_version =
        crate::format::first_version(format) <= Version::default() && Version::default() <= newest;
    let to_usual_version = fits_usual_version.then_some(Fix::UsualVersion);
    match version {
        _ if version <= newest => {}
        Version::V7_5 if newest == Version::V7_4 => warn(
            "games that stop at VTF 7.4, such as Team Fortress 2 and Half-Life 2, refuse 7.5",
            to_usual_version,
        ),
        Version::V7_6 => warn("only Strata Source games load VTF 7.6", to_usual_version),
        _ => warn(&format!("a game that stops at VTF {newest} refuses {version}"), to_usual_version),
    }
    if shape.faces() > 1 && shape.faces() != version.cube_faces() {
        let (expected, found) = (version.cube_faces(), shape.faces());
        warn(
            &format!("Valve's loader expects {expected} faces in a {version} cube, and this one has {found}"),
            None,
        );
    }
    if let Err(error) = check_blocks(shape, format) {
        let fix = if shape.depth() > 1 { Fix::Format("BGRA8888") } else { Fix::PowerOfTwo };
        warn(&error.to_string(), Some(fix));
    }
    if shape.mips() > shape.full_mips() {
        warn("Valve's loader misreads a file with more levels than a full chain", Some(Fix::AllMips));
    }
    if shape.mips() == 1 && shape.full_mips() > 1 && !file.header.flags.contains(Flag::NoLod) {
        warn(
            "a file with one level and without the flag no-lod reportedly fails at low texture quality",
            Some(Fix::SetFlag(Flag::NoLod.name())),
        );
    }
    let tags = file.layout.entries.iter().map(|placed| placed.entry.tag.rank());
    if !tags.is_sorted() {
        warn("the table of resources is not in ascending order, which Valve's loader may refuse", None);
    }
    match format.name() {
        "DXT1_ONEBITALPHA" => {
            warn("Valve's loader gives DXT1_ONEBITALPHA a size of 0", Some(Fix::Format("DXT1")))
        }
        "RGB565" => warn("Valve's library cannot convert RGB565", Some(Fix::Format("BGR565"))),
        "RGB888_BLUESCREEN" | "BGR888_BLUESCREEN" | "BGRA5551" => {
            warn(&format!("games reportedly ignore the alpha of {format}"), Some(Fix::Format("BGRA8888")));
        }
        "ATI1N" | "ATI2N" => {
            warn(&format!("Valve's games reportedly do not load {format}"), Some(Fix::Format("BGR888")))
        }
        _ => {}
    }
    if shape.size().width().max(shape.size().height()) > 4096 {
        warn("older games and graphics cards stop at 4096 pixels a side", None);
    }
    found
}
