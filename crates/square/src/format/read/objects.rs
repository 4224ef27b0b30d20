//! JSON objects, one or many. Their rows go to the bracket reader, which keeps every digit.

use std::fmt;

use itertools::Itertools;
use serde::de::{DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use serde_json::value::RawValue;

use super::brackets;
use super::grid::Block;
use super::location::{LineCounter, Location};
use super::non_grid_text::NonGridText;
use super::tokens::Tokens;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message::quote_text;
use sdsq_kernel::shape::Scheme;

pub(super) const GRID_KEYS: [&str; 3] = ["square", "layers", "loop"];

pub(super) struct Object<'a> {
    pub location: Location,
    /// Which object of the file it is, from 1.
    number: usize,
    /// Without those whose value is null or empty.
    pub fields: Vec<Field<'a>>,
}

pub(super) struct Field<'a> {
    pub key: String,
    value: &'a RawValue,
    line: usize,
}

pub(super) fn is_objects(text: &str) -> bool {
    let start = text.trim_start();
    let start = start.strip_prefix('[').unwrap_or(start).trim_start();
    let Some(inside) = start.strip_prefix('{') else {
        return false;
    };
    let key = inside.trim_start().strip_prefix('"');
    let after_key = key.and_then(|key| key.split_once('"'));
    after_key.is_some_and(|(_, rest)| rest.trim_start().starts_with(':'))
}

/// The objects that stand amid other text, such as a Markdown fence, each on the line where it stood. Read as plain
/// lists they would lose their keys.
pub(super) fn extract_embedded(text: &str, warnings: &mut Vec<String>) -> Result<Option<String>> {
    if !text.contains('{') {
        return Ok(None);
    }
    let starts = text.lines().map(|line| get_offset(text, line));
    let mut beginnings = starts.filter(|&start| text[start..].starts_with(['{', '[']));
    let Some(start) = beginnings.find(|&start| is_objects(&text[start..])) else {
        return Ok(None);
    };
    brackets::validate_nesting(&text[start..])?;
    let values = serde_json::Deserializer::from_str(&text[start..]).into_iter::<&RawValue>();
    let Some(last) = values.map_while(Result::ok).last() else {
        return Ok(None);
    };
    let end = get_offset(text, last.get()) + last.get().len();

    let mut counter = LineCounter::new(text, 1);
    for line in text[..start].lines().chain(text[end..].lines()) {
        if line.trim().is_empty() || line.trim_start().starts_with(['`', '~']) {
            continue;
        }
        let non_grid_text =
            NonGridText::from_line(counter.get_line_at(get_offset(text, line)), line);
        if line.contains(|c: char| c.is_ascii_digit()) {
            return Err(non_grid_text
                .location
                .make_error("JSON must stand alone: remove the numbers around it"));
        }
        warnings.push(non_grid_text.format_warning());
    }
    let lines_before = text[..start].matches('\n').count();
    Ok(Some("\n".repeat(lines_before) + &text[start..end]))
}

/// The objects of a list, or those that follow each other. There is at least one.
pub(super) fn read_objects(text: &str) -> Result<Vec<Object<'_>>> {
    brackets::validate_nesting(text)?;
    let values: Result<Vec<&RawValue>, _> = if text.trim_start().starts_with('[') {
        serde_json::from_str(text)
    } else {
        serde_json::Deserializer::from_str(text)
            .into_iter()
            .collect()
    };
    let mut counter = LineCounter::new(text, 1);
    let mut objects = Vec::new();
    for (value, number) in values.map_err(build_json_error)?.into_iter().zip(1..) {
        let location = Location::from_line(counter.get_line_at(get_offset(text, value.get())));
        let Some(fields) = parse_fields(value, location.line) else {
            return Err(location.make_error(format!("JSON value {number} is not an object")));
        };
        objects.push(Object {
            location,
            number,
            fields,
        });
    }
    Ok(objects)
}

fn get_offset(text: &str, part: &str) -> usize {
    part.as_ptr() as usize - text.as_ptr() as usize
}

