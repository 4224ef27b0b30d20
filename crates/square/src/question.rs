//! Builds questions, and tells the methods what they need to know about one.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_traits::ToPrimitive;

use super::Square;
use super::entry::{Entry, to_rational};
use sdsq_kernel::constraint::{Constraint, ConstraintType, Rearrangement};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::forms::Form;
use sdsq_kernel::model::Model;
use sdsq_kernel::record::QuestionRecord;
use sdsq_kernel::rules::Rules;
use sdsq_kernel::shape::{Kind, Scheme, Shape};
use serde::Serialize;
use std::fmt;
use std::ops::Deref;

/// A description of the squares that are asked for. Without a bound it is about all integers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Question(Model);

#[doc(hidden)]
impl Deref for Question {
    type Target = Model;

    fn deref(&self) -> &Model {
        &self.0
    }
}

#[doc(hidden)]
impl From<Model> for Question {
    fn from(model: Model) -> Question {
        Question(model)
    }
}

#[doc(hidden)]
impl TryFrom<QuestionRecord> for Question {
    type Error = Error;

    fn try_from(record: QuestionRecord) -> Result<Question> {
        Model::try_from(record).map(Question)
    }
}

#[doc(hidden)]
impl From<&Question> for QuestionRecord {
    fn from(question: &Question) -> QuestionRecord {
        QuestionRecord::from(&question.0)
    }
}

impl Serialize for Question {
    /// The keys that a claim has for it.
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        QuestionRecord::from(self).serialize(serializer)
    }
}

impl fmt::Display for Question {
    /// A noun phrase without its article, such as "magic self-descriptive square of order 3, over all integers".
    ///
    /// More than 256 given cells are only counted. The alternate form, `{:#}`, leaves out nothing.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Question {
    /// Asks for any self-descriptive square of this order.
    ///
    /// ```
    /// # use sdsq::Question;
    /// assert!(Question::new(4).is_ok() && Question::new(0).is_err());
    /// ```
    pub fn new(order: usize) -> Result<Question> {
        Question::in_scheme(Scheme::Border, order, None)
    }

