//! The requests that work on the folder of pictures, and write the mod.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::json;
use texkit::Resize;
use texkit_game::tex_archive::Kind;
use texkit_game::{Answers, Item, ModForm, ModState, Outcome, PictureFile, Report, Status};

use super::call::{Answer, Call};
use super::results::{full_path, remarks};
use crate::app::App;
use crate::reply::{Failure, Reply};

#[derive(Deserialize)]
struct Target {
    item: usize,
    winner: Option<Winner>,
}

/// Whose size wins.
#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
enum Winner {
    Picture,
    Texture,
}

fn target<'a>(app: &'a App<'_>, call: &Call) -> Result<(Item<'a>, Option<Resize>), Failure> {
    let Target { item, winner } = call.arguments()?;
    let resize = winner.map(|winner| match winner {
        Winner::Picture => Resize::ToPicture,
        Winner::Texture => Resize::ToTexture,
    });
    Ok((app.item(item)?, resize))
}

fn full_paths(paths: &[PathBuf]) -> Vec<String> {
    paths.iter().map(|path| full_path(path)).collect()
}

#[derive(Serialize)]
struct Change {
    item: usize,
    /// As text, since a script's numbers have too few digits.
    revision: String,
    pictures: Vec<String>,
    winner: Option<Winner>,
}

/// The textures that have painted pictures. The page asks again and again, and so sees a save in a paint program.
pub fn changes(app: &App<'_>, _: &Call) -> Answer {
    app.check_unchanged()?;
    let mut by_item = BTreeMap::<_, Vec<_>>::new();
    for picture in app.workshop()?.pictures().into_iter().filter(PictureFile::is_painted) {
        by_item.entry(picture.item()).or_default().push(picture);
    }
    let change = |(item, pictures): (usize, Vec<PictureFile>)| {
        let mut hasher = DefaultHasher::new();
        pictures.iter().for_each(|picture| (picture.path(), picture.revision()).hash(&mut hasher));
        let winner = pictures.iter().find_map(PictureFile::winning_size);
        let winner =
            winner.map(|resize| if resize == Resize::ToPicture { Winner::Picture } else { Winner::Texture });
        let pictures = pictures.iter().map(|picture| full_path(picture.path())).collect();
        Change { item, revision: hasher.finish().to_string(), pictures, winner }
    };
    Ok(Reply::json(&by_item.into_iter().map(change).collect::<Vec<_>>()))
}

/// The paths of one texture's pictures, and whether it has undone paint.
pub fn pictures(app: &App<'_>, call: &Call) -> Answer {
    let (item, winner) = target(app, call)?;
    // It takes an encoding to tell, so the page asks only where it would offer that size.
    let can_take_size = winner.is_none() || app.workshop()?.can_take_pictures_size(item);
    let own = app.workshop()?.pictures().into_iter().filter(|picture| picture.item() == item.number());
    let paths: Vec<_> = own.map(|picture| full_path(picture.path())).collect();
    Ok(Reply::json(&json!({
        "paths": paths,
        "has_earlier_paint": app.workshop()?.has_earlier_paint(item),
        "can_redo": app.workshop()?.can_redo(item),
        "can_take_size": can_take_size,
    })))
}

pub fn extract(app: &App<'_>, call: &Call) -> Answer {
    let outcomes = app.workshop()?.send_to_pictures(target(app, call)?.0, &app.desk.cancel)?;
    Ok(Reply::json(&outcomes.iter().filter_map(row).collect::<Vec<_>>()))
}

pub fn save(app: &App<'_>, call: &Call) -> Answer {
    #[derive(Deserialize)]
    struct Alpha {
        keep_alpha: Option<bool>,
    }
    let (item, winner) = target(app, call)?;
    let Alpha { keep_alpha } = call.arguments()?;
    let answers = Answers::default().with_winning_size(winner).with_alpha_kept(keep_alpha);
    Ok(placed(&app.workshop()?.save(item, call.index()?, &call.body, answers)?))
}

