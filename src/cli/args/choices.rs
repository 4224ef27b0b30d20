//! Parsers for the library's enums, with the help for each value.

use std::str::FromStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use sdsq::{Difficulty, Engine, Error, Format, Style};

fn build_parser<T>(
    values: impl IntoIterator<Item = PossibleValue>,
) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = Error> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(values).try_map(|name| name.parse::<T>())
}

fn describe_value((name, help): (&'static str, &'static str)) -> PossibleValue {
    PossibleValue::new(name).help(help)
}

pub fn build_engine_parser() -> impl TypedValueParser<Value = Engine> {
    let engines = [
        (
            "auto",
            "Exact and heuristic engines side by side; the first sound answer wins",
        ),
        ("cadical", "Exact, with the embedded CaDiCaL"),
        ("varisat", "Exact, with the embedded varisat"),
        ("z3", "Exact, with Z3; its \"none\" is uncertified"),
        (
            "search",
            "Plan, then fill: fast at any order, but never says \"none\"",
        ),
        (
            "climb",
            "The hill climber of Sallows and Kamenetsky, as a baseline",
        ),
        (
            "grow",
            "A small square, grown to the order asked; never says \"none\"",
        ),
    ];
    build_parser(engines.map(describe_value))
}

pub fn build_difficulty_parser() -> impl TypedValueParser<Value = Difficulty> {
    let grades = [
        ("easy", "One cell and one line at a time"),
        (
            "medium",
            "Two cells or two lines together, or the only places for a value",
        ),
        ("hard", "Short lists of candidates, and a brief look ahead"),
    ];
    build_parser(grades.map(describe_value))
}

pub fn format_parser() -> impl TypedValueParser<Value = Format> {
    build_parser(["text", "json", "csv", "markdown", "latex", "svg"].map(PossibleValue::new))
}

pub fn build_style_parser() -> impl TypedValueParser<Value = Style> {
    build_parser([
        describe_value(("colour", "A pale tint for each value")).alias("color"),
        describe_value(("plain", "Black, white and grey, for print")),
    ])
}
