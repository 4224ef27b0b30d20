//! The one representation of all that a question can ask beyond its shape.
//!
//! Every flag is lowered to a [`Constraint`]. Each operation on constraints is one `match` with no wildcard, so a new
//! variant does not compile until all of them handle it:
//!
//! | operation | where |
//! |---|---|
//! | symmetry invariance | [`Constraint::is_invariant_under`] |
//! | wording | `sentence.rs` |
//! | the JSON record | `record.rs` |
//! | lowering to the rules that encodings and searches read | `Model::build_rules` |
//! | evaluation on a square | `check.rs` in `sdsq-square` |

use crate::condition::Conditions;
use std::collections::BTreeSet;
use std::sync::Arc;

use crate::allowed::Allowed;
use crate::forms::Form;
use crate::shape::{Kind, Kinds};

/// A model holds at most one of each variant, and none that asks nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Constraint {
    Kinds(Kinds),
    /// The least number of independent variables in the entries.
    Variables(usize),
    /// Every entry is from minus this number to plus it.
    Bound(i64),
    /// One item for each cell, `None` where it is open. Copies of a model share it, since it can take megabytes.
    Given(Arc<Vec<Option<i64>>>),
    /// Cells that are given as linear forms.
    Forms(Vec<Form>),
    /// The sums of the rows and of the columns, layer after layer, `None` where they are open.
    LineSums {
        rows: Vec<Option<i64>>,
        columns: Vec<Option<i64>>,
    },
    /// Integers, ascending, each with the number of cells of the whole grid that hold it. All are in `Contains` too.
    Frequencies(Vec<(i64, usize)>),
    /// Integers that some cell must hold.
    Contains(BTreeSet<i64>),
    /// Integers that no cell may hold.
    Avoid(BTreeSet<i64>),
    /// Sets that every entry is in, or that no entry is in.
    Allowed(Allowed),
    /// Expressions that must be true.
    Conditions(Conditions),
}

/// The variant of a [`Constraint`]. A method lists those that it handles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ConstraintType {
    Kinds,
    Variables,
    Bound,
    Given,
    Forms,
    LineSums,
    Frequencies,
    Contains,
    Avoid,
    Allowed,
    Conditions,
}

/// A set of rearrangements that keep the rules of a scheme.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rearrangement {
    Transposition,
    /// Any permutation of the rows but the last, and of the columns but the last, in each layer.
    LinePermutation,
}

impl ConstraintType {
    /// What the definitions of the kinds and a partly filled grid can ask.
    pub const BASIC: &[ConstraintType] = &[Self::Kinds, Self::Variables, Self::Bound, Self::Given];

    /// The constraints on single cells, lines and values. A new variant is not among them, so no method that declares
    /// this list is given it.
    pub const ELEMENTARY: &[ConstraintType] = &[
        Self::Kinds,
        Self::Variables,
        Self::Bound,
        Self::Given,
        Self::Forms,
        Self::LineSums,
        Self::Frequencies,
        Self::Contains,
        Self::Avoid,
        Self::Allowed,
    ];

    /// The elementary constraints, and conditions.
    pub const WITH_CONDITIONS: &[ConstraintType] = &{
        let mut types = [Self::Conditions; Self::ELEMENTARY.len() + 1];
        let (elementary, _) = types.split_at_mut(Self::ELEMENTARY.len());
        elementary.copy_from_slice(Self::ELEMENTARY);
        types
    };
}

impl Constraint {
    pub fn constraint_type(&self) -> ConstraintType {
        match self {
            Constraint::Kinds(_) => ConstraintType::Kinds,
            Constraint::Variables(_) => ConstraintType::Variables,
            Constraint::Bound(_) => ConstraintType::Bound,
            Constraint::Given(_) => ConstraintType::Given,
            Constraint::Forms(_) => ConstraintType::Forms,
            Constraint::LineSums { .. } => ConstraintType::LineSums,
            Constraint::Frequencies(_) => ConstraintType::Frequencies,
            Constraint::Contains(_) => ConstraintType::Contains,
            Constraint::Avoid(_) => ConstraintType::Avoid,
            Constraint::Allowed(_) => ConstraintType::Allowed,
            Constraint::Conditions(_) => ConstraintType::Conditions,
        }
    }

    /// Whether it is the same as having no constraint of its type.
    pub fn is_empty(&self) -> bool {
        match self {
            Constraint::Kinds(kinds) => kinds.is_empty(),
            Constraint::Variables(count) => *count == 0,
            Constraint::Bound(_) | Constraint::Given(_) => false,
            Constraint::Forms(forms) => forms.is_empty(),
            Constraint::LineSums { rows, columns } => rows.is_empty() && columns.is_empty(),
            Constraint::Frequencies(frequencies) => frequencies.is_empty(),
            Constraint::Contains(values) | Constraint::Avoid(values) => values.is_empty(),
            Constraint::Allowed(allowed) => allowed.has_no_sets(),
            Constraint::Conditions(conditions) => conditions.statements().is_empty(),
        }
    }

    /// If true, a square that meets the constraint still does after any such rearrangement. Every symmetry break and
    /// every count by classes depends on this.
    pub fn is_invariant_under(&self, rearrangement: Rearrangement) -> bool {
        match self {
            // Permuting lines moves the diagonals, the first entries and the core.
            Constraint::Kinds(kinds) => {
                rearrangement == Rearrangement::Transposition
                    || kinds.iter().all(|&kind| kind == Kind::Minimal)
            }
            Constraint::Given(cells) => cells.iter().all(Option::is_none),
            Constraint::Forms(_) | Constraint::LineSums { .. } => false,
            Constraint::Conditions(conditions) => conditions.is_invariant_under(rearrangement),
            // These depend only on the multiset of the entries.
            Constraint::Variables(_)
            | Constraint::Bound(_)
            | Constraint::Frequencies(_)
            | Constraint::Contains(_)
            | Constraint::Avoid(_)
            | Constraint::Allowed(_) => true,
        }
    }
}
