//! Whether an entry's path may become a file's.

use std::fmt;

use crate::name::segments;

/// The longest file name of the common file systems, in bytes.
const LONGEST_NAME: usize = 255;

/// Why a path is not safe to write under a folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PathFault {
    /// It starts with `/`.
    Absolute,
    /// It starts with a drive letter, as `C:` does.
    DriveLetter,
    /// It has `..` as a name.
    ParentFolder,
    /// It has a backslash, which separates folders on Windows.
    Backslash,
    /// It is empty, or has an empty name or `.` as one.
    EmptyName,
    /// It has a control character, or one that Windows forbids. A colon would name a hidden stream there.
    ReservedCharacter(char),
    /// It has a name that Windows takes for a device, such as `NUL` or `com1.txt`.
    ReservedName,
    /// It has a name that ends with a dot or a space, which Windows removes.
    TrailingDotOrSpace,
    /// It has a name of more than 255 bytes.
    LongName,
}

/// Checks that `path`, joined to a folder, names a file of its own inside that folder on every system.
///
/// The answer is the same on every system. It does not cover what one path cannot show: symbolic links
/// that are already in the folder, and two paths that differ only in case.
///
/// ```
/// use tex_archive::{PathFault, check_output_path};
///
/// assert_eq!(check_output_path("materials/brick.vtf"), Ok(()));
/// assert_eq!(check_output_path("materials/../../brick.vtf"), Err(PathFault::ParentFolder));
/// ```
pub fn check_output_path(path: &str) -> Result<(), PathFault> {
    // On Windows even `c:a`, with no slash, leaves the folder.
    if matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic()) {
        return Err(PathFault::DriveLetter);
    }
    check_storable(path.as_bytes())?;
    path.split('/').try_for_each(check_portable_name)
}

/// Checks that a name is relative and stays inside its folder, even where a backslash separates folders.
pub(crate) fn check_inside(name: &[u8]) -> Result<(), PathFault> {
    let has_parent = name.split(|byte| b"/\\".contains(byte)).any(|segment| segment == b"..");
    match name {
        [b'/' | b'\\', ..] => Err(PathFault::Absolute),
        [letter, b':', b'/' | b'\\', ..] if letter.is_ascii_alphabetic() => Err(PathFault::DriveLetter),
        _ if has_parent => Err(PathFault::ParentFolder),
        _ if segments(name).any(|segment| matches!(segment, b"" | b".")) => Err(PathFault::EmptyName),
        _ => Ok(()),
    }
}

/// Checks that a name may go into a new archive.
pub(crate) fn check_storable(name: &[u8]) -> Result<(), PathFault> {
    // In other encodings than UTF-8, the byte of a backslash can be half of a letter.
    if str::from_utf8(name).is_ok_and(|text| text.contains('\\')) {
        return Err(PathFault::Backslash);
    }
    check_inside(name)?;
    if name.contains(&0) { Err(PathFault::ReservedCharacter('\0')) } else { Ok(()) }
}

/// Whether some system forbids `character` in a file's name.
pub(crate) fn is_reserved(character: char) -> bool {
    character.is_control() || r#"<>:"|?*\"#.contains(character)
}

pub(crate) fn check_portable_name(name: &str) -> Result<(), PathFault> {
    if let Some(character) = name.chars().find(|&character| is_reserved(character)) {
        Err(PathFault::ReservedCharacter(character))
    } else if name.ends_with(['.', ' ']) {
        Err(PathFault::TrailingDotOrSpace)
    } else if is_device(name) {
        Err(PathFault::ReservedName)
    } else if name.len() > LONGEST_NAME {
        Err(PathFault::LongName)
    } else {
        Ok(())
    }
}

/// Windows ignores everything from the first dot on, and spaces before it, when it looks for a device.
pub(crate) fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end_matches(' ');
    let is_any = |text: &str, names: &[&str]| names.iter().any(|name| text.eq_ignore_ascii_case(name));
    let port = stem.strip_suffix(|last: char| last.is_ascii_digit() || "¹²³".contains(last));
    is_any(stem, &["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"])
        || port.is_some_and(|port| is_any(port, &["COM", "LPT"]))
}

impl fmt::Display for PathFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Absolute => f.write_str("the path is absolute"),
            Self::DriveLetter => f.write_str("the path starts with a drive letter"),
            Self::ParentFolder => f.write_str("the path has `..`, which leads out of its folder"),
            Self::Backslash => f.write_str("the path has a backslash, which separates folders on Windows"),
            Self::EmptyName => f.write_str("the path has an empty name"),
            Self::ReservedCharacter(character) => {
                write!(f, "the path has {character:?}, which not every system allows in a name")
            }
            Self::ReservedName => f.write_str("the path has a name that Windows reserves for a device"),
            Self::TrailingDotOrSpace => {
                f.write_str("the path has a name that ends with a dot or a space, which Windows removes")
            }
            Self::LongName => write!(f, "the path has a name of more than {LONGEST_NAME} bytes"),
        }
    }
}

impl std::error::Error for PathFault {}
