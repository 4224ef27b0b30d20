//! The encoding `patterns-1`, which speaks of all integers with finitely many variables. `encodings/patterns.md` lists
//! its clauses.
//!
//! Give each different value of a square a *label*, counted from 0. The grid of labels is the square's *pattern*: it
//! says which cells are equal, and nothing of their values. Here the labels are numbered along the border:
//!
//! ```text
//!  2  0  0        4 0 0
//!  2 -2  1        4 2 1
//! -2  3  2        2 3 4
//! ```
//!
//! The pattern fixes every frequency, and so the sum that each line must have. With `v0` for the value of label 0,
//! which occurs twice, the first row says `v4 + 2·v0 = 2`. So the values solve a system of linear equations that
//! depends on the pattern alone, and there are only finitely many patterns.
//!
//! The models of this formula are patterns. It does not solve their equations, but has literals that say what the
//! equations are: how many cells of each line have each label, and what the line must sum to. A *lemma* (`lemma.rs`)
//! shows that certain equations cannot hold together, and adds a clause over those literals that rules them out.
//!
//! # Why a refutation proves "none"
//!
//! Suppose that a square exists. Arrange it to meet the symmetry breaks, and take its pattern. That pattern satisfies
//! each clause made here, since they say only how labels are counted, or what follows from the rules. It satisfies
//! each lemma's clause too, since the square's own values solve its equations. So the formula has a model. The
//! converse is not needed: a model whose equations have no solution only means that a lemma is still missing.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::cnf::{Cnf, Formula, Lit};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::near_values::{add_clipped_sums, list_known_values, order_unknown_labels};
use crate::number::Number;
use crate::rules::{Region, Rules};
use crate::shape::Scheme;
use crate::symbol_encoding::SymbolEncoding;

/// One equation of a pattern: a line of the rules, or a single cell of which the question demands something.
pub struct SummedCells {
    pub cells: Vec<usize>,
    /// The cells add up to this, plus so many times each letter as `letters` says.
    pub sum: Number,
    /// Empty, except for a cell that is given as a form.
    pub letters: Vec<i64>,
    /// How many of the cells have each label.
    pub counts: Vec<Number>,
}

/// The formula, with what a lemma needs to add its clause.
pub struct PatternFormula {
    pub formula: Formula,
    /// How many labels there are. Different labels stand for different values.
    pub labels: usize,
    /// The lines of the rules in their order, then the given cells, the tied cells and the required values in theirs.
    pub lines: Vec<SummedCells>,
    /// By label: true when some cell has it. The labels in use are always the first few.
    pub in_use: Vec<Lit>,
    pub rules: Rules,
}

impl PatternFormula {
    /// The formula before any lemma. A bound counts only if it makes the question trivially infeasible. Otherwise it is left out, since what is
    /// impossible over all integers is impossible within it.
    pub fn from_model(question: &Model) -> PatternFormula {
        let rules = question.build_rules();
        if question.find_infeasibility(&rules).is_some() {
            return PatternFormula {
                formula: Formula::new_contradiction(),
                labels: 0,
                lines: Vec::new(),
                in_use: Vec::new(),
                rules,
            };
        }
        let mut cnf = Cnf::default();
        let symbol_encoding = label_cells(&mut cnf, &rules);
        match_givens(&mut cnf, question, &symbol_encoding);
        PatternFormula::from_symbols(cnf, question, rules, symbol_encoding)
    }

    /// The same in the encoding `patterns-2`, which `near_values.rs` explains. It needs a listing, so that every label
    /// is in use.
    pub fn with_near_values(question: &Model) -> Result<PatternFormula> {
        let rules = question.build_rules();
        let known = list_known_values(question);
        let Some(listing) = rules
            .listing()
            .filter(|listing| listing.len() >= known.len())
        else {
            let cause = "patterns-2 needs a border with room for the given values";
            return Err(Error::rejected(cause));
        };
        if question.find_infeasibility(&rules).is_some() {
            return Ok(PatternFormula::from_model(question));
        }
        let labels = (0..listing.len() as i64).collect_vec();
        let mut domains = vec![labels.clone(); rules.shape.cell_count()];
        for (cell, value) in question.givens() {
            domains[cell] = vec![known.partition_point(|&other| other < value) as i64];
        }
        let mut cnf = Cnf::default();
        let symbol_encoding = SymbolEncoding::new(&mut cnf, &rules, labels, domains, None);
        order_unknown_labels(
            &mut cnf,
            listing,
            known.len()..listing.len(),
            &symbol_encoding,
        );
        add_clipped_sums(&mut cnf, question, &rules, &symbol_encoding);
        Ok(PatternFormula::from_symbols(
            cnf,
            question,
            rules,
            symbol_encoding,
        ))
    }

