//! What both encodings say alike: stated sums, required and avoided values, ties, and that no members are anagrams.

use super::constant_names::format_frequency_name;
use super::script::{Script, apply_operator, format_integer};
use sdsq_kernel::forms::AffineCell;
use sdsq_kernel::rules::Rules;

/// Asserts the constraints that a question adds to the rules.
pub(super) fn write_constraints(script: &mut Script, rules: &Rules) {
    for line in &rules.lines {
        if let Some(sum) = line.stated {
            script.assert_term(format!(
                "(= {} {})",
                script.format_sum(line.cells()),
                format_integer(sum)
            ));
        }
    }
    for &value in &rules.contains {
        script.assert_term(format_occurrence(script, rules, value));
    }
    for &value in &rules.avoid {
        script.assert_term(format!("(not {})", format_occurrence(script, rules, value)));
    }
    declare_letters(script, rules, "letter");
    for tie in &rules.ties {
        let cell = script.format_cell(tie.cell);
        let constant = format_integer(tie.constant);
        let letters = format_letter_terms(tie, "letter");
        script.assert_term(format!("(= {cell} (+ {constant} {letters}))"));
    }
}

/// Any two members of a loop differ in the frequency of some listed entry. One listing serves for all pairs, since all
/// members of a loop hold the same values.
pub(super) fn forbid_anagrams(script: &mut Script, rules: &Rules) {
    let listing = rules.listing().unwrap_or_default();
    for &(first, second) in &rules.not_anagrams {
        let differs = |&cell: &usize| {
            let in_first = format_frequency_name(rules.shape, first, cell);
            let in_second = format_frequency_name(rules.shape, second, cell);
            format!("(distinct {in_first} {in_second})")
        };
        script.assert_term(apply_operator("or", listing.iter().map(differs)));
    }
}

/// Declares an integer for each letter, named `{prefix}_1` and so on.
pub(super) fn declare_letters(script: &mut Script, rules: &Rules, prefix: &str) {
    for letter in 1..=rules.letter_count() {
        script.declare_constant(&format!("{prefix}_{letter}"), "Int");
    }
}

/// A tie's form without its constant, in the letters that were declared with this prefix.
pub(super) fn format_letter_terms(tie: &AffineCell, prefix: &str) -> String {
    let mut terms = Vec::new();
    for (index, &times) in tie.coefficients.iter().enumerate() {
        terms.push(format!(
            "(* {} {prefix}_{})",
            format_integer(times),
            index + 1
        ));
    }
    apply_operator("+", terms)
}

fn format_occurrence(script: &Script, rules: &Rules, value: i64) -> String {
    let cells = 0..rules.shape.cell_count();
    apply_operator("or", cells.map(|cell| script.format_has_value(cell, value)))
}
