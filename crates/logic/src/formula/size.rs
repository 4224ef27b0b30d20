//! Estimates of formula sizes, in clauses, so that a hopeless formula is refused before any of it is built.
//!
//! Each estimate adds up the leading terms of an encoding's families of clauses, with rough constants. A test holds
//! them within a factor of four of the true counts. They are floats, since a hopeless size can overflow any integer.

use sdsq_kernel::condition::network::estimate_clauses;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::forms::compute_letter_bounds;
use sdsq_kernel::formula::Encoding;
use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use sdsq_kernel::rules::Rules;
use sdsq_square::question::Question;

/// What a SAT solver needs for one short clause, with its watches and its share of the variables.
const BYTES_PER_CLAUSE: f64 = 130.0;
const MAX_BYTES: f64 = 4e9;
/// The most clauses that all running solvers together may hold.
pub const MAX_CLAUSES: f64 = MAX_BYTES / BYTES_PER_CLAUSE;

const ADVICE_START: &str = "; a smaller question";

/// The message of a limit without its advice, which is of no use once it is known that there is no square to find.
pub fn without_advice(message: &str) -> &str {
    message
        .split_once(ADVICE_START)
        .map_or(message, |(cause, _)| cause)
}

/// Refuses a formula of so many clauses if it would not fit in memory.
pub fn check_clause_count(clauses: f64) -> Result<()> {
    if clauses <= MAX_CLAUSES {
        return Ok(());
    }
    let gigabytes = clauses * BYTES_PER_CLAUSE / 1e9;
    let memory = if gigabytes < 1e6 {
        format!("{gigabytes:.1}")
    } else {
        format!("{gigabytes:.1e}")
    };
    Err(Error::limit(message![
        format!(
            "the formula would have about {clauses:.1e} clauses and need about {memory} GB of memory, over the limit of \
         {} GB",
            MAX_BYTES / 1e9
        ),
        ADVICE_START,
        ", or ",
        Message::call("find"),
        " with ",
        Message::setting_with("engine", "search"),
        ", needs less"
    ]))
}

/// Refuses a question whose CNF formula in this encoding would not fit in memory.
pub fn check_formula_size(question: &Question, encoding: Encoding) -> Result<()> {
    let question = &Question::from(encoding.prepare_model(question));
    let rules = question.build_rules();
    // Its formula is just the empty clause.
    if question.find_infeasibility(&rules).is_some() {
        return Ok(());
    }
    match (encoding, question.effective_bound()) {
        (Encoding::Patterns, _) => check_clause_count(estimate_patterns(&rules)),
        (Encoding::Patterns2, _) => {
            check_clause_count(estimate_patterns(&rules) + estimate_clipped_sums(&rules))
        }
        (Encoding::Network | Encoding::Network2, Some(bound)) => {
            estimate_conditions(question, bound)?;
            check_clause_count(estimate_network(question, &rules, bound))
        }
        // A table has a clause for each pair of inputs and for each pair of results, one term at a time.
        (Encoding::Reference2, Some(bound)) => check_clause_count(
            estimate_reference(&rules, bound)
                + estimate_conditions(question, bound)? * rules.shape.cell_count() as f64,
        ),
        (Encoding::Reference, Some(bound)) => check_clause_count(estimate_reference(&rules, bound)),
        _ => Ok(()),
    }
}

struct Dimensions {
    order: f64,
    cells: f64,
    lines: f64,
}

fn compute_dimensions(rules: &Rules) -> Dimensions {
    Dimensions {
        order: rules.shape.order as f64,
        cells: rules.shape.cell_count() as f64,
        lines: rules.lines.len() as f64,
    }
}

fn count_values_within(bound: i64) -> f64 {
    2.0 * bound as f64 + 1.0
}

/// What the network and pattern encodings share, for so many symbols with frequencies up to `cap`.
fn estimate_symbol_encoding(rules: &Rules, symbols: f64, cap: f64) -> f64 {
    let Dimensions {
        order,
        cells,
        lines,
    } = compute_dimensions(rules);
    let cells_and_networks = cells * (5.0 + (cap + 1.0).log2().powi(2));
    let targets = 2.0 * lines * cap;
    let listing = 2.0 * order * order;
    let anagrams = rules.not_anagrams.len() as f64 * cap;
    symbols * (cells_and_networks + targets + listing + anagrams)
}

/// The sums of the lines, if a cell has `span` values. An adder has a clause for each pair of its inputs' values.
fn estimate_adders(rules: &Rules, span: f64) -> f64 {
    let Dimensions { order, lines, .. } = compute_dimensions(rules);
    0.7 * lines * (order * span).powi(2)
}

/// The implied constraint that two sets of lines have one total, for targets up to `cap`.
fn estimate_balances(rules: &Rules, cap: f64) -> f64 {
    let order = rules.shape.order as f64;
    // Without a listing, lines may describe the same value, so the total is not held to the number of cells.
    let widening = if rules.listing().is_some() {
        1.0
    } else {
        order
    };
    rules.balances.len() as f64 * 2.0 * order * cap * cap * widening
}

/// Each tie adds up its letters, which range as widely as the cells and the constants let them.
fn estimate_affine_cells(rules: &Rules, bound: i64) -> f64 {
    let bounds = compute_letter_bounds(&rules.ties, bound);
    let mut clauses = 0.0;
    for tie in &rules.ties {
        let mut span: f64 = 0.0;
        for (&times, &most) in tie.coefficients.iter().zip(&bounds) {
            span += 2.0 * (times as f64 * most as f64).abs();
        }
        clauses += span.powi(2);
    }
    clauses
}

