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
            ///
            /// # Errors
            /// The bytes are another kind of file, are cut short or contradict themselves, or the
            /// file is over the limits. `Error::kind` tells which.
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
            pub const SIGNATURES: &'static [$crate::backend::Signature] =
                <$container as $crate::backend::Parse>::SIGNATURES;

            #[doc(hidden)]
            pub fn file_mut(&mut self) -> &mut $crate::backend::File<'a, dyn $crate::backend::Container> {
                &mut self.0
            }
        }

        #[doc(hidden)]
        impl $crate::backend::Sealed for $name<'_> {
            fn file(&self) -> &$crate::backend::File<'_, dyn $crate::backend::Load> {
                &self.0
            }

            fn read_headers(
                input: $crate::backend::Input<'_>,
                limits: $crate::Limits,
                warnings: &mut Vec<$crate::Warning>,
            ) -> $crate::Result<Box<dyn $crate::backend::Load>> {
                Ok(Box::new($crate::backend::read_headers::<$container>(input, limits, warnings)?))
            }
        }

        $crate::container_methods!($name);
    };
}

/// The methods that read. They are both inherent, so that they need no import, and part of `ContainerFile`.
#[doc(hidden)]
#[macro_export]
macro_rules! reading_methods {
    ($visibility:vis fn) => {
        /// The whole file, with every edit.
        $visibility fn as_bytes(&self) -> &[u8] {
            $crate::backend::Sealed::file(self).bytes()
        }

        /// The shape, format and usage of each texture. There is at least one.
        $visibility fn textures(&self) -> &[$crate::TextureInfo] {
            $crate::backend::Sealed::file(self).container.textures()
        }

        /// The shape of the first texture.
        $visibility fn shape(&self) -> $crate::Shape {
            self.textures()[0].shape()
        }

        /// The pixel format of the first texture.
        $visibility fn format(&self) -> $crate::Format {
            self.textures()[0].format()
        }

        /// One picture as it is stored. A compressed payload is unpacked now.
        ///
        /// Where one stream holds several surfaces, the file keeps it for the next call. It keeps
        /// at most three times its largest stream, or 32 MiB if that is more.
        ///
        /// # Errors
        /// The file has no such surface, its format is not supported, or its payload is damaged
        /// or over the limits.
        $visibility fn surface(&self, index: $crate::Index) -> $crate::Result<$crate::Surface<'_>> {
            let file = $crate::backend::Sealed::file(self);
            file.load(&mut file.reader(), index)
        }

        /// Every surface of every texture.
        $visibility fn surfaces(
            &self,
        ) -> impl Iterator<Item = $crate::Result<($crate::Index, $crate::Surface<'_>)>> {
            self.surfaces_at($crate::backend::Sealed::file(self).indices())
        }

        /// The surfaces at `indices`.
        $visibility fn surfaces_at(
            &self,
            indices: impl IntoIterator<Item = $crate::Index>,
        ) -> impl Iterator<Item = $crate::Result<($crate::Index, $crate::Surface<'_>)>> {
            $crate::backend::Sealed::file(self).surfaces_at(indices)
        }

        /// All surfaces of texture `number`, ready for any container's builder.
        ///
        /// # Errors
        /// As for [`Self::surface`], or the unpacked surfaces together are over the limits.
        $visibility fn texture(&self, number: u32) -> $crate::Result<$crate::Texture<'_>> {
            $crate::backend::Sealed::file(self).texture(number)
        }

        /// The sprites that the file marks on its first surface, if it is a sheet.
        $visibility fn sprites(&self) -> $crate::Result<Vec<$crate::Sprite>> {
            $crate::backend::Sealed::file(self).container.sprites(self.as_bytes().into())
        }

        /// The container's own metadata, for listing.
        $visibility fn metadata(&self) -> $crate::Fields {
            $crate::backend::Sealed::file(self).metadata()
        }

        /// The quirks that the file has, and what building or editing it had to change.
        $visibility fn warnings(&self) -> &[$crate::Warning] {
            $crate::backend::Sealed::file(self).warnings()
        }

        /// What the game's own loader would refuse or misread.
        $visibility fn loader_warnings(&self) -> Vec<$crate::Warning> {
            $crate::backend::Sealed::file(self).container.loader_warnings()
        }

        /// Reads only the headers of a file, and keeps `reader` to fetch a surface when it is asked for.
        ///
        /// The file is all that `reader` holds, from position 0 to its end.
        ///
        /// # Errors
        /// Those of parsing the whole file, or `ErrorKind::Io`.
        $visibility fn open<R: ::std::io::Read + ::std::io::Seek>(
            reader: R,
        ) -> $crate::Result<$crate::TextureReader<R>> {
            Self::open_with_limits(reader, $crate::Limits::default())
        }

        /// Like [`Self::open`], with other limits than the default ones.
        $visibility fn open_with_limits<R: ::std::io::Read + ::std::io::Seek>(
            reader: R,
            limits: $crate::Limits,
        ) -> $crate::Result<$crate::TextureReader<R>> {
            $crate::TextureReader::new::<Self>(reader, limits)
        }
    };
}

