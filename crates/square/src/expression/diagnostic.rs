//! Shows an error in an expression: its cause, the text, and a marker under the fault.

use sdsq_kernel::condition::expand::ExpressionError;
use sdsq_kernel::condition::names::{FUNCTIONS, NAMES};
use sdsq_kernel::error::Error;
use sdsq_kernel::message;
use sdsq_kernel::message::Message;

/// How many characters are shown before the fault, of the fault, and after it.
const EXCERPT_LENGTH: usize = 60;
/// The least normalized Damerau–Levenshtein similarity at which a name is suggested.
const MIN_SIMILARITY: f64 = 0.5;

pub(super) fn build_error(setting: &str, text: &str, error: ExpressionError) -> Error {
    let ExpressionError {
        span,
        mut cause,
        is_limit,
        unknown_name,
    } = error;
    if let Some(suggestion) = unknown_name.as_deref().and_then(suggest_name) {
        cause += &format!("; did you mean {suggestion}?");
    }
    let position = text[..span.start].chars().count();
    let skipped = position.saturating_sub(EXCERPT_LENGTH);
    let fault_length = text[span].chars().count().clamp(1, EXCERPT_LENGTH);
    let mut characters = text.chars().skip(skipped).map(to_printable);
    let excerpt: String = characters
        .by_ref()
        .take(position - skipped + fault_length + EXCERPT_LENGTH)
        .collect();
    let before = if skipped > 0 { "…" } else { "" };
    let after = if characters.next().is_some() {
        "…"
    } else {
        ""
    };
    let indent = " ".repeat(before.chars().count() + position - skipped);
    let marker = "^".repeat(fault_length);
    let message = message![
        Message::setting(setting),
        format!(
            ", at character {}: {cause}\n  {before}{excerpt}{after}\n  {indent}{marker}",
            position + 1
        )
    ];
    if is_limit {
        Error::limit(message)
    } else {
        Error::usage(message)
    }
}

/// Keeps the excerpt on one line, and free of a terminal's control sequences.
fn to_printable(character: char) -> char {
    if character.is_whitespace() {
        ' '
    } else if character.is_control() {
        char::REPLACEMENT_CHARACTER
    } else {
        character
    }
}

fn suggest_name(name: &str) -> Option<String> {
    let name = name.to_ascii_lowercase();
    let replacement = match name.as_str() {
        "range" => Some("a..b, which includes both ends"),
        "len" | "count" => Some("sum(condition for x in list), or frequency(x)"),
        "freq" => Some("frequency"),
        "col" => Some("column"),
        "sorted" | "increasing" => Some("ascending"),
        "unique" | "alldifferent" | "all_different" => Some("distinct"),
        _ => None,
    };
    if let Some(replacement) = replacement {
        return Some(replacement.into());
    }
    if name.starts_with('r')
        && name.contains('c')
        && name.ends_with(|last: char| last.is_ascii_digit() || last == 'n')
    {
        return Some("a cell such as r2c3, or cell(2, n)".into());
    }
    // The comparison takes quadratic time, and no name is long.
    let name = &name[..name.len().min(EXCERPT_LENGTH)];
    let scored = NAMES.iter().chain(&FUNCTIONS).map(|known| {
        (
            strsim::normalized_damerau_levenshtein(name, &known.to_ascii_lowercase()),
            known,
        )
    });
    let (similarity, nearest) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (similarity >= MIN_SIMILARITY).then(|| nearest.to_string())
}
