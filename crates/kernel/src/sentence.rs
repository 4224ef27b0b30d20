//! A question in words.
//!
//! Most readers of a certificate see only this wording, so a right proof under a wrong wording is a false theorem.
//! It must therefore show everything that narrows the set of squares, in a way that can be read back:
//!
//! ```text
//! self-descriptive square of order 2 that completes [x≡3 .; 2-x 1] with an integer for the letter x, over all integers
//! ```
//!
//! A dot is an open cell, and `x≡3` is a cell that is given both as a form and as a value. Rows end in `;` and layers
//! in `|`. None of these signs can be part of a form, because [`Model::into_validated`] admits only proper names for
//! letters. It also admits only one form for a cell, and no form that would print as a number.

use crate::allowed::Sets;
use crate::constraint::Constraint;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use itertools::Itertools;

use crate::forms::Form;
use crate::model::Model;
use crate::value_set::{ValueSet, Word};

/// A grid of up to so many cells is always drawn whole, and so many given cells are always spelled out.
const MAX_SPELLED_CELLS: usize = 256;
/// A larger grid is drawn whole if one cell in so many is given. Naming each place would then take more room.
const DENSE: usize = 10;
/// The Greek letters that cannot be taken for Latin ones.
const DISTINCT_GREEK: &str = "αβγδεζηθλμξπστφχψω";
const OPEN: &str = ".";
/// So many consecutive integers in a list are named by the first and the last.
const LONG_RUN: usize = 5;

impl fmt::Display for Model {
    /// A noun phrase without its article, such as "magic self-descriptive square of order 3, over all integers".
    ///
    /// More than 256 given cells are only counted. The alternate form, `{:#}`, leaves out nothing.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for kind in self.kind_set() {
            write!(f, "{kind} ")?;
        }
        write!(f, "{}", self.shape)?;
        match self.variable_count() {
            0 => {}
            1 => write!(f, " with at least 1 variable")?,
            count => write!(f, " with at least {count} variables")?,
        }
        let demands = self
            .constraints()
            .iter()
            .flat_map(|constraint| describe_constraint(self, constraint, f.alternate()))
            .collect_vec();
        if !demands.is_empty() {
            write!(f, " that {}", demands.join(" and "))?;
        }
        match self.stated_bound() {
            Some(bound) => write!(f, ", with entries from {} to {bound}", -bound),
            None => write!(f, ", over all integers"),
        }
    }
}

/// The phrases that follow "that" for one constraint of the question.
fn describe_constraint(question: &Model, constraint: &Constraint, in_full: bool) -> Vec<String> {
    match constraint {
        // These have their own positions in the sentence.
        Constraint::Kinds(_) | Constraint::Variables(_) | Constraint::Bound(_) => Vec::new(),
        // One grid shows the given integers together with any forms.
        Constraint::Given(_) if !question.has_givens() || !question.forms().is_empty() => {
            Vec::new()
        }
        Constraint::Given(_) | Constraint::Forms(_) => {
            let cells = format_given_cells(question, in_full);
            vec![format!("completes {cells}{}", describe_letters(question))]
        }
        Constraint::LineSums { rows, columns } => [("row", rows), ("column", columns)]
            .into_iter()
            .filter_map(|(line, sums)| {
                let sums = format_stated_sums(sums, question.shape.order)?;
                Some(format!("has the {line} sums [{sums}]"))
            })
            .collect(),
        Constraint::Frequencies(stated) => stated
            .iter()
            .map(|&(value, frequency)| match frequency {
                1 => format!("holds {value} exactly once"),
                _ => format!("holds {value} exactly {frequency} times"),
            })
            .collect(),
        Constraint::Contains(values) => {
            // A stated frequency already says that its value occurs.
            let mut values = values.clone();
            for (value, _) in question.stated_frequencies() {
                values.remove(value);
            }
            Vec::from_iter(
                (!values.is_empty()).then(|| format!("contains {}", format_values(&values))),
            )
        }
        Constraint::Avoid(values) => vec![format!("avoids {}", format_values(values))],
        Constraint::Allowed(allowed) => {
            let Sets { inside, outside } = allowed.sets();
            let inside = inside
                .iter()
                .map(|set| format!("has only entries that are {}", set_text(set)));
            let outside = outside
                .iter()
                .map(|set| format!("has no entry that is {}", set_text(set)));
            inside.chain(outside).collect()
        }
        // No expression has a brace, so the braces show where each ends.
        Constraint::Conditions(conditions) => conditions
            .expressions()
            .map(|expression| format!("satisfies {{{expression}}}"))
            .collect(),
    }
}

/// Such as "-1, 3, 10 to 20".
fn format_values(values: &BTreeSet<i64>) -> String {
    let values = values.iter().copied().collect_vec();
    let mut parts = Vec::new();
    for run in values.chunk_by(|&value, &next| value + 1 == next) {
        if run.len() >= LONG_RUN {
            parts.push(format!("{} to {}", run[0], run[run.len() - 1]));
        } else {
            parts.extend(run.iter().map(i64::to_string));
        }
    }
    parts.join(", ")
}

