//! What `patterns-2` adds to `patterns-1`: labels for the known values, and arithmetic for values near zero.
//!
//! With many given cells, most labels have a known value, and most lines are plain sums of small numbers. A solver
//! refutes those far sooner by adding than by lemmas. But the formula must still speak of all integers. So each value is
//! *clipped*: it is itself from `−2n` to `2n`, and beyond that only "above" or "below", which count as `±(2n+1)`.
//!
//! Clipping from above can only lower a line's sum. So unless one of its cells is below, the clipped sum is at most the
//! line's target. Likewise, unless a cell is above, it is at least the target. A line with both says nothing here, and is
//! left to the lemmas. Every square satisfies these clauses with its own clipped values, so none is lost.
//!
//! A generic square has many integer members with its pattern, and any one will do. Take one of its variables, and a
//! member at which that variable is far larger than the others. An entry then *rises* or *falls* with it, or does
//! neither. Rising entries are above, and falling ones below. A line's sum has no variable, so a line that has either
//! sort has both. That rules out at once most of the patterns that have no variable, which would each take a lemma.

use std::ops::Range;

use itertools::Itertools;

use crate::cnf::{Cnf, Lit};
use crate::model::Model;
use crate::number::Number;
use crate::rules::Rules;
use crate::symbol_encoding::SymbolEncoding;

/// The values that are given or required, ascending. In `patterns-2` they are the first labels.
pub(super) fn list_known_values(question: &Model) -> Vec<i64> {
    question
        .required_values()
        .sorted_unstable()
        .dedup()
        .collect()
}

/// Labels are only names, so the other values may be numbered in the order in which the listing shows them.
pub(super) fn order_unknown_labels(
    cnf: &mut Cnf,
    listing: &[usize],
    unknown: Range<usize>,
    symbol_encoding: &SymbolEncoding,
) {
    cnf.begin_section("naming: a label of unknown value is listed after the label before it");
    for (place, &cell) in listing.iter().enumerate() {
        for label in unknown.clone().skip(1) {
            let predecessor_seen = listing[..place]
                .iter()
                .map(|&earlier| symbol_encoding.holds[earlier][label - 1]);
            cnf.add_clause(predecessor_seen.chain([!symbol_encoding.holds[cell][label]]));
        }
    }
}

pub(super) fn add_clipped_sums(
    cnf: &mut Cnf,
    question: &Model,
    rules: &Rules,
    symbol_encoding: &SymbolEncoding,
) {
    let known = list_known_values(question);
    let beyond = 2 * rules.shape.order as i64 + 1;
    let clipped = |value: i64| value.clamp(-beyond, beyond);

    cnf.begin_section("each label has a clipped value, and those near zero differ");
    let near =
        (1 - beyond..beyond).filter(|value| rules.allows_value(*value) && !known.contains(value));
    let of_unknown = [-beyond]
        .into_iter()
        .chain(near.clone())
        .chain([beyond])
        .collect_vec();
    let mut values = known
        .iter()
        .map(|&value| Number::from_constant(clipped(value)))
        .collect_vec();
    while values.len() < symbol_encoding.symbols.len() {
        values.push(Number::new_variable(cnf, of_unknown.clone()));
    }
    for (index, first) in values.iter().enumerate().skip(known.len()) {
        for (second, value) in values[index + 1..].iter().cartesian_product(near.clone()) {
            cnf.add_clause(
                first
                    .get_differs_literals(value)
                    .into_iter()
                    .chain(second.get_differs_literals(value)),
            );
        }
    }

    cnf.begin_section("each cell has the clipped value of its label");
    let of_any = values
        .iter()
        .flat_map(Number::values)
        .copied()
        .sorted_unstable()
        .dedup()
        .collect_vec();
    let mut cells = Vec::new();
    for (cell, holds) in symbol_encoding.holds[..rules.shape.cell_count()]
        .iter()
        .enumerate()
    {
        if let Some(value) = question.get_given(cell) {
            cells.push(Number::from_constant(clipped(value)));
            continue;
        }
        let number = Number::new_variable(cnf, of_any.clone());
        for (value, &has_label) in values.iter().zip(holds) {
            number.require_at_most(cnf, value, &[!has_label]);
            value.require_at_most(cnf, &number, &[!has_label]);
        }
        cells.push(number);
    }

    cnf.begin_section("a line's clipped sum is its target, but for cells that are clipped");
    for (line, target) in rules.lines.iter().zip(&symbol_encoding.targets) {
        let entries = line.cells().map(|cell| &cells[cell]).collect_vec();
        let most = line.length as i64 * beyond;
        let sum = Number::sum_terms(cnf, &entries, -most, most);
        let is_below = entries
            .iter()
            .map(|entry| !entry.get_above_literal(-beyond))
            .collect_vec();
        let is_above = entries
            .iter()
            .map(|entry| entry.get_at_least_literal(beyond))
            .collect_vec();
        sum.require_at_most(cnf, target, &is_below);
        target.require_at_most(cnf, &sum, &is_above);
    }

    if question.variable_count() > 0 {
        add_slopes(cnf, rules, symbol_encoding, &values, known.len(), beyond);
    }
}

/// The first `known` of the labels' clipped `values` are those of given or required integers.
fn add_slopes(
    cnf: &mut Cnf,
    rules: &Rules,
    symbol_encoding: &SymbolEncoding,
    values: &[Number],
    known: usize,
    beyond: i64,
) {
    cnf.begin_section("a label may rise or fall with a variable, and some label rises");
    let mut rises: Vec<Lit> = Vec::new();
    let mut falls: Vec<Lit> = Vec::new();
    for (label, value) in values.iter().enumerate() {
        let is_rising = cnf.new_variable();
        let is_falling = cnf.new_variable();
        cnf.add_clause([!is_rising, value.get_at_least_literal(beyond)]);
        cnf.add_clause([!is_falling, !value.get_above_literal(-beyond)]);
        if label < known {
            cnf.add_clause([!is_rising]);
        }
        // The variable may be replaced by its negative, so the first label that moves can be taken to rise.
        cnf.add_clause(rises.iter().copied().chain([!is_falling]));
        rises.push(is_rising);
        falls.push(is_falling);
    }
    cnf.add_clause(rises.iter().copied());

    cnf.begin_section("a line with a rising cell has a falling one, and the other way round");
    let rising_cells = select_cell_literals(cnf, rules, symbol_encoding, &rises);
    let falling_cells = select_cell_literals(cnf, rules, symbol_encoding, &falls);
    for line in &rules.lines {
        for cell in line.cells() {
            let any_falling = line.cells().map(|other| falling_cells[other]);
            cnf.add_clause(any_falling.chain([!rising_cells[cell]]));
            let any_rising = line.cells().map(|other| rising_cells[other]);
            cnf.add_clause(any_rising.chain([!falling_cells[cell]]));
        }
    }
}

/// For each cell, a literal that equals that of its label.
fn select_cell_literals(
    cnf: &mut Cnf,
    rules: &Rules,
    symbol_encoding: &SymbolEncoding,
    of_labels: &[Lit],
) -> Vec<Lit> {
    let mut of_cells = Vec::new();
    for holds in &symbol_encoding.holds[..rules.shape.cell_count()] {
        let of_cell = cnf.new_variable();
        for (&has_label, &of_label) in holds.iter().zip(of_labels) {
            cnf.add_clause([!has_label, !of_label, of_cell]);
            cnf.add_clause([!has_label, of_label, !of_cell]);
        }
        of_cells.push(of_cell);
    }
    of_cells
}
