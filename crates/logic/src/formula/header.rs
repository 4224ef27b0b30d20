//! The comments at the top of a formula, which state its question and how it was encoded.
//!
//! The header is one line of JSON. Some solvers read a comment into a small buffer, so that line is cut into pieces,
//! and each piece becomes a comment of its own:
//!
//! ```text
//! c sdsq {"version":4,"encoding":"network-1","format":"dimacs","break_symmetry":false,"order":3,"sche
//! c sdsq me":"border","kinds":[],"variables":0,"bound":4,"given":null}
//! ```
//!
//! Joining the pieces gives the JSON back exactly. A cut never falls inside a character, and the JSON has no space
//! that trimming a line could lose.

use serde::{Deserialize, Serialize};

use super::Language;
use sdsq_kernel::condition::objective::ObjectiveRecord;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::formula::Encoding;
use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use sdsq_kernel::record::{QuestionRecord, RECORD_VERSION};
use sdsq_square::expression::objective::Objective;
use sdsq_square::format::json::{from_versioned_json, to_json};
use sdsq_square::question::Question;

/// Tells the header from other comments.
const MARKER: &str = "sdsq ";
/// Some solvers read comments into a buffer of about 1,000 characters.
const PIECE_BYTES: usize = 200;

#[derive(Serialize, Deserialize)]
struct HeaderRecord {
    version: u32,
    encoding: Encoding,
    /// Absent before version 4, where the encoding and the problem line tell it.
    format: Option<Language>,
    /// Absent before version 4, where every formula has its breaks.
    break_symmetry: Option<bool>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    objective: Option<ObjectiveRecord>,
    #[serde(flatten)]
    question: QuestionRecord,
}

/// All that determines a formula, apart from the lemmas of a pattern encoding.
#[derive(Clone, Debug)]
pub struct Header {
    pub question: Question,
    pub encoding: Encoding,
    pub language: Language,
    pub breaks_symmetry: bool,
    pub objective: Option<Objective>,
}

impl Header {
    /// That of the formula which a certificate refutes, or an outside solver gets.
    pub fn with_symmetry_breaks(question: &Question, encoding: Encoding) -> Header {
        Header {
            question: question.clone(),
            encoding,
            language: if encoding.is_smt() {
                Language::Smtlib
            } else {
                Language::Dimacs
            },
            breaks_symmetry: true,
            objective: None,
        }
    }

    pub fn to_comments(&self) -> String {
        let json = to_json(&HeaderRecord {
            version: RECORD_VERSION,
            encoding: self.encoding,
            format: Some(self.language),
            break_symmetry: Some(self.breaks_symmetry),
            objective: self.objective.as_ref().map(Objective::record).cloned(),
            question: (&self.question).into(),
        });
        // Spaces occur only within strings, such as "not in".
        write_pieces(&json.replace(' ', "\\u0020"), self.language, MARKER)
    }

    /// Reads the header out of the text of a formula in any language.
    pub fn parse_text(text: &str) -> Result<Header> {
        let json = join_pieces(text, MARKER);
        if json.is_empty() {
            return Err(Error::input(message![
                "no question in its comments, so it is not a formula from ",
                Message::call("encode")
            ]));
        }
        // Release 0.1.0 could cut the header inside a character, which would make two letters out of one.
        if json.contains(char::REPLACEMENT_CHARACTER) {
            return Err(Error::input(
                "a letter of the question in its comments is damaged, so the question cannot be known: \
                 write the formula again with this release",
            ));
        }
        let record: HeaderRecord =
            from_versioned_json(&json, 1..=RECORD_VERSION, "the question in its comments")?;
        let mut header =
            Header::with_symmetry_breaks(&record.question.try_into()?, record.encoding);
        header.language = record.format.unwrap_or(header.language);
        if header.language == Language::Dimacs && text.lines().any(|line| line.trim() == "p inccnf")
        {
            header.language = Language::Icnf;
        }
        header.breaks_symmetry = record.break_symmetry.unwrap_or(true);
        if let Some(ObjectiveRecord { sense, expression }) = record.objective {
            header.objective = Some(Objective::parse(sense, &expression.to_string())?);
        }
        Ok(header)
    }
}

/// Whether a line belongs to a header.
pub(super) fn is_header_line(line: &str) -> bool {
    get_piece(line, MARKER).is_some()
}

/// Cuts `json` into comment lines that begin with `marker`.
pub(super) fn write_pieces(mut json: &str, language: Language, marker: &str) -> String {
    let mut comments = String::new();
    while !json.is_empty() {
        let (piece, rest) = json.split_at(json.floor_char_boundary(PIECE_BYTES));
        comments += &format!("{} {marker}{piece}\n", language.comment_prefix());
        json = rest;
    }
    comments
}

/// The inverse of [`write_pieces`]. A lone carriage return ends a line too.
pub(super) fn join_pieces(text: &str, marker: &str) -> String {
    let lines = text.lines().flat_map(|line| line.split('\r'));
    lines.filter_map(|line| get_piece(line, marker)).collect()
}

fn get_piece<'a>(line: &'a str, marker: &str) -> Option<&'a str> {
    let comment = line
        .trim()
        .strip_prefix(Language::ALL.map(Language::comment_prefix))?;
    comment.trim_start().strip_prefix(marker)
}
