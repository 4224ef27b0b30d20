//! Counts and estimates in each format.

use std::io::{self, Write};

use crate::estimate::{Estimate, Interval};
use crate::shard::{Count, Shard};
use sdsq_square::format::json::write_json;
use sdsq_square::format::write::reports::{CountReport, EstimateReport};
use sdsq_square::format::write::summary::Summary;
use sdsq_square::format::write::{Format, Writer};
use sdsq_square::question::Question;

impl CountReport for Count {
    fn write_count(&self, writer: &Writer, out: &mut dyn Write) -> io::Result<()> {
        let title = if self.share == Shard::ALL {
            format!("Every {}", self.question)
        } else {
            format!("Shard {} of every {}", self.share, self.question)
        };
        match writer.format {
            Format::Json => writeln!(out, "{}", self.to_json()),
            Format::Text => writeln!(out, "{title}:\n{}", self.totals),
            format => {
                let (names, counts) = self
                    .totals
                    .list_figures()
                    .into_iter()
                    .map(|(name, count)| (name, count.to_string()))
                    .unzip();
                Summary {
                    title,
                    rows: vec![names, counts],
                    legend: Vec::new(),
                }
                .write_summary(out, &Writer::new(format))
            }
        }
    }
}

impl EstimateReport for Estimate {
    fn write_estimate(
        &self,
        question: &Question,
        writer: &Writer,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let title = format!("An estimate for every {question}");
        match writer.format {
            Format::Json => return write_json(out, self),
            Format::Text => writeln!(out, "{title}:")?,
            _ => {}
        }
        let number = |value: f64| match value {
            ..100.0 => format!("{value:.2}"),
            ..1e9 => format!("{value:.0}"),
            _ => format!("{value:.3e}"),
        };
        let row = |name: &str, range: Interval, unit: f64| {
            [name.into()]
                .into_iter()
                .chain([range.expected, range.low, range.high].map(|value| number(value / unit)))
                .collect()
        };
        let cost = if self.core_seconds.expected < 3600.0 {
            ("core-seconds", 1.0)
        } else {
            ("core-hours", 3600.0)
        };
        let mut rows = vec![
            ["", "expected", "95% low", "95% high"]
                .map(String::from)
                .to_vec(),
        ];
        rows.extend(self.classes.map(|classes| row("classes", classes, 1.0)));
        rows.extend([
            row("squares", self.squares, 1.0),
            row(cost.0, self.core_seconds, cost.1),
        ]);
        let (name, exact) = self.at_least.list_figures().swap_remove(0);
        let legend = vec![format!(
            "From {} of {} units of work, which hold exactly {exact} {name}.",
            self.sampled, self.units
        )];
        Summary {
            title,
            rows,
            legend,
        }
        .write_summary(out, writer)
    }
}
