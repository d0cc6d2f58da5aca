//! Which files of a folder or an archive a command takes.

use std::path::PathBuf;

use clap::Args;
use texkit_game::{InputFilter, Result, Store};

#[derive(Args)]
#[command(next_help_heading = "Choosing files")]
pub struct GlobArgs {
    /// Take only the files whose relative path matches, in any letter case; may be repeated
    #[arg(long, value_name = "GLOB")]
    only: Vec<String>,
    /// Leave out the files whose relative path matches; may be repeated
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
}

impl GlobArgs {
    pub fn filter(&self) -> Result<InputFilter> {
        let filter = self.only.iter().try_fold(InputFilter::default(), |filter, glob| filter.only(glob))?;
        self.exclude.iter().try_fold(filter, |filter, glob| filter.exclude(glob))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Choosing files")]
pub struct SearchArgs {
    /// Also enter the archives that lie in a folder or in another archive
    #[arg(long)]
    archives: bool,
    #[command(flatten)]
    globs: GlobArgs,
    /// Take only the textures in this pixel format; may be repeated
    #[arg(long, value_name = "NAME")]
    only_format: Vec<String>,
    /// Take only the textures of this Source model, material or map, given by its path in the game; may be repeated
    #[arg(long, value_name = "PATH")]
    used_by: Vec<PathBuf>,
}

impl SearchArgs {
    pub fn applied_to(&self, store: Store) -> Result<Store> {
        let filter = self
            .only_format
            .iter()
            .try_fold(self.globs.filter()?, |filter, name| filter.only_format(name))?;
        Ok(store
            .with_archives(self.archives)
            .with_filter(self.used_by.iter().fold(filter, InputFilter::used_by)))
    }
}
