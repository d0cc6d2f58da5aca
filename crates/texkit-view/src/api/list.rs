//! Listing the game. The names come at once, and what takes a look into each file follows in batches.

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::json;
use texkit::Shape;
use texkit_game::{Catalog, Item, Outcome};

use super::call::{Answer, Call};
use super::results::{full_path, remarks};
use super::subject::Subject;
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
    /// Whether other games can be opened, and a folder be chosen for the pictures.
    has_start: bool,
    /// The number that requests give as `game`.
    game: u32,
    /// Whether it has VTFs, and so may have models and materials.
    is_source: bool,
    title: String,
    paths: Vec<String>,
    /// The items that Godot imported from one picture, each time with the best first.
    variants: Vec<Vec<Variant>>,
    /// For each item whose name another input has too, the input that it is from.
    inputs: BTreeMap<usize, String>,
    upload_limit: u64,
}

#[derive(Serialize)]
struct Variant {
    item: usize,
    file: String,
}

fn variants(catalog: &Catalog) -> Vec<Vec<Variant>> {
    let variant = |item: &Item<'_>| Variant {
        item: item.number(),
        file: item.path().file_name().unwrap_or_default().to_string_lossy().into(),
    };
    let led_by = |item: Item<'_>| {
        let all = item.imported_variants();
        (all.len() > 1 && all[0].number() == item.number()).then(|| all.iter().map(variant).collect())
    };
    catalog.items().collect::<Vec<_>>().into_par_iter().filter_map(led_by).collect()
}

fn inputs_of_namesakes(catalog: &Catalog, names: &[String]) -> BTreeMap<usize, String> {
    let mut first_of_name = HashMap::new();
    let mut inputs = BTreeMap::new();
    for (item, name) in catalog.items().zip(names) {
        let first: Item<'_> = *first_of_name.entry(name).or_insert(item);
        if first.input() != item.input() {
            inputs.extend([first, item].map(|own| (own.number(), own.input().display().to_string())));
        }
    }
    inputs
}

pub fn catalog(app: &App<'_>, _: &Call) -> Answer {
    let name =
        |item: Item<'_>| item.name().iter().map(|name| name.to_string_lossy()).collect::<Vec<_>>().join("/");
    let problem = |outcome: &Outcome| {
        let cause = outcome.result().map_or_else(ToString::to_string, |report| remarks(report).join("; "));
        format!("{}: {cause}", outcome.path().display())
    };
    let names: Vec<_> = app.catalog().items().map(name).collect();
    Ok(Reply::json(&Listing {
        inputs: inputs_of_namesakes(app.catalog(), &names),
        names,
        variants: variants(app.catalog()),
        game: app.shown.number,
        is_source: app
            .catalog()
            .items()
            .any(|item| item.path().extension().is_some_and(|own| own.eq_ignore_ascii_case("vtf"))),
        title: app.shown.game.title().into(),
        paths: app.shown.game.paths().iter().map(|path| full_path(path)).collect(),
        problems: app.catalog().failures().iter().map(problem).collect(),
        can_paint: app.workshop().is_ok(),
        has_start: app.start().is_ok(),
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

pub fn summaries(app: &App<'_>, call: &Call) -> Answer {
    #[derive(Deserialize)]
    struct Batch {
        first: usize,
        count: usize,
    }
    let Batch { first, count } = call.arguments()?;
    app.check_unchanged()?;
    let items: Vec<_> = app.catalog().items().skip(first).take(count.min(LARGEST_BATCH)).collect();
    let row = |item: Item<'_>| {
        let revision = item.revision();
        match summary(item) {
            Ok(summary) => json!({ "summary": summary, "revision": revision }),
            Err(failure) => json!({ "failure": failure, "revision": revision }),
        }
    };
    Ok(Reply::json(&items.into_par_iter().map(row).collect::<Vec<_>>()))
}

/// The revisions of the files on show, from which the page learns that one has changed.
pub fn revisions(app: &App<'_>, call: &Call) -> Answer {
    #[derive(Deserialize)]
    struct Watched {
        /// Numbers with commas between them.
        #[serde(default)]
        items: String,
    }
    app.check_unchanged()?;
    let revision = |number: &str| Some(app.catalog().item(number.parse().ok()?)?.revision());
    let watched = call.arguments::<Watched>()?.items;
    Ok(Reply::json(&watched.split_terminator(',').map(revision).collect::<Vec<_>>()))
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
