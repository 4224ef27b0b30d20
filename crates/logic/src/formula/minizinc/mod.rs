//! `minizinc-1`: a question as a MiniZinc model that is meant to be read and extended. See `encodings/minizinc.md`.

mod expressions;
mod rules;

use itertools::Itertools;

use super::primes::{compute_tested_magnitude, get_entry_magnitude, list_primes};
use super::symmetry_breaks::{AscendingPair, list_ascending_pairs};
use super::{compile_expressions, require_bound, size};
use expressions::{ExpressionWriter, format_cell, format_linear};
use sdsq_kernel::condition::Conditions;
use sdsq_kernel::constraint::Constraint;
use sdsq_kernel::error::Result;
use sdsq_kernel::forms::compute_letter_bounds;
use sdsq_kernel::rules::Rules;
use sdsq_kernel::value_set::{ValueSet, Word};
use sdsq_square::expression::objective::Objective;
use sdsq_square::question::Question;

/// The array of the cells, which is the model's output.
pub const GRID_NAME: &str = "grid";

/// The text of a model under construction.
#[derive(Default)]
struct ModelText(String);

impl ModelText {
    /// Adds a paragraph with a comment, unless there are no items.
    fn add_paragraph(&mut self, comment: &str, items: impl IntoIterator<Item = String>) {
        let items = items.into_iter().map(|item| item + ";\n").join("");
        if !items.is_empty() {
            self.0 += &format!("\n% {comment}\n{items}");
        }
    }

    fn add_constraints(
        &mut self,
        comment: &str,
        terms: impl IntoIterator<Item = impl std::fmt::Display>,
    ) {
        self.add_paragraph(
            comment,
            terms.into_iter().map(|term| format!("constraint {term}")),
        );
    }
}

/// The whole model without the header.
pub(super) fn write_model(
    question: &Question,
    objective: Option<&Objective>,
    breaks_symmetry: bool,
) -> Result<String> {
    let presolved = question.to_presolved();
    let bound = require_bound(&presolved)?;
    size::check_clause_count((2.0 * bound as f64 + 1.0) * question.shape.cell_count() as f64)?;
    let rules = question.build_rules();
    let mut model = ModelText::default();
    rules::write_rules(&mut model, question, &rules, bound)?;
    for constraint in question.constraints() {
        write_constraint(&mut model, &presolved, &rules, constraint, bound)?;
    }
    if breaks_symmetry {
        let pairs = list_ascending_pairs(question, &rules).into_iter().map(
            |AscendingPair { low, high }| {
                let [low, high] = [low, high].map(|cell| format_cell(question.shape, cell));
                format!("symmetry_breaking_constraint({low} <= {high})")
            },
        );
        model.add_constraints(
            "Symmetry breaks: of equivalent squares, one is kept.",
            pairs,
        );
    }
    let goal = write_expressions(&mut model, question, &presolved, objective)?;
    let search = format!(
        "solve :: int_search(listed ++ frequency ++ cells, input_order, indomain_median) {goal}"
    );
    model.add_paragraph(
        "The described cells and the frequencies are decided first, which fixes the sum of every line.",
        [search],
    );
    Ok(model.0)
}

