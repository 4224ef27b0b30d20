//! `claim.json`: a question, its answer, and any squares that the answer names.

use sdsq_kernel::model::Model;
use std::collections::BTreeMap;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::ops::RangeInclusive;
use std::path::Path;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::CLAIM_FILE;
use sdsq_kernel::condition::objective::ObjectiveRecord;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::formula::Encoding;
use sdsq_kernel::listed::{List, Symmetry};
use sdsq_kernel::message::quote_text;
use sdsq_kernel::record::{Nested, QuestionRecord, RECORD_VERSION};
use sdsq_square::entry::Entry;
use sdsq_square::expression::objective::Objective;
use sdsq_square::format::json::{GridRecord, from_versioned_json, to_json};
use sdsq_square::question::Question;
use sdsq_square::{Square, intern_items};

/// Version 2 allows RAT steps and new variables in the proof, and constraints in the question. It allows no key that is not checked.
/// Version 3 allows sets of values and frequencies among the constraints, complete lists, and proofs by cases.
/// Version 4 allows conditions and optima.
const VERSIONS: RangeInclusive<u32> = 1..=RECORD_VERSION;
const VERSION_OF_LISTS_AND_CASES: u32 = 3;
const VERSION_OF_OPTIMA: u32 = 4;
const MAX_CLAIM_BYTES: u64 = 256 << 20;

/// What a certificate asserts.
#[derive(Clone, Debug)]
pub struct Claim {
    #[doc(hidden)]
    pub question: Question,
    pub(crate) evidence: Evidence,
    version: u32,
    ignored_keys: Vec<String>,
}

#[derive(Clone, Debug)]
pub enum Evidence {
    Witness(Square),
    /// A refutation of the question's formula in this encoding.
    Refutation(Encoding),
    /// The squares, and a refutation of the formula that sets them aside.
    List {
        list: Box<List>,
        squares: Vec<Square>,
        encoding: Encoding,
    },
    /// A complete list of cores, and a refutation around each.
    Cases,
    /// A square on which the objective has this value, and a refutation of any better one.
    Optimum {
        square: Square,
        objective: Box<Objective>,
        value: i64,
    },
}

/// A way to split a question into cases.
#[derive(Clone, Copy, Serialize, Deserialize)]
enum Split {
    #[serde(rename = "cores-1")]
    Cores,
}

#[derive(Serialize, Deserialize)]
struct SplitRecord {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    split: Option<Split>,
}

#[derive(Serialize, Deserialize)]
struct OptimumRecord {
    objective: ObjectiveRecord,
    value: i64,
}

#[derive(Serialize, Deserialize)]
struct ListRecord {
    symmetry: Symmetry,
    squares: Vec<Nested<i64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Found,
    None,
    All,
    Optimal,
}

#[derive(Serialize, Deserialize)]
struct ClaimRecord {
    version: u32,
    #[serde(flatten)]
    question: QuestionRecord,
    status: Status,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    encoding: Option<Encoding>,
}

impl Claim {
    /// The claim that this square answers the question.
    pub(crate) fn from_square(question: &Question, square: &Square) -> Claim {
        Claim {
            question: question.clone(),
            evidence: Evidence::Witness(square.clone()),
            version: RECORD_VERSION,
            ignored_keys: Vec::new(),
        }
    }

    /// The claim that there is none.
    pub(crate) fn from_none(question: &Question, encoding: Encoding) -> Claim {
        Claim {
            question: question.clone(),
            evidence: Evidence::Refutation(encoding),
            version: RECORD_VERSION,
            ignored_keys: Vec::new(),
        }
    }

    /// The claim that these squares, which made the list, are all.
    pub(crate) fn from_list(list: &List, squares: &[Vec<i64>], encoding: Encoding) -> Claim {
        Claim {
            question: list.question.clone().into(),
            evidence: Evidence::from_list(list.clone(), squares, encoding),
            version: RECORD_VERSION,
            ignored_keys: Vec::new(),
        }
    }

