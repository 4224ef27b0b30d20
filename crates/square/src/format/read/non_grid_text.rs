//! Text around a grid: comments, titles, headings and sentences.
//!
//! Text constrains nothing. Beside given cells that would mislead, so there text that reads like a constraint is
//! refused. It is judged by its shape and by single words, whoever wrote it.

use itertools::Itertools;

use super::delimiters::split_at_spaces;
use super::location::Location;
use crate::entry::Entry;
use crate::format::instructions::parse_rule_kinds;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message::quote_text;
use sdsq_kernel::shape::Scheme;

const RELATIONS: [&str; 9] = ["=", "≠", "<", ">", "≤", "≥", "\\ne", "\\le", "\\ge"];
const SUM_WORDS: [&str; 5] = ["sum", "sums", "total", "totals", "Σ"];
const DIAGONAL_WORDS: [&str; 3] = ["diag", "diagonal", "diagonals"];
const OTHER_CONSTRAINT_WORDS: [&str; 4] = ["contains", "avoid", "bound", "begin"];
const KIND_WORDS: [&str; 6] = [
    "magic",
    "minimal",
    "bidirectional",
    "perfect",
    "concentric",
    "generic",
];

/// A line without its comment, which begins with `#`, `%` or `//`.
pub(super) fn strip_comment(line: &str) -> &str {
    let separators = line.match_indices(['#', '%', '/']).take(1 << 10);
    for (index, _) in separators {
        let (before, rest) = line.split_at(index);
        if begins_comment(before, rest) {
            return before;
        }
    }
    line
}

fn begins_comment(before: &str, rest: &str) -> bool {
    let is_slashes = rest.starts_with("//");
    if rest.starts_with('/') && !is_slashes {
        return false;
    }
    // A spreadsheet's `#REF!` is no comment, and must reach the reader to be refused.
    let after_capitals = rest[1..].trim_start_matches(|c: char| c.is_ascii_uppercase());
    let has_capitals = after_capitals.len() + 1 < rest.len();
    if rest.starts_with('#') && has_capitals && after_capitals.starts_with(['!', '?', '/']) {
        return false;
    }
    let begins_line = before
        .bytes()
        .all(|byte| matches!(byte, b' ' | b'\t' | b'"'));
    let leads_to_text =
        is_slashes || rest[1..].starts_with(|c: char| c == ' ' || c.is_alphabetic());
    begins_line || (before.ends_with([' ', '\t']) && leads_to_text)
}

/// Whether the shape of a line shows that it is no row, whatever numbers it has.
pub(super) fn is_statement(line: &str) -> bool {
    let line = line.trim_end();
    line.ends_with(':')
        || line.starts_with(">>")
        || is_assignment(line)
        || is_headline(line)
        || is_sentence(line)
        || ["[,1]", "\\ne", "≠", "!="]
            .iter()
            .any(|sign| line.contains(sign))
}

/// Such as `A =` or `x + y = 3`.
fn is_assignment(line: &str) -> bool {
    let Some((name, _)) = line.split_once('=') else {
        return false;
    };
    name.contains(char::is_alphabetic)
        && !name.trim().contains([',', ';', '\t', '|'])
        && split_at_spaces(name).len() == 1
}

/// Whether it begins with a capital, and has more words than a row with its labels.
fn is_prose(line: &str) -> bool {
    let mut words = line.split(' ').filter(|word| is_word(word));
    line.trim_start().starts_with(char::is_uppercase) && words.nth(2).is_some()
}

fn is_sentence(line: &str) -> bool {
    line.trim_end().ends_with('.') && is_prose(line)
}

/// Whether it is prose that says what kind of square follows. It may quote whole rows in doing so.
pub(super) fn is_headline(line: &str) -> bool {
    is_prose(line) && (line.contains("-descriptive ") || line.contains("-scheme "))
}

fn is_word(text: &str) -> bool {
    text.len() > 1
        && text
            .trim_end_matches(['.', ','])
            .chars()
            .all(char::is_alphabetic)
}

/// A title that states the scheme, such as "layer 2", "member 1" or "diagonal scheme".
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Heading {
    pub scheme: Scheme,
    pub number: usize,
}

impl Heading {
    pub fn parse(text: &str) -> Option<Heading> {
        let (name, number) = split_heading_words(text).next_tuple()?;
        if name.eq_ignore_ascii_case("diagonal") && number == "scheme" {
            return Some(Heading {
                scheme: Scheme::Diagonal,
                number: 0,
            });
        }
        let is_named = |scheme: &Scheme| {
            scheme
                .layer_name()
                .is_some_and(|layer| layer.eq_ignore_ascii_case(name))
        };
        let scheme = Scheme::ALL.iter().copied().find(is_named)?;
        Some(Heading {
            scheme,
            number: number.parse().ok()?,
        })
    }
}

fn split_heading_words(text: &str) -> impl Iterator<Item = &str> {
    text.trim_start_matches([' ', '#'])
        .split([' ', ',', ';', '\t', '"', '|'])
        .map(|word| word.trim_matches(['*', '_', ':']))
        .filter(|word| !word.is_empty())
}

/// Text that is no part of any grid.
#[derive(Clone)]
pub(super) struct NonGridText {
    pub location: Location,
    pub text: String,
}

