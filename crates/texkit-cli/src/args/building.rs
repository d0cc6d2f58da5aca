//! The options for making whole texture files, which `convert` and `create` share.

use clap::Args;
use texkit::View;
use texkit_game::Encoding;

use super::containers::ContainerArgs;
use super::encoding::EncodingArgs;
use super::reading::{ReadArgs, ViewArgs};
use super::values;

#[derive(Args)]
pub struct BuildingArgs {
    #[command(flatten)]
    view: ViewArgs,
    #[command(flatten)]
    pub read: ReadArgs,
    #[command(flatten)]
    pub encoding: EncodingArgs,
    /// Take the largest size at which the whole file fits in N bytes
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Encoding")]
    max_bytes: Option<u64>,
    /// Also write a material with this shader beside each VTF, such as VertexLitGeneric
    #[arg(long, value_name = "SHADER", help_heading = "Encoding")]
    vmt: Option<String>,
    #[command(flatten)]
    containers: ContainerArgs,
}

impl BuildingArgs {
    pub fn view(&self) -> View {
        self.view.view(None, self.encoding.normal_map)
    }

    pub fn encoding(&self) -> Encoding {
        self.encoding
            .encoding(self.view, |options| options)
            .with_material(self.vmt.clone())
            .with_settings(self.containers.settings())
            .with_max_bytes(self.max_bytes)
    }
}
