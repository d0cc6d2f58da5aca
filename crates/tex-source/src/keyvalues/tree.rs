//! What a parsed text is made of.

use std::borrow::Cow;

/// The pairs between two braces, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Block<'a> {
    pub(crate) pairs: Vec<Pair<'a>>,
}

impl<'a> Block<'a> {
    /// Every pair, whatever its condition.
    pub fn pairs(&self) -> &[Pair<'a>] {
        &self.pairs
    }

    /// The first value of `key` that holds on a PC. Case is ignored.
    pub fn get(&self, key: &str) -> Option<&Value<'a>> {
        self.index_of(key).map(|index| self.pairs[index].value())
    }

    /// What [`get`](Self::get) finds, if it is a text.
    pub fn text(&self, key: &str) -> Option<&str> {
        self.get(key)?.as_text()
    }

    /// What [`get`](Self::get) finds, if it is a block.
    pub fn block(&self, key: &str) -> Option<&Block<'a>> {
        self.get(key)?.as_block()
    }

    /// Takes out what [`get`](Self::get) finds.
    pub(crate) fn remove(&mut self, key: &str) -> Option<Value<'a>> {
        self.index_of(key).map(|index| self.pairs.remove(index).value)
    }

    fn index_of(&self, key: &str) -> Option<usize> {
        self.pairs.iter().position(|pair| pair.key.eq_ignore_ascii_case(key) && pair.holds_on_pc())
    }

    pub(crate) fn into_owned(self) -> Block<'static> {
        Block { pairs: self.pairs.into_iter().map(Pair::into_owned).collect() }
    }
}

/// A key with its value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pair<'a> {
    pub(crate) key: Cow<'a, str>,
    pub(crate) value: Value<'a>,
    pub(crate) condition: Option<Cow<'a, str>>,
}

impl<'a> Pair<'a> {
    /// The key, as written.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The value.
    pub fn value(&self) -> &Value<'a> {
        &self.value
    }

    /// The condition on the platform, with its brackets, such as `[!$X360]`.
    pub fn condition(&self) -> Option<&str> {
        self.condition.as_deref()
    }

    /// Whether the engine keeps this pair on a PC with Windows.
    pub fn holds_on_pc(&self) -> bool {
        self.condition().is_none_or(holds_on_pc)
    }

    fn into_owned(self) -> Pair<'static> {
        let value = match self.value {
            Value::Text(text) => Value::Text(text.into_owned().into()),
            Value::Block(block) => Value::Block(block.into_owned()),
        };
        let condition = self.condition.map(|condition| condition.into_owned().into());
        Pair { key: self.key.into_owned().into(), value, condition }
    }
}

/// What follows a key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value<'a> {
    /// One token, without its quotes. Numbers are texts too.
    Text(Cow<'a, str>),
    /// Pairs between braces.
    Block(Block<'a>),
}

impl<'a> Value<'a> {
    /// The text, unless this is a block.
    pub fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            Self::Block(_) => None,
        }
    }

    /// The block, unless this is a text.
    pub fn as_block(&self) -> Option<&Block<'a>> {
        match self {
            Self::Text(_) => None,
            Self::Block(block) => Some(block),
        }
    }

    pub(crate) fn into_block(self) -> Option<Block<'a>> {
        match self {
            Self::Text(_) => None,
            Self::Block(block) => Some(block),
        }
    }
}

/// Evaluates a condition such as `[!$X360]` for Windows. The engine knows no operators: it looks for these
/// names in this order, and a condition with none of them is false even when negated.
pub(crate) fn holds_on_pc(condition: &str) -> bool {
    const PLATFORMS: [(&str, bool); 7] = [
        ("$DECK", false),
        ("$X360", false),
        ("$WIN32", true),
        ("$WINDOWS", true),
        ("$OSX", false),
        ("$LINUX", false),
        ("$POSIX", false),
    ];
    let condition = condition.to_ascii_uppercase();
    let is_negated = condition.starts_with("[!");
    let platform = PLATFORMS.iter().find(|(name, _)| condition.contains(name));
    platform.is_some_and(|&(_, is_windows)| is_windows != is_negated)
}
