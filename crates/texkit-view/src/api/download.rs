//! A file to save: one surface as a picture, the texture in another container, or the texture with a fix.

use serde::Deserialize;
use serde_json::json;
use texkit::{Container, Fix, Mips, Options, Resize, Warning, gxt, stex, vtf};
use texkit_game::{Convert, Encoding, FileKind, Selection, Setting, Sink};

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
    let encoding = match wish.fix {
        Some(position) => {
            let fix = headers.warnings().get(position).and_then(|warning| fix_for(warning, Some(container)));
            fix.ok_or_else(Failure::not_found)?.1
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

/// What the page calls the fix of `warning`, and the edit that it stands for.
pub fn fix_for(warning: &Warning, container: Option<Container>) -> Option<(String, Encoding)> {
    let with_options = |label: String, options: Options| Some((label, options.into()));
    let with_setting =
        |label: &str, setting| Some((label.into(), Encoding::default().with_settings([setting])));
    let options = Options::new();
    match (warning.fix()?, container?) {
        (Fix::AllMips, _) => with_options("with all mips".into(), options.with_mips(Mips::All)),
        (Fix::Mips(count), _) => {
            with_options(format!("cut to {count} levels"), options.with_mips(Mips::Count(count)))
        }
        (Fix::Format(name), _) => with_options(format!("as {name}"), options.with_format_name(name)),
        (Fix::PowerOfTwo, _) => {
            with_options("at powers of two".into(), options.with_resize(Resize::PowerOfTwo))
        }
        (Fix::Resize(size), _) => with_options(format!("at {size}"), options.with_resize(Resize::To(size))),
        (Fix::UsualVersion, Container::Vtf) => with_setting(
            &format!("as version {}", vtf::Version::default()),
            Setting::VtfVersion(Default::default()),
        ),
        (Fix::UsualStorage, Container::Gxt) => {
            with_setting("swizzled", Setting::GxtType(gxt::TextureType::Swizzled))
        }
        (Fix::UsualStorage, Container::Stex | Container::Ctex) => {
            with_setting("with a PNG inside", Setting::StexPayload(stex::Payload::Png))
        }
        (Fix::UsualStorage, Container::Tfss) => with_setting("compressed", Setting::TfssLevel(3)),
        _ => None,
    }
}
