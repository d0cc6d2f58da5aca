//! Naming the files that users mistake for a texture.

use crate::Error;

const SIGNATURES: &[(&[u8], &str)] = &[
    (b"version https://git-lfs", "a Git LFS pointer; `git lfs pull` fetches the real file"),
    (b"\x00\x05\x16\x07", "a macOS side file (AppleDouble)"),
    (b"PK\x03\x04", "a ZIP archive"),
    (b"<!DOCTYPE html", "a web page, as a failed download leaves"),
    (b"<!doctype html", "a web page, as a failed download leaves"),
    (b"\x89PNG", "a PNG picture"),
    (b"\xFF\xD8\xFF", "a JPEG picture"),
];

/// What `bytes` are, with an article, if they turn up in place of any kind of texture.
pub fn look_alike(bytes: &[u8]) -> Option<&'static str> {
    let known = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature));
    known.map(|(_, what)| *what).or(bytes.is_empty().then_some("an empty file"))
}

/// The error for `bytes` that are not `expected`, such as "a VTF file", but perhaps `look_alike`.
pub fn not_this_format(expected: &str, bytes: &[u8], look_alike: Option<&str>) -> Error {
    let message = match look_alike.or(self::look_alike(bytes)) {
        Some(what) if what.ends_with("picture") && expected == "a picture" => {
            format!("this starts like {what}, but its signature is damaged")
        }
        Some(what) => format!("this is not {expected} but {what}"),
        None => format!(
            "this is not {expected}: it starts with \"{}\"",
            bytes[..bytes.len().min(4)].escape_ascii()
        ),
    };
    Error::not_this_format(message).in_field("magic", 0)
}
