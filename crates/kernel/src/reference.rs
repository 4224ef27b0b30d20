//! The encoding `reference-1`: the rules word for word, with no symmetry break and nothing implied. Its models spell
//! exactly the squares within the bound. `encodings/reference.md` lists its clauses.
//!
//! Every quantity has one variable for each value that it can take. A sum is built one term at a time, with a clause
//! "if the total so far is a and the term is b, then the next total is a+b" for every a and b. That is slow to solve,
//! but easy to believe, and it shares no constraint with the network encoding, which the tests compare with it.

use crate::condition::reference::require_conditions;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use itertools::{Itertools, iproduct};

use crate::cnf::{Cnf, Formula, Lit};
use crate::forms::compute_letter_bounds;
use crate::model::Model;
use crate::rules::{Line, Rules};

/// A literal for each value that a quantity can take. Exactly one of them is true.
pub(crate) type OneHot = BTreeMap<i64, Lit>;

/// How often each value occurs in one region.
type Frequencies = BTreeMap<i64, OneHot>;

/// The question must not be trivially infeasible, so that every given or required value is within the bound.
pub(super) fn encode_question(question: &Model, rules: &Rules, bound: i64) -> Formula {
    let values = -bound..=bound;
    let mut cnf = Cnf::default();

    cnf.begin_section("each cell holds one value");
    let mut cells = Vec::new();
    for _ in 0..rules.shape.cell_count() {
        cells.push(create_one_hot(&mut cnf, values.clone()));
    }
    cnf.begin_section("given cells");
    for (cell, value) in question.givens() {
        cnf.add_clause([cells[cell][&value]]);
    }
    require_contained_and_avoided(&mut cnf, rules, &cells, values.clone());
    require_ties(&mut cnf, rules, &cells, bound);
    let frequencies = count_frequencies(&mut cnf, rules, &cells, values);
    require_listings(&mut cnf, rules, &cells, &frequencies);
    cnf.begin_section("each line sums to the frequency that it describes");
    for line in &rules.lines {
        require_line(&mut cnf, line, &cells, &frequencies[line.region]);
    }
    forbid_anagrams(&mut cnf, rules, &frequencies);
    cnf.begin_section("stated frequencies");
    for &(value, stated) in &rules.frequencies {
        let by_member = rules
            .members()
            .map(|member| frequencies[member][&value].clone());
        let frequency = sum_terms(&mut cnf, by_member);
        cnf.add_clause([get_value_literal(&frequency, stated as i64)]);
    }
    if let Some(conditions) = question.conditions() {
        require_conditions(&mut cnf, &cells, conditions);
    }

    let cells = cells.into_iter().map(Vec::from_iter).collect();
    Formula { cnf, cells }
}

fn require_contained_and_avoided(
    cnf: &mut Cnf,
    rules: &Rules,
    cells: &[OneHot],
    values: RangeInclusive<i64>,
) {
    cnf.begin_section("wanted and avoided values");
    for &value in &rules.contains {
        cnf.add_clause(cells.iter().map(|cell| get_value_literal(cell, value)));
    }
    for value in values.filter(|&value| !rules.allows_value(value)) {
        for cell in cells {
            cnf.add_clause([!get_value_literal(cell, value)]);
        }
    }
}

/// A tied cell is its form: the terms, less the cell, add up to minus the constant.
fn require_ties(cnf: &mut Cnf, rules: &Rules, cells: &[OneHot], bound: i64) {
    cnf.begin_section("cells that are given as forms");
    let mut letters = Vec::new();
    for most in compute_letter_bounds(&rules.ties, bound) {
        letters.push(create_one_hot(cnf, -most..=most));
    }
    for tie in &rules.ties {
        let mut terms = Vec::new();
        for (letter, &coefficient) in letters.iter().zip(&tie.coefficients) {
            if coefficient != 0 {
                terms.push(scale_quantity(letter, coefficient));
            }
        }
        terms.push(scale_quantity(&cells[tie.cell], -1));
        let difference = sum_terms(cnf, terms);
        cnf.add_clause([get_value_literal(&difference, -tie.constant)]);
    }
}

