//! Writes a new material.

use crate::error::{Error, ErrorKind, Result};
use crate::keyvalues::LONGEST_TOKEN;

/// The text of a material with `shader` and these keys and values, in order.
///
/// Everything is quoted, so spaces, braces and slashes stay text. The format has no escapes, so a text with
/// a quote or a control character is refused as [`ErrorKind::Request`]. So is one of more than 4,095 bytes,
/// an empty key, and a shader's name that is not a word.
///
/// ```
/// let text = tex_source::write_material("UnlitGeneric", [("$basetexture", "vgui/my logo")])?;
/// assert_eq!(text, "\"UnlitGeneric\"\n{\n\t\"$basetexture\" \"vgui/my logo\"\n}\n");
/// # Ok::<(), tex_source::Error>(())
/// ```
pub fn write_material(
    shader: &str,
    parameters: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
) -> Result<String> {
    if shader.is_empty() || !shader.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        return Err(refusal(format!("{shader:?} is no shader's name: use letters, digits and `_`")));
    }
    let mut text = format!("{}\n{{\n", quote(shader)?);
    for (key, value) in parameters {
        if key.as_ref().is_empty() {
            return Err(refusal("a material cannot hold an empty key".into()));
        }
        text += &format!("\t{} {}\n", quote(key.as_ref())?, quote(value.as_ref())?);
    }
    Ok(text + "}\n")
}

fn quote(text: &str) -> Result<String> {
    if text.len() > LONGEST_TOKEN {
        let length = text.len();
        return Err(refusal(format!(
            "a material cannot hold a text of {length} bytes; the limit is {LONGEST_TOKEN}"
        )));
    }
    match text.chars().find(|&character| character == '"' || character.is_control()) {
        Some(character) => Err(refusal(format!("a material cannot hold the {character:?} in {text:?}"))),
        None => Ok(format!("\"{text}\"")),
    }
}

fn refusal(message: String) -> Error {
    Error::new(ErrorKind::Request, message)
}
