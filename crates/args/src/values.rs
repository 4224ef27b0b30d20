//! Parses the values of `--cell`, `--row`, `--column` and `--frequency`.

use sdsq_kernel::message::quote_text;
use sdsq_square::cell_position::Place;
use sdsq_square::entry::Entry;
use sdsq_square::entry_parser::is_split_number;

/// The value of `--cell`.
#[derive(Clone)]
pub struct GivenCell {
    pub place: Place,
    /// `None` for an open marker.
    pub entry: Option<Entry>,
}

/// The value of `--row` or `--column`.
#[derive(Clone)]
pub struct GivenLine {
    pub number: usize,
    pub entries: Vec<Option<Entry>>,
}

/// One item of `--frequency`.
#[derive(Clone)]
pub struct Frequency {
    pub value: i64,
    pub times: usize,
}

pub fn parse_cell(text: &str) -> Result<GivenCell, String> {
    let (position, entry) = split_assignment(text, "r2c3=7")?;
    Ok(GivenCell {
        place: position.parse().map_err(|cause| format!("{cause}"))?,
        entry: Entry::parse_cell(entry).map_err(|cause| cause.to_string())?,
    })
}

pub fn parse_line(text: &str) -> Result<GivenLine, String> {
    let (number, list) = split_assignment(text, "1=4,.,-2")?;
    let number = number.parse().map_err(|_| {
        format!(
            "the line number {} is not an integer, counted from 1",
            quote_text(number)
        )
    })?;
    let items: Vec<&str> = list.split(',').collect();
    if let Some([left, right]) = items
        .array_windows()
        .find(|[left, right]| is_split_number(left, right, false))
    {
        let number = quote_text(&format!("{left},{right}"));
        return Err(format!(
            "{number} can be one number or two: omit the thousands separator or the leading zero"
        ));
    }
    let parse_item = |(item, number): (&str, usize)| match item.trim() {
        "" => Err(format!("item {number} is empty; an open cell is a dot")),
        item => Entry::parse_cell(item).map_err(|cause| format!("item {number}: {cause}")),
    };
    let entries = items
        .into_iter()
        .zip(1..)
        .map(parse_item)
        .collect::<Result<_, _>>()?;
    Ok(GivenLine { number, entries })
}

pub fn parse_frequency(text: &str) -> Result<Frequency, String> {
    let (value, count) = split_assignment(text, "7=3")?;
    let integer = value
        .parse::<Entry>()
        .ok()
        .and_then(|entry| entry.integer());
    Ok(Frequency {
        value: integer
            .ok_or_else(|| format!("the value {} is not a 64-bit integer", quote_text(value)))?,
        times: count.parse().map_err(|_| {
            format!(
                "the frequency {} is not an integer of 0 or more",
                quote_text(count)
            )
        })?,
    })
}

fn split_assignment<'a>(text: &'a str, example: &str) -> Result<(&'a str, &'a str), String> {
    let (left, right) = text
        .split_once('=')
        .ok_or_else(|| format!("{} needs an =, as in {example}", quote_text(text)))?;
    Ok((left.trim(), right.trim()))
}
