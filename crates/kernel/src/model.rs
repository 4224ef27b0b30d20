//! What is asked: a shape and a list of constraints.

use crate::condition::Conditions;
use crate::message;
use crate::message::Message;
use std::collections::BTreeSet;

use itertools::Itertools;

use crate::allowed::Allowed;
use crate::constraint::{Constraint, ConstraintType, Rearrangement};
use crate::error::{Error, Result};
use crate::forms::{Form, compute_ties};
use crate::rules::Rules;
use crate::shape::{Kind, Kinds, Scheme, Shape};

/// Turning forms into ties takes time cubic in their number.
const MAX_FORMS: usize = 1024;
/// Far more than any grid has cells, and small enough that no sum of frequencies overflows.
const MAX_FREQUENCY: usize = i32::MAX as usize;

/// A description of the squares that are asked for. Without a bound it is about all integers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    pub shape: Shape,
    /// Sorted by type.
    constraints: Vec<Constraint>,
}

/// The first constraint that matches the pattern, mapped by the expression.
macro_rules! find_constraint {
    ($model:expr, $pattern:pat => $value:expr) => {
        $model
            .constraints
            .iter()
            .find_map(|constraint| match constraint {
                $pattern => Some($value),
                _ => None,
            })
    };
}

static NO_KINDS: Kinds = Kinds::new();
static NO_VALUES: BTreeSet<i64> = BTreeSet::new();
static NO_SETS: Allowed = Allowed::EVERYTHING;

impl Model {
    /// The model with no constraint.
    pub fn new(shape: Shape) -> Model {
        Model {
            shape,
            constraints: Vec::new(),
        }
    }

    /// Replaces any constraint of the same type. Input from a user must then pass [`Model::into_validated`].
    pub fn with_constraint(self, constraint: Constraint) -> Model {
        let mut model = self.without_constraints(&[constraint.constraint_type()]);
        if !constraint.is_empty() {
            model.constraints.push(constraint);
            model.constraints.sort_by_key(Constraint::constraint_type);
        }
        model
    }

    pub fn without_constraints(mut self, types: &[ConstraintType]) -> Model {
        self.constraints
            .retain(|constraint| !types.contains(&constraint.constraint_type()));
        self
    }

    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// Whether every constraint has one of these types.
    pub fn has_only(&self, types: &[ConstraintType]) -> bool {
        self.constraints
            .iter()
            .all(|constraint| types.contains(&constraint.constraint_type()))
    }

    /// Whether it has no constraint but kinds, variables, a bound and given integers.
    pub fn is_basic(&self) -> bool {
        self.has_only(ConstraintType::BASIC)
    }

    pub fn kind_set(&self) -> &Kinds {
        find_constraint!(self, Constraint::Kinds(kinds) => kinds).unwrap_or(&NO_KINDS)
    }

    /// The least number of independent variables in the entries. With 0 the question is about integers.
    pub fn variable_count(&self) -> usize {
        find_constraint!(self, Constraint::Variables(count) => *count).unwrap_or(0)
    }

    pub fn explicit_bound(&self) -> Option<i64> {
        find_constraint!(self, Constraint::Bound(bound) => *bound)
    }

    #[inline]
    pub fn given_grid(&self) -> Option<&[Option<i64>]> {
        find_constraint!(self, Constraint::Given(cells) => &cells[..])
    }

    pub fn forms(&self) -> &[Form] {
        find_constraint!(self, Constraint::Forms(forms) => &forms[..]).unwrap_or_default()
    }

    /// Empty if no sum is stated.
    pub fn row_sums(&self) -> &[Option<i64>] {
        find_constraint!(self, Constraint::LineSums { rows, .. } => &rows[..]).unwrap_or_default()
    }

    /// Empty if no sum is stated.
    pub fn column_sums(&self) -> &[Option<i64>] {
        find_constraint!(self, Constraint::LineSums { columns, .. } => &columns[..])
            .unwrap_or_default()
    }

    pub fn stated_frequencies(&self) -> &[(i64, usize)] {
        find_constraint!(self, Constraint::Frequencies(stated) => &stated[..]).unwrap_or_default()
    }

    pub fn required_set(&self) -> &BTreeSet<i64> {
        find_constraint!(self, Constraint::Contains(values) => values).unwrap_or(&NO_VALUES)
    }

    pub fn avoided_set(&self) -> &BTreeSet<i64> {
        find_constraint!(self, Constraint::Avoid(values) => values).unwrap_or(&NO_VALUES)
    }

    pub fn allowed(&self) -> &Allowed {
        find_constraint!(self, Constraint::Allowed(allowed) => allowed).unwrap_or(&NO_SETS)
    }

