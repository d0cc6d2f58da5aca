//! Splits a text into tokens.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_till1, take_while1};
use nom::character::complete::char;
use nom::combinator::{opt, value};
use nom::multi::many0_count;
use nom::sequence::preceded;
use nom::{IResult, Parser};

/// The engine's buffer for a token has one more byte, for the NUL.
pub(crate) const LONGEST_TOKEN: usize = 4095;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Open,
    Close,
    Bare,
    Quoted,
    /// A quoted token that runs to the end of the text.
    Unclosed,
    /// A bare token with a `[` and a later `]`.
    Condition,
}

/// A token's kind, and its text without quotes.
type Lexed<'a> = IResult<&'a str, (Kind, &'a str), ()>;

/// What is left of `input` after white space and comments.
pub(super) fn skip_blanks(input: &str) -> &str {
    let comment = preceded(tag("//"), take_till(|character| character == '\n'));
    let skipped: IResult<_, _, ()> = many0_count(alt((take_while1(is_space), comment))).parse(input);
    skipped.map_or(input, |(rest, _)| rest)
}

/// The token that `input` begins with. After [`skip_blanks`], it fails only at the end of the text.
pub(super) fn token(input: &str) -> Lexed<'_> {
    let open = value((Kind::Open, "{"), char('{'));
    let close = value((Kind::Close, "}"), char('}'));
    alt((quoted, bare, open, close)).parse(input)
}

fn quoted(input: &str) -> Lexed<'_> {
    let (input, text) = preceded(char('"'), take_till(|character| character == '"')).parse(input)?;
    let (input, closing_quote) = opt(char('"')).parse(input)?;
    Ok((input, (if closing_quote.is_some() { Kind::Quoted } else { Kind::Unclosed }, text)))
}

fn bare(input: &str) -> Lexed<'_> {
    let (input, text) =
        take_till1(|character| is_space(character) || matches!(character, '"' | '{' | '}'))(input)?;
    let is_condition = text.split_once('[').is_some_and(|(_, after)| after.contains(']'));
    Ok((input, (if is_condition { Kind::Condition } else { Kind::Bare }, text)))
}

/// C's `isspace`, which unlike Rust's includes the vertical tab.
fn is_space(character: char) -> bool {
    matches!(character, ' ' | '\t'..='\r')
}
