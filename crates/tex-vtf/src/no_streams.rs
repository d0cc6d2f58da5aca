//! What stands in for `streams` without the feature `compression`. Such files still open and describe themselves.

use tex_core::{Error, Limits, Result, Warning};

use crate::Compression;
use crate::console::Lzma;

fn missing_feature() -> Result<Vec<u8>> {
    Err(Error::unsupported("compressed texels need the feature `compression` of tex-vtf"))
}

impl Compression {
    pub(crate) fn level_warning(self) -> Option<Warning> {
        None
    }

    pub(crate) fn unpack(self, _stream: &[u8], _length: u64, _limits: Limits) -> Result<Vec<u8>> {
        missing_feature()
    }

    pub(crate) fn pack(self, _texels: &[u8]) -> Result<Vec<u8>> {
        missing_feature()
    }
}

impl Lzma {
    pub fn unpack(self, _image: &[u8], _limits: Limits) -> Result<Vec<u8>> {
        missing_feature()
    }

    pub fn repack(self, _texels: &[u8]) -> Result<Vec<u8>> {
        missing_feature()
    }
}
