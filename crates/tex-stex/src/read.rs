//! A parsed file.

use tex_core::backend::{
    self, Change, Container, Hint, Input, Load, Parse, Reader, Remake, Signature, Target, Unpacker,
};
use tex_core::{
    ColorSpace, Fields, Format, Index, Limits, Result, Shape, Size, Surface, TextureInfo, Usage, Value,
    Warning,
};

use crate::body::Body;
use crate::header::{Flat4, Header, magic};
use crate::rules::Rules;
use crate::{FeatureFlags, Generation, Kind, Payload, TextureFlags, layout, loader};

backend::container_type! {
    /// One of Godot's imported textures, of either engine and any [`Kind`].
    ///
    /// ```no_run
    /// use tex_stex::{Size, Stex};
    ///
    /// let mut file = Stex::parse(std::fs::read("wall.stex")?)?;
    /// file.set_custom_size(Some(Size::new(512, 512)))?;
    /// std::fs::write("wall.stex", file.as_bytes())?;
    /// # Ok::<(), tex_stex::Error>(())
    /// ```
    pub struct Stex(Contents);
}

impl Stex<'_> {
    /// Tells the file's extension, without a dot. It matters for one format, and edits keep it.
    ///
    /// Development builds of Godot 4 named their files `.stex`, and gave ETC2_RGBA8 the number that
    /// ASTC_4x4 has now. Nothing inside such a file tells the two apart.
    pub fn with_extension_hint(mut self, extension: &str) -> Result<Self> {
        self.0.take_hint(Hint::Extension(extension)).map(|()| self)
    }

    /// The engine that the file is for.
    pub fn generation(&self) -> Generation {
        self.0.container.header.generation()
    }

    /// The class of texture that the engine makes of it.
    pub fn kind(&self) -> Kind {
        self.0.container.header.kind()
    }

    /// How its texels are stored.
    pub fn payload(&self) -> Payload {
        self.0.container.body.payload()
    }

    /// How Godot 3 samples it. Godot 4's files do not say.
    pub fn texture_flags(&self) -> Option<TextureFlags> {
        self.0.container.header.texture_flags()
    }

    /// The hints of a flat texture.
    pub fn feature_flags(&self) -> Option<FeatureFlags> {
        self.0.container.header.feature_flags()
    }

    /// The size that the game stretches a flat texture to, if the file names one. It is not a crop.
    ///
    /// Godot 4's files always name one, so there it is `None` if it is the stored size.
    pub fn custom_size(&self) -> Option<Size> {
        self.0.container.custom_size()
    }
}

#[derive(Clone)]
pub(crate) struct Contents {
    pub header: Header,
    pub body: Body,
    info: TextureInfo,
    /// The caller's hint that the file's extension is `.stex`.
    pub named_stex: bool,
    loader_warnings: Vec<Warning>,
}

impl Contents {
    pub fn read_as(
        input: Input<'_>,
        named_stex: bool,
        limits: Limits,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let header = Header::read(input)?;
        let body = layout::locate(input, header, named_stex, limits, warnings)?;
        let info = TextureInfo::new(
            body.shape,
            body.format,
            header.texture_flags().map(TextureFlags::usage).unwrap_or_default(),
        );
        Ok(Self {
            loader_warnings: loader::warnings(input, header, &body, limits)?,
            header,
            body,
            info,
            named_stex,
        })
    }

    pub fn custom_size(&self) -> Option<Size> {
        let differing = |size: Size| (size != self.body.shape.size()).then_some(size);
        match self.header {
            Header::Flat3(flat) if flat.custom_size.area() > 0 => Some(flat.custom_size),
            Header::Flat3(flat) => differing(flat.size),
            Header::Flat4(flat) => differing(flat.shown_size).filter(|size| size.area() > 0),
            _ => None,
        }
    }

    pub fn usage(&self) -> Usage {
        self.info.usage()
    }

    /// The rules for an edit that leaves the payload to the format.
    pub fn rules(&self) -> Rules {
        Rules::new(self.header.generation(), self.header.kind(), None)
    }
}

impl Parse for Contents {
    const NAME: &'static str = "STEX";

    const SIGNATURES: &'static [Signature] = &[
        Signature {
            magics: &[magic::FLAT_3, magic::ARRAY_3, magic::VOLUME_3],
            extensions: &["stex", "texarr", "tex3d"],
            formats: || crate::formats(Generation::Godot3),
        },
        Signature {
            magics: &[magic::FLAT_4, magic::LAYERED_4],
            extensions: &["ctex", "ctexarray", "ccube", "ccubearray", "ctex3d"],
            formats: || crate::formats(Generation::Godot4),
        },
    ];

    fn look_alike(bytes: &[u8]) -> Option<&'static str> {
        match bytes.first_chunk()? {
            b"RSRC" | b"RSCC" => Some("a Godot resource, such as Godot 2's .tex or a saved ImageTexture"),
            b"GDPC" => Some("a Godot .pck archive; unpack it first"),
            _ => None,
        }
    }

    fn read(input: Input<'_>, limits: Limits, warnings: &mut Vec<Warning>) -> Result<Self> {
        Self::read_as(input, false, limits, warnings)
    }

    fn read_again(&self, bytes: &[u8], limits: Limits, warnings: &mut Vec<Warning>) -> Result<Self> {
        Self::read_as(bytes.into(), self.named_stex, limits, warnings)
    }
}

