//! Questions as quantifier-free linear integer arithmetic in SMT-LIB 2. See `encodings/smt.md`.

mod bare;
mod conditions;
mod constant_names;
mod counted;
mod counter;
mod extras;
mod occurrences;
mod script;
mod sets;
mod slopes;

use super::size;
pub use constant_names::{format_cell_name, format_frequency_name};
pub use counted::Symmetries;
use script::Script;
pub use script::{apply_operator, format_integer};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::formula::Encoding;
use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use sdsq_square::expression::objective::Objective;
use sdsq_square::question::Question;

/// The whole script without a header, up to `(get-model)`.
pub fn write_script(
    question: &Question,
    encoding: Encoding,
    objective: Option<&Objective>,
) -> Result<String> {
    let assertions = write_assertions(question, encoding, Symmetries::Broken, objective)?;
    Ok(assertions + "(check-sat)\n(get-model)\n")
}

/// A script that stops short of `(check-sat)`. `smt-1` always has the breaks that the question allows.
pub fn build_assertions(
    question: &Question,
    encoding: Encoding,
    symmetries: Symmetries,
) -> Result<String> {
    write_assertions(
        question,
        encoding.select_version(question),
        symmetries,
        None,
    )
}

fn write_assertions(
    question: &Question,
    encoding: Encoding,
    symmetries: Symmetries,
    objective: Option<&Objective>,
) -> Result<String> {
    let question = &question.to_presolved();
    if question.conditions().is_some() && encoding != Encoding::Smt3 {
        return Err(Error::usage(message![
            Message::setting_with("encoding", encoding),
            " cannot express conditions, but ",
            Message::setting_with("encoding", Encoding::Smt3),
            " can"
        ]));
    }
    let rules = question.build_rules();
    let mut script = Script::new(question.shape);
    if question.find_infeasibility(&rules).is_some() {
        script.assert_term("false".into());
        return Ok(script.into_text());
    }
    match (encoding, symmetries) {
        (Encoding::Smt1, Symmetries::Broken) => {
            size::check_clause_count(size::estimate_smt_1(&rules, question.variable_count()))?;
            bare::write_bare_rules(&mut script, question, &rules);
        }
        (Encoding::Smt2 | Encoding::Smt3, _) => {
            size::check_clause_count(occurrences::estimate_size(question, &rules))?;
            counted::write_counted_rules(&mut script, question, &rules, symmetries);
        }
        _ => {
            return Err(Error::internal(format!(
                "{encoding} cannot be written as this SMT-LIB script"
            )));
        }
    }
    sets::write_sets(&mut script, question, &rules)?;
    conditions::write_conditions(&mut script, question, &rules, objective)?;
    Ok(script.into_text())
}
