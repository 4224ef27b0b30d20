//! The keys of each JSON record. Scripts rely on them, so a key may be added but never renamed or dropped.
//!
//! The reader takes an answer back as given cells, and refuses a key that it does not know, since that might be a
//! demand. A new key of [`AnswerKeys`] or [`PuzzleKeys`] must therefore be made known to it.

use std::collections::BTreeMap;

use serde::Serialize;

use sdsq_engine::deduce::step::{Difficulty, Step};
use sdsq_engine::portfolio::Attempt;
use sdsq_kernel::record::{Nested, QuestionRecord};
use sdsq_kernel::shape::{Kind, Scheme};
use sdsq_square::Square;
use sdsq_square::format::json::GridRecord;

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub(super) enum Keys {
    Answer(Box<AnswerKeys>),
    Puzzle(Box<PuzzleKeys>),
    Explanation(ExplanationKeys),
    Unknown(UnknownKeys),
    Check(CheckKeys),
    Verification(VerificationKeys),
    Comparison(ComparisonKeys),
    NormalForm(NormalFormKeys),
    Grown(GrownKeys),
    Family(FamilyKeys),
    Member(MemberKeys),
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct AnswerKeys {
    pub status: &'static str,
    #[serde(flatten)]
    pub question: QuestionRecord,
    pub engine: Option<String>,
    pub certified: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solver_says: Option<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tried: Vec<Attempt>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub advice: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub smallest: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub below: Option<BelowKeys>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub objective: Option<ObjectiveKeys>,
}

/// Without a square, `value`, `status` and `bound` are null.
#[derive(Clone, Debug, Serialize)]
pub(super) struct ObjectiveKeys {
    pub sense: &'static str,
    pub expression: String,
    pub value: Option<i64>,
    pub status: Option<String>,
    pub bound: Option<i64>,
    pub certified: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(
        skip_serializing_if = "Option::is_none",
        serialize_with = "serialize_grid"
    )]
    pub family: Option<Square>,
}

/// An object with the grid under `square`, `layers` or `loop`, which the reader accepts.
fn serialize_grid<S: serde::Serializer>(
    grid: &Option<Square>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    grid.as_ref().map(GridRecord).serialize(serializer)
}

/// The answer for the bound one less than that of the smallest square.
#[derive(Clone, Debug, Serialize)]
pub(super) struct BelowKeys {
    pub status: &'static str,
    pub engine: Option<String>,
    pub certified: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct PuzzleKeys {
    pub status: &'static str,
    #[serde(flatten)]
    pub question: QuestionRecord,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub difficulty: Option<Difficulty>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct ExplanationKeys {
    pub status: &'static str,
    pub difficulty: Option<Difficulty>,
    pub steps: Vec<Step>,
    /// Why the steps end where they do.
    pub reason: String,
    pub cells: Option<Nested<Option<i64>>>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct UnknownKeys {
    pub status: &'static str,
    pub reason: String,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct CheckKeys {
    /// `None` if that is unknown.
    pub valid: Option<bool>,
    pub trivial: bool,
    pub kinds: Vec<String>,
    pub concentric_depth: usize,
    pub variables: usize,
    pub violations: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub undecided: Vec<String>,
    pub forbidden: Vec<String>,
    pub forbidden_complete: bool,
    pub order: usize,
    pub scheme: Scheme,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct VerificationKeys {
    pub status: &'static str,
    pub verified: bool,
    pub certificates: Vec<CertificateKeys>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct CertificateKeys {
    pub path: String,
    pub claim: Option<String>,
    pub verified: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ignored_keys: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct ComparisonKeys {
    pub equivalent: bool,
    pub anagrams: bool,
    pub reordering: Option<ReorderingKeys>,
}

/// Rows and columns count from 1.
#[derive(Clone, Debug, Serialize)]
pub(super) struct ReorderingKeys {
    pub transpose: bool,
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
    pub renaming: BTreeMap<String, String>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct NormalFormKeys {
    pub kinds: Vec<Kind>,
    pub lost_kinds: Vec<Kind>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct GrownKeys {
    pub order: usize,
    pub kinds: Vec<Kind>,
    pub variables: usize,
    pub forbidden: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct FamilyKeys {
    pub status: &'static str,
    pub scheme: Scheme,
    pub variables: usize,
    pub forbidden: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct MemberKeys {
    pub scheme: Scheme,
    pub variables: usize,
}
