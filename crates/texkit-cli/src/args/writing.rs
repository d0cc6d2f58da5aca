//! Where outputs go.

use std::path::{Path, PathBuf};

use clap::Args;
use texkit_game::tex_archive::VpkVersion;
use texkit_game::{Existing, Sink};

use super::choices;

/// What to do about outputs that exist.
#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Writing")]
pub struct WriteArgs {
    /// Overwrite outputs that exist
    #[arg(long, conflicts_with = "skip_existing")]
    force: bool,
    /// Leave outputs that exist, and write the others
    #[arg(long)]
    skip_existing: bool,
    /// Say what would be written, and write nothing
    #[arg(long)]
    pub dry_run: bool,
}

impl WriteArgs {
    pub fn sink_at(self, path: &Path) -> Sink {
        self.configure(Sink::at(path))
    }

    fn configure(self, sink: Sink) -> Sink {
        let existing = match (self.force, self.skip_existing) {
            (true, _) => Existing::Overwrite,
            (_, true) => Existing::Skip,
            _ => Existing::Refuse,
        };
        sink.with_existing(existing).with_dry_run(self.dry_run)
    }
}

/// Where `convert` and `replace` write.
#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct PlaceArgs {
    /// The file or folder to write
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Change the inputs themselves
    #[arg(long)]
    in_place: bool,
}

impl PlaceArgs {
    pub fn sink(&self, write: WriteArgs) -> Sink {
        write.configure(self.output.as_ref().map_or_else(Sink::in_place, Sink::at))
    }
}

choices!(VpkVersionArg for VpkVersion { #[value(name = "1")] V1, #[value(name = "2")] V2 });

#[derive(Args, Clone, Copy)]
pub struct VpkArgs {
    /// The version of a new VPK: 1 for Left 4 Dead and Portal 2 [default: that of the game's VPK, or 2]
    #[arg(long, value_name = "VERSION")]
    vpk_version: Option<VpkVersionArg>,
}

impl VpkArgs {
    pub fn applied_to(self, sink: Sink) -> Sink {
        sink.with_vpk_version(self.vpk_version.map(VpkVersion::from))
    }
}