    /// All that does not depend on how the labels are numbered.
    fn from_symbols(
        mut cnf: Cnf,
        question: &Model,
        rules: Rules,
        mut symbol_encoding: SymbolEncoding,
    ) -> PatternFormula {
        symbol_encoding.balance_targets(&mut cnf, &rules);
        break_symmetries(&mut cnf, question, &rules, &symbol_encoding);
        add_required_cells(&mut cnf, &rules, &mut symbol_encoding);
        require_stated_frequencies(&mut cnf, &rules, &symbol_encoding);
        match_parity(&mut cnf, &rules, &symbol_encoding);
        let lines = count_labels_in_lines(&mut cnf, question, &rules, &symbol_encoding);
        require_count_total(&mut cnf, &rules, &symbol_encoding, &lines);
        cnf.begin_section("lemmas");

        let frequencies = &symbol_encoding.frequencies[0];
        PatternFormula {
            formula: Formula {
                cnf,
                cells: symbol_encoding.list_cell_literals(),
            },
            labels: symbol_encoding.symbols.len(),
            lines,
            in_use: frequencies
                .iter()
                .map(|frequency| frequency.get_at_least_literal(1))
                .collect(),
            rules,
        }
    }
}

/// Gives each cell a label. Labels are only names, so fixing how they are numbered loses no square: along the listing,
/// whose values all differ, or else by first appearance.
fn label_cells(cnf: &mut Cnf, rules: &Rules) -> SymbolEncoding {
    let labels = (0..rules.max_value_count() as i64).collect_vec();
    let mut domains = vec![labels.clone(); rules.shape.cell_count()];
    if let Some(listing) = rules.listing() {
        debug_assert_eq!(listing.len(), labels.len());
        for (&cell, &label) in listing.iter().zip(&labels) {
            domains[cell] = vec![label];
        }
    }
    let symbol_encoding = SymbolEncoding::new(cnf, rules, labels, domains, None);
    if rules.listing().is_none() {
        require_first_appearance_order(cnf, &symbol_encoding);
    }
    symbol_encoding
}

fn require_first_appearance_order(cnf: &mut Cnf, symbol_encoding: &SymbolEncoding) {
    cnf.begin_section("naming: a label appears after the label before it");
    for (cell, holds) in symbol_encoding.holds.iter().enumerate() {
        let earlier_cells = &symbol_encoding.holds[..cell];
        for (label, &has_label) in holds.iter().enumerate().skip(1) {
            let predecessor_seen = earlier_cells.iter().map(|earlier| earlier[label - 1]);
            cnf.add_clause(predecessor_seen.chain([!has_label]));
        }
    }
}

/// Each given cell has the label of the first cell that is given the same value, and those first cells all differ.
fn match_givens(cnf: &mut Cnf, question: &Model, symbol_encoding: &SymbolEncoding) {
    cnf.begin_section("given cells share a label exactly when they are equal");
    let holds = &symbol_encoding.holds;
    let mut first_cell_with: BTreeMap<i64, usize> = BTreeMap::new();
    for (cell, value) in question.givens() {
        let first = *first_cell_with.entry(value).or_insert(cell);
        for (&in_first, &in_this) in holds[first].iter().zip(&holds[cell]) {
            cnf.add_clause([!in_first, in_this]);
        }
    }
    for (label, _) in symbol_encoding.symbols.iter().enumerate() {
        cnf.require_at_most_one(
            first_cell_with
                .values()
                .map(|&cell| symbol_encoding.holds[cell][label]),
        );
    }
}

/// A pattern has no entries to sort by, so lines are sorted by their sums. Transposing a sorted square leaves it
/// sorted, so both breaks can be met at once.
fn break_symmetries(
    cnf: &mut Cnf,
    question: &Model,
    rules: &Rules,
    symbol_encoding: &SymbolEncoding,
) {
    debug_assert!(!question.has_positional_constraints() || rules.interchangeable.is_empty());
    let sums = &symbol_encoding.targets;
    cnf.begin_section("symmetry: interchangeable lines ascend by their sums");
    for lines in &rules.interchangeable {
        for (&line, &next) in lines.iter().tuple_windows() {
            sums[line].require_at_most(cnf, &sums[next], &[]);
        }
    }
    if rules.shape.scheme == Scheme::Border && !question.has_positional_constraints() {
        cnf.begin_section("symmetry: the first column's sum is not above the first row's");
        let first_row = &sums[0];
        let first_column = &sums[rules.shape.order];
        first_column.require_at_most(cnf, first_row, &[]);
    }
}

/// A required value stands in some cell, but nobody says in which. So it gets a cell beyond the grid, which is in no line
/// or region and has the label of some real cell. That cell can then be treated as a given one.
fn add_required_cells(cnf: &mut Cnf, rules: &Rules, symbol_encoding: &mut SymbolEncoding) {
    cnf.begin_section("a wanted value has a label that is in use");
    for _ in &rules.contains {
        let holds = cnf.create_alternatives(symbol_encoding.symbols.len());
        cnf.require_at_most_one(holds.iter().copied());
        for (&has_label, frequency) in holds.iter().zip(&symbol_encoding.frequencies[0]) {
            cnf.add_clause([!has_label, frequency.get_at_least_literal(1)]);
        }
        symbol_encoding.holds.push(holds);
    }
}

