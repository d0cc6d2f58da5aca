//! Entries' names.
//!
//! A *name* is the bytes that the game asks for, with `/` between folders. Its *path* is readable text.
//! A *segment* is the part of either between two slashes.

use std::borrow::Cow;

use crate::NameEncoding;

pub(crate) fn segments(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    name.split(|&byte| byte == b'/')
}

/// Appends `%XX` for each byte.
pub(crate) fn push_escaped(text: &mut String, bytes: &[u8]) {
    text.extend(bytes.iter().map(|byte| format!("%{byte:02X}")));
}

/// The readable form of `name`. A segment that cannot be decoded has `%XX` for the bytes outside ASCII.
pub(crate) fn readable(name: &[u8], encoding: NameEncoding) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(name) {
        return text.into();
    }
    let texts: Vec<Cow<'_, str>> = segments(name)
        .map(|segment| encoding.decode(segment).unwrap_or_else(|| as_ascii(segment).into()))
        .collect();
    texts.join("/").into()
}

fn as_ascii(segment: &[u8]) -> String {
    let mut text = String::new();
    for &byte in segment {
        if byte.is_ascii() && byte != b'\\' {
            text.push(byte.into());
        } else {
            push_escaped(&mut text, &[byte]);
        }
    }
    text
}

/// Turns the backslashes that tools on Windows write into slashes.
///
/// In Shift JIS and GBK the same byte can be half of a letter, so a name that cannot be decoded stays as it is.
pub(crate) fn with_slashes(name: &[u8], encoding: NameEncoding) -> Cow<'_, [u8]> {
    if !name.contains(&b'\\') {
        return name.into();
    }
    if let Ok(text) = str::from_utf8(name) {
        return text.replace('\\', "/").into_bytes().into();
    }
    match encoding.decode(name) {
        // Some letters have two codes, so encoding the text again could change other bytes.
        Some(text) if encoding.encode(&text) == name => {
            encoding.encode(&text.replace('\\', "/")).into_owned().into()
        }
        _ => name.into(),
    }
}

pub(crate) fn without_root(name: &[u8]) -> &[u8] {
    &name[name.iter().take_while(|&&byte| byte == b'/').count()..]
}

/// Drops `./` and doubled slashes. A leading slash and `..` stay, so that the name is seen to be unsafe.
pub(crate) fn without_empty_segments(name: &[u8]) -> Cow<'_, [u8]> {
    let is_empty = |segment: &[u8]| matches!(segment, b"" | b".");
    if !segments(name).any(is_empty) {
        return name.into();
    }
    let root = name.starts_with(b"/").then_some(&b""[..]);
    let kept: Vec<&[u8]> =
        root.into_iter().chain(segments(name).filter(|segment| !is_empty(segment))).collect();
    kept.join(&b'/').into()
}

/// Splits `bytes` around the last `separator`.
pub(crate) fn split_at_last(bytes: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    let at = bytes.iter().rposition(|&byte| byte == separator)?;
    Some((&bytes[..at], &bytes[at + 1..]))
}

/// With the number 3, `art/wall.gxt` becomes `art/wall~3.gxt`.
pub(crate) fn numbered(name: &[u8], number: usize) -> Vec<u8> {
    let suffix = format!("~{number}");
    match split_at_last(name, b'.').filter(|(_, extension)| !extension.contains(&b'/')) {
        Some((stem, extension)) => [stem, suffix.as_bytes(), b".", extension].concat(),
        None => [name, suffix.as_bytes()].concat(),
    }
}
