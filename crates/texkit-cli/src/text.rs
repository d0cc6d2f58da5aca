//! Keeping text from files and file names from acting on a terminal or a shell.

use std::fmt::Write;
use std::path::Path;

/// Controls, and the marks that reorder or break a line.
fn is_active(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// `text` on one line, with active characters spelt out.
pub fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        if is_active(character) { out.extend(character.escape_default()) } else { out.push(character) }
    }
    out
}

/// A path for a message. Bytes that are not UTF-8 are spelt out.
pub fn shown(path: &Path) -> String {
    let chunks = path.as_os_str().as_encoded_bytes().utf8_chunks();
    chunks.map(|chunk| format!("{}{}", escaped(chunk.valid()), chunk.invalid().escape_ascii())).collect()
}

/// One line of JSON. Its grammar allows some active characters in strings, so those are escaped too.
pub fn json_line(value: &serde_json::Value) -> String {
    let mut out = String::new();
    for character in value.to_string().chars() {
        if is_active(character) {
            let _ = write!(out, "\\u{:04x}", u32::from(character));
        } else {
            out.push(character);
        }
    }
    out
}

/// A path as one argument of a command that the user may paste.
pub fn shell_word(path: &Path) -> String {
    let dashed = path.as_os_str().as_encoded_bytes().starts_with(b"-");
    let path = if dashed { Path::new(".").join(path) } else { path.into() };
    let is_bare = |c: char| c.is_alphanumeric() || "/._-+:".contains(c) || cfg!(windows) && c == '\\';
    match path.to_str() {
        Some(text) if text.chars().all(is_bare) => text.into(),
        _ if cfg!(windows) => format!("\"{}\"", shown(&path)),
        Some(text) if !text.chars().any(is_active) => format!("'{}'", text.replace('\'', r"'\''")),
        _ => format!("$'{}'", path.as_os_str().as_encoded_bytes().escape_ascii()),
    }
}

/// `count` with its noun, such as "1 file" or "2 files".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A number of bytes in the unit that suits it, such as "1.5 MB".
pub fn byte_size(bytes: u64) -> String {
    let units = [(1e9, "GB"), (1e6, "MB"), (1e3, "kB")];
    let unit = units.into_iter().find(|&(scale, _)| bytes as f64 >= scale);
    unit.map_or_else(|| format!("{bytes} B"), |(scale, name)| format!("{:.1} {name}", bytes as f64 / scale))
}
