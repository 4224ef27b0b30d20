//! Tells the formats of proofs apart by their first steps, since none of them has a marker.
//!
//! - A proof is binary if it holds a zero byte. Every binary step ends in one, and text has none.
//! - FRAT begins with a step that the others lack: `o`, which restates a clause of the formula, or a `t` note.
//! - LRAT gives each step a number above those of the formula's clauses. The numbers ascend, and hints point back.
//! - All else is DRAT.
//!
//! A wrong guess can only get a good proof refused. Whatever is read still has to pass the checker.

use super::scan::{Dialect, Format, ParsedStep, Scanner, StepKind};
use sdsq_kernel::error::{Error, Result};

/// So many steps in a row that are numbered like LRAT are no accident.
const LRAT_DETECTION_STEPS: usize = 8;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
const GLUCOSE_HEADER: &[u8] = b"o proof DRUP";
/// How files begin that are easily given in place of a proof, and what they are.
const OTHER_FILES: [(&[u8], &str); 8] = [
    (b"p cnf", "a formula, not a proof"),
    (b"p inccnf", "a formula, not a proof"),
    (b"pseudo-Boolean", "a VeriPB proof"),
    (b"p idrup", "an IDRUP proof"),
    (b"p lidrup", "an LIDRUP proof"),
    (b"i ", "an IDRUP or LIDRUP proof"),
    (b"v ", "a model, not a proof"),
    (b"(", "an SMT solver's output"),
];

/// The length of any marks before the proof proper.
pub(super) fn measure_header(head: &[u8]) -> usize {
    let mut body = head.strip_prefix(BYTE_ORDER_MARK).unwrap_or(head);
    if let Some(rest) = body.strip_prefix(GLUCOSE_HEADER) {
        body = rest.trim_ascii_start();
    }
    head.len() - body.len()
}

/// The dialect of a proof whose bytes after the header begin with `head`, for a formula of so many clauses.
pub(super) fn detect_dialect(head: &[u8], formula_clauses: i64) -> Result<Dialect> {
    if head.starts_with(b"\xff\xfe") || head.starts_with(b"\xfe\xff") {
        return Err(make_unsupported_error(
            "UTF-16 text, as PowerShell's > writes it, so have the solver write the file itself",
        ));
    }
    let is_binary = head.contains(&0);
    let first_step = if is_binary {
        skip_binary_comments(head)
    } else {
        find_first_proof_line(head)
    };
    for (start, what) in OTHER_FILES {
        if first_step.starts_with(start) {
            return Err(make_unsupported_error(what));
        }
    }
    let format = if matches!(first_step.first(), Some(b'o' | b't')) {
        Format::Frat
    } else if is_binary && !matches!(head[0], b'a' | b'd') {
        return Err(make_unsupported_error("no proof in any known format"));
    } else {
        detect_lrat_or_drat(head, is_binary, formula_clauses)?
    };
    Ok(Dialect { format, is_binary })
}

fn make_unsupported_error(what: &str) -> Error {
    Error::rejected(format!("the file is {what}; DRAT, LRAT and FRAT are read"))
}

/// A comment in binary FRAT is a `c`, any text, and a zero byte.
fn skip_binary_comments(head: &[u8]) -> &[u8] {
    let mut records = head.split(|&byte| byte == 0);
    let first_step = records.find(|record| !record.starts_with(b"c"));
    first_step.unwrap_or_default()
}

/// Remarks are blank lines, comments, a solver's verdict, and the `%` line of PicoSAT.
fn find_first_proof_line(head: &[u8]) -> &[u8] {
    for line in head.split(|&byte| byte == b'\n') {
        let line = line.trim_ascii_start();
        if !matches!(line.first(), None | Some(b'c' | b's' | b'%')) {
            return line;
        }
    }
    &[]
}

fn detect_lrat_or_drat(head: &[u8], is_binary: bool, formula_clauses: i64) -> Result<Format> {
    let read_as = |format| detect_lrat_numbering(head, Dialect { format, is_binary });
    if let Some(numbering) = read_as(Format::Lrat) {
        if numbering.first_id > formula_clauses {
            return Ok(Format::Lrat);
        }
        if numbering.steps == LRAT_DETECTION_STEPS {
            return Err(Error::rejected(format!(
                "it is LRAT for another formula: it derives clause {}, but this formula has {formula_clauses} of its own",
                numbering.first_id
            )));
        }
    }
    if is_binary
        && let Some(numbering) = read_as(Format::OldLrat)
        && numbering.first_id > formula_clauses
    {
        return Ok(Format::OldLrat);
    }
    Ok(Format::Drat)
}

/// How the first steps of an LRAT proof are numbered.
struct Numbering {
    first_id: i64,
    /// How many steps were seen to fit, up to [`LRAT_DETECTION_STEPS`].
    steps: usize,
}

/// `None` unless the first steps read as LRAT, with numbers that ascend and hints that point back.
fn detect_lrat_numbering(head: &[u8], dialect: Dialect) -> Option<Numbering> {
    let mut unread = head;
    let mut scanner = Scanner::new(&mut unread, dialect);
    let mut step = ParsedStep::default();
    let mut ids = Vec::new();
    let mut is_broken = false;
    while ids.len() < LRAT_DETECTION_STEPS {
        match scanner.read_step(&mut step) {
            Ok(Some(StepKind::Deletion)) => {}
            Ok(Some(StepKind::Addition)) => {
                let ascends = step.id > ids.last().copied().unwrap_or(0);
                let points_back = step.hints.iter().all(|hint| hint.abs() < step.id);
                if !ascends || !points_back {
                    return None;
                }
                ids.push(step.id);
            }
            Ok(None) => break,
            Err(_) => {
                is_broken = true;
                break;
            }
        }
    }
    // The head may end within a step, which says nothing against the steps before.
    if is_broken && !unread.is_empty() {
        return None;
    }
    Some(Numbering {
        first_id: *ids.first()?,
        steps: ids.len(),
    })
}
