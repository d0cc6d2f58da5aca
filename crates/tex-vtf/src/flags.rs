//! Texture flags, some of which change their meaning with the version.

use std::fmt;
use std::str::FromStr;

use tex_core::{ColorSpace, Content, Error, Filter, Format, Remedy, Result, Transparency, Usage, Wrap};

use crate::Version;

macro_rules! flags {
    ($($flag:ident, $name:literal, $bits:expr, $meaning:literal;)*) => {
        /// One texture flag. [`Flags`] knows its bit in each version.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Flag {
            $(#[doc = concat!("`", $name, "`: ", $meaning, ".")] $flag,)*
        }

        /// Each flag's name, and its bit up to 7.3, in 7.4 and from 7.5. Zero means that it has none.
        const TABLE: &[(Flag, &str, [u32; 3])] = &[$((Flag::$flag, $name, $bits),)*];
    };
}

flags! {
    PointSample, "point-sample", [0x1; 3], "no blending between pixels";
    Trilinear, "trilinear", [0x2; 3], "always blend between levels";
    ClampS, "clamp-s", [0x4; 3], "do not repeat across";
    ClampT, "clamp-t", [0x8; 3], "do not repeat down";
    Anisotropic, "anisotropic", [0x10; 3], "always filter anisotropically";
    HintDxt5, "hint-dxt5", [0x20; 3], "the compiler was asked for DXT5";
    NoCompress, "no-compress", [0x40, 0, 0], "the compiler was asked not to compress";
    Srgb, "srgb", [0, 0x40, 0x8_0000], "colour follows the sRGB curve";
    PwlCorrected, "pwl-corrected", [0, 0, 0x40], "colour follows the Xbox 360's piecewise-linear curve";
    Normal, "normal", [0x80; 3], "a normal map";
    NoMip, "no-mip", [0x100; 3], "use only the base level";
    NoLod, "no-lod", [0x200; 3], "ignore the texture detail setting";
    SmallMips, "small-mips", [0x400, 0, 0], "load the small levels";
    AllMips, "all-mips", [0, 0x400, 0x400], "load all levels";
    Procedural, "procedural", [0x800; 3], "the engine makes the pixels";
    OneBitAlpha, "one-bit-alpha", [0x1000; 3], "alpha is on or off";
    EightBitAlpha, "eight-bit-alpha", [0x2000; 3], "alpha has shades";
    Envmap, "envmap", [0x4000; 3], "a cube. It follows from the shape and cannot be set";
    RenderTarget, "render-target", [0x8000; 3], "the engine draws into it";
    DepthRenderTarget, "depth-render-target", [0x1_0000; 3], "the engine draws depth into it";
    NoDebugOverride, "no-debug-override", [0x2_0000; 3], "debug views leave it alone";
    SingleCopy, "single-copy", [0x4_0000; 3], "keep one copy; in 7.6, ignore picmip";
    OneOverMipInAlpha, "one-over-mip-in-alpha", [0x8_0000, 0, 0], "the compiler put 1 / level in alpha";
    StagingMemory, "staging-memory", [0, 0x8_0000, 0], "keep it in staging memory";
    Premultiply, "premultiply", [0x10_0000, 0, 0], "the compiler scaled colour by 1 / level";
    ImmediateCleanup, "immediate-cleanup", [0, 0x10_0000, 0], "free it as soon as it is unused";
    DefaultPool, "default-pool", [0, 0, 0x10_0000], "keep it in the default pool";
    NormalToDudv, "normal-to-dudv", [0x20_0000, 0, 0], "the compiler made du/dv from a normal map";
    IgnorePicmip, "ignore-picmip", [0, 0x20_0000, 0], "ignore picmip";
    Combined, "combined", [0, 0, 0x20_0000], "a combined texture of CS:GO";
    AlphaTestMips, "alpha-test-mips", [0x40_0000, 0, 0], "the compiler made levels for alpha testing";
    AsyncDownload, "async-download", [0, 0, 0x40_0000], "CS:GO uploads it in the background";
    NoDepthBuffer, "no-depth-buffer", [0x80_0000; 3], "a render target with no depth buffer";
    NiceFiltered, "nice-filtered", [0x100_0000, 0, 0], "the compiler used its NICE filter";
    SkipInitialDownload, "skip-initial-download", [0, 0, 0x100_0000], "CS:GO uploads it later";
    ClampU, "clamp-u", [0x200_0000; 3], "do not repeat in depth";
    VertexTexture, "vertex-texture", [0x400_0000; 3], "vertex shaders read it";
    SsBump, "ssbump", [0x800_0000; 3], "a self-shadowed bump map";
    MostMips, "most-mips", [0, 0, 0x1000_0000], "load all but the smallest levels";
    Border, "border", [0x2000_0000; 3], "clamp to the border colour";
    StreamableCoarse, "streamable-coarse", [0, 0x4000_0000, 0], "its small levels may be streamed";
    Ycocg, "ycocg", [0, 0, 0x4000_0000], "colour is stored as YCoCg";
    StreamableFine, "streamable-fine", [0, 0x8000_0000, 0], "its large levels may be streamed";
    AsyncSkipLowRes, "async-skip-low-res", [0, 0, 0x8000_0000], "CS:GO shows no small level first";
}

