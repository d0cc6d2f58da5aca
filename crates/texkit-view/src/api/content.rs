//! A Source game's models, maps and materials, who uses a texture, and the audit.

use std::collections::HashMap;
use std::path::Path;

use serde::Deserialize;
use serde_json::{Value, json};
use texkit_game::{Audit, FileUse, Finding, MaskFrom, Problem, UserIndex, WarningKind};

use super::call::{Answer, Call};
use crate::app::App;
use crate::reply::Reply;

/// A file by its path in the game, which is only ever looked up among those that the search found.
#[derive(Deserialize)]
struct Named {
    file: String,
}

/// The number of the first item for each path in the game.
fn item_numbers(app: &App<'_>) -> HashMap<String, usize> {
    let mut numbers = HashMap::new();
    for item in app.catalog().items() {
        numbers.entry(item.game_path()).or_insert(item.number());
    }
    numbers
}

/// The paths of the models, maps and materials.
pub fn files(app: &App<'_>, _: &Call) -> Answer {
    let mut paths: Vec<_> = app.catalog().source_files().filter(|path| !path.ends_with(".vtf")).collect();
    paths.dedup();
    Ok(Reply::json(&paths))
}

pub fn uses(app: &App<'_>, call: &Call) -> Answer {
    let numbers = item_numbers(app);
    let row = |used: &FileUse| json!({ "path": used.path, "key": used.key, "is_found": used.is_found, "item": numbers.get(&used.path) });
    let uses = app.catalog().uses_of(&call.arguments::<Named>()?.file)?;
    Ok(Reply::json(&uses.iter().map(row).collect::<Vec<_>>()))
}

pub fn users(app: &App<'_>, call: &Call) -> Answer {
    #[derive(Deserialize)]
    struct Used {
        item: usize,
    }
    let item = app.item(call.arguments::<Used>()?.item)?;
    // Reading takes all threads, so no lock may be held meanwhile.
    let index = app.shown.users.get().unwrap_or_else(|| {
        let index = UserIndex::new(app.catalog());
        app.shown.users.get_or_init(|| index)
    });
    let row = |used: &FileUse| json!({ "path": used.user, "key": used.key });
    Ok(Reply::json(&index.all_users_of(&item.game_path()).into_iter().map(row).collect::<Vec<_>>()))
}

pub fn material(app: &App<'_>, call: &Call) -> Answer {
    let look = app.catalog().material_look(&call.arguments::<Named>()?.file)?;
    let numbers = item_numbers(app);
    let item = |path: &Option<String>| path.as_ref().and_then(|path| numbers.get(path));
    Ok(Reply::json(&json!({
        "shader": look.shader,
        "parameters": look.parameters,
        "maps": {
            "color": item(&look.color),
            "normal": item(&look.normal),
            "glow": item(&look.glow_mask),
            "shine": item(&look.shine_mask),
        },
        "is_lit": look.is_lit,
        "is_translucent": look.is_translucent,
        "is_additive": look.is_additive,
        "cutout": look.cutout,
        "glows": look.glows,
        "shine": look.shine,
        "shine_from": look.shine_from.map(|from| match from {
            MaskFrom::Color => "color",
            MaskFrom::ColorInverted => "color_inverted",
            MaskFrom::Normal => "normal",
        }),
    })))
}

pub fn audit(app: &App<'_>, _: &Call) -> Answer {
    let numbers = item_numbers(app);
    let row = |problem: &Problem| {
        json!({
            "kind": problem.kind.to_string(),
            "path": problem.path,
            "message": problem.message,
            "bytes": problem.bytes,
            "used_by": problem.used_by.first(),
            "item": numbers.get(&problem.path),
        })
    };
    let items: HashMap<_, _> = app.catalog().items().map(|item| (item.path(), item)).collect();
    let unchecked = |path: &Path, message: String| {
        let item = items.get(path);
        json!({
            "kind": "unchecked",
            "path": item.map_or_else(|| path.display().to_string(), |item| item.game_path()),
            "message": message,
            "bytes": null,
            "used_by": null,
            "item": item.map(|item| item.number()),
        })
    };
    app.check_unchanged()?;
    let mut rows: Vec<Value> = Vec::new();
    for outcome in Audit::new(app.catalog().store()).plan()?.outcomes() {
        match outcome.result() {
            Err(error) => rows.push(unchecked(outcome.path(), error.to_string())),
            Ok(report) => {
                // The audit tells of a file that it cannot read with this kind of warning.
                let unread = report.warnings().iter().filter(|own| own.kind() == WarningKind::Material);
                rows.extend(unread.map(|warning| unchecked(outcome.path(), warning.to_string())));
                if let Some(Finding::Problems(problems)) = report.finding() {
                    rows.extend(problems.iter().map(row));
                }
            }
        }
    }
    Ok(Reply::json(&rows))
}
