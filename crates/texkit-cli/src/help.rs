//! Keeping `-h` short.

use clap::Command;

/// The options that `-h` shows, besides those that a command requires.
const COMMON: [&str; 35] = [
    "output",
    "in-place",
    "to",
    "as",
    "format",
    "quality",
    "mips",
    "resize",
    "max-size",
    "max-bytes",
    "normal-map",
    "vmt",
    "watch",
    "keep-alpha",
    "min-psnr",
    "all-mips",
    "sprites",
    "animate",
    "cube-layout",
    "table",
    "sort",
    "tolerance",
    "pictures",
    "port",
    "archives",
    "raw",
    "used-by",
    "all-files",
    "only",
    "force",
    "skip-existing",
    "dry-run",
    "json",
    "quiet",
    "help",
];

/// `command` with only its common options shown, for a user who has typed `-h`.
pub fn shortened(command: Command) -> Command {
    let hide_rare = |arg: clap::Arg| {
        let is_rare = arg.get_long().is_some_and(|name| !COMMON.contains(&name)) && !arg.is_required_set();
        if is_rare { arg.hide(true) } else { arg }
    };
    let examples = command.get_after_help().map(|text| format!("{text}\n\n")).unwrap_or_default();
    command
        .mut_args(hide_rare)
        .after_help(format!("{examples}--help shows all options."))
        .mut_subcommands(shortened)
}
