//! The one parser for entries, shared by flags, files, Python and the page: `-4`, `3.0`, `3,0`, `3e0`, `1/2`, `2x-y+3`.
//!
//! Each rule of this grammar is a method of [`Scanner`]. Square brackets mark what is optional.
//!
//! ```text
//! entry   = [sign] term, then any number of: sign term
//! term    = number [divisor]  or  [number] [divisor] [*] name [divisor]
//! divisor = / number
//! number  = digits with a decimal point or comma or neither, then [exponent]
//! ```

use std::str::FromStr;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::entry::{Entry, to_rational};
use crate::format::read::plain::normalize_text;
use sdsq_kernel::error::Error;
use sdsq_kernel::forms::{is_letter_name, is_name_character};
use sdsq_kernel::message::quote_text;

/// Exact arithmetic is quadratic in the length of a number, so lengths are capped.
const MAX_DIGITS: usize = 100;
const GROUP_SEPARATORS: [char; 4] = [' ', '.', ',', '\''];
const UNREADABLE: &str = "is neither a number nor a linear form such as 2x-y+3";
const NOT_LINEAR: &str = "is not linear";

pub(crate) const AMBIGUOUS_DOT: &str = "is ambiguous, since the dot can be a decimal point or a thousands separator: write the number without it";
const AMBIGUOUS_COMMA: &str = "is ambiguous, since the comma can be a decimal comma or a thousands separator: write the number without it";
const GROUPED_DIGITS: &str = "seems to have thousands separators: write the digits without them";
const ROUNDED: &str = "is ambiguous, since spreadsheets and other programs print a rounded number this way: write all its digits";
const RESERVED_NAME: &str = "uses a reserved word as a variable: a cell holds an integer, a form such as 2x-y+3, or . if it is open";

/// The variants of an open cell, in any case.
const OPEN_MARKERS: [&str; 12] = [
    ".", "?", "_", "null", "none", "nil", "missing", "na", "n/a", "<na>", "nan", "np.nan",
];
/// A user who types one of these words in a cell means a property or a special value, never a variable.
const RESERVED_WORDS: [&str; 18] = [
    "odd",
    "even",
    "prime",
    "composite",
    "positive",
    "negative",
    "zero",
    "nonzero",
    "any",
    "open",
    "blank",
    "empty",
    "unknown",
    "undefined",
    "true",
    "false",
    "inf",
    "infinity",
];
/// NumPy prints so many decimals of a mantissa, less any trailing zeros.
const NUMPY_PRECISION: i32 = 8;
/// From this size on, a 64-bit float does not hold every integer.
const FLOAT_INTEGER_LIMIT: i64 = 1 << 53;

/// An error is a predicate whose subject is the quoted entry.
type Parsed<T> = Result<T, &'static str>;

/// What is known about how the source of an entry writes numbers.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum NumberSyntax {
    /// Nothing, so `1.000` can be one or a thousand.
    #[default]
    Unknown,
    /// A dot is a decimal point.
    DecimalPoint,
    /// Source code or an array as NumPy prints it. A dot is a decimal point, and `1.5e+03` is exact.
    Code,
}

pub(crate) fn is_open_marker(text: &str) -> bool {
    OPEN_MARKERS
        .iter()
        .any(|marker| marker.eq_ignore_ascii_case(text))
}

pub(crate) fn is_reserved_name(name: &str) -> bool {
    is_open_marker(name)
        || RESERVED_WORDS
            .iter()
            .any(|word| word.eq_ignore_ascii_case(name))
}

/// Whether the text is an integer with its digits in groups of three, such as `1 000` or `-1.000.000`.
pub(crate) fn has_grouped_digits(text: &str) -> bool {
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let Some((first, rest)) = text
        .trim()
        .trim_start_matches(['-', '+'])
        .split_once(GROUP_SEPARATORS)
    else {
        return false;
    };
    (1..=3).contains(&first.len())
        && is_digits(first)
        && !first.starts_with('0')
        && rest
            .split(GROUP_SEPARATORS)
            .all(|group| group.len() == 3 && is_digits(group))
}

