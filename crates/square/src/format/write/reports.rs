//! The methods of [`Writer`] for results whose types are defined in later crates. Each trait has one implementor.

use std::io::{self, Write};

use super::Writer;
use crate::question::Question;

pub trait CountReport {
    fn write_count(&self, writer: &Writer, out: &mut dyn Write) -> io::Result<()>;
}

pub trait EstimateReport {
    fn write_estimate(
        &self,
        question: &Question,
        writer: &Writer,
        out: &mut dyn Write,
    ) -> io::Result<()>;
}

pub trait TableReport: Sized {
    fn write_table(cells: &[Self], writer: &Writer, out: &mut dyn Write) -> io::Result<()>;
}

impl Writer {
    /// Writes a `Count`. As JSON it is a shard result.
    ///
    /// ```
    /// # use sdsq::{Format, Options, Question, Writer, count};
    /// let total = count(&Question::new(4)?.bound(4)?, &Options::default())?;
    /// let mut output = Vec::new();
    /// Writer::new(Format::Csv).count(&mut output, &total)?;
    /// assert!(String::from_utf8(output)?.contains("95"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn count(&self, out: &mut dyn Write, count: &impl CountReport) -> io::Result<()> {
        count.write_count(self, out)
    }

    /// Writes an `Estimate` for the question.
    ///
    /// ```
    /// # use sdsq::{Counting, Format, Options, Question, Writer};
    /// let question = Question::new(5)?.bound(4)?;
    /// let estimate = Counting::of(&question).estimate(Some(20), &Options::default())?;
    /// let mut output = Vec::new();
    /// Writer::new(Format::Json).estimate(&mut output, &question, &estimate)?;
    /// assert!(String::from_utf8(output)?.contains("classes"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn estimate(
        &self,
        out: &mut dyn Write,
        question: &Question,
        estimate: &impl EstimateReport,
    ) -> io::Result<()> {
        estimate.write_estimate(question, self, out)
    }

    /// Writes the cells that `table` gave.
    ///
    /// ```
    /// # use sdsq::{Format, Options, Writer, table};
    /// let cells = table(2..=2, &Options::default())?;
    /// let mut output = Vec::new();
    /// Writer::new(Format::Csv).table(&mut output, &cells)?;
    /// assert!(String::from_utf8(output)?.contains("none"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn table(&self, out: &mut dyn Write, cells: &[impl TableReport]) -> io::Result<()> {
        TableReport::write_table(cells, self, out)
    }
}
