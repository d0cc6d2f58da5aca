//! The two words of flags.

use tex_core::{ColorSpace, Filter, Usage, Wrap};

bitflags::bitflags! {
    /// How Godot 3 samples a texture. No flag changes the decoded pixels.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct TextureFlags: u32 {
        /// Sample with mips. In a raw array or volume it also says that they are stored.
        const MIPMAPS = 1;
        /// Repeat beyond the edges.
        const REPEAT = 2;
        /// Blend between pixels.
        const FILTER = 4;
        /// Stay sharp at a slant.
        const ANISOTROPIC_FILTER = 8;
        /// Convert sRGB to linear light.
        const CONVERT_TO_LINEAR = 0x10;
        /// Mirror each repetition.
        const MIRRORED_REPEAT = 0x20;
        /// The texture shows a video.
        const VIDEO_SURFACE = 0x800;
    }
}

bitflags::bitflags! {
    /// Hints of a flat texture for the engine and its editor. None changes the layout.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct FeatureFlags: u32 {
        /// The engine may load only the smaller levels.
        const STREAM = 1 << 22;
        /// The editor imports it again when it is used in 3D.
        const DETECT_3D = 1 << 24;
        /// The editor imports it again when it is used as sRGB colour. Only Godot 3 has it.
        const DETECT_SRGB = 1 << 25;
        /// The editor imports it again when it is used as a normal map.
        const DETECT_NORMAL = 1 << 26;
        /// The editor imports it again when it is used for roughness. Only Godot 4 has it.
        const DETECT_ROUGHNESS = 1 << 27;
    }
}

/// [`TextureFlags::FILTER`], as the importer sets it.
impl Default for TextureFlags {
    fn default() -> Self {
        Self::FILTER
    }
}

impl TextureFlags {
    pub(crate) fn usage(self) -> Usage {
        let wrap = match (self.contains(Self::MIRRORED_REPEAT), self.contains(Self::REPEAT)) {
            (true, _) => Wrap::Mirror,
            (false, true) => Wrap::Repeat,
            (false, false) => Wrap::Clamp,
        };
        let filter = match (self.contains(Self::FILTER), self.contains(Self::ANISOTROPIC_FILTER)) {
            (false, _) => Filter::Nearest,
            (true, false) => Filter::Linear,
            (true, true) => Filter::Anisotropic,
        };
        // Sprites are sRGB without the flag, so its absence says nothing.
        let color_space = self.contains(Self::CONVERT_TO_LINEAR).then_some(ColorSpace::Srgb);
        Usage::default().with_wrap(wrap).with_filter(filter).with_color_space(color_space)
    }

    /// These flags with the parts that `usage` states and they do not yet.
    pub(crate) fn with_usage(mut self, usage: Usage) -> Self {
        let own = self.usage();
        if let Some(wrap) = usage.wrap().filter(|&wrap| Some(wrap) != own.wrap()) {
            self.set(Self::REPEAT, wrap != Wrap::Clamp);
            self.set(Self::MIRRORED_REPEAT, wrap == Wrap::Mirror);
        }
        if let Some(filter) = usage.filter().filter(|&filter| Some(filter) != own.filter()) {
            self.set(Self::FILTER, filter != Filter::Nearest);
            self.set(Self::ANISOTROPIC_FILTER, filter == Filter::Anisotropic);
        }
        if let Some(color_space) = usage.color_space() {
            self.set(Self::CONVERT_TO_LINEAR, color_space == ColorSpace::Srgb);
        }
        self
    }
}
