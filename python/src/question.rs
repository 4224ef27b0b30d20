//! Questions. Each method that adds a demand gives a new question, as the library's method of that name does.

use pyo3::prelude::*;
use sdsq::{Entry, Error, Question, Reader, Record, Writer};

use crate::messages::{Raise, write_to_string};
use crate::square::{NativeSquare, Parts, Source, build_entry};

#[pyclass(frozen, module = "sdsq._native")]
pub struct NativeQuestion(pub Question);

type Sums = Vec<Option<i64>>;

impl NativeQuestion {
    fn with_demand(
        &self,
        demand: impl FnOnce(Question) -> Result<Question, Error>,
    ) -> PyResult<Self> {
        demand(self.0.clone()).map(NativeQuestion).raise_on_error()
    }
}

fn convert_entries(cells: Vec<Option<Parts>>) -> PyResult<Vec<Option<Entry>>> {
    let optional_entry = |cell: Option<Parts>| cell.map(build_entry).transpose();
    cells.into_iter().map(optional_entry).collect()
}

#[pymethods]
impl NativeQuestion {
    #[new]
    fn new(order: usize, scheme: &str, length: Option<usize>) -> PyResult<Self> {
        let question = Question::in_scheme(scheme.parse().raise_on_error()?, order, length);
        question.map(NativeQuestion).raise_on_error()
    }

    fn kind(&self, name: &str) -> PyResult<Self> {
        self.with_demand(|question| question.kind(name.parse()?))
    }

    fn bound(&self, bound: i64) -> PyResult<Self> {
        self.with_demand(|question| question.bound(bound))
    }

    fn variables(&self, variables: usize) -> PyResult<Self> {
        self.with_demand(|question| question.variables(variables))
    }

    fn contains(&self, values: Vec<i64>) -> PyResult<Self> {
        self.with_demand(|question| question.contains(&values))
    }

    fn avoid(&self, values: Vec<i64>) -> PyResult<Self> {
        self.with_demand(|question| question.avoid(&values))
    }

    fn values(&self, set: &str) -> PyResult<Self> {
        self.with_demand(|question| question.values(&set.parse()?))
    }

    fn contains_set(&self, set: &str) -> PyResult<Self> {
        self.with_demand(|question| question.contains_set(&set.parse()?))
    }

    fn avoid_set(&self, set: &str) -> PyResult<Self> {
        self.with_demand(|question| question.avoid_set(&set.parse()?))
    }

    fn frequency(&self, value: i64, times: usize) -> PyResult<Self> {
        self.with_demand(|question| question.frequency(value, times))
    }

    fn condition(&self, text: &str) -> PyResult<Self> {
        self.with_demand(|question| question.condition(text))
    }

    fn cell(&self, place: &str, parts: Option<Parts>) -> PyResult<Self> {
        let entry = parts.map(build_entry).transpose()?;
        self.with_demand(|question| question.with_optional_cell(place.parse()?, entry))
    }

    fn row(&self, number: usize, cells: Vec<Option<Parts>>) -> PyResult<Self> {
        let entries = convert_entries(cells)?;
        self.with_demand(|question| question.row(number, entries))
    }

    fn column(&self, number: usize, cells: Vec<Option<Parts>>) -> PyResult<Self> {
        let entries = convert_entries(cells)?;
        self.with_demand(|question| question.column(number, entries))
    }

    fn given_entries(&self, cells: Vec<Option<Parts>>) -> PyResult<Self> {
        let entries = convert_entries(cells)?;
        self.with_demand(|question| question.given_entries(entries))
    }

    fn sums(&self, rows: Sums, columns: Sums) -> PyResult<Self> {
        self.with_demand(|question| question.sums(rows, columns))
    }

    /// With the cells and sums of a file or a text, and the reader's warnings.
    fn given_source(&self, py: Python, source: Source) -> PyResult<(Self, Vec<String>)> {
        let reader = Reader::for_question(&self.0);
        let reading = py
            .detach(|| reader.read(&source.to_input()))
            .raise_on_error()?;
        let question = self.with_demand(|question| reading.given_to(question))?;
        Ok((question, reading.warnings().to_vec()))
    }

    /// The record of `check`, with every forbidden value.
    fn judge(&self, py: Python, square: &NativeSquare) -> String {
        py.detach(|| {
            let judgement = self.0.judge(&square.0, usize::MAX);
            Record::judgement(&square.0, &judgement, None).keys()
        })
    }

    fn has_clues(&self) -> bool {
        self.0.has_clues()
    }

    fn clues(&self, format: &str, style: &str) -> PyResult<String> {
        let writer =
            Writer::new(format.parse().raise_on_error()?).style(style.parse().raise_on_error()?);
        write_to_string(|out| writer.clues(out, &self.0))
    }

    fn json(&self) -> String {
        serde_json::json!(self.0).to_string()
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }
}