/// Whichever label a required value has, that label occurs as often as is stated for the value.
fn require_stated_frequencies(cnf: &mut Cnf, rules: &Rules, symbol_encoding: &SymbolEncoding) {
    if rules.frequencies.is_empty() {
        return;
    }
    cnf.begin_section("stated frequencies");
    let required_cells = &symbol_encoding.holds[rules.shape.cell_count()..];
    for label in 0..symbol_encoding.symbols.len() {
        let frequency = symbol_encoding.encode_frequency_in_grid(cnf, rules, label);
        for (&value, holds) in rules.contains.iter().zip(required_cells) {
            if let Some(stated) = rules.get_stated_frequency(value) {
                cnf.add_clause([!holds[label], frequency.get_at_least_literal(stated as i64)]);
                cnf.add_clause([!holds[label], !frequency.get_above_literal(stated as i64)]);
            }
        }
    }
}

/// Implied if all values are odd, or all are even: the parity of a line's sum then follows from its length.
fn match_parity(cnf: &mut Cnf, rules: &Rules, symbol_encoding: &SymbolEncoding) {
    let Some(parity) = rules.allowed.parity() else {
        return;
    };
    cnf.begin_section("implied: the parity of the values settles that of each sum");
    for (line, target) in rules.lines.iter().zip(&symbol_encoding.targets) {
        for &sum in target.values() {
            if (sum - parity * line.length as i64) % 2 != 0 {
                cnf.add_clause(target.get_differs_literals(sum));
            }
        }
    }
}

/// The equations, in the order by which lemmas name them.
fn count_labels_in_lines(
    cnf: &mut Cnf,
    question: &Model,
    rules: &Rules,
    symbol_encoding: &SymbolEncoding,
) -> Vec<SummedCells> {
    debug_assert_eq!(
        symbol_encoding.holds.len(),
        rules.shape.cell_count() + rules.contains.len()
    );
    cnf.begin_section("cardinality networks count the labels of each line");
    let mut lines = Vec::new();
    let mut add = |cells: Vec<usize>, sum: Number, letters: &[i64]| {
        let mut counts = Vec::new();
        for (label, _) in symbol_encoding.symbols.iter().enumerate() {
            let occurrences = cells.iter().map(|&cell| symbol_encoding.holds[cell][label]);
            counts.push(Number::count_literals(cnf, occurrences, cells.len()));
        }
        lines.push(SummedCells {
            cells,
            sum,
            letters: letters.to_vec(),
            counts,
        });
    };
    for (line, target) in rules.lines.iter().zip(&symbol_encoding.targets) {
        add(line.cells().collect(), target.clone(), &[]);
    }
    for (cell, value) in question.givens() {
        add(vec![cell], Number::from_constant(value), &[]);
    }
    for tie in &rules.ties {
        add(
            vec![tie.cell],
            Number::from_constant(tie.constant),
            &tie.coefficients,
        );
    }
    for (extra_cell, &value) in (rules.shape.cell_count()..).zip(&rules.contains) {
        add(vec![extra_cell], Number::from_constant(value), &[]);
    }
    lines
}

/// Implied, but without it a solver would have to rediscover that counting by rows and by labels come to the same.
fn require_count_total(
    cnf: &mut Cnf,
    rules: &Rules,
    symbol_encoding: &SymbolEncoding,
    lines: &[SummedCells],
) {
    cnf.begin_section("implied: counts add up");
    for (region, frequencies) in rules.regions.iter().zip(&symbol_encoding.frequencies) {
        let size = Number::from_constant(region.size() as i64);
        size.require_sum_of(cnf, &frequencies.iter().collect_vec());
        for parallel_lines in rules.balances.iter().flatten() {
            if !covers_exactly(rules, parallel_lines, region) {
                continue;
            }
            for (label, frequency) in frequencies.iter().enumerate() {
                let counts = parallel_lines
                    .iter()
                    .map(|&line| &lines[line].counts[label]);
                frequency.require_sum_of(cnf, &counts.collect_vec());
            }
        }
    }
    for line in lines {
        let length = Number::from_constant(line.cells.len() as i64);
        length.require_sum_of(cnf, &line.counts.iter().collect_vec());
    }
}

/// Whether these lines hold each cell of the region once, and no other cell.
fn covers_exactly(rules: &Rules, lines: &[usize], region: &Region) -> bool {
    let cells = lines.iter().flat_map(|&line| rules.lines[line].cells());
    cells.sorted_unstable().eq(region.cells())
}
