//! Lowers paths for Source games.

use std::collections::BTreeMap;

use crate::contents::Content;
use crate::{Contents, Result, Warning, WarningKind};

/// The files by the paths that a Source game asks for. It lowers only ASCII letters.
pub(crate) fn by_lowered_path<'a>(
    contents: &'a Contents<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<BTreeMap<String, Content<'a>>> {
    let mut files = BTreeMap::new();
    for content in contents.iter() {
        if let Some(other) = files.insert(content.path.to_ascii_lowercase(), content) {
            let reason = format!("it differs from {} only in case, which the game ignores", other.path);
            return Err(content.refusal(reason));
        }
    }
    let lowered =
        files.iter().filter(|(path, content)| *path != content.path).map(|(_, content)| content.path);
    let fault = "the game finds only paths in lower case, so capitals were lowered";
    warnings.extend(Warning::for_paths(WarningKind::LoweredPath, fault, lowered));
    Ok(files)
}
