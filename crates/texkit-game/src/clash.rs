//! Finding inputs whose outputs would share a name.

use std::borrow::Borrow;
use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;

use crate::names::Key;
use crate::store::Asset;
use crate::text::shown;
use crate::{Error, Outcome, Remedy};

/// Two inputs that would get one name.
pub struct Clash {
    pub name: PathBuf,
    /// Their positions, the earlier first.
    pub inputs: [usize; 2],
}

/// Finds the clashes among the `names` of the inputs with these `stems`.
/// Asking for the names may read a file, so only inputs whose stems are of one family are asked.
pub fn find(stems: impl Iterator<Item = PathBuf>, names: impl Fn(usize) -> Vec<PathBuf>) -> Vec<Clash> {
    let hasher = RandomState::new();
    let mut families: Vec<_> = stems.map(|stem| hasher.hash_one(Key::family(&stem))).zip(0..).collect();
    families.sort_unstable();
    let mut found = Vec::new();
    for relatives in families.chunk_by(|a, b| a.0 == b.0).filter(|relatives| relatives.len() > 1) {
        let mut owners = HashMap::new();
        for &(_, position) in relatives {
            for name in names(position) {
                let owner = *owners.entry(Key::of(&name)).or_insert(position);
                found.extend((owner != position).then_some(Clash { name, inputs: [owner, position] }));
            }
        }
    }
    found.sort_by_key(|clash| clash.inputs[1]);
    found
}

/// A failure for each input that clashes with an earlier one.
pub fn refusals(mut clashes: Vec<Clash>, assets: &[impl Borrow<Asset>]) -> Vec<Outcome> {
    clashes.dedup_by_key(|clash| clash.inputs[1]);
    let refusal = |Clash { name, inputs }| {
        let [first, second] = inputs.map(|position| &assets[position].borrow().path);
        let error = Error::request(format!(
            "this and {} would both be written as {}, so nothing is written",
            shown(first),
            shown(&name)
        ));
        let error = match first.extension() == second.extension() {
            true => error.with_advice("rename one, or give them separate output folders"),
            false => error.with_remedy(Remedy::KeepExtension),
        };
        Outcome::new(&**second, Err(error))
    };
    clashes.into_iter().map(refusal).collect()
}
