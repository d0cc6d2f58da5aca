//! A watch, with saves as editors make them.

use std::fs;
use std::path::Path;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use texkit::picture::{Kind, Writer};
use texkit::{Image, Options, Size, Surface, TextureFile, vtf};
use texkit_game::{Build, Cancel, Event, Extract, Replace, Sink, Store};

fn plain(red: u8) -> Surface<'static> {
    Image::from_fn(Size::new(8, 8), |_, _| [red, 0, 0, 255]).unwrap().into()
}

fn png(red: u8) -> Vec<u8> {
    let mut bytes = Vec::new();
    Writer::new(Kind::Png).write(&plain(red), &mut bytes).unwrap();
    bytes
}

fn red_of(path: &Path) -> Option<u8> {
    let file = TextureFile::parse(fs::read(path).ok()?).ok()?;
    Some(file.surface(Default::default()).ok()?.decode_rgba8().ok()?.pixels()[0][0])
}

/// Ends the watch even if the test fails.
struct CancelOnDrop<'a>(&'a Cancel);

impl Drop for CancelOnDrop<'_> {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

#[test]
fn every_way_of_saving_reaches_the_mod_and_a_foreign_file_is_left() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let texture = vtf::Builder::new().build(plain(1), &Options::new().with_format_name("bgra8")).unwrap();
    ["game", "mod"].iter().for_each(|name| fs::create_dir(at(name)).unwrap());
    ["game/a.vtf", "game/b.vtf"].iter().for_each(|name| fs::write(at(name), texture.as_bytes()).unwrap());
    fs::write(at("mod/b.vtf"), "somebody's work").unwrap();
    Extract::new(Store::at(at("game")), Sink::at(at("pictures"))).plan().unwrap().outcomes();

    let (cancel, (sender, events)) = (Cancel::new(), mpsc::channel());
    std::thread::scope(|scope| {
        let (job, _ending) =
            (Replace::new(Store::at(at("game")), at("pictures"), Sink::at(at("mod"))), CancelOnDrop(&cancel));
        scope.spawn(|| job.watch(&cancel, move |event| drop(sender.send(event))).unwrap());
        // The limit only keeps a broken watch from hanging the tests.
        let deadline = Instant::now() + Duration::from_secs(120);
        let wait_for = |is_it: &dyn Fn(&Event) -> bool| {
            while !is_it(&events.recv_timeout(deadline - Instant::now()).unwrap()) {}
        };
        let wait_for_mod =
            |red| wait_for(&|event| matches!(event, Event::Waiting) && red_of(&at("mod/a.vtf")) == red);
        wait_for_mod(None);

        fs::write(at("pictures/a.png"), png(2)).unwrap();
        wait_for_mod(Some(2));
        fs::write(at("pictures/a.png.part"), png(3)).unwrap();
        fs::rename(at("pictures/a.png.part"), at("pictures/a.png")).unwrap();
        wait_for_mod(Some(3));
        fs::write(at("pictures/a.png"), &png(4)[..40]).unwrap();
        wait_for(&|event| matches!(event, Event::Outcome(outcome) if outcome.result().is_err()));
        assert_eq!(red_of(&at("mod/a.vtf")), Some(3));
        fs::write(at("pictures/a.png"), png(4)).unwrap();
        wait_for_mod(Some(4));
        // The folder is made anew.
        fs::rename(at("pictures"), at("old")).unwrap();
        fs::create_dir(at("pictures")).unwrap();
        fs::copy(at("old/.texkit.jsonl"), at("pictures/.texkit.jsonl")).unwrap();
        for red in [6, 7] {
            fs::write(at("pictures/a.png"), png(red)).unwrap();
            wait_for_mod(Some(red));
        }
        #[cfg(unix)]
        for red in [8, 9] {
            fs::write(at("old/a.png"), png(red)).unwrap();
            if red == 8 {
                fs::remove_file(at("pictures/a.png")).unwrap();
                std::os::unix::fs::symlink(at("old/a.png"), at("pictures/a.png")).unwrap();
            }
            wait_for_mod(Some(red));
        }
        fs::write(at("pictures/a.png"), png(1)).unwrap();
        wait_for_mod(None);

        fs::write(at("pictures/b.png"), png(5)).unwrap();
        wait_for(
            &|event| matches!(event, Event::Outcome(outcome) if outcome.result().is_err_and(|error| error.to_string().contains("exists"))),
        );
        assert_eq!(fs::read(at("mod/b.vtf")).unwrap(), b"somebody's work");
    });
}

#[test]
fn a_saved_mask_reaches_the_mod() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let texture = vtf::Builder::new().build(plain(1), &Options::new().with_format_name("bgra8")).unwrap();
    fs::write(at("a.vtf"), texture.as_bytes()).unwrap();
    fs::write(at("a.png"), png(2)).unwrap();
    fs::create_dir(at("masks")).unwrap();
    fs::write(at("masks/mask.png"), png(255)).unwrap();
    let alpha = || {
        let file = TextureFile::parse(fs::read(at("b.vtf")).unwrap()).unwrap();
        file.surface(Default::default()).unwrap().decode_rgba8().unwrap().pixels()[0][3]
    };

    let (cancel, (sender, events)) = (Cancel::new(), mpsc::channel());
    std::thread::scope(|scope| {
        let _ending = CancelOnDrop(&cancel);
        let job = Replace::new(Store::at(at("a.vtf")), at("a.png"), Sink::at(at("b.vtf")))
            .with_alpha_from(at("masks/mask.png"));
        scope.spawn(|| job.watch(&cancel, move |event| drop(sender.send(event))).unwrap());
        let wait_for_run =
            || while !matches!(events.recv_timeout(Duration::from_secs(120)).unwrap(), Event::Waiting) {};
        wait_for_run();
        assert_ne!(alpha(), 0);
        fs::write(at("masks/mask.png"), &png(0)[..40]).unwrap();
        let next = || events.recv_timeout(Duration::from_secs(120)).unwrap();
        while !matches!(next(), Event::Outcome(outcome) if outcome.result().is_err()) {}
        fs::write(at("masks/mask.png"), png(0)).unwrap();
        while alpha() != 0 {
            wait_for_run();
        }
    });
}

#[test]
fn a_build_follows_art_that_comes_changes_and_goes() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    fs::create_dir(at("art")).unwrap();
    let cancel = Cancel::new();
    let (sender, events) = mpsc::channel();
    let wait_for = |red: Option<u8>| {
        let deadline = Instant::now() + Duration::from_secs(60);
        while red_of(&at("mod/materials/a.vtf")) != red {
            events.recv_timeout(deadline.saturating_duration_since(Instant::now())).unwrap();
        }
    };
    std::thread::scope(|scope| {
        let _ending = CancelOnDrop(&cancel);
        let job = Build::new(Store::at(at("art")), Sink::at(at("mod")));
        scope.spawn(|| job.watch(&cancel, move |event| drop(sender.send(event))).unwrap());
        while !matches!(events.recv().unwrap(), Event::Waiting) {}
        for red in [255, 0] {
            fs::write(at("art/a.png"), png(red)).unwrap();
            wait_for(Some(red));
        }
        fs::remove_file(at("art/a.png")).unwrap();
        wait_for(None);
    });
}
