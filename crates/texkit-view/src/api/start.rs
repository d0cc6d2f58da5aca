//! The requests of the start screen, and the choice of a folder for the pictures. Only these name paths.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::{Value, json};
use texkit_game::{FolderEntry, FoundGame, Item};

use super::call::{Answer, Call};
use crate::app::App;
use crate::reply::{Failure, Reply};

#[derive(Deserialize)]
struct Place {
    path: Option<PathBuf>,
}

fn texts(paths: &[PathBuf]) -> Vec<String> {
    paths.iter().map(|path| path.display().to_string()).collect()
}

pub fn games(app: &App<'_>, _: &Call) -> Answer {
    let computer = &app.start()?.computer;
    let rows = |games: Vec<FoundGame>| -> Vec<Value> {
        let row = |game: &FoundGame| json!({ "title": game.title, "paths": texts(&game.paths), "engine": game.engine });
        games.iter().map(row).collect()
    };
    Ok(Reply::json(&json!({
        "recent": rows(computer.recent_games()),
        "steam": rows(computer.steam_games()),
        "places": texts(&computer.places()),
    })))
}

pub fn folder(app: &App<'_>, call: &Call) -> Answer {
    let listing = app.start()?.computer.list(call.arguments::<Place>()?.path.as_deref())?;
    let row = |entry: &FolderEntry| {
        json!({
            "name": entry.path.file_name().unwrap_or_default().to_string_lossy(),
            "path": entry.path.to_string_lossy(),
            "is_folder": entry.is_folder,
            "is_game": entry.is_game,
        })
    };
    Ok(Reply::json(&json!({
        "path": listing.path.to_string_lossy(),
        "parent": listing.path.parent().map(Path::to_string_lossy),
        "entries": listing.entries.iter().map(row).collect::<Vec<_>>(),
    })))
}

/// The body is the game's paths, as JSON.
pub fn open(app: &App<'_>, call: &Call) -> Answer {
    let start = app.start()?;
    let paths: Vec<PathBuf> =
        serde_json::from_slice(&call.body).map_err(|cause| Failure::bad_request(cause.to_string()))?;
    let paths = paths.iter().map(|path| start.computer.in_full(path));
    let game = start.computer.open(start.settings.with_paths(paths))?;
    if game.catalog().items().len() == 0 {
        let cause = game.catalog().failures().iter().find_map(|outcome| outcome.result().err());
        let cause = cause.map(|error| format!(": {error}")).unwrap_or_default();
        return Err(Failure::bad_request(format!("no texture that texkit reads was found there{cause}")));
    }
    // A list that cannot be written must not keep the user from the game.
    let warning = start.computer.remember(&game).err().map(|error| error.to_string());
    app.desk.show(game, app.shown.number + 1);
    Ok(Reply::json(&json!({ "warning": warning })))
}

pub fn proposed_folder(app: &App<'_>, _: &Call) -> Answer {
    Ok(Reply::json(&app.start()?.computer.propose_folder(&app.shown.game).to_string_lossy()))
}

pub fn choose_folder(app: &App<'_>, call: &Call) -> Answer {
    let folder = call.arguments::<Place>()?.path.ok_or_else(|| Failure::bad_request("name a folder"))?;
    // Another page may have chosen one meanwhile.
    if app.workshop().is_err() {
        let game = app.start()?.computer.start_painting(&app.shown.game, &folder)?;
        let has_same_items = game.catalog().items().map(Item::path).eq(app.catalog().items().map(Item::path));
        app.desk.show(game, app.shown.number + u32::from(!has_same_items));
    }
    Ok(Reply::json(&()))
}
