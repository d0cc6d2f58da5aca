//! How textures are built and edited.

use std::collections::HashSet;
use std::sync::Arc;

use tex_core::{
    ChannelMap, Index, Options, PixelFormat, Resize, Result, Size, Surface, Texture, Transparency, Usage,
    View, Warning, WarningKind,
};

use super::evidence::signed_bytes;
use super::file_kind::FileKind;
use super::map_name::Green;
use super::pixels::{centered, transparency};
use super::remarks::{Note, Remarks};
use super::role::{Holds, Role, Storage};
use super::setting::Setting;
use crate::{Container, TextureFile, vtf};

/// How textures are built and edited: the options that all containers share, and the settings of one.
#[derive(Clone, Debug, Default)]
pub struct Encoding {
    options: Options,
    /// In the order in which an edit applies them.
    settings: Vec<Setting>,
    max_bytes: Option<u64>,
    writes_compressed_hdr: bool,
    channels: Option<ChannelMap>,
    alpha: Option<Arc<Surface<'static>>>,
    /// The role whose marks a new texture gets.
    role: Option<Role>,
}

impl From<Options> for Encoding {
    fn from(options: Options) -> Self {
        Self { options, ..Self::default() }
    }
}

impl Encoding {
    /// Changes the options that all containers share.
    #[must_use]
    pub fn with_options(self, change: impl FnOnce(Options) -> Options) -> Self {
        Self { options: change(self.options), ..self }
    }

    /// Adds settings. Of two that contradict each other, the later wins.
    #[must_use]
    pub fn with_settings(mut self, settings: impl IntoIterator<Item = Setting>) -> Self {
        self.settings.extend(settings);
        self.settings.sort_by_key(Setting::turn);
        self
    }

    /// Takes the largest size at which the whole file fits in this many bytes. Paint does not heed it.
    #[must_use]
    pub fn with_max_bytes(self, max_bytes: impl Into<Option<u64>>) -> Self {
        Self { max_bytes: max_bytes.into(), ..self }
    }

    /// Writes a new VTF as Valve's compressed HDR, unless a format is chosen.
    #[must_use]
    pub fn with_compressed_hdr(self, writes_compressed_hdr: bool) -> Self {
        Self { writes_compressed_hdr, ..self }
    }

    /// Rearranges the channels of every input. What they do to alpha also holds for [`Self::with_alpha`].
    #[must_use]
    pub fn with_channels(self, channels: impl Into<Option<ChannelMap>>) -> Self {
        Self { channels: channels.into(), ..self }
    }

    /// Gives every input the brightness of this picture as its alpha.
    #[must_use]
    pub fn with_alpha(self, picture: Surface<'static>) -> Self {
        Self { alpha: Some(picture.into()), ..self }
    }

    /// Has filters and encoders heed `role`, in an edit of the texture that has it. No mark of the file changes.
    #[must_use]
    pub fn for_edit(self, role: Option<&Role>) -> Self {
        let Some(role) = role else { return self };
        self.with_options(|options| options.with_assumptions(role.assumptions()))
    }

    /// Makes a new file of this `kind` right for the `role` of its input: its marks, its levels and its values.
    #[must_use]
    pub fn for_new_file(self, role: Option<&Role>, kind: FileKind, remarks: &mut Remarks) -> Self {
        let Some(role) = role else { return self };
        let is_normal = role.content() == Holds::Normal;
        let view = self.options.view();
        let view = view
            .with_z_rebuilt(view.rebuilds_z() || is_normal)
            .with_signed_shifted(view.shifts_signed() || is_normal && !role.stated.clamps_signed)
            .with_integer_hdr(view.has_integer_hdr() || role.storage == Storage::IntegerHdr);
        let wanted_green = match kind.container() {
            Some(Container::Vtf) => Some(Green::DirectX),
            Some(Container::Stex | Container::Ctex) => Some(Green::OpenGl),
            _ => None,
        };
        let flipped = wanted_green.filter(|&wanted| {
            is_normal && self.channels.is_none() && role.green.is_some_and(|own| own != wanted)
        });
        remarks.notes.extend(flipped.map(Note::GreenFlipped));
        let channels = self.channels.or(flipped.map(|_| ChannelMap::GREEN_INVERTED));
        Self { role: Some(role.clone()), channels, ..self }
            .for_edit(Some(role))
            .with_options(|options| options.with_view(view))
    }

