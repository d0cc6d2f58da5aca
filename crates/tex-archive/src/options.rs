//! What opening an archive needs beside its bytes.

use std::sync::Arc;
use std::{fmt, io};

use crate::{Limits, NameEncoding, Source};

pub(crate) type OpenPart = Arc<dyn Fn(&str) -> io::Result<Source> + Send + Sync>;

/// What opening an archive needs beside its bytes.
#[derive(Clone, Default)]
pub struct Options {
    pub(crate) file_name: String,
    pub(crate) limits: Limits,
    pub(crate) name_encoding: NameEncoding,
    pub(crate) open_part: Option<OpenPart>,
}

impl Options {
    /// The default limits, no name and no parts.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the archive's own name, without its folder. A VPK's parts and the one entry of a wrapper
    /// are named after it.
    #[must_use]
    pub fn with_file_name(self, file_name: impl Into<String>) -> Self {
        Self { file_name: file_name.into(), ..self }
    }

    /// Sets the limits.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets how names that are not UTF-8 are read. By default their bytes are shown as `%XX`, but a zip's
    /// are read as code page 437.
    #[must_use]
    pub fn with_name_encoding(self, name_encoding: NameEncoding) -> Self {
        Self { name_encoding, ..self }
    }

    /// Sets how the numbered parts of a VPK are opened. `open` gets a file name such as `pak01_007.vpk`
    /// each time that an entry in that part is read. It reports a missing part as
    /// [`io::ErrorKind::NotFound`].
    #[must_use]
    pub fn with_parts(self, open: impl Fn(&str) -> io::Result<Source> + Send + Sync + 'static) -> Self {
        Self { open_part: Some(Arc::new(open)), ..self }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("file_name", &self.file_name)
            .field("limits", &self.limits)
            .field("name_encoding", &self.name_encoding)
            .finish_non_exhaustive()
    }
}