/// Whether two adjacent cells are most likely one number that was split at a thousands separator, as `1` and `000` are.
/// Without the leading zero, as in `1` and `987`, it takes other evidence: `has_extra_cell`.
pub fn is_split_number(left: &str, right: &str, has_extra_cell: bool) -> bool {
    let right = right.trim();
    right.len() == 3
        && (has_extra_cell || right.starts_with('0'))
        && has_grouped_digits(&format!("{} {right}", normalize_text(left.trim().into())))
}

/// Parses the normalized text of a cell that a user wrote. `None` is an open cell.
pub(crate) fn parse_cell(text: &str, syntax: NumberSyntax) -> Parsed<Option<Entry>> {
    if is_open_marker(text.trim()) {
        return Ok(None);
    }
    match parse_entry(text, syntax) {
        Ok(entry) if entry.terms.keys().any(|name| is_reserved_name(name)) => Err(RESERVED_NAME),
        Err(UNREADABLE | AMBIGUOUS_DOT | AMBIGUOUS_COMMA)
            if text.matches(GROUP_SEPARATORS).count() > 1 && has_grouped_digits(text) =>
        {
            Err(GROUPED_DIGITS)
        }
        Err(UNREADABLE) if has_grouped_digits(text) => Err(GROUPED_DIGITS),
        parsed => parsed.map(Some),
    }
}

fn parse_entry(text: &str, syntax: NumberSyntax) -> Parsed<Entry> {
    if let Ok(value) = text.parse::<i64>() {
        return Ok(value.into());
    }
    Scanner {
        rest: text.trim(),
        syntax,
    }
    .parse_entry()
}

impl Entry {
    /// Parses an entry that sdsq stored. A stored claim may have a reserved word as a variable.
    #[doc(hidden)]
    pub fn parse(text: &str) -> Parsed<Entry> {
        parse_entry(text, NumberSyntax::Code)
    }

    /// Parses a cell as a user writes it in a flag or a file. An open marker such as `.`, `?` or `null` gives `None`.
    ///
    /// ```
    /// use sdsq::Entry;
    ///
    /// assert_eq!(Entry::parse_cell("−4")?, Some((-4).into()));
    /// assert_eq!(Entry::parse_cell("null")?, None);
    /// assert!(Entry::parse_cell("prime").is_err() && Entry::parse_cell("1.000").is_err());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn parse_cell(text: &str) -> Result<Option<Entry>, Error> {
        parse_cell(&normalize_text(text.into()), NumberSyntax::Unknown)
            .map_err(|cause| build_entry_error(text, cause))
    }
}

impl FromStr for Entry {
    type Err = Error;

    fn from_str(text: &str) -> Result<Entry, Error> {
        Entry::parse_cell(text)?
            .ok_or_else(|| build_entry_error(text, "marks an open cell, but a value is required"))
    }
}

fn build_entry_error(text: &str, cause: &str) -> Error {
    Error::input(format!("the entry {} {cause}", quote_text(text)))
}

struct Scanner<'a> {
    /// The unread input.
    rest: &'a str,
    syntax: NumberSyntax,
}

struct Term<'a> {
    coefficient: BigRational,
    /// `None` for the constant.
    name: Option<&'a str>,
}

impl<'a> Scanner<'a> {
    fn parse_entry(&mut self) -> Parsed<Entry> {
        let mut entry = Entry::default();
        let mut has_constant = false;
        let mut sign = self.parse_sign().unwrap_or_else(BigRational::one);
        loop {
            let term = self.parse_term()?;
            let coefficient = sign * term.coefficient;
            match term.name {
                Some(name) => entry.add_multiple(&coefficient, &Entry::from_variable(name.into())),
                // A second constant is more likely a date or two cells run together than a sum.
                None if has_constant => return Err(UNREADABLE),
                None => {
                    entry.constant = coefficient;
                    has_constant = true;
                }
            }
            if self.rest.is_empty() {
                return Ok(entry);
            }
            if self.rest.starts_with(['*', '^', '²', '³']) {
                return Err(NOT_LINEAR);
            }
            sign = self.parse_sign().ok_or(UNREADABLE)?;
        }
    }

