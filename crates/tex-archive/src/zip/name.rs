//! An entry's name.

use nom::Parser;
use nom::number::complete::{le_u32, u8};

use super::header::{Central, UNICODE_PATH_EXTRA, extra_field};

/// The name in UTF-8 if an extra field has it, else the record's own bytes.
///
/// The flag for UTF-8 is ignored, because Godot and many Unix tools write UTF-8 without it.
pub fn of<'a>(central: &Central<'a>) -> &'a [u8] {
    unicode_path(central).unwrap_or(central.name)
}

/// The field holds the CRC of the plain name, and is stale if a later tool changed that.
fn unicode_path<'a>(central: &Central<'a>) -> Option<&'a [u8]> {
    let (name, (version, crc)) =
        (u8::<_, ()>, le_u32).parse(extra_field(central.extra, UNICODE_PATH_EXTRA)?).ok()?;
    (version == 1 && !name.is_empty() && crc == crc32fast::hash(central.name)).then_some(name)
}
