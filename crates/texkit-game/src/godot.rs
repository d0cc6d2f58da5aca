//! Recovering the names of a Godot project's art from the names of its imported files.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use texkit::stex::ImportName;
use texkit::{BlockCodec, TextureInfo};

use crate::names::{self, Key};
use crate::store::Asset;

/// The files that Godot imported from one picture, each for another family of GPUs.
pub struct Import {
    /// Their positions among the assets, in order.
    pub variants: Vec<usize>,
    /// The source's name, in the folder of the imported files.
    source: PathBuf,
    /// The same with its hash, for where two sources have one name.
    unique: PathBuf,
    /// Whether the name is taken by another asset, without and with its extension.
    is_shared: [bool; 2],
}

impl Import {
    /// Groups the imported files among `assets`, by their names alone.
    pub fn all_among(assets: &[Asset]) -> Vec<Self> {
        let (mut sources, mut others) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for (position, asset) in assets.iter().enumerate() {
            let name = asset.path.file_name().and_then(|name| ImportName::parse(name.to_str()?));
            // A source named `..` would lead out of the folder.
            match name.filter(|name| !name.source().trim_matches('.').is_empty()) {
                Some(name) => {
                    let names = [name.source().into(), format!("{}-{}", name.source(), name.hash())];
                    let paths = names.map(|name: String| asset.relative().with_file_name(name));
                    sources.entry((paths, asset.root())).or_default().push(position);
                }
                None => others.push(asset),
            }
        }
        if sources.is_empty() {
            return Vec::new();
        }
        let claims = [false, true].map(|keep_extension| {
            let mut claims = HashMap::<_, usize>::new();
            let sources = sources.keys().map(|([source, _], _)| source.clone());
            for path in sources.chain(others.iter().map(|asset| asset.relative())) {
                *claims.entry(Key::of(&names::stem(path, keep_extension))).or_default() += 1;
            }
            claims
        });
        let import = |(([source, unique], _), variants): (([PathBuf; 2], _), _)| {
            let is_shared = [false, true].map(|keep_extension| {
                claims[usize::from(keep_extension)][&Key::of(&names::stem(source.clone(), keep_extension))]
                    > 1
            });
            Self { variants, source, unique, is_shared }
        };
        sources.into_iter().map(import).collect()
    }

    /// The picture's place under the output folder, without an extension.
    pub fn stem(&self, keep_extension: bool) -> PathBuf {
        match self.is_shared[usize::from(keep_extension)] {
            true => self.unique.clone(),
            false => names::stem(self.source.clone(), keep_extension),
        }
    }

    /// Every stem that its picture may have been given.
    pub fn all_stems(&self) -> impl Iterator<Item = PathBuf> {
        [true, false].into_iter().map(|keep_extension| self.stem(keep_extension))
    }
}

/// Which variant keeps the source best. One that cannot be read has no description.
pub fn best_of(variants: impl Iterator<Item = Option<TextureInfo>>) -> usize {
    let ranked = variants.enumerate().min_by_key(|(_, info)| Reverse(info.and_then(merit)));
    ranked.map_or(0, |(position, _)| position)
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

/// The assets in the units that are worked on together: the variants of an import, or a file by itself.
pub struct Group {
    pub positions: Vec<usize>,
    pub import: Option<Import>,
}

impl Group {
    /// In the order of each group's first asset.
    pub fn all_of(assets: &[Asset], imports: Vec<Import>) -> Vec<Self> {
        let mut is_variant = vec![false; assets.len()];
        imports.iter().flat_map(|import| &import.variants).for_each(|&position| is_variant[position] = true);
        let singles = (0..assets.len()).filter(|&position| !is_variant[position]);
        let mut groups: Vec<_> =
            singles.map(|position| Self { positions: vec![position], import: None }).collect();
        groups.extend(
            imports
                .into_iter()
                .map(|import| Self { positions: import.variants.clone(), import: Some(import) }),
        );
        groups.sort_by_key(|group| group.positions[0]);
        groups
    }
}
