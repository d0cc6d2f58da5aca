//! The requests that work on the folder of pictures, and write the mod.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use texkit::Resize;
use texkit_game::tex_archive::Kind;
use texkit_game::{Event, Item, Outcome, Picture, Status};

use super::{Answer, Call, remarks};
use crate::app::App;
use crate::reply::{Failure, Reply};

#[derive(Deserialize)]
struct Target {
    item: usize,
    winner: Option<Winner>,
}

/// Whose size wins.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Winner {
    Picture,
    Texture,
}

fn target<'a>(app: &'a App, call: &Call) -> Result<(Item<'a>, Option<Resize>), Failure> {
    let Target { item, winner } = call.arguments()?;
    let resize = winner.map(|winner| match winner {
        Winner::Picture => Resize::ToPicture,
        Winner::Texture => Resize::ToTexture,
    });
    Ok((app.item(item)?, resize))
}

/// The path in full, since the user will look for it from another program.
fn shown(path: &Path) -> String {
    std::path::absolute(path).as_deref().unwrap_or(path).display().to_string()
}

fn all_shown(paths: &[PathBuf]) -> Vec<String> {
    paths.iter().map(|path| shown(path)).collect()
}

#[derive(Serialize)]
struct Change {
    item: usize,
    /// As text, since a script's numbers have too few digits.
    revision: String,
    pictures: Vec<String>,
}

/// The textures that have painted pictures. The page asks again and again, and so sees a save in a paint program.
pub fn changes(app: &App, _: &Call) -> Answer {
    let mut by_item = BTreeMap::<_, Vec<_>>::new();
    for picture in app.workshop()?.pictures().into_iter().filter(Picture::is_painted) {
        by_item.entry(picture.item()).or_default().push(picture);
    }
    let change = |(item, pictures): (usize, Vec<Picture>)| {
        let mut hasher = DefaultHasher::new();
        pictures.iter().for_each(|picture| (picture.path(), picture.revision()).hash(&mut hasher));
        let pictures = pictures.iter().map(|picture| shown(picture.path())).collect();
        Change { item, revision: hasher.finish().to_string(), pictures }
    };
    Ok(Reply::json(&by_item.into_iter().map(change).collect::<Vec<_>>()))
}

/// The paths of one texture's pictures.
pub fn pictures(app: &App, call: &Call) -> Answer {
    let (item, _) = target(app, call)?;
    let own = app.workshop()?.pictures().into_iter().filter(|picture| picture.item() == item.number());
    Ok(Reply::json(&own.map(|picture| shown(picture.path())).collect::<Vec<_>>()))
}

pub fn extract(app: &App, call: &Call) -> Answer {
    Ok(run(app, app.workshop()?.extract(target(app, call)?.0)?))
}

pub fn save(app: &App, call: &Call) -> Answer {
    let (item, winner) = target(app, call)?;
    Ok(Reply::json(&shown(&app.workshop()?.save(item, call.index()?, &call.body, winner)?)))
}

pub fn choose_size(app: &App, call: &Call) -> Answer {
    let (item, winner) = target(app, call)?;
    app.workshop()?.choose_size(item, winner.ok_or_else(|| Failure::bad_request("say whose size wins"))?)?;
    Ok(Reply::json(&()))
}

pub fn undo(app: &App, call: &Call) -> Answer {
    Ok(Reply::json(&all_shown(&app.workshop()?.undo(target(app, call)?.0)?)))
}

pub fn write_mod(app: &App, call: &Call) -> Answer {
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
    Ok(run(app, app.workshop()?.write_mod(kind)?))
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

fn run(app: &App, plan: texkit_game::Plan) -> Reply {
    let mut rows = Vec::new();
    plan.run(&app.cancel, |event| {
        if let Event::Outcome(outcome) = event {
            rows.extend(row(&outcome));
        }
    });
    Reply::json(&rows)
}

fn row(outcome: &Outcome) -> Option<Row> {
    let path = outcome.path().display().to_string();
    match outcome.result() {
        Err(error) => Some(Row { path, failure: Some(error.clone().into()), ..Row::default() }),
        Ok(report) => {
            let written =
                if report.status() == Status::Written { all_shown(report.outputs()) } else { Vec::new() };
            let row = Row {
                path,
                written,
                removed: all_shown(report.removed()),
                remarks: remarks(report),
                failure: None,
            };
            (row.written.len() + row.removed.len() + row.remarks.len() > 0).then_some(row)
        }
    }
}
