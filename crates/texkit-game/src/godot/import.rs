//! The names that the picture of an imported texture may get.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::io::Read;
use std::path::{Path, PathBuf};

use tex_archive::Kind;
use texkit::stex::ImportName;

use super::remap;
use crate::names::{self, Key};
use crate::store::{Asset, Scan};

/// Where the pictures go of imported files that no `.import` file names.
const UNREFERENCED: &str = "_unreferenced";

/// How the pictures of Godot's imported files are named.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GodotNaming {
    /// By path in a PCK, zip or APK that has `.import` files, and otherwise after the imported file.
    #[default]
    Auto,
    /// After the source's name alone, in the folder of the imported files: `.import/hero.png`.
    Names,
    /// By the source's path in the project, which its `.import` file tells: `art/hero.png`.
    Paths,
}

/// The files that Godot imported from one picture, each for another family of GPUs.
#[derive(Clone, Debug)]
pub struct Import {
    /// Their positions in the scan, in order.
    pub variants: Vec<usize>,
    /// The source's place in the mirror, if an `.import` file tells it.
    pub source: Option<PathBuf>,
    /// The stems by name and by path, each without and with the source's extension.
    by_name: Option<[PathBuf; 2]>,
    by_path: [PathBuf; 2],
    /// Whether it lies in a pack that has `.import` files.
    is_packed: bool,
}

impl Import {
    /// Groups the imported files that a scan has found.
    pub fn all_in(scan: &Scan) -> Vec<Self> {
        if let Some(import) = scan.import.clone().filter(|_| !scan.assets.is_empty()) {
            return vec![Self { variants: (0..scan.assets.len()).collect(), ..import }];
        }
        let (sources, assets) = (sources(scan), &scan.assets);
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (position, asset) in assets.iter().enumerate() {
            let identity =
                import_names(asset).map(|[_, unique]| unique).or_else(|| sources.get(&position).cloned());
            identity
                .into_iter()
                .for_each(|identity| groups.entry((identity, asset.root())).or_default().push(position));
        }
        if groups.is_empty() {
            return Vec::new();
        }
        let source_of =
            |variants: &[usize]| variants.iter().find_map(|position| sources.get(position)).cloned();
        let is_plain = |&(position, asset): &(usize, &Asset)| {
            !sources.contains_key(&position) && import_names(asset).is_none()
        };
        let others = || assets.iter().enumerate().filter(is_plain).map(|(_, asset)| asset.relative());
        let short_names =
            groups.values().filter_map(|variants| import_names(&assets[variants[0]])).map(|[short, _]| short);
        let name_claims = Claims::of(short_names.chain(others()));
        let path_claims =
            Claims::of(groups.values().filter_map(|variants| source_of(variants)).chain(others()));
        let packs: HashSet<_> = scan.sidecars.iter().filter_map(pack_of).collect();

        let import = |((identity, _), variants): ((PathBuf, _), Vec<usize>)| {
            let (first, source) = (&assets[variants[0]], source_of(&variants));
            let by_name = import_names(first).map(|[short, unique]| name_claims.stems(&short, &unique));
            let by_path = match &source {
                Some(source) => path_claims.stems(source, source),
                None => [(); 2].map(|()| unreferenced(&identity)),
            };
            Self {
                is_packed: pack_of(first).is_some_and(|pack| packs.contains(pack)),
                variants,
                source,
                by_name,
                by_path,
            }
        };
        groups.into_iter().map(import).collect()
    }

    pub fn goes_by_path(&self, naming: GodotNaming) -> bool {
        naming == GodotNaming::Paths || naming == GodotNaming::Auto && self.is_packed
    }

    /// The picture's place under the output folder, without an extension, unless each variant has its own.
    pub fn stem(&self, naming: GodotNaming, keep_extension: bool) -> Option<&Path> {
        let stems = match naming {
            GodotNaming::Names => self.by_name.as_ref(),
            _ => self.goes_by_path(naming).then_some(&self.by_path),
        };
        stems.map(|stems| &*stems[usize::from(keep_extension)])
    }

