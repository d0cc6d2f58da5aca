//! The paths that an addon may hold. The facts are from `AddonWhiteList.h` of Facepunch/gmad at d575149.

use std::sync::LazyLock;

use wildmatch::WildMatch;

/// The start of a path, and the endings that may follow it. A `*` stands for any text, slashes included.
type Rule = (&'static str, &'static [&'static str]);

/// Allowed at the top of an addon, and also in a gamemode's `content` folder.
const CONTENT: &[Rule] = &[
    ("maps/*.", &["ain", "bsp", "nav"]),
    ("maps/thumb/*.", &["png"]),
    ("materials/*.", &["jpeg", "jpg", "png", "vmt", "vtf"]),
    ("materials/colorcorrection/*.", &["raw"]),
    ("models/*.", &["ani", "mdl", "phy", "vtx", "vvd"]),
    ("particles/*.", &["pcf"]),
    ("resource/fonts/*.", &["ttf"]),
    ("resource/localization/*/*.", &["properties"]),
    ("scenes/*.", &["vcd"]),
    ("scripts/vehicles/*.", &["txt"]),
    ("sound/*.", &["mp3", "ogg", "wav"]),
];

/// Allowed only at the top of an addon.
const TOP: &[Rule] = &[
    ("data_static/*.", &["csv", "dat", "json", "txt", "xml"]),
    ("gamemodes/*/", &["icon24.png", "logo.png"]),
    ("gamemodes/*/backgrounds/*.", &["jpeg", "jpg", "png"]),
    ("gamemodes/*/entities/", &["effects/*.lua", "entities/*.lua", "weapons/*.lua"]),
    ("gamemodes/*/gamemode/*.", &["lua"]),
    ("lua/*.", &["lua"]),
    ("maps/*.", &["lmp"]),
    ("shaders/*.", &["vcs"]),
];

/// Variants of a model's mesh that the game does not use.
const UNUSED_MESHES: [&str; 3] = [".360.vtx", ".sw.vtx", ".xbox.vtx"];

static PATTERNS: LazyLock<Vec<WildMatch>> = LazyLock::new(|| {
    let mut patterns = Vec::new();
    for (folder, rules) in [("", TOP), ("", CONTENT), ("gamemodes/*/content/", CONTENT)] {
        for (start, endings) in rules {
            patterns.extend(endings.iter().map(|ending| WildMatch::new(&format!("{folder}{start}{ending}"))));
        }
    }
    patterns
});

/// Whether gmad lets an addon hold a file at `path`, which has `/` between folders. Case does not matter.
///
/// ```
/// assert!(tex_archive::is_allowed_in_addon("materials/Brick/wall.vtf"));
/// assert!(!tex_archive::is_allowed_in_addon("materials/brick/wall.psd"));
/// ```
pub fn is_allowed_in_addon(path: &str) -> bool {
    let path = path.to_ascii_lowercase();
    if UNUSED_MESHES.iter().any(|ending| path.ends_with(ending)) {
        return false;
    }
    is_gamemode_description(&path) || PATTERNS.iter().any(|pattern| pattern.matches(&path))
}

/// A gamemode's settings and entity definitions must lie directly in its folder.
fn is_gamemode_description(path: &str) -> bool {
    let is_in_gamemode_folder = path.starts_with("gamemodes/") && path.matches('/').count() == 2;
    is_in_gamemode_folder && (path.ends_with(".txt") || path.ends_with(".fgd"))
}