    pub fn conditions(&self) -> Option<&Conditions> {
        find_constraint!(self, Constraint::Conditions(conditions) => conditions)
    }

    /// The names of the letters that the forms use.
    pub fn letter_names(&self) -> BTreeSet<&String> {
        crate::forms::collect_letter_names(self.forms())
    }

    /// The model, if it is consistent. Every question passes here, be it built by calls or read from a file.
    pub fn into_validated(self) -> Result<Model> {
        self.check_kinds_and_bound().map_err(Error::usage)?;
        self.check_sizes().map_err(Error::usage)?;
        self.check_forms().map_err(Error::usage)?;
        self.check_frequencies().map_err(Error::usage)?;
        let mut required = self.required_set().clone();
        required.extend(self.stated_frequencies().iter().map(|&(value, _)| value));
        Ok(self.with_constraint(Constraint::Contains(required)))
    }

    fn check_kinds_and_bound(&self) -> Result<(), Message> {
        let scheme = self.shape.scheme;
        if let Some(kind) = self.kind_set().first()
            && scheme != Scheme::Border
        {
            return Err(message![
                Message::setting(kind),
                format!(
                    " means nothing under the {scheme} scheme: kinds are defined for the border scheme only"
                )
            ]);
        }
        if let Some(bound) = self.explicit_bound()
            && bound < 0
        {
            return Err(format!("the bound must not be negative, but is {bound}").into());
        }
        let clash = message![
            "clashes with ",
            Message::setting("generic"),
            " and ",
            Message::setting("variables"),
            ": a variable takes every size, so it has no bound"
        ];
        if self.variable_count() > 0 && self.has_kind(Kind::Minimal) {
            return Err(message![Message::setting("minimal"), " ", clash]);
        }
        if self.variable_count() > 0 && self.explicit_bound().is_some() {
            return Err(message![Message::setting("bound"), " ", clash]);
        }
        if self.variable_count() > 0 && self.conditions().is_some() {
            return Err(message![
                Message::setting("where"),
                " clashes with ",
                Message::setting("generic"),
                " and ",
                Message::setting("variables"),
                ": a condition is about integers"
            ]);
        }
        if self.variable_count() > 0 && self.allowed().has_sets() {
            return Err(message![
                Message::setting("values"),
                ", and a word or a long range in ",
                Message::setting("avoid"),
                ", clash with ",
                Message::setting("generic"),
                " and ",
                Message::setting("variables"),
                ": a set holds integers, and an entry with a variable is none"
            ]);
        }
        Ok(())
    }

    fn check_sizes(&self) -> Result<(), String> {
        let cells = self.shape.cell_count();
        if let Some(given) = self.given_grid()
            && given.len() != cells
        {
            return Err(format!(
                "{} cells are given, but there are {cells}",
                given.len()
            ));
        }
        let lines = cells / self.shape.order;
        let rows = self.row_sums().len();
        let columns = self.column_sums().len();
        if rows != columns || (rows != 0 && rows != lines) {
            return Err(format!(
                "the sums are not those of {lines} rows and {lines} columns"
            ));
        }
        Ok(())
    }

    /// A file can hold forms that nobody could type, and that the question's sentence could not show.
    fn check_forms(&self) -> Result<(), String> {
        let forms = self.forms();
        let mut tied_cells = BTreeSet::new();
        for form in forms {
            if form.cell >= self.shape.cell_count() {
                return Err("a form is given for a cell that does not exist".into());
            }
            let place = self.shape.format_position(form.cell);
            if !tied_cells.insert(form.cell) {
                return Err(format!("two forms are given at {place}"));
            }
            form.check_form()
                .map_err(|fault| format!("the form at {place} {fault}"))?;
        }
        if forms.len() > MAX_FORMS || compute_ties(forms).is_none() {
            return Err(format!(
                "the given forms are over the limit of {MAX_FORMS} cells, or their coefficients grow too large"
            ));
        }
        Ok(())
    }

    fn check_frequencies(&self) -> Result<(), String> {
        let frequencies = self.stated_frequencies();
        for &(value, frequency) in frequencies {
            if !(1..=MAX_FREQUENCY).contains(&frequency) {
                return Err(format!(
                    "the frequency of {value} must be from 1 to {MAX_FREQUENCY}, not {frequency}"
                ));
            }
        }
        for (&(value, frequency), &(next_value, next)) in frequencies.iter().tuple_windows() {
            if value == next_value {
                return Err(format!(
                    "two frequencies are stated for {value}: {frequency} and {next}"
                ));
            }
            if value > next_value {
                return Err("the frequencies are not in the order of their values".into());
            }
        }
        Ok(())
    }

    pub fn has_kind(&self, kind: Kind) -> bool {
        self.kind_set().contains(&kind)
    }

