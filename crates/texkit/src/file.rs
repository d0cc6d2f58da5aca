//! One type over all containers.

use std::borrow::Cow;

use tex_core::backend::{self, File, Input, Load, Sealed, container_methods, not_this_format};
use tex_core::{Error, Limits, Options, Result, Warning};

use crate::{Builder, Container};

macro_rules! texture_file {
    ($($feature:literal, $krate:ident, $type:ident $containers:tt)*) => {
        /// A texture file of any enabled container.
        ///
        /// ```no_run
        /// use texkit::{Container, Index, TextureFile};
        ///
        /// // The whole file, to edit or convert it.
        /// let file = TextureFile::parse(std::fs::read("wall.vtf")?)?;
        /// println!("{}: {}, {}", file.container(), file.shape(), file.format());
        ///
        /// // Only the headers and the smallest mip.
        /// let mut reader = TextureFile::open(std::fs::File::open("wall.vtf")?)?;
        /// assert_eq!(Container::detect(reader.magic()), Some(file.container()));
        /// let smallest = reader.surface(Index::default().with_mip(reader.shape().mips() - 1))?;
        /// # Ok::<(), texkit::Error>(())
        /// ```
        #[derive(Clone)]
        #[non_exhaustive]
        pub enum TextureFile<'a> {
            $(
                #[doc = concat!("A file of `", stringify!($krate), "`.")]
                #[cfg(feature = $feature)]
                $type($krate::$type<'a>),
            )*
            #[doc(hidden)]
            #[cfg(not(any($(feature = $feature),*)))]
            Never(std::convert::Infallible, std::marker::PhantomData<&'a ()>),
        }

        $(
            #[cfg(feature = $feature)]
            impl<'a> From<$krate::$type<'a>> for TextureFile<'a> {
                fn from(file: $krate::$type<'a>) -> Self {
                    Self::$type(file)
                }
            }
        )*

        impl<'a> TextureFile<'a> {
            /// Like [`Self::parse`], with other limits than the default ones.
            pub fn parse_with_limits(bytes: impl Into<Cow<'a, [u8]>>, limits: Limits) -> Result<Self> {
                let bytes = bytes.into();
                $(
                    #[cfg(feature = $feature)]
                    if $krate::$type::recognizes(&bytes) {
                        return $krate::$type::parse_with_limits(bytes, limits).map(Self::$type);
                    }
                )*
                Err(not_a_texture(&bytes))
            }

            /// A file that owns its bytes.
            pub fn into_owned(self) -> TextureFile<'static> {
                match self {
                    $(#[cfg(feature = $feature)] Self::$type(file) => file.into_owned().into(),)*
                }
            }

            /// The whole file, with every edit.
            pub fn into_bytes(self) -> Vec<u8> {
                match self {
                    $(#[cfg(feature = $feature)] Self::$type(file) => file.into_bytes(),)*
                }
            }

            pub(crate) fn file_mut(&mut self) -> &mut File<'a, dyn backend::Container> {
                match *self {
                    $(#[cfg(feature = $feature)] Self::$type(ref mut file) => file.file_mut(),)*
                    #[cfg(not(any($(feature = $feature),*)))]
                    Self::Never(never, _) => match never {},
                }
            }
        }

        #[doc(hidden)]
        impl Sealed for TextureFile<'_> {
            fn file(&self) -> &File<'_, dyn Load> {
                match *self {
                    $(#[cfg(feature = $feature)] Self::$type(ref file) => file.file(),)*
                    #[cfg(not(any($(feature = $feature),*)))]
                    Self::Never(never, _) => match never {},
                }
            }

            fn read_headers(input: Input<'_>, limits: Limits, warnings: &mut Vec<Warning>) -> Result<Box<dyn Load>> {
                let head = input.head()?;
                $(
                    #[cfg(feature = $feature)]
                    if $krate::$type::recognizes(&head) {
                        return $krate::$type::read_headers(input, limits, warnings);
                    }
                )*
                Err(not_a_texture(&head))
            }
        }

        fn not_a_texture(bytes: &[u8]) -> Error {
            let look_alikes = [None, $(#[cfg(feature = $feature)] $krate::$type::look_alike(bytes),)*];
            not_this_format("a texture", bytes, look_alikes.into_iter().flatten().next())
        }
    };
}

crate::with_format_crates!(texture_file);
container_methods!(TextureFile);

impl<'a> TextureFile<'a> {
    /// Tells the container by content and reads its headers. The file borrows or owns its bytes.
    pub fn parse(bytes: impl Into<Cow<'a, [u8]>>) -> Result<Self> {
        Self::parse_with_limits(bytes, Limits::default())
    }

    /// Which container it is.
    pub fn container(&self) -> Container {
        Container::detect(self.as_bytes()).expect("a parsed file starts with its container's magic")
    }

    /// Builds a new file from this one's textures, with a [`Container`]'s defaults or a [`Builder`].
    ///
    /// Texels and mips are copied where the target has the pixel format, and otherwise take the
    /// nearest format that loses nothing. To change a file and keep its metadata, use [`Self::reformat`].
    /// Here, what the target does not take is named in the new file's [`Self::warnings`].
    ///
    /// # Errors
    /// Layers, faces, slices or precision would be lost and `options` do not allow that, or the
    /// target refuses the size or format. [`Error::remedy`] tells what to change.
    pub fn convert(&self, target: impl Into<Builder>, options: &Options) -> Result<TextureFile<'static>> {
        let textures = (0..self.textures().len() as u32).map(|number| self.texture(number));
        target.into().build_all(textures.collect::<Result<Vec<_>>>()?, options)
    }
}
