//! Finding and replacing, literally or by regular expression.

use std::ops::Range;

use regex::{Regex, RegexBuilder};
use ropey::Rope;

use super::Transaction;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Query {
    pub text: String,
    pub is_regex: bool,
    pub match_case: bool,
    pub whole_word: bool,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    regex: Regex,
    expands: bool,
}

impl Query {
    /// The pattern, or one line on what is wrong with it.
    pub fn compile(&self) -> Result<Pattern, String> {
        let source = if self.is_regex { self.text.clone() } else { regex::escape(&self.text) };
        let source =
            if self.whole_word { format!(r"\b{{start-half}}(?:{source})\b{{end-half}}") } else { source };
        match RegexBuilder::new(&source)
            .case_insensitive(!self.match_case)
            .multi_line(true)
            .crlf(true)
            .build()
        {
            Ok(regex) => Ok(Pattern { regex, expands: self.is_regex }),
            Err(error) => Err(error.to_string().lines().last().unwrap_or_default().replace("error: ", "")),
        }
    }
}

impl Pattern {
    /// The matches, as ranges of bytes.
    pub fn matches<'a>(&'a self, text: &'a str) -> impl Iterator<Item = Range<usize>> + 'a {
        self.regex.find_iter(text).map(|found| found.range())
    }

    /// Replaces the matches whose positions are `chosen`, and counts them.
    /// After a regular expression, the replacement may use `$1`, `${name}`, `\n` and `\t`.
    pub fn replace(
        &self,
        text: &Rope,
        replacement: &str,
        line_ending: &str,
        chosen: impl Fn(&Range<usize>) -> bool,
    ) -> (Transaction, usize) {
        let (whole, template) = (text.to_string(), template(replacement, line_ending));
        let replace = |captures: regex::Captures| {
            let found = captures.get_match();
            let range =
                Some(text.byte_to_char(found.start())..text.byte_to_char(found.end())).filter(&chosen)?;
            let mut expanded = String::new();
            match self.expands {
                true => captures.expand(&template, &mut expanded),
                false => expanded.push_str(replacement),
            }
            Some((range, expanded))
        };
        let changes: Vec<_> = self.regex.captures_iter(&whole).filter_map(replace).collect();
        let count = changes.len();
        (Transaction::new(text, changes), count)
    }
}

/// The regex crate reads `$1st` as a group named `1st`; people mean group 1.
fn template(replacement: &str, line_ending: &str) -> String {
    let (mut template, mut characters) = (String::new(), replacement.chars().peekable());
    while let Some(character) = characters.next() {
        match (character, characters.peek()) {
            ('$', Some(digit @ '0'..='9')) => template += &format!("${{{digit}}}"),
            ('$', Some('$')) => template += "$$",
            ('\\', Some('n')) => template += line_ending,
            ('\\', Some('t')) => template.push('\t'),
            ('\\', Some('\\')) => template.push('\\'),
            _ => {
                template.push(character);
                continue;
            }
        }
        characters.next();
    }
    template
}
