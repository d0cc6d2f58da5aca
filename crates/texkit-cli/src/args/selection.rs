//! Choosing a part of a file.

use clap::Args;
use texkit_game::Selection;

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Choosing a surface, from 0")]
pub struct SelectionArgs {
    /// The texture, in a GXT that has several
    #[arg(long, value_name = "N")]
    texture: Option<u32>,
    /// The array layer or animation frame
    #[arg(long, visible_alias = "frame", value_name = "N")]
    layer: Option<u32>,
    /// The cube face: 0 to 5, or px, nx, py, ny, pz, nz
    #[arg(long, value_name = "N", value_parser = face)]
    face: Option<u32>,
    /// The mip level
    #[arg(long, value_name = "N")]
    mip: Option<u32>,
    /// The slice of a volume
    #[arg(long, value_name = "N")]
    slice: Option<u32>,
}

fn face(text: &str) -> Result<u32, String> {
    let named = Selection::FACE_NAMES.iter().position(|name| name.eq_ignore_ascii_case(text));
    named
        .map(|face| face as u32)
        .or(text.parse().ok())
        .ok_or_else(|| "expected 0 to 5, or px, nx, py, ny, pz or nz".into())
}

impl SelectionArgs {
    pub fn selection(self) -> Selection {
        let Self { texture, layer, face, mip, slice } = self;
        Selection::default()
            .with_texture(texture)
            .with_layer(layer)
            .with_face(face)
            .with_mip(mip)
            .with_slice(slice)
    }
}
