//! How the search for a plan behaves. The figures were tuned on the benchmark's questions, one group for each sort of
//! layout. Each may be off by a third without much loss.

use super::layout::Layout;
use super::problem::PlanningProblem;

pub(super) struct SearchParameters {
    pub temperature: f64,
    /// After each round, a violated constraint gains this share of its base weight.
    pub gain: f64,
    /// And every constraint keeps this share of what it has gained so far.
    pub retention: f64,
    /// How often, in a hundred, a value is aimed at the very change that is needed, rather than nudged or drawn.
    pub exact: usize,
    /// How often another label is one of nearly the same value, rather than any.
    pub near: usize,
    /// How often two listed labels exchange their values, which keeps the frequencies in place, rather than their places.
    pub revalue_listed: usize,
    /// How often a site that needs another frequency changes its label, rather than the label its copies.
    pub relabel: usize,
}

const WITH_OPEN_CELLS: SearchParameters = SearchParameters {
    temperature: 0.33,
    gain: 0.55,
    retention: 0.96,
    exact: 88,
    near: 55,
    revalue_listed: 55,
    relabel: 55,
};

/// Where every line must be exact, many are violated at any time, and old weights soon mislead.
const WITHOUT_OPEN_CELLS: SearchParameters = SearchParameters {
    gain: 0.75,
    retention: 0.85,
    ..WITH_OPEN_CELLS
};

/// With two or three free cells to a line, the violations that are left are small, and only small steps can pass them on.
const NEARLY_FULL: SearchParameters = SearchParameters {
    temperature: 0.21,
    gain: 0.33,
    retention: 0.97,
    exact: 55,
    near: 93,
    revalue_listed: 15,
    relabel: 15,
};

impl SearchParameters {
    pub fn for_layout(problem: &PlanningProblem, layout: &Layout) -> &'static SearchParameters {
        if !layout.blocks.is_empty() {
            &WITH_OPEN_CELLS
        } else if 2 * problem.givens.len() > problem.rules.shape.cell_count() {
            &NEARLY_FULL
        } else {
            &WITHOUT_OPEN_CELLS
        }
    }
}