impl Flag {
    /// Every flag of every version.
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|row| row.0)
    }

    /// Its name, such as `clamp-s`.
    pub fn name(self) -> &'static str {
        TABLE[self as usize].1
    }

    fn bit(self, version: Version) -> u32 {
        TABLE[self as usize].2[era(version)]
    }
}

fn era(version: Version) -> usize {
    usize::from(version >= Version::V7_4) + usize::from(version >= Version::V7_5)
}

impl fmt::Display for Flag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Reads a name in any letter case, with or without separators, and also as Valve spells it: `TEXTUREFLAGS_NOLOD`.
impl FromStr for Flag {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let bare = |name: &str| name.replace(['-', '_', ' '], "").to_ascii_lowercase();
        let wanted = bare(text);
        let wanted = match wanted.strip_prefix("textureflags").unwrap_or(&wanted) {
            "point" => "pointsample",
            "normalmap" => "normal",
            "nomips" | "nomipmaps" => "nomip",
            other => other,
        };
        let found = Self::all().find(|flag| bare(flag.name()) == wanted);
        found.ok_or_else(|| Error::request(format!("VTF has no flag {text:?}")))
    }
}

/// The flags of a file, read as its version means them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flags {
    pub(crate) bits: u32,
    pub(crate) version: Version,
}

impl Flags {
    /// The word as it is stored, with any bits that have no name.
    pub fn bits(self) -> u32 {
        self.bits
    }

    /// Whether `flag` is set. One that the version lacks is not.
    pub fn contains(self, flag: Flag) -> bool {
        self.bits & flag.bit(self.version) != 0
    }

    /// The flags that are set.
    pub fn iter(self) -> impl Iterator<Item = Flag> {
        Flag::all().filter(move |&flag| self.contains(flag))
    }

    /// Does nothing for a flag that the version lacks.
    pub(crate) fn set(&mut self, flag: Flag, on: bool) {
        let bit = flag.bit(self.version);
        self.bits = if on { self.bits | bit } else { self.bits & !bit };
    }

    /// Says which alpha values a texture in `format` has.
    pub(crate) fn set_alpha(&mut self, format: Format, transparency: Transparency) {
        let bits = format.pixel_format().channel_bits()[3];
        let used = transparency != Transparency::Opaque;
        self.set(Flag::OneBitAlpha, used && bits == 1);
        self.set(Flag::EightBitAlpha, used && bits > 1);
    }

    /// Without these flags the engine would sample levels that a one-level file does not have.
    pub(crate) fn set_levels(&mut self, mips: u32) {
        self.set(Flag::NoMip, mips == 1);
        self.set(Flag::NoLod, mips == 1);
    }

    /// Sets a flag that a caller asked for.
    pub(crate) fn request(&mut self, flag: Flag, on: bool) -> Result<()> {
        if flag == Flag::Envmap && on != self.contains(flag) {
            return Err(Error::request(
                "the envmap flag follows from the texture's shape, and cannot be changed",
            ));
        }
        if on && flag.bit(self.version) == 0 {
            let message = format!("VTF {} has no flag {flag}", self.version);
            return Err(Error::request(message).with_remedy(Remedy::ChooseVersion));
        }
        self.set(flag, on);
        Ok(())
    }

    /// The same meaning in another version, as far as that can say it.
    pub(crate) fn in_version(self, version: Version) -> Self {
        if era(version) == era(self.version) {
            return Self { version, ..self };
        }
        Self { bits: self.iter().fold(0, |bits, flag| bits | flag.bit(version)), version }
    }

    /// Most files leave sRGB to the material, so a missing flag says nothing.
    pub(crate) fn usage(self) -> Usage {
        let when = |flag| self.contains(flag);
        let content =
            when(Flag::Normal).then_some(Content::NormalMap).or(when(Flag::SsBump).then_some(Content::Data));
        let wrap = match (when(Flag::ClampS), when(Flag::ClampT)) {
            (true, true) => Some(Wrap::Clamp),
            (false, false) => Some(Wrap::Repeat),
            _ => None,
        };
        let filter = match (when(Flag::PointSample), when(Flag::Anisotropic)) {
            (true, _) => Filter::Nearest,
            (_, true) => Filter::Anisotropic,
            _ => Filter::Linear,
        };
        let color_space = when(Flag::Srgb).then_some(ColorSpace::Srgb);
        Usage::default()
            .with_color_space(color_space)
            .with_content(content)
            .with_wrap(wrap)
            .with_filter(filter)
    }

    pub(crate) fn set_usage(&mut self, usage: Usage) {
        if let Some(space) = usage.color_space() {
            self.set(Flag::Srgb, space == ColorSpace::Srgb);
        }
        if let Some(content) = usage.content() {
            self.set(Flag::Normal, content == Content::NormalMap);
        }
        if let Some(wrap) = usage.wrap() {
            self.set(Flag::ClampS, wrap == Wrap::Clamp);
            self.set(Flag::ClampT, wrap == Wrap::Clamp);
        }
        if let Some(filter) = usage.filter() {
            self.set(Flag::PointSample, filter == Filter::Nearest);
            self.set(Flag::Anisotropic, filter == Filter::Anisotropic);
        }
    }
}
