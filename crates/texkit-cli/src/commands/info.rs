//! `texkit info`.

use std::path::PathBuf;

use serde_json::json;
use texkit::{TextureFile, TextureInfo, Value};

use crate::Context;
use crate::args::{ReadArgs, WriteArgs};
use crate::batch::{self, Purpose};
use crate::console::Report;
use crate::failure::{Exit, Failure};
use crate::inputs::{Inputs, Wanted};
use crate::source::Loader;
use crate::text::shown;

#[derive(clap::Args)]
#[command(mut_args(hide_write_args))]
pub struct Args {
    /// Textures, or folders to search
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub read: ReadArgs,
    /// Taken so that a script can pass the same options to every command.
    #[command(flatten)]
    _write: WriteArgs,
}

fn hide_write_args(arg: clap::Arg) -> clap::Arg {
    let is_about_writing = arg.get_help_heading() == Some("Writing");
    arg.hide(is_about_writing)
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let (inputs, loader) =
        (Inputs::find(&args.paths, Wanted::Textures, &[]), Loader::new(context.limits, args.read));
    Ok(batch::run(&inputs, Purpose::Reporting, context, |input, budget| {
        let (file, _loans) = loader.within(budget).texture(&input.path)?;
        let mut report = Report { tally: "read", shows_warnings: true, ..described(&file) };
        report.lines.push(format!("{}: {}", shown(&input.path), file.container()));
        for (number, info) in file.textures().iter().enumerate() {
            let label =
                if file.textures().len() > 1 { format!("texture {number}") } else { "texture".into() };
            report.lines.push(format!("  {label}: {}, {}", info.shape(), info.format()));
        }
        for (name, value) in file.metadata() {
            list(name, &value, &mut report.lines);
        }
        report.lines.extend(report.warnings.iter().map(|warning| format!("  warning: {warning}")));
        Ok(report)
    }))
}

/// The JSON keys and the warnings that describe a file.
pub fn described(file: &TextureFile<'_>) -> Report {
    let mut report = Report::default();
    report.set("container", file.container().name());
    report.set("textures", file.textures().iter().map(texture_json).collect::<Vec<_>>());
    report.set("metadata", value_json(&Value::Fields(file.metadata())));
    report.warn(file.warnings());
    report
}

fn texture_json(info: &TextureInfo) -> serde_json::Value {
    let mut texture = json!(info.shape());
    texture["format"] = info.format().name().into();
    if let Some(selector) = info.format().selector() {
        texture["selector"] = selector.into();
    }
    texture["usage"] = json!(info.usage());
    texture
}

/// Going through text keeps an `f32` at its own shortest digits. NaN and the infinities become null.
fn value_json(value: &Value) -> serde_json::Value {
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
