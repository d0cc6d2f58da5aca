//! A picture whose alpha lies in a second one: `wall.png` and `wall.alpha.png`.

use std::collections::HashSet;
use std::path::Path;

use texkit::picture::Kind;

use super::items::Catalog;
use crate::input::Asset;
use crate::system::{Key, paths};

/// Ends the stem of the picture that has a texture's alpha alone.
pub const MASK_SUFFIX: &str = ".alpha";

fn is_picture(path: &Path) -> bool {
    Kind::from_extension(paths::extension(path)).is_some()
}

fn is_named_as_mask(asset: &Asset) -> bool {
    asset.path.file_stem().is_some_and(|stem| stem.as_encoded_bytes().ends_with(MASK_SUFFIX.as_bytes()))
}

/// The mask of `picture`, in its own kind of file or as a PNG.
pub fn mask_beside(picture: &Asset) -> Option<Asset> {
    let stem = picture.path.file_stem()?.to_str().filter(|_| is_picture(&picture.path))?;
    let own = paths::extension(&picture.path);
    let extensions = [own].into_iter().chain((own != "png").then_some("png"));
    extensions.into_iter().find_map(|extension| picture.sibling(&format!("{stem}{MASK_SUFFIX}.{extension}")))
}

impl Catalog {
    /// Whether any file that was found is named as a mask.
    pub(crate) fn has_masks(&self) -> bool {
        self.listing().assets.iter().any(is_named_as_mask)
    }

    /// This catalog without the masks of its other pictures. [`Item::read`](super::Item::read) joins each to its colour.
    pub(crate) fn without_masks(self) -> Self {
        let masks = masks_among(self.assets(), self.searched().is_raw);
        self.narrowed(|item| !masks.contains(&Key::of(item.path())))
    }
}

/// The paths of the masks of `pictures`.
pub fn masks_among<'a>(pictures: impl Iterator<Item = &'a Asset> + Clone, is_raw: bool) -> HashSet<Key> {
    if is_raw || !pictures.clone().any(is_named_as_mask) {
        return HashSet::new();
    }
    pictures.filter_map(mask_beside).map(|mask| Key::of(&mask.path)).collect()
}