    /// Asks for a grid of another scheme. `length` is the number of members of a loop, 2 by default.
    ///
    /// ```
    /// # use sdsq::{Question, Scheme};
    /// assert_eq!(Question::in_scheme(Scheme::Loop, 4, Some(3))?.scheme(), Scheme::Loop);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn in_scheme(scheme: Scheme, order: usize, length: Option<usize>) -> Result<Question> {
        Ok(Question::from_shape(Shape::new(scheme, order, length)?))
    }

    /// Asks for any grid of this square's scheme and size.
    ///
    /// ```
    /// # use sdsq::{Question, Square};
    /// let square = Square::from_rows(&[[1, 2], [3, 4]])?;
    /// assert_eq!(Question::like(&square), Question::new(2)?);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn like(square: &Square) -> Question {
        Question::from_shape(square.shape)
    }

    /// Demands a kind, besides any already demanded.
    ///
    /// ```
    /// # use sdsq::{Kind, Question, Square};
    /// let square = Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?;
    /// let question = Question::new(3)?.kind(Kind::Magic)?;
    /// assert!(!question.objections(&square).is_empty());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn kind(self, kind: Kind) -> Result<Question> {
        let mut kinds = self.kind_set().clone();
        kinds.insert(kind);
        self.require_constraint(Constraint::Kinds(kinds))
    }

    /// Keeps every entry within `-bound..=bound`.
    ///
    /// ```
    /// # use sdsq::{Question, Square};
    /// let square = Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?;
    /// let question = Question::new(3)?.bound(3)?;
    /// assert!(question.objections(&square).is_empty());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn bound(self, bound: i64) -> Result<Question> {
        self.require_constraint(Constraint::Bound(bound))
    }

    /// Demands linear forms with at least so many independent variables.
    ///
    /// ```
    /// # use sdsq::{Question, Square};
    /// let square = Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?;
    /// let question = Question::new(3)?.variables(1)?;
    /// assert!(!question.objections(&square).is_empty());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn variables(self, variables: usize) -> Result<Question> {
        self.require_constraint(Constraint::Variables(variables))
    }

    /// Fixes the cells that are not `None`. Cells run layer by layer, row by row.
    ///
    /// ```
    /// # use sdsq::{Place, Question};
    /// let question = Question::new(2)?.given(vec![None, None, None, Some(4)])?;
    /// assert_eq!(question, Question::new(2)?.cell(Place::Corner, 4)?);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn given(self, cells: Vec<Option<i64>>) -> Result<Question> {
        self.require_constraint(Constraint::Given(cells.into()))
    }

    /// The same with linear forms. Their letters are unknown integers, which tie cells together, or with
    /// [`Question::variables`] stay free in the answer.
    ///
    /// ```
    /// # use sdsq::Question;
    /// let cells = vec![Some("x".parse()?), None, None, Some("-x".parse()?)];
    /// assert!(Question::new(2)?.given_entries(cells)?.has_clues());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn given_entries(self, cells: Vec<Option<Entry>>) -> Result<Question> {
        let mut integers = vec![None; cells.len()];
        let mut forms = Vec::new();
        for (cell, entry) in cells.iter().enumerate() {
            let Some(entry) = entry else {
                continue;
            };
            if let Some(value) = entry.integer() {
                integers[cell] = Some(value);
            } else {
                forms.push(Form::from_entry(self.shape, cell, entry)?);
            }
        }
        self.with_constraint(Constraint::Forms(forms))
            .given(integers)
    }

    /// Demands the sums that are not `None`, of the rows and of the columns, layer after layer.
    ///
    /// ```
    /// # use sdsq::{Question, Square};
    /// let square = Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?;
    /// let question = Question::new(3)?.sums(vec![Some(2), None, None], vec![None; 3])?;
    /// assert!(question.objections(&square).is_empty());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn sums(self, rows: Vec<Option<i64>>, columns: Vec<Option<i64>>) -> Result<Question> {
        let says_nothing = rows.iter().chain(&columns).all(Option::is_none);
        let question = self.require_constraint(Constraint::LineSums { rows, columns })?;
        // A list of sums holds the lines in place, which would cost the symmetries for nothing.
        Ok(if says_nothing {
            question.without_constraints(&[ConstraintType::LineSums])
        } else {
            question
        })
    }

    /// Demands that each of these integers occurs, besides any already demanded.
    ///
    /// ```
    /// # use sdsq::{Question, Square};
    /// let square = Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?;
    /// let question = Question::new(3)?.contains(&[-2, 3])?;
    /// assert!(question.objections(&square).is_empty());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn contains(self, values: &[i64]) -> Result<Question> {
        let values = self.required_set().iter().chain(values).copied().collect();
        self.require_constraint(Constraint::Contains(values))
    }

    /// Demands that none of these integers occurs, nor any already ruled out.
    ///
    /// ```
    /// # use sdsq::{Question, Square};
    /// let square = Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?;
    /// let question = Question::new(3)?.avoid(&[0])?;
    /// assert!(!question.objections(&square).is_empty());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn avoid(self, values: &[i64]) -> Result<Question> {
        let values = self.avoided_set().iter().chain(values).copied().collect();
        self.require_constraint(Constraint::Avoid(values))
    }

    #[doc(hidden)]
    pub fn from_shape(shape: Shape) -> Question {
        Question(Model::new(shape))
    }

    /// Replaces any constraint of the same type, and validates the result.
    #[doc(hidden)]
    pub fn require_constraint(self, constraint: Constraint) -> Result<Question> {
        self.with_constraint(constraint).into_validated()
    }

    pub(crate) fn into_validated(self) -> Result<Question> {
        self.0.into_validated().map(Question)
    }

    /// Replaces any constraint of the same type, for a caller that knows the result to be consistent.
    #[doc(hidden)]
    pub fn with_constraint(self, constraint: Constraint) -> Question {
        Question(self.0.with_constraint(constraint))
    }

    #[doc(hidden)]
    pub fn without_constraints(self, types: &[ConstraintType]) -> Question {
        Question(self.0.without_constraints(types))
    }

    /// The same constraints on another shape. None of them may refer to a cell that it lacks.
    #[doc(hidden)]
    pub fn with_shape(mut self, shape: Shape) -> Question {
        self.0.shape = shape;
        self
    }

    /// The bound to which an answer is limited. One that excludes no minimal square limits nothing.
    ///
    /// ```
    /// # use sdsq::Question;
    /// assert_eq!(Question::new(4)?.bound(5)?.stated_bound(), Some(5));
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn stated_bound(&self) -> Option<i64> {
        self.0.stated_bound()
    }

    /// The number of entries in a row.
    ///
    /// ```
    /// # use sdsq::Question;
    /// assert_eq!(Question::new(4)?.order(), 4);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn order(&self) -> usize {
        self.shape.order
    }

    /// Which cell each line describes.
    ///
    /// ```
    /// # use sdsq::{Question, Scheme};
    /// assert_eq!(Question::new(4)?.scheme(), Scheme::Border);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn scheme(&self) -> Scheme {
        self.shape.scheme
    }

    /// The kinds that are demanded.
    ///
    /// ```
    /// # use sdsq::{Kind, Question};
    /// assert_eq!(Question::new(4)?.kind(Kind::Magic)?.kinds(), [Kind::Magic]);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn kinds(&self) -> Vec<Kind> {
        self.kind_set().iter().copied().collect()
    }

    /// Whether rows and columns must describe their first cells too.
    #[doc(hidden)]
    pub fn is_bidirectional(&self) -> bool {
        self.has_kind(Kind::Bidirectional) || self.has_kind(Kind::Perfect)
    }

    #[doc(hidden)]
    pub fn has_diagonals(&self) -> bool {
        self.has_kind(Kind::Magic) || self.has_kind(Kind::Perfect)
    }

    /// Whether every square equivalent to an answer is an answer too.
    #[doc(hidden)]
    pub fn is_class_invariant(&self) -> bool {
        self.shape.scheme == Scheme::Border
            && self.is_invariant_under(Rearrangement::Transposition)
            && self.is_invariant_under(Rearrangement::LinePermutation)
    }

    pub(crate) fn given_cells(&self) -> Vec<usize> {
        self.givens().map(|(cell, _)| cell).collect()
    }

    /// The smallest bound that has room for the given cells and for all the different values.
    #[doc(hidden)]
    pub fn compute_least_bound(&self, rules: &Rules) -> i64 {
        let listed = rules.listing().map_or(0, <[usize]>::len);
        let largest_required = self.required_values().map(i64::saturating_abs).max();
        self.compute_bound_for_values(listed)
            .max(largest_required.unwrap_or(0))
    }

    /// The smallest bound within which a cell may hold so many different values. If the sets have too few, it is the
    /// bound that holds them all.
    #[doc(hidden)]
    pub fn compute_bound_for_values(&self, values: usize) -> i64 {
        let (allowed, avoid) = (self.allowed(), self.avoided_set());
        if allowed.has_no_sets() && avoid.is_empty() {
            return values as i64 / 2;
        }
        let upwards = allowed.iter_between(0, i64::MAX);
        let downwards = allowed.iter_between(-i64::MAX, -1).rev();
        let outwards = upwards.merge_by(downwards, |up, down| *up <= -down);
        let nearest = outwards.filter(|value| !avoid.contains(value)).take(values);
        nearest.last().map_or(0, i64::abs)
    }

    /// Whether the sets leave too few values near zero for a search that tries the integers one by one.
    #[doc(hidden)]
    pub fn has_only_distant_values(&self) -> bool {
        const MAX_NEAR_MAGNITUDE: i64 = 1 << 20;
        self.allowed().has_sets()
            && self.compute_bound_for_values(2 * self.order() - 1) > MAX_NEAR_MAGNITUDE
    }

    /// The same question about the numbers within a bound.
    #[doc(hidden)]
    pub fn with_bound(&self, bound: i64) -> Question {
        self.clone()
            .with_constraint(Constraint::Bound(bound))
            .without_constraints(&[ConstraintType::Variables])
    }
}

