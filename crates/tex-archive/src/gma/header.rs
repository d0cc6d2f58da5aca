//! What marks an addon.

pub const MAGIC: &[u8; 4] = b"GMAD";
pub const NEWEST_VERSION: u8 = 3;
