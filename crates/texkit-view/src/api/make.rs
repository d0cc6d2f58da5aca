//! Making a texture from an uploaded picture.

use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::json;
use texkit::picture::{Kind, Reader};
use texkit::{
    Container, Difference, Fit, Index, Mips, Options, Quality, Resize, Size, Surface, TextureFile, stex, vtf,
};
use texkit_game::{Convert, Encoding, FileKind, Setting, Sink, Store};

use super::call::{Answer, Call};
use super::results::only_output;
use crate::app::{App, Draft};
use crate::reply::{Failure, Reply, io_error};

/// What can be written.
pub fn choices(_: &App<'_>, _: &Call) -> Answer {
    let container = |container: Container| {
        let mut formats = Vec::new();
        for format in container.formats().iter().filter(|format| format.is_writable()) {
            formats.extend((!formats.contains(&format.name())).then_some(format.name()));
        }
        json!({ "name": container.name(), "extensions": container.extensions(), "formats": formats })
    };
    Ok(Reply::json(&json!({
        "containers": Container::all().map(container).collect::<Vec<_>>(),
        "pictures": Kind::all().map(|kind| kind.extensions()[0]).collect::<Vec<_>>(),
        "vtf_flags": vtf::Flag::all().map(vtf::Flag::name).collect::<Vec<_>>(),
    })))
}

#[derive(Deserialize)]
struct Recipe {
    /// The upload's own file name. It only names the result.
    name: String,
    container: String,
    format: Option<String>,
    #[serde(default)]
    size: Sizing,
    #[serde(default)]
    fit: Fitting,
    width: Option<u32>,
    height: Option<u32>,
    #[serde(default)]
    mips: Levels,
    #[serde(default)]
    quality: Effort,
    max_bytes: Option<u64>,
    /// Names with commas between them.
    #[serde(default)]
    vtf_flags: String,
    #[serde(default)]
    allow_loss: bool,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Sizing {
    #[default]
    Own,
    PowerOfTwo,
    Given,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Levels {
    #[default]
    Usual,
    All,
    None,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Effort {
    Fastest,
    Fast,
    #[default]
    Normal,
    Best,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Fitting {
    #[default]
    Stretch,
    Pad,
    Crop,
}

impl Recipe {
    fn fit(&self) -> Fit {
        match self.fit {
            Fitting::Stretch => Fit::Stretch,
            Fitting::Pad => Fit::Pad,
            Fitting::Crop => Fit::Crop,
        }
    }

    fn encoding(&self) -> Result<Encoding, Failure> {
        let options = Options::new()
            .with_allow_loss(self.allow_loss)
            .with_fit(self.fit())
            .with_mips(match self.mips {
                Levels::Usual => Mips::Auto,
                Levels::All => Mips::All,
                Levels::None => Mips::None,
            })
            .with_quality(match self.quality {
                Effort::Fastest => Quality::Fastest,
                Effort::Fast => Quality::Fast,
                Effort::Normal => Quality::Normal,
                Effort::Best => Quality::Best,
            });
        let options = match (&self.size, self.width.zip(self.height)) {
            (Sizing::Own, _) => options,
            (Sizing::PowerOfTwo, _) => options.with_resize(Resize::PowerOfTwo),
            (Sizing::Given, Some((width, height))) => {
                options.with_resize(Resize::To(Size::new(width, height)))
            }
            (Sizing::Given, None) => return Err(Failure::bad_request("a size needs a width and a height")),
        };
        let options = self.format.iter().fold(options, |options, name| options.with_format_name(name));
        let flags =
            self.vtf_flags.split_terminator(',').map(|name| Ok(Setting::VtfFlag(name.parse()?, true)));
        let flags = flags.collect::<texkit::Result<Vec<_>>>()?;
        Ok(Encoding::from(options).with_settings(flags).with_max_bytes(self.max_bytes))
    }
}

pub fn make(app: &App<'_>, call: &Call) -> Answer {
    let recipe = call.arguments::<Recipe>()?;
    let limits = app.catalog().limits();
    let picture = Reader::new(&call.body, limits)?.read()?.0;
    // Godot keeps layers in a kind of file of their own, for which the recipe has no control.
    let for_layers = stex::Kind::from_extension(&recipe.container)
        .filter(|_| picture.shape().layers() > 1)
        .and_then(|(generation, _)| stex::Kind::Array.extension(generation));
    let kind = FileKind::from_extension(for_layers.unwrap_or(&recipe.container))?;
    let store = Store::in_memory([("picture", Arc::<[u8]>::from(&*call.body))]).with_limits(limits);
    let job = Convert::new(store, Sink::in_memory()).with_kind(kind).with_encoding(recipe.encoding()?);
    let (bytes, remarks) = only_output(job.plan()?)?;

    // The picture is scaled as it was for the texture, so that the PSNR tells only what the format loses.
    let file = TextureFile::parse_with_limits(&bytes[..], limits)?;
    let mut difference = Difference::default();
    for layer in 0..file.shape().layers() {
        let index = Index::default().with_layer(layer);
        let made = file.surface(index)?;
        let source = picture.surface(index)?;
        let source = match source.size() == made.size() {
            true => Surface::from(source),
            false => {
                source.resized(made.size(), &Options::new().with_limits(limits).with_fit(recipe.fit()))?
            }
        };
        difference = difference.and(Difference::between(&source, &made)?);
    }

    let number = getrandom::u32().map_err(|cause| io_error("number the texture", cause))?;
    let stem = Path::new(&recipe.name).file_stem().unwrap_or("texture".as_ref()).to_string_lossy();
    let name = format!("{stem}.{}", kind.extension());
    app.desk.made.add(number, Draft { name, bytes: bytes.as_slice().into(), remarks });
    Ok(Reply::json(&json!({ "made": number, "psnr": difference.psnr() })))
}
