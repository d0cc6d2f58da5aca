//! `texkit extract`.

use std::path::PathBuf;

use texkit_game::{Extract, FileKind, GodotNaming, Holds};

use crate::args::grouping::GroupingArgs;
use crate::args::png::PngArgs;
use crate::args::reading::AlphaArg;
use crate::args::reading::{ReadArgs, ViewArgs};
use crate::args::searching::SearchArgs;
use crate::args::selection::SelectionArgs;
use crate::args::values;
use crate::args::writing::WriteArgs;
use crate::batch::{self, Purpose};
use crate::failure::{Exit, Failure};
use crate::printout::Printout;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Args {
    /// Textures, or folders or archives to search
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The folder to write into
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The kind of file to write, as an extension [default: png, or exr for floats]
    #[arg(long, value_name = "EXT", value_parser = values::file_kind)]
    to: Option<FileKind>,
    /// Save every level, not only the base
    #[arg(long)]
    all_mips: bool,
    /// Save the sprites of a sheet in place of the whole picture
    #[arg(long, conflicts_with = "all_mips")]
    sprites: bool,
    /// Save a paletted texture as an indexed PNG with its own palette
    #[arg(long)]
    indexed: bool,
    /// Name the pictures a.vtf.png and not a.png
    #[arg(long)]
    keep_extension: bool,
    /// Name Godot's imported files after their sources, and take the best variant of each
    #[arg(long)]
    godot_names: bool,
    /// Put Godot's textures at their sources' paths, which the .import files tell  [default where there are any]
    #[arg(long, conflicts_with = "godot_names")]
    godot_paths: bool,
    /// `opacity` keeps alpha in the picture, `mask` gives it a picture of its own, and `drop` leaves it out
    #[arg(long, ignore_case = true)]
    alpha: Option<AlphaArg>,
    /// Take every texture for a normal map
    #[arg(long)]
    normal_map: bool,
    #[command(flatten)]
    grouping: GroupingArgs,
    #[command(flatten)]
    view: ViewArgs,
    #[command(flatten)]
    png: PngArgs,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    selection: SelectionArgs,
    #[command(flatten)]
    write: WriteArgs,
}

pub fn run(args: &Args, session: &Session) -> Result<Exit, Failure> {
    let job = Extract::new(
        args.search.applied_to(
            args.read
                .store(&args.paths, session)
                .with_stated(args.view.stated(args.alpha, args.normal_map.then_some(Holds::Normal))),
        )?,
        args.write.sink_at(&args.output),
    )
    .with_kind(args.to)
    .with_grouping(args.grouping.grouping())
    .with_selection(args.selection.selection())
    .with_png_compression(args.png.compression())
    .with_view(args.view.view(args.alpha, args.normal_map))
    .with_channels(args.view.channels)
    .with_indexed(args.indexed)
    .with_all_mips(args.all_mips)
    .with_sprites(args.sprites)
    .with_extension_kept(args.keep_extension)
    .with_godot_naming(match (args.godot_names, args.godot_paths) {
        (true, _) => GodotNaming::Names,
        (_, true) => GodotNaming::Paths,
        _ => GodotNaming::Auto,
    });
    Ok(batch::run(job.plan()?, Purpose::Writing, &session.console, Printout::of_writing))
}
