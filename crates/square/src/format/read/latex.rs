//! Takes the rows out of LaTeX matrices and tables, as plain text with tabs between the cells.

use super::location::Location;
use super::non_grid_text::{Heading, NonGridText};
use super::notation::extract::{Extract, Part};
use crate::format::latex_letters::{CODE_POINT_COMMAND, find_letter};
use sdsq_kernel::error::{Error, Result};

pub(super) fn is_latex(text: &str) -> bool {
    text.contains("\\begin{")
        || (text.contains('&') && (text.contains("\\\\") || text.contains("\\cr")))
}

const BRACES: [char; 2] = ['{', '}'];

/// For a command that only changes how a table looks, how many of its arguments say nothing about the entries.
fn count_ignored_arguments(command: &str, rest: &str) -> Option<usize> {
    const WITHOUT_ARGUMENTS: &str = "hline toprule midrule bottomrule mathbf textbf boldsymbol bm mathrm mathit textit mathtt texttt \
        mathsf emph text mbox boxed fbox underline bf it bfseries itshape scriptstyle textstyle displaystyle small \
        footnotesize large centering fitwidth quad qquad strut , ; : ! ( ) [ ]";
    const WITH_ONE_ARGUMENT: &str = "end cline cmidrule hhline cellcolor rowcolor color textcolor phantom hphantom vphantom \
        hspace vspace label caption noalign";
    let is_among = |names: &str| names.split(' ').any(|name| name == command);
    let opens = |names: &[&str]| {
        names.iter().any(|name| {
            rest.strip_prefix('{')
                .is_some_and(|rest| rest.starts_with(name))
        })
    };
    match command {
        "begin" if opens(&["tabularx}", "tabular*}"]) => Some(3),
        "begin" if opens(&["array}", "tabular}", "longtable}"]) => Some(2),
        "begin" => Some(1),
        "multicolumn" | "rule" | "providecommand" => Some(2),
        _ if is_among(WITH_ONE_ARGUMENT) => Some(1),
        _ => (is_among(WITHOUT_ARGUMENTS) || command.trim().is_empty()).then_some(0),
    }
}

/// The argument at the start, in braces or as a single character, and what follows it.
fn split_argument(text: &str, [open, close]: [char; 2], line: usize) -> Result<(&str, &str)> {
    let text = text.trim_start_matches(' ');
    let Some(inside) = text.strip_prefix(open) else {
        return Ok(text.split_at(text.chars().next().map_or(0, char::len_utf8)));
    };
    let mut depth = 1;
    let end = inside.find(|c: char| {
        depth += i64::from(c == open) - i64::from(c == close);
        depth == 0
    });
    let end = end.ok_or_else(|| Error::from_line(line, format!("this {open} is never closed")))?;
    Ok((&inside[..end], &inside[end + 1..]))
}

#[derive(Default)]
struct Scanner {
    extract: Extract,
    /// The text of the row so far, and the line on which it began.
    row: String,
    row_line: usize,
    /// The line that the source has reached.
    line: usize,
    is_in_table: bool,
    /// The columns that the open cell covers after its own.
    covered: usize,
}

pub(super) fn extract_tables(text: &str) -> Result<Extract> {
    // Only an ampersand separates cells.
    let text = text.replace('\t', " ");
    let mut scanner = Scanner {
        line: 1,
        is_in_table: !text.contains("\\begin{"),
        ..Scanner::default()
    };
    let mut rest = text.as_str();
    while let Some(index) = rest.find(['\\', '&', '%', '\n', '{', '}', '$', '~', '_', ' ']) {
        scanner.push(&rest[..index]);
        let (symbol, after) = rest[index..].split_at(1);
        rest = after;
        match symbol {
            "&" => {
                let cells = 1 + std::mem::take(&mut scanner.covered);
                scanner.push(&"\t".repeat(cells));
            }
            " " | "~" => scanner.push(" "),
            "%" => rest = &rest[rest.find('\n').unwrap_or(rest.len())..],
            "\n" => scanner.end_line(),
            "\\" => {
                rest = scanner.read_command(rest)?;
                scanner.line += after[..after.len() - rest.len()].matches('\n').count();
            }
            _ => {}
        }
    }
    scanner.push(rest);
    scanner.end_row();
    Ok(scanner.extract)
}

impl Scanner {
    fn push(&mut self, text: &str) {
        if self.row.is_empty() {
            self.row_line = self.line;
        }
        if !self.row.is_empty() || !text.trim_matches(' ').is_empty() {
            self.row.push_str(text);
        }
    }

    fn end_line(&mut self) {
        if self.is_in_table {
            self.push(" ");
        } else {
            self.end_row();
        }
        self.line += 1;
    }

