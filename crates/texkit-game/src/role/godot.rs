//! What Godot's `.import` files and tile sets say of a texture.

use std::collections::HashMap;

use texkit::paint::{Holds, Users};

use crate::input::{Asset, Import, import_file};
use crate::report::shown;
use crate::system::paths;

/// Larger scenes are levels with their meshes inside, and are passed over.
const MOST_SCENE_BYTES: u64 = 16 << 20;

/// What the settings of an import say. An exported game has none.
pub fn users(file: &Asset) -> Option<Users> {
    let text = import_file::read(file);
    let is = |key, values: &[&str]| {
        import_file::parameter(&text, key).is_some_and(|value| values.contains(&&*value))
    };
    let is_premultiplied = is("process/premult_alpha", &["true"]);
    // 0 stands for "detect", and 2 for "disabled".
    let content = is("compress/normal_map", &["1"]).then_some(Holds::Normal);
    let key = if content.is_some() { "compress/normal_map" } else { "process/premult_alpha" };
    let because = format!("{key} of {}", shown(paths::with_slashes(&file.relative()).as_ref()));
    (content.is_some() || is_premultiplied).then_some(Users {
        content,
        alpha: None,
        is_premultiplied,
        because,
    })
}

/// For the file name of each picture that lies in a scene with a tile set, that scene.
///
/// A tile set cuts its texture at pixel positions. Text and binary scenes both spell out the class and the paths,
/// so this takes every picture that such a scene names. That errs towards leaving a texture alone.
pub struct TileSets(HashMap<String, String>);

impl TileSets {
    pub fn among(scenes: &[Asset]) -> Self {
        let mut users = HashMap::new();
        for scene in scenes {
            let bytes = scene.read_at_most(MOST_SCENE_BYTES).unwrap_or_default();
            let text = String::from_utf8_lossy(&bytes);
            if !(text.contains("TileSetAtlasSource") || text.contains("/tile_mode")) {
                continue;
            }
            for path in text.split("res://").skip(1).filter_map(|rest| rest.split(['"', '\0']).next()) {
                let name = path.rsplit('/').next().unwrap_or(path);
                users
                    .entry(name.to_owned())
                    .or_insert_with(|| format!("the tile set in {}", shown(&scene.relative())));
            }
        }
        Self(users)
    }

    pub fn user_of(&self, import: &Import) -> Option<String> {
        let source = import.source.as_ref().or(import.name.as_ref().map(|name| &name.short))?;
        self.0.get(&paths::with_slashes(source.file_name()?.as_ref())).cloned()
    }
}
