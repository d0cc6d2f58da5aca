//! Reading another language's keyword arguments as the command's options.

use std::ffi::{OsStr, OsString};

use clap::{Arg, ArgAction, Args, Command, FromArgMatches};

use crate::failure::Failure;
use crate::hints;

/// The value of a keyword argument.
#[derive(Clone, Debug)]
pub enum Keyword {
    /// Whether an option without a value is given.
    Flag(bool),
    /// One value, the values of an option that may be repeated, or the parts of a size, a position or a colour.
    Values(Vec<OsString>),
}

/// Options by their long names, with `_` for `-`. A last `_` is dropped, as a reserved word needs it.
pub type Keywords = Vec<(String, Keyword)>;

/// Parses `keywords` as the options `A`, of which those named in `withheld` do not exist.
pub fn options<A: Args + FromArgMatches>(keywords: &Keywords, withheld: &[&str]) -> Result<A, Failure> {
    let grammar = A::augment_args(Command::new("texkit"));
    let words = words(grammar.get_arguments(), keywords, withheld)?;
    parse(grammar, words)
}

/// Each value is joined to its option by `=`, so none is ever taken for an option itself.
pub fn words<'a>(
    options: impl Iterator<Item = &'a Arg>,
    keywords: &Keywords,
    withheld: &[&str],
) -> Result<Vec<OsString>, Failure> {
    let options: Vec<_> = options
        .flat_map(|option| {
            let names = option.get_long_and_visible_aliases().unwrap_or_default();
            names.into_iter().map(move |name| (name, option))
        })
        .filter(|(name, _)| !withheld.contains(name))
        .collect();
    let mut words = Vec::new();
    for (keyword, value) in keywords {
        let wanted = keyword.strip_suffix('_').unwrap_or(keyword).replace('_', "-");
        let Some(&(name, option)) = options.iter().find(|(name, _)| *name == wanted) else {
            let nearest = hints::nearest(keyword, options.iter().map(|(name, _)| name.replace('-', "_")));
            let hint = nearest.map(|name| format!("; did you mean {name}?")).unwrap_or_default();
            return Err(Failure::usage(format!("there is no option {keyword} here{hint}")));
        };
        let with_value = |value: &OsString| [OsStr::new(&format!("--{name}")), value].join(OsStr::new("="));
        match (value, option.get_action()) {
            (Keyword::Flag(is_given), ArgAction::SetTrue) => {
                words.extend(is_given.then(|| format!("--{name}").into()))
            }
            (Keyword::Flag(_), _) => {
                return Err(Failure::usage(format!("{keyword} takes a value, not true or false")));
            }
            (Keyword::Values(_), ArgAction::SetTrue) => {
                return Err(Failure::usage(format!("{keyword} is either true or false")));
            }
            (Keyword::Values(values), _)
                if values.is_empty() && ["only", "only-format", "used-by"].contains(&name) =>
            {
                return Err(Failure::usage(format!("{keyword} is empty; pass None to take every file")));
            }
            (Keyword::Values(values), ArgAction::Append) => words.extend(values.iter().map(with_value)),
            (Keyword::Values(parts), _) => match (&parts[..], separator(option)) {
                ([value], _) => words.push(with_value(value)),
                (_, Some(separator)) => words.push(with_value(&parts.join(OsStr::new(separator)))),
                (_, None) => return Err(Failure::usage(format!("{keyword} takes one value"))),
            },
        }
    }
    Ok(words)
}

/// What stands between the parts of a value, as in `WxH` and `X,Y`.
fn separator(option: &Arg) -> Option<&'static str> {
    let form = option.get_value_names()?.first()?;
    ["x", ","].into_iter().find(|separator| form.contains(separator))
}

/// An error keeps its first paragraph. The others are about the command line.
pub fn parse<A: FromArgMatches>(grammar: Command, words: Vec<OsString>) -> Result<A, Failure> {
    let matches = grammar.no_binary_name(true).try_get_matches_from(words);
    matches.and_then(|matches| A::from_arg_matches(&matches)).map_err(|error| {
        let text = error.to_string();
        let lines = text.trim_start_matches("error: ").lines().take_while(|line| !line.is_empty());
        Failure::usage(lines.map(str::trim).collect::<Vec<_>>().join(" "))
    })
}