    /// The claim that there is none, because there is none around any core.
    #[doc(hidden)]
    pub fn from_cases(question: &Question) -> Claim {
        Claim {
            question: question.clone(),
            evidence: Evidence::Cases,
            version: RECORD_VERSION,
            ignored_keys: Vec::new(),
        }
    }

    /// The claim that no square has a better value than this one, whose value is `value`.
    pub(crate) fn from_optimum(
        question: &Question,
        objective: &Objective,
        square: &Square,
        value: i64,
    ) -> Claim {
        Claim {
            evidence: Evidence::Optimum {
                square: square.clone(),
                objective: Box::new(objective.clone()),
                value,
            },
            ..Claim::from_cases(question)
        }
    }

    /// Reads the claim of the certificate in a directory.
    #[doc(hidden)]
    pub fn read_claim(directory: &Path) -> Result<Claim> {
        let path = directory.join(CLAIM_FILE);
        let file = File::open(&path).map_err(Error::map_io_error(&path))?;
        let mut bytes = Vec::new();
        file.take(MAX_CLAIM_BYTES)
            .read_to_end(&mut bytes)
            .map_err(Error::map_io_error(&path))?;
        let json = String::from_utf8_lossy(&bytes);
        Claim::from_json(&json).map_err(|cause| Error::rejected(cause.to_string()))
    }

    /// Whether it is about just this question, as the question would be stored.
    pub(crate) fn is_about(&self, question: &Model) -> bool {
        QuestionRecord::from(&self.question) == QuestionRecord::from(question)
    }

    /// Whether it says, by one refutation, that just this question has no answer.
    #[doc(hidden)]
    pub fn refutes_question(&self, question: &Model) -> bool {
        matches!(self.evidence, Evidence::Refutation(_)) && self.is_about(question)
    }

    #[doc(hidden)]
    pub fn is_by_cases(&self) -> bool {
        matches!(self.evidence, Evidence::Cases)
    }

    /// The encoding of the one formula that it rests on, if it rests on one.
    #[doc(hidden)]
    pub fn encoding(&self) -> Option<Encoding> {
        match self.evidence {
            Evidence::Refutation(encoding) | Evidence::List { encoding, .. } => Some(encoding),
            Evidence::Witness(_) | Evidence::Cases | Evidence::Optimum { .. } => None,
        }
    }

    #[doc(hidden)]
    pub fn allows_rat(&self) -> bool {
        self.version >= 2
    }

    /// The keys of `claim.json` that were not checked, and so are no part of the claim. Only version 1 can have any.
    pub fn ignored_keys(&self) -> &[String] {
        &self.ignored_keys
    }

    /// The question that the claim answers.
    pub fn question(&self) -> &Question {
        &self.question
    }

    /// The square, or the first of a list. `None` if the claim is that there is none.
    pub fn square(&self) -> Option<&Square> {
        match &self.evidence {
            Evidence::Witness(square) | Evidence::Optimum { square, .. } => Some(square),
            Evidence::List { squares, .. } => squares.first(),
            Evidence::Refutation(_) | Evidence::Cases => None,
        }
    }

    /// The objective with its best value, if the claim is that [`Claim::square`] is optimal.
    pub fn optimum(&self) -> Option<(&Objective, i64)> {
        match &self.evidence {
            Evidence::Optimum {
                objective, value, ..
            } => Some((objective, *value)),
            _ => None,
        }
    }

    /// The squares, if the claim is that they are all. Its sentence says up to which symmetry.
    pub fn list(&self) -> Option<&[Square]> {
        match &self.evidence {
            Evidence::List { squares, .. } => Some(squares),
            _ => None,
        }
    }

