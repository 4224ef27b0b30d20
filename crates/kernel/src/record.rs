//! The JSON form of a question, as claims, formulas and shard results hold it.

use crate::condition::Conditions;
use crate::condition::syntax::Expression;
use serde::{Deserialize, Serialize};

use crate::allowed::Allowed;
use crate::constraint::Constraint;
use crate::error::{Error, Result};
use crate::forms::Form;
use crate::model::Model;
use crate::shape::{Kinds, Scheme, Shape};
use std::collections::BTreeSet;

/// The version in which claims, formulas and shard results are written. Every earlier one is read.
pub const RECORD_VERSION: u32 = 4;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct QuestionRecord {
    pub order: usize,
    pub scheme: Scheme,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub length: Option<usize>,
    pub kinds: Kinds,
    pub variables: usize,
    // A missing key must not pass for `null`, which would widen the claim.
    #[serde(deserialize_with = "Option::deserialize")]
    pub bound: Option<i64>,
    #[serde(deserialize_with = "Option::deserialize")]
    pub given: Option<Nested<Option<i64>>>,
    #[serde(default, skip_serializing_if = "ConstraintsRecord::is_empty")]
    pub constraints: ConstraintsRecord,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ConstraintsRecord {
    pub contains: BTreeSet<i64>,
    pub avoid: BTreeSet<i64>,
    pub row_sums: Vec<Option<i64>>,
    pub column_sums: Vec<Option<i64>>,
    pub forms: Vec<Form>,
    #[serde(rename = "values", skip_serializing_if = "Allowed::has_no_sets")]
    pub allowed: Allowed,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub frequencies: Vec<(i64, usize)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<Expression>,
}

impl ConstraintsRecord {
    fn is_empty(&self) -> bool {
        *self == ConstraintsRecord::default()
    }
}

/// Cells as JSON nests them: rows, or layers of rows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Nested<T> {
    Rows(Vec<Vec<T>>),
    Layers(Vec<Vec<Vec<T>>>),
}

impl<T> Nested<T> {
    /// The cells in order, if the nesting has exactly this shape.
    pub fn flatten_cells(self, shape: Shape) -> Option<Vec<T>> {
        let layers = match self {
            Nested::Rows(rows) => vec![rows],
            Nested::Layers(layers) => layers,
        };
        let n = shape.order;
        let is_square =
            |rows: &Vec<Vec<T>>| rows.len() == n && rows.iter().all(|row| row.len() == n);
        if layers.len() != shape.layers || !layers.iter().all(is_square) {
            return None;
        }
        Some(layers.into_iter().flatten().flatten().collect())
    }
}

impl TryFrom<QuestionRecord> for Model {
    type Error = Error;

    fn try_from(record: QuestionRecord) -> Result<Model> {
        let shape = Shape::new(record.scheme, record.order, record.length)?;
        let misfit = || Error::usage("the given cells do not have the size of the grid");
        let given = match record.given {
            Some(nested) => Some(nested.flatten_cells(shape).ok_or_else(misfit)?),
            None => None,
        };
        let ConstraintsRecord {
            contains,
            avoid,
            row_sums,
            column_sums,
            forms,
            allowed,
            frequencies,
            conditions,
        } = record.constraints;
        let mut compiled = Conditions::new(shape);
        for (expression, number) in conditions.into_iter().zip(1..) {
            compiled = compiled
                .with_expression(expression)
                .map_err(|error| Error::input(format!("condition {number}: {}", error.cause)))?;
        }
        let constraints = [
            Constraint::Kinds(record.kinds),
            Constraint::Variables(record.variables),
            Constraint::Forms(forms),
            Constraint::LineSums {
                rows: row_sums,
                columns: column_sums,
            },
            Constraint::Frequencies(frequencies),
            Constraint::Contains(contains),
            Constraint::Avoid(avoid),
            Constraint::Allowed(allowed),
            Constraint::Conditions(compiled),
        ];
        constraints
            .into_iter()
            .chain(record.bound.map(Constraint::Bound))
            .chain(given.map(|cells| Constraint::Given(cells.into())))
            .fold(Model::new(shape), Model::with_constraint)
            .into_validated()
    }
}

impl From<&Model> for QuestionRecord {
    fn from(model: &Model) -> QuestionRecord {
        let mut record = QuestionRecord {
            order: model.shape.order,
            scheme: model.shape.scheme,
            length: model.shape.length(),
            kinds: Kinds::new(),
            variables: 0,
            bound: None,
            given: None,
            constraints: ConstraintsRecord::default(),
        };
        let nested = &mut record.constraints;
        for constraint in model.constraints().iter().cloned() {
            match constraint {
                Constraint::Kinds(kinds) => record.kinds = kinds,
                Constraint::Variables(count) => record.variables = count,
                Constraint::Bound(_) => record.bound = model.stated_bound(),
                Constraint::Given(cells) => record.given = Some(Nested::new(model.shape, &cells)),
                Constraint::Forms(forms) => nested.forms = forms,
                Constraint::LineSums { rows, columns } => {
                    (nested.row_sums, nested.column_sums) = (rows, columns)
                }
                Constraint::Frequencies(stated) => nested.frequencies = stated,
                Constraint::Contains(values) => nested.contains = values,
                Constraint::Avoid(values) => nested.avoid = values,
                Constraint::Allowed(allowed) => nested.allowed = allowed,
                Constraint::Conditions(conditions) => {
                    nested.conditions = conditions.expressions().cloned().collect()
                }
            }
        }
        record
    }
}

impl Model {
    /// The first version of the record format that has every constraint of this model.
    pub fn record_version(&self) -> u32 {
        let versions = self
            .constraints()
            .iter()
            .map(|constraint| match constraint {
                Constraint::Kinds(_)
                | Constraint::Variables(_)
                | Constraint::Bound(_)
                | Constraint::Given(_) => 1,
                Constraint::Forms(_)
                | Constraint::LineSums { .. }
                | Constraint::Contains(_)
                | Constraint::Avoid(_) => 2,
                Constraint::Frequencies(_) | Constraint::Allowed(_) => 3,
                Constraint::Conditions(_) => 4,
            });
        versions.max().unwrap_or(1)
    }
}

impl QuestionRecord {
    pub const KEYS: [&str; 7] = [
        "order",
        "scheme",
        "length",
        "kinds",
        "variables",
        "bound",
        "given",
    ];
}

impl<T: Clone> Nested<T> {
    pub fn new(shape: Shape, cells: &[T]) -> Nested<T> {
        let rows = |cells: &[T]| cells.chunks(shape.order).map(<[T]>::to_vec).collect();
        match shape.scheme.layer_name() {
            Some(_) => Nested::Layers(cells.chunks(shape.order * shape.order).map(rows).collect()),
            None => Nested::Rows(rows(cells)),
        }
    }
}
