//! The names of extracted pictures, and finding outputs that would share a name.

use std::collections::HashMap;
use std::ffi::OsString;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};

use texkit::{Index, TextureInfo};

use crate::console::Console;
use crate::failure::{Exit, Failure};
use crate::inputs::Input;
use crate::text::shown;

/// The sphere map of an older VTF cube is the seventh.
pub const FACES: [&str; 7] = ["px", "nx", "py", "ny", "pz", "nz", "sphere"];
const PARTS: [&str; 7] = ["_tex", "_layer", "_face-", "_slice", "_mip", "_seq", "_sprite"];

/// What follows the stem in the name of one surface: each part only where there is a choice.
pub fn suffix(textures: &[TextureInfo], index: Index, names_mips: bool) -> String {
    let shape = textures[index.texture() as usize].shape();
    let parts = [
        (textures.len() > 1).then(|| format!("_tex{}", index.texture())),
        (shape.layers() > 1).then(|| format!("_layer{:03}", index.layer())),
        (shape.faces() > 1).then(|| format!("_face-{}", FACES[index.face() as usize])),
        (shape.depth() > 1).then(|| format!("_slice{:03}", index.slice())),
        (names_mips && shape.mips() > 1).then(|| format!("_mip{}", index.mip())),
    ];
    parts.into_iter().flatten().collect()
}

/// Empty where there is none that texkit could know.
pub fn extension(path: &Path) -> &str {
    path.extension().and_then(|extension| extension.to_str()).unwrap_or_default()
}

/// Whether an output is a folder, or is written as one.
pub fn is_folder(path: &Path) -> bool {
    let last = path.as_os_str().as_encoded_bytes().last();
    path.is_dir() || last.is_some_and(|&byte| std::path::is_separator(byte.into()))
}

pub fn same_extension(a: &Path, b: &Path) -> bool {
    extension(a).eq_ignore_ascii_case(extension(b))
}

/// `stem` with `tail` after its last name, whatever dots that has.
pub fn extended(stem: &Path, tail: &str) -> PathBuf {
    let mut path = OsString::from(stem);
    path.push(tail);
    path.into()
}

/// An input's place under the output folder, without the output's extension.
pub fn stem(input: &Input, keep_extension: bool) -> PathBuf {
    let relative = input.relative();
    match relative.file_stem() {
        Some(stem) if !keep_extension && stem != "." && stem != ".." => relative.with_file_name(stem),
        _ => relative,
    }
}

/// A name as this platform's usual file system compares it.
pub fn key(path: &Path) -> Vec<u8> {
    if cfg!(any(windows, target_os = "macos")) {
        return path.to_string_lossy().to_lowercase().into_bytes();
    }
    path.as_os_str().as_encoded_bytes().to_vec()
}

/// What is left of a stem before the first thing in its name that looks like part of a suffix.
/// Two stems can only lead to one name if they agree in this.
pub fn family(stem: &Path) -> Vec<u8> {
    let mut key = key(stem);
    let name_start =
        key.iter().rposition(|&byte| std::path::is_separator(byte.into())).map_or(0, |at| at + 1);
    let first_part =
        (name_start..key.len()).find(|&at| PARTS.iter().any(|part| key[at..].starts_with(part.as_bytes())));
    key.truncate(first_part.unwrap_or(key.len()));
    key
}

/// Two inputs that would get one name.
pub struct Clash<'a> {
    pub name: PathBuf,
    pub inputs: [&'a Input; 2],
}

/// Finds the clashes among the `names` of the inputs. Only inputs whose stems are of one family are asked for theirs.
pub fn clashes<'a>(
    inputs: &'a [Input],
    stem: impl Fn(&Input) -> PathBuf,
    names: impl Fn(&Input) -> Vec<PathBuf>,
) -> Vec<Clash<'a>> {
    let hasher = RandomState::new();
    let mut families: Vec<_> =
        inputs.iter().map(|input| hasher.hash_one(family(&stem(input)))).zip(0..).collect();
    families.sort_unstable();
    let mut found = Vec::new();
    for relatives in families.chunk_by(|a, b| a.0 == b.0).filter(|relatives| relatives.len() > 1) {
        let mut owners = HashMap::new();
        for &(_, position) in relatives {
            for name in names(&inputs[position]) {
                let owner = *owners.entry(key(&name)).or_insert(position);
                found.extend(
                    (owner != position)
                        .then(|| (position, Clash { name, inputs: [&inputs[owner], &inputs[position]] })),
                );
            }
        }
    }
    found.sort_by_key(|(position, _)| *position);
    found.into_iter().map(|(_, clash)| clash).collect()
}

/// Reports each input that clashes once, and gives the exit code if any does.
pub fn refuse(mut clashes: Vec<Clash<'_>>, console: &Console) -> Option<Exit> {
    clashes.dedup_by(|a, b| std::ptr::eq(a.inputs[1], b.inputs[1]));
    for Clash { name, inputs: [first, second] } in &clashes {
        let failure = Failure::usage(format!(
            "this and {} would both be written as {}, so nothing is written",
            shown(&first.path),
            shown(name)
        ));
        let hint = match first.path.extension() == second.path.extension() {
            true => "rename one, or give them separate output folders",
            false => "pass --keep-extension to tell them apart",
        };
        console.fail(Some(&second.path), &failure.hint(hint));
    }
    (!clashes.is_empty()).then_some(Exit::Usage)
}
