//! The split `cores-1`: a question about concentric squares becomes one question for each core.
//!
//! The *cover* is a complete list of the squares that are two orders smaller, up to equivalence. Each *case* is the
//! question with the core given. The checker makes both the cover's question and the cases here, and takes neither
//! from the certificate.
//!
//! # Why no square escapes
//!
//! The core of an answer is self-descriptive, and obeys what the question says of every entry. So it is in the cover,
//! after a reordering and perhaps a transposition. No cell or sum is given, so the square may follow its core:
//!
//! - Transposing the square transposes the core, and keeps every kind.
//! - Reordering the core's lines, each with its two ends in the ring, changes no frequency, and no row's or column's
//!   sum or ends. It only moves the diagonals. If those have a rule, every reordering of the core is a case of its own.
//!
//! A generic square has a core without variables. For its integer members with the same pattern and no avoided value
//! are all but those on finitely many hyperplanes, and their cores are in the cover, which is finite. A linear form that
//! takes finitely many values there is constant.

use itertools::Itertools;

use crate::constraint::Constraint;
use crate::error::{Error, Result};
use crate::listed::{List, Symmetry, reorder_cells};
use crate::model::Model;
use crate::shape::{Kind, Scheme, Shape};

pub(crate) const MAX_CASES: usize = 20_000;

/// A question that the core of every answer answers.
pub fn build_cover_question(question: &Model) -> Result<Model> {
    let n = question.shape.order;
    if !question.has_kind(Kind::Concentric) || n < 3 || question.has_positional_constraints() {
        let cause = "only concentric squares with no given cell or sum are split by their cores";
        return Err(Error::rejected(cause));
    }
    let of_cores = question
        .effective_bound()
        .map(Constraint::Bound)
        .into_iter()
        .fold(
            Model::new(Shape::new(Scheme::Border, n - 2, None)?),
            Model::with_constraint,
        )
        .with_constraint(Constraint::Avoid(question.avoided_set().clone()))
        .with_constraint(Constraint::Allowed(question.allowed().clone()));
    of_cores.into_validated()
}

/// If the cover is complete and the question has an answer, then so has one of these.
pub fn build_case_questions(question: &Model, cover: &List) -> Result<Vec<Model>> {
    let of_cores = build_cover_question(question)?;
    if cover.question != of_cores || cover.symmetry != Symmetry::Equivalence {
        return Err(Error::rejected(format!(
            "the cover must list every {of_cores}, up to equivalence"
        )));
    }
    let last = of_cores.shape.order - 1;
    let has_diagonals = question.has_kind(Kind::Magic) || question.has_kind(Kind::Perfect);
    // The first permutation leaves the lines as they are.
    let orders = (0..last)
        .permutations(last)
        .take(if has_diagonals { usize::MAX } else { 1 })
        .map(|order| [order, vec![last]].concat());

    let mut cases = Vec::new();
    for core in &cover.classes {
        for (rows, columns) in orders.clone().cartesian_product(orders.clone()) {
            if cases.len() == MAX_CASES {
                let cause = format!("the cases are over the limit of {MAX_CASES}");
                return Err(Error::limit(cause));
            }
            cases.push(with_core(question, &reorder_cells(core, &rows, &columns))?);
        }
    }
    Ok(cases)
}

fn with_core(question: &Model, core: &[i64]) -> Result<Model> {
    let n = question.shape.order;
    let mut given = vec![None; n * n];
    let places = (1..n - 1).cartesian_product(1..n - 1);
    for ((row, column), &value) in places.zip_eq(core) {
        given[row * n + column] = Some(value);
    }
    question
        .clone()
        .with_constraint(Constraint::Given(given.into()))
        .into_validated()
}
