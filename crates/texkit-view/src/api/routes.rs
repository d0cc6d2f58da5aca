//! Which handler answers a request.

use std::sync::PoisonError;

use hyper::Method;
use serde::Deserialize;

use super::call::{Answer, Call};
use super::{content, describe, download, list, make, paint, pixels, start};
use crate::app::{App, Desk};
use crate::reply::Failure;

/// Whether the answer to this request may be as large as a texture.
pub fn is_large(name: &str) -> bool {
    matches!(name, "pixels" | "panorama" | "download")
}

pub fn answer(desk: &Desk, method: &Method, name: &str, call: &Call) -> Answer {
    #[derive(Deserialize)]
    struct Expected {
        game: Option<u32>,
    }
    let handler: fn(&App<'_>, &Call) -> Answer = match (method, name) {
        (&Method::GET, "catalog") => list::catalog,
        (&Method::GET, "summaries") => list::summaries,
        (&Method::GET, "description") => describe::description,
        (&Method::GET, "location") => describe::location,
        (&Method::GET, "thumbnail") => pixels::thumbnail,
        (&Method::GET, "pixels") => pixels::surface,
        (&Method::GET, "panorama") => pixels::panorama,
        (&Method::GET, "texel") => pixels::texel,
        (&Method::GET, "download") => download::download,
        (&Method::GET, "choices") => make::choices,
        (&Method::POST, "make") => make::make,
        (&Method::GET, "paint/changes") => paint::changes,
        (&Method::GET, "paint/pictures") => paint::pictures,
        (&Method::POST, "paint/extract") => paint::extract,
        (&Method::POST, "paint/save") => paint::save,
        (&Method::POST, "paint/size") => paint::choose_size,
        (&Method::POST, "paint/undo") => paint::undo,
        (&Method::POST, "paint/redo") => paint::redo,
        (&Method::POST, "paint/mod") => paint::write_mod,
        (&Method::GET, "paint/forms") => paint::forms,
        (&Method::GET, "paint/undone") => paint::undone,
        (&Method::GET, "revisions") => list::revisions,
        (&Method::GET, "start/games") => start::games,
        (&Method::GET, "start/folder") => start::folder,
        (&Method::POST, "start/open") => start::open,
        (&Method::GET, "paint/folder") => start::proposed_folder,
        (&Method::POST, "paint/folder") => start::choose_folder,
        (&Method::GET, "content/files") => content::files,
        (&Method::GET, "content/uses") => content::uses,
        (&Method::GET, "content/users") => content::users,
        (&Method::GET, "content/material") => content::material,
        (&Method::GET, "content/audit") => content::audit,
        _ => return Err(Failure::not_found()),
    };
    // The turn is taken outside the pool, whose threads must never wait for one another.
    let needs_turn = name.starts_with("paint/") || name == "start/open";
    let _turn = needs_turn.then(|| desk.pictures_turn.lock().unwrap_or_else(PoisonError::into_inner));
    let app = desk.app();
    if name == "make" || name.starts_with("start/") {
        return desk.pool.install(|| handler(&app, call));
    }
    if call.arguments::<Expected>()?.game.is_some_and(|number| number != app.shown.number) {
        return Err(Failure::outdated(&"another game was opened since this page was loaded"));
    }
    // A game that has changed makes a request fail in many ways, which all have one way out.
    desk.pool
        .install(|| handler(&app, call))
        .map_err(|failure| app.check_unchanged().err().unwrap_or(failure))
}