pub fn choose_size(app: &App<'_>, call: &Call) -> Answer {
    let (item, winner) = target(app, call)?;
    app.workshop()?.choose_size(item, winner.ok_or_else(|| Failure::bad_request("say whose size wins"))?)?;
    Ok(Reply::json(&()))
}

pub fn undo(app: &App<'_>, call: &Call) -> Answer {
    Ok(placed(&app.workshop()?.undo(target(app, call)?.0)?))
}

pub fn redo(app: &App<'_>, call: &Call) -> Answer {
    Ok(placed(&app.workshop()?.redo(target(app, call)?.0)?))
}

/// The items that have paint for Redo to bring back.
pub fn undone(app: &App<'_>, _: &Call) -> Answer {
    Ok(Reply::json(&app.workshop()?.undone().into_iter().map(Item::number).collect::<Vec<_>>()))
}

/// The forms of the mod that the game loads, with the one to propose first, and the other mods that hide its paint.
pub fn forms(app: &App<'_>, _: &Call) -> Answer {
    let workshop = app.workshop()?;
    let row = |form: &ModForm| {
        json!({
            "archive": match form.archive {
                Some(Kind::Vpk) => "vpk",
                Some(Kind::Gma) => "gma",
                Some(_) => "zip",
                None => "",
            },
            "title": form.title,
            "path": full_path(&form.path),
            "steps": form.steps,
            "state": match workshop.state_of(form) {
                ModState::Unwritten => "unwritten",
                ModState::Outdated => "outdated",
                ModState::Current => "current",
            },
        })
    };
    let forms: Vec<_> = workshop.forms().iter().map(row).collect();
    Ok(Reply::json(&json!({
        "forms": forms,
        "rivals": workshop.rivals(),
        "pictures": full_path(workshop.pictures_folder()),
    })))
}

/// Where the pictures are that were saved or moved.
fn placed(report: &Report) -> Reply {
    let warnings: Vec<_> = report.warnings().iter().map(ToString::to_string).collect();
    let notes: Vec<_> = report.notes().iter().map(ToString::to_string).collect();
    Reply::json(&json!({ "paths": full_paths(report.outputs()), "warnings": warnings, "notes": notes }))
}

pub fn write_mod(app: &App<'_>, call: &Call) -> Answer {
    #[derive(Deserialize)]
    struct Packing {
        archive: Option<Archive>,
    }
    #[derive(Deserialize)]
    #[serde(rename_all = "snake_case")]
    enum Archive {
        Vpk,
        Gma,
        Zip,
    }
    let kind = call.arguments::<Packing>()?.archive.map(|archive| match archive {
        Archive::Vpk => Kind::Vpk,
        Archive::Gma => Kind::Gma,
        Archive::Zip => Kind::Zip,
    });
    let outcomes = app.workshop()?.write_mod(kind, &app.desk.cancel)?;
    Ok(Reply::json(&outcomes.iter().filter_map(row).collect::<Vec<_>>()))
}

/// What became of an input for which there is something to tell.
#[derive(Default, Serialize)]
struct Row {
    path: String,
    written: Vec<String>,
    removed: Vec<String>,
    remarks: Vec<String>,
    failure: Option<Failure>,
}

fn row(outcome: &Outcome) -> Option<Row> {
    let path = outcome.path().display().to_string();
    match outcome.result() {
        Err(error) => Some(Row { path, failure: Some(error.clone().into()), ..Row::default() }),
        Ok(report) => {
            let written =
                if report.status() == Status::Written { full_paths(report.outputs()) } else { Vec::new() };
            let row = Row {
                path,
                written,
                removed: full_paths(report.removed()),
                remarks: remarks(report),
                failure: None,
            };
            (row.written.len() + row.removed.len() + row.remarks.len() > 0).then_some(row)
        }
    }
}
