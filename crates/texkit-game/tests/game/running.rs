//! Plans, progress, cancelling, and stores and sinks in memory.

use std::fs;

use texkit::{Builder, Container, Index, Options, Size, TextureFile};
use texkit_game::{
    Cancel, Convert, Event, Existing, Extract, FileKind, Remedy, Replace, Sink, Status, Store, WarningKind,
};

use crate::support::*;

fn texture(shade: u8) -> Vec<u8> {
    Builder::from(Container::Dds).build(art(Size::new(8, 8), shade), &Options::new()).unwrap().into_bytes()
}

#[test]
fn a_job_can_run_from_memory_to_memory() {
    let store = Store::in_memory([("a/wall.dds", texture(1))]);
    let plan =
        Convert::new(store, Sink::in_memory()).with_kind(FileKind::from(Container::Tfss)).plan().unwrap();
    let report = plan.outcomes().remove(0).into_result().unwrap();
    assert!(report.outputs()[0].ends_with("a/wall.tfss") && !report.outputs()[0].exists());
    let made = TextureFile::parse(report.into_contents().remove(0)).unwrap();
    assert!(made.surface(Index::default()).unwrap().decode_rgba8().unwrap() == art(Size::new(8, 8), 1));
}

#[test]
fn a_plan_has_its_conflicts_before_anything_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::in_memory([("a.dds", texture(1)), ("a.vtf", texture(2)), ("b.dds", texture(3))]);
    let plan = Extract::new(store, Sink::at(folder.path())).plan().unwrap();
    assert_eq!((plan.inputs().len(), plan.conflicts().len()), (3, 1));
    assert_eq!(plan.conflicts()[0].result().unwrap_err().remedy(), Some(Remedy::KeepExtension));
    assert!(plan.outcomes().len() == 1 && files(folder.path()).is_empty());
}

#[test]
fn a_cancelled_run_leaves_whole_files_with_their_record_and_can_be_resumed() {
    let (folder, cancel) = (tempfile::tempdir().unwrap(), Cancel::new());
    let store = Store::in_memory((0..200).map(|number| (format!("{number:03}.dds"), texture(number))));
    let extract =
        || Extract::new(store.clone(), Sink::at(folder.path()).with_existing(Existing::Skip)).plan().unwrap();
    let summary = extract().run(&cancel, |event| {
        if matches!(event, Event::Progress { done: 5, .. }) {
            cancel.cancel();
        }
    });
    let record = fs::read_to_string(folder.path().join(".texkit.jsonl")).unwrap();
    assert!((5..200).contains(&summary.done()) && summary.failed() == 0);
    assert_eq!([files(folder.path()).len(), record.lines().count()], [1 + summary.done(); 2]);

    let outcomes = extract().outcomes();
    let skipped = outcomes.iter().filter(|outcome| outcome.result().unwrap().status() == Status::Skipped);
    assert_eq!((skipped.count(), files(folder.path()).len()), (summary.done(), 201));
    assert!(outcomes.is_sorted_by_key(|outcome| outcome.path()));
}

#[test]
fn warnings_have_a_kind_and_a_remedy() {
    let folder = tempfile::tempdir().unwrap();
    save(&folder.path().join("a.png"), &art(Size::new(8, 8), 5));
    save(&folder.path().join("stray.png"), &art(Size::new(8, 8), 5));
    let job = Replace::new(Store::in_memory([("a.dds", texture(1))]), folder.path(), Sink::in_memory());
    let job = job.with_encoding(texkit::Options::new().with_format_name("bc4"));
    let warnings: Vec<_> = (job.plan().unwrap().outcomes().into_iter())
        .flat_map(|outcome| outcome.into_result().unwrap().warnings().to_vec())
        .map(|warning| (warning.kind(), warning.remedy()))
        .collect();
    let lost_alpha = WarningKind::Texture(texkit::WarningKind::AlphaLost);
    let choose_format = Remedy::Texture(texkit::Remedy::ChooseFormat);
    assert!(warnings.contains(&(lost_alpha, Some(choose_format))), "{warnings:?}");
    assert!(
        warnings.ends_with(&[(WarningKind::Record, None), (WarningKind::Unmatched, None)]),
        "{warnings:?}"
    );
}

#[test]
fn a_missing_game_fails_when_it_is_planned() {
    let folder = tempfile::tempdir().unwrap();
    let game = || Store::at(folder.path().join("absent"));
    let sink = || Sink::at(folder.path().join("out"));
    for plan in [
        Extract::new(game(), sink()).plan(),
        texkit_game::Shrink::new(game(), sink()).plan(),
        texkit_game::Replace::new(game(), folder.path(), sink()).plan(),
    ] {
        assert!(plan.err().unwrap().to_string().contains("absent"));
    }
}
