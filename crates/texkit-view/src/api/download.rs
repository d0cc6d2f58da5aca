//! A file to save: one surface as a picture, the texture in another container, or the texture with a fix.

use serde::Deserialize;
use serde_json::json;
use texkit::{Container, Options, Warning};
use texkit_game::{Change, Convert, Encoding, FileKind, Selection, Sink};

use super::subject::Subject;
use super::{Answer, Call, only_output};
use crate::app::App;
use crate::reply::{Failure, Reply};

#[derive(Deserialize)]
struct Wish {
    /// Without one, the file stays what it is.
    extension: Option<String>,
    /// The position of the warning to fix.
    fix: Option<usize>,
    #[serde(default)]
    allow_loss: bool,
}

pub fn download(app: &App, call: &Call) -> Answer {
    let (subject, wish, index) = (Subject::of(app, call)?, call.arguments::<Wish>()?, call.index()?);
    let headers = subject.open()?;
    let container = headers.container().ok_or_else(Failure::not_found)?;
    let kind = match &wish.extension {
        Some(extension) => FileKind::from_extension(extension)?,
        None => FileKind::from_extension(&subject.extension())
            .ok()
            .filter(|kind| matches!(kind, FileKind::Texture { .. }))
            .unwrap_or(container.into()),
    };
    let encoding: Encoding = match wish.fix {
        Some(position) => {
            let fix = headers.warnings().get(position).and_then(|warning| fix_for(warning, Some(container)));
            fix.ok_or_else(Failure::not_found)?.into()
        }
        None => Options::new().with_allow_loss(wish.allow_loss).into(),
    };
    let selection = match kind {
        FileKind::Picture(_) => Selection::default()
            .with_texture(index.texture())
            .with_layer(index.layer())
            .with_face(index.face())
            .with_mip(index.mip())
            .with_slice(index.slice()),
        _ => Selection::default(),
    };
    let job = Convert::new(subject.store(), Sink::in_memory()).with_kind(kind).with_selection(selection);
    let (bytes, remarks) = only_output(job.with_encoding(encoding).plan()?)?;
    Ok(Reply::bytes(bytes, &json!({ "extension": kind.extension(), "remarks": remarks })))
}

/// The edit that removes the cause of `warning`.
pub fn fix_for(warning: &Warning, container: Option<Container>) -> Option<Change> {
    Change::fixing(warning.fix()?, warning.remedy(), container?)
}
