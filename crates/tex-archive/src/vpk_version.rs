//! The versions of VPK. The type is outside `vpk` so that it exists with that feature off.

/// The version of a VPK.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VpkVersion {
    /// For Left 4 Dead, Portal 2 and other games whose own VPKs have this version. Games on Source SDK
    /// 2013 misread a one-file VPK of this version.
    V1,
    /// For Team Fortress 2 and other games on Source SDK 2013.
    #[default]
    V2,
}
