//! Changing a parsed file.

use tex_core::backend::{Change, Remake, spliced};
use tex_core::{Result, Warning};

use crate::read::Contents;
use crate::write::Rules;

impl Contents {
    pub fn rules(&self) -> Rules {
        Rules { edited: Some(self.header) }
    }

    pub fn with_changes(&self, bytes: &[u8], changes: &[Change]) -> Result<Vec<u8>> {
        let level = |change: &Change| self.levels[change.index.mip() as usize].clone();
        spliced(bytes, changes.iter().map(|change| (level(change), change.surface.bytes())))
    }

    pub fn remade(
        &self,
        bytes: &[u8],
        Remake { texture, options, .. }: Remake<'_>,
        notes: &mut Vec<Warning>,
    ) -> Result<Vec<u8>> {
        let (mut remade, _) = self.rules().write(texture, &options, notes)?;
        remade.extend_from_slice(&bytes[self.end()..]);
        Ok(remade)
    }
}
