//! Clauses as text: DIMACS, and iCNF, which is DIMACS followed by cubes.

use std::io::{self, BufRead, Write};

use itertools::Itertools;

use super::header::{Header, is_header_line};
use sdsq_kernel::clauses::SectionSpan;
use sdsq_kernel::cnf::{Cnf, Formula, Lit};
use sdsq_kernel::formula::Encoding;
use sdsq_kernel::record::QuestionRecord;
use sdsq_square::question::Question;

/// Keeps each line of the projection within the comment buffer of any solver.
const PROJECTED_VARIABLES_PER_LINE: usize = 20;

/// Writes the header of a certificate's formula.
pub fn write_header(
    out: &mut dyn Write,
    question: &Question,
    encoding: Encoding,
) -> io::Result<()> {
    let header = Header::with_symmetry_breaks(question, encoding);
    out.write_all(header.to_comments().as_bytes())
}

/// Writes a formula in DIMACS.
pub fn write_cnf(out: &mut dyn Write, cnf: &Cnf) -> io::Result<()> {
    write_sections(out, 'c', cnf)?;
    writeln!(out, "{}", format_problem_line(cnf))?;
    write_clauses(out, cnf)
}

/// Writes one cube of an iCNF file: literals that are assumed together.
pub fn write_cube(out: &mut dyn Write, assumptions: &[i32]) -> io::Result<()> {
    out.write_all(b"a ")?;
    write_clause(out, assumptions)
}

/// Writes a comment for each run of clauses, which says what they are for.
pub(super) fn write_sections(
    out: &mut dyn Write,
    comment_prefix: char,
    cnf: &Cnf,
) -> io::Result<()> {
    for SectionSpan { name, first, last } in cnf.sections() {
        writeln!(out, "{comment_prefix} clauses {first} to {last}: {name}")?;
    }
    Ok(())
}

pub(super) fn write_clauses(out: &mut dyn Write, cnf: &Cnf) -> io::Result<()> {
    cnf.clauses()
        .try_for_each(|clause| write_clause(out, clause))
}

pub(super) fn write_clause(out: &mut dyn Write, clause: &[i32]) -> io::Result<()> {
    for &literal in clause {
        out.write_all(itoa::Buffer::new().format(literal).as_bytes())?;
        out.write_all(b" ")?;
    }
    out.write_all(b"0\n")
}

/// Writes `map ROW COLUMN VALUE LITERAL` for each value that a cell can hold. Rows count on through the layers.
pub(super) fn write_variable_map(
    out: &mut dyn Write,
    comment_prefix: char,
    formula: &Formula,
    order: usize,
) -> io::Result<()> {
    // A given cell has no variable, so a literal that is true in every model stands for it.
    let unit = formula.cnf.clauses().find(|clause| clause.len() == 1);
    for (cell, choices) in formula.cells.iter().enumerate() {
        for &(value, holds) in choices {
            let stand_in = unit.filter(|_| holds == Lit::TRUE).map(|unit| unit[0]);
            if let Some(literal) = holds.to_dimacs().or(stand_in) {
                let (row, column) = (cell / order + 1, cell % order + 1);
                writeln!(out, "{comment_prefix} map {row} {column} {value} {literal}")?;
            }
        }
    }
    Ok(())
}

/// Writes the variables that determine the cells, as the Model Counting Competition specifies a projection.
pub(super) fn write_projection(out: &mut dyn Write, formula: &Formula) -> io::Result<()> {
    let literals = formula
        .cells
        .iter()
        .flatten()
        .filter_map(|&(_, holds)| holds.to_dimacs());
    let variables = literals
        .map(i32::abs)
        .sorted_unstable()
        .dedup()
        .collect_vec();
    if variables.is_empty() {
        return writeln!(out, "c p show 0");
    }
    for chunk in variables.chunks(PROJECTED_VARIABLES_PER_LINE) {
        out.write_all(b"c p show ")?;
        write_clause(out, chunk)?;
    }
    Ok(())
}

pub(super) fn format_problem_line(cnf: &Cnf) -> String {
    format!("p cnf {} {}", cnf.variables(), cnf.clause_count())
}

/// Where a DIMACS file first departs from these clauses, or that it states another question. Spacing and other
/// comments do not count.
pub(crate) fn find_first_difference(
    file: impl BufRead,
    question: &Question,
    encoding: Encoding,
    cnf: &Cnf,
) -> io::Result<Option<String>> {
    let clause_lines = cnf
        .clauses()
        .map(|clause| clause.iter().chain(&[0]).join(" "));
    let mut expected_lines = std::iter::once(format_problem_line(cnf)).chain(clause_lines);
    let mut header = String::new();
    for (index, bytes) in file.split(b'\n').enumerate() {
        let bytes = bytes?;
        let line = String::from_utf8_lossy(&bytes)
            .split_ascii_whitespace()
            .join(" ");
        if is_header_line(&line) {
            header.extend([&line, "\n"]);
        } else if !line.is_empty() && !line.starts_with('c') && expected_lines.next() != Some(line)
        {
            return Ok(Some(format!("line {} differs", index + 1)));
        }
    }
    if expected_lines.next().is_some() {
        return Ok(Some("it ends too soon".into()));
    }
    // A header that release 0.1.0 cut inside a character states no question, and the claim does not need it.
    let is_stated = !header.is_empty() && !header.contains(char::REPLACEMENT_CHARACTER);
    let is_same = |stated: Header| {
        QuestionRecord::from(&stated.question) == QuestionRecord::from(question)
            && stated.encoding == encoding
            && stated.breaks_symmetry
            && stated.objective.is_none()
    };
    let differs = is_stated && !Header::parse_text(&header).is_ok_and(is_same);
    Ok(differs.then(|| "its header states another question".into()))
}
