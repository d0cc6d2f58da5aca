//! How textures are built and edited.

use std::path::PathBuf;

use texkit::picture::Kind;
use texkit::{Alpha, ChannelMap, Container, Options, Resize, Size, Texture, TextureFile, vtf};

use crate::adjust::Adjuster;
use crate::load::Loader;
use crate::store::Asset;
use crate::{
    Choice, Error, FileKind, Note, Remedy, Report, Result, Setting, Warning, WarningKind, material, setters,
};

/// How textures are built and edited: the options that all containers share, and the settings of one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Encoding {
    pub(crate) options: Options,
    /// In the order in which an edit applies them.
    settings: Vec<Setting>,
    pub(crate) max_bytes: Option<u64>,
    packs_hdr: bool,
    pub(crate) channels: Option<ChannelMap>,
    alpha_from: Option<PathBuf>,
    pub(crate) shader: Option<String>,
}

impl From<Options> for Encoding {
    /// A job takes its limits from its store, and not from the options.
    fn from(options: Options) -> Self {
        Self { options, ..Self::default() }
    }
}

impl Encoding {
    /// Adds settings. Of two that contradict each other, the later wins.
    #[must_use]
    pub fn with_settings(mut self, settings: impl IntoIterator<Item = Setting>) -> Self {
        self.settings.extend(settings);
        self.settings.sort_by_key(Setting::turn);
        self
    }

    setters! {
        /// Takes the largest size at which the whole file fits in this many bytes. Replacing pixels refuses it.
        with_max_bytes, max_bytes: impl Into<Option<u64>>;
        /// Rearranges the channels of every input.
        with_channels, channels: impl Into<Option<ChannelMap>>;
        /// Gives every input the brightness of this picture as its alpha.
        with_alpha_from, alpha_from: impl Into<Option<PathBuf>>;
        /// Writes a material with this shader beside each VTF. Replacing pixels refuses it.
        with_material, shader: impl Into<Option<String>>;
    }

    /// The picture for alpha, which is an input like any other.
    pub(crate) fn alpha_picture(&self) -> Option<Asset> {
        self.alpha_from.as_deref().map(Asset::named)
    }

    pub(crate) fn adjuster(&self, loader: Loader) -> Result<Adjuster> {
        if self.alpha_from.is_some() && (self.options.alpha() == Alpha::Drop || self.options.keeps_alpha()) {
            let fate = if self.options.keeps_alpha() { "kept" } else { "dropped" };
            return Err(Error::request(format!("alpha cannot both be {fate} and be taken from a picture")));
        }
        let read = |asset: Asset| {
            loader
                .any(&asset)
                .and_then(|input| Ok(input.into_first_chain()?.swap_remove(0)))
                .map_err(|error| error.about(&asset.path))
        };
        Ok(Adjuster {
            channels: self.channels,
            alpha: self.alpha_picture().map(read).transpose()?,
            options: self.options.clone(),
        })
    }

    /// Writes as `loader` reads: within its limits, and with its kind of HDR.
    pub(crate) fn matching(self, loader: Loader) -> Self {
        Self {
            options: self.options.with_limits(loader.limits),
            packs_hdr: loader.reads_compressed_hdr,
            ..self
        }
    }

