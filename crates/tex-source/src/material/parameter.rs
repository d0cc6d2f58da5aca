//! Flattens a material's blocks into one list of parameters.

use std::borrow::Cow;

use super::branch::{BranchSet, Branches, fallback_holds_on_pc, prefix_holds_on_pc};
use crate::error::Result;
use crate::keyvalues::{Pair, Value, holds_on_pc};

#[derive(Clone, Debug)]
pub(super) struct Parameter<'a> {
    /// In lower case, and without its condition.
    pub key: Cow<'a, str>,
    pub value: Cow<'a, str>,
    /// The branches that it lies in.
    pub branches: BranchSet,
    /// Whether it has a prefix or lies in a fallback block, and so wins over a plain key.
    pub overrides: bool,
}

impl Parameter<'_> {
    pub fn applies_in(&self, view: BranchSet) -> bool {
        view.contains(self.branches)
    }

    pub fn into_owned(self) -> Parameter<'static> {
        let Self { key, value, branches, overrides } = self;
        Parameter { key: key.into_owned().into(), value: value.into_owned().into(), branches, overrides }
    }
}

/// The parameters in `pairs` and in their fallback blocks. Other blocks, such as `Proxies`, name no files.
pub(super) fn flatten<'a>(
    pairs: Vec<Pair<'a>>,
    shader: &str,
    table: &mut Branches,
) -> Result<Vec<Parameter<'a>>> {
    let mut flattener = Flattener { shader, table, parameters: Vec::with_capacity(pairs.len()) };
    flattener.add(pairs, BranchSet::NONE)?;
    Ok(flattener.parameters)
}

struct Flattener<'a, 't> {
    shader: &'t str,
    table: &'t mut Branches,
    parameters: Vec<Parameter<'a>>,
}

impl<'a> Flattener<'a, '_> {
    /// `outer` is empty except within a fallback block.
    fn add(&mut self, pairs: Vec<Pair<'a>>, outer: BranchSet) -> Result<()> {
        for Pair { mut key, value, condition } in pairs {
            if key.bytes().any(|byte| byte.is_ascii_uppercase()) {
                key.to_mut().make_ascii_lowercase();
            }
            let mut branches = match condition {
                Some(platform) => self.table.enter(outer, &platform, holds_on_pc(&platform))?,
                None => outer,
            };
            match value {
                Value::Text(value) => {
                    let mut overrides = outer != BranchSet::NONE;
                    if let Some((prefix, name)) = key.split_once('?') {
                        branches = self.table.enter(branches, prefix, prefix_holds_on_pc(prefix))?;
                        key = name.to_owned().into();
                        overrides = true;
                    }
                    self.parameters.push(Parameter { key, value, branches, overrides });
                }
                Value::Block(block) => {
                    if let Some(is_pc) = fallback_holds_on_pc(&key, self.shader) {
                        let inner = self.table.enter(branches, &key, is_pc)?;
                        self.add(block.pairs, inner)?;
                    }
                }
            }
        }
        Ok(())
    }
}
