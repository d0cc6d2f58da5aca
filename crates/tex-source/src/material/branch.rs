//! The conditions under which a material's keys apply.
//!
//! A branch is a platform (`[$X360]`), a prefix (`srgb?$color`) or a fallback block (`"<dx90" { }`), within
//! the branches around it. A view is the set of branches that some machine takes.

use crate::error::{Error, ErrorKind, Result};

/// A bit for each of a material's branches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct BranchSet(u64);

impl BranchSet {
    pub const NONE: Self = Self(0);

    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    fn with(self, index: usize) -> Self {
        Self(self.0 | 1 << index)
    }
}

#[derive(Clone, Debug)]
struct Branch {
    name: String,
    outer: BranchSet,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Branches {
    all: Vec<Branch>,
    on_pc: BranchSet,
}

impl Branches {
    /// `outer`, with the branch `name` that lies within it.
    pub fn enter(&mut self, outer: BranchSet, name: &str, holds_on_pc: bool) -> Result<BranchSet> {
        let known = self.all.iter().position(|one| one.outer == outer && one.name.eq_ignore_ascii_case(name));
        let index = known.unwrap_or(self.all.len());
        if index == u64::BITS as usize {
            let message = format!("there are more than {index} different conditions and fallback blocks");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        if known.is_none() {
            self.all.push(Branch { name: name.to_owned(), outer });
        }
        if holds_on_pc {
            self.on_pc = self.on_pc.with(index);
        }
        Ok(outer.with(index))
    }

    pub fn on_pc(&self) -> BranchSet {
        self.on_pc
    }

    /// A view for each branch, and one that takes none unless a PC's view is that already.
    pub fn each_alone(&self) -> impl Iterator<Item = BranchSet> {
        let none = (self.on_pc != BranchSet::NONE).then_some(BranchSet::NONE);
        self.all.iter().enumerate().map(|(index, branch)| branch.outer.with(index)).chain(none)
    }
}

/// Evaluates what stands before the `?` of a key, given in lower case. An unknown condition is false.
pub(super) fn prefix_holds_on_pc(prefix: &str) -> bool {
    let name = prefix.strip_prefix('!').unwrap_or(prefix);
    let is_negated = name.len() < prefix.len();
    hardware_is_pc(name).unwrap_or(false) != is_negated
}

/// Whether a PC takes the block `name`, given in lower case. `None` if it is no fallback block.
pub(super) fn fallback_holds_on_pc(name: &str, shader: &str) -> Option<bool> {
    if let Some(is_pc) = hardware_is_pc(name) {
        return Some(is_pc);
    }
    let (named_shader, is_pc) = name
        .match_indices('_')
        .find_map(|(index, _)| Some((&name[..index], hardware_is_pc(&name[index + 1..])?)))?;
    Some(is_pc && named_shader.eq_ignore_ascii_case(shader))
}

/// Whether a name for a class of hardware includes a modern PC. `None` if it is no such name.
fn hardware_is_pc(name: &str) -> Option<bool> {
    match name {
        "dx9" | "dx90" | "hdr" | "hdr_dx9" | "srgb" | "srgb_pc" => Some(true),
        "dx6" | "dx60" | "dx7" | "dx70" | "dx8" | "dx80" | "dx81" | "ldr" | "lowfill" => Some(false),
        "360" | "sonyps3" | "gameconsole" | "srgb_gameconsole" => Some(false),
        // A modern PC is above every level that a material compares with, as in `>=dx90` and `GPU<2`.
        _ => match name.strip_prefix("gpu").unwrap_or(name).bytes().next() {
            Some(b'>') => Some(true),
            Some(b'<') => Some(false),
            _ => None,
        },
    }
}
