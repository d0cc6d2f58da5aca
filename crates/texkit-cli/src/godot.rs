//! Recovering the names of a Godot project's art from the names of its imported files.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use texkit::stex::ImportName;
use texkit::{BlockCodec, TextureFile, TextureInfo};

use crate::failure::Failure;
use crate::inputs::Input;
use crate::names;
use crate::source::Loader;

/// What the imported files of one source picture share.
#[derive(Clone)]
pub struct Import<'a> {
    /// The picture's place under the output folder, without an extension.
    pub stem: PathBuf,
    /// The variant that the picture is taken from.
    pub best: &'a Input,
    original: Arc<Mutex<Original>>,
}

/// The best variant as it was before any edit, kept until every variant has asked for it.
struct Original {
    file: Option<Arc<TextureFile<'static>>>,
    awaited: usize,
}

/// The imported files among the inputs, by path.
#[derive(Default)]
pub struct Imports<'a>(HashMap<&'a Path, Import<'a>>);

impl<'a> Imports<'a> {
    pub fn among(inputs: &'a [Input], keep_extension: bool, loader: Loader<'_>) -> Self {
        let mut sources: BTreeMap<(PathBuf, PathBuf), Vec<&Input>> = BTreeMap::new();
        let mut claims: HashMap<Vec<u8>, usize> = HashMap::new();
        for input in inputs {
            let relative = input.relative();
            let name = relative.file_name().and_then(|name| ImportName::parse(name.to_str()?));
            // A source named `..` would lead out of the folder.
            let Some(name) = name.filter(|name| !name.source().trim_matches('.').is_empty()) else {
                *claims.entry(names::key(&names::stem(input, keep_extension))).or_default() += 1;
                continue;
            };
            let short = names::stem(&Input::named(Path::new(name.source())), keep_extension);
            let long = format!("{}-{}", name.source(), name.hash());
            sources
                .entry((relative.with_file_name(short), relative.with_file_name(long)))
                .or_default()
                .push(input);
        }
        sources.keys().for_each(|(short, _)| *claims.entry(names::key(short)).or_default() += 1);

        let mut imports = HashMap::new();
        for ((short, long), variants) in sources {
            let stem = if claims[&names::key(&short)] == 1 { short } else { long };
            let merit = |input: &&Input| {
                Reverse(loader.texture(&input.path).ok().and_then(|(file, _)| merit(file.textures()[0])))
            };
            let best = if variants.len() > 1 { variants.iter().copied().min_by_key(merit) } else { None };
            let original = Arc::new(Mutex::new(Original { file: None, awaited: variants.len() }));
            let import = Import { stem, best: best.unwrap_or(variants[0]), original };
            imports.extend(variants.iter().map(|input| (&*input.path, import.clone())));
        }
        Self(imports)
    }

    pub fn get(&self, input: &Input) -> Option<&Import<'a>> {
        self.0.get(&*input.path)
    }

    /// The best of `input`'s variants, if it has several. Each asks once before it is written, so an edit in place hides nothing from the others.
    pub fn original(
        &self,
        input: &Input,
        loader: Loader<'_>,
    ) -> Result<Option<Arc<TextureFile<'static>>>, Failure> {
        let Some(Import { best, original, .. }) = self.get(input) else { return Ok(None) };
        let mut original = original.lock().unwrap_or_else(PoisonError::into_inner);
        if original.file.is_none() && (original.awaited > 1 || best.path != input.path) {
            original.file =
                Some(Arc::new(loader.texture(&best.path).map_err(|failure| failure.about(&best.path))?.0));
        }
        original.awaited = original.awaited.saturating_sub(1);
        Ok(if original.awaited == 0 { original.file.take() } else { original.file.clone() })
    }

    /// The better variant that stands for `input`, unless it is the best itself.
    pub fn better_than(&self, input: &Input) -> Option<&'a Input> {
        self.get(input).map(|import| import.best).filter(|best| best.path != input.path)
    }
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
