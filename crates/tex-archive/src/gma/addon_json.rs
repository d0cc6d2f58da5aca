//! An addon's `addon.json`. The rules are those of `Addon_Json.h` of Facepunch/gmad at d575149.

use serde_json::{Value, json};
use wildmatch::WildMatch;

use crate::{AddonInfo, Error, Result};

const TYPES: [&str; 10] =
    ["effects", "entity", "gamemode", "map", "model", "npc", "servercontent", "tool", "vehicle", "weapon"];
const TAGS: [&str; 9] =
    ["build", "cartoon", "comic", "fun", "movie", "realism", "roleplay", "scenic", "water"];
const MAX_TAGS: usize = 2;

/// The file in which an addon's folder describes itself to gmad, Garry's Mod's packer.
///
/// ```
/// use tex_archive::{AddonJson, Builder};
///
/// let addon = AddonJson::parse(br#"{"title": "Red crates", "type": "model", "ignore": ["*.psd"]}"#)?;
/// assert!(addon.ignores("materials/crate.psd"));
/// let builder = Builder::gma(addon.info().clone());
/// # Ok::<(), tex_archive::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct AddonJson {
    info: AddonInfo,
    ignore_patterns: Vec<WildMatch>,
}

impl AddonJson {
    /// Its name, at the top of the addon's folder.
    pub const FILE_NAME: &str = "addon.json";

    /// Parses the file. As in gmad, it needs a title and a known type, and may have up to two known tags.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        Self::parse_fields(bytes).map_err(|error| error.within(Self::FILE_NAME))
    }

    fn parse_fields(bytes: &[u8]) -> Result<Self> {
        // Notepad starts a file with a byte order mark.
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let root: Value = serde_json::from_slice(bytes).map_err(|error| Error::invalid(error.to_string()))?;
        let title = required_text(&root, "title")?;
        let description = text(&root, "description")?.unwrap_or("Description");
        let addon_type = one_of(&TYPES, "type", required_text(&root, "type")?)?;
        let tags = texts(&root, "tags")?;
        if tags.len() > MAX_TAGS {
            return Err(Error::invalid(format!(
                "it has {} tags, and at most {MAX_TAGS} are allowed",
                tags.len()
            )));
        }
        let tags = tags.into_iter().filter(|tag| !tag.is_empty());
        let tags = tags.map(|tag| one_of(&TAGS, "tag", tag)).collect::<Result<Vec<_>>>()?;

        let stored_description = json!({"description": description, "type": addon_type, "tags": tags});
        Ok(Self {
            info: AddonInfo::new(title).with_description(stored_description.to_string()),
            ignore_patterns: texts(&root, "ignore")?.into_iter().map(WildMatch::new).collect(),
        })
    }

    /// What the addon stores: the title, and a description that also holds the type and the tags.
    pub fn info(&self) -> &AddonInfo {
        &self.info
    }

    /// Whether gmad leaves out the file at `path`, which is relative to the addon's folder.
    ///
    /// It leaves out [what it always does](is_ignored_in_addon), and whatever matches an `ignore` pattern. In
    /// a pattern, `*` stands for any text, slashes included, and `?` for one character. Case matters.
    pub fn ignores(&self, path: &str) -> bool {
        is_ignored_in_addon(path) || self.ignore_patterns.iter().any(|pattern| pattern.matches(path))
    }
}

/// Whether gmad leaves out the file at `path` whatever `addon.json` says: that file itself, Git's files at
/// the top, and what Windows and macOS leave in folders.
pub fn is_ignored_in_addon(path: &str) -> bool {
    let lowered = path.to_ascii_lowercase();
    path == AddonJson::FILE_NAME
        || path.rsplit('/').next() == Some(".DS_Store")
        || lowered.starts_with(".git")
        || lowered.ends_with("thumbs.db")
        || lowered.ends_with("desktop.ini")
}

fn text<'a>(root: &'a Value, key: &str) -> Result<Option<&'a str>> {
    match &root[key] {
        Value::Null => Ok(None),
        Value::String(text) => Ok(Some(text)),
        _ => Err(Error::invalid(format!("{key:?} must be a string"))),
    }
}

fn required_text<'a>(root: &'a Value, key: &str) -> Result<&'a str> {
    let text = text(root, key)?.filter(|text| !text.is_empty());
    text.ok_or_else(|| Error::invalid(format!("{key:?} is missing or empty")))
}

fn texts<'a>(root: &'a Value, key: &str) -> Result<Vec<&'a str>> {
    let texts = match &root[key] {
        Value::Null => Some(Vec::new()),
        Value::Array(items) => items.iter().map(Value::as_str).collect(),
        _ => None,
    };
    texts.ok_or_else(|| Error::invalid(format!("{key:?} must be a list of strings")))
}

/// The one of `known` that `word` is, in any case.
fn one_of(known: &[&'static str], what: &str, word: &str) -> Result<&'static str> {
    let found = known.iter().copied().find(|known| known.eq_ignore_ascii_case(word));
    found.ok_or_else(|| Error::invalid(format!("{word:?} is not a {what}; choose from {}", known.join(", "))))
}
