//! Builds a large concentric square with no search, by adding the same ring to a seed again and again.
//!
//! `docs/concentric.md` has the rule with a picture, and `proofs/coq/Concentric.v` proves it for these seeds.

use itertools::Itertools;
use rand::RngExt;

use sdsq_kernel::error::Result;
use sdsq_kernel::shape::{Kind, Scheme};
use sdsq_runtime::work::Worker;
use sdsq_square::Square;
use sdsq_square::entry::{Entry, generate_variable_names, to_rational};
use sdsq_square::question::Question;

/// Below this order a search is as quick, and its squares are more varied.
const MIN_ORDER: usize = 100;
/// The cells at each end of an edge that are shifted. The innermost of them is copied too.
const SHIFTED_COUNT: usize = 4;

/// Magic, of order 14.
const EVEN_SEED: &str = include_str!("../../data/concentric-even.csv");
/// Magic, of order 15.
const ODD_SEED: &str = include_str!("../../data/concentric-odd.csv");
/// Concentric at every depth, of order 21.
const NESTED_SEED: &str = include_str!("../../data/concentric-nested.csv");

/// The entry `constant + coefficient·x`. The coefficient is −1, 0 or 1.
#[derive(Clone, Copy)]
struct Term {
    constant: i64,
    coefficient: i64,
}

impl Term {
    fn parse(text: &str) -> Term {
        let entry: Entry = text.parse().expect("a seed holds valid entries");
        let to_integer = |part: Entry| part.integer().expect("a seed has integer coefficients");
        Term {
            constant: to_integer(entry.constant()),
            coefficient: entry.terms().map(|(_, part)| to_integer(part)).sum(),
        }
    }

    /// The entry that is diagonally outside this one, in the next ring.
    fn shift_outwards(self) -> Term {
        let slope = match (self.coefficient, self.constant) {
            (0, 3..) => 2,
            (0, ..0) => -2,
            _ => 0,
        };
        Term {
            constant: self.constant + slope,
            ..self
        }
    }
}

pub(super) fn is_applicable(question: &Question) -> bool {
    question.order() >= MIN_ORDER
        && question.scheme() == Scheme::Border
        && question
            .kind_set()
            .iter()
            .all(|&kind| matches!(kind, Kind::Concentric | Kind::Magic))
        && question.variable_count() <= 1
        && question.is_basic()
        && question.effective_bound().is_none()
}

pub(super) fn build_square(question: &Question, worker: &Worker) -> Result<Square> {
    let order = question.order();
    let seed_text = match (order % 2, question.has_kind(Kind::Magic)) {
        (0, _) => EVEN_SEED,
        (_, true) => ODD_SEED,
        (_, false) => NESTED_SEED,
    };
    let seed: Vec<Vec<Term>> = seed_text
        .lines()
        .map(|line| line.split(',').map(Term::parse).collect())
        .collect();

    // No constant exceeds the order in absolute value, so an x above twice that keeps all entries different.
    let max_constant = order as i64;
    let x = match generate_variable_names(question.variable_count()).pop() {
        Some(name) => Entry::from_variable(name),
        None => Entry::from(
            worker
                .create_rng()
                .random_range(2 * max_constant + 1..=4 * max_constant),
        ),
    };
    let make_entry = |(coefficient, constant): (i64, i64)| {
        let mut entry = Entry::from(constant);
        entry.add_multiple(&to_rational(coefficient), &x);
        entry
    };
    let terms = (-1..=1i64).cartesian_product(-max_constant..=max_constant);
    let entries = terms.map(make_entry).collect_vec();
    let mut cells = vec![0u32; order * order];
    let mut set_cell = |row: usize, column: usize, term: Term| {
        let label = (term.coefficient + 1) * (2 * max_constant + 1) + term.constant + max_constant;
        cells[row * order + column] = label as u32;
    };

    let ring_count = (order - seed.len()) / 2;
    for (row, terms) in seed.iter().enumerate() {
        for (column, &term) in terms.iter().enumerate() {
            set_cell(ring_count + row, ring_count + column, term);
        }
    }
    let get_column = |column: usize| seed.iter().map(|row| row[column]).collect_vec();
    let last = seed.len() - 1;
    let mut edges = [
        seed[0].clone(),
        seed[last].clone(),
        get_column(0),
        get_column(last),
    ];
    for near in (0..ring_count).rev() {
        worker.tick(20 * order as u64)?;
        edges = edges.map(|edge| extend_edge(&edge));
        let [top, bottom, left, right] = &edges;
        let far = order - 1 - near;
        for (index, position) in (near..=far).enumerate() {
            set_cell(near, position, top[index]);
            set_cell(far, position, bottom[index]);
            set_cell(position, near, left[index]);
            set_cell(position, far, right[index]);
        }
    }
    Ok(Square::from_labels(question.shape, &entries, cells))
}

/// The same edge of the next ring, which is two cells longer.
fn extend_edge(edge: &[Term]) -> Vec<Term> {
    let back = edge.len() - SHIFTED_COUNT;
    let mut extended = edge[..SHIFTED_COUNT]
        .iter()
        .map(|term| term.shift_outwards())
        .collect_vec();
    extended.extend_from_slice(&edge[SHIFTED_COUNT - 1..=back]);
    extended.extend(edge[back..].iter().map(|term| term.shift_outwards()));
    extended
}