    #[doc(hidden)]
    pub fn to_json(&self) -> String {
        #[derive(Serialize)]
        struct ClaimJson<'a> {
            #[serde(flatten)]
            claim: ClaimRecord,
            #[serde(flatten)]
            grid: Option<GridRecord<'a>>,
            #[serde(flatten)]
            list: Option<ListRecord>,
            #[serde(flatten)]
            split: SplitRecord,
            #[serde(flatten)]
            optimum: Option<OptimumRecord>,
        }
        let mut whole = ClaimJson {
            claim: ClaimRecord {
                version: self.version,
                question: (&self.question).into(),
                status: Status::None,
                encoding: self.encoding(),
            },
            grid: None,
            list: None,
            split: SplitRecord { split: None },
            optimum: None,
        };
        match &self.evidence {
            Evidence::Witness(square) => {
                whole.claim.status = Status::Found;
                whole.grid = Some(GridRecord(square));
            }
            Evidence::List { list, squares, .. } => {
                let cells = squares.iter().filter_map(Square::to_integers);
                let nested = cells.map(|cells| Nested::new(self.question.shape, &cells));
                whole.claim.status = Status::All;
                whole.list = Some(ListRecord {
                    symmetry: list.symmetry,
                    squares: nested.collect(),
                });
            }
            Evidence::Optimum {
                square,
                objective,
                value,
            } => {
                whole.claim.status = Status::Optimal;
                whole.grid = Some(GridRecord(square));
                whole.optimum = Some(OptimumRecord {
                    objective: objective.record().clone(),
                    value: *value,
                });
            }
            Evidence::Cases => whole.split.split = Some(Split::Cores),
            Evidence::Refutation(_) => {}
        }
        to_json(&whole) + "\n"
    }

    #[doc(hidden)]
    pub fn from_json(json: &str) -> Result<Claim> {
        let mut record: ClaimRecord = parse_record(json)?;
        // Version 1 knows no constraints, so such a key is one of those that it ignores.
        if record.version == 1 {
            record.question.constraints = Default::default();
        }
        let question = Question::try_from(record.question)?;
        if record.version < question.record_version() {
            return Err(Error::input(format!(
                "a claim of version {} cannot hold these constraints",
                record.version
            )));
        }
        let is_recent = record.version >= VERSION_OF_LISTS_AND_CASES;
        let evidence = match (record.status, record.encoding) {
            (Status::Found, _) => Evidence::Witness(parse_witness(json, &question)?),
            (Status::Optimal, _) if record.version < VERSION_OF_OPTIMA => {
                return Err(Error::input(format!(
                    "a claim of version {} cannot be an optimum",
                    record.version
                )));
            }
            (Status::Optimal, _) => {
                let OptimumRecord { objective, value } = parse_record(json)?;
                let objective = Objective::from_record(objective);
                // Like a condition, it must be well formed before it is printed.
                objective.compile_circuit(&question)?;
                Evidence::Optimum {
                    square: parse_witness(json, &question)?,
                    objective: Box::new(objective),
                    value,
                }
            }
            (Status::None, Some(encoding)) => Evidence::Refutation(encoding),
            (Status::None, None)
                if is_recent && parse_record::<SplitRecord>(json)?.split.is_some() =>
            {
                Evidence::Cases
            }
            (Status::All, _) if !is_recent => {
                return Err(Error::input(format!(
                    "a claim of version {} cannot be a list",
                    record.version
                )));
            }
            (Status::All, Some(encoding)) => parse_list(json, &question, encoding)?,
            (_, None) => return Err(Error::input("the claim names no encoding")),
        };
        let ignored_keys = list_unchecked_keys(json, record.version, &evidence)?;
        if record.version >= 2
            && let Some(key) = ignored_keys.first()
        {
            return Err(Error::input(format!(
                "the claim has the key {}, which cannot be checked",
                quote_text(key)
            )));
        }
        Ok(Claim {
            question,
            evidence,
            version: record.version,
            ignored_keys,
        })
    }
}

impl Evidence {
    fn from_list(list: List, squares: &[Vec<i64>], encoding: Encoding) -> Evidence {
        let shape = list.question.shape;
        let squares = squares
            .iter()
            .map(|cells| Square::from_integers(shape, cells));
        Evidence::List {
            list: Box::new(list),
            squares: squares.collect(),
            encoding,
        }
    }
}

