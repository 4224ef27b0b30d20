//! Makes a question of a grid of given cells and of what its file requires besides.

use super::required_flags::RequiredFlags;
use crate::entry::Entry;
use crate::format::read::grid::Grid;
use crate::format::read::tokens::Token;
use crate::question::FormEntry;
use crate::question::Question;
use sdsq_kernel::error::Result;
use sdsq_kernel::forms::Form;
use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use sdsq_kernel::message::quote_text;

/// What a file requires beyond its cells.
#[derive(Debug, Default)]
pub(in crate::format::read) struct FileConstraints {
    /// Layer after layer.
    pub(super) row_sums: Vec<Option<i64>>,
    pub(super) column_sums: Vec<Option<i64>>,
    /// A JSON record lists its forms apart from its cells.
    pub(super) forms: Vec<Form>,
    pub(super) required_flags: RequiredFlags,
}

/// All that a file adds to a question. A cell may have both a value and a form.
pub(in crate::format::read) struct Clues<'a> {
    values: Vec<Option<i64>>,
    forms: Vec<Option<Entry>>,
    constraints: &'a FileConstraints,
}

impl FileConstraints {
    /// Every error here is the file's.
    pub fn build_clues(
        &self,
        grid: &Grid,
        tokens: &[Token],
        question: &Question,
    ) -> Result<Clues<'_>> {
        if grid.shape != question.shape {
            let cause = format!(
                "the cells were read for a {}, but a {} is asked for",
                grid.shape, question.shape
            );
            return Err(grid.location.make_error(cause));
        }
        let missing = self.required_flags.list_missing_flags(question);
        if !missing.is_empty() {
            let settings = missing.into_iter().map(|setting| message![" ", setting]);
            let cause = message![
                "these cells belong to a question that asks more: add",
                settings.collect::<Message>()
            ];
            return Err(grid.location.make_error(cause));
        }

        let mut clues = Clues {
            values: vec![None; grid.shape.cell_count()],
            forms: vec![None; grid.shape.cell_count()],
            constraints: self,
        };
        for (index, cell) in grid.cells().enumerate() {
            let token = &tokens[cell.token as usize];
            let Some(entry) = token.form() else {
                continue;
            };
            if !has_small_integers(entry) {
                let rule =
                    "a given cell is a 64-bit integer, a linear form with such numbers, or open";
                let cause = format!("is {}, but {rule}", quote_text(&entry.to_string()));
                return Err(grid.build_cell_error(cell.token, cause));
            }
            clues.values[index] = match token {
                Token::FormWithValue { value, .. } => Some(*value),
                _ => entry.integer(),
            };
            clues.forms[index] = (!entry.terms.is_empty()).then(|| entry.clone());
        }
        for form in &self.forms {
            clues
                .add_form(form)
                .map_err(|cause| grid.location.make_error(cause))?;
        }
        Ok(clues)
    }
}

fn has_small_integers(entry: &Entry) -> bool {
    entry.constant().integer().is_some()
        && entry.terms().all(|(_, factor)| factor.integer().is_some())
}

impl Clues<'_> {
    fn add_form(&mut self, form: &Form) -> Result<(), String> {
        let cell = form.cell;
        let given = format!("a form is given for cell {cell}, counted from 0");
        for name in form.terms.keys() {
            if Entry::parse(name) != Ok(Entry::from_variable(name.clone())) {
                return Err(format!(
                    "{} in a form is not the name of a variable",
                    quote_text(name)
                ));
            }
        }
        // Without a letter it would be a second value for its cell.
        form.check_form()
            .map_err(|fault| format!("{given}, that {fault}"))?;
        match self.forms.get_mut(cell) {
            None => Err(format!("{given}, which does not exist")),
            Some(Some(_)) => Err(format!("{given}, which has one already")),
            Some(free) => {
                *free = Some(form.to_entry());
                Ok(())
            }
        }
    }

    pub fn add_to_question(self, question: Question) -> Result<Question> {
        let question = question.given_entries(self.forms)?.given(self.values)?;
        let FileConstraints {
            row_sums,
            column_sums,
            ..
        } = self.constraints;
        if row_sums.iter().chain(column_sums).all(Option::is_none) {
            return Ok(question);
        }
        question.sums(row_sums.clone(), column_sums.clone())
    }
}
