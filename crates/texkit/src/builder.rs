//! One builder over all containers.

use tex_core::{Error, Options, Remedy, Result, Texture, Warning, WarningKind};

use crate::{Container, TextureFile};

macro_rules! builder {
    ($($feature:literal, $krate:ident, $type:ident $containers:tt)*) => {
        /// Any container's builder. A [`Container`] converts to one with its defaults.
        ///
        /// ```
        /// use texkit::{Builder, Container, Options, Size, Surface};
        ///
        /// let rgba = vec![255; 16 * 16 * 4];
        /// for container in Container::all() {
        ///     let picture = Surface::from_rgba8(Size::new(16, 16), &rgba)?;
        ///     assert_eq!(Builder::from(container).build(picture, &Options::new())?.container(), container);
        /// }
        /// # Ok::<(), texkit::Error>(())
        /// ```
        #[derive(Clone, Debug)]
        #[non_exhaustive]
        pub enum Builder {
            $(
                #[doc = concat!("The builder of `", stringify!($krate), "`.")]
                #[cfg(feature = $feature)]
                $type($krate::Builder),
            )*
        }

        $(
            #[cfg(feature = $feature)]
            impl From<$krate::Builder> for Builder {
                fn from(builder: $krate::Builder) -> Self {
                    Self::$type(builder)
                }
            }
        )*

        impl From<Container> for Builder {
            fn from(container: Container) -> Self {
                match container {
                    $(#[cfg(feature = $feature)] Container::$type => $krate::Builder::new().into(),)*
                    #[cfg(feature = "stex")]
                    Container::Ctex => tex_stex::Builder::new().with_generation(tex_stex::Generation::Godot4).into(),
                }
            }
        }

        impl Builder {
            /// Encodes a picture, or copies the texels of a texture.
            pub fn build<'a>(
                &self,
                texture: impl TryInto<Texture<'a>, Error: Into<Error>>,
                options: &Options,
            ) -> Result<TextureFile<'static>> {
                match *self {
                    $(#[cfg(feature = $feature)] Self::$type(ref builder) => builder.build(texture, options).map(TextureFile::from),)*
                }
            }
        }
    };
}

crate::with_format_crates!(builder);

impl Builder {
    /// Builds a file of several textures, which only GXT holds. Elsewhere all but the first are a loss.
    pub fn build_all<'a>(
        &self,
        textures: impl IntoIterator<Item = Texture<'a>>,
        options: &Options,
    ) -> Result<TextureFile<'static>> {
        match self {
            #[cfg(feature = "gxt")]
            Self::Gxt(builder) => builder.build_all(textures, options).map(TextureFile::from),
            #[allow(unreachable_patterns, reason = "GXT may be the only container that is enabled")]
            _ => {
                let mut textures = textures.into_iter();
                let first =
                    textures.next().ok_or_else(|| Error::request("a file needs at least one texture"))?;
                match textures.count() {
                    0 => self.build(first, options),
                    lost if options.allows_loss() => {
                        let mut file = self.build(first, options)?;
                        let message = format!("{lost} of {} textures are left out", lost + 1);
                        file.file_mut().note(vec![Warning::of_kind(WarningKind::SurfacesLost, message)]);
                        Ok(file)
                    }
                    lost => {
                        let message = format!(
                            "{lost} of {} textures would be lost, because only GXT holds several",
                            lost + 1
                        );
                        Err(Error::request(message).with_remedy(Remedy::ChoosePart))
                    }
                }
            }
        }
    }
}
