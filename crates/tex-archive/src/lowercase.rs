//! Lowers paths for Source games.

use std::collections::BTreeMap;

use crate::contents::Content;
use crate::{Contents, Result, Warning, WarningKind};

/// The files by the names that a Source game asks for.
pub(crate) fn by_lowered_name<'a>(
    contents: &'a Contents<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<BTreeMap<Vec<u8>, Content<'a>>> {
    let mut files = BTreeMap::new();
    for content in contents.iter() {
        if let Some(other) = files.insert(lowered(content.name), content) {
            let reason = format!("it differs from {} only in case, which the game ignores", other.path());
            return Err(content.refusal(reason));
        }
    }
    let lowered =
        files.iter().filter(|(name, content)| *name != content.name).map(|(_, content)| content.path());
    let fault = "the game finds only paths in lower case, so capitals were lowered";
    warnings.extend(Warning::for_paths(WarningKind::LoweredPath, fault, lowered));
    Ok(files)
}

/// The game lowers only ASCII letters. In Shift JIS, GBK and Big5 the second byte of a letter can equal a
/// capital, so in a name that is not UTF-8 a byte that follows one outside ASCII is kept.
fn lowered(name: &[u8]) -> Vec<u8> {
    let mut lowered = name.to_ascii_lowercase();
    if str::from_utf8(name).is_err() {
        for at in (1..name.len()).filter(|&at| !name[at - 1].is_ascii()) {
            lowered[at] = name[at];
        }
    }
    lowered
}
