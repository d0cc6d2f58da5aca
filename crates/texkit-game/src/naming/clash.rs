//! Finding inputs whose outputs would share a name.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};

use super::suffix::base_stem;
use crate::catalog::Item;
use crate::report::{Error, Outcome, Remedy, shown};
use crate::system::Key;

/// A failure for each of `items` that has one of the `outputs` of an earlier one.
///
/// Asking for an item's outputs may read its file. So it is asked only if another item's `stem` has the same base.
pub fn clashes<'a>(
    items: &[Item<'a>],
    stem: impl Fn(Item<'a>) -> PathBuf,
    outputs: impl Fn(Item<'a>) -> Vec<PathBuf>,
) -> Vec<Outcome> {
    let hasher = RandomState::new();
    let mut by_base: Vec<(u64, usize)> =
        items.iter().map(|&item| hasher.hash_one(base_stem(&stem(item)))).zip(0..).collect();
    by_base.sort_unstable();

    let mut failures = Vec::new();
    for alike in by_base.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
        let mut owners = HashMap::new();
        for &(_, at) in alike {
            let mut first_clash = None;
            for output in outputs(items[at]) {
                let owner = *owners.entry(Key::of(&output)).or_insert(at);
                if owner != at {
                    first_clash
                        .get_or_insert_with(|| refusal(items[owner].path(), items[at].path(), &output));
                }
            }
            failures.extend(first_clash.map(|failure| (at, failure)));
        }
    }
    failures.sort_by_key(|(at, _)| *at);
    failures.into_iter().map(|(_, failure)| failure).collect()
}

fn refusal(first: &Path, second: &Path, output: &Path) -> Outcome {
    let message = format!(
        "this and {} would both be written as {}, so nothing is written",
        shown(first),
        shown(output)
    );
    let error = if first.extension() == second.extension() {
        Error::request(message).with_advice("rename one, or give them separate output folders")
    } else {
        Error::request(message).with_remedy(Remedy::KeepExtension)
    };
    Outcome::new(second, Err(error))
}
