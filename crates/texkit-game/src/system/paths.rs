//! Working with paths, and the names of texkit's own files. Nothing here looks at a file.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

/// The record that `extract` leaves.
pub const RECORD: &str = ".texkit.jsonl";
/// Where pictures go that were undone or overwritten.
pub const UNDO_FOLDER: &str = ".texkit-undo";
const TEMPORARY_PREFIX: &str = ".texkit-";
const TEMPORARY_SUFFIX: &str = ".tmp";

/// A name for a file that a run needs only while it lasts.
pub fn temporary_name(middle: &str) -> String {
    format!("{TEMPORARY_PREFIX}{middle}{TEMPORARY_SUFFIX}")
}

/// Whether texkit made this name for itself, so that it is never an input.
pub fn is_our_own(name: &OsStr) -> bool {
    name.to_str().is_some_and(|name| {
        [RECORD, UNDO_FOLDER].contains(&name)
            || name.starts_with(TEMPORARY_PREFIX) && name.ends_with(TEMPORARY_SUFFIX)
    })
}

/// The extension, or an empty string if it is missing or not UTF-8.
pub fn extension(path: &Path) -> &str {
    path.extension().and_then(|extension| extension.to_str()).unwrap_or_default()
}

pub fn same_extension(a: &Path, b: &Path) -> bool {
    extension(a).eq_ignore_ascii_case(extension(b))
}

/// Whether it is an editor's backup, such as `wall.png~`, or macOS's `._wall.png`.
pub fn is_backup_or_apple_double(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"))
        || extension(path).ends_with('~')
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

/// `path` with each `..` resolved by the names alone.
pub fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for name in path.components() {
        if name != std::path::Component::ParentDir || !plain.pop() {
            plain.push(name);
        }
    }
    plain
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

/// `relative` as text that loses nothing, with `/` between its names. A byte that is not UTF-8 becomes U+FFFD and
/// its two hex digits.
pub fn as_text(relative: &Path) -> String {
    let mut text = String::new();
    for (position, name) in relative.iter().enumerate() {
        text.extend((position > 0).then_some('/'));
        for chunk in name.as_encoded_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().map(|byte| format!("\u{FFFD}{byte:02x}")));
        }
    }
    text
}

/// `path` without its extension, unless that would leave only dots.
pub fn stem(path: PathBuf) -> PathBuf {
    match path.file_stem() {
        Some(stem) if stem != "." && stem != ".." => path.with_file_name(stem),
        _ => path,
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

    /// This key up to the first of `marks` in its last name.
    pub fn cut_before_any(self, marks: &[&str]) -> Self {
        let Self(mut key) = self;
        let name_start = key.iter().rposition(|&byte| byte == b'/').map_or(0, |at| at + 1);
        let starts_mark = |at: &usize| marks.iter().any(|mark| key[*at..].starts_with(mark.as_bytes()));
        key.truncate((name_start..key.len()).find(starts_mark).unwrap_or(key.len()));
        Self(key)
    }
}
