//! The command's jobs and options, for a program that calls them within its own process.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::mpsc::SyncSender;

use clap::{Args, CommandFactory};
use texkit::{Limits, Options};
use texkit_game::{Cancel, Encoding, Store};

use crate::args::containers::ContainerArgs;
use crate::args::encoding::{EncodingArgs, KeepingArgs};
use crate::args::reading::ViewArgs;
use crate::args::values;
use crate::cli::{Cli, GlobalArgs};
use crate::console::{Caller, Console, Message};
use crate::failure::Failure;
use crate::keywords::{self, Keywords};
use crate::session::Session;

/// The options that mean something only in a terminal.
const FOR_TERMINALS: [&str; 5] = ["json", "quiet", "table", "sort", "watch"];

/// A job with its arguments.
pub struct Call(Cli);

impl Call {
    /// The command `job`, with `paths` as its positional arguments.
    pub fn new(job: &str, paths: Vec<OsString>, keywords: &Keywords) -> Result<Self, Failure> {
        let grammar = Cli::command();
        let own =
            grammar.find_subcommand(job).ok_or_else(|| Failure::usage(format!("there is no job {job}")))?;
        let options =
            keywords::words(own.get_arguments().chain(grammar.get_arguments()), keywords, &FOR_TERMINALS)?;
        let words = [vec![job.into()], options, vec!["--".into()], paths].concat();
        keywords::parse(grammar, words).map(Self)
    }

    /// Runs it on threads of its own. It prints nothing, and leaves the signals alone.
    ///
    /// # Errors
    /// The job cannot be planned. The failure of one input is a [`Message::Line`].
    pub fn run(self, cancel: Cancel, messages: SyncSender<Message>) -> Result<(), Failure> {
        let Cli { command, global } = self.0;
        let session = global.session(Console::for_caller(Caller { cancel, messages }));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(global.jobs.map_or(0, usize::from)).build();
        let pool = pool.map_err(|error| Failure::usage(format!("cannot start the threads: {error}")))?;
        pool.install(|| command.run(&session)).map(|_| ())
    }
}

/// The options for reading one file: the limits, and the encoding of names.
pub struct Reading(Session);

impl Reading {
    /// Reads `keywords` as those options.
    pub fn new(keywords: &Keywords) -> Result<Self, Failure> {
        let global: GlobalArgs = keywords::options(keywords, &["json", "quiet", "jobs"])?;
        Ok(Self(global.session(Console::new(false, true))))
    }

    /// The limits on a texture.
    pub fn limits(&self) -> Limits {
        self.0.limits
    }

    /// The file at `path`, which may lead through archives.
    pub fn store(&self, path: PathBuf) -> Store {
        self.0.store([&path])
    }
}

#[derive(Args)]
struct Building {
    #[command(flatten)]
    view: ViewArgs,
    #[command(flatten)]
    encoding: EncodingArgs,
    #[arg(long, value_name = "N", value_parser = values::count)]
    max_bytes: Option<u64>,
    #[command(flatten)]
    containers: ContainerArgs,
}

/// Reads `keywords` as the options of `convert` that say how one texture is made.
pub fn building(keywords: &Keywords) -> Result<Encoding, Failure> {
    let Building { view, encoding, max_bytes, containers } = keywords::options(keywords, &["alpha-from"])?;
    Ok(encoding
        .encoding(view, |options| options)
        .with_settings(containers.settings())
        .with_max_bytes(max_bytes))
}

#[derive(Args)]
struct Editing {
    #[command(flatten)]
    encoding: EncodingArgs,
    #[command(flatten)]
    keeping: KeepingArgs,
}

/// Reads `keywords` as the options of `replace` that say how pixels are encoded.
pub fn editing(keywords: &Keywords) -> Result<Options, Failure> {
    let Editing { encoding, keeping } = keywords::options(keywords, &["alpha-from"])?;
    Ok(encoding.encoding(ViewArgs::default(), |options| keeping.applied_to(options)).options().clone())
}