/// Converts between given forms and entries.
pub trait FormEntry {
    /// For an entry that is no 64-bit integer.
    fn from_entry(shape: Shape, cell: usize, entry: &Entry) -> Result<Form>;

    /// `None` unless the entry's coefficients and constant are integers of 32 bits.
    fn from_small_entry(cell: usize, entry: &Entry) -> Option<Form>;

    fn to_entry(&self) -> Entry;
}

impl FormEntry for Form {
    fn from_entry(shape: Shape, cell: usize, entry: &Entry) -> Result<Form> {
        Form::from_small_entry(cell, entry).ok_or_else(|| {
            Error::usage(format!(
                "{entry} is given at {}, but a given cell is a 64-bit integer, or a form of 32-bit integers",
                shape.format_position(cell)
            ))
        })
    }

    fn from_small_entry(cell: usize, entry: &Entry) -> Option<Form> {
        if !entry.has_integer_coefficients() {
            return None;
        }
        let mut terms = BTreeMap::new();
        for (name, coefficient) in &entry.terms {
            terms.insert(name.clone(), coefficient.numer().to_i32()?);
        }
        let constant = entry.constant.numer().to_i32()?;
        Some(Form {
            cell,
            terms,
            constant,
        })
    }

    fn to_entry(&self) -> Entry {
        let mut entry = Entry::from_big_integer(self.constant);
        for (name, &coefficient) in &self.terms {
            entry.add_multiple(
                &to_rational(coefficient),
                &Entry::from_variable(name.clone()),
            );
        }
        entry
    }
}

impl Question {
    /// Whether it gives any cell, letter or sum, and so has something for [`Writer::clues`] to draw.
    ///
    /// ```
    /// # use sdsq::{Place, Question};
    /// assert!(Question::new(4)?.cell(Place::Corner, 2)?.has_clues());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn has_clues(&self) -> bool {
        self.has_givens() || !self.forms().is_empty() || !self.row_sums().is_empty()
    }
}
