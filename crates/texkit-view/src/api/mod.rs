//! The requests of the page. `page/api.js` is their other end. They are no part of the compatibility promise.

mod describe;
mod download;
mod list;
mod make;
mod paint;
mod pixels;
mod subject;

use std::path::Path;
use std::sync::PoisonError;

use hyper::Method;
use hyper::body::Bytes;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use texkit::Index;
use texkit_game::{Plan, Report};

use crate::app::App;
use crate::reply::{Failure, Reply};

type Answer = Result<Reply, Failure>;

/// The arguments of one request.
pub struct Call {
    pub query: String,
    pub body: Bytes,
}

impl Call {
    /// Reads the keys that `T` has. Several types may each take their part of one query.
    fn arguments<T: DeserializeOwned>(&self) -> Result<T, Failure> {
        serde_urlencoded::from_str(&self.query).map_err(|cause| Failure::bad_request(cause.to_string()))
    }

    fn index(&self) -> Result<Index, Failure> {
        #[derive(Default, Deserialize)]
        #[serde(default)]
        struct Parts {
            texture: u32,
            layer: u32,
            face: u32,
            mip: u32,
            slice: u32,
        }
        let Parts { texture, layer, face, mip, slice } = self.arguments()?;
        Ok(Index::default()
            .with_texture(texture)
            .with_layer(layer)
            .with_face(face)
            .with_mip(mip)
            .with_slice(slice))
    }
}

pub fn answer(app: &App, method: &Method, name: &str, call: &Call) -> Answer {
    let handler: fn(&App, &Call) -> Answer = match (method, name) {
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
        _ => return Err(Failure::not_found()),
    };
    // The turn is taken outside the pool, whose threads must never wait for one another.
    let _turn =
        name.starts_with("paint/").then(|| app.pictures_turn.lock().unwrap_or_else(PoisonError::into_inner));
    // A game that has changed makes a request fail in many ways, which all have one way out.
    let is_about_game = name != "make";
    app.pool
        .install(|| handler(app, call))
        .map_err(|failure| is_about_game.then(|| app.check_unchanged().err()).flatten().unwrap_or(failure))
}

/// The path in full, since the user will look for it from another program.
fn full_path(path: &Path) -> String {
    std::path::absolute(path).as_deref().unwrap_or(path).display().to_string()
}

/// The warnings and notes of a report, as text.
fn remarks(report: &Report) -> Vec<String> {
    report
        .warnings()
        .iter()
        .map(ToString::to_string)
        .chain(report.notes().iter().map(ToString::to_string))
        .collect()
}

/// Runs a job that makes one file in memory, and gives its bytes and the remarks.
fn only_output(plan: Plan) -> Result<(Vec<u8>, Vec<String>), Failure> {
    let report = plan.outcomes().pop().ok_or_else(Failure::not_found)?.into_result()?;
    let remarks = remarks(&report);
    Ok((report.into_contents().pop().ok_or_else(Failure::not_found)?, remarks))
}
