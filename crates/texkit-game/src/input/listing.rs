//! What one search has found.

use std::collections::HashMap;

use super::asset::Asset;
use super::godot::Import;
use crate::report::Outcome;
use crate::system::{Key, threads};

/// The files that a search found. Everything else refers to one by its position in `assets`.
#[derive(Debug, Default)]
pub struct Listing {
    pub assets: Vec<Asset>,
    /// Godot's `.import` files.
    pub import_files: Vec<Asset>,
    /// Source's materials.
    pub materials: Vec<Asset>,
    /// Source's models and maps.
    pub models_and_maps: Vec<Asset>,
    /// The files that mark a Minecraft resource pack.
    pub manifests: Vec<Asset>,
    /// Godot's scenes and resources.
    pub scenes: Vec<Asset>,
    /// What could not be searched, and the warnings of archives that hold no input.
    pub failures: Vec<Outcome>,
    /// How many archives were met and not entered.
    pub passed_archives: usize,
    /// Whether the user named a folder, an archive or several files.
    pub is_batch: bool,
    /// Whether one file may be listed twice, because a link was followed or several paths were named.
    pub may_repeat_files: bool,
    imports: Vec<Import>,
    /// For the position of each variant, that of its import.
    import_numbers: HashMap<usize, usize>,
}

impl Listing {
    /// Groups the variants of Godot's imports. Unless it `separates_leftovers`, an imported file that no `.import`
    /// names is taken for a variant of the import whose name it shares.
    pub fn with_imports(self, separates_leftovers: bool) -> Self {
        let imports = Import::all_among(&self.assets, &self.import_files, separates_leftovers);
        let numbered = imports.iter().enumerate();
        let import_numbers = numbered
            .flat_map(|(number, import)| import.variants.iter().map(move |&position| (position, number)))
            .collect();
        Self { imports, import_numbers, ..self }
    }

    pub fn imports(&self) -> &[Import] {
        &self.imports
    }

    /// The position in [`Self::imports`] of the import that the asset at `position` is a variant of.
    pub fn import_number(&self, position: usize) -> Option<usize> {
        self.import_numbers.get(&position).copied()
    }

    /// For each of these `positions` whose file an earlier one has too, the first that has it.
    pub fn repeats(&self, positions: &[usize]) -> HashMap<usize, usize> {
        if !self.may_repeat_files {
            return HashMap::new();
        }
        let real_paths = threads::map(positions.to_vec(), |position| self.assets[position].real_path());
        let mut firsts = HashMap::new();
        let mut repeats = HashMap::new();
        for (&position, real_path) in positions.iter().zip(real_paths) {
            let first = real_path.map_or(position, |path| *firsts.entry(Key::of(&path)).or_insert(position));
            if first != position {
                repeats.insert(position, first);
            }
        }
        repeats
    }
}