fn parse_record<Record: serde::de::DeserializeOwned>(json: &str) -> Result<Record> {
    from_versioned_json(json, VERSIONS, "the claim")
}

/// The keys that play no part in a claim of this version and evidence. A reader might take them for proved.
fn list_unchecked_keys(json: &str, version: u32, evidence: &Evidence) -> Result<Vec<String>> {
    let mut checked = vec!["version", "status"];
    checked.extend(QuestionRecord::KEYS);
    match evidence {
        Evidence::Witness(square) => checked.push(square.shape.scheme.json_key()),
        Evidence::Refutation(_) => checked.push("encoding"),
        Evidence::List { .. } => checked.extend(["encoding", "symmetry", "squares"]),
        Evidence::Cases => checked.push("split"),
        Evidence::Optimum { square, .. } => {
            checked.extend([square.shape.scheme.json_key(), "objective", "value"])
        }
    }
    if version >= 2 {
        checked.push("constraints");
    }
    let object: BTreeMap<String, IgnoredAny> = parse_record(json)?;
    let keys = object.into_keys();
    Ok(keys
        .filter(|key| !checked.contains(&key.as_str()))
        .collect())
}

fn parse_list(json: &str, question: &Question, encoding: Encoding) -> Result<Evidence> {
    let record: ListRecord = parse_record(json)?;
    let shape = question.shape;
    let mut squares = Vec::new();
    for (nested, number) in record.squares.into_iter().zip(1u64..) {
        let misfit = || Error::input(format!("square {number} is not a {shape}"));
        squares.push(nested.flatten_cells(shape).ok_or_else(misfit)?);
    }
    let list = List::new(question, record.symmetry, &squares)?;
    Ok(Evidence::from_list(list, &squares, encoding))
}

/// The keys under which a claim may hold its square. The entries stay text, since they can be of any size.
#[derive(Deserialize)]
struct WitnessRecord<'a> {
    #[serde(borrow)]
    square: Option<Vec<Vec<&'a RawValue>>>,
    #[serde(borrow, alias = "loop")]
    layers: Option<Vec<Vec<Vec<&'a RawValue>>>>,
}

/// Reads the witness strictly, with none of the guesses that the reader for people's files makes.
fn parse_witness(json: &str, question: &Question) -> Result<Square> {
    let shape = question.shape;
    let record: WitnessRecord = serde_json::from_str(json.trim_start_matches('\u{feff}'))
        .map_err(|cause| Error::input(format!("the claim's square cannot be read: {cause}")))?;
    let rows = record.square.map(Nested::Rows);
    let layers = record.layers.map(Nested::Layers);
    let nested = if shape.scheme.layer_name().is_some() {
        layers.or(rows)
    } else {
        rows.or(layers)
    };
    let Some(cells) = nested.and_then(|nested| nested.flatten_cells(shape)) else {
        return Err(Error::input(format!("the claim does not hold a {shape}")));
    };
    // A large square has few different entries, and each is parsed once.
    let (texts, labels) = intern_items(cells.iter().map(|cell| cell.get().trim_matches('"')));
    let mut entries = Vec::new();
    for text in texts {
        let unfit = |cause| Error::input(format!("the entry {} {cause}", quote_text(text)));
        entries.push(Entry::parse(text).map_err(unfit)?);
    }
    Ok(Square::from_labels(shape, &entries, labels))
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Evidence::List { list, .. } = &self.evidence {
            return list.fmt(f);
        }
        if let Some((objective, value)) = self.optimum() {
            return f.write_str(&objective.record().describe_optimum(&self.question, value));
        }
        let article = if self.square().is_some() { "a" } else { "no" };
        // The alternate form spells out every given cell, however many there are.
        write!(f, "There is {article} {:#}.", self.question)
    }
}
