//! Sets of values and stated frequencies, alike in both encodings.
//!
//! The logic has no remainders, so a cell is written as twice an integer plus 0 or 1 where its parity matters. Nor can
//! it say "prime" of every integer. Within a bound the primes are listed, and without one there is no formula.

use itertools::Itertools;

use super::script::{Script, apply_operator, format_integer};
use crate::formula::primes::{get_entry_magnitude, list_primes};
use sdsq_kernel::allowed::Sets;
use sdsq_kernel::error::Result;
use sdsq_kernel::rules::Rules;
use sdsq_kernel::value_set::{ValueSet, Word};
use sdsq_square::question::Question;

pub(super) fn write_sets(script: &mut Script, question: &Question, rules: &Rules) -> Result<()> {
    if rules.allowed.has_sets() {
        require_sets(script, question, rules.allowed.sets())?;
    }
    for &(value, stated) in &rules.frequencies {
        script.write_comment(&format!("the stated frequency of {value}"));
        let one_if_held = |cell| {
            format!(
                "(ite (= {} {}) 1 0)",
                script.format_cell(cell),
                format_integer(value)
            )
        };
        let frequency = apply_operator("+", (0..rules.shape.cell_count()).map(one_if_held));
        script.assert_term(format!("(= {stated} {frequency})"));
    }
    Ok(())
}

fn require_sets(script: &mut Script, question: &Question, sets: &Sets) -> Result<()> {
    script.write_comment("each entry is in these sets, or outside them");
    let all_sets = sets.inside.iter().chain(&sets.outside);
    let words = all_sets.flat_map(|set| &set.words).collect_vec();
    if words.contains(&&Word::Prime) {
        define_primes(script, "is_prime", get_entry_magnitude(question))?;
    }
    for cell in 0..question.shape.cell_count() {
        let name = script.format_cell(cell);
        if words.iter().any(|&&word| word != Word::Prime) {
            script.declare_constant(&format!("half_{name}"), "Int");
            script.declare_constant(&format!("odd_{name}"), "Bool");
            script.assert_term(format!(
                "(= {name} (+ (* 2 half_{name}) (ite odd_{name} 1 0)))"
            ));
        }
        for set in &sets.inside {
            script.assert_term(format_membership(&name, set));
        }
        for set in &sets.outside {
            script.assert_term(format!("(not {})", format_membership(&name, set)));
        }
    }
    Ok(())
}

/// Defines the predicate `name`, which holds for the primes up to `magnitude`.
pub(super) fn define_primes(script: &mut Script, name: &str, magnitude: f64) -> Result<()> {
    let cases = list_primes(magnitude)?
        .into_iter()
        .map(|prime| format!("(= x {})", format_integer(prime)));
    script.write_command(format!(
        "(define-fun {name} ((x Int)) Bool {})",
        apply_operator("or", cases)
    ));
    Ok(())
}

/// The term that says that the cell of this name is in the set.
fn format_membership(name: &str, set: &ValueSet) -> String {
    let mut ways = Vec::new();
    for span in &set.spans {
        let above = span
            .min_value()
            .map(|low| format!("(<= {} {name})", format_integer(low)));
        let below = span
            .max_value()
            .map(|high| format!("(<= {name} {})", format_integer(high)));
        ways.push(apply_operator("and", above.into_iter().chain(below)));
    }
    for word in &set.words {
        ways.push(match word {
            Word::Odd => format!("odd_{name}"),
            Word::Even => format!("(not odd_{name})"),
            Word::Prime => format!("(is_prime {name})"),
        });
    }
    apply_operator("or", ways)
}