    /// Refuses what only replacing pixels can do.
    pub(crate) fn check_for_building(&self) -> Result<()> {
        match self.options.resize() {
            Some(Resize::ToPicture | Resize::ToTexture) => {
                Err(Error::request("only replace has a picture and a texture to take a size from")
                    .with_remedy(Remedy::Texture(texkit::Remedy::Resize)))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn check_for_replacing(&self) -> Result<()> {
        if self.shader.is_some() {
            return Err(misplaced(Choice::Material, "whole textures, and not to painting"));
        }
        self.max_bytes
            .map_or(Ok(()), |_| Err(misplaced(Choice::MaxBytes, "whole textures, and not to painting")))
    }

    /// Refuses what makes no sense for a file of this kind.
    pub(crate) fn check(&self, kind: FileKind) -> Result<()> {
        let own = kind.container().map(|own| if own == Container::Ctex { Container::Stex } else { own });
        if let Some(owner) = self.settings.iter().map(Setting::container).find(|&owner| Some(owner) != own) {
            let output = kind.container().map_or("a picture".into(), |container| container.to_string());
            let message = format!("some of the settings apply to {owner}, and the output is {output}");
            return Err(Error::request(message).with_remedy(Remedy::Omit(Choice::Settings(owner))));
        }
        match &self.shader {
            Some(_) if own != Some(Container::Vtf) => return Err(misplaced(Choice::Material, "a VTF")),
            Some(shader) => material::check_shader(shader)?,
            None => {}
        }
        let given =
            [(Choice::Format, self.options.has_format()), (Choice::MaxBytes, self.max_bytes.is_some())];
        match (kind, self.options.format_name()) {
            (FileKind::Picture(kind), _) => {
                given.iter().find(|(_, is_given)| *is_given).map_or(Ok(()), |given| {
                    Err(misplaced(given.0, &format!("textures, and the output is a {kind} picture")))
                })
            }
            (FileKind::Texture { container, .. }, Some(name)) => match container.format_named(name) {
                Ok(_) => Ok(()),
                Err(error) => Err(Error::from(error).with_remedy(Remedy::ChooseFormatOf(container))),
            },
            _ => Ok(()),
        }
    }

    /// A warning for each choice that only a texture has use for.
    pub(crate) fn ignored_by_picture(&self, kind: Kind) -> impl Iterator<Item = Warning> {
        let (options, usual, usage) = (&self.options, Options::new(), self.options.usage());
        let keeps_size = options.resize().is_none() && options.max_size().is_none();
        let ignored = [
            (Choice::Mips, options.mips() != usual.mips()),
            (Choice::Quality, options.quality() != usual.quality()),
            (Choice::Dither, options.dithers()),
            (Choice::AlphaCoverage, options.alpha_coverage().is_some()),
            (Choice::Wrap, usage.wrap().is_some()),
            (Choice::Filter, usage.filter().is_some()),
            (Choice::MipFilter, keeps_size && options.mip_filter().is_some()),
            (Choice::Alpha, keeps_size && options.alpha() == Alpha::Mask),
            (Choice::Content, keeps_size && usage.color_space().is_some() && !options.view().rebuilds_z()),
        ];
        let ignored = ignored.into_iter().filter(|(_, is_ignored)| *is_ignored);
        ignored.map(move |(choice, _)| Warning::no_effect(choice, format_args!("a {kind} picture")))
    }

    /// Builds a new file.
    pub(crate) fn build(
        &self,
        kind: FileKind,
        textures: Vec<Texture<'_>>,
        report: &mut Report,
    ) -> Result<TextureFile<'static>> {
        let packs_hdr =
            self.packs_hdr && kind.container() == Some(Container::Vtf) && !self.options.has_format();
        let options = self.options.clone();
        let options = &if packs_hdr { options.with_format_name("BGRA8888_HDR") } else { options };
        let builder =
            self.settings.iter().fold(kind.builder()?, |builder, setting| setting.configure(builder));
        let size = textures.first().map_or(Size::new(1, 1), |texture| texture.shape().size());
        let built = match self.max_bytes {
            None => builder.build_all(textures, options),
            Some(max_bytes) => fitted(max_bytes, size, options, report, |options| {
                builder.build_all(textures.iter().map(Texture::from), options)
            }),
        };
        let built = built.map_err(|error| with_godot_advice(error.into(), kind))?;
        report.warn(self.settings.iter().any(Setting::is_for_edits).then(|| {
            let message = "a new file has nothing to refresh, and no resource to remove";
            Warning::of_texture(texkit::WarningKind::OptionIgnored, message)
        }));
        self.report_on(size, &built, report);
        Ok(built)
    }

    /// Changes what is named, and keeps all else.
    pub(crate) fn reformat(
        &self,
        file: TextureFile<'static>,
        report: &mut Report,
    ) -> Result<TextureFile<'static>> {
        let (size, objections) = (file.shape().size(), file.loader_warnings());
        let edited = |mut file: TextureFile<'static>, options: &Options| {
            file.reformat(options).and_then(|_| self.apply_settings(&mut file, options)).map(|_| file)
        };
        let edited = match self.max_bytes {
            None => edited(file, &self.options)?,
            Some(max_bytes) => {
                fitted(max_bytes, size, &self.options, report, |options| edited(file.clone(), options))?
            }
        };
        report.warn_of_new_objections(&objections, &edited);
        self.report_on(size, &edited, report);
        Ok(edited)
    }

