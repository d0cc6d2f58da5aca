//! Builds the tree from tokens, and recovers from faults where the engine does.

use super::token::{Kind, LONGEST_TOKEN, skip_blanks, token};
use super::tree::{Block, Pair, Value};
use crate::error::{Error, ErrorKind, Position, Result};
use crate::warning::{Warning, WarningKind};

/// The engine's limit, which also bounds our recursion.
const DEEPEST: usize = 100;

#[derive(Default)]
pub(super) struct File<'a> {
    pub roots: Block<'a>,
    pub bases: Vec<String>,
    pub includes: Vec<String>,
    pub warnings: Vec<Warning>,
}

#[derive(Clone, Copy)]
struct Token<'a> {
    kind: Kind,
    text: &'a str,
    offset: usize,
}

pub(super) struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    /// A token that was read in search of a condition, and was none.
    ahead: Option<Token<'a>>,
    /// Whether decoding replaced any bytes. In a comment that does no harm.
    has_bad_bytes: bool,
    warnings: Vec<Warning>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, has_bad_bytes: bool) -> Self {
        let text = text.split_once('\0').map_or(text, |(before, _)| before);
        Self { text, rest: text, ahead: None, has_bad_bytes, warnings: Vec::new() }
    }

    pub fn file(mut self) -> Result<File<'a>> {
        let mut file = File::default();
        while let Some(name) = self.next()? {
            if name.text.eq_ignore_ascii_case("#base") {
                file.bases.extend(self.next()?.map(|path| path.text.to_owned()));
            } else if name.text.eq_ignore_ascii_case("#include") {
                file.includes.extend(self.next()?.map(|path| path.text.to_owned()));
            } else if let Some(root) = self.root(name)? {
                file.roots.pairs.push(root);
            } else if file.roots.pairs.is_empty() {
                let message = "the text must begin with a name and `{`, in UTF-8 or in UTF-16 with its mark";
                return Err(self.error(ErrorKind::NotThisFormat, name.offset, message));
            } else {
                let message = "this text follows the last `}` and is ignored; check the braces";
                self.warn(WarningKind::StrayText, name.offset, message);
            }
        }
        if file.roots.pairs.is_empty() {
            return Err(self.error(ErrorKind::NotThisFormat, self.text.len(), "the text holds no block"));
        }
        Ok(File { warnings: self.warnings, ..file })
    }

    pub fn unnamed_block(mut self) -> Result<Block<'a>> {
        match self.next()? {
            Some(open) if open.kind == Kind::Open => self.block(open, 1),
            Some(other) => Err(self.error(ErrorKind::Invalid, other.offset, "`{` is missing")),
            None => Ok(Block::default()),
        }
    }

    /// The block that follows `name` at the top level, if one does.
    fn root(&mut self, name: Token<'a>) -> Result<Option<Pair<'a>>> {
        let condition = self.condition()?;
        let Some(open) = self.next()?.filter(|token| token.kind == Kind::Open) else { return Ok(None) };
        let value = Value::Block(self.block(open, 1)?);
        Ok(Some(Pair { key: name.text.into(), value, condition: condition.map(Into::into) }))
    }

    fn block(&mut self, open: Token<'a>, depth: usize) -> Result<Block<'a>> {
        if depth > DEEPEST {
            let message = format!("blocks are nested more than {DEEPEST} deep");
            return Err(self.error(ErrorKind::Limit, open.offset, &message));
        }
        let mut block = Block::default();
        while let Some(key) = self.next()? {
            if key.kind == Kind::Close {
                return Ok(block);
            }
            let Some(pair) = self.pair(key, depth)? else { return Ok(block) };
            block.pairs.push(pair);
        }
        self.warn(WarningKind::UnclosedBlock, open.offset, "this `{` has no `}`");
        Ok(block)
    }

    /// The rest of the pair that `key` begins. `None` ends the block.
    fn pair(&mut self, key: Token<'a>, depth: usize) -> Result<Option<Pair<'a>>> {
        if key.text.is_empty() {
            self.warn(WarningKind::IncompletePair, key.offset, "an empty key ends its block");
            return Ok(None);
        }
        if key.kind == Kind::Open {
            self.warn(WarningKind::StrayText, key.offset, "this `{` has no name, so it is read as a key");
        }
        let mut condition = self.condition()?;
        let value = match self.next()? {
            None | Some(Token { kind: Kind::Close | Kind::Condition, .. }) => {
                let message = "this key has no value; a value with spaces needs quotes";
                self.warn(WarningKind::IncompletePair, key.offset, message);
                return Ok(None);
            }
            Some(open @ Token { kind: Kind::Open, .. }) => Value::Block(self.block(open, depth + 1)?),
            Some(value) => {
                condition = self.condition()?.or(condition);
                Value::Text(value.text.into())
            }
        };
        Ok(Some(Pair { key: key.text.into(), value, condition: condition.map(Into::into) }))
    }

    /// Takes the next token if it is a condition.
    fn condition(&mut self) -> Result<Option<&'a str>> {
        self.ahead = self.next()?;
        Ok(self.ahead.take_if(|token| token.kind == Kind::Condition).map(|token| token.text))
    }

    fn next(&mut self) -> Result<Option<Token<'a>>> {
        if self.ahead.is_some() {
            return Ok(self.ahead.take());
        }
        self.rest = skip_blanks(self.rest);
        let offset = self.text.len() - self.rest.len();
        let Ok((rest, (kind, text))) = token(self.rest) else { return Ok(None) };
        self.rest = rest;

        if text.len() > LONGEST_TOKEN {
            let message = format!("a token has {} bytes; the limit is {LONGEST_TOKEN}", text.len());
            return Err(self.error(ErrorKind::Limit, offset, &message));
        }
        if kind == Kind::Unclosed || (kind == Kind::Quoted && text.contains('\n')) {
            self.warn(WarningKind::UnclosedQuote, offset, "this quote is not closed on its line");
        }
        if self.has_bad_bytes && text.contains(char::REPLACEMENT_CHARACTER) {
            let message = "this text is not UTF-8, so a file that it names will not be found";
            self.warn(WarningKind::Encoding, offset, message);
        }
        Ok(Some(Token { kind, text, offset }))
    }

    /// Keeps the first warning of each kind. Later ones mostly follow from it, and each would cost a count
    /// of the lines before it.
    fn warn(&mut self, kind: WarningKind, offset: usize, message: &str) {
        if self.warnings.iter().all(|warning| warning.kind() != kind) {
            self.warnings.push(Warning::new(kind, message).at(Position::after(&self.text[..offset])));
        }
    }

    fn error(&self, kind: ErrorKind, offset: usize, message: &str) -> Error {
        Error::new(kind, message).at(Position::after(&self.text[..offset]))
    }
}
