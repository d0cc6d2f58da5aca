//! Godot's imported files: several variants of one picture, under names that hide where it came from.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};

use std::path::{Path, PathBuf};

use tex_archive::Kind;
use texkit::stex::ImportName;
use texkit::{BlockCodec, TextureInfo};

use super::asset::Asset;
use super::import_file;
use crate::system::paths;

/// The files that Godot imported from one picture, each for another family of GPUs.
#[derive(Clone, Debug)]
pub struct Import {
    /// Their positions in the listing, in order.
    pub variants: Vec<usize>,
    /// The `.import` file that names them.
    pub import_file: Option<Asset>,
    /// The source's place in the mirror, which that file tells.
    pub source: Option<PathBuf>,
    /// What the variants' own names tell, if they have Godot's form.
    pub name: Option<ImportedName>,
    /// Whether it lies in a PCK, zip or APK.
    pub is_packed: bool,
    /// Whether its pack or its folder has any `.import` files.
    pub has_import_files: bool,
}

/// The source's name, placed in the folder of the imported files.
#[derive(Clone, Debug)]
pub struct ImportedName {
    /// Such as `.import/hero.png`.
    pub short: PathBuf,
    /// The same with the hash of the source's path, which no other source has.
    pub unique: PathBuf,
}

impl Import {
    /// Groups the imported files among `assets`. See [`Listing::with_imports`](super::Listing::with_imports).
    pub fn all_among(assets: &[Asset], import_files: &[Asset], separates_leftovers: bool) -> Vec<Self> {
        let named_by = import_file_of_each(assets, import_files);
        let mut groups = BTreeMap::<_, Vec<usize>>::new();
        for (position, asset) in assets.iter().enumerate() {
            let import_file = named_by.get(&position);
            let unique_name = imported_name(asset).map(|name| name.unique);
            if let Some(identity) = unique_name.or_else(|| import_file.map(|file| file.relative())) {
                let is_leftover = separates_leftovers && import_file.is_none();
                groups.entry((identity, asset.root(), is_leftover)).or_default().push(position);
            }
        }

        let homes: HashSet<_> = import_files.iter().map(home_of).collect();
        let import = |variants: Vec<usize>| {
            let first = &assets[variants[0]];
            let import_file = variants.iter().find_map(|position| named_by.get(position).copied());
            Self {
                source: import_file.map(source_beside),
                import_file: import_file.cloned(),
                name: imported_name(first),
                is_packed: pack_of(first).is_some(),
                has_import_files: homes.contains(home_of(first)),
                variants,
            }
        };
        groups.into_values().map(import).collect()
    }
}

fn imported_name(asset: &Asset) -> Option<ImportedName> {
    let name = ImportName::parse(asset.path.file_name()?.to_str()?)?;
    // A source named `..` would lead out of the folder.
    if name.source().trim_matches('.').is_empty() {
        return None;
    }
    let relative = asset.relative();
    let unique = relative.with_file_name(format!("{}-{}", name.source(), name.hash()));
    Some(ImportedName { short: relative.with_file_name(name.source()), unique })
}

fn pack_of(asset: &Asset) -> Option<&Path> {
    let mount = &asset.entry()?.mount;
    matches!(mount.kind, Kind::Pck | Kind::Zip | Kind::Apk).then_some(&*mount.file.path)
}

/// The pack that `asset` lies in, or else the folder that was searched.
fn home_of(asset: &Asset) -> &Path {
    pack_of(asset).unwrap_or(asset.root())
}

/// For the position of each asset that one of the `import_files` names, the first that does.
fn import_file_of_each<'a>(assets: &[Asset], import_files: &'a [Asset]) -> HashMap<usize, &'a Asset> {
    let mut named_by = HashMap::new();
    if import_files.is_empty() {
        return named_by;
    }
    let positions: HashMap<&Path, usize> =
        assets.iter().zip(0..).map(|(asset, position)| (&*asset.path, position)).collect();
    for file in import_files.iter().filter(|file| file.check_name().is_ok()) {
        for target in import_file::targets(&import_file::read(file)) {
            // The project's root is some folder above: the top of a pack, or `assets` in an APK.
            let mut roots = file.path.ancestors().skip(1).take(file.depth);
            if let Some(&position) = roots.find_map(|root| positions.get(&*root.join(&target))) {
                named_by.entry(position).or_insert(file);
            }
        }
    }
    named_by
}

/// The place in the mirror of the source that `import_file` stands for. An APK's `assets` is no folder of the project.
fn source_beside(import_file: &Asset) -> PathBuf {
    let source = paths::stem(import_file.relative());
    let in_apk = import_file
        .entry()
        .filter(|entry| entry.mount.kind == Kind::Apk && entry.name.starts_with("assets/"));
    let assets_at = in_apk.and_then(|entry| source.iter().count().checked_sub(entry.name.split('/').count()));
    let names = source.iter().enumerate().filter(|&(position, _)| Some(position) != assets_at);
    names.map(|(_, name)| name).collect()
}

/// Which variant keeps the source best. One that cannot be read has no description.
pub fn best_variant(variants: impl Iterator<Item = Option<TextureInfo>>) -> usize {
    let best = variants.enumerate().min_by_key(|(_, info)| Reverse(info.and_then(merit)));
    best.map_or(0, |(position, _)| position)
}

/// Orders variants by how well they keep the source, if they can be decoded at all.
fn merit(info: TextureInfo) -> Option<impl Ord> {
    use BlockCodec::*;
    let format = info.format().pixel_format();
    let fidelity = match format.codec() {
        None if format.channel_bits()[0] >= 8 => 6,
        Some(Bc6h | Bc6hSigned | Bc7) => 5,
        Some(Astc(_)) if format.unit().size().area() == 16 => 4,
        Some(Bc1 | Bc2 | Bc3 | Bc4 | Bc5) => 3,
        Some(Pvrtc2Bpp | Pvrtc4Bpp | Astc(_)) => 0,
        Some(Etc1) | None => 1,
        Some(_) => 2,
    };
    // The importer stretches some variants to powers of two, so the smaller one has the source's size.
    info.format().is_readable().then_some((fidelity, Reverse(info.shape().size().area())))
}
