//! The commands, and the options that all of them take.

use clap::{Args, CommandFactory, Parser, Subcommand};
use texkit::Limits;
use texkit_game::tex_archive::{self, NameEncoding};

use crate::args::values;
use crate::commands::{
    audit, build, compare, convert, create, extract, formats, info, manuals, pack, preview, replace, shrink,
    unpack, validate, view,
};
use crate::console::Console;
use crate::failure::{Exit, Failure};
use crate::session::Session;

const EXIT_CODES: &str = "\
Exit codes:
  0  Done
  1  Some of several inputs failed, or compare found a difference
  2  Wrong usage, or a request that cannot be met as given
  3  The input is damaged, or is no texture or picture
  4  The input is valid but unsupported, or over a limit
  5  Reading or writing failed";

/// Read, write and edit game textures: VTF, Godot STEX and CTEX, 3DST, GXT, TFSS, DDS and KTX2.
#[derive(Parser)]
#[command(name = "texkit", bin_name = "texkit", version, after_help = EXIT_CODES, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub global: GlobalArgs,
}

#[derive(Subcommand)]
pub enum Command {
    /// Describe textures, or list what a model, material or map uses
    #[command(after_help = "Example:\n  texkit info wall.vtf")]
    Info(info::Args),
    /// Turn textures into pictures, pictures into textures, or one texture into another
    #[command(after_help = "Examples:\n  texkit convert art.png -o art.vtf\n  \
        texkit convert wall.vtf --in-place --vtf-version 7.4\n  texkit convert game -o dds --to dds")]
    Convert(convert::Args),
    /// Save every picture of every texture
    #[command(after_help = "Example:\n  texkit extract game -o pictures")]
    Extract(extract::Args),
    /// Make one texture from several pictures
    #[command(
        after_help = "Example:\n  texkit create px.png nx.png py.png ny.png pz.png nz.png -o sky.vtf --as cube"
    )]
    Create(create::Args),
    /// Put painted pictures back, and keep all else
    #[command(
        after_help = "Examples:\n  texkit replace wall.vtf art.png -o painted.vtf\n  texkit replace game pictures -o mod"
    )]
    Replace(replace::Args),
    /// Turn a folder of art into a mod for Source or Godot, redoing only what changed
    #[command(
        after_help = "Examples:\n  texkit build artwork -o custom/my_mod\n  texkit build artwork -o mod.pck --to ctex"
    )]
    Build(build::Args),
    /// Make texture files smaller, with the same pixels unless asked
    #[command(
        after_help = "Examples:\n  texkit shrink game -o smaller\n  texkit shrink game -o smaller --min-psnr 38 --max-size 1024"
    )]
    Shrink(shrink::Args),
    /// Decode every surface, and report what the game would refuse
    #[command(after_help = "Example:\n  texkit validate game")]
    Validate(validate::Args),
    /// Report what is missing, unused or wasted in a Source addon
    #[command(after_help = "Example:\n  texkit audit game")]
    Audit(audit::Args),
    /// Measure how two textures, pictures, folders or archives differ
    #[command(after_help = "Example:\n  texkit compare art.png wall.vtf -o difference.png")]
    Compare(compare::Args),
    /// Show a texture in the terminal or as a contact sheet, or a folder as thumbnails
    #[command(after_help = "Example:\n  texkit preview wall.vtf -o sheet.png")]
    Preview(preview::Args),
    /// Browse, inspect and paint textures in a web browser
    #[command(
        after_help = "Examples:\n  texkit view\n  texkit view game\n  texkit view game --pictures pictures -o mod"
    )]
    View(view::Args),
    /// Save every entry of an archive as it is
    #[command(
        after_help = "Examples:\n  texkit unpack pak01_dir.vpk -o files\n  texkit unpack pak01_dir.vpk --dry-run"
    )]
    Unpack(unpack::Args),
    /// Make a VPK, GMA or zip of a folder
    #[command(after_help = "Example:\n  texkit pack game -o skin.vpk")]
    Pack(pack::Args),
    /// List each container's pixel formats
    #[command(after_help = "Example:\n  texkit formats vtf")]
    Formats(formats::Args),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  texkit completions bash")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page as roff
    #[command(hide = true)]
    Man,
}

impl Command {
    pub fn run(&self, session: &Session) -> Result<Exit, Failure> {
        match self {
            Self::Info(args) => info::run(args, session),
            Self::Convert(args) => convert::run(args, session),
            Self::Extract(args) => extract::run(args, session),
            Self::Create(args) => create::run(args, session),
            Self::Replace(args) => replace::run(args, session),
            Self::Build(args) => build::run(args, session),
            Self::Audit(args) => audit::run(args, session),
            Self::Shrink(args) => shrink::run(args, session),
            Self::Validate(args) => validate::run(args, session),
            Self::Compare(args) => compare::run(args, session),
            Self::Preview(args) => preview::run(args, session),
            Self::View(args) => view::run(args, session),
            Self::Unpack(args) => unpack::run(args, session),
            Self::Pack(args) => pack::run(args, session),
            Self::Formats(args) => Ok(formats::run(args, session)),
            Self::Completions { shell } => Ok(manuals::completions(Cli::command(), *shell, session)),
            Self::Man => manuals::man_page(Cli::command(), session),
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "General")]
pub struct GlobalArgs {
    /// Print one JSON object a line, a line for each input
    #[arg(long, global = true)]
    pub json: bool,
    /// Print no warnings, notes, progress or summary
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// Threads to use [default: all cores]
    #[arg(short, long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1024))]
    pub jobs: Option<u16>,
    /// The most bytes of one decoded or unpacked buffer
    #[arg(long, global = true, value_name = "N", value_parser = values::count, default_value_t = Limits::default().buffer_bytes())]
    limit_bytes: u64,
    /// The most surfaces of one file
    #[arg(long, global = true, value_name = "N", value_parser = values::count, default_value_t = Limits::default().surfaces())]
    limit_surfaces: u64,
    /// The most pixels of all surfaces of one file
    #[arg(long, global = true, value_name = "N", value_parser = values::count, default_value_t = Limits::default().pixels())]
    limit_pixels: u64,
    /// The most entries of one archive
    #[arg(long, global = true, value_name = "N", value_parser = values::count, default_value_t = tex_archive::Limits::default().entries())]
    pub limit_entries: u64,
    /// How to read names in archives that are not UTF-8, such as shift_jis [default: show such bytes as %XX]
    #[arg(long, global = true, value_name = "LABEL")]
    pub name_encoding: Option<NameEncoding>,
}

impl GlobalArgs {
    pub fn session(&self, console: Console) -> Session {
        Session {
            console,
            limits: self.limits(),
            entry_limit: self.limit_entries,
            name_encoding: self.name_encoding.unwrap_or_default(),
        }
    }

    fn limits(&self) -> Limits {
        Limits::default()
            .with_buffer_bytes(self.limit_bytes)
            .with_surfaces(self.limit_surfaces)
            .with_pixels(self.limit_pixels)
    }
}