    fn end_row(&mut self) {
        self.covered = 0;
        let text = std::mem::take(&mut self.row);
        if text.is_empty() {
            return;
        }
        let location = Location::from_line(self.row_line);
        // Outside the tables, only the title of a layer matters.
        if self.is_in_table || Heading::parse(&text).is_some() {
            self.extract.parts.push(Part::Text(location, text));
        } else {
            self.extract
                .non_grid_texts
                .push(NonGridText { location, text });
        }
    }

    fn is_cell_empty(&self) -> bool {
        let cell = self.row.rsplit('\t').next();
        cell.is_none_or(|cell| cell.trim().is_empty())
    }

    /// Acts on the command at the start of the text, and returns what follows it.
    fn read_command<'a>(&mut self, text: &'a str) -> Result<&'a str> {
        let length = match text.find(|c: char| !c.is_ascii_alphabetic()) {
            Some(0) => text.chars().next().map_or(0, char::len_utf8),
            Some(letters) => letters,
            None => text.len(),
        };
        let (name, mut rest) = text.split_at(length);
        let line = self.line;
        match name {
            "begin" | "end" => {
                let environment = split_argument(rest, BRACES, line)?.0;
                self.end_row();
                let tables = ["matrix", "array", "tabular", "longtable"];
                if tables.iter().any(|kind| environment.contains(kind)) {
                    self.extract.parts.push(Part::Boundary);
                    self.is_in_table = name == "begin";
                }
            }
            "\\" | "cr" | "tabularnewline" => self.end_row(),
            "cdot" if self.is_cell_empty() => self.push("."),
            "cdot" | "times" => self.push("*"),
            "equiv" => {
                self.push("≡");
                rest = rest.trim_start_matches(' ');
            }
            "textminus" | "textendash" => self.push("-"),
            "_" => self.push(name),
            _ if let Some(letter) = find_letter(name) => {
                self.push(&letter.to_string());
                return Ok(rest.trim_start_matches(' '));
            }
            CODE_POINT_COMMAND => {
                let (digits, after) = split_argument(rest, BRACES, line)?;
                let letter = u32::from_str_radix(digits, 16)
                    .ok()
                    .and_then(char::from_u32);
                let letter = letter.filter(|letter| letter.is_alphabetic());
                self.push(&letter.unwrap_or(char::REPLACEMENT_CHARACTER).to_string());
                rest = after;
            }
            "multicolumn" => {
                let columns = split_argument(rest, BRACES, line)?.0.trim().parse::<u8>();
                self.covered = columns.map_or(0, |columns| columns.saturating_sub(1).into());
            }
            "caption" => {
                let caption = split_argument(rest, BRACES, line)?.0;
                self.extract
                    .non_grid_texts
                    .push(NonGridText::from_line(line, caption));
            }
            "left" | "right" => rest = split_argument(rest, BRACES, line)?.1,
            "frac" | "tfrac" | "dfrac" => rest = self.read_fraction(rest)?,
            // Left in, an unknown command gets its cell refused. Left out, it could change a number.
            _ if count_ignored_arguments(name, rest).is_none() => self.push(&format!("\\{name} ")),
            _ => {}
        }
        skip_ignored_arguments(name, rest, line)
    }

    fn read_fraction<'a>(&mut self, arguments: &'a str) -> Result<&'a str> {
        let (numerator, rest) = split_argument(arguments, BRACES, self.line)?;
        let (denominator, rest) = split_argument(rest, BRACES, self.line)?;
        // A sum over a bar, or a mixed number, needs parentheses. No entry has any, so it fails rather than change.
        let is_sum = numerator
            .trim()
            .trim_start_matches('-')
            .contains(['+', '-']);
        let is_mixed = self.row.trim_end().ends_with(|c: char| c.is_ascii_digit());
        let text = if is_sum || is_mixed {
            format!("({numerator})/{denominator}")
        } else {
            format!("{numerator}/{denominator}")
        };
        self.push(&text.replace('\n', " "));
        Ok(rest)
    }
}

fn skip_ignored_arguments<'a>(command: &str, mut rest: &'a str, line: usize) -> Result<&'a str> {
    if command == "cmidrule" && rest.starts_with('(') {
        rest = split_argument(rest, ['(', ')'], line)?.1;
    }
    for _ in 0..count_ignored_arguments(command, rest).unwrap_or(0) {
        if rest.starts_with('[') {
            rest = split_argument(rest, ['[', ']'], line)?.1;
        }
        rest = split_argument(rest, BRACES, line)?.1;
    }
    if matches!(command, "\\" | "begin") && rest.starts_with('[') {
        rest = split_argument(rest, ['[', ']'], line)?.1;
    }
    Ok(rest)
}
