//! What `convert` and `create` share: building or editing a texture file as the options say.

use texkit::{Container, Limits, Options, Remedy, Resize, Size, Texture, TextureFile};

use crate::args::{self, ContainerArgs, EncodingArgs, ReadArgs};
use crate::destination::Target;
use crate::failure::Failure;

#[derive(clap::Args)]
pub struct MakingArgs {
    #[command(flatten)]
    pub read: ReadArgs,
    #[command(flatten)]
    pub encoding: EncodingArgs,
    /// Take the largest size at which the whole file fits in N bytes
    #[arg(long, value_name = "N", value_parser = args::count, help_heading = "Encoding")]
    pub max_bytes: Option<u64>,
    #[command(flatten)]
    pub containers: ContainerArgs,
}

impl MakingArgs {
    pub fn options(&self, limits: Limits) -> Result<Options, Failure> {
        if matches!(self.encoding.resize, Some(Resize::ToPicture | Resize::ToTexture)) {
            return Err(Failure::usage("only replace has a picture and a texture to take a size from")
                .hint("pass --resize WxH or --resize pow2"));
        }
        Ok(self.encoding.options(limits))
    }

    pub fn check(&self, target: Target) -> Result<(), Failure> {
        target.check(self.encoding.format.as_deref(), &self.containers)
    }

    pub fn build(
        &self,
        target: Target,
        textures: Vec<Texture<'_>>,
        options: &Options,
    ) -> Result<TextureFile<'static>, Failure> {
        let packs_hdr = self.read.vtf_compressed_hdr
            && target.container == Container::Vtf
            && self.encoding.format.is_none();
        let options =
            &if packs_hdr { options.clone().with_format_name("BGRA8888_HDR") } else { options.clone() };
        let builder = self.containers.builder(target);
        let made = match self.max_bytes {
            None => builder.build_all(textures, options),
            Some(max_bytes) => {
                let size = textures.first().map_or(Size::new(1, 1), |texture| texture.shape().size());
                texkit::largest_within(max_bytes, size, options, |options| {
                    builder.build_all(textures.iter().map(Texture::from), options)
                })
            }
        };
        made.map_err(|error| match (error.remedy(), target.container) {
            (Some(Remedy::ChoosePart), Container::Stex | Container::Ctex) => {
                let others = target.container.extensions().iter().filter(|&&other| other != target.extension);
                let others: Vec<_> = others.map(|extension| format!(".{extension}")).collect();
                Failure::from(error)
                    .hint(format!("write another kind ({}), or pass --allow-loss", others.join(", ")))
            }
            (Some(Remedy::ChooseVersion), Container::Stex | Container::Ctex) => {
                Failure::from(error).hint("write .stex for Godot 3, or .ctex for Godot 4")
            }
            _ => error.into(),
        })
    }

    pub fn edit(
        &self,
        file: TextureFile<'static>,
        options: &Options,
    ) -> Result<TextureFile<'static>, Failure> {
        let edited = |mut file: TextureFile<'static>, options: &Options| {
            self.containers.edit(&mut file, options, |file| file.reformat(options)).map(|_| file)
        };
        Ok(match self.max_bytes {
            None => edited(file, options)?,
            Some(max_bytes) => texkit::largest_within(max_bytes, file.shape().size(), options, |options| {
                edited(file.clone(), options)
            })?,
        })
    }

    /// Says what `--max-bytes` made of a texture of `size`.
    pub fn note_on_size(&self, size: Size, made: &TextureFile<'_>) -> Option<String> {
        let (new, bytes) = (made.shape().size(), made.as_bytes().len());
        (self.max_bytes.is_some() && new != size)
            .then(|| format!("resized from {size} to {new}, which takes {bytes} bytes as {}", made.format()))
    }
}
