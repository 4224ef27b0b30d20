//! Writes squares and the existence table in each format.

pub mod booklet;
mod canvas;
mod clues;
mod colours;
mod json_rows;
mod latex;
mod layout;
mod markup;
mod panel;
pub mod reports;
pub mod style;
pub mod summary;
mod svg;
pub(crate) mod terminal;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, Write};
use std::str::FromStr;

use serde::Serialize;

use crate::Square;
use crate::question::Question;
use layout::SquareLayout;
use sdsq_kernel::error::Error;
use sdsq_kernel::message::parse_choice;
use sdsq_kernel::shape::{Kind, Kinds};
use style::Style;

/// How squares and tables are written. All but SVG can be read back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[allow(
    missing_docs,
    reason = "the names say it all, and a comment would turn up in the help"
)]
pub enum Format {
    #[default]
    Text,
    Json,
    Csv,
    Markdown,
    Latex,
    Svg,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Format, Error> {
        parse_choice(
            "format",
            &[
                Format::Text,
                Format::Json,
                Format::Csv,
                Format::Markdown,
                Format::Latex,
                Format::Svg,
            ],
            name,
        )
    }
}

/// Writes squares, counts and the table in one format.
///
/// ```
/// use sdsq::{Format, Square, Writer};
///
/// let mut csv = Vec::new();
/// Writer::new(Format::Csv).square(&mut csv, &Square::from_rows(&[[1, 2], [3, 4]])?).unwrap();
/// assert_eq!(csv, b"1,2\n3,4\n");
/// # Ok::<(), sdsq::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Writer {
    #[doc(hidden)]
    pub format: Format,
    colour: bool,
    style: Style,
    kinds: Kinds,
    faults: bool,
    is_appending: bool,
}