/// Such as "at most -4 or 7 or odd".
fn set_text(set: &ValueSet) -> String {
    let mut parts = Vec::new();
    for span in &set.spans {
        parts.push(match (span.min_value(), span.max_value()) {
            (Some(low), Some(high)) if low == high => low.to_string(),
            (Some(low), Some(high)) => format!("from {low} to {high}"),
            (Some(low), None) => format!("at least {low}"),
            (None, Some(high)) => format!("at most {high}"),
            (None, None) => "of any size".into(),
        });
    }
    for word in &set.words {
        parts.push(match word {
            Word::Prime => "prime (of either sign)".into(),
            _ => word.name().into(),
        });
    }
    parts.join(" or ")
}

/// The whole grid, or for a large one with few given cells, each of those with its place.
fn format_given_cells(question: &Model, in_full: bool) -> String {
    let shape = question.shape;
    let forms = question.forms().iter();
    let form_at: BTreeMap<usize, &Form> = forms.map(|form| (form.cell, form)).collect();
    debug_assert_eq!(form_at.len(), question.forms().len(), "one form to a cell");
    let is_given = |cell: &usize| question.get_given(*cell).is_some() || form_at.contains_key(cell);
    let cell_text = |cell: usize| match (form_at.get(&cell), question.get_given(cell)) {
        (Some(form), Some(value)) => format!("{}≡{value}", format_form(form)),
        (Some(form), None) => format_form(form),
        (None, value) => format_value(value),
    };

    let count = (0..shape.cell_count()).filter(is_given).count();
    if count > MAX_SPELLED_CELLS && !in_full {
        return format!("the {count} given cells");
    }
    if shape.cell_count() > MAX_SPELLED_CELLS && count * DENSE < shape.cell_count() {
        let with_place = |cell| format!("{} at {}", cell_text(cell), shape.format_position(cell));
        let mut listed = (0..shape.cell_count()).filter(is_given).map(with_place);
        return format!("[{}]", listed.join("; "));
    }
    let n = shape.order;
    let row_text = |row: usize| (row * n..(row + 1) * n).map(cell_text).join(" ");
    let layer_text = |layer: usize| (layer * n..(layer + 1) * n).map(row_text).join("; ");
    format!("[{}]", (0..shape.layers).map(layer_text).join(" | "))
}

/// Says what the letters stand for. Naming them also keeps a letter `O` or `l` from passing for a digit.
fn describe_letters(question: &Model) -> String {
    let letters = question.letter_names();
    let names = letters.iter().map(|name| format_letter(name)).join(", ");
    let stay_free = question.variable_count() > 0;
    match letters.len() {
        0 => String::new(),
        1 if stay_free => format!(" with the letter {names} left free"),
        _ if stay_free => format!(" with the letters {names} left free"),
        1 => format!(" with an integer for the letter {names}"),
        _ => format!(" with integers for the letters {names}"),
    }
}

/// The sums of all rows or all columns, or `None` if not one of them is stated.
fn format_stated_sums(sums: &[Option<i64>], order: usize) -> Option<String> {
    if sums.iter().all(Option::is_none) {
        return None;
    }
    let layer_text = |layer: &[Option<i64>]| layer.iter().copied().map(format_value).join(" ");
    Some(sums.chunks(order).map(layer_text).join(" | "))
}

fn format_value(value: Option<i64>) -> String {
    match value {
        Some(value) => value.to_string(),
        None => OPEN.into(),
    }
}

/// Writes `2x-y+3`, but `3-x` rather than `-x+3`.
fn format_form(form: &Form) -> String {
    debug_assert_eq!(form.check_form(), Ok(()));
    let mut text = String::new();
    for (name, &coefficient) in &form.terms {
        text.push(if coefficient < 0 { '-' } else { '+' });
        if coefficient.unsigned_abs() != 1 {
            text += &coefficient.unsigned_abs().to_string();
            // `2e1` would read as twenty.
            if name.starts_with(['e', 'E']) {
                text.push('*');
            }
        }
        text += &format_letter(name);
    }
    if form.constant > 0 && text.starts_with('-') {
        return format!("{}{text}", form.constant);
    }
    if form.constant != 0 {
        text += &format!("{:+}", form.constant);
    }
    text.trim_start_matches('+').into()
}

/// A letter's name, with unusual characters by their numbers, as in `\u{445}`. Unicode has letters that look like an
/// `x`, a dot or a blank, and others that make a terminal turn the row around.
fn format_letter(name: &str) -> String {
    let mut text = String::new();
    for character in name.chars() {
        if character.is_ascii() || DISTINCT_GREEK.contains(character) {
            text.push(character);
        } else {
            text.extend(character.escape_unicode());
        }
    }
    text
}
