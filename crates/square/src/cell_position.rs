//! Gives single cells, rows and columns to a question, beside the cells that it has already.

use crate::question::FormEntry;
use sdsq_kernel::constraint::Constraint;
use std::str::FromStr;

use super::entry::Entry;
use crate::question::Question;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::forms::Form;
use sdsq_kernel::message::quote_text;
use sdsq_kernel::shape::{Scheme, Shape};

/// Where a cell stands. As text it is `r2c3`, `corner` or `centre`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// By row and column.
    At {
        /// Counted from 1. In a cube or loop, the count runs on from one layer to the next.
        row: usize,
        /// Counted from 1.
        column: usize,
    },
    /// Where the last row and the last column meet: in a cube on the last layer, and in a loop in the first member.
    Corner,
    /// The middle cell, which only an odd order has. In a loop it is that of the first member.
    Centre,
}

impl FromStr for Place {
    type Err = Error;

    fn from_str(text: &str) -> Result<Place> {
        let by_numbers = |name: &str| {
            let (row, column) = name.strip_prefix('r')?.split_once('c')?;
            Some(Place::At {
                row: row.parse().ok()?,
                column: column.parse().ok()?,
            })
        };
        match text.trim().to_ascii_lowercase().as_str() {
            "corner" => Ok(Place::Corner),
            "centre" | "center" => Ok(Place::Centre),
            name => by_numbers(name).ok_or_else(|| {
                Error::usage(format!(
                    "{} is not a place: write r2c3 for row 2 and column 3, or corner, or centre",
                    quote_text(text)
                ))
            }),
        }
    }
}

impl Place {
    fn to_cell_index(self, shape: Shape) -> Result<usize> {
        let n = shape.order;
        let cells = match shape.scheme {
            Scheme::Loop => n * n,
            _ => shape.cell_count(),
        };
        match self {
            Place::At { row, column } => Ok(to_line_index("row", row, n * shape.layers)? * n
                + to_line_index("column", column, n)?),
            Place::Corner => Ok(cells - 1),
            Place::Centre if n % 2 == 1 => Ok(cells / 2),
            Place::Centre => Err(Error::usage(format!(
                "order {n} is even, so no cell is the centre: name one, such as r{0}c{0}",
                n / 2
            ))),
        }
    }
}

/// From a line's number, which counts from 1, to its index.
fn to_line_index(line: &str, number: usize, count: usize) -> Result<usize> {
    if !(1..=count).contains(&number) {
        return Err(Error::usage(format!(
            "there is no {line} {number}: the {line}s are counted from 1 to {count}"
        )));
    }
    Ok(number - 1)
}

impl Question {
    /// Gives one cell, besides those already given. It is an error if that cell has another entry already.
    /// [`Question::given`] replaces the given cells, so call it first.
    ///
    /// ```
    /// use sdsq::{Place, Question};
    ///
    /// let question = Question::new(3)?.cell(Place::Corner, 2)?.row(1, [Some(2), None, Some(0)])?;
    /// assert!(question.to_string().contains("[2 . 0; . . .; . . 2]"));
    /// assert!(question.cell("r1c1".parse()?, 5).is_err());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn cell(self, place: Place, entry: impl Into<Entry>) -> Result<Question> {
        self.with_optional_cell(place, Some(entry.into()))
    }

    /// The same, where `None` validates the position and leaves the cell unchanged.
    #[doc(hidden)]
    pub fn with_optional_cell(self, place: Place, entry: Option<Entry>) -> Result<Question> {
        let cell = place.to_cell_index(self.shape)?;
        self.add_given_entries(entry.map(|entry| (cell, entry)))
    }

    /// Gives the first cells of a row, as [`Question::cell`] gives one. `None` leaves a cell as it is. Rows are counted
    /// from 1, layer after layer.
    ///
    /// ```
    /// # use sdsq::{Place, Question};
    /// let question = Question::new(3)?.row(2, [None, Some(5)])?;
    /// assert_eq!(question, Question::new(3)?.cell(Place::Centre, 5)?);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn row<E: Into<Entry>>(
        self,
        number: usize,
        entries: impl IntoIterator<Item = Option<E>>,
    ) -> Result<Question> {
        let n = self.shape.order;
        let first = to_line_index("row", number, n * self.shape.layers)? * n;
        self.set_line_prefix(&format!("row {number}"), first, 1, entries)
    }

    /// The same for a column, from the top. Columns are counted on from layer to layer, unlike those of a [`Place`].
    ///
    /// ```
    /// # use sdsq::{Place, Question};
    /// let question = Question::new(3)?.column(3, [None, None, Some(5)])?;
    /// assert_eq!(question, Question::new(3)?.cell(Place::Corner, 5)?);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn column<E: Into<Entry>>(
        self,
        number: usize,
        entries: impl IntoIterator<Item = Option<E>>,
    ) -> Result<Question> {
        let n = self.shape.order;
        let index = to_line_index("column", number, n * self.shape.layers)?;
        let first = index / n * n * n + index % n;
        self.set_line_prefix(&format!("column {number}"), first, n, entries)
    }

    fn set_line_prefix<E: Into<Entry>>(
        self,
        name: &str,
        first: usize,
        step: usize,
        entries: impl IntoIterator<Item = Option<E>>,
    ) -> Result<Question> {
        let n = self.shape.order;
        let mut given = Vec::new();
        for (index, entry) in entries.into_iter().enumerate() {
            if index == n {
                return Err(Error::usage(format!(
                    "more entries are given for {name} than its {n} cells"
                )));
            }
            given.extend(entry.map(|entry| (first + index * step, entry.into())));
        }
        self.add_given_entries(given)
    }

    /// Gives each cell its entry. It is an error if the cell has another one already.
    fn add_given_entries(
        self,
        entries: impl IntoIterator<Item = (usize, Entry)>,
    ) -> Result<Question> {
        let mut integers = self.given_grid().map(<[_]>::to_vec);
        let mut forms = self.forms().to_vec();
        for (cell, entry) in entries {
            let form = self.forms().iter().find(|form| form.cell == cell);
            // A cell may have both a form and a value, as in x≡3.
            let mut present: Vec<Entry> = form.map(Form::to_entry).into_iter().collect();
            present.extend(self.get_given(cell).map(Entry::from));
            if present.contains(&entry) {
                continue;
            }
            if let Some(other) = present.first() {
                return Err(Error::usage(format!(
                    "two different entries are given at {}: {other} and {entry}",
                    self.shape.format_position(cell)
                )));
            }
            let integers = integers.get_or_insert_with(|| vec![None; self.shape.cell_count()]);
            match entry.integer() {
                Some(value) => integers[cell] = Some(value),
                None => forms.push(Form::from_entry(self.shape, cell, &entry)?),
            }
        }
        // In the order of their cells, so that the question equals the one that a file with these cells asks.
        forms.sort_by_key(|form| form.cell);
        match integers {
            Some(integers) => self
                .with_constraint(Constraint::Forms(forms))
                .given(integers),
            None => Ok(self),
        }
    }
}
