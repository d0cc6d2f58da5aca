//! `texkit info`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde_json::json;
use texkit::{TextureInfo, Value};
use texkit_game::{AlphaRole, Description, FileUse, Finding, Info, Report, Role, Store};

use crate::args::reading::ReadArgs;
use crate::args::searching::SearchArgs;

use crate::batch::{self, Purpose};
use crate::failure::{Exit, Failure};
use crate::printout::Printout;
use crate::session::Session;
use crate::table::{SortKey, Table};
use crate::text::{counted, shown};

#[derive(clap::Args)]

pub struct Inputs {
    /// Textures, or folders or archives to search
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    search: SearchArgs,
}

#[derive(clap::Args)]
pub struct Args {
    /// Print a row for each texture, and a total
    #[arg(long)]
    table: bool,
    /// The order of the rows; the largest come first [default: as they are found]
    #[arg(long, ignore_case = true, value_name = "KEY", requires = "table")]
    sort: Option<SortKey>,
    #[command(flatten)]
    inputs: Inputs,
}

impl Inputs {
    pub fn store(&self, session: &Session) -> texkit_game::Result<Store> {
        self.search.applied_to(self.read.store(&self.paths, session))
    }
}

pub fn run(args: &Args, session: &Session) -> Result<Exit, Failure> {
    if args.table && session.console.json {
        return Err(Failure::usage("a table is no JSON; leave out --table or --json"));
    }
    let plan = Info::new(args.inputs.store(session)?).plan()?;
    if !args.table {
        return Ok(batch::run(plan, Purpose::Reporting, &session.console, print));
    }
    let mut table = Table::default();
    let exit = batch::run(plan, Purpose::Reporting, &session.console, |path, report| {
        table.add(path, report);
        Printout::of(report)
    });
    session.console.lines(&table.into_lines(args.sort));
    Ok(exit)
}

fn print_uses(path: &Path, report: &Report, uses: &[FileUse]) -> Printout {
    let mut printout = Printout::of(report);
    let as_json = |used: &FileUse| json!({"path": used.path, "used_by": used.user, "key": used.key, "found": used.is_found});
    printout.set("uses", uses.iter().map(as_json).collect::<Vec<_>>());
    printout.lines.push(format!("{}: uses {}", shown(path), counted(uses.len(), "file")));
    let mut depths = HashMap::new();
    for used in uses {
        let depth = depths.get(&used.user).map_or(1, |depth| depth + 1);
        depths.insert(&used.path, depth);
        let key = used.key.as_ref().map(|key| format!("{key} ")).unwrap_or_default();
        printout.lines.push(format!(
            "{}{key}{}{}",
            "  ".repeat(depth),
            used.path,
            if used.is_found { "" } else { " (not found)" }
        ));
    }
    printout
}

fn print(path: &Path, report: &Report) -> Printout {
    if let Some(Finding::Uses(uses)) = report.finding() {
        return print_uses(path, report, uses);
    }
    let Some(Finding::Description(description)) = report.finding() else { return Printout::of(report) };
    let mut printout = described(report, description);
    let textures = description.textures();
    printout.set("bytes", report.input_bytes());
    printout.lines.push(format!("{}: {}", shown(path), description.container()));
    for (number, info) in textures.iter().enumerate() {
        let label = if textures.len() > 1 { format!("texture {number}") } else { "texture".into() };
        printout.lines.push(format!("  {label}: {}, {}", info.shape(), info.format()));
    }
    if let Some(role) = description.role() {
        printout.set("role", role_json(role));
        printout.lines.push(format!(
            "  role: {}, alpha {} ({})",
            role.content(),
            role.alpha(),
            role.because()
        ));
    }
    for (name, value) in description.metadata() {
        list(name, value, &mut printout.lines);
    }
    printout.lines.extend(printout.warnings.iter().map(|warning| format!("  warning: {warning}")));
    printout
}

/// The JSON keys that describe a file, for a command whose lines show the warnings.
pub fn described(report: &Report, description: &Description) -> Printout {
    let mut printout = Printout { shows_warnings: true, ..Printout::of(report) };
    printout.set("container", description.container().name());
    printout.set("textures", description.textures().iter().map(texture_json).collect::<Vec<_>>());
    printout.set("metadata", value_json(&Value::Fields(description.metadata().clone())));
    printout
}

fn role_json(role: &Role) -> serde_json::Value {
    let mut json = json!({"content": role.content().to_string(), "alpha": role.alpha().to_string()});
    if let AlphaRole::Cutout(threshold) = role.alpha() {
        json["threshold"] = value_json(&Value::Float(threshold));
    }
    json["because"] = role.because().into();
    json
}

/// One of the `textures` of a JSON line.
pub fn texture_json(info: &TextureInfo) -> serde_json::Value {
    let mut texture = json!(info.shape());
    texture["format"] = info.format().name().into();
    if let Some(selector) = info.format().selector() {
        texture["selector"] = selector.into();
    }
    texture["usage"] = json!(info.usage());
    texture
}

/// Going through text keeps an `f32` at its own shortest digits. NaN and the infinities become null.
pub fn value_json(value: &Value) -> serde_json::Value {
    serde_json::to_string(value).and_then(|text| serde_json::from_str(&text)).unwrap_or_default()
}

fn list(name: &str, value: &Value, lines: &mut Vec<String>) {
    let name = name.replace('_', " ");
    match value {
        Value::List(items) if items.iter().any(|item| matches!(item, Value::Fields(_))) => {
            lines.push(format!("  {name}:"));
            lines.extend(items.iter().map(|item| format!("    {}", inline(item))));
        }
        _ => lines.push(format!("  {name}: {}", inline(value))),
    }
}

fn inline(value: &Value) -> String {
    let nested = |value: &Value| match value {
        Value::List(_) | Value::Fields(_) => format!("({})", inline(value)),
        _ => inline(value),
    };
    match value {
        Value::Bool(yes) => if *yes { "yes" } else { "no" }.into(),
        Value::Integer(number) => number.to_string(),
        Value::Float(number) => number.to_string(),
        Value::Text(text) => text.clone(),
        Value::List(items) if items.is_empty() => "none".into(),
        Value::List(items) => items.iter().map(nested).collect::<Vec<_>>().join(", "),
        Value::Fields(fields) => {
            let fields =
                fields.iter().map(|(name, value)| format!("{} {}", name.replace('_', " "), nested(value)));
            fields.collect::<Vec<_>>().join(", ")
        }
        other => format!("{other:?}"),
    }
}