    /// Every stem that its picture may have been given.
    pub fn all_stems(&self) -> impl Iterator<Item = PathBuf> {
        self.by_name.iter().flatten().chain(&self.by_path).cloned()
    }
}

/// The source's name in the folder of an imported file, and the same with its hash.
fn import_names(asset: &Asset) -> Option<[PathBuf; 2]> {
    // A source named `..` would lead out of the folder.
    let name = ImportName::parse(asset.path.file_name()?.to_str()?)
        .filter(|name| !name.source().trim_matches('.').is_empty())?;
    let names = [name.source().into(), format!("{}-{}", name.source(), name.hash())];
    Some(names.map(|name: String| asset.relative().with_file_name(name)))
}

fn pack_of(asset: &Asset) -> Option<&Path> {
    let mount = &asset.entry()?.mount;
    matches!(mount.kind, Kind::Pck | Kind::Zip | Kind::Apk).then_some(&*mount.file.path)
}

/// For the position of each asset that an `.import` file names, the source's place in the mirror.
fn sources(scan: &Scan) -> HashMap<usize, PathBuf> {
    let assets = scan.assets.iter().enumerate().filter(|_| !scan.sidecars.is_empty());
    let (positions, mut sources): (HashMap<_, _>, _) =
        (assets.map(|(position, asset)| (&*asset.path, position)).collect(), HashMap::new());
    for sidecar in &scan.sidecars {
        let (source, mut text) = (source_beside(sidecar), Vec::new());
        // One that cannot be read names nothing, and its textures are then reported as unreferenced.
        let _ = sidecar.stream().map(|stream| stream.take(remap::MOST_BYTES).read_to_end(&mut text));
        for target in remap::targets(&text) {
            // The project's root is some folder above: the top of a pack, or `assets` in an APK.
            let mut roots = sidecar.path.ancestors().skip(1).take(sidecar.depth);
            if let Some(&position) = roots.find_map(|root| positions.get(&*root.join(&target))) {
                sources.entry(position).or_insert_with(|| source.clone());
            }
        }
    }
    sources
}

/// The place in the mirror of the source that `sidecar` stands for. An APK's `assets` is no folder of the project.
fn source_beside(sidecar: &Asset) -> PathBuf {
    let source = names::stem(sidecar.relative(), false);
    let in_apk =
        sidecar.entry().filter(|entry| entry.mount.kind == Kind::Apk && entry.name.starts_with("assets/"));
    let assets_at = in_apk.and_then(|entry| source.iter().count().checked_sub(entry.name.split('/').count()));
    source
        .iter()
        .enumerate()
        .filter(|&(position, _)| Some(position) != assets_at)
        .map(|(_, name)| name)
        .collect()
}

/// The place for the imported file at `imported`, beside the hidden folder that it lies in.
fn unreferenced(imported: &Path) -> PathBuf {
    let folder = imported.parent().unwrap_or(Path::new(""));
    let hidden =
        [(".import", 1), (".godot/imported", 2)].into_iter().find(|(name, _)| folder.ends_with(name));
    let root = folder.ancestors().nth(hidden.map_or(0, |(_, depth)| depth)).unwrap_or(folder);
    root.join(UNREFERENCED).join(imported.file_name().unwrap_or_default())
}

/// How many files would get each stem, without and with their extensions.
struct Claims([HashMap<Key, usize>; 2]);

impl Claims {
    fn of(paths: impl Iterator<Item = PathBuf>) -> Self {
        let mut claims = Self(Default::default());
        for path in paths {
            for (counts, keep_extension) in claims.0.iter_mut().zip([false, true]) {
                *counts.entry(Key::of(&names::stem(path.clone(), keep_extension))).or_default() += 1;
            }
        }
        claims
    }

    /// The stems of `path`, or `unique` where another file claims them too.
    fn stems(&self, path: &Path, unique: &Path) -> [PathBuf; 2] {
        [false, true].map(|keep_extension| {
            let stem = names::stem(path.into(), keep_extension);
            if self.0[usize::from(keep_extension)][&Key::of(&stem)] > 1 { unique.into() } else { stem }
        })
    }
}