/// The frequencies of each region.
fn count_frequencies(
    cnf: &mut Cnf,
    rules: &Rules,
    cells: &[OneHot],
    values: RangeInclusive<i64>,
) -> Vec<Frequencies> {
    cnf.begin_section("running totals count the frequencies");
    let zero_or_one = |is_one: Lit| OneHot::from([(0, !is_one), (1, is_one)]);
    let mut by_region = Vec::new();
    for region in &rules.regions {
        let mut frequencies = Frequencies::new();
        for value in values.clone() {
            let occurrences = region.cells().map(|cell| zero_or_one(cells[cell][&value]));
            frequencies.insert(value, sum_terms(cnf, occurrences));
        }
        by_region.push(frequencies);
    }
    by_region
}

/// A value is listed at most once, and is listed exactly if it occurs.
fn require_listings(cnf: &mut Cnf, rules: &Rules, cells: &[OneHot], frequencies: &[Frequencies]) {
    cnf.begin_section("the border lists every value once");
    for (region, frequencies) in rules.regions.iter().zip(frequencies) {
        let Some(listing) = &region.listing else {
            continue;
        };
        for (value, frequency) in frequencies {
            let listed = listing.iter().map(|&cell| cells[cell][value]);
            let absent = frequency[&0];
            cnf.require_at_most_one(listed.clone());
            cnf.add_clause(listed.clone().chain([absent]));
            for listed_here in listed {
                cnf.add_clause([!listed_here, !absent]);
            }
        }
    }
}

/// For each demand one end is chosen. If that end holds a value that occurs so many times, the line has that sum.
fn require_line(cnf: &mut Cnf, line: &Line, cells: &[OneHot], frequencies: &Frequencies) {
    let sum = sum_terms(cnf, line.cells().map(|cell| cells[cell].clone()));
    if let Some(stated) = line.stated {
        cnf.add_clause([get_value_literal(&sum, stated)]);
    }
    for ends in &line.demands {
        let choices = cnf.create_alternatives(ends.len());
        for (&end, chosen) in ends.iter().zip(choices) {
            for (value, frequency) in frequencies {
                let holds = cells[end][value];
                for (&count, &has_count) in frequency {
                    cnf.add_clause([!chosen, !holds, !has_count, get_value_literal(&sum, count)]);
                }
            }
        }
    }
}

/// For each two members one value is chosen, which must not have the same frequency in both.
fn forbid_anagrams(cnf: &mut Cnf, rules: &Rules, frequencies: &[Frequencies]) {
    cnf.begin_section("no two members are anagrams");
    for &(first, second) in &rules.not_anagrams {
        let choices = cnf.create_alternatives(frequencies[first].len());
        for ((value, in_first), chosen) in frequencies[first].iter().zip(choices) {
            let in_second = &frequencies[second][value];
            for (count, &has_count) in in_first {
                cnf.add_clause([!chosen, !has_count, !in_second[count]]);
            }
        }
    }
}

fn create_one_hot(cnf: &mut Cnf, values: impl Iterator<Item = i64>) -> OneHot {
    let mut quantity = OneHot::new();
    for value in values {
        quantity.insert(value, cnf.new_variable());
    }
    cnf.add_clause(quantity.values().copied());
    cnf.require_at_most_one(quantity.values().copied());
    quantity
}

/// The literal that says that a quantity has this value. It is false for a value that the quantity cannot take.
pub(crate) fn get_value_literal(quantity: &OneHot, value: i64) -> Lit {
    quantity.get(&value).copied().unwrap_or(Lit::FALSE)
}

pub(crate) fn scale_quantity(quantity: &OneHot, factor: i64) -> OneHot {
    debug_assert_ne!(factor, 0, "different values must stay different");
    quantity
        .iter()
        .map(|(value, &lit)| (value * factor, lit))
        .collect()
}

/// Adds the terms one at a time.
pub(crate) fn sum_terms(cnf: &mut Cnf, terms: impl IntoIterator<Item = OneHot>) -> OneHot {
    let mut so_far = OneHot::from([(0, Lit::TRUE)]);
    for term in terms {
        so_far = tabulate_function(cnf, &so_far, &term, |a, b| a + b);
    }
    so_far
}

/// A function of two quantities, with a clause for each pair of their values.
pub(crate) fn tabulate_function(
    cnf: &mut Cnf,
    left: &OneHot,
    right: &OneHot,
    function: impl Fn(i64, i64) -> i64,
) -> OneHot {
    let values = iproduct!(left.keys(), right.keys()).map(|(&a, &b)| function(a, b));
    let result = create_one_hot(cnf, values.sorted().dedup());
    for (&a, &is_a) in left {
        for (&b, &is_b) in right {
            cnf.add_clause([!is_a, !is_b, result[&function(a, b)]]);
        }
    }
    result
}
