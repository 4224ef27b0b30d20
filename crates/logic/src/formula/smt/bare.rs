//! `smt-1`: the rules word for word, with nothing implied. See `encodings/smt.md`.
//!
//! A frequency is a sum with a term for each cell, which is 1 if that cell holds the entry in question:
//!
//! ```text
//! (define-fun frequency_0_cell_1_2 () Int (+ (ite (= cell_1_1 cell_1_2) 1 0) ...))
//! (assert (= (+ cell_1_1 cell_1_2) frequency_0_cell_1_2))
//! ```

use std::collections::HashSet;

use super::constant_names::format_frequency_name;
use super::script::{Script, apply_operator};
use super::{extras, slopes};
use crate::formula::symmetry_breaks::{AscendingPair, list_ascending_pairs};
use sdsq_kernel::rules::Rules;
use sdsq_square::question::Question;

pub(super) fn write_bare_rules(script: &mut Script, question: &Question, rules: &Rules) {
    script.declare_cells(question);
    list_every_value_once(script, rules);
    define_frequencies(script, rules);
    assert_line_sums(script, rules);
    extras::forbid_anagrams(script, rules);
    let pairs = list_ascending_pairs(question, rules);
    if !pairs.is_empty() {
        script.write_comment("symmetry: interchangeable lines ascend, and the bottom-left entry is not above the top-right one");
    }
    for AscendingPair { low, high } in pairs {
        script.assert_term(format!(
            "(<= {} {})",
            script.format_cell(low),
            script.format_cell(high)
        ));
    }
    extras::write_constraints(script, rules);
    slopes::write_slopes(script, question, rules);
}

fn list_every_value_once(script: &mut Script, rules: &Rules) {
    script.write_comment("the border lists every value once");
    for region in &rules.regions {
        let Some(listing) = &region.listing else {
            continue;
        };
        if listing.len() > 1 {
            script.assert_term(script.format_distinct(listing));
        }
        for cell in region.cells().filter(|cell| !listing.contains(cell)) {
            let matches = listing
                .iter()
                .map(|&listed| script.format_equal(cell, listed));
            script.assert_term(apply_operator("or", matches));
        }
        // In a loop the listing lies in another member, so its values do not occur here by themselves.
        for &listed in listing.iter().filter(|&&listed| !region.contains(listed)) {
            let matches = region.cells().map(|cell| script.format_equal(cell, listed));
            script.assert_term(apply_operator("or", matches));
        }
    }
}

/// Defines each frequency that a rule speaks of, in the order of their first mention.
fn define_frequencies(script: &mut Script, rules: &Rules) {
    script.write_comment("how often the entry of a cell occurs in a region");
    let mut defined = HashSet::new();
    let mut define = |region: usize, described: usize| {
        if !defined.insert((region, described)) {
            return;
        }
        let name = format_frequency_name(rules.shape, region, described);
        let cells = rules.regions[region].cells();
        let ones = cells.map(|cell| format!("(ite {} 1 0)", script.format_equal(cell, described)));
        script.write_command(format!(
            "(define-fun {name} () Int {})",
            apply_operator("+", ones)
        ));
    };
    for line in &rules.lines {
        for &end in line.demands.iter().flatten() {
            define(line.region, end);
        }
    }
    for &(first, second) in &rules.not_anagrams {
        for region in [first, second] {
            for &listed in rules.listing().unwrap_or_default() {
                define(region, listed);
            }
        }
    }
}

fn assert_line_sums(script: &mut Script, rules: &Rules) {
    script.write_comment("each line sums to the frequency that it describes");
    for line in &rules.lines {
        let sum = script.format_sum(line.cells());
        let describes = |&end: &usize| {
            format!(
                "(= {sum} {})",
                format_frequency_name(rules.shape, line.region, end)
            )
        };
        for ends in &line.demands {
            script.assert_term(apply_operator("or", ends.iter().map(describes)));
        }
    }
}