/// What `network-2` adds for the conditions. It is an error if their values are too large.
fn estimate_conditions(question: &Question, bound: i64) -> Result<f64> {
    question.conditions().map_or(Ok(0.0), |conditions| {
        estimate_clauses(
            conditions.circuit(),
            conditions.live_nodes(),
            question.shape.cell_count(),
            bound,
        )
    })
}

/// `network-1` and `network-2`. Given cells are constants, which take no clauses.
pub fn estimate_network(question: &Question, rules: &Rules, bound: i64) -> f64 {
    let Dimensions { order, cells, .. } = compute_dimensions(rules);
    let values = count_values_within(bound);
    let open_share = 1.0 - question.givens().count() as f64 / cells;
    let cap = 1.0 + open_share * rules.regions[0].size() as f64;
    let span = values * (open_share + (1.0 - open_share) / order);
    // Building it looks at every value for every cell, given or not.
    let building = cells * values;
    estimate_symbol_encoding(rules, values, cap) * open_share
        + estimate_adders(rules, span)
        + estimate_balances(rules, cap)
        + building
        + estimate_conditions(question, bound).unwrap_or(f64::INFINITY)
        + estimate_affine_cells(rules, bound)
}

/// The network encoding of one plan.
pub fn estimate_plan(rules: &Rules, bound: i64) -> f64 {
    let values = rules.max_value_count() as f64;
    // However far apart the values lie, a few of them have only so many sums.
    let span = count_values_within(bound).min(values * values);
    estimate_symbol_encoding(rules, values, rules.shape.order as f64)
        + estimate_adders(rules, span)
        + estimate_affine_cells(rules, bound)
}

/// `patterns-1`, without its lemmas.
pub fn estimate_patterns(rules: &Rules) -> f64 {
    let labels = rules.max_value_count() as f64;
    let region_size = rules.regions[0].size() as f64;
    let listed = rules.listing().unwrap_or_default().len() as f64;
    // A listing takes a cell for each label, and only the other cells are counted.
    let cap = region_size - listed + 1.0;
    let implied_sums = rules.regions.len() as f64 * labels * 3.0 * cap * cap;
    estimate_symbol_encoding(rules, labels, cap) * 2.0 * cap / region_size
        + estimate_balances(rules, cap)
        + implied_sums
}

/// What `patterns-2` adds at most: a number for each cell and label, and a tree of sums for each line.
pub(crate) fn estimate_clipped_sums(rules: &Rules) -> f64 {
    let Dimensions {
        order,
        cells,
        lines,
    } = compute_dimensions(rules);
    let labels = rules.max_value_count() as f64;
    let values = 4.0 * order + 3.0;
    (cells + labels) * labels * values * 2.0 + lines * (order * values).powi(2)
}

/// `reference-1`.
pub fn estimate_reference(rules: &Rules, bound: i64) -> f64 {
    let Dimensions {
        order,
        cells,
        lines,
    } = compute_dimensions(rules);
    let values = count_values_within(bound);
    let region_size = rules.regions[0].size() as f64;
    let cells_and_frequencies = values * cells * (values + region_size.powi(2) / 5.0);
    let line_sums = lines * order * (order * values).powi(2) / 3.0;
    cells_and_frequencies + line_sums + estimate_affine_cells(rules, bound)
}

/// `smt-1`, in terms rather than clauses, which cost an SMT solver at least as much.
pub fn estimate_smt_1(rules: &Rules, variables: usize) -> f64 {
    let Dimensions { cells, lines, .. } = compute_dimensions(rules);
    cells * (3.0 * lines + rules.max_value_count() as f64 * (2.0 + variables as f64))
}

/// `smt-2`, whose regions each count `symbols` symbols, at about `per_cell` terms for each symbol and cell.
pub(crate) fn estimate_smt_2(
    rules: &Rules,
    variables: usize,
    symbols: usize,
    per_cell: usize,
) -> f64 {
    let Dimensions { cells, lines, .. } = compute_dimensions(rules);
    let links = 3.0 * lines + (rules.not_anagrams.len() + rules.max_value_count()) as f64;
    let slopes = cells * rules.max_value_count() as f64 * variables as f64;
    symbols as f64 * (cells * per_cell as f64 + links) + slopes
}

#[cfg(test)]
mod tests {
    use crate::formula::build_bounded_formula;
    use crate::formula::build_pattern_formula;
    use sdsq_kernel::formula::Encoding;

    use sdsq_testing::parse_question;

    #[test]
    fn estimates_are_within_a_factor_of_four() {
        for words in [
            "4 bound 4",
            "4 bound 30",
            "7 perfect bound 9",
            "3 cube bound 12",
            "4 loop bound 5",
        ] {
            let question = parse_question(words);
            let rules = question.build_rules();
            let bound = question.explicit_bound().unwrap();
            for (estimate, formula) in [
                (
                    super::estimate_network(&question, &rules, bound),
                    build_bounded_formula(&question, Encoding::Network).unwrap(),
                ),
                (
                    super::estimate_reference(&rules, bound),
                    build_bounded_formula(&question, Encoding::Reference).unwrap(),
                ),
                (
                    super::estimate_patterns(&rules),
                    build_pattern_formula(&question).unwrap().formula,
                ),
            ] {
                let ratio = estimate / formula.cnf.clause_count() as f64;
                assert!((0.25..4.0).contains(&ratio), "{words}: {ratio}");
            }
        }
    }
}
