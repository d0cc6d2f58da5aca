//! Joins a material with the files that it includes.

use std::borrow::Cow;
use std::collections::HashSet;

use super::branch::{BranchSet, Branches};
use super::parameter::{Parameter, flatten};
use crate::error::{Error, ErrorKind, Result};
use crate::keyvalues::{Block, KeyValues, Pair, Value};
use crate::path::game_path;
use crate::warning::{Warning, WarningKind};

/// The map compiler follows ten levels of patches. Counting files instead also bounds a tree of `#base`.
const MOST_INCLUDED_FILES: usize = 10;

pub(super) type ReadFile<'r> = &'r mut dyn FnMut(&str) -> Option<Vec<u8>>;

/// What one file and its includes say.
pub(super) struct Definition<'a> {
    pub shader: Cow<'a, str>,
    pub parameters: Vec<Parameter<'a>>,
    pub is_complete: bool,
}

pub(super) struct Loader<'r> {
    /// `None` if included files are only to be listed.
    read: Option<ReadFile<'r>>,
    /// The included files that are being read, outermost first.
    open_files: Vec<String>,
    pub branches: Branches,
    pub included: Vec<String>,
    pub warnings: Vec<Warning>,
}

impl<'r> Loader<'r> {
    pub fn new(read: Option<ReadFile<'r>>) -> Self {
        let branches = Branches::default();
        Self { read, open_files: Vec::new(), branches, included: Vec::new(), warnings: Vec::new() }
    }

    pub fn load<'a>(&mut self, bytes: &'a [u8], path: &str) -> Result<Definition<'a>> {
        let (root, bases, warnings) = KeyValues::parse(bytes)?.into_parts();
        for warning in warnings {
            self.warn(warning);
        }
        let Pair { key: shader, value, .. } = root;
        let body = value.into_block().unwrap_or_default();
        let mut definition = if shader.eq_ignore_ascii_case("patch") {
            self.patch(shader, body)?
        } else {
            let parameters = flatten(body.pairs, &shader, &mut self.branches)?;
            Definition { shader, parameters, is_complete: true }
        };
        for name in bases {
            match self.include(game_path(&[path, "..", &name], ""))? {
                Some(mut base) => {
                    let own = slots(&definition.parameters);
                    base.parameters.retain(|parameter| !own.contains(&slot(parameter)));
                    definition.parameters.append(&mut base.parameters);
                    definition.is_complete &= base.is_complete;
                }
                None => definition.is_complete = false,
            }
        }
        Ok(definition)
    }

    fn patch<'a>(&mut self, shader: Cow<'a, str>, mut body: Block<'a>) -> Result<Definition<'a>> {
        let name = body.text("include").filter(|name| !name.is_empty());
        let name = name.ok_or_else(|| Error::new(ErrorKind::Invalid, "the patch has no `include`"))?;
        let included = self.include(game_path(&[name], ""))?;
        let mut definition =
            included.unwrap_or(Definition { shader, parameters: Vec::new(), is_complete: false });

        for (section, adds_keys) in [("insert", true), ("replace", false)] {
            let Some(block) = body.remove(section).and_then(Value::into_block) else { continue };
            let mut changes = flatten(block.pairs, &definition.shader, &mut self.branches)?;
            // While a file is missing, any key may exist.
            if !adds_keys && definition.is_complete {
                let existing = slots(&definition.parameters);
                changes.retain(|change| existing.contains(&slot(change)));
            }
            let changed = slots(&changes);
            definition.parameters.retain(|parameter| !changed.contains(&slot(parameter)));
            // In front, they also win over a key of the same name that has a platform's condition.
            definition.parameters.splice(..0, changes);
        }
        Ok(definition)
    }

    /// `None` if the file is not at hand.
    fn include(&mut self, path: String) -> Result<Option<Definition<'static>>> {
        if self.open_files.contains(&path) {
            return Err(Error::new(ErrorKind::Invalid, format!("{path:?} is included in a loop")));
        }
        if self.included.len() == MOST_INCLUDED_FILES {
            let message = format!("more than {MOST_INCLUDED_FILES} files are included");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        self.included.push(path.clone());
        let Some(read) = &mut self.read else { return Ok(None) };
        let Some(bytes) = read(&path) else {
            self.warn(Warning::new(
                WarningKind::MissingInclude,
                format!("the included {path:?} was not found"),
            ));
            return Ok(None);
        };

        self.open_files.push(path.clone());
        let Definition { shader, parameters, is_complete } =
            self.load(&bytes, &path).map_err(|error| error.within(format_args!("in {path:?}")))?;
        self.open_files.pop();
        let parameters = parameters.into_iter().map(Parameter::into_owned).collect();
        Ok(Some(Definition { shader: shader.into_owned().into(), parameters, is_complete }))
    }

    fn warn(&mut self, warning: Warning) {
        self.warnings.push(match self.open_files.last() {
            Some(path) => warning.within(format_args!("in {path:?}")),
            None => warning,
        });
    }
}

/// What two files' parameters must share for one to replace the other.
fn slot<'p>(parameter: &'p Parameter<'_>) -> (&'p str, BranchSet) {
    (&parameter.key, parameter.branches)
}

fn slots<'p>(parameters: &'p [Parameter<'_>]) -> HashSet<(&'p str, BranchSet)> {
    parameters.iter().map(slot).collect()
}
