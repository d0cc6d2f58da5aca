//! What the vendor's loader refuses, and where other readers would disagree.

use tex_core::{Fix, Warning, WarningKind};

use crate::TextureType;
use crate::entry::Entry;
use crate::header::{Header, LATEST_VERSION, VERSION_BASE};
use crate::layout::Storage;

pub(crate) fn warnings(header: Header, entries: &[Entry]) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if header.version != LATEST_VERSION {
        let version = header.version - VERSION_BASE;
        warnings.push(Warning::of_kind(
            WarningKind::LoaderObjection,
            format!("the vendor's loader takes only version 3, not {version}"),
        ));
    }
    for (number, entry) in entries.iter().enumerate() {
        if entry.check_layout_is_known().is_ok() {
            let objections = objections(entry.storage).into_iter();
            warnings.extend(objections.map(|(why, fix)| {
                Warning::of_kind(WarningKind::LoaderObjection, format!("texture {number}: {why}"))
                    .with_fix(fix)
            }));
        }
    }
    warnings
}

fn objections(storage: Storage) -> Vec<(String, Fix)> {
    let Storage { texture_type, shape, format, .. } = storage;
    let (width, mut found) = (shape.size().width(), Vec::new());
    if matches!(texture_type, TextureType::Tiled | TextureType::LinearStrided) {
        found.push((format!("the vendor's loader takes no {texture_type} textures"), Fix::UsualStorage));
    }
    if texture_type == TextureType::Linear
        && format.codec().is_some()
        && (width < 8 || !width.is_power_of_two())
    {
        found.push((format!("readers disagree on linear blocks at a width of {width}"), Fix::UsualStorage));
    }
    let stride = |reserves_full_chain| Storage { reserves_full_chain, ..storage }.face_stride();
    if stride(true) != stride(false) {
        let fix = if width.is_power_of_two() { Fix::AllMips } else { Fix::Mips(1) };
        found.push(("readers disagree on where the faces of a cube with this chain lie".into(), fix));
    }
    if storage.is_pvrtc_one() {
        let level = |wide_words, mip| Storage { wide_words, ..storage }.level(mip).bytes(format);
        if let Some(agreed) = (0..shape.mips()).find(|&mip| level(true, mip) != level(false, mip)) {
            let least = Storage { wide_words: true, ..storage }.level(0).stored_size();
            let fix = if agreed > 0 { Fix::Mips(agreed) } else { Fix::Resize(least) };
            found.push(("readers disagree on the size of a PVRTC level under 2x2 words".into(), fix));
        }
    }
    found
}
