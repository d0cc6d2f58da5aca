//! `texkit formats`.

use serde_json::json;
use texkit::{Container, Format};

use crate::failure::Exit;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Args {
    /// List only these containers
    #[arg(value_name = "CONTAINER", value_parser = container)]
    containers: Vec<Container>,
}

fn container(name: &str) -> Result<Container, String> {
    let known = || Container::all().map(Container::name).collect::<Vec<_>>().join(", ");
    Container::from_extension(name).ok_or_else(|| format!("expected one of {}", known()))
}

pub fn run(args: &Args, session: &Session) -> Exit {
    for container in
        Container::all().filter(|container| args.containers.is_empty() || args.containers.contains(container))
    {
        let mut lines = vec![container.to_string()];
        for rows in by_name(container.formats()) {
            let (name, read, write) = (
                rows[0].name(),
                rows.iter().any(|row| row.is_readable()),
                rows.iter().any(|row| row.is_writable()),
            );
            let selectors: Vec<_> = rows.iter().filter_map(|row| row.selector()).collect();
            if session.console.json {
                let mut line =
                    json!({"container": container.name(), "name": name, "read": read, "write": write});
                if !selectors.is_empty() {
                    line["selectors"] = selectors.into();
                }
                session.console.json(&line);
            } else {
                let support = if write {
                    "read, write"
                } else if read {
                    "read"
                } else {
                    "not decoded"
                };
                lines.push(format!("  {name:<28} {support:<12} {}", selectors.join(" ")).trim_end().into());
            }
        }
        if !session.console.json {
            session.console.lines(&lines);
        }
    }
    Exit::Done
}

/// The rows of each name together, in the order of their numbers.
fn by_name(formats: &[Format]) -> Vec<Vec<Format>> {
    let mut groups: Vec<Vec<Format>> = Vec::new();
    for &format in formats {
        match groups.iter_mut().find(|rows| rows[0].name() == format.name()) {
            Some(rows) => rows.push(format),
            None => groups.push(vec![format]),
        }
    }
    groups.sort_by_key(|rows| rows[0].code());
    groups
}
