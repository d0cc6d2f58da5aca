//! All that the headers of one file say.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};
use serde_json::json;
use texkit::{Shape, Sprite, TextureInfo, Usage, Value};
use texkit_game::{AlphaRole, Holds, Role};

use super::call::{Answer, Call};
use super::download;
use super::results::full_path;
use super::subject::Subject;
use crate::app::App;
use crate::reply::Reply;

#[derive(Serialize)]
struct Description {
    path: String,
    bytes: u64,
    container: Option<&'static str>,
    textures: Vec<Texture>,
    metadata: Value,
    sprites: Vec<Outline>,
    warnings: Vec<Warning>,
}

#[derive(Serialize)]
struct Texture {
    shape: Shape,
    format: String,
    usage: Usage,
    is_hdr: bool,
    /// What it is for, and why that is believed.
    role: Option<String>,
    has_mask: bool,
    has_two_channels: bool,
    /// Whether to show it as a normal map unless the user says otherwise.
    is_normal_map: bool,
}

#[derive(Serialize)]
struct Outline {
    left: u32,
    top: u32,
    width: u32,
    height: u32,
}

#[derive(Serialize)]
struct Warning {
    message: String,
    /// What `download` does when it is given this warning's position.
    fix: Option<String>,
}

pub fn description(app: &App<'_>, call: &Call) -> Answer {
    let subject = Subject::of(app, call)?;
    let mut headers = subject.open()?;
    let container = headers.container();
    let of_file = headers.warnings().into_iter().map(|warning| Warning {
        fix: download::fix_for(&warning, container).map(|change| change.to_string()),
        message: warning.to_string(),
    });
    let (path, bytes, mut remarks) = match &subject {
        Subject::Original(item) => (
            item.path().display().to_string(),
            item.bytes()?,
            item.warnings().map(ToString::to_string).collect(),
        ),
        Subject::Draft(draft, ..) => (draft.name.clone(), draft.bytes.len() as u64, draft.remarks.clone()),
    };
    // Damage in a side table must not hide the pixels.
    let metadata = headers.metadata().map_err(|error| remarks.push(error.to_string())).unwrap_or_default();
    let sprites = headers.sprites().map_err(|error| remarks.push(error.to_string())).unwrap_or_default();
    let mut warnings: Vec<_> = of_file.collect();
    let mut known: HashSet<_> = warnings.iter().map(|warning| warning.message.clone()).collect();
    remarks.retain(|message| known.insert(message.clone()));
    warnings.extend(remarks.into_iter().map(|message| Warning { message, fix: None }));
    let mut roles = subject.roles()?.into_iter();
    let textures = headers.textures().iter().map(|info| texture(info, roles.next())).collect();
    Ok(Reply::json(&Description {
        path,
        bytes,
        container: container.map(|container| container.name()),
        textures,
        metadata: Value::Fields(metadata),
        sprites: sprites.iter().map(outline).collect(),
        warnings,
    }))
}

/// What is known even of a file whose headers cannot be read.
pub fn location(app: &App<'_>, call: &Call) -> Answer {
    #[derive(Deserialize)]
    struct Naming {
        item: usize,
    }
    let item = app.item(call.arguments::<Naming>()?.item)?;
    Ok(Reply::json(&json!({ "path": full_path(item.path()), "bytes": item.bytes().ok() })))
}

fn texture(info: &TextureInfo, role: Option<Role>) -> Texture {
    let has = |test: fn(&Role) -> bool| role.as_ref().is_some_and(test);
    Texture {
        shape: info.shape(),
        format: info.format().to_string(),
        usage: info.usage(),
        is_hdr: has(Role::needs_floats),
        has_mask: has(|role| role.alpha() == AlphaRole::Mask),
        has_two_channels: has(Role::has_two_channels),
        is_normal_map: has(|role| role.content() == Holds::Normal),
        role: role.map(|role| format!("{}, alpha {} ({})", role.content(), role.alpha(), role.because())),
    }
}

fn outline(sprite: &Sprite) -> Outline {
    let area = sprite.area();
    Outline { left: area.left(), top: area.top(), width: area.size().width(), height: area.size().height() }
}
