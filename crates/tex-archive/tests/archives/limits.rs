//! Each limit holds for each kind.

use tex_archive::{Archive, Builder, ErrorKind, Limits, Remedy, Source, VpkVersion};

use crate::support::*;

#[test]
fn each_limit_passes_at_its_value_and_fails_below() {
    for (name, _) in cases() {
        let sizes: Vec<u64> =
            Archive::open(path(&name)).unwrap().entries().map(|entry| entry.size()).collect();
        let largest = if name == "workshop.bin" {
            bytes("sourcepp.gma").len() as u64
        } else {
            *sizes.iter().max().unwrap()
        };
        let check = |set: fn(Limits, u64) -> Limits, needed: u64, remedy| {
            let read = |value| {
                open_limited(&name, set(Limits::default(), value)).and_then(|archive| read_all(&archive))
            };
            assert!(read(needed).is_ok(), "{name} {remedy:?}");
            assert_eq!(
                assert_fails(read(needed - 1), ErrorKind::Limit, "over the limit").remedy(),
                Some(remedy)
            );
        };
        check(Limits::with_entries, sizes.len() as u64, Remedy::RaiseEntryLimit);
        check(Limits::with_total_bytes, sizes.iter().sum(), Remedy::RaiseTotalBytesLimit);
        check(Limits::with_entry_bytes, largest, Remedy::RaiseEntryBytesLimit);
        assert_fails(
            open_limited(&name, Limits::default().with_directory_bytes(4)),
            ErrorKind::Limit,
            "directory",
        );
    }
}

#[test]
fn only_a_stored_entry_streams_past_the_limit() {
    let limits = Limits::default().with_entry_bytes(100);
    assert!(open_limited("streamed.zip", limits).unwrap().find(WALL).unwrap().reader().is_ok());
    assert_fails(
        open_limited("deflate.zip", limits).unwrap().find(WALL).unwrap().reader(),
        ErrorKind::Limit,
        "one entry",
    );
}

#[test]
fn nesting_stops_at_the_depth() {
    let nested =
        (0..5).fold(b"innermost".to_vec(), |inner, _| build(&Builder::zip(), &files(&[("inner", &inner)])));
    let mut source = Source::from_bytes(nested);
    for _ in 0..4 {
        source = Archive::new(source, &options("")).unwrap().find("inner").unwrap().to_source().unwrap();
    }
    let error = assert_fails(Archive::new(source, &options("")), ErrorKind::Limit, "5 archives");
    assert_eq!(error.remedy(), Some(Remedy::RaiseDepthLimit));
}

#[test]
fn a_folder_that_many_entries_share_counts_for_each() {
    let folder = "f".repeat(1000);
    let many = (0..100).map(|number| (format!("{folder}/{number}.a"), Vec::new())).collect();
    let vpk = build(&Builder::vpk(VpkVersion::V2), &many);
    let limits = Limits::default().with_directory_bytes(vpk.len() as u64);
    assert_fails(
        Archive::new(Source::from_bytes(vpk), &options("").with_limits(limits)),
        ErrorKind::Limit,
        "directory",
    );
}

#[test]
fn the_size_of_the_buffer_does_not_change_the_bytes() {
    let input = files(&[("a", &noise(3000).repeat(40)), ("b", b"small")]);
    let expected = build(&Builder::zip(), &input);
    for size in [0, 100, u64::MAX] {
        let limits = Limits::default().with_buffer_bytes(size);
        assert!(build(&Builder::zip().with_limits(limits), &input) == expected);
        let addon = open_limited("workshop.bin", limits).unwrap();
        assert_eq!(read_all(&addon).unwrap(), read_all(&open(&bytes("sourcepp.gma"))).unwrap());
    }
}
