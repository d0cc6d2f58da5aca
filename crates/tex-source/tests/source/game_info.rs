//! Search paths.

use tex_source::{ErrorKind, GameInfo, PathBase, PathKind};

use crate::support::*;

#[test]
fn search_paths_keep_their_order() {
    let game = GameInfo::parse(&bytes("gameinfo.txt")).unwrap();
    assert_eq!(game.title(), Some("Crate Yard"));
    let paths = game.search_paths();
    let found: Vec<_> =
        paths.iter().map(|one| (one.has_role("game"), one.base(), one.path(), one.kind())).collect();
    assert_eq!(
        found,
        [
            (true, PathBase::GameInfo, "custom/*", PathKind::Wildcard),
            (true, PathBase::GameInfo, ".", PathKind::Folder),
            (false, PathBase::Executable, "yard/yard_lv.vpk", PathKind::Vpk),
            (true, PathBase::SteamApp(440), "tf/tf2_misc.vpk", PathKind::Vpk),
            (true, PathBase::Executable, "hl2/HL2_Textures_dir.VPK", PathKind::Vpk),
            (true, PathBase::Absolute, "D:/My Games/shared", PathKind::Folder),
            (false, PathBase::Executable, "platform", PathKind::Folder),
        ]
    );
    assert!(paths[1].roles().eq(["game", "mod"]));
    assert_eq!(paths[1].vpk_directory(), None);
    assert_eq!(paths[3].vpk_directory().unwrap(), "tf/tf2_misc_dir.vpk");
    assert_eq!(paths[4].vpk_directory().unwrap(), "hl2/HL2_Textures_dir.VPK");
}

#[test]
fn faults_name_their_cause() {
    let bad_app = b"GameInfo { FileSystem { SearchPaths { game |appid_tf|tf } } }";
    assert_refused(GameInfo::parse(bad_app), ErrorKind::Invalid, "|appid_tf|tf");
    assert_refused(GameInfo::parse(b"GameInfo { game x }"), ErrorKind::Invalid, "SearchPaths");
    let unquoted_title = b"GameInfo {\n game My Mod\n FileSystem { SearchPaths { game x } } }";
    assert_refused(GameInfo::parse(unquoted_title), ErrorKind::Invalid, "line 3");
}
