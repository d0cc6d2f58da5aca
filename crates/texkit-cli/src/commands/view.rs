//! `texkit view`.

use std::path::PathBuf;

use serde_json::json;
use texkit_game::{Cancel, Catalog, Workshop};
use texkit_view::Viewer;

use crate::args::reading::ReadArgs;
use crate::args::searching::SearchArgs;
use crate::failure::{Exit, Failure};
use crate::session::Session;
use crate::signals;
use crate::text::counted;

#[derive(clap::Args)]
pub struct Args {
    /// Textures, or folders or archives to search. Archives in them are always entered
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Turn painting on, and keep the pictures in this folder
    #[arg(long, value_name = "DIR", requires = "output")]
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
    let (count, viewer) = match args.pictures.as_ref().zip(args.output.as_ref()) {
        Some((pictures, output)) => {
            let workshop = Workshop::new(game, pictures, output)?;
            (announce(workshop.catalog(), session), Viewer::painting(workshop, args.port)?)
        }
        None => {
            let catalog = Catalog::new(game)?;
            (announce(&catalog, session), Viewer::browsing(catalog, args.port)?)
        }
    };
    let (console, cancel, url) = (&session.console, Cancel::new(), viewer.url());
    let interrupt = signals::cancel_on_interrupt(&cancel);
    if console.json {
        console.json(&json!({ "url": url }));
    } else {
        console.lines(std::slice::from_ref(&url));
    }
    console.summary(&format!(
        "showing {} at this address; press Ctrl+C to stop",
        counted(count, "texture file")
    ));
    if !args.no_open
        && let Err(cause) = open::that_detached(&url)
    {
        console.summary(&format!("no browser could be started ({cause}), so open the address yourself"));
    }
    viewer.serve(&cancel)?;
    interrupt.exit_if_caught();
    Ok(Exit::Done)
}

/// Tells what could not be listed, and gives the number of files that could.
fn announce(catalog: &Catalog, session: &Session) -> usize {
    for outcome in catalog.failures() {
        if let Err(error) = outcome.result() {
            session.console.summary(&format!("{}: {error}", outcome.path().display()));
        }
    }
    catalog.items().len()
}
