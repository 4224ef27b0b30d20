//! From a square to its family, and back.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use sdsq_engine::options::Options;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message::quote_text;
use sdsq_kernel::shape::Kind;
use sdsq_square::entry::Entry;
use sdsq_square::generic::forbidden::Forbidden;
use sdsq_square::question::Question;
use sdsq_square::{Square, generic};

/// The most general family through a valid square that keeps these kinds. An isolated square comes back as it is.
///
/// A generic square keeps its letters, and is the member at which the new ones are zero. Running out of time or being
/// cancelled is [`Error::Stopped`].
///
/// ```
/// use sdsq::{Answer, Options, Question, find, forbidden, generalize, substitute};
///
/// let Answer::Found(family) = find(&Question::new(4)?.variables(1)?, &Options::default())?.answer else { panic!() };
/// let member = substitute(&family, &[("x", 1987.into())])?;
/// assert!(member.variables() < family.variables());
///
/// let again = generalize(&member, &[], &Options::default())?;
/// assert!(again.variables() >= family.variables());
/// assert!(forbidden(&again).iter().all(|equation| equation.contains(" = ")));
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn generalize(square: &Square, kinds: &[Kind], options: &Options) -> Result<Square> {
    let control = options.start_control();
    let question = Question::validate_square(square, kinds)?;
    let family = control.run_job(|worker| {
        generic::extension::extend_family(square, &question.build_rules(), worker)
    })?;
    question.confirm_square(family, "generalizing")
}

/// The assignments that would break a generic square: `x = 1/2` for one variable, or an equation such as `x-2y = 3`.
/// See [`generalize`] for an example.
pub fn forbidden(square: &Square) -> Vec<String> {
    Forbidden::of(square, usize::MAX).equations()
}

/// A valid square with numbers or forms in place of some of its variables, all at once. A forbidden assignment is
/// [`Error::Rejected`]. See [`generalize`] for an example.
pub fn substitute(square: &Square, values: &[(&str, Entry)]) -> Result<Square> {
    let question = Question::validate_square(square, &[])?;
    let names: BTreeSet<&str> = square
        .palette
        .iter()
        .flat_map(|entry| entry.terms.keys())
        .map(String::as_str)
        .collect();
    let mut by_name = BTreeMap::new();
    for (name, value) in values {
        let fault = |cause: &str| {
            Err(Error::usage(format!(
                "{}: {cause}",
                quote_text(&format!("{name}={value}"))
            )))
        };
        if !names.contains(name) {
            let known = if names.is_empty() {
                "none".into()
            } else {
                names.iter().join(", ")
            };
            return fault(&format!("the square has no such variable (it has {known})"));
        }
        if by_name.insert(name.to_string(), value.clone()).is_some() {
            return fault("this variable already has a value");
        }
    }
    let member =
        generic::forbidden::substitute_variables(square, &question.build_rules(), &by_name)
            .map_err(|collision| {
                let [a, b] = collision.cells.map(|cell| {
                    format!(
                        "{} ({})",
                        square.get_entry(cell),
                        square.shape.format_position(cell)
                    )
                });
                let assignment = values
                    .iter()
                    .map(|(name, value)| format!("{name}={value}"))
                    .join(", ");
                Error::rejected(format!(
                    "{assignment} is forbidden: the entries {a} and {b} would both be {}",
                    collision.value
                ))
            })?;
    question.confirm_square(member, "substituting")
}