/// The names of the known flags, and then any other bits as a number.
fn flag_names(flags: impl bitflags::Flags<Bits = u32>) -> Value {
    let unknown = flags.iter_names().fold(flags.bits(), |rest, (_, flag)| rest & !flag.bits());
    let names = flags.iter_names().map(|(name, _)| name.to_owned());
    names.chain((unknown != 0).then(|| format!("{unknown:#x}"))).collect()
}

impl Load for Contents {
    fn textures(&self) -> &[TextureInfo] {
        std::slice::from_ref(&self.info)
    }

    fn load<'a>(&self, input: Input<'a>, index: Index, unpacker: &Unpacker) -> Result<Surface<'a>> {
        self.body.load(input, index, unpacker.limits)
    }

    fn loader_warnings(&self) -> Vec<Warning> {
        self.loader_warnings.clone()
    }

    fn describe(&self, input: Input<'_>) -> Result<Fields> {
        let (header, payload) = (self.header, self.body.payload());
        let mut fields = vec![
            ("engine", header.generation().to_string().into()),
            ("kind", header.kind().to_string().into()),
            ("payload", payload.to_string().into()),
        ];
        if let Some(picture) = self.body.levels[0].picture(input)?.filter(|_| payload == Payload::Webp) {
            fields.push(("lossy", picture.lossy_size()?.is_some().into()));
        }
        fields.extend(header.version().map(|version| ("version", version.into())));
        fields.extend(header.texture_flags().map(|flags| ("texture_flags", flag_names(flags))));
        fields.extend(header.feature_flags().map(|flags| ("feature_flags", flag_names(flags))));
        if let Some(size) = self.custom_size() {
            fields.extend([("custom_width", size.width().into()), ("custom_height", size.height().into())]);
        }
        if let Header::Flat4(Flat4 { mip_limit, .. }) = header
            && mip_limit != Flat4::NO_MIP_LIMIT
        {
            fields.push(("mip_limit", mip_limit.into()));
        }
        Ok(fields)
    }

    fn own_metadata(&self, _: u32) -> Vec<String> {
        let header = self.header;
        let mut names: Vec<_> =
            self.custom_size().map(|size| format!("the custom size of {size}")).into_iter().collect();
        let video = header.texture_flags().unwrap_or_default() & TextureFlags::VIDEO_SURFACE;
        let features = header.feature_flags().unwrap_or_default();
        let flags =
            video.iter_names().map(|(name, _)| name).chain(features.iter_names().map(|(name, _)| name));
        names.extend(flags.map(|name| format!("the flag {name}")));
        // A limit of 0 limits nothing either.
        if let Header::Flat4(Flat4 { mip_limit, .. }) = header
            && ![0, Flat4::NO_MIP_LIMIT].contains(&mip_limit)
        {
            names.push(format!("the mip limit of {mip_limit}"));
        }
        names
    }

    fn default_usage(&self) -> Usage {
        let of_godot_3 = TextureFlags::default().usage().with_color_space(ColorSpace::Linear);
        self.header.texture_flags().map_or(Usage::default(), |_| of_godot_3)
    }

    fn size_before_padding(&self) -> Option<Size> {
        let (stored, has_blocks) =
            (self.body.shape.size(), self.body.format.pixel_format().codec().is_some());
        // The importer stretches ASTC, where it repeats the edges of other blocks.
        let is_padded = matches!(self.header, Header::Flat4(_))
            && has_blocks
            && !self.body.format.name().starts_with("ASTC");
        self.custom_size().filter(|&shown| is_padded && crate::format::padded(shown) == stored)
    }

    fn take_hint(&mut self, hint: Hint<'_>, input: Input<'_>, limits: Limits) -> Result<()> {
        let (Hint::Extension(extension), Header::Flat4(_)) = (hint, self.header) else {
            return hint.pass_over();
        };
        *self = Self::read_as(input, extension.eq_ignore_ascii_case("stex"), limits, &mut Vec::new())?;
        Ok(())
    }
}

impl Container for Contents {
    fn formats(&self) -> &[Format] {
        crate::formats(self.header.generation())
    }

    fn splice(
        &self,
        reader: &mut Reader<'_>,
        changes: &[Change],
        notes: &mut Vec<Warning>,
    ) -> Result<Vec<u8>> {
        self.with_changes(reader, changes, notes)
    }

    fn rebuild(
        &self,
        reader: &mut Reader<'_>,
        mut remakes: Vec<Remake<'_>>,
        notes: &mut Vec<Warning>,
    ) -> Result<Vec<u8>> {
        let Remake { texture, options, .. } = remakes.swap_remove(0);
        self.remade(reader, self.rules(), texture, &options, notes)
    }

    fn set_usage(&self, bytes: &mut Vec<u8>, usage: Usage) -> Result<()> {
        self.edit_header(bytes, |header| {
            if let Ok(flags) = header.texture_flags_mut() {
                *flags = flags.with_usage(usage);
            }
            Ok(())
        })
    }

    fn stand_in(&self) -> Option<Format> {
        (self.body.payload() == Payload::Basis)
            .then(|| crate::format::plain_equivalent(self.body.format))
            .flatten()
    }

    fn max_mips(&self, shape: Shape) -> u32 {
        self.rules().max_mips(shape)
    }
}