    /// The options that all containers share.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The settings of single containers.
    pub fn settings(&self) -> &[Setting] {
        &self.settings
    }

    /// What [`Self::with_max_bytes`] has set.
    pub fn max_bytes(&self) -> Option<u64> {
        self.max_bytes
    }

    /// What [`Self::with_channels`] has set.
    pub fn channels(&self) -> Option<ChannelMap> {
        self.channels
    }

    /// What [`Self::with_alpha`] has set.
    pub fn alpha(&self) -> Option<&Surface<'static>> {
        self.alpha.as_deref()
    }

    /// Each choice that decides what paint does to a texture, as `name=value`, unless it has its default.
    /// So a new option leaves the text of all earlier choices as it was. The picture for alpha is not in it.
    pub fn choices(&self) -> Vec<String> {
        let list = |encoding: &Self| {
            let options = &encoding.options;
            let usage = options.usage();
            let view = options.view();
            [
                ("format", format!("{:?}", options.format_name().map(str::to_lowercase))),
                ("has_format", options.has_format().to_string()),
                ("quality", format!("{:?}", options.quality())),
                ("rdo", format!("{:?}", options.rdo())),
                ("dither", options.dithers().to_string()),
                ("mips", format!("{:?}", options.mips())),
                ("mip_filter", format!("{:?}", options.mip_filter())),
                ("alpha_coverage", format!("{:?}", options.alpha_coverage())),
                ("alpha", format!("{:?}", options.alpha())),
                ("keep_alpha", options.keeps_alpha().to_string()),
                ("resize", format!("{:?}", options.resize())),
                ("max_size", format!("{:?}", options.max_size())),
                ("fit", format!("{:?}", options.fit())),
                ("keep_palette", options.keeps_palette().to_string()),
                ("color_space", format!("{:?}", usage.color_space())),
                ("content", format!("{:?}", usage.content())),
                ("wrap", format!("{:?}", usage.wrap())),
                ("filter", format!("{:?}", usage.filter())),
                ("exposure", format!("{:?}", view.exposure())),
                ("signed_shifted", view.shifts_signed().to_string()),
                ("z_rebuilt", view.rebuilds_z().to_string()),
                ("straightened", view.straightens_color().to_string()),
                ("integer_hdr", view.has_integer_hdr().to_string()),
                ("compressed_hdr", encoding.writes_compressed_hdr.to_string()),
                ("channels", encoding.channels.map(|channels| channels.to_string()).unwrap_or_default()),
                ("settings", format!("{:?}", encoding.settings)),
            ]
        };
        let pairs = list(self).into_iter().zip(list(&Self::default()));
        pairs
            .filter(|(own, usual)| own != usual)
            .map(|((name, value), _)| format!("{name}={value}"))
            .collect()
    }

    /// The options as they hold for the texture of `index` in `file`.
    pub(super) fn options_for(&self, file: &TextureFile<'_>, index: Index) -> Options {
        let own = file.textures().get(index.texture() as usize).map_or(Usage::default(), |info| info.usage());
        self.options.clone().with_usage(self.options.usage().or(own))
    }

    /// The format that the texture of `index` in `file` is to get.
    pub(super) fn format_for(&self, file: &TextureFile<'_>, index: Index) -> PixelFormat {
        let named = self.options.format_name().and_then(|name| file.container().format_named(name).ok());
        named.unwrap_or(file.textures()[index.texture() as usize].format()).pixel_format()
    }

    /// `surface` with the alpha of the picture that was given for that, if any.
    pub(super) fn with_its_alpha<'a>(&self, surface: Surface<'a>, options: &Options) -> Result<Surface<'a>> {
        let Some(alpha) = &self.alpha else { return Ok(surface) };
        let joined = surface.with_alpha_from(alpha, options)?;
        let inverts = self.channels.is_some_and(ChannelMap::inverts_alpha);
        if inverts { ChannelMap::ALPHA_INVERTED.apply(&joined) } else { Ok(joined) }
    }

    /// `texture` with its channels rearranged, and then with the alpha that was given.
    /// The picture for alpha has no levels, so with it those of `texture` are left to be made afresh.
    pub fn adjusted<'a>(&self, texture: Texture<'a>) -> Result<Texture<'a>> {
        if self.channels.is_none() && self.alpha.is_none() {
            return Ok(texture);
        }
        let usage = texture.usage();
        let shape = if self.alpha.is_some() { texture.shape().with_mips(1) } else { texture.shape() };
        let mut surfaces = Vec::new();
        for mut surface in texture.into_surfaces().into_iter().take(shape.surface_count() as usize) {
            if let Some(channels) = self.channels {
                surface = channels.apply(&surface)?;
            }
            surfaces.push(self.with_its_alpha(surface, &self.options)?);
        }
        Ok(Texture::new(shape, surfaces)?.with_usage(usage))
    }

    /// The values that a `picture` stands for, in the formats whose own pictures do not show stored values.
    pub(super) fn stored_values<'a>(&self, picture: Texture<'a>) -> Result<Texture<'a>> {
        let Some(name) =
            self.options.format_name().filter(|_| self.role.is_some() && self.channels.is_none())
        else {
            return Ok(picture);
        };
        let name = name.to_uppercase();
        let is_alpha_alone = name == "A8" && transparency(picture.surfaces())? == Transparency::Opaque;
        let shape = picture.shape();
        let usage = picture.usage();
        let stored = |surface| {
            if is_alpha_alone {
                ChannelMap::GREY_AS_ALPHA.apply(&surface)
            } else {
                centered(surface, signed_bytes(&name))
            }
        };
        Ok(Texture::new(shape, picture.into_surfaces().into_iter().map(stored).collect::<Result<Vec<_>>>()?)?
            .with_usage(usage))
    }

    /// Builds a new file of this kind.
    pub fn build<'t>(
        &self,
        kind: FileKind,
        textures: Vec<Texture<'t>>,
        remarks: &mut Remarks,
    ) -> Result<TextureFile<'static>> {
        let mut options = self.options.clone();
        if self.writes_compressed_hdr && kind.container() == Some(Container::Vtf) && !options.has_format() {
            options = options.with_format_name(vtf::COMPRESSED_HDR.name());
        }
        let builder =
            self.settings.iter().fold(kind.builder()?, |builder, setting| setting.configure(builder));
        let size = textures.first().map_or(Size::new(1, 1), |texture| texture.shape().size());
        let marked = |texture: Texture<'t>| {
            let usage = self.role.as_ref().map_or(texture.usage(), |role| role.marked(texture.usage()));
            texture.with_usage(usage)
        };
        let textures: Vec<_> = textures.into_iter().map(marked).collect();
        let built = match self.max_bytes {
            None => builder.build_all(textures, &options)?,
            Some(max_bytes) => fitted(max_bytes, size, &options, remarks, |options| {
                builder.build_all(textures.iter().map(Texture::from), options)
            })?,
        };
        if self.settings.iter().any(Setting::is_for_edits) {
            remarks.warn(
                WarningKind::OptionIgnored,
                "a new file has nothing to refresh, and no resource to remove",
            );
        }
        remarks.warnings.extend_from_slice(built.warnings());
        Ok(built)
    }

    /// Changes what is named in `file`, and keeps all else.
    pub fn reformat(
        &self,
        mut file: TextureFile<'static>,
        remarks: &mut Remarks,
    ) -> Result<TextureFile<'static>> {
        self.adjust_in_place(&mut file, remarks)?;
        let size = file.shape().size();
        let objections = file.loader_warnings();
        let edit = |mut file: TextureFile<'static>, options: &Options| {
            file.reformat(options)?;
            self.apply_settings(&mut file, options)?;
            Ok(file)
        };
        let edited = match self.max_bytes {
            None => edit(file, &self.options)?,
            Some(max_bytes) => {
                fitted(max_bytes, size, &self.options, remarks, |options| edit(file.clone(), options))?
            }
        };
        remarks.warnings.extend(new_objections(&objections, &edited));
        remarks.warnings.extend_from_slice(edited.warnings());
        Ok(edited)
    }

    /// Paints the adjusted surfaces over `file`.
    fn adjust_in_place(&self, file: &mut TextureFile<'_>, remarks: &mut Remarks) -> Result<()> {
        if self.channels.is_none() && self.alpha.is_none() {
            return Ok(());
        }
        let mut surfaces = Vec::new();
        for number in 0..file.textures().len() as u32 {
            let texture = self.adjusted(file.texture(number)?)?.into_owned();
            let indices = texture.shape().indices().map(|index| index.with_texture(number));
            surfaces.extend(indices.zip(texture.into_surfaces()));
        }
        file.replace_all(surfaces, &self.options.clone().without_new_size().with_view(View::new()))?;
        remarks.warnings.extend_from_slice(file.warnings());
        Ok(())
    }

    /// Tells whether any byte changed.
    pub(super) fn apply_settings(&self, file: &mut TextureFile<'_>, options: &Options) -> Result<bool> {
        let compresses =
            self.settings.iter().any(|setting| matches!(setting, Setting::VtfCompression(Some(_))));
        let names_version = self.settings.iter().any(|setting| matches!(setting, Setting::VtfVersion(_)));
        let implied = (compresses && !names_version).then_some(Setting::VtfVersion(vtf::Version::V7_6));
        let mut is_changed = false;
        for setting in self.clone().with_settings(implied).settings {
            is_changed |= setting.apply(file, options)?;
        }
        Ok(is_changed)
    }
}

