//! How inputs are read and shown.

use std::path::PathBuf;

use clap::Args;
use texkit::View;
use texkit_game::Store;

use super::encoding::AlphaArg;
use super::values;
use crate::session::Session;

/// How a texture is shown as a picture.
#[derive(Args, Clone, Copy, Default)]
pub struct ViewArgs {
    /// Make HDR viewable: scale the light by 2^STOPS, and apply the sRGB curve
    #[arg(long, value_name = "STOPS", allow_negative_numbers = true, value_parser = values::finite)]
    exposure: Option<f32>,
}

impl ViewArgs {
    pub fn view(self, alpha: Option<AlphaArg>) -> View {
        View::new().with_exposure(self.exposure).with_alpha_dropped(alpha == Some(AlphaArg::Drop))
    }
}

/// How textures are read.
#[derive(Args, Clone, Copy)]
pub struct ReadArgs {
    /// Read a BGRA8888 VTF as Valve's compressed HDR, and write new VTFs so
    #[arg(long)]
    vtf_compressed_hdr: bool,
}

impl ReadArgs {
    pub fn store<'a>(self, paths: impl IntoIterator<Item = &'a PathBuf>, session: &Session) -> Store {
        session.store(paths).with_vtf_compressed_hdr(self.vtf_compressed_hdr)
    }
}