fn parse_fields(object: &RawValue, first_line: usize) -> Option<Vec<Field<'_>>> {
    let Pairs(pairs) = serde_json::from_str(object.get()).ok()?;
    let mut counter = LineCounter::new(object.get(), first_line);
    let mut fields = Vec::new();
    for (key, value) in pairs {
        if !["null", "[]", "{}"].contains(&value.get()) {
            let line = counter.get_line_at(get_offset(object.get(), value.get()));
            fields.push(Field { key, value, line });
        }
    }
    Some(fields)
}

fn build_json_error(cause: serde_json::Error) -> Error {
    let what = if cause.is_eof() {
        "is cut off"
    } else {
        "cannot be read"
    };
    Error::from_line(cause.line(), format!("the JSON {what}: {cause}"))
}

impl<'a> Object<'a> {
    pub fn get_field(&self, key: &str) -> Option<&Field<'a>> {
        self.fields.iter().find(|field| field.key == key)
    }

    pub fn read_scheme(&self) -> Result<Option<Scheme>> {
        let mut fields = self.fields.iter().filter(|field| field.key == "scheme");
        match (fields.next(), fields.next()) {
            (_, Some(second)) => Err(second.build_error("is there twice")),
            (only, None) => only.map(Field::parse_value).transpose(),
        }
    }

    /// The layers of its square, cube or loop. The first says which of these it is.
    pub fn read_grid(&self, tokens: &mut Tokens<'a>) -> Result<Vec<Block>> {
        let grids = self
            .fields
            .iter()
            .filter(|field| GRID_KEYS.contains(&field.key.as_str()));
        let field = match (&grids.collect_vec()[..], self.get_field("status")) {
            (&[field], _) => field,
            ([], Some(status)) => {
                let status = quote_text(&status.parse_value::<String>()?);
                return Err(
                    self.make_error(&format!("has the status {status} and holds no square"))
                );
            }
            _ => {
                return Err(
                    self.make_error("needs exactly one of the keys square, layers and loop")
                );
            }
        };
        let scheme = match (field.key.as_str(), self.read_scheme()?) {
            ("layers", _) => Scheme::Cube,
            ("loop", _) => Scheme::Loop,
            (_, Some(Scheme::Diagonal)) => Scheme::Diagonal,
            // A trivial square is judged by the ordinary rules unless the caller says otherwise, to be told what it
            // lacks.
            _ => Scheme::Border,
        };
        let mut blocks = field.read_blocks(tokens)?;
        if blocks.is_empty() || (blocks.len() > 1 && scheme.layer_name().is_none()) {
            let cause = format!("\"{}\" does not hold a list of rows", field.key);
            return Err(Error::from_line(field.line, cause));
        }
        blocks[0].starts_scheme = Some(scheme);
        Ok(blocks)
    }

    fn make_error(&self, cause: &str) -> Error {
        Error::input(format!("JSON object {} {cause}", self.number))
    }
}

impl<'a> Field<'a> {
    pub fn build_error(&self, cause: &str) -> Error {
        Error::from_line(
            self.line,
            format!("the key {} {cause}", quote_text(&self.key)),
        )
    }

    pub fn parse_value<T: DeserializeOwned>(&self) -> Result<T> {
        // By way of a value, so that the message has no position that counts from the key.
        let value: Value = serde_json::from_str(self.value.get()).map_err(build_json_error)?;
        T::deserialize(value).map_err(|cause| self.build_error(&format!("cannot be read: {cause}")))
    }

    pub fn read_blocks(&self, tokens: &mut Tokens<'a>) -> Result<Vec<Block>> {
        if !self.value.get().starts_with('[') {
            return Ok(Vec::new());
        }
        Ok(brackets::read_lists(self.value.get(), self.line, tokens)?.blocks)
    }

    pub fn read_inner_fields(&self) -> Result<Vec<Field<'a>>> {
        parse_fields(self.value, self.line)
            .ok_or_else(|| self.build_error("does not hold an object"))
    }
}

/// The keys of an object with their values. A map would keep only the last of two equal keys.
struct Pairs<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Pairs<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Pairs(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Pairs<'a> {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<Map: MapAccess<'a>>(mut self, mut map: Map) -> Result<Self, Map::Error> {
        while let Some(pair) = map.next_entry()? {
            self.0.push(pair);
        }
        Ok(self)
    }
}
