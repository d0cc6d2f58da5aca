//! A parsed file.

use std::ops::Range;

use tex_core::backend::{
    self, Change, Container, Input, Load, Parse, Reader, Remake, Signature, Target, Unpacker,
};
use tex_core::{
    Fields, Fix, Format, Index, Limits, Result, Shape, Size, Surface, TextureInfo, Usage, Warning,
    WarningKind,
};

use crate::format::{RGBA8, is_seen_in_real_files};
use crate::header::{Header, MAGIC};
use crate::layout;

backend::container_type! {
    /// A 3DST file: one flat texture, perhaps with mips.
    ///
    /// ```no_run
    /// use tex_3dst::{Index, Options, ThreeDst};
    ///
    /// let mut file = ThreeDst::parse(std::fs::read("wall.3dst")?)?;
    /// let mut picture = file.surface(Index::default())?.decode_rgba8()?;
    /// picture[(0, 0)] = [255, 0, 0, 255];
    /// file.replace(Index::default(), picture, &Options::new())?;
    /// std::fs::write("wall.3dst", file.as_bytes())?;
    /// # Ok::<(), tex_3dst::Error>(())
    /// ```
    pub struct ThreeDst(Contents);
}

impl ThreeDst<'_> {
    /// The size of level 0 with its padding. The picture is its top-left corner.
    pub fn stored_size(&self) -> Size {
        self.0.container.header.stored
    }
}

/// The longest side that the GPU samples.
const GPU_SIDE: u32 = 1024;

#[derive(Clone)]
pub(crate) struct Contents {
    pub header: Header,
    pub info: TextureInfo,
    /// The bytes of each level. There is at least one.
    pub levels: Vec<Range<usize>>,
}

impl Contents {
    /// Where the last level ends.
    pub fn end(&self) -> usize {
        self.levels.last().map_or(Header::BYTES, |level| level.end)
    }
}

impl Parse for Contents {
    const NAME: &'static str = "3DST";

    const SIGNATURES: &'static [Signature] =
        &[Signature { magics: &[MAGIC], extensions: &["3dst"], formats: crate::formats }];

    fn look_alike(bytes: &[u8]) -> Option<&'static str> {
        bytes
            .starts_with(b"texture\0\0\0\0\0\0\0\0\0")
            .then_some("a Nintendo Anime Channel texture, which only shares the extension .3dst")
    }

    fn read(input: Input<'_>, _: Limits, warnings: &mut Vec<Warning>) -> Result<Self> {
        let header = backend::record(input, 0, Header::BYTES as u64, "the header", Header::parse)?;
        let format = header.check()?;
        let levels = layout::locate(input, header, format)?;
        let mips = levels.len() as u32;
        let info = TextureInfo::new(Shape::new(header.visible).with_mips(mips), format, Usage::default());
        let contents = Self { header, info, levels };
        let surplus = input.length() - contents.end();
        if mips < header.levels {
            let claimed = header.levels;
            warnings.push(Warning::of_kind(
                WarningKind::Quirk,
                format!(
                    "only {mips} of {claimed} mip levels are read: the others are too small to hold a picture"
                ),
            ));
        } else if surplus > 0 {
            warnings.push(Warning::of_kind(
                WarningKind::SurplusBytes,
                format!("{surplus} bytes after the last level are ignored"),
            ));
        }
        Ok(contents)
    }
}

impl Load for Contents {
    fn textures(&self) -> &[TextureInfo] {
        std::slice::from_ref(&self.info)
    }

    fn load<'a>(&self, input: Input<'a>, index: Index, _: &Unpacker) -> Result<Surface<'a>> {
        let (mip, format) = (index.mip(), self.info.format());
        let layout = layout::level(self.header.stored, format, mip);
        let texels = input.get(self.levels[mip as usize].clone())?;
        Surface::with_layout(self.header.visible.at_mip(mip), format.pixel_format(), layout, texels)
    }

    fn loader_warnings(&self) -> Vec<Warning> {
        let (Header { stored, visible, levels, .. }, format) = (self.header, self.info.format());
        let mut warnings = Vec::new();
        if stored.width().max(stored.height()) > GPU_SIDE {
            let warning = Warning::of_kind(
                WarningKind::LoaderObjection,
                format!("the 3DS's GPU takes at most {GPU_SIDE} pixels a side, not {stored}"),
            );
            let longest = visible.width().max(visible.height());
            let halvings = longest.div_ceil(GPU_SIDE).next_power_of_two().ilog2();
            warnings.push(match halvings {
                0 => warning,
                _ => warning.with_fix(Fix::Resize(visible.at_mip(halvings))),
            });
        }
        match layout::whole_tile_levels(stored) {
            0 => warnings.push(Warning::of_kind(
                WarningKind::LoaderObjection,
                format!("the 3DS's GPU reads tiles of 8x8, but only {stored} is stored"),
            )),
            most if levels > most => {
                let message =
                    format!("the 3DS's GPU reads no level below 8x8, so {most} of {levels} mip levels work");
                warnings
                    .push(Warning::of_kind(WarningKind::LoaderObjection, message).with_fix(Fix::Mips(most)));
            }
            _ => {}
        }
        if !is_seen_in_real_files(format) {
            let message = format!("no known game file uses {format}, so the game may not load it");
            warnings.push(
                Warning::of_kind(WarningKind::LoaderObjection, message).with_fix(Fix::Format(RGBA8.name())),
            );
        }
        warnings
    }

    fn describe(&self, _: Input<'_>) -> Result<Fields> {
        let Header { version, stored, .. } = self.header;
        Ok(vec![
            ("version", version.into()),
            ("stored_width", stored.width().into()),
            ("stored_height", stored.height().into()),
        ])
    }
}

impl Container for Contents {
    fn formats(&self) -> &[Format] {
        crate::formats()
    }

    fn splice(&self, reader: &mut Reader<'_>, changes: &[Change], _: &mut Vec<Warning>) -> Result<Vec<u8>> {
        self.with_changes(reader.bytes, changes)
    }

    fn rebuild(
        &self,
        reader: &mut Reader<'_>,
        mut remakes: Vec<Remake<'_>>,
        notes: &mut Vec<Warning>,
    ) -> Result<Vec<u8>> {
        self.remade(reader.bytes, remakes.swap_remove(0), notes)
    }

    fn max_mips(&self, shape: Shape) -> u32 {
        self.rules().max_mips(shape)
    }

    fn crops_odd_levels(&self) -> bool {
        self.rules().crops_odd_levels()
    }
}
