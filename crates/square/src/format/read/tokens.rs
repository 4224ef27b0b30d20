//! What each cell's text means. Equal texts are read once.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;
use rustc_hash::{FxHashMap, FxHashSet};

use super::location::Location;
use crate::entry::Entry;
use crate::entry_parser::{AMBIGUOUS_DOT, NumberSyntax, parse_cell};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message::quote_text;

/// Each different text costs some hundred bytes, and no self-descriptive square has nearly so many.
const MAX_DISTINCT_TOKENS: usize = 1 << 21;
/// Sums of fractions would otherwise grow with every term.
const MAX_DENOMINATOR_BITS: u64 = 1024;
const MAX_CELL_BYTES: usize = 1 << 16;

/// One cell of a row. [`Tokens`] knows its text and its meaning.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub token: u32,
    /// Where it stands in its row of the file, from 0.
    pub column: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Entry(Entry),
    /// A given cell that has both a form and a value, such as `x≡3`.
    FormWithValue {
        form: Entry,
        value: i64,
    },
    Open,
    Empty,
    /// Part of a title or a label.
    Word,
    Invalid(&'static str),
}

#[derive(Default)]
pub(super) struct Tokens<'a> {
    ids: FxHashMap<&'a str, u32>,
    texts: Vec<&'a str>,
    tokens: Vec<Token>,
    /// The common denominator of all entries so far, once there is a fraction.
    denominator: Option<BigInt>,
    pub syntax: NumberSyntax,
    pub has_guessed_encoding: bool,
}

/// Strips what spreadsheets, Markdown and LaTeX put around a cell.
fn strip_markup(text: &str) -> &str {
    let text = text.trim();
    let text = text
        .strip_prefix("=\"")
        .unwrap_or(text)
        .trim_matches(['"', '\'', '`', '$', ' ']);
    let emphasis = text.len() - text.trim_start_matches(['*', '_']).len();
    let inner = text[emphasis..].strip_suffix(&text[..emphasis]);
    inner.map_or(text, |inner| inner.trim_matches(['`', '$', ' ']))
}

/// Accountants write −4 as (4).
fn strip_parentheses(text: &str) -> Option<&str> {
    text.strip_prefix('(')?
        .strip_suffix(')')
        .filter(|inner| inner.starts_with(|c: char| c.is_ascii_digit()))
}

fn classify_text(text: &str, syntax: NumberSyntax) -> Token {
    if text.is_empty() {
        return Token::Empty;
    }

    if text.len() > MAX_CELL_BYTES {
        return Token::Invalid("is over the limit of 64 KiB for one entry");
    }
    // Markdown may escape a minus sign.
    if text.starts_with("\\-") {
        return classify_text(&text[1..], syntax);
    }

    if let Some((form, value)) = text.split_once('≡') {
        let cause = "needs a linear form before the ≡ and an integer after it";
        return parse_form_with_value(form, value, syntax).unwrap_or(Token::Invalid(cause));
    }
    let parse = |text| parse_cell(text, syntax);
    match (parse(text), strip_parentheses(text).map(parse)) {
        (Ok(Some(entry)), _) => Token::Entry(entry),
        (Ok(None), _) => Token::Open,
        (_, Some(Ok(Some(size)))) if size.terms.is_empty() => {
            Token::Entry(Entry::default().subtract_entry(&size))
        }
        (_, Some(Err(cause))) | (Err(cause), _) => Token::Invalid(cause),
    }
}

fn parse_form_with_value(form: &str, value: &str, syntax: NumberSyntax) -> Option<Token> {
    let form = parse_cell(form, syntax).ok()??;
    let value = parse_cell(value, syntax).ok()??.integer()?;
    (!form.terms.is_empty()).then_some(Token::FormWithValue { form, value })
}

impl Token {
    /// The number or the linear form that it denotes.
    pub fn form(&self) -> Option<&Entry> {
        match self {
            Token::Entry(form) | Token::FormWithValue { form, .. } => Some(form),
            _ => None,
        }
    }
}

fn is_multi_letter(name: &str) -> bool {
    name.chars().filter(|c| c.is_alphabetic()).nth(1).is_some()
}

impl<'a> Tokens<'a> {
    pub fn intern_cell(
        &mut self,
        text: &'a str,
        location: &Location,
        column: usize,
    ) -> Result<Cell> {
        let token = match self.ids.get(text) {
            Some(&token) => token,
            None => self.add_token(text, location)?,
        };
        Ok(Cell {
            token,
            column: column as u32,
        })
    }