fn write_constraint(
    model: &mut ModelText,
    presolved: &Question,
    rules: &Rules,
    constraint: &Constraint,
    bound: i64,
) -> Result<()> {
    let shape = rules.shape;
    match constraint {
        // The rules have the kinds and the bound, which excludes variables. The conditions come last.
        Constraint::Kinds(_)
        | Constraint::Variables(_)
        | Constraint::Bound(_)
        | Constraint::Conditions(_) => {}
        Constraint::Given(cells) => {
            let given = cells.iter().enumerate().filter_map(|(cell, value)| {
                Some(format!("{} = {}", format_cell(shape, cell), (*value)?))
            });
            model.add_constraints("Given cells.", given);
        }
        Constraint::Forms(_) => {
            let bounds = compute_letter_bounds(&rules.ties, bound);
            let names = (1..=bounds.len())
                .map(|number| format!("letter_{number}"))
                .collect_vec();
            let letters = bounds
                .iter()
                .zip(&names)
                .map(|(most, name)| format!("var -{most}..{most}: {name}"));
            let ties = rules.ties.iter().map(|tie| {
                let terms = names.iter().cloned().zip(tie.coefficients.iter().copied());
                format!(
                    "constraint {} = {}",
                    format_cell(shape, tie.cell),
                    format_linear(terms, tie.constant)
                )
            });
            model.add_paragraph("Cells that are given as linear forms.", letters.chain(ties));
        }
        Constraint::LineSums { rows, columns } => {
            let mut sums = Vec::new();
            for (index, (row_sum, column_sum)) in rows.iter().zip(columns).enumerate() {
                let layer = shape
                    .scheme
                    .layer_name()
                    .map_or(String::new(), |_| format!("{}, ", index / shape.order + 1));
                let line = index % shape.order + 1;
                sums.extend(row_sum.map(|sum| format!("sum(grid[{layer}{line}, ..]) = {sum}")));
                sums.extend(column_sum.map(|sum| format!("sum(grid[{layer}.., {line}]) = {sum}")));
            }
            model.add_constraints("Stated sums.", sums);
        }
        Constraint::Frequencies(stated) => {
            model.add_constraints(
                "Stated frequencies.",
                stated
                    .iter()
                    .map(|(value, count)| format!("count(cells, {value}) = {count}")),
            );
        }
        Constraint::Contains(values) => {
            model.add_constraints(
                "Required values.",
                values
                    .iter()
                    .map(|value| format!("count(cells, {value}) >= 1")),
            );
        }
        Constraint::Avoid(values) => {
            model.add_constraints(
                "Avoided values.",
                [format!(
                    "forall(x in cells)(not (x in {{{}}}))",
                    values.iter().join(", ")
                )],
            );
        }
        Constraint::Allowed(allowed) => {
            let mut terms = Vec::new();
            for (sets, negation) in [
                (&allowed.sets().inside, ""),
                (&allowed.sets().outside, "not "),
            ] {
                for set in sets {
                    terms.push(format!(
                        "forall(x in cells)({negation}({}))",
                        format_membership(presolved, set, bound)?
                    ));
                }
            }
            model.add_constraints("Sets of values.", terms);
        }
    }
    Ok(())
}

/// The condition that `x`, which is within `bound`, is in the set.
fn format_membership(question: &Question, set: &ValueSet, bound: i64) -> Result<String> {
    let mut cases = set
        .spans
        .iter()
        .map(|span| {
            format!(
                "x in {}..{}",
                span.low.clamp(-bound, bound + 1),
                span.high.clamp(-bound - 1, bound)
            )
        })
        .collect_vec();
    for word in &set.words {
        cases.push(match word {
            Word::Odd => "x mod 2 != 0".into(),
            Word::Even => "x mod 2 = 0".into(),
            Word::Prime => format!(
                "x in {{{}}}",
                list_primes(get_entry_magnitude(question))?
                    .iter()
                    .join(", ")
            ),
        });
    }
    Ok(if cases.is_empty() {
        "false".into()
    } else {
        cases.join(" \\/ ")
    })
}

/// Writes the conditions and any objective, and returns the goal of the `solve` item.
fn write_expressions(
    model: &mut ModelText,
    question: &Question,
    presolved: &Question,
    objective: Option<&Objective>,
) -> Result<String> {
    let Some((circuit, objective_node)) = compile_expressions(question, objective)? else {
        return Ok("satisfy".into());
    };
    let circuit = &*circuit;
    let statements = question
        .conditions()
        .map_or(&[][..], Conditions::statements);
    let mut roots = statements
        .iter()
        .map(|statement| statement.root)
        .collect_vec();
    roots.extend(
        objective_node
            .iter()
            .flat_map(|node| [node.value, node.is_defined]),
    );
    let live_nodes = circuit.collect_reachable(&roots);
    if let Some(magnitude) = compute_tested_magnitude(presolved, circuit, &live_nodes) {
        let primes = list_primes(magnitude)?.iter().join(", ");
        model.add_paragraph(
            "The primes that a tested term can take.",
            [format!("set of int: Prime = {{{primes}}}")],
        );
    }
    let writer = ExpressionWriter::new(question.shape, circuit, &live_nodes);
    model.add_paragraph(
        "Terms that occur more than once.",
        writer.definitions.iter().cloned(),
    );
    for statement in statements {
        model.add_constraints(
            &format!("Condition: {}", statement.expression),
            writer.format_conjuncts(statement.root),
        );
    }
    let (Some(objective), Some(node)) = (objective, objective_node) else {
        return Ok("satisfy".into());
    };
    if circuit.as_constant(node.is_defined) != Some(1) {
        model.add_constraints(
            "The objective takes no min or max of an empty list.",
            writer.format_conjuncts(node.is_defined),
        );
    }
    let definition = format!(
        "var int: objective :: add_to_output = {}",
        writer.format_integer(node.value)
    );
    model.add_paragraph(&format!("Objective: {objective}"), [definition]);
    Ok(format!("{} objective", objective.record().sense.name()))
}
