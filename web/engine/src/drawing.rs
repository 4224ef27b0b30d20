//! What the page needs to show a square and to save it.

use std::io::{self, Write};

use sdsq::{Error, Kind, Question, Square};
use serde_json::{Value, json};

/// A larger table makes a phone stall, and nobody could read it.
const MAX_CELLS_DRAWN: usize = 50 * 50;

/// The entries, and the lines and borders that the question speaks of. Null if the square is too large to draw.
pub fn build_drawing(question: &Question, square: &Square) -> Result<Value, Error> {
    let (entries, labels) = square.indexed();
    if labels.len() > MAX_CELLS_DRAWN {
        return Ok(Value::Null);
    }
    let mut lines = Vec::new();
    for line in question.lines(square)? {
        lines.push(json!({
            "name": line.name,
            "cells": line.cells,
            "sum": line.sum.to_string(),
            "counted": line.counted,
            "holds": line.holds,
        }));
    }
    let mut borders = Vec::new();
    let mut core = Vec::new();
    for (index, border) in question.borders(square)?.into_iter().enumerate() {
        let is_of_core = index > 0 && question.kinds().contains(&Kind::Concentric);
        borders.push(json!({
            "name": border.name,
            "cells": border.cells,
            "repeated": border.repeated,
            "unlisted": border.unlisted,
            "isOfCore": is_of_core,
        }));
        if is_of_core {
            core = border.region;
        }
    }
    // As text, since an entry may be a form, or an integer that JavaScript would round.
    let format_entry = |&label: &u32| entries[label as usize].to_string();
    let cells: Vec<String> = labels.iter().map(format_entry).collect();
    Ok(
        json!({ "order": square.order(), "cells": cells, "lines": lines, "borders": borders, "core": core }),
    )
}

/// What one of the library's writers writes.
pub fn write_to_string(
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<String, Error> {
    let mut bytes = Vec::new();
    write(&mut bytes).map_err(|cause| Error::internal(cause.to_string()))?;
    String::from_utf8(bytes).map_err(|cause| Error::internal(cause.to_string()))
}
