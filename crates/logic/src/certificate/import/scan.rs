//! Reads the steps of a proof file one by one, without asking what they mean.
//!
//! In every format a step is a letter, called its tag, and lists of numbers that each end in 0. Here the clause `1 -2`
//! is added as clause 9, with the hints 3 and 4, and then deleted:
//!
//! | format | addition | deletion |
//! |---|---|---|
//! | DRAT | `1 -2 0` | `d 1 -2 0` |
//! | LRAT | `9 1 -2 0 3 4 0` | `9 d 9 0` |
//! | FRAT | `a 9 1 -2 0 l 3 4 0` | `d 9 1 -2 0` |
//!
//! The binary forms have the same parts, but an addition always has the tag `a`, and an LRAT deletion has no number
//! before its `d`.

use std::fmt::Display;
use std::io::{self, BufRead};

use sdsq_kernel::error::{Error, Result};

/// The checker takes lines of 64 MiB, and a longer list would not fit in one.
const MAX_NUMBERS: usize = 1 << 24;
const CUT_OFF: &str = "it is cut off";
const TOO_LARGE: &str = "it holds a number over 64 bits";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Drat,
    Lrat,
    /// Binary LRAT as CaDiCaL wrote it before version 2: a step's number has no sign bit.
    OldLrat,
    /// Read as DRAT, since its hints are optional.
    Frat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Dialect {
    pub format: Format,
    pub is_binary: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum StepKind {
    Addition,
    Deletion,
}

/// The numbers of one step. The same value is filled again and again, to save allocations.
#[derive(Default)]
pub(super) struct ParsedStep {
    /// The number that LRAT or FRAT gives the clause.
    pub id: i64,
    /// The clause's literals. An LRAT deletion has clause numbers here instead.
    pub literals: Vec<i64>,
    /// Only an LRAT addition has any.
    pub hints: Vec<i64>,
}

pub(super) struct Scanner<Source> {
    source: Source,
    dialect: Dialect,
    /// The place for messages: the step in a binary file, and the line in text.
    step_number: u64,
    line_number: u64,
}

impl<Source: BufRead> Scanner<Source> {
    pub fn new(source: Source, dialect: Dialect) -> Scanner<Source> {
        Scanner {
            source,
            dialect,
            step_number: 0,
            line_number: 1,
        }
    }

    /// An error about the step that was read last.
    pub fn make_error(&self, cause: impl Display) -> Error {
        self.make_error_at(self.position(), cause)
    }

    /// The number by which messages name the step that was read last.
    pub fn position(&self) -> u64 {
        if self.dialect.is_binary {
            self.step_number
        } else {
            self.line_number
        }
    }

    pub fn make_error_at(&self, position: u64, cause: impl Display) -> Error {
        let unit = if self.dialect.is_binary {
            "step"
        } else {
            "line"
        };
        Error::rejected(format!("{unit} {position} of the proof: {cause}"))
    }

    /// Reads the next addition or deletion into `step`. `None` is the end of the proof.
    pub fn read_step(&mut self, step: &mut ParsedStep) -> Result<Option<StepKind>> {
        loop {
            self.step_number += 1;
            let Some(tag) = self.read_tag()? else {
                return Ok(None);
            };
            step.hints.clear();
            let kind = match self.dialect.format {
                Format::Drat => Some(self.read_drat_step(tag, step)?),
                Format::Lrat | Format::OldLrat => Some(self.read_lrat_step(tag, step)?),
                Format::Frat => self.read_frat_step(tag, step)?,
            };
            if kind.is_some() {
                return Ok(kind);
            }
        }
    }

    fn read_drat_step(&mut self, tag: u8, step: &mut ParsedStep) -> Result<StepKind> {
        let kind = match tag {
            b'a' => StepKind::Addition,
            b'd' => StepKind::Deletion,
            _ => return Err(self.make_unknown_tag_error(tag)),
        };
        self.read_list(&mut step.literals)?;
        Ok(kind)
    }

    fn read_lrat_step(&mut self, tag: u8, step: &mut ParsedStep) -> Result<StepKind> {
        let is_binary = self.dialect.is_binary;
        let deletes = match tag {
            b'd' if is_binary => true,
            b'a' => {
                step.id = if self.dialect.format == Format::OldLrat {
                    self.read_unsigned_number()?
                } else {
                    self.read_signed_number()?
                };
                // In text, the tag of a deletion comes after the step's number.
                !is_binary && self.read_tag()? == Some(b'd')
            }
            _ => return Err(self.make_unknown_tag_error(tag)),
        };
        self.read_list(&mut step.literals)?;
        if deletes {
            return Ok(StepKind::Deletion);
        }
        self.read_list(&mut step.hints)?;
        Ok(StepKind::Addition)
    }

    /// `None` for a step that neither adds nor deletes. Clauses are known by their literals here, and hints are found
    /// again, so such a step is of no use.
    fn read_frat_step(&mut self, tag: u8, step: &mut ParsedStep) -> Result<Option<StepKind>> {
        match tag {
            // `o` restates a clause of the formula, `f` one that is left at the end, and `t` is a solver's note that
            // a hint is still to do. The number after the tag may be 0, so it cannot be read as part of the list.
            b'a' | b'd' | b'o' | b'f' | b't' => {
                step.id = self.read_unsigned_number()?;
                self.read_list(&mut step.literals)?;
            }
            // `l` gives hints, `r` gives clauses new numbers, and `c` is a comment. In binary the only zero byte of
            // each is its last. In text, comments were skipped with the blanks.
            b'l' | b'r' | b'c' if self.dialect.is_binary => {
                self.source.skip_until(0).map_err(make_read_error)?;
            }
            b'l' | b'r' => self.read_list(&mut step.literals)?,
            _ => return Err(self.make_unknown_tag_error(tag)),
        }
        Ok(match tag {
            b'a' => Some(StepKind::Addition),
            b'd' => Some(StepKind::Deletion),
            _ => None,
        })
    }

    fn make_unknown_tag_error(&self, tag: u8) -> Error {
        self.make_error(format!("no step begins with {:?}", char::from(tag)))
    }

    /// Takes the tag of the next step. In text, a step that begins with a number is an addition.
    fn read_tag(&mut self) -> Result<Option<u8>> {
        let next = if self.dialect.is_binary {
            self.peek_byte()?
        } else {
            self.skip_blanks()?
        };
        match next {
            Some(b'-' | b'0'..=b'9') if !self.dialect.is_binary => return Ok(Some(b'a')),
            Some(_) => self.source.consume(1),
            None => {}
        }
        Ok(next)
    }

    /// Reads numbers up to a closing 0.
    fn read_list(&mut self, numbers: &mut Vec<i64>) -> Result<()> {
        numbers.clear();
        while numbers.len() < MAX_NUMBERS {
            match self.read_signed_number()? {
                0 => return Ok(()),
                number => numbers.push(number),
            }
        }
        Err(self.make_error(format!(
            "the step is over the limit of {MAX_NUMBERS} numbers"
        )))
    }

    /// In binary, the lowest bit is the sign: 2 stands for 1, and 3 for −1.
    fn read_signed_number(&mut self) -> Result<i64> {
        if !self.dialect.is_binary {
            return self.read_decimal();
        }
        let code = self.read_binary()?;
        Ok(if code % 2 == 0 { code / 2 } else { -(code / 2) })
    }

    fn read_unsigned_number(&mut self) -> Result<i64> {
        if self.dialect.is_binary {
            self.read_binary()
        } else {
            self.read_decimal()
        }
    }

    /// Each byte holds seven bits, the lowest first. Its top bit says that another byte follows.
    fn read_binary(&mut self) -> Result<i64> {
        let mut code = 0;
        for shift in (0..63).step_by(7) {
            let byte = self.peek_byte()?.ok_or_else(|| self.make_error(CUT_OFF))?;
            self.source.consume(1);
            code |= i64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(code);
            }
        }
        Err(self.make_error(TOO_LARGE))
    }

    fn read_decimal(&mut self) -> Result<i64> {
        let is_negative = self.skip_blanks()? == Some(b'-');
        if is_negative {
            self.source.consume(1);
        }
        let mut size: i64 = 0;
        let mut has_digits = false;
        loop {
            match self.peek_byte()? {
                Some(digit @ b'0'..=b'9') => {
                    let tens = size.checked_mul(10);
                    let longer = tens.and_then(|tens| tens.checked_add(i64::from(digit - b'0')));
                    size = longer.ok_or_else(|| self.make_error(TOO_LARGE))?;
                    has_digits = true;
                    self.source.consume(1);
                }
                None | Some(b' ' | b'\t' | b'\r' | b'\n') if has_digits => {
                    return Ok(if is_negative { -size } else { size });
                }
                None => return Err(self.make_error(CUT_OFF)),
                Some(other) => {
                    let character = char::from(other);
                    return Err(self.make_error(format!("{character:?} is no part of a number")));
                }
            }
        }
    }

    /// Skips to the next byte that matters in text, and shows it. A line end is only a blank, so a clause may run over
    /// several lines. A solver that prints its proof among its other output also has comments and a verdict there,
    /// and PicoSAT begins with a `%` line.
    fn skip_blanks(&mut self) -> Result<Option<u8>> {
        loop {
            match self.peek_byte()? {
                Some(b' ' | b'\t' | b'\r') => self.source.consume(1),
                Some(b'\n' | b'c' | b's' | b'%') => {
                    self.source.skip_until(b'\n').map_err(make_read_error)?;
                    self.line_number += 1;
                }
                other => return Ok(other),
            }
        }
    }

    #[inline]
    fn peek_byte(&mut self) -> Result<Option<u8>> {
        let buffer = self.source.fill_buf().map_err(make_read_error)?;
        Ok(buffer.first().copied())
    }
}

#[cold]
pub(super) fn make_read_error(cause: io::Error) -> Error {
    Error::rejected(format!("the proof cannot be read: {cause}"))
}
