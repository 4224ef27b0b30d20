//! The flags that make a question.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use sdsq_kernel::error::Result;
use sdsq_kernel::shape::{Kind, MAX_ORDER, Scheme};
use sdsq_kernel::value_set::ValueSet;
use sdsq_square::format::read::{Reader, Reading};
use sdsq_square::question::Question;

use crate::values::{Frequency, GivenCell, GivenLine, parse_cell, parse_frequency, parse_line};

/// Reads the file of `--given`, in the way of the client.
type ReadFile = fn(&Path, Reader) -> Result<Reading>;

const SCHEMES: [&str; 5] = ["border", "trivial", "diagonal", "cube", "loop"];

#[derive(Args)]
#[command(next_help_heading = "Question")]
pub struct KindArgs {
    /// Each main diagonal sums to the frequency of one of its ends
    #[arg(long)]
    magic: bool,
    /// The values are exactly 1-N to N-1
    #[arg(long)]
    minimal: bool,
    /// Rows and columns sum to the frequencies of both their ends
    #[arg(long)]
    bidirectional: bool,
    /// Rows, columns and main diagonals sum to the frequencies of both their ends
    #[arg(long)]
    perfect: bool,
    /// Without its outer ring, the square is still self-descriptive
    #[arg(long)]
    concentric: bool,
}

impl KindArgs {
    pub fn to_kinds(&self) -> Vec<Kind> {
        let mut kinds = Vec::new();
        if self.magic {
            kinds.push(Kind::Magic);
        }
        if self.minimal {
            kinds.push(Kind::Minimal);
        }
        if self.bidirectional {
            kinds.push(Kind::Bidirectional);
        }
        if self.perfect {
            kinds.push(Kind::Perfect);
        }
        if self.concentric {
            kinds.push(Kind::Concentric);
        }
        kinds
    }
}

#[derive(Args)]
#[command(next_help_heading = "Question")]
pub struct SchemeArgs {
    /// Which cell each line describes [default: border, or what a file says]
    #[arg(long, value_parser = PossibleValuesParser::new(SCHEMES).try_map(|name| name.parse::<Scheme>()))]
    scheme: Option<Scheme>,
    /// The number of squares in a loop [default: 2]
    #[arg(long, value_name = "L")]
    length: Option<usize>,
}

impl SchemeArgs {
    pub fn build_reader(&self) -> Reader {
        let mut reader = Reader::default();
        if let Some(scheme) = self.scheme {
            reader = reader.scheme(scheme);
        }
        if let Some(length) = self.length {
            reader = reader.length(length);
        }
        reader
    }
}

/// What a question asks beyond its shape.
#[derive(Args)]
#[command(next_help_heading = "Question")]
pub struct DemandArgs {
    #[command(flatten)]
    kinds: KindArgs,
    /// Entries are linear forms with at least one variable
    #[arg(long)]
    generic: bool,
    /// Entries are linear forms with at least K independent variables
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    variables: Option<usize>,
    /// Every entry is within -M..M [default: all integers]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    bound: Option<i64>,
    /// Every entry is in this set: integers, ranges such as -3..7 or 0.., and odd, even or prime, with commas
    #[arg(long, value_name = "SET", allow_hyphen_values = true)]
    values: Vec<ValueSet>,
    /// Each integer of this finite set occurs
    #[arg(long, value_name = "SET", allow_hyphen_values = true)]
    contains: Vec<ValueSet>,
    /// No integer of this set occurs
    #[arg(long, value_name = "SET", allow_hyphen_values = true)]
    avoid: Vec<ValueSet>,
    /// The integer V occurs exactly K times
    #[arg(long, value_name = "V=K,...", value_parser = parse_frequency)]
    #[arg(value_delimiter = ',', allow_hyphen_values = true)]
    frequency: Vec<Frequency>,
    /// One given cell, at a place such as r2c3 (counted from 1), corner or centre
    #[arg(long, value_name = "PLACE=ENTRY", value_parser = parse_cell)]
    cell: Vec<GivenCell>,
    /// Row I begins with these entries, where . is open
    #[arg(long, value_name = "I=ENTRY,...", value_parser = parse_line)]
    row: Vec<GivenLine>,
    /// Column J begins with these entries, where . is open
    #[arg(long, value_name = "J=ENTRY,...", value_parser = parse_line)]
    column: Vec<GivenLine>,
    /// A condition such as 'sum(corners) == 1987' or 'all(x in odd for x in diagonal)', in a subset of Python
    #[arg(long = "where", value_name = "EXPRESSION", allow_hyphen_values = true)]
    conditions: Vec<String>,
    /// A square to complete: open cells are empty or . or ?, letters tie cells together, and sums in the margins count
    #[arg(long, value_name = "FILE")]
    pub given: Option<PathBuf>,
}

impl DemandArgs {
    /// The question with every demand, those in the file of `--given` too.
    pub fn add_to_question(&self, plain: Question, read: ReadFile) -> Result<Question> {
        let mut question = self.add_flags_to(plain)?;
        if let Some(path) = &self.given {
            question = read(path, Reader::for_question(&question))?.given_to(question)?;
        }
        self.add_cells_to(question)
    }

    /// The cells of a file replace any others, so these come after it.
    fn add_cells_to(&self, mut question: Question) -> Result<Question> {
        for given in &self.cell {
            question = question.with_optional_cell(given.place, given.entry.clone())?;
        }
        for given in &self.row {
            question = question.row(given.number, given.entries.clone())?;
        }
        for given in &self.column {
            question = question.column(given.number, given.entries.clone())?;
        }
        Ok(question)
    }

    fn add_flags_to(&self, mut question: Question) -> Result<Question> {
        for kind in self.kinds.to_kinds() {
            question = question.kind(kind)?;
        }
        if let Some(bound) = self.bound {
            question = question.bound(bound)?;
        }
        let mut variables = self.variables.unwrap_or(0);
        if self.generic {
            variables = variables.max(1);
        }
        question = question.variables(variables)?;
        for set in &self.values {
            question = question.values(set)?;
        }
        for set in &self.contains {
            question = question.contains_set(set)?;
        }
        for set in &self.avoid {
            question = question.avoid_set(set)?;
        }
        for stated in &self.frequency {
            question = question.frequency(stated.value, stated.times)?;
        }
        for text in &self.conditions {
            question = question.condition(text)?;
        }
        Ok(question)
    }
}

#[derive(Args)]
pub struct QuestionArgs {
    /// The number of entries in a row
    #[arg(value_name = "N", allow_negative_numbers = true, value_parser = parse_order)]
    order: usize,
    #[command(flatten)]
    demands: DemandArgs,
    #[command(flatten)]
    scheme: SchemeArgs,
}

fn parse_order(text: &str) -> std::result::Result<usize, String> {
    text.parse()
        .map_err(|_| format!("the order is a whole number from 1 to {MAX_ORDER}"))
}

impl QuestionArgs {
    pub fn build_question(&self, read: ReadFile) -> Result<Question> {
        self.demands
            .add_to_question(self.build_plain_question()?, read)
    }

    fn build_plain_question(&self) -> Result<Question> {
        let scheme = self.scheme.scheme.unwrap_or_default();
        Question::in_scheme(scheme, self.order, self.scheme.length)
    }
}
