//! The existence table in each format.

use std::io::{self, Write};

use itertools::Itertools;
use sdsq_square::format::json::write_json;
use sdsq_square::format::write::reports::TableReport;
use sdsq_square::format::write::summary::Summary;
use sdsq_square::format::write::{Format, Writer};

use crate::existence::TableCell;

impl TableReport for TableCell {
    fn write_table(cells: &[TableCell], writer: &Writer, out: &mut dyn Write) -> io::Result<()> {
        match writer.format {
            Format::Json => write_json(out, &serde_json::json!({ "cells": cells })),
            _ => summarize_cells(cells).write_summary(out, writer),
        }
    }
}

fn summarize_cells(cells: &[TableCell]) -> Summary {
    let text = |cell: &TableCell| {
        let answer = match cell.status {
            "found" => "yes",
            "none" if cell.certified => "none",
            "none" => "(none)",
            _ => "?",
        };
        let mark = if cell.differs {
            "!"
        } else if cell.new {
            "*"
        } else {
            ""
        };
        format!("{answer}{mark}")
    };
    let header = ["order".into()]
        .into_iter()
        .chain(cells.iter().map(|cell| cell.order.to_string()).unique())
        .collect_vec();
    let rows = cells.chunk_by(|a, b| a.row == b.row).map(|row| {
        [row[0].row.clone()]
            .into_iter()
            .chain(row.iter().map(text))
            .collect()
    });
    let legend = [
        "* new: the published table leaves it open",
        "! differs from the published table",
    ]
    .map(String::from);
    let is_uncertified = |cell: &TableCell| cell.status == "none" && !cell.certified;
    let uncertified = cells
        .iter()
        .any(is_uncertified)
        .then(|| "(none) rests on the engine, with no checked proof".into());
    let unsettled = cells
        .iter()
        .any(|cell| cell.status == "unknown")
        .then(|| "? unknown: time ran out, or the engine cannot settle it".into());
    Summary {
        title: "Which self-descriptive squares exist, over all integers".into(),
        rows: [header].into_iter().chain(rows).collect(),
        legend: legend
            .into_iter()
            .chain(uncertified)
            .chain(unsettled)
            .collect(),
    }
}