    fn add_token(&mut self, text: &'a str, location: &Location) -> Result<u32> {
        if self.texts.len() >= MAX_DISTINCT_TOKENS {
            let cause = format!(
                "{location}: more than the limit of {MAX_DISTINCT_TOKENS} different entries"
            );
            return Err(Error::limit(cause));
        }
        // A string within code holds text as a user typed it.
        let syntax = if text.contains(['"', '\'']) {
            NumberSyntax::Unknown
        } else {
            self.syntax
        };
        let mut token_kind = classify_text(strip_markup(text), syntax);
        // Under a wrong guess, the dash in `–4` would become a letter, and the number a variable.
        if self.has_guessed_encoding && !text.is_ascii() {
            token_kind = Token::Invalid(
                "has a non-ASCII character, but the file's encoding is not known: save it as UTF-8",
            );
        }
        if let Token::Entry(entry) = &token_kind {
            self.validate_denominator(entry, location)?;
        }
        let token = self.texts.len() as u32;
        self.ids.insert(text, token);
        self.texts.push(strip_markup(text));
        self.tokens.push(token_kind);
        Ok(token)
    }

    fn validate_denominator(&mut self, entry: &Entry, location: &Location) -> Result<()> {
        let numbers = entry.terms.values().chain([&entry.constant]);
        for fraction in numbers.filter(|number| !number.is_integer()) {
            let common = self.denominator.get_or_insert_with(|| 1.into());
            *common = common.lcm(fraction.denom());
            if common.bits() > MAX_DENOMINATOR_BITS {
                return Err(Error::limit(format!(
                    "{location}: the fractions' common denominator is over the limit of {MAX_DENOMINATOR_BITS} bits"
                )));
            }
        }
        Ok(())
    }

    pub fn get(&self, cell: Cell) -> &Token {
        &self.tokens[cell.token as usize]
    }

    pub fn get_text(&self, cell: Cell) -> &'a str {
        self.texts[cell.token as usize]
    }

    pub fn get_entry(&self, cell: Cell) -> Option<&Entry> {
        match self.get(cell) {
            Token::Entry(entry) => Some(entry),
            _ => None,
        }
    }

    pub fn is_number(&self, cell: Cell) -> bool {
        self.get_entry(cell)
            .is_some_and(|entry| entry.terms.is_empty())
    }

    pub fn is_empty(&self, cell: Cell) -> bool {
        matches!(self.get(cell), Token::Empty)
    }

    pub fn is_open(&self, cell: Cell) -> bool {
        matches!(self.get(cell), Token::Open)
    }

    pub fn is_word(&self, cell: Cell) -> bool {
        matches!(self.get(cell), Token::Word)
    }

    /// Whether it is an entry or a mark for an open cell.
    pub fn is_grid_cell(&self, cell: Cell) -> bool {
        matches!(
            self.get(cell),
            Token::Entry(_) | Token::FormWithValue { .. } | Token::Open
        )
    }

    /// Whether any cell is a number such as `1.000`, whose dot could be a thousands separator.
    pub fn has_ambiguous_dots(&self) -> bool {
        self.tokens.contains(&Token::Invalid(AMBIGUOUS_DOT))
    }

    /// Parses those numbers again, now that their dots are known to be decimal points.
    pub fn accept_decimal_points(&mut self) {
        for (token, text) in self.tokens.iter_mut().zip(&self.texts) {
            if *token == Token::Invalid(AMBIGUOUS_DOT) {
                *token = classify_text(text, NumberSyntax::DecimalPoint);
            }
        }
    }

    /// Tells prose from long variable names. A variable has to cancel in its lines, so it occurs with both signs.
    pub fn mark_words(&mut self) {
        let mut positive = FxHashSet::default();
        let mut negative = FxHashSet::default();
        for form in self.tokens.iter().filter_map(Token::form) {
            for (name, coefficient) in form.terms.iter().filter(|(name, _)| is_multi_letter(name)) {
                let names = if coefficient.is_negative() {
                    &mut negative
                } else {
                    &mut positive
                };
                names.insert(name.clone());
            }
        }
        let is_prose = |name: &String| positive.contains(name) != negative.contains(name);
        for (token_kind, text) in self.tokens.iter_mut().zip(&self.texts) {
            let is_word = match token_kind {
                Token::Entry(entry) => entry.terms.keys().any(is_prose),
                // A spreadsheet's error value and an unknown LaTeX command must be refused, not taken for titles.
                Token::Invalid(_) if text.starts_with('#') || text.contains('\\') => false,
                Token::Invalid(_) => text
                    .split(|c: char| !c.is_alphabetic())
                    .any(is_multi_letter),
                _ => false,
            };
            if is_word || matches!(*text, "Σ" | "∑") {
                *token_kind = Token::Word;
            }
        }
    }

    /// Refuses a cell that cannot stand in a grid, saying why.
    pub fn validate_cell(&self, cell: Cell, row: &Location) -> Result<()> {
        let text = || quote_text(self.get_text(cell));
        let cause = match self.get(cell) {
            Token::Entry(_) | Token::FormWithValue { .. } | Token::Open => return Ok(()),
            Token::Empty => " is empty (an open cell is marked . or ?)".into(),
            Token::Word => format!(
                ", {}, is a word, not a number or a linear form such as 2x-y+3",
                text()
            ),
            Token::Invalid(cause) => format!(", {}, {cause}", text()),
        };
        Err(Error::input(row.format_cell(cell.column as usize) + &cause))
    }

    /// The meaning of each [`Cell::token`].
    pub fn into_tokens(self) -> Vec<Token> {
        self.tokens
    }
}
