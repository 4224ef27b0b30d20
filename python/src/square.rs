//! Squares and their entries, in and out.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::Arc;

use num_rational::BigRational;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use sdsq::{Entry, Error, Input, Kind, Reader, Record, Square, Writer};

use crate::messages::{Raise, write_to_string};

/// An entry on its way in: an integer, or a constant with a coefficient for each variable.
#[derive(FromPyObject)]
pub enum Parts {
    Small(i64),
    Form(BigRational, Vec<(String, BigRational)>),
}

pub fn build_entry(parts: Parts) -> PyResult<Entry> {
    match parts {
        Parts::Small(value) => Ok(value.into()),
        Parts::Form(constant, terms) => {
            let terms = terms.iter().map(|(name, times)| (&**name, times.clone()));
            Entry::from_terms(constant, terms).raise_on_error()
        }
    }
}

/// An entry on its way out, with its text if it is no small integer.
#[derive(IntoPyObject)]
pub enum Spelled {
    Small(i64),
    Form(BigRational, Vec<(String, BigRational)>, String),
}

fn split_entry(entry: &Entry) -> Spelled {
    if let Some(integer) = entry.integer() {
        return Spelled::Small(integer);
    }
    let value = |number: Entry| number.rational().cloned().unwrap_or_default();
    let terms = entry
        .terms()
        .map(|(name, times)| (name.into(), value(times)));
    Spelled::Form(value(entry.constant()), terms.collect(), entry.to_string())
}

#[pyfunction]
pub fn is_open_marker(text: &str) -> bool {
    matches!(Entry::parse_cell(text), Ok(None))
}

#[pyfunction]
pub fn parse_entry(text: &str) -> PyResult<Spelled> {
    Ok(split_entry(&text.parse().raise_on_error()?))
}

#[derive(FromPyObject)]
pub enum Source {
    Bytes(pyo3::pybacked::PyBackedBytes),
    File(PathBuf),
}

impl Source {
    pub fn to_input(&self) -> Input {
        match self {
            Source::Bytes(bytes) => Input::bytes(bytes),
            Source::File(path) => Input::file(path),
        }
    }
}

/// Every square of the source, and the reader's warnings.
#[pyfunction]
pub fn read(
    py: Python,
    source: Source,
    scheme: Option<&str>,
    length: Option<usize>,
) -> PyResult<(Vec<NativeSquare>, Vec<String>)> {
    let mut reader = Reader::default();
    if let Some(scheme) = scheme {
        reader = reader.scheme(scheme.parse().raise_on_error()?);
    }
    if let Some(length) = length {
        reader = reader.length(length);
    }
    let read_all = || -> Result<_, Error> {
        let reading = reader.read(&source.to_input())?;
        let mut squares = Vec::new();
        for index in 0..reading.count() {
            squares.push(reading.square(index)?.into());
        }
        Ok((squares, reading.warnings().to_vec()))
    };
    py.detach(read_all).raise_on_error()
}

pub fn parse_kinds(names: &[String]) -> PyResult<Vec<Kind>> {
    names
        .iter()
        .map(|name| name.parse().raise_on_error())
        .collect()
}

/// What the package's `Square` shows of a check, as a dictionary.
#[derive(IntoPyObject)]
pub struct Traits {
    valid: bool,
    kinds: Vec<String>,
    variables: usize,
}

#[pyclass(frozen, module = "sdsq._native")]
pub struct NativeSquare(pub Arc<Square>);

impl From<Square> for NativeSquare {
    fn from(square: Square) -> NativeSquare {
        NativeSquare(Arc::new(square))
    }
}

#[pymethods]
impl NativeSquare {
    /// `cells` has an index into `entries` for each cell, in four bytes with the lowest first.
    #[new]
    fn new(
        py: Python,
        scheme: &str,
        order: usize,
        entries: Vec<Parts>,
        cells: &[u8],
    ) -> PyResult<Self> {
        let scheme = scheme.parse().raise_on_error()?;
        let entries: Vec<Entry> = entries
            .into_iter()
            .map(build_entry)
            .collect::<PyResult<_>>()?;
        let (words, _) = cells.as_chunks();
        let indices = words.iter().map(|&word| u32::from_le_bytes(word)).collect();
        let square = py.detach(|| Square::from_indexed(scheme, order, &entries, indices));
        Ok(square.raise_on_error()?.into())
    }

    fn scheme(&self) -> String {
        self.0.scheme().to_string()
    }

    fn order(&self) -> usize {
        self.0.order()
    }

    fn layers(&self) -> usize {
        self.0.layers()
    }

    fn entries(&self) -> Vec<Spelled> {
        let (entries, _) = self.0.indexed();
        entries.iter().map(split_entry).collect()
    }

    /// In the form that `new` takes.
    fn cells<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let (_, indices) = self.0.indexed();
        PyBytes::new_with(py, 4 * indices.len(), |bytes| {
            let (words, _) = bytes.as_chunks_mut();
            for (word, index) in words.iter_mut().zip(indices) {
                *word = index.to_le_bytes();
            }
            Ok(())
        })
    }

    /// The same indices for one row, counted through all layers.
    fn row(&self, row: usize) -> Vec<u32> {
        let (_, indices) = self.0.indexed();
        let cells = indices.chunks(self.0.order()).nth(row);
        cells.unwrap_or_default().to_vec()
    }

    fn traits(&self, py: Python) -> Traits {
        let report = py.detach(|| sdsq::check(&self.0));
        Traits {
            valid: report.valid,
            kinds: report.kinds.iter().map(Kind::to_string).collect(),
            variables: report.variables,
        }
    }

    fn forbidden(&self, py: Python) -> Vec<String> {
        py.detach(|| sdsq::forbidden(&self.0))
    }

    fn write(
        &self,
        py: Python,
        format: &str,
        style: &str,
        shown: Vec<String>,
        faults: bool,
    ) -> PyResult<String> {
        let writer =
            Writer::new(format.parse().raise_on_error()?).style(style.parse().raise_on_error()?);
        let writer = writer.kinds(&parse_kinds(&shown)?).faults(faults);
        py.detach(|| write_to_string(|out| writer.square(out, &self.0)))
    }

    /// The normal form, and its record.
    fn normalize(&self, py: Python) -> PyResult<(Self, String)> {
        py.detach(|| {
            let normal = sdsq::normalize(&self.0).raise_on_error()?;
            let record =
                Record::normal_form(&normal, &sdsq::check(&self.0), &sdsq::check(&normal)).keys();
            Ok((normal.into(), record))
        })
    }

    fn grow(&self, py: Python) -> PyResult<Self> {
        Ok(py.detach(|| sdsq::grow(&self.0)).raise_on_error()?.into())
    }

    fn substitute(&self, py: Python, names: Vec<String>, values: Vec<Parts>) -> PyResult<Self> {
        let mut assignments = Vec::new();
        for (name, value) in names.iter().zip(values) {
            assignments.push((name.as_str(), build_entry(value)?));
        }
        Ok(py
            .detach(|| sdsq::substitute(&self.0, &assignments))
            .raise_on_error()?
            .into())
    }

    fn equals(&self, py: Python, other: &NativeSquare) -> bool {
        py.detach(|| self.0 == other.0)
    }

    fn fingerprint(&self, py: Python) -> u64 {
        let mut hasher = DefaultHasher::new();
        py.detach(|| self.0.hash(&mut hasher));
        hasher.finish()
    }
}