    /// Tells whether any byte changed.
    pub(crate) fn apply_settings(
        &self,
        file: &mut TextureFile<'_>,
        options: &Options,
    ) -> texkit::Result<bool> {
        let has = |is_it: fn(&Setting) -> bool| self.settings.iter().any(is_it);
        let needs_version = has(|setting| matches!(setting, Setting::VtfCompression(Some(_))))
            && !has(|setting| matches!(setting, Setting::VtfVersion(_)));
        let implied = needs_version.then_some(Setting::VtfVersion(vtf::Version::V7_6));
        let settings = self.clone().with_settings(implied).settings;
        settings.iter().try_fold(false, |changed, setting| Ok(changed | setting.apply(file, options)?))
    }

    fn report_on(&self, from: Size, file: &TextureFile<'_>, report: &mut Report) {
        let (to, bytes, format) = (file.shape().size(), file.as_bytes().len(), file.format());
        report.notes.extend(self.max_bytes.filter(|_| to != from).map(|_| Note::Fitted {
            from,
            to,
            bytes,
            format,
        }));
        report.warn(file.warnings());
    }
}

/// The largest file in the picture's proportions that fits, with a warning if others would give half as many pixels again.
fn fitted(
    max_bytes: u64,
    size: Size,
    options: &Options,
    report: &mut Report,
    make: impl Fn(&Options) -> texkit::Result<TextureFile<'static>>,
) -> texkit::Result<TextureFile<'static>> {
    let file = texkit::largest_within(max_bytes, size, options, &make)?;
    let (own, wanted) = (file.shape().size(), options.size_for(size));
    let longer = |own: u32, wanted: u32| (own < wanted).then(|| (own + 1).next_power_of_two());
    let wider = longer(own.width(), wanted.width()).map(|width| Size::new(width, own.height()));
    let taller = longer(own.height(), wanted.height()).map(|height| Size::new(own.width(), height));
    let options = options.clone().without_new_size().with_format_name(file.format().to_string());
    let fits = |&size: &Size| {
        make(&options.clone().with_resize(Resize::To(size)))
            .is_ok_and(|other| other.as_bytes().len() as u64 <= max_bytes)
    };
    report.warn(
        wider.into_iter().chain(taller).filter(|size| size.area() >= own.area() * 3 / 2).find(fits).map(
            |better| {
                let message =
                    format!("{better} fits too, and has many more pixels than {own}, in other proportions");
                Warning::new(WarningKind::BytesUnused, message).with_remedy(Remedy::ResizeTo(better))
            },
        ),
    );
    Ok(file)
}

/// The error for a choice that applies only to something else.
pub(crate) fn misplaced(choice: Choice, applies_to: &str) -> Error {
    Error::request(format!("{} applies only to {applies_to}", choice.noun()))
        .with_remedy(Remedy::Omit(choice))
}

/// Godot's kinds of file and its versions are chosen by the extension.
fn with_godot_advice(error: Error, kind: FileKind) -> Error {
    let Some(container @ (Container::Stex | Container::Ctex)) = kind.container() else { return error };
    match error.remedy() {
        Some(Remedy::Texture(texkit::Remedy::ChoosePart)) => {
            let others = container.extensions().iter().filter(|&&other| other != kind.extension());
            let others: Vec<_> = others.map(|extension| format!(".{extension}")).collect();
            error
                .with_advice(format!("the other kinds are {}", others.join(", ")))
                .with_remedy(Remedy::Texture(texkit::Remedy::AllowLoss))
        }
        Some(Remedy::Texture(texkit::Remedy::ChooseVersion)) => {
            error.with_advice("write .stex for Godot 3, or .ctex for Godot 4").with_remedy(None)
        }
        _ => error,
    }
}
