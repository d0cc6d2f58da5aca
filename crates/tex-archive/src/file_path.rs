//! From an entry's name to a file's path, and back.

use crate::name::{push_escaped, segments};
use crate::output_path::{check_inside, check_portable_name, is_device, is_reserved};
use crate::{NameEncoding, PathFault, check_output_path};

/// A relative path for the entry called `name`, with `/` between folders, that is safe on every system.
///
/// What any system forbids is written as `%XX`, and so are bytes that `encoding` cannot decode.
/// [`from_file_path`] with the same encoding gives exactly `name` again.
///
/// It fails for an absolute name, for one with `..` or an empty segment, and if a segment of the result
/// has more than 255 bytes.
///
/// ```
/// use tex_archive::{NameEncoding, from_file_path, to_file_path};
///
/// let name = b"ui/\x95\x5C?.gxt";
/// assert_eq!(to_file_path(name, NameEncoding::default())?, "ui/%95%5C%3F.gxt");
///
/// let shift_jis = "shift_jis".parse()?;
/// assert_eq!(to_file_path(name, shift_jis)?, "ui/表%3F.gxt");
/// assert_eq!(from_file_path("ui/表%3F.gxt", shift_jis), name);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn to_file_path(name: &[u8], encoding: NameEncoding) -> Result<String, PathFault> {
    check_inside(name)?;
    let file_names: Vec<String> = segments(name).map(|segment| to_file_name(segment, encoding)).collect();
    let path = file_names.join("/");
    check_output_path(&path)?;
    Ok(path)
}

/// The name in an archive for the file at `path`, which is relative and has `/` between folders.
///
/// This undoes [`to_file_path`]. Escapes are undone only in a segment that is exactly as that function
/// escapes one, so a user's own `100%.txt` or `a%20b.txt` keeps its name.
pub fn from_file_path(path: &str, encoding: NameEncoding) -> Vec<u8> {
    let segments: Vec<Vec<u8>> =
        path.split('/').map(|file_name| from_file_name(file_name, encoding)).collect();
    segments.join(&b'/')
}

fn to_file_name(segment: &[u8], encoding: NameEncoding) -> String {
    match encoding.decode(segment) {
        Some(text) if check_portable_name(&text).is_ok() && from_file_name(&text, encoding) == segment => {
            text.into_owned()
        }
        _ => escape(segment, encoding),
    }
}

fn from_file_name(file_name: &str, encoding: NameEncoding) -> Vec<u8> {
    let segment = unescape(file_name, encoding);
    let is_dots = matches!(&segment[..], b"." | b"..");
    if !is_dots && escape(&segment, encoding) == file_name {
        segment
    } else {
        encoding.encode(file_name).into_owned()
    }
}

/// A safe file name that [`unescape`] turns into `segment`. It is readable where that is possible.
fn escape(segment: &[u8], encoding: NameEncoding) -> String {
    if let Some(text) = encoding.decode(segment) {
        let escaped =
            escape_text(&text, |character| encoding.encode(&character.to_string()).into_owned(), |_| false);
        if unescape(&escaped, encoding) == segment {
            return escaped;
        }
    }
    // Each byte stands as the character with its number, and those outside ASCII are all escaped.
    let text: String = segment.iter().copied().map(char::from).collect();
    escape_text(&text, |character| vec![character as u8], |character| !character.is_ascii())
}

/// Escapes what a system forbids, what would be read as an escape, and what `also_escape` chooses.
fn escape_text(text: &str, bytes_of: impl Fn(char) -> Vec<u8>, also_escape: impl Fn(char) -> bool) -> String {
    let mut escaped = String::new();
    for (at, character) in text.char_indices() {
        let rest = &text[at..];
        let must_escape = is_reserved(character)
            || matches!(rest, "." | " ")
            || (at == 0 && is_device(text))
            || leading_escape(rest).is_some();
        if must_escape || also_escape(character) {
            push_escaped(&mut escaped, &bytes_of(character));
        } else {
            escaped.push(character);
        }
    }
    escaped
}

fn unescape(file_name: &str, encoding: NameEncoding) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut text_start = 0;
    for (at, _) in file_name.match_indices('%') {
        if let Some(byte) = leading_escape(&file_name[at..]) {
            bytes.extend_from_slice(&encoding.encode(&file_name[text_start..at]));
            bytes.push(byte);
            text_start = at + "%XX".len();
        }
    }
    bytes.extend_from_slice(&encoding.encode(&file_name[text_start..]));
    bytes
}

/// The byte of the `%XX` that `text` starts with. Its digits must be in upper case.
fn leading_escape(text: &str) -> Option<u8> {
    let digits = text.strip_prefix('%')?.get(..2)?;
    let is_hex = digits.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'A'..=b'F'));
    u8::from_str_radix(digits, 16).ok().filter(|_| is_hex)
}
