//! The trait that every file type implements.

use std::fmt::Debug;

use crate::backend::{Sealed, reading_methods};
use crate::{Error, Index, Limits, Options, Result, Surface};

/// What `Vtf`, `Dds`, the other file types and `texkit::TextureFile` have in common, for generic code.
///
/// Each type also has these methods as its own, so only generic code needs the trait. It is sealed.
///
/// ```
/// use tex_core::{ContainerFile, Image, Index, Result};
///
/// fn smallest_mip(file: &impl ContainerFile) -> Result<Image> {
///     file.surface(Index::default().with_mip(file.shape().mips() - 1))?.decode_rgba8()
/// }
/// ```
pub trait ContainerFile: Sealed + Clone + Debug + Send + Sync {
    /// Reads the headers of a file, and owns its bytes.
    ///
    /// # Errors
    /// The bytes are another kind of file, are cut short or contradict themselves, or the file is
    /// over the `limits`.
    fn from_bytes(bytes: Vec<u8>, limits: Limits) -> Result<Self>;

    reading_methods!(fn);

    /// Gives one surface new pixels, and tells whether any byte changed. An error changes nothing.
    fn replace<'p>(
        &mut self,
        index: Index,
        picture: impl TryInto<Surface<'p>, Error: Into<Error>>,
        options: &Options,
    ) -> Result<bool> {
        self.replace_all([(index, picture.try_into().map_err(Into::into)?)], options)
    }

    /// Like [`Self::replace`], for several surfaces at once.
    fn replace_all<'p>(
        &mut self,
        pictures: impl IntoIterator<Item = (Index, Surface<'p>)>,
        options: &Options,
    ) -> Result<bool>;

    /// Changes what `options` name in every texture, and tells whether any byte changed.
    fn reformat(&mut self, options: &Options) -> Result<bool>;

    /// Gives up the whole file, with every edit.
    fn into_bytes(self) -> Vec<u8>;
}
