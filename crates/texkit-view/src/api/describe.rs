//! All that the headers of one file say.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};
use serde_json::json;
use texkit::{Shape, Sprite, TextureInfo, Usage, Value};

use super::subject::Subject;
use super::{Answer, Call, download, full_path, pixels};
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
    may_be_compressed_hdr: bool,
}

#[derive(Serialize)]
struct Texture {
    shape: Shape,
    format: String,
    usage: Usage,
    is_hdr: bool,
    is_data: bool,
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

pub fn description(app: &App, call: &Call) -> Answer {
    let subject = Subject::of(app, call)?;
    let mut headers = subject.open()?;
    let container = headers.container();
    let of_file = headers.warnings().into_iter().map(|warning| Warning {
        fix: download::fix_for(&warning, container).map(|(label, _)| label),
        message: warning.to_string(),
    });
    let (path, bytes, mut remarks) = match &subject {
        Subject::Original(item) => (
            item.path().display().to_string(),
            item.bytes()?,
            item.warnings().iter().map(ToString::to_string).collect(),
        ),
        Subject::Draft(draft, _) => (draft.name.clone(), draft.bytes.len() as u64, draft.remarks.clone()),
    };
    // Damage in a side table must not hide the pixels.
    let metadata = headers.metadata().map_err(|error| remarks.push(error.to_string())).unwrap_or_default();
    let sprites = headers.sprites().map_err(|error| remarks.push(error.to_string())).unwrap_or_default();
    let mut warnings: Vec<_> = of_file.collect();
    let mut known: HashSet<_> = warnings.iter().map(|warning| warning.message.clone()).collect();
    remarks.retain(|message| known.insert(message.clone()));
    warnings.extend(remarks.into_iter().map(|message| Warning { message, fix: None }));
    Ok(Reply::json(&Description {
        path,
        bytes,
        container: container.map(|container| container.name()),
        textures: headers.textures().iter().map(texture).collect(),
        metadata: Value::Fields(metadata),
        sprites: sprites.iter().map(outline).collect(),
        warnings,
        may_be_compressed_hdr: subject.may_be_compressed_hdr(&headers.textures()[0]),
    }))
}

/// What is known even of a file whose headers cannot be read.
pub fn location(app: &App, call: &Call) -> Answer {
    #[derive(Deserialize)]
    struct Naming {
        item: usize,
    }
    let item = app.item(call.arguments::<Naming>()?.item)?;
    Ok(Reply::json(&json!({ "path": full_path(item.path()), "bytes": item.bytes().ok() })))
}

fn texture(info: &TextureInfo) -> Texture {
    let format = info.format().pixel_format();
    Texture {
        shape: info.shape(),
        format: info.format().to_string(),
        usage: info.usage(),
        is_hdr: pixels::is_hdr(format),
        is_data: pixels::is_data(info),
        has_two_channels: pixels::has_two_channels(format),
        is_normal_map: pixels::is_normal_map(info),
    }
}

fn outline(sprite: &Sprite) -> Outline {
    let area = sprite.area();
    Outline { left: area.left(), top: area.top(), width: area.size().width(), height: area.size().height() }
}
