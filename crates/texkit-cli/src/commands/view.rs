//! `texkit view`.

use std::path::PathBuf;

use serde_json::json;
use texkit_game::{Cancel, Catalog, Computer, Workshop};
use texkit_view::Viewer;

use crate::args::reading::ReadArgs;
use crate::args::searching::SearchArgs;
use crate::failure::{Exit, Failure};
use crate::session::Session;
use crate::signals;
use crate::text::counted;

#[derive(clap::Args)]
pub struct Args {
    /// Textures, or folders or archives to search. Archives in them are always entered [default: choose a game in the browser]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Keep the pictures in this folder [default: ask at the first paint]
    #[arg(long, value_name = "DIR", requires_all = ["output", "paths"])]
    pictures: Option<PathBuf>,
    /// The folder or archive to write the mod to
    #[arg(short, long, value_name = "MOD", requires = "pictures")]
    output: Option<PathBuf>,
    /// The port to listen on [default: any that is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the address, and open no browser
    #[arg(long)]
    no_open: bool,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    search: SearchArgs,
}

pub fn run(args: &Args, session: &Session) -> Result<Exit, Failure> {
    let game = args.search.applied_to(args.read.store(&args.paths, session))?.with_archives(true);
    let viewer = match (args.pictures.as_ref().zip(args.output.as_ref()), Computer::this()) {
        (Some((pictures, output)), _) => Viewer::painting(Workshop::new(game, pictures, output)?, args.port)?,
        (None, Ok(computer)) => Viewer::on(computer, game, args.port)?,
        (None, Err(error)) if args.paths.is_empty() => return Err(error.into()),
        // Without a home folder, a game can still be looked at.
        (None, Err(_)) => Viewer::browsing(Catalog::new(game)?, args.port)?,
    };
    let count = announce(viewer.catalog(), session);
    let console = &session.console;
    let cancel = Cancel::new();
    let url = viewer.url();
    let interrupt = signals::cancel_on_interrupt(&cancel);
    if console.json {
        console.json(&json!({ "url": url }));
    } else {
        console.lines(std::slice::from_ref(&url));
    }
    let shown =
        if args.paths.is_empty() { "the start screen".into() } else { counted(count, "texture file") };
    console.summary(&format!("showing {shown} at this address; press Ctrl+C to stop"));
    if !args.no_open
        && let Err(cause) = open::that_detached(&url)
    {
        console.summary(&format!("no browser could be started ({cause}), so open the address yourself"));
    }
    viewer.serve(&cancel)?;
    interrupt.wait_for_exit_if_caught();
    Ok(Exit::Done)
}

/// Tells what could not be listed, and gives the number of files that could.
fn announce(catalog: &Catalog, session: &Session) -> usize {
    for outcome in catalog.failures() {
        if let Err(error) = outcome.result() {
            session.console.warn(outcome.path(), &[error.to_string()]);
        }
    }
    catalog.items().len()
}
