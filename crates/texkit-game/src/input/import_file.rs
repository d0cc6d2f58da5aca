//! Godot's `.import` files, which lie where a source picture was and name what was imported from it.

use std::io::Read;

use super::asset::Asset;

/// The most bytes that are read of one. The sections that matter are a few dozen lines long.
const MOST_BYTES: u64 = 1 << 16;

/// The start of `file`. One that cannot be read names nothing, and its textures are then reported as unreferenced.
pub fn read(file: &Asset) -> Vec<u8> {
    let mut text = Vec::new();
    let _ = file.open().map(|reader| reader.take(MOST_BYTES).read_to_end(&mut text));
    text
}

/// The value of one of the importer's settings, such as `compress/mode`.
pub fn parameter(text: &[u8], key: &str) -> Option<String> {
    let value = |line: &str| Some(line.strip_prefix(key)?.trim_start().strip_prefix('=')?.trim().to_owned());
    String::from_utf8_lossy(text).lines().find_map(value)
}

/// The paths of the `[remap]` section, from the project's root.
///
/// They are the values of `path` and of each `path.FEATURE`. Other values may span lines, and Godot 4 ends the
/// text with a zero byte.
pub fn targets(text: &[u8]) -> Vec<String> {
    let text = String::from_utf8_lossy(text);
    let lines = text.lines().map(|line| {
        line.trim_matches(|character: char| {
            character.is_whitespace() || matches!(character, '\0' | '\u{FEFF}')
        })
    });
    let section =
        lines.skip_while(|&line| line != "[remap]").skip(1).take_while(|line| !line.starts_with('['));
    let target = |line: &str| {
        let (key, value) = line.split_once('=')?;
        let is_path = key.trim_end() == "path" || key.starts_with("path.");
        let quoted = value.trim_start().strip_prefix("\"res://")?.strip_suffix('"')?;
        is_path.then(|| unescaped(quoted))
    };
    section.filter_map(target).collect()
}

fn unescaped(quoted: &str) -> String {
    let mut text = String::new();
    let mut characters = quoted.chars();
    while let Some(character) = characters.next() {
        text.extend(if character == '\\' { characters.next() } else { Some(character) });
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_variant_is_found_however_the_text_was_saved() {
        let text = "[remap]\n\nimporter=\"texture\"\npath.s3tc=\"res://.import/it\\'s.s3tc.stex\"\nmetadata={\n\
                    \"path\": \"res://no\"\n}\npath.etc2 = \"res://.import/é.etc2.stex\"\n\n[deps]\n\npath=\"res://no\"\n";
        let cut = text.split("\n\n[deps]").next().unwrap();
        for text in [text.into(), text.replace('\n', "\r\n"), format!("\u{FEFF}{text}"), format!("{cut}\0")] {
            assert_eq!(
                targets(text.as_bytes()),
                [".import/it's.s3tc.stex", ".import/é.etc2.stex"],
                "{text:?}"
            );
        }
    }
}
