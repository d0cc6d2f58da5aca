//! Minecraft's atlases, whose cells have the names of a resource pack's pictures.

use std::path::{Path, PathBuf};

use texkit::Sprite;
use texkit::paint::Part;
use texkit::three_dst::AtlasTable;

use crate::catalog::Item;
use crate::report::Result;
use crate::system::paths;

/// The hash in the names of the default pack's atlases.
const DEFAULT_PACK: &str = "_79954554_";
const MOST_TABLE_BYTES: u64 = 4 << 20;

/// An atlas with its table.
#[derive(Debug)]
pub struct Atlas {
    pub table: AtlasTable,
    /// Whether a resource pack is for it: it is the default pack's, or the game has none of those.
    pub is_default: bool,
    /// What the names of its cells' pictures start with.
    folder: PathBuf,
}

impl Atlas {
    /// `item` as an atlas, if a table lies beside it.
    pub fn of(item: Item<'_>) -> Result<Option<Self>> {
        let name_of =
            |item: Item<'_>| item.path().file_name().unwrap_or_default().to_string_lossy().into_owned();
        if paths::extension(item.path()) != "3dst" {
            return Ok(None);
        }
        let name = name_of(item);
        let Some(file) = AtlasTable::file_name_for(&name).and_then(|table| item.asset().sibling(&table))
        else {
            return Ok(None);
        };
        let table = file.read_at_most(MOST_TABLE_BYTES).and_then(|bytes| Ok(AtlasTable::parse(&bytes)?));
        let kind = name.split(".meta_").next().unwrap_or(&name);
        let has_rival =
            || item.catalog().all_found().map(name_of).any(|other| other != name && other.starts_with(kind));
        let is_default = name.contains(DEFAULT_PACK) || !has_rival();
        let folder = if is_default { PathBuf::new() } else { item.asset().relative().with_extension("") };
        Ok(Some(Self { table: table.map_err(|error| error.about(&file.path))?, is_default, folder }))
    }

    /// Each cell as a part, with the stem of its picture. Later cells of one name are numbered from 2.
    /// One whose name could be no file's is left out.
    pub fn cells(&self) -> Vec<(PathBuf, Part)> {
        let mut counts = std::collections::HashMap::<&str, usize>::new();
        let cells = self
            .table
            .cells()
            .iter()
            .enumerate()
            .filter(|(_, cell)| tex_archive::check_output_path(cell.name()).is_ok());
        let named = cells.map(|(number, cell)| {
            let count = counts.entry(cell.name()).and_modify(|count| *count += 1).or_insert(1);
            let name = if *count == 1 { cell.name().into() } else { format!("{}_{count}", cell.name()) };
            (
                self.folder.iter().chain(Path::new(&name)).collect(),
                Part::Sprite(number, Sprite::new(cell.area(), None, None)),
            )
        });
        named.collect()
    }
}
