//! The public methods that every container has, written once.

/// Declares a format crate's public type, as a wrapper of `File<'a, $container>`.
#[doc(hidden)]
#[macro_export]
macro_rules! container_type {
    ($(#[$docs:meta])* pub struct $name:ident($container:ty);) => {
        $(#[$docs])*
        #[derive(Clone)]
        pub struct $name<'a>(pub(crate) $crate::backend::File<'a, $container>);

        impl<'a> $name<'a> {
            /// Reads the headers of a file, and borrows or owns its bytes. Nothing is unpacked.
            pub fn parse(bytes: impl Into<::std::borrow::Cow<'a, [u8]>>) -> $crate::Result<Self> {
                Self::parse_with_limits(bytes, $crate::Limits::default())
            }

            /// Like [`Self::parse`], with other limits than the default ones.
            pub fn parse_with_limits(
                bytes: impl Into<::std::borrow::Cow<'a, [u8]>>,
                limits: $crate::Limits,
            ) -> $crate::Result<Self> {
                $crate::backend::File::parse(bytes.into(), limits).map(Self)
            }

            /// Whether `bytes` start like a file of this kind.
            pub fn recognizes(bytes: &[u8]) -> bool {
                <$container as $crate::backend::Parse>::recognizes(bytes)
            }

            /// A file that owns its bytes.
            pub fn into_owned(self) -> $name<'static> {
                $name(self.0.into_owned())
            }

            /// The whole file, with every edit.
            pub fn into_bytes(self) -> Vec<u8> {
                self.0.into_bytes()
            }

            #[doc(hidden)]
            pub fn look_alike(bytes: &[u8]) -> Option<&'static str> {
                <$container as $crate::backend::Parse>::look_alike(bytes)
            }

            #[doc(hidden)]
            pub fn file(&self) -> &$crate::backend::File<'a, dyn $crate::backend::Container> {
                &self.0
            }

            #[doc(hidden)]
            pub fn file_mut(&mut self) -> &mut $crate::backend::File<'a, dyn $crate::backend::Container> {
                &mut self.0
            }
        }

        $crate::container_methods!($name);
    };
}

/// Gives the shared methods to a type that has `file` and `file_mut`.
#[doc(hidden)]
#[macro_export]
macro_rules! container_methods {
    ($name:ident) => {
        impl $name<'_> {
            /// The whole file, with every edit.
            pub fn as_bytes(&self) -> &[u8] {
                self.file().bytes()
            }

            /// The shape, format and usage of each texture. There is at least one.
            pub fn textures(&self) -> &[$crate::TextureInfo] {
                self.file().container.textures()
            }

            /// The shape of the first texture.
            pub fn shape(&self) -> $crate::Shape {
                self.textures()[0].shape()
            }

            /// The pixel format of the first texture.
            pub fn format(&self) -> $crate::Format {
                self.textures()[0].format()
            }

            /// One picture as it is stored. A compressed payload is unpacked now.
            pub fn surface(&self, index: $crate::Index) -> $crate::Result<$crate::Surface<'_>> {
                self.file().load(&mut self.file().reader(), index)
            }

            /// Every surface of every texture. A stream that holds several is unpacked once.
            pub fn surfaces(
                &self,
            ) -> impl Iterator<Item = $crate::Result<($crate::Index, $crate::Surface<'_>)>> {
                self.surfaces_at(self.file().indices())
            }

            /// The surfaces at `indices`. In sorted order, each stream is unpacked once.
            pub fn surfaces_at(
                &self,
                indices: impl IntoIterator<Item = $crate::Index>,
            ) -> impl Iterator<Item = $crate::Result<($crate::Index, $crate::Surface<'_>)>> {
                self.file().surfaces_at(indices)
            }

            /// All surfaces of texture `number`, ready for any container's builder.
            pub fn texture(&self, number: u32) -> $crate::Result<$crate::Texture<'_>> {
                self.file().texture(number)
            }

            /// The sprites that the file marks on its first surface, if it is a sheet.
            pub fn sprites(&self) -> $crate::Result<Vec<$crate::Sprite>> {
                self.file().container.sprites(self.as_bytes())
            }

            /// The container's own metadata, for listing.
            pub fn metadata(&self) -> $crate::Fields {
                self.file().container.describe(self.as_bytes())
            }

            /// The quirks that the file has, and what building or editing it had to change.
            pub fn warnings(&self) -> &[$crate::Warning] {
                self.file().warnings()
            }

            /// What the game's own loader would refuse or misread.
            pub fn loader_warnings(&self) -> Vec<$crate::Warning> {
                self.file().container.loader_warnings()
            }

            /// Gives one surface new pixels, and tells whether any byte changed.
            ///
            /// Only the pixels or blocks that differ are encoded again, and the area under them
            /// in the smaller levels. A picture of another size needs `Options::with_resize`.
            pub fn replace<'p>(
                &mut self,
                index: $crate::Index,
                picture: impl Into<$crate::Surface<'p>>,
                options: &$crate::Options,
            ) -> $crate::Result<bool> {
                self.replace_all([(index, picture.into())], options)
            }

            /// Like [`Self::replace`], for several surfaces at once.
            pub fn replace_all<'p>(
                &mut self,
                pictures: impl IntoIterator<Item = ($crate::Index, $crate::Surface<'p>)>,
                options: &$crate::Options,
            ) -> $crate::Result<bool> {
                self.file_mut().replace(pictures.into_iter().collect(), options)
            }

            /// Changes what `options` name in every texture: the pixel format, size, mips or
            /// usage. All else is kept. Tells whether any byte changed.
            pub fn reformat(&mut self, options: &$crate::Options) -> $crate::Result<bool> {
                self.file_mut().reformat(None, options)
            }
        }

        $crate::image_decoder!($name);

        impl ::std::fmt::Debug for $name<'_> {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.debug_struct(stringify!($name)).field("textures", &self.textures()).finish_non_exhaustive()
            }
        }
    };
}

/// Makes a type with the shared methods an `ImageDecoder`.
#[cfg(feature = "image-0_25")]
#[doc(hidden)]
#[macro_export]
macro_rules! image_decoder {
    ($name:ident) => {
        /// Gives the first surface, as RGBA at the precision of its format.
        impl $crate::backend::image::ImageDecoder for $name<'_> {
            fn dimensions(&self) -> (u32, u32) {
                (self.shape().size().width(), self.shape().size().height())
            }

            fn color_type(&self) -> $crate::backend::image::ColorType {
                $crate::backend::color_type(self.format().pixel_format())
            }

            fn read_image(self, out: &mut [u8]) -> $crate::backend::image::ImageResult<()> {
                Ok($crate::backend::read_image(&self.surface($crate::Index::default())?, out)?)
            }

            fn read_image_boxed(self: Box<Self>, out: &mut [u8]) -> $crate::backend::image::ImageResult<()> {
                (*self).read_image(out)
            }
        }
    };
}

/// Without the `image-0_25` feature there is no trait to implement.
#[cfg(not(feature = "image-0_25"))]
#[doc(hidden)]
#[macro_export]
macro_rules! image_decoder {
    ($name:ident) => {};
}
