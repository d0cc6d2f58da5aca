//! Listing the game. The names come at once, and what takes a look into each file follows in batches.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::json;
use texkit::Shape;
use texkit_game::{Item, Outcome, Workshop};

use super::subject::Subject;
use super::{Answer, Call, remarks};
use crate::app::App;
use crate::reply::{Failure, Reply};

/// The most summaries of one request.
const LARGEST_BATCH: usize = 2000;

#[derive(Serialize)]
struct Listing {
    /// With `/` on every system.
    names: Vec<String>,
    /// What could not be searched.
    problems: Vec<String>,
    can_paint: bool,
    has_mod_folder: bool,
    upload_limit: u64,
}

pub fn catalog(app: &App, _: &Call) -> Answer {
    let name =
        |item: Item<'_>| item.name().iter().map(|name| name.to_string_lossy()).collect::<Vec<_>>().join("/");
    let problem = |outcome: &Outcome| {
        let cause = outcome.result().map_or_else(ToString::to_string, |report| remarks(report).join("; "));
        format!("{}: {cause}", outcome.path().display())
    };
    Ok(Reply::json(&Listing {
        names: app.catalog().items().map(name).collect(),
        problems: app.catalog().failures().iter().map(problem).collect(),
        can_paint: app.workshop().is_ok(),
        has_mod_folder: app.workshop().is_ok_and(Workshop::has_mod_folder),
        upload_limit: app.catalog().limits().buffer_bytes(),
    }))
}

/// What the headers say of a file's first texture.
#[derive(Serialize)]
struct Summary {
    container: Option<&'static str>,
    format: &'static str,
    shape: Shape,
    textures: usize,
    bytes: u64,
    warnings: usize,
}

pub fn summaries(app: &App, call: &Call) -> Answer {
    #[derive(Deserialize)]
    struct Batch {
        first: usize,
        count: usize,
    }
    let Batch { first, count } = call.arguments()?;
    app.check_unchanged()?;
    let items: Vec<_> = app.catalog().items().skip(first).take(count.min(LARGEST_BATCH)).collect();
    let row = |item| {
        summary(item)
            .map_or_else(|failure| json!({ "failure": failure }), |found| json!({ "summary": found }))
    };
    Ok(Reply::json(&items.into_par_iter().map(row).collect::<Vec<_>>()))
}

fn summary(item: Item<'_>) -> Result<Summary, Failure> {
    let headers = Subject::Original(item).open()?;
    let first = headers.textures()[0];
    Ok(Summary {
        container: headers.container().map(|container| container.name()),
        format: first.format().name(),
        shape: first.shape(),
        textures: headers.textures().len(),
        bytes: item.bytes()?,
        warnings: headers.warnings().len() + item.warnings().count(),
    })
}