impl Writer {
    /// With no colour codes and no kinds.
    ///
    /// ```
    /// # use sdsq::{Format, Square, Writer};
    /// let square = Square::from_rows(&[[1, 2], [3, 4]])?;
    /// let mut output = Vec::new();
    /// Writer::new(Format::Latex).square(&mut output, &square)?;
    /// assert!(String::from_utf8(output)?.contains("begin{array}"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn new(format: Format) -> Writer {
        Writer {
            format,
            ..Writer::default()
        }
    }

    /// The format that it writes.
    ///
    /// ```
    /// # use sdsq::{Format, Writer};
    /// assert_eq!(Writer::new(Format::Svg).format(), Format::Svg);
    /// ```
    pub fn format(&self) -> Format {
        self.format
    }

    /// Whether text has a terminal's colour codes.
    ///
    /// ```
    /// # use sdsq::{Format, Square, Writer};
    /// let square = Square::from_rows(&[[1, 2], [3, 4]])?;
    /// let mut output = Vec::new();
    /// Writer::new(Format::Text).colour(true).square(&mut output, &square)?;
    /// assert!(String::from_utf8(output)?.contains("\x1b["));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn colour(self, colour: bool) -> Writer {
        Writer { colour, ..self }
    }

    /// How pictures are coloured. [`Style::Plain`] also keeps a terminal's colour codes out of text.
    ///
    /// ```
    /// # use sdsq::{Format, Square, Style, Writer};
    /// let square = Square::from_rows(&[[1, 2], [3, 4]])?;
    /// let mut output = Vec::new();
    /// Writer::new(Format::Svg).style(Style::Plain).square(&mut output, &square)?;
    /// assert!(String::from_utf8(output)?.contains("#e6e6e6"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn style(self, style: Style) -> Writer {
        Writer { style, ..self }
    }

    fn uses_ansi_colour(&self) -> bool {
        self.colour && self.style == Style::Colour
    }

    /// Shows what these kinds are about, such as the sums of the diagonals, the first entries or the core.
    ///
    /// ```
    /// # use sdsq::{Format, Kind, Square, Writer};
    /// let square = Square::from_rows(&[[1, 2], [3, 4]])?;
    /// let mut output = Vec::new();
    /// Writer::new(Format::Text).kinds(&[Kind::Magic]).square(&mut output, &square)?;
    /// assert!(String::from_utf8(output)?.contains("main diagonal sums to 5"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn kinds(self, kinds: &[Kind]) -> Writer {
        Writer {
            kinds: kinds.iter().copied().collect(),
            ..self
        }
    }

    /// Whether to mark the lines that break the rules of the scheme and of [`Writer::kinds`]. JSON has no marks.
    ///
    /// ```
    /// # use sdsq::{Format, Square, Writer};
    /// let square = Square::from_rows(&[[1, 2], [3, 4]])?;
    /// let mut output = Vec::new();
    /// Writer::new(Format::Text).faults(true).square(&mut output, &square)?;
    /// assert!(String::from_utf8(output)?.contains("broken"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn faults(self, faults: bool) -> Writer {
        Writer { faults, ..self }
    }

    /// Whether the output already has a square, so that CSV must not begin with a byte order mark.
    ///
    /// ```
    /// # use sdsq::{Format, Square, Writer};
    /// let square: Square = "α".parse()?;
    /// let mut output = Vec::new();
    /// Writer::new(Format::Csv).appending(true).square(&mut output, &square)?;
    /// assert_eq!(output, "'α\n".as_bytes());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn appending(self, is_appending: bool) -> Writer {
        Writer {
            is_appending,
            ..self
        }
    }

    /// Draws the given cells, letters and stated sums of a question as a puzzle, and leaves the rest open. SVG,
    /// LaTeX and Markdown state the rules and the bound too, and JSON is the whole question.
    ///
    /// ```
    /// use sdsq::{Format, Question, Writer};
    ///
    /// let mut text = Vec::new();
    /// let question = Question::new(2)?.given(vec![Some(1), None, None, Some(4)])?;
    /// Writer::new(Format::Text).clues(&mut text, &question).unwrap();
    /// assert_eq!(text, b"1  .\n.  4\n");
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn clues(&self, out: &mut dyn Write, question: &Question) -> io::Result<()> {
        clues::write_clues(out, question, self.format, self.style)
    }

    /// Writes a square, which need not be self-descriptive.
    ///
    /// ```
    /// # use sdsq::{Format, Square, Writer};
    /// let square = Square::from_rows(&[[1, 2], [3, 4]])?;
    /// let mut output = Vec::new();
    /// Writer::new(Format::Csv).square(&mut output, &square)?;
    /// assert_eq!(output, b"1,2\n3,4\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn square(&self, out: &mut dyn Write, square: &Square) -> io::Result<()> {
        let layout = || SquareLayout::new(square, &self.kinds, self.faults);
        match self.format {
            Format::Json => Writer::json(
                out,
                &BTreeMap::from([("scheme", square.shape.scheme)]),
                square,
            ),
            Format::Text => terminal::write_square(out, &layout(), self.uses_ansi_colour()),
            Format::Csv => markup::write_csv(out, &layout(), self.is_appending),
            Format::Markdown => markup::write_markdown(out, &layout()),
            Format::Latex => latex::write_square(out, &layout()),
            Format::Svg => svg::write_square(out, &layout(), self.style),
        }
    }

    /// Writes one line of JSON: the keys of `facts`, and the square under `square`, `layers` or `loop`.
    ///
    /// ```
    /// # use sdsq::{Square, Writer};
    /// let square = Square::from_rows(&[[1, 2], [3, 4]])?;
    /// let mut output = Vec::new();
    /// Writer::json(&mut output, &std::collections::BTreeMap::from([("id", 7)]), &square)?;
    /// assert!(output.starts_with(br#"{"id":7,"square":[[1,2],[3,4]]}"#));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn json(out: &mut dyn Write, facts: &impl Serialize, square: &Square) -> io::Result<()> {
        #[derive(Serialize)]
        struct Record<'a, Facts> {
            #[serde(flatten)]
            facts: &'a Facts,
        }
        let mut head = serde_json::to_string(&Record { facts })?;
        head.pop();
        let comma = if head.len() > 1 { "," } else { "" };
        write!(out, "{head}{comma}\"{}\":", square.scheme().json_key())?;
        json_rows::write_rows(out, square)?;
        out.write_all(b"}\n")
    }
}

impl fmt::Display for Square {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut text = Vec::new();
        Writer::default()
            .square(&mut text, self)
            .map_err(|_| fmt::Error)?;
        f.write_str(String::from_utf8_lossy(&text).trim_end())
    }
}
