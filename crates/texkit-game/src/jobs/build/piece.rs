//! The files of the art that are built together, and what is made of them.

use std::path::PathBuf;

use texkit::paint::{Conversion, Encoding, FileKind, Remarks, Selection};
use texkit::{Container, TextureFile};

use crate::catalog::{Catalog, Input};
use crate::jobs::choices;
use crate::report::{Report, Result};
use crate::system::paths;

pub struct Piece {
    /// What the record calls it.
    pub name: String,
    /// The numbers of its items.
    pub items: Vec<usize>,
    /// Whether a material that the artist has written is for it.
    pub has_own_material: bool,
}

/// One file of the mod.
pub struct Made {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

/// A piece for each item.
pub fn each_alone(art: &Catalog) -> Vec<Piece> {
    let piece = |item: crate::Item<'_>| Piece {
        name: paths::as_text(&item.asset().relative()),
        items: vec![item.number()],
        has_own_material: false,
    };
    art.items().map(piece).collect()
}

/// `input` as a new texture, as converting makes it.
pub fn convert(
    mut input: Input,
    container: Container,
    encoding: Encoding,
    report: &mut Report,
) -> Result<TextureFile<'static>> {
    let kind = FileKind::from(container);
    let mut remarks = Remarks::default();
    input.role.iter().try_for_each(|role| role.read(&mut input.file))?;
    report.warn(input.file.warnings());
    let encoding = encoding.for_new_file(input.role.as_ref(), kind, &mut remarks);
    let conversion = Conversion { encoding: &encoding, selection: Selection::default(), grouping: None };
    let made = conversion
        .to_texture(input.file, kind, &mut remarks)
        .map_err(|error| choices::build_error(error, kind))?;
    report.add(remarks);
    Ok(made)
}
