//! How inputs are read and shown.

use std::path::PathBuf;

use clap::Args;
use texkit::{Alpha, ChannelMap, View};
use texkit_game::{AlphaRole, Holds, Stated, Store};

use super::choices;
use super::values;
use crate::session::Session;

choices!(AlphaArg for Alpha { Opacity, Mask, Drop });

#[derive(clap::ValueEnum, Clone, Copy, PartialEq)]
enum SignedArg {
    Clamp,
    Shift,
}

/// How the stored values of a texture are shown as a picture, and taken back from one.
#[derive(Args, Clone, Copy, Default)]
pub struct ViewArgs {
    /// Scale the light by 2^STOPS
    #[arg(long, value_name = "STOPS", allow_negative_numbers = true, value_parser = values::finite)]
    exposure: Option<f32>,
    /// With `shift`, -1..1 in a signed format is 0..1 in a picture [default: shift, unless the picture has floats]
    #[arg(long, ignore_case = true)]
    signed: Option<SignedArg>,
    /// Rearrange the channels: four of r, g, b, a, 0 and 1, each perhaps inverted, as in r,1-g,b,a
    #[arg(long, value_name = "R,G,B,A", value_parser = values::channels)]
    pub channels: Option<ChannelMap>,
    /// The input's colour is premultiplied by alpha; make it straight
    #[arg(long)]
    premultiplied: bool,
    /// RGBA16161616 in a VTF is light with 4096 for white, as the engine reads it
    #[arg(long)]
    vtf_integer_hdr: bool,
}

impl ViewArgs {
    /// What these options, `--alpha` and the options for the `content` say of the role.
    pub fn stated(self, alpha: Option<AlphaArg>, content: Option<Holds>) -> Stated {
        let alpha =
            alpha.map(|alpha| if alpha == AlphaArg::Opacity { AlphaRole::Opacity } else { AlphaRole::Mask });
        Stated { content, alpha, clamps_signed: self.signed == Some(SignedArg::Clamp) }
    }

    pub fn view(self, alpha: Option<AlphaArg>, is_normal_map: bool) -> View {
        View::new()
            .with_exposure(self.exposure)
            .with_alpha_dropped(alpha == Some(AlphaArg::Drop))
            .with_signed_shifted(self.signed.map_or(is_normal_map, |signed| signed == SignedArg::Shift))
            .with_z_rebuilt(is_normal_map)
            .with_color_straightened(self.premultiplied)
            .with_integer_hdr(self.vtf_integer_hdr)
    }
}

/// How textures are read.
#[derive(Args)]
pub struct ReadArgs {
    /// Read a BGRA8888 VTF as Valve's compressed HDR, and write new VTFs so
    #[arg(long)]
    vtf_compressed_hdr: bool,
    /// Work out no role: pictures have the stored values, and no mask is split off or joined
    #[arg(long, conflicts_with = "base")]
    raw: bool,
    #[command(flatten)]
    bases: BaseArgs,
}

impl ReadArgs {
    pub fn store<'a>(&self, paths: impl IntoIterator<Item = &'a PathBuf>, session: &Session) -> Store {
        self.bases
            .applied_to(session.store(paths))
            .with_vtf_compressed_hdr(self.vtf_compressed_hdr)
            .with_raw(self.raw)
    }
}

#[derive(Args)]
pub struct BaseArgs {
    /// A further folder, archive or game whose materials count, but which is no input; may be repeated
    #[arg(long, value_name = "PATH")]
    base: Vec<PathBuf>,
}

impl BaseArgs {
    pub fn applied_to(&self, store: Store) -> Store {
        store.with_bases(self.base.clone())
    }
}