/// Gives the shared methods to a type that is `Sealed` and has `parse_with_limits`, `into_bytes` and `file_mut`.
#[doc(hidden)]
#[macro_export]
macro_rules! container_methods {
    ($name:ident) => {
        impl $name<'_> {
            $crate::reading_methods!(pub fn);

            /// Gives one surface new pixels, and tells whether any byte changed.
            ///
            /// Only the pixels or blocks that differ are encoded again, and the area under them
            /// in the smaller levels. A picture of another size needs `Options::with_resize`.
            ///
            /// # Errors
            /// The file has no such surface, the sizes differ, or the container refuses what `options`
            /// ask for. The file then stays as it was.
            pub fn replace<'p>(
                &mut self,
                index: $crate::Index,
                picture: impl TryInto<$crate::Surface<'p>, Error: Into<$crate::Error>>,
                options: &$crate::Options,
            ) -> $crate::Result<bool> {
                self.replace_all([(index, picture.try_into().map_err(Into::into)?)], options)
            }

            /// Like [`Self::replace`], for several surfaces at once. The file is written, and
            /// each compressed stream packed, only once.
            pub fn replace_all<'p>(
                &mut self,
                pictures: impl IntoIterator<Item = ($crate::Index, $crate::Surface<'p>)>,
                options: &$crate::Options,
            ) -> $crate::Result<bool> {
                let pictures = pictures.into_iter().collect();
                self.file_mut().replace_and_warn(pictures, options)
            }

            /// `picture` as [`Self::replace`] takes it. Where a texture is its picture with the edges repeated up to
            /// whole blocks, as in Godot 4, a picture of the size that is shown gets the same padding.
            pub fn padded_picture<'p>(
                &self,
                index: $crate::Index,
                picture: $crate::Surface<'p>,
            ) -> $crate::Result<$crate::Surface<'p>> {
                $crate::backend::Sealed::file(self).padded_picture(index, picture)
            }

            /// Changes what `options` name in every texture: the pixel format, size, mips or
            /// usage. All else is kept. Tells whether any byte changed.
            pub fn reformat(&mut self, options: &$crate::Options) -> $crate::Result<bool> {
                self.file_mut().reformat_and_warn(options)
            }
        }

        impl $crate::ContainerFile for $name<'_> {
            fn from_bytes(bytes: Vec<u8>, limits: $crate::Limits) -> $crate::Result<Self> {
                Self::parse_with_limits(bytes, limits)
            }

            fn into_bytes(self) -> Vec<u8> {
                Self::into_bytes(self)
            }

            fn replace_all<'p>(
                &mut self,
                pictures: impl IntoIterator<Item = ($crate::Index, $crate::Surface<'p>)>,
                options: &$crate::Options,
            ) -> $crate::Result<bool> {
                Self::replace_all(self, pictures, options)
            }

            fn reformat(&mut self, options: &$crate::Options) -> $crate::Result<bool> {
                Self::reformat(self, options)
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
