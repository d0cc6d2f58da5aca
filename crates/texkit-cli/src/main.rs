//! The `texkit` command. It turns arguments into a job of `texkit-game`, and outcomes into text, JSON and an exit code.

mod args;
mod batch;
mod cli;
mod commands;
mod console;
mod failure;
mod help;
mod hints;
mod printout;
mod session;
mod signals;
mod table;
mod terminal;
mod text;
mod wildcards;

use std::ffi::OsString;
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};

use crate::cli::Cli;
use crate::console::Console;
use crate::failure::Failure;
use crate::session::Session;

fn main() -> ExitCode {
    let wants_short_help = std::env::args_os().any(|word| word == "-h");
    let grammar = if wants_short_help { help::shortened(Cli::command()) } else { Cli::command() };
    let Cli { command, global } =
        Cli::from_arg_matches(&grammar.get_matches_from(arguments())).unwrap_or_else(|error| error.exit());
    let console = Console::new(global.json, global.quiet);
    let session = Session {
        console,
        limits: global.limits(),
        entry_limit: global.limit_entries,
        name_encoding: global.name_encoding.unwrap_or_default(),
    };
    // A panic over one input becomes that input's error, which should be said once.
    if std::env::var_os("RUST_BACKTRACE").is_none() {
        panic::set_hook(Box::new(|_| ()));
    }
    let run = || start_threads(global.jobs).and_then(|()| command.run(&session));
    let result = panic::catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|_| Err(Failure::internal()));
    let exit = result.unwrap_or_else(|failure| {
        session.console.fail(None, &failure);
        failure.exit()
    });
    session.console.finish(exit).into()
}

/// A double click in Windows gives no arguments, and opens the viewer.
fn arguments() -> Vec<OsString> {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    if cfg!(windows) && arguments.len() == 1 {
        arguments.push("view".into());
    }
    arguments
}

fn start_threads(jobs: Option<u16>) -> Result<(), Failure> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.map_or(0, usize::from)).use_current_thread();
    pool.build_global()
        .map_err(|error| Failure::usage(format!("cannot start the threads: {error}; use fewer with -j N")))
}
