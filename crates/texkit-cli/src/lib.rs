//! The `texkit` command. It turns arguments into a job of `texkit-game`, and outcomes into text, JSON and an exit code.
//!
//! It is a library only so that the Python package can hold the command. Its items are outside the compatibility promise.

mod args;
mod batch;
mod call;
mod cli;
mod commands;
mod console;
mod failure;
mod help;
mod hints;
mod keywords;
mod printout;
mod session;
mod signals;
mod table;
mod terminal;
mod text;
mod wildcards;

use std::ffi::OsString;
use std::panic::{self, AssertUnwindSafe};

use clap::{CommandFactory, FromArgMatches};

pub use crate::call::{Call, Reading, building, editing};
use crate::cli::Cli;
pub use crate::commands::info::{texture_json, value_json};
use crate::console::Console;
pub use crate::console::Message;
pub use crate::failure::Failure;
pub use crate::keywords::{Keyword, Keywords};

/// Runs the command, and gives its exit code. The first of `arguments` is the program's name.
///
/// It takes over the process: its threads, its signals and its panic hook. It may also end it.
pub fn main(mut arguments: Vec<OsString>) -> u8 {
    // A double click in Windows gives no arguments, and opens the viewer.
    if cfg!(windows) && arguments.len() == 1 {
        arguments.push("view".into());
    }
    keep_freed_memory();
    let wants_short_help = arguments.iter().any(|word| word == "-h");
    let grammar = if wants_short_help { help::shortened(Cli::command()) } else { Cli::command() };
    let Cli { command, global } =
        Cli::from_arg_matches(&grammar.get_matches_from(arguments)).unwrap_or_else(|error| error.exit());
    let session = global.session(Console::new(global.json, global.quiet));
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
    session.console.finish(exit) as u8
}

/// glibc gives the top of its heap back after each small texture, and faults it in again for the next, which can take
/// a quarter of a job. Once a large block has been freed, it keeps twice that much (`M_MMAP_THRESHOLD` in mallopt(3)).
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(8 << 20)));
}

fn start_threads(jobs: Option<u16>) -> Result<(), Failure> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.map_or(0, usize::from)).use_current_thread();
    pool.build_global()
        .map_err(|error| Failure::usage(format!("cannot start the threads: {error}; use fewer with -j N")))
}
