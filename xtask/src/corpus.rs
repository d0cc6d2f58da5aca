//! Folders of textures with a `cases.jsonl` that says what each must decode to.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use texkit::picture::Kind;
use texkit::{Index, Shape, Size};
use walkdir::WalkDir;

#[derive(Deserialize)]
pub struct Case {
    /// In the list it is relative to the folder, and so is each picture.
    pub file: PathBuf,
    #[serde(default)]
    pub textures: Vec<ListedShape>,
    #[serde(default)]
    pub expect: Vec<Expectation>,
    /// The options that `convert` needs to give the expected pixels.
    #[serde(default)]
    pub args: Vec<String>,
    /// Why parsing or decoding must fail.
    pub reject: Option<String>,
    /// The kind of archive. A texture has none.
    pub kind: Option<String>,
    #[serde(default)]
    pub entries: Vec<ListedEntry>,
}

#[derive(Deserialize, Debug, PartialEq)]
pub struct ListedEntry {
    pub path: String,
    pub size: u64,
    pub sha256: String,
}

#[derive(Deserialize, Clone, Copy)]
pub struct ListedShape {
    width: u32,
    height: u32,
    depth: u32,
    layers: u32,
    faces: u32,
    mips: u32,
}

impl From<ListedShape> for Shape {
    fn from(ListedShape { width, height, depth, layers, faces, mips }: ListedShape) -> Self {
        Self::new(Size::new(width, height))
            .with_depth(depth)
            .with_layers(layers)
            .with_faces(faces)
            .with_mips(mips)
    }
}

#[derive(Deserialize, Default)]
#[serde(default)]
pub struct Expectation {
    texture: u32,
    layer: u32,
    face: u32,
    mip: u32,
    slice: u32,
    pub png: PathBuf,
    /// The largest difference allowed in any channel.
    pub tolerance: u8,
    pub ignore_alpha: bool,
    pub ignore_hidden_rgb: bool,
}

impl Case {
    /// Whether the file is a picture, and neither a texture nor an archive.
    pub fn is_picture(&self) -> bool {
        let extension = self.file.extension().unwrap_or_default().to_string_lossy();
        Kind::from_extension(&extension).is_some() || Kind::Psd.extensions().contains(&&*extension)
    }
}

impl Expectation {
    /// The options that choose its surface.
    pub fn options(&self) -> impl Iterator<Item = String> {
        let Self { texture, layer, face, mip, slice, .. } = *self;
        let parts = [("texture", texture), ("layer", layer), ("face", face), ("mip", mip), ("slice", slice)];
        parts.into_iter().filter(|&(_, number)| number > 0).map(|(part, number)| format!("--{part}={number}"))
    }

    pub fn index(&self) -> Index {
        let index = Index::default().with_texture(self.texture).with_layer(self.layer).with_face(self.face);
        index.with_mip(self.mip).with_slice(self.slice)
    }
}

/// The cases of every list under `dir`.
pub fn read(dir: &Path) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for entry in WalkDir::new(dir).sort_by_file_name() {
        let list = entry?.into_path();
        let Some(folder) = list.parent().filter(|_| list.ends_with("cases.jsonl")) else { continue };
        for (line, number) in
            fs::read_to_string(&list)?.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty())
        {
            let mut case: Case =
                serde_json::from_str(line).with_context(|| format!("{}:{number}", list.display()))?;
            case.file = folder.join(&case.file);
            case.expect.iter_mut().for_each(|expectation| expectation.png = folder.join(&expectation.png));
            cases.push(case);
        }
    }
    ensure!(!cases.is_empty(), "there is no cases.jsonl under {}", dir.display());
    Ok(cases)
}
