//! `smt-2`: the rules over counted frequencies, with implied constraints. `encodings/smt.md` gives every reason.
//!
//! It has the same squares as `smt-1`. The difference is that [`Occurrences`] makes each frequency an integer of its
//! own, which a solver can bound long before it knows every cell. The implied constraints then speak of those integers.

use itertools::Itertools;

use super::occurrences::Occurrences;
use super::script::{Script, apply_operator, format_equal_by_bounds};
use super::{extras, slopes};
use crate::formula::symmetry_breaks::{AscendingPair, list_ascending_pairs};
use sdsq_kernel::rules::{Rules, list_border_cells};
use sdsq_kernel::shape::Scheme;
use sdsq_square::question::Question;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symmetries {
    /// Of the squares that a symmetry connects, some are left out.
    Broken,
    /// Every square is a model, so the border can be fixed in any order.
    Kept,
}

pub(super) fn write_counted_rules(
    script: &mut Script,
    question: &Question,
    rules: &Rules,
    symmetries: Symmetries,
) {
    script.declare_cells(question);
    let mut regions = Vec::new();
    for region in 0..rules.regions.len() {
        let described = collect_described_cells(rules, region);
        regions.push(Occurrences::write_counts(
            script, question, rules, region, &described,
        ));
    }
    assert_line_sums(script, rules, &regions);
    extras::forbid_anagrams(script, rules);
    script.write_comment("implied: each cell is counted once");
    for occurrences in &regions {
        occurrences.assert_totals(script);
    }
    if rules.shape.scheme == Scheme::Border {
        assert_plan_identities(script, question, &regions[0]);
    }
    if symmetries == Symmetries::Broken {
        break_symmetries(script, question, rules);
    }
    extras::write_constraints(script, rules);
    slopes::write_slopes(script, question, rules);
}

/// The cells whose entries' frequencies in a region some rule speaks of.
fn collect_described_cells(rules: &Rules, region: usize) -> Vec<usize> {
    let mut cells: Vec<usize> = Vec::new();
    for line in rules.lines.iter().filter(|line| line.region == region) {
        cells.extend(line.demands.iter().flatten());
    }
    if !rules.not_anagrams.is_empty() {
        cells.extend(rules.listing().unwrap_or_default());
    }
    cells.into_iter().unique().collect()
}

fn assert_line_sums(script: &mut Script, rules: &Rules, regions: &[Occurrences]) {
    script.write_comment("each line sums to the frequency that it describes");
    for line in &rules.lines {
        let sum = script.format_sum(line.cells());
        let occurrences = &regions[line.region];
        for ends in &line.demands {
            if let [end] = ends[..] {
                script.assert_term(format!("(= {sum} {})", occurrences.format_frequency(end)));
            } else {
                let describes =
                    |&end: &usize| format_equal_by_bounds(&sum, &occurrences.format_frequency(end));
                script.assert_term(apply_operator("or", ends.iter().map(describes)));
            }
        }
    }
}

/// The two identities of the border scheme that `docs/trust.md` derives under "Implied constraints".
fn assert_plan_identities(script: &mut Script, question: &Question, occurrences: &Occurrences) {
    let n = question.shape.order;
    let slots = list_border_cells(0, n, n);
    let corner = n * n - 1;
    debug_assert_eq!(slots.last(), Some(&corner));
    let corner_frequency = occurrences.format_frequency(corner);

    script.write_comment("implied: each side has half of the cells that the corner leaves");
    script.declare_constant("half", "Int");
    script.assert_term(format!("(= {} (+ (* 2 half) {corner_frequency}))", n * n));
    for side in [&slots[..n - 1], &slots[n - 1..2 * n - 2]] {
        let frequencies = side.iter().map(|&cell| occurrences.format_frequency(cell));
        script.assert_term(format!("(= half {})", apply_operator("+", frequencies)));
    }
    if question.effective_bound() == Some(n as i64 - 1) {
        script.write_comment("implied: with no value to spare, the corner is twice its frequency");
        let entry = script.format_cell(corner);
        script.assert_term(format!("(= {entry} (* 2 {corner_frequency}))"));
    }
}

fn break_symmetries(script: &mut Script, question: &Question, rules: &Rules) {
    let pairs = list_ascending_pairs(question, rules);
    if pairs.is_empty() {
        return;
    }
    script.write_comment("symmetry: interchangeable lines ascend, and the bottom-left entry is less than the top-right one");
    // Both cells of a pair are on one border, whose entries differ if it is a listing.
    let comparison = if rules.listing().is_some() { "<" } else { "<=" };
    for AscendingPair { low, high } in pairs {
        // At order 1 the bottom-left cell is the top-right one.
        if low != high {
            script.assert_term(format!(
                "({comparison} {} {})",
                script.format_cell(low),
                script.format_cell(high)
            ));
        }
    }
}
