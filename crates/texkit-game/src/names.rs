//! The names of extracted pictures, and of texkit's own files.

use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

use texkit::{Index, Sprite, TextureInfo};

use crate::{Axis, Selection};

/// The record that `extract` leaves.
pub const RECORD: &str = ".texkit.jsonl";
/// Where pictures go that were undone or overwritten.
pub const UNDO_FOLDER: &str = ".texkit-undo";
pub const TEMPORARY_PREFIX: &str = ".texkit-";
pub const TEMPORARY_SUFFIX: &str = ".tmp";

const SUFFIX_PARTS: [&str; 7] = ["_tex", "_layer", "_face-", "_slice", "_mip", "_seq", "_sprite"];

/// Whether texkit made this name for itself, so that it is never an input.
pub fn is_our_own(name: &OsStr) -> bool {
    name.to_str().is_some_and(|name| {
        [RECORD, UNDO_FOLDER].contains(&name)
            || name.starts_with(TEMPORARY_PREFIX) && name.ends_with(TEMPORARY_SUFFIX)
    })
}

/// What follows the stem in the name of one surface: each part only where there is a choice.
/// A picture that has the `whole` of an axis has no part for that.
pub fn suffix(textures: &[TextureInfo], index: Index, names_mips: bool, whole: Option<Axis>) -> String {
    let shape = textures[index.texture() as usize].shape();
    let parts = [
        (textures.len() > 1).then(|| format!("_tex{}", index.texture())),
        (shape.layers() > 1 && whole != Some(Axis::Layer)).then(|| format!("_layer{:03}", index.layer())),
        (shape.faces() > 1 && whole != Some(Axis::Face))
            .then(|| format!("_face-{}", Selection::FACE_NAMES[index.face() as usize])),
        (shape.depth() > 1).then(|| format!("_slice{:03}", index.slice())),
        (names_mips && shape.mips() > 1).then(|| format!("_mip{}", index.mip())),
    ];
    parts.into_iter().flatten().collect()
}

/// What follows the stem in the name of the sprite with this number.
pub fn sprite_suffix(number: usize, sprite: &Sprite) -> String {
    let sequence = sprite.sequence().map(|sequence| format!("_seq{sequence}")).unwrap_or_default();
    format!("_sprite{number:03}{sequence}")
}

/// Empty where there is none that texkit could know.
pub fn extension(path: &Path) -> &str {
    path.extension().and_then(|extension| extension.to_str()).unwrap_or_default()
}

pub fn same_extension(a: &Path, b: &Path) -> bool {
    extension(a).eq_ignore_ascii_case(extension(b))
}

/// macOS's `._name` files and editors' backups, such as `name.png~`, lie beside pictures and are none.
pub fn is_side_file(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"))
        || extension(path).ends_with('~')
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    let [a, b] = [a, b].map(|path| file_id::get_file_id(or_here(path)).ok());
    a.is_some() && a == b
}

/// `path` without each folder that is missing and that a `..` leaves again.
///
/// Such a path leads nowhere until the folder is made, and so would pass every check on what it overwrites.
pub fn without_detours(path: PathBuf) -> PathBuf {
    let (mut direct, mut has_detour) = (PathBuf::new(), false);
    for name in path.components() {
        if name == Component::ParentDir && direct.file_name().is_some() && !direct.exists() {
            has_detour = direct.pop();
        } else {
            direct.push(name);
        }
    }
    match has_detour {
        true if ends_in_separator(&path) => or_here(&direct).join(""),
        true => or_here(&direct).into(),
        false => path,
    }
}

pub fn ends_in_separator(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().last().is_some_and(|&byte| std::path::is_separator(byte.into()))
}

/// The folder that holds `path`, in a form that can be opened.
pub fn folder_of(path: &Path) -> &Path {
    or_here(path.parent().unwrap_or(path))
}

/// `folder` in a form that can be opened.
pub fn or_here(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

/// `stem` with `tail` after its last name, whatever dots that has.
pub fn extended(stem: &Path, tail: &str) -> PathBuf {
    let mut path = OsString::from(stem);
    path.push(tail);
    path.into()
}

/// The path of the entry `name` of `archive`. Unlike joining, it stays under the archive whatever the name is.
pub fn through(archive: &Path, name: &str) -> PathBuf {
    extended(archive, &format!("/{name}").replace('/', std::path::MAIN_SEPARATOR_STR))
}

/// `relative` as the name of an entry.
pub fn with_slashes(relative: &Path) -> String {
    relative.iter().map(OsStr::to_string_lossy).collect::<Vec<_>>().join("/")
}

/// The place of an output, without its extension, for the input at `relative`.
pub fn stem(relative: PathBuf, keep_extension: bool) -> PathBuf {
    match relative.file_stem() {
        Some(stem) if !keep_extension && stem != "." && stem != ".." => relative.with_file_name(stem),
        _ => relative,
    }
}

/// A name in the form in which it is compared.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key(Vec<u8>);

impl Key {
    /// As this platform's usual file system compares names.
    pub fn of(path: &Path) -> Self {
        if cfg!(any(windows, target_os = "macos")) {
            return Self::in_any_case(path);
        }
        Self(path.as_os_str().as_encoded_bytes().to_vec())
    }

    pub fn in_any_case(path: &Path) -> Self {
        let mut bytes = Vec::new();
        for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
            bytes.extend(chunk.valid().to_lowercase().replace(std::path::MAIN_SEPARATOR, "/").bytes());
            bytes.extend(chunk.invalid());
        }
        Self(bytes)
    }

    /// What is left of a stem before the first thing in its name that looks like part of a suffix.
    /// Two stems can only lead to one name if they agree in this.
    pub fn family(stem: &Path) -> Self {
        let Self(mut key) = Self::in_any_case(stem);
        let name_start = key.iter().rposition(|&byte| byte == b'/').map_or(0, |at| at + 1);
        let starts_part =
            |at: &usize| SUFFIX_PARTS.iter().any(|part| key[*at..].starts_with(part.as_bytes()));
        key.truncate((name_start..key.len()).find(starts_part).unwrap_or(key.len()));
        Self(key)
    }
}
