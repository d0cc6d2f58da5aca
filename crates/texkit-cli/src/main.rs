//! The `texkit` command.

mod args;
mod batch;
mod budget;
mod commands;
mod console;
mod destination;
mod failure;
mod godot;
mod hints;
mod inputs;
mod names;
mod output;
mod signals;
mod source;
mod terminal;
mod text;

use std::process::ExitCode;

use clap::Parser;

use crate::args::{Cli, Command};
use crate::console::Console;
use crate::failure::{Exit, Failure};

/// What every command needs.
struct Context {
    console: Console,
    limits: texkit::Limits,
}

fn main() -> ExitCode {
    let Cli { command, global } = Cli::parse();
    let context = Context { console: Console::new(global.json, global.quiet), limits: global.limits() };
    let exit = start_threads(global.jobs).and_then(|()| run(command, &context)).unwrap_or_else(|failure| {
        context.console.fail(None, &failure);
        failure.exit()
    });
    context.console.finish(exit).into()
}

fn start_threads(jobs: Option<u16>) -> Result<(), Failure> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.map_or(0, usize::from)).use_current_thread();
    pool.build_global().map_err(|error| {
        Failure::usage(format!("cannot start the threads: {error}")).hint("use fewer with -j N")
    })
}

fn run(command: Command, context: &Context) -> Result<Exit, Failure> {
    match command {
        Command::Info(args) => commands::info::run(&args, context),
        Command::Convert(args) => commands::convert::run(&args, context),
        Command::Extract(args) => commands::extract::run(&args, context),
        Command::Create(args) => commands::create::run(&args, context),
        Command::Replace(args) => commands::replace::run(&args, context),
        Command::Validate(args) => commands::validate::run(&args, context),
        Command::Compare(args) => Ok(commands::compare::run(&args, context)),
        Command::Preview(args) => commands::preview::run(&args, context),
        Command::Formats(args) => Ok(commands::formats::run(&args, context)),
        Command::Completions { shell } => Ok(commands::manuals::completions(shell, context)),
        Command::Man => commands::manuals::man_page(context),
    }
}
