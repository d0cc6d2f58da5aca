//! How PNG files are written.

use texkit::picture::PngCompression;

use super::choices;

choices!(PngCompressionArg for PngCompression { Fast, Small });

#[derive(clap::Args, Clone, Copy)]
pub struct PngArgs {
    /// `small` takes far longer, and may store a palette [default: fast]
    #[arg(long, value_name = "EFFORT", ignore_case = true)]
    png_compression: Option<PngCompressionArg>,
}

impl PngArgs {
    pub fn compression(self) -> PngCompression {
        self.png_compression.map(Into::into).unwrap_or_default()
    }
}