    /// The rules of the shape and kinds, with all of the constraints.
    pub fn build_rules(&self) -> Rules {
        let mut rules = Rules::new(self.shape, self.kind_set());
        for constraint in &self.constraints {
            match constraint {
                Constraint::Kinds(_) => {}
                // These set the domains of the cells, which are no part of the rules.
                Constraint::Variables(_) | Constraint::Bound(_) | Constraint::Given(_) => {}
                Constraint::Forms(forms) => {
                    rules.ties = compute_ties(forms).expect("a model is validated when it is made");
                }
                Constraint::LineSums { rows, columns } => {
                    // In every scheme the lines begin with the rows and then the columns of each layer.
                    let n = self.shape.order;
                    for (index, (&row_sum, &column_sum)) in rows.iter().zip(columns).enumerate() {
                        let row = 2 * n * (index / n) + index % n;
                        rules.lines[row].stated = row_sum;
                        rules.lines[row + n].stated = column_sum;
                    }
                }
                Constraint::Frequencies(stated) => rules.frequencies = stated.clone(),
                Constraint::Contains(values) => rules.contains = values.clone(),
                Constraint::Avoid(values) => rules.avoid = values.clone(),
                Constraint::Allowed(allowed) => rules.allowed = allowed.clone(),
                // Only what handles conditions is given them, and it reads their circuit.
                Constraint::Conditions(_) => {}
            }
        }
        // Conditions can be invariant under permutations alone. Callers rely on there being no break at all then.
        if self.has_positional_constraints() {
            rules.interchangeable.clear();
        }
        rules
    }

    /// Whether every constraint is invariant under the rearrangement.
    pub fn is_invariant_under(&self, rearrangement: Rearrangement) -> bool {
        self.constraints
            .iter()
            .all(|constraint| constraint.is_invariant_under(rearrangement))
    }

    /// Whether a constraint other than a kind depends on where the entries stand, which cancels every symmetry.
    pub fn has_positional_constraints(&self) -> bool {
        self.constraints.iter().any(|constraint| {
            let is_invariant = constraint.is_invariant_under(Rearrangement::Transposition)
                && constraint.is_invariant_under(Rearrangement::LinePermutation);
            !is_invariant && constraint.constraint_type() != ConstraintType::Kinds
        })
    }

    /// Each cell that is given as an integer, with that integer.
    pub fn givens(&self) -> impl Iterator<Item = (usize, i64)> + Clone + '_ {
        let cells = self.given_grid().into_iter().flatten().enumerate();
        cells.filter_map(|(cell, value)| value.map(|value| (cell, value)))
    }

    /// The given integers, as often as they are given, and those that must occur somewhere.
    pub fn required_values(&self) -> impl Iterator<Item = i64> {
        self.givens()
            .map(|(_, value)| value)
            .chain(self.required_set().iter().copied())
    }

    #[inline]
    pub fn get_given(&self, cell: usize) -> Option<i64> {
        self.given_grid()?[cell]
    }

    pub fn has_givens(&self) -> bool {
        self.givens().next().is_some()
    }

    /// The bound to which an answer is limited. One that excludes no minimal square limits nothing.
    pub fn stated_bound(&self) -> Option<i64> {
        self.explicit_bound()
            .filter(|&bound| !self.has_kind(Kind::Minimal) || bound < self.shape.order as i64 - 1)
    }

    /// The bound that holds for the entries, be it asked for, built into minimal squares, or implied by the sets.
    pub fn effective_bound(&self) -> Option<i64> {
        let is_minimal = self.has_kind(Kind::Minimal);
        let built_in = is_minimal.then_some(self.shape.order as i64 - 1);
        let bounds = [
            self.explicit_bound(),
            built_in,
            self.derive_bound_from_sets(),
        ];
        bounds.into_iter().flatten().min()
    }

    /// Sets that end on one side bound the entries on both. Each cell is in a row, whose sum is a frequency and so lies
    /// between 1 and the number of cells. If the row's other entries cannot be very small, this one cannot be very large.
    fn derive_bound_from_sets(&self) -> Option<i64> {
        let allowed = self.allowed();
        if allowed.has_no_sets() {
            return None;
        }
        let least = allowed.min_value().map(i128::from);
        let greatest = allowed.max_value().map(i128::from);
        let others = self.shape.order as i128 - 1;
        let cells = self.shape.cell_count() as i128;
        let floors = [least, greatest.map(|greatest| 1 - others * greatest)];
        let ceilings = [greatest, least.map(|least| cells - others * least)];
        let floor = floors.into_iter().flatten().max()?;
        let ceiling = ceilings.into_iter().flatten().min()?;
        i64::try_from(ceiling.max(-floor).max(0)).ok()
    }
}
