//! Choosing a part of a file.

use clap::Args;
use texkit::{Index, Result, Shape, Texture};

#[derive(Args, Clone, Copy, Default, PartialEq)]
#[command(next_help_heading = "Choosing a surface, from 0")]
pub struct Selection {
    /// The texture, in a GXT that has several
    #[arg(long, value_name = "N")]
    pub texture: Option<u32>,
    /// The array layer or animation frame
    #[arg(long, visible_alias = "frame", value_name = "N")]
    pub layer: Option<u32>,
    /// The cube face: 0 to 5, or px, nx, py, ny, pz, nz
    #[arg(long, value_name = "N", value_parser = face)]
    pub face: Option<u32>,
    /// The mip level
    #[arg(long, value_name = "N")]
    pub mip: Option<u32>,
    /// The slice of a volume
    #[arg(long, value_name = "N")]
    pub slice: Option<u32>,
}

fn face(text: &str) -> Result<u32, String> {
    let named = crate::names::FACES.iter().position(|name| name.eq_ignore_ascii_case(text));
    named
        .map(|face| face as u32)
        .or(text.parse().ok())
        .ok_or_else(|| "expected 0 to 5, or px, nx, py, ny, pz or nz".into())
}

impl Selection {
    /// The first surface among those chosen.
    pub fn index(self) -> Index {
        let Self { texture, layer, face, mip, slice } = self;
        let [texture, layer, face, mip, slice] =
            [texture, layer, face, mip, slice].map(Option::unwrap_or_default);
        Index::default()
            .with_texture(texture)
            .with_layer(layer)
            .with_face(face)
            .with_mip(mip)
            .with_slice(slice)
    }

    /// Each part that a file has several of: its name, their number, and the choice.
    fn parts(self, shape: Shape, textures: usize) -> [(&'static str, u32, Option<u32>); 4] {
        [
            ("texture", textures as u32, self.texture),
            ("layer", shape.layers(), self.layer),
            ("face", shape.faces(), self.face),
            ("slice", shape.depth_at_mip(self.mip.unwrap_or(0)), self.slice),
        ]
    }

    /// Whether it asks for less than a whole file, or for a part that is not there.
    pub fn narrows(self, shape: Shape, textures: usize) -> bool {
        self.index() != Index::default()
            || self.parts(shape, textures).iter().any(|(_, count, chosen)| chosen.is_some() && *count > 1)
    }

    /// A note for when only one surface is used although the file has others that were not chosen among.
    pub fn note_on_others(self, shape: Shape, textures: usize) -> Option<String> {
        let open = self
            .parts(shape, textures)
            .into_iter()
            .filter(|(_, count, chosen)| chosen.is_none() && *count > 1);
        let (counts, options): (Vec<_>, Vec<_>) =
            open.map(|(part, count, _)| (format!("{count} {part}s"), format!("--{part}"))).unzip();
        (!counts.is_empty()).then(|| {
            format!(
                "this is the first of {}; choose another with {}",
                counts.join(" and "),
                options.join(" and ")
            )
        })
    }

    pub fn includes(self, index: Index) -> bool {
        let pairs = [
            (self.texture, index.texture()),
            (self.layer, index.layer()),
            (self.face, index.face()),
            (self.mip, index.mip()),
            (self.slice, index.slice()),
        ];
        pairs.iter().all(|(chosen, own)| chosen.is_none_or(|chosen| chosen == *own))
    }

    /// The chosen part of `texture`. A chosen level becomes the base.
    pub fn narrow(self, mut texture: Texture<'_>) -> Result<Texture<'_>> {
        let steps: [(_, fn(_, _) -> _); 4] = [
            (self.mip, Texture::starting_at_mip),
            (self.layer, Texture::only_layer),
            (self.face, Texture::only_face),
            (self.slice, Texture::only_slice),
        ];
        for (chosen, step) in steps {
            if let Some(number) = chosen {
                texture = step(texture, number)?;
            }
        }
        Ok(texture)
    }
}
