//! The options for making whole texture files, which `convert` and `create` share.

use std::path::PathBuf;

use clap::Args;

use texkit_game::{Encoding, Store};

use super::containers::ContainerArgs;
use super::encoding::EncodingArgs;
use super::reading::{ReadArgs, ViewArgs};
use super::values;
use crate::session::Session;

#[derive(Args)]
pub struct BuildingArgs {
    #[command(flatten)]
    view: ViewArgs,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    pub encoding: EncodingArgs,
    /// Take the largest size at which the whole file fits in N bytes
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Encoding")]
    max_bytes: Option<u64>,
    /// Also write a material with this shader beside each VTF, such as VertexLitGeneric
    #[arg(long, value_name = "SHADER", help_heading = "Encoding")]
    pub vmt: Option<String>,
    #[command(flatten)]
    containers: ContainerArgs,
}

impl BuildingArgs {
    pub fn store(&self, paths: &[PathBuf], session: &Session) -> Store {
        self.read.store(paths, session).with_stated(self.encoding.stated(self.view))
    }

    pub fn encoding(&self) -> Encoding {
        self.encoding
            .encoding(self.view, |options| options)
            .with_settings(self.containers.settings())
            .with_max_bytes(self.max_bytes)
    }
}
