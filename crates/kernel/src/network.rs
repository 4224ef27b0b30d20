//! The encodings `network-1` and `network-2`, for a question with a bound. `encodings/network.md` lists their clauses.
//!
//! The symbols of the symbol encoding are the values themselves, those of the question's sets within the bound. The symbol encoding says which sum
//! each line must have, and this file adds that the cells really add up to it. So far the models are exactly the
//! squares. The implied constraints then hold in every square, and the symmetry breaks hold in at least one
//! arrangement of every square. So if a square exists, the formula has a model.

use crate::condition::network::require_conditions;
use itertools::Itertools;

use crate::cnf::{Cnf, Formula, Lit};
use crate::forms::compute_letter_bounds;
use crate::model::Model;
use crate::number::Number;
use crate::rules::Rules;
use crate::shape::Scheme;
use crate::symbol_encoding::SymbolEncoding;

/// The whole question, with its symmetry breaks and implied constraints.
pub fn encode_question(question: &Model, rules: &Rules, bound: i64) -> (Formula, SymbolEncoding) {
    let values = rules.allowed.iter_between(-bound, bound).collect_vec();
    let mut domains = vec![values.clone(); rules.shape.cell_count()];
    for (cell, value) in question.givens() {
        domains[cell] = vec![value];
    }
    let mut cnf = Cnf::default();
    let symbol_encoding = SymbolEncoding::new(&mut cnf, rules, values, domains, None);
    constrain_values(&mut cnf, rules, &symbol_encoding);
    symbol_encoding.balance_targets(&mut cnf, rules);
    if rules.shape.scheme == Scheme::Border {
        add_border_identities(&mut cnf, rules.shape.order, bound, &symbol_encoding);
    }
    break_symmetries(&mut cnf, question, rules, &symbol_encoding);
    if let Some(conditions) = question.conditions() {
        require_conditions(&mut cnf, rules, &symbol_encoding, conditions);
    }
    let cells = symbol_encoding.list_cell_literals();
    (Formula { cnf, cells }, symbol_encoding)
}

/// All that is about the values rather than about which of them are equal.
pub fn constrain_values(cnf: &mut Cnf, rules: &Rules, symbol_encoding: &SymbolEncoding) {
    cnf.begin_section("each line sums to its target");
    for (line, target) in rules.lines.iter().zip(&symbol_encoding.targets) {
        let entries = line
            .cells()
            .map(|cell| &symbol_encoding.cells[cell])
            .collect_vec();
        target.require_sum_of(cnf, &entries);
    }

    cnf.begin_section("wanted and avoided values");
    for &value in &rules.contains {
        cnf.add_clause(list_value_literals(symbol_encoding, value));
    }
    for &value in &symbol_encoding.symbols {
        if !rules.allows_value(value) {
            for holds in list_value_literals(symbol_encoding, value) {
                cnf.add_clause([!holds]);
            }
        }
    }

    cnf.begin_section("stated frequencies");
    for &(value, stated) in &rules.frequencies {
        match symbol_encoding.symbols.binary_search(&value) {
            Ok(symbol) => {
                let frequency = symbol_encoding.encode_frequency_in_grid(cnf, rules, symbol);
                frequency.require_value(cnf, stated as i64);
            }
            Err(_) => cnf.add_clause([]),
        }
    }

    require_ties(cnf, rules, symbol_encoding);
}

/// For each cell, the literal that says that it holds this value. There are none if it is no symbol.
fn list_value_literals(symbol_encoding: &SymbolEncoding, value: i64) -> Vec<Lit> {
    match symbol_encoding.symbols.binary_search(&value) {
        Ok(symbol) => symbol_encoding
            .holds
            .iter()
            .map(|cell| cell[symbol])
            .collect(),
        Err(_) => Vec::new(),
    }
}

/// Each letter is one more number, with room for every value that the cells can give it.
fn require_ties(cnf: &mut Cnf, rules: &Rules, symbol_encoding: &SymbolEncoding) {
    cnf.begin_section("cells that are given as forms");
    let largest_entry = symbol_encoding
        .symbols
        .iter()
        .map(|value| value.abs())
        .max();
    let mut letters = Vec::new();
    for most in compute_letter_bounds(&rules.ties, largest_entry.unwrap_or(0)) {
        letters.push(Number::new_variable(cnf, (-most..=most).collect()));
    }
    for tie in &rules.ties {
        let mut terms = Vec::new();
        for (letter, &coefficient) in letters.iter().zip(&tie.coefficients) {
            if coefficient > 0 {
                terms.push(letter.to_scaled(coefficient, 0));
            } else if coefficient < 0 {
                terms.push(letter.to_negated().to_scaled(-coefficient, 0));
            }
        }
        let without_constant = symbol_encoding.cells[tie.cell].to_scaled(1, -tie.constant);
        without_constant.require_sum_of(cnf, &terms.iter().collect_vec());
    }
}

/// Implied, in the border scheme only. Let c be the corner's frequency, which is the sum of the last row and of the
/// last column.
fn add_border_identities(cnf: &mut Cnf, n: usize, bound: i64, symbol_encoding: &SymbolEncoding) {
    let cells = (n * n) as i64;
    let rows = &symbol_encoding.targets[..n];
    let columns = &symbol_encoding.targets[n..2 * n];
    let corner_frequency = &rows[n - 1];

    // The rows and the columns have the same total, so they still have without their last, which is c in both. These
    // two halves and c are all the frequencies, which add up to the number of cells.
    cnf.begin_section("implied: each side has half of the cells that the corner leaves");
    for side in [rows, columns] {
        let half = Number::sum_terms(cnf, &side[..n - 1].iter().collect_vec(), 0, cells / 2);
        Number::from_constant(cells)
            .require_sum_of(cnf, &[&half.to_scaled(2, 0), corner_frequency]);
    }

    // The border then holds 1−n to n−1, which add up to 0. The last row and column count it once and the corner twice.
    if bound == n as i64 - 1 {
        cnf.begin_section("implied: with no value to spare, the corner is twice its frequency");
        let corner = &symbol_encoding.cells[n * n - 1];
        corner.require_sum_of(cnf, &[&corner_frequency.to_scaled(2, 0)]);
    }
}

/// Transposing a sorted square leaves it sorted, so both breaks can be met at once.
fn break_symmetries(
    cnf: &mut Cnf,
    question: &Model,
    rules: &Rules,
    symbol_encoding: &SymbolEncoding,
) {
    debug_assert!(!question.has_positional_constraints() || rules.interchangeable.is_empty());
    cnf.begin_section("symmetry: interchangeable lines ascend by their last entries");
    let last_entry = |line: usize| &symbol_encoding.cells[rules.lines[line].last()];
    for lines in &rules.interchangeable {
        for (&line, &next) in lines.iter().tuple_windows() {
            last_entry(line).require_at_most(cnf, last_entry(next), &[]);
        }
    }
    if rules.shape.scheme == Scheme::Border && !question.has_positional_constraints() {
        cnf.begin_section("symmetry: the bottom-left entry is not above the top-right one");
        let n = rules.shape.order;
        let bottom_left = &symbol_encoding.cells[n * (n - 1)];
        let top_right = &symbol_encoding.cells[n - 1];
        bottom_left.require_at_most(cnf, top_right, &[]);
    }
}