/// What the game's loader objects to in an edited `file`, and did not `before`.
pub(super) fn new_objections(before: &[Warning], file: &TextureFile<'_>) -> Vec<Warning> {
    let before: HashSet<_> = before.iter().map(ToString::to_string).collect();
    file.loader_warnings().into_iter().filter(|warning| !before.contains(&warning.to_string())).collect()
}

/// The largest file that fits in `max_bytes`, in the proportions of `size`.
fn fitted(
    max_bytes: u64,
    size: Size,
    options: &Options,
    remarks: &mut Remarks,
    make: impl Fn(&Options) -> Result<TextureFile<'static>>,
) -> Result<TextureFile<'static>> {
    let file = crate::largest_within(max_bytes, size, options, &make)?;
    let own = file.shape().size();
    if own != size {
        remarks.notes.push(Note::Fitted {
            from: size,
            to: own,
            bytes: file.as_bytes().len(),
            format: file.format(),
        });
    }

    // Other proportions are worth a word if they give half as many pixels again.
    let wanted = options.size_for(size);
    let longer = |own: u32, wanted: u32| (own < wanted).then(|| (own + 1).next_power_of_two());
    let wider = longer(own.width(), wanted.width()).map(|width| Size::new(width, own.height()));
    let taller = longer(own.height(), wanted.height()).map(|height| Size::new(own.width(), height));
    let options = options.clone().without_new_size().with_format_name(file.format().to_string());
    let fits = |&size: &Size| {
        let other = make(&options.clone().with_resize(Resize::To(size)));
        other.is_ok_and(|other| other.as_bytes().len() as u64 <= max_bytes)
    };
    let better = wider.into_iter().chain(taller).filter(|size| size.area() >= own.area() * 3 / 2).find(fits);
    remarks.notes.extend(better.map(Note::LargerSizeFits));
    Ok(file)
}