impl NonGridText {
    pub fn from_line(line: usize, text: &str) -> NonGridText {
        NonGridText {
            location: Location::from_line(line),
            text: text.into(),
        }
    }

    /// The words of a line of a table, without the empty cells and the markup around them.
    pub fn from_title(location: &Location, line: &str) -> NonGridText {
        let text = line
            .trim_matches([',', '"', ' ', '\t', '#', '*'])
            .replace('\t', " ");
        NonGridText {
            location: location.clone(),
            text,
        }
    }

    fn has_word(&self, expected: &[&str]) -> bool {
        let mut words = self.text.split(|c: char| !c.is_alphabetic());
        words.any(|word| {
            expected
                .iter()
                .any(|expected| expected.eq_ignore_ascii_case(word))
        })
    }

    /// Whether a heading goes on after its name and number.
    pub fn says_more_than_heading(&self) -> bool {
        split_heading_words(&self.text).nth(2).is_some()
    }

    /// Such as `x > 0`. To state the order that is asked for anyway is no relation.
    pub fn states_relation(&self, order: usize) -> bool {
        let mut text = self
            .text
            .replace("\\left", "")
            .replace("<-", "")
            .replace("<NA>", "");
        text.retain(|c| !c.is_whitespace());
        for name in ["n", "N", "order"] {
            text = text.replace(&format!("{name}={order}"), "");
        }
        let begins_with_value = |rest: &str| {
            let rest = rest.trim_start_matches(['=', 'q', '-', '+']);
            let letters = rest.chars().take_while(|c| c.is_alphabetic()).count();
            letters == 1 || rest.starts_with(|c: char| c.is_ascii_digit())
        };
        RELATIONS
            .iter()
            .any(|sign| text.split(sign).skip(1).any(begins_with_value))
    }

    pub fn is_constraint(&self, order: usize) -> bool {
        let has_digit = self.text.contains(|c: char| c.is_ascii_digit());
        let has_constraint_word = self.has_word(&SUM_WORDS)
            || self.has_word(&DIAGONAL_WORDS)
            || self.has_word(&OTHER_CONSTRAINT_WORDS);
        self.states_relation(order) || (has_digit && has_constraint_word)
    }

    /// Whether it is a sentence that describes a full grid, but would be a constraint beside open cells.
    ///
    /// A headline repeats its question, so a bound or a kind in it is none.
    pub fn is_note(&self, order: usize) -> bool {
        if is_headline(&self.text) {
            self.has_word(&SUM_WORDS) || self.states_relation(order)
        } else {
            is_sentence(&self.text) && self.is_constraint(order)
        }
    }

    /// Whether it speaks of the sums of the diagonals, and its numbers are just these.
    pub fn states_diagonal_sums(&self, sums: &[Entry; 2]) -> bool {
        let words = self
            .text
            .split(' ')
            .map(|word| word.trim_end_matches(['.', ',']));
        let numbers = words.filter(|word| word.contains(|c: char| c.is_ascii_digit()));
        self.has_word(&DIAGONAL_WORDS)
            && self.has_word(&SUM_WORDS)
            && numbers.eq(sums.iter().map(Entry::to_string))
    }

    /// Whether it holds numbers or open cells, and no word that would make them part of a title.
    pub fn is_bare_numbers(&self) -> bool {
        let words = self
            .text
            .split(|c: char| " \t,;|=+*/".contains(c))
            .collect_vec();
        let has_cell = words
            .iter()
            .any(|word| word.parse::<f64>().is_ok() || *word == "?");
        let has_word = words
            .iter()
            .any(|word| word.matches(char::is_alphabetic).count() > 1);
        has_cell && !has_word
    }

    /// Whether it is the rules that stand under a printed puzzle. Only flags ask for kinds, so those get a warning.
    pub fn accept_as_rules(&self, scheme: Scheme, warnings: &mut Vec<String>) -> bool {
        let Some(kinds) = parse_rule_kinds(&self.text, scheme) else {
            return false;
        };
        if !kinds.is_empty() {
            warnings.push(format!(
                "{}: these rules are for a {} square, but only the flags say which kinds are asked for",
                self.location,
                kinds.iter().join(" ")
            ));
        }
        true
    }

    /// Refuses a constraint, and warns of other words, which may be meant as one.
    pub fn validate_text(&self, order: usize, warnings: &mut Vec<String>) -> Result<()> {
        if self.is_constraint(order) {
            return Err(self.build_error());
        }
        let words = self.text.split_whitespace().collect_vec();
        let is_phrase = words.len() > 1
            && words.iter().any(|word| is_word(word))
            && !self.text.contains(['=', '\\', '<']);
        if is_phrase || self.has_word(&KIND_WORDS) {
            warnings.push(self.format_warning());
        }
        Ok(())
    }

    pub fn build_error(&self) -> Error {
        let cause = "stands outside the grid and cannot be demanded: put it in a cell, a margin or a flag, or remove it";
        self.location
            .make_error(format!("{} {cause}", quote_text(self.text.trim())))
    }

    pub fn format_warning(&self) -> String {
        let text = quote_text(self.text.trim());
        format!(
            "{}: {text} is read as a title or a comment, and demands nothing",
            self.location
        )
    }
}
