//! What follows a texture's stem in the name of one of its pictures.

use std::path::{Path, PathBuf};

use texkit::TextureInfo;
use texkit::paint::{Axis, Part, Plane, Selection};

use crate::catalog::MASK_SUFFIX;
use crate::system::{Key, paths};

/// How each part of a suffix starts.
const SUFFIX_STARTS: [&str; 8] =
    ["_tex", "_layer", "_face-", "_slice", "_mip", "_seq", "_sprite", MASK_SUFFIX];

/// The name of the picture of `part`, without an extension. It has each part of the suffix only where there is a
/// choice, and the level only if it `names_mips`.
pub fn picture_name(
    stem: &Path,
    part: &Part,
    plane: Plane,
    textures: &[TextureInfo],
    names_mips: bool,
) -> PathBuf {
    let mut suffix = String::new();
    if let Part::Sprite(number, sprite) = part {
        suffix += &format!("_sprite{number:03}");
        if let Some(sequence) = sprite.sequence() {
            suffix += &format!("_seq{sequence}");
        }
    } else {
        let index = part.index();
        let shape = textures[index.texture() as usize].shape();
        if textures.len() > 1 {
            suffix += &format!("_tex{}", index.texture());
        }
        if shape.layers() > 1 && part.whole_axis() != Some(Axis::Layer) {
            suffix += &format!("_layer{:03}", index.layer());
        }
        if shape.faces() > 1 && part.whole_axis() != Some(Axis::Face) {
            suffix += &format!("_face-{}", Selection::FACE_NAMES[index.face() as usize]);
        }
        if shape.depth() > 1 {
            suffix += &format!("_slice{:03}", index.slice());
        }
        if shape.mips() > 1 && names_mips {
            suffix += &format!("_mip{}", index.mip());
        }
    }
    if plane == Plane::Mask {
        suffix += MASK_SUFFIX;
    }
    paths::extended(stem, &suffix)
}

/// What is left of a stem before the first thing in its name that looks like part of a suffix.
///
/// A picture has the base stem of its texture. So only textures with one base stem can ever share a picture's name.
pub fn base_stem(stem: &Path) -> Key {
    Key::in_any_case(stem).cut_before_any(&SUFFIX_STARTS)
}
