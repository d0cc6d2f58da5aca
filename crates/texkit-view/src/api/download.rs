//! A file to save: one surface as a picture, the texture in another container, or the texture with a fix.

use serde::Deserialize;
use serde_json::json;
use texkit::picture::Kind;
use texkit::{Container, ErrorKind, Options, Precision, Remedy, Warning};
use texkit_game::{Change, Convert, Encoding, FileKind, Selection, Sink, surface_suffix};

use super::call::{Answer, Call};
use super::results::only_output;
use super::subject::{Headers, Subject};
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

pub fn download(app: &App<'_>, call: &Call) -> Answer {
    let subject = Subject::of(app, call)?;
    let wish = call.arguments::<Wish>()?;
    let index = call.index()?;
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
        // Only a GXT holds several textures, so any other container gets the one on show.
        _ if headers.textures().len() > 1 && kind != container.into() => {
            Selection::default().with_texture(index.texture())
        }
        _ => Selection::default(),
    };
    if let FileKind::Picture(_) = kind
        && !wish.allow_loss
    {
        let is_light = subject.role(index.texture())?.is_some_and(|role| role.is_compressed_hdr());
        check_precision(&*headers, index.texture(), is_light, kind)?;
    }
    let job = Convert::new(subject.store(), Sink::in_memory()).with_kind(kind).with_selection(selection);
    let (bytes, remarks) = only_output(job.with_encoding(encoding).plan()?)?;
    let suffix = match kind {
        _ if selection == Selection::default() => String::new(),
        FileKind::Picture(_) => surface_suffix(index, headers.textures()),
        _ => format!("_tex{}", index.texture()),
    };
    Ok(Reply::bytes(bytes, &json!({ "extension": kind.extension(), "suffix": suffix, "remarks": remarks })))
}

/// A conversion to a picture never refuses to round, so the page must ask first.
fn check_precision(
    headers: &dyn Headers,
    texture: u32,
    is_light: bool,
    kind: FileKind,
) -> Result<(), Failure> {
    let format = headers.textures().get(texture as usize).ok_or_else(Failure::not_found)?.format();
    let extension = kind.extension();
    let keeps_floats = matches!(kind, FileKind::Picture(Kind::Exr | Kind::Tiff));
    let is_kept = match format.pixel_format().precision() {
        _ if is_light => keeps_floats,
        Precision::Eight => true,
        Precision::Sixteen => keeps_floats || kind == FileKind::Picture(Kind::Png),
        Precision::Float => keeps_floats,
    };
    let message = format!("{} cannot hold all the precision of {format}", extension.to_uppercase());
    let loss = texkit::Error::new(ErrorKind::Unsupported, message).with_remedy(Remedy::AllowLoss);
    if is_kept { Ok(()) } else { Err(loss.into()) }
}

/// The edit that removes the cause of `warning`.
pub fn fix_for(warning: &Warning, container: Option<Container>) -> Option<Change> {
    Change::fixing(warning.fix()?, warning.remedy(), container?)
}
