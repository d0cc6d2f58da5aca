//! The encodings of an entry's name.

use std::borrow::Cow;

use nom::Parser;
use nom::number::complete::{le_u32, u8};

use super::header::{Central, extra_field, flag};

/// Info-ZIP's extra field with the name in UTF-8.
const UNICODE_PATH: u16 = 0x7075;

/// The upper half of code page 437, which a name without the UTF-8 flag is meant to be in.
const CP437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
                     └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{A0}";

/// The name in UTF-8, unless it claims to be that and is not.
pub fn decode<'a>(central: &Central<'a>) -> Cow<'a, [u8]> {
    if let Some(name) = unicode_path(central) {
        return name.into();
    }
    // Godot and many Unix tools write UTF-8 without the flag.
    if central.flags & flag::UTF8 != 0 || str::from_utf8(central.name).is_ok() {
        return central.name.into();
    }
    let letter =
        |&byte: &u8| byte.checked_sub(128).and_then(|at| CP437.chars().nth(at.into())).unwrap_or(byte.into());
    central.name.iter().map(letter).collect::<String>().into_bytes().into()
}

/// The field holds the CRC of the plain name, and is stale if a later tool changed that.
fn unicode_path<'a>(central: &Central<'a>) -> Option<&'a [u8]> {
    let (name, (version, crc)) =
        (u8::<_, ()>, le_u32).parse(extra_field(central.extra, UNICODE_PATH)?).ok()?;
    (version == 1 && !name.is_empty() && crc == crc32fast::hash(central.name)).then_some(name)
}