    fn parse_sign(&mut self) -> Option<BigRational> {
        if self.skip_symbol('-') {
            Some(-BigRational::one())
        } else if self.skip_symbol('+') {
            Some(BigRational::one())
        } else {
            None
        }
    }

    fn parse_term(&mut self) -> Parsed<Term<'a>> {
        let number = self.parse_number()?;
        let has_number = number.is_some();
        let mut coefficient = number.unwrap_or_else(BigRational::one) / self.parse_divisor()?;
        let has_star = has_number && self.skip_symbol('*');
        let name = self.parse_name()?;
        if name.is_some() {
            coefficient /= self.parse_divisor()?;
        } else if has_star || !has_number {
            return Err(UNREADABLE);
        }
        Ok(Term { coefficient, name })
    }

    fn parse_name(&mut self) -> Parsed<Option<&'a str>> {
        if !self.rest.starts_with(char::is_alphabetic) {
            return Ok(None);
        }
        let name = self.take_while(is_name_character);
        if name.eq_ignore_ascii_case("e") {
            return Err("uses e as a variable, but 2e+3 is a number: choose another letter");
        }
        debug_assert!(
            is_letter_name(name),
            "a claim must be able to hold every typed name"
        );
        self.rest = self.rest.trim_start();
        Ok(Some(name))
    }

    /// 1 if there is none.
    fn parse_divisor(&mut self) -> Parsed<BigRational> {
        if !self.skip_symbol('/') {
            return Ok(BigRational::one());
        }
        match self.parse_number()? {
            Some(divisor) if divisor.is_zero() => Err("divides by zero"),
            Some(divisor) => Ok(divisor),
            None => Err(NOT_LINEAR),
        }
    }

    fn parse_number(&mut self) -> Parsed<Option<BigRational>> {
        let integer_digits = self.take_digits();
        if integer_digits.is_empty() && !self.rest.starts_with(['.', ',']) {
            return Ok(None);
        }
        let decimals = self.parse_decimals(integer_digits)?;
        let exponent_start = self.rest;
        let exponent = self.parse_exponent();
        let exponent_text = &exponent_start[..exponent_start.len() - self.rest.len()];
        if integer_digits.len() + decimals.len() > MAX_DIGITS
            || exponent.unsigned_abs() as usize > MAX_DIGITS
        {
            return Err("has more than the limit of 100 digits");
        }
        self.rest = self.rest.trim_start();
        let digits: BigInt = format!("{integer_digits}{decimals}")
            .parse()
            .map_err(|_| UNREADABLE)?;
        let scale = to_rational(10).pow(exponent - decimals.len() as i32);
        let value = scale * digits;
        if self.may_be_rounded(&value, decimals.len() as i32, exponent, exponent_text) {
            return Err(ROUNDED);
        }
        Ok(Some(value))
    }

    /// Whether a number in scientific notation may have lost digits. Programs print an exponent with a sign and at
    /// least two digits, so `2e+3` and `1.5e12` were typed, and are exact.
    fn may_be_rounded(
        &self,
        value: &BigRational,
        decimal_count: i32,
        exponent: i32,
        exponent_text: &str,
    ) -> bool {
        let is_printed = exponent_text.contains('+') && exponent_text.len() >= "e+00".len();
        if exponent <= 0 || (!is_printed && decimal_count < 4) {
            return false;
        }
        let known_decimals = match self.syntax {
            NumberSyntax::Code => decimal_count.max(NUMPY_PRECISION),
            _ => decimal_count,
        };
        exponent > known_decimals || *value >= to_rational(FLOAT_INTEGER_LIMIT)
    }

    /// The digits after a decimal point or comma, if one follows the digits `whole`.
    fn parse_decimals(&mut self, integer_digits: &str) -> Parsed<&'a str> {
        let has_comma = self.rest.starts_with(',');
        let Some(rest) = self.rest.strip_prefix(['.', ',']) else {
            return Ok("");
        };
        self.rest = rest;
        let decimals = self.take_digits();
        if decimals.is_empty() && (has_comma || integer_digits.is_empty()) {
            return Err(UNREADABLE);
        }
        let may_be_thousands = decimals.len() == 3
            && !integer_digits.starts_with('0')
            && !self.rest.starts_with(['e', 'E']);
        if may_be_thousands && has_comma {
            return Err(AMBIGUOUS_COMMA);
        }
        if may_be_thousands
            && (1..=3).contains(&integer_digits.len())
            && self.syntax == NumberSyntax::Unknown
        {
            return Err(AMBIGUOUS_DOT);
        }
        Ok(decimals)
    }

    /// 0 if there is none. An `e` without digits is left unread, since it may begin a name.
    fn parse_exponent(&mut self) -> i32 {
        let Some(signed) = self.rest.strip_prefix(['e', 'E']) else {
            return 0;
        };
        let unsigned = signed.strip_prefix(['+', '-']).unwrap_or(signed);
        if !unsigned.starts_with(|c: char| c.is_ascii_digit()) {
            return 0;
        }
        self.rest = unsigned;
        let size = self.take_digits().parse().unwrap_or(i32::MAX);
        if signed.starts_with('-') { -size } else { size }
    }

    fn take_digits(&mut self) -> &'a str {
        self.take_while(|c| c.is_ascii_digit())
    }

    /// Reads this symbol and any blanks after it, and says whether it was there.
    fn skip_symbol(&mut self, symbol: char) -> bool {
        let Some(rest) = self.rest.strip_prefix(symbol) else {
            return false;
        };
        self.rest = rest.trim_start();
        true
    }

    fn take_while(&mut self, predicate: impl Fn(char) -> bool) -> &'a str {
        let end = self.rest.find(|c| !predicate(c)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(end);
        self.rest = rest;
        taken
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_read_as_their_plain_form() {
        for (text, plain) in [
            ("+3", "3"),
            ("3.", "3"),
            ("3,0", "3"),
            ("-4.000e+00", "-4"),
            ("2e+3", "2000"),
            ("1.5e12", "1500000000000"),
            ("1.9870e+03", "1987"),
            ("1.234567890120000000e+11", "123456789012"),
            ("1.0000", "1"),
            ("1987.000", "1987"),
            ("0.125", "1/8"),
            ("0.5", "1/2"),
            ("-x + 3", "3-x"),
            ("3 + 2*x - y", "2x-y+3"),
            ("x/2", "1/2*x"),
            ("1/2x", "1/2*x"),
            ("x-x", "0"),
            ("2*e1", "2*e1"),
            ("99999999999999999999", "99999999999999999999"),
        ] {
            let entry: Entry = text.parse().unwrap();
            assert_eq!(entry.to_string(), plain);
            assert_eq!(Entry::parse(plain), Ok(entry));
        }
    }

    #[test]
    fn bad_entries_name_their_cause() {
        for (text, cause) in [
            ("x*y", "not linear"),
            ("x^2", "not linear"),
            ("1/x", "not linear"),
            ("1/0", "zero"),
            ("2e", "e as a variable"),
            ("1,000", "thousands"),
            ("-1.000", "thousands"),
            ("1.000.000", "thousands separators"),
            ("1 000", "thousands separators"),
            ("1.23457E+11", "rounded"),
            ("1,23457E+11", "rounded"),
            ("1.23457E11", "rounded"),
            ("1E+11", "rounded"),
            ("1.99E+03", "rounded"),
            ("1.234567890123456768e+18", "rounded"),
            ("prime", "reserved"),
            ("2Odd+1", "reserved"),
            ("-null", "reserved"),
            ("NULL", "open cell"),
            ("1e999999999999", "100 digits"),
            ("2024-01-05", "neither"),
            ("1 2", "neither"),
            ("", "neither"),
            ("-", "neither"),
            ("/2", "neither"),
        ] {
            let error = text.parse::<Entry>().unwrap_err().to_string();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }

    #[test]
    fn stored_entries_may_use_reserved_names() {
        for name in ["prime", "null"] {
            assert_eq!(Entry::parse(name), Ok(Entry::from_variable(name.into())));
        }
    }
}
