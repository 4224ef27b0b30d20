//! The two styles of picture, and the colours of each.

use std::fmt;
use std::str::FromStr;

use sdsq_kernel::error::Error;
use sdsq_kernel::message::parse_choice;

/// How pictures are coloured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// A pale tint for each value
    #[default]
    Colour,
    /// Black, white and grey, for print
    Plain,
}

pub(super) struct Theme {
    /// For what a kind adds: diagonals, first entries and the core.
    pub guide: &'static str,
    pub violation: &'static str,
    /// The fill of described cells, where values have no tints.
    pub shade: &'static str,
}

impl Style {
    pub(super) fn theme(self) -> Theme {
        match self {
            Style::Colour => Theme {
                guide: "#35618f",
                violation: "#b02a2a",
                shade: "#e3ebf4",
            },
            Style::Plain => Theme {
                guide: "#444444",
                violation: "#000000",
                shade: "#e6e6e6",
            },
        }
    }
}

impl fmt::Display for Style {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Style::Colour => "colour",
            Style::Plain => "plain",
        })
    }
}

impl FromStr for Style {
    type Err = Error;

    fn from_str(name: &str) -> Result<Style, Error> {
        match name {
            "color" => Ok(Style::Colour),
            _ => parse_choice("style", &[Style::Colour, Style::Plain], name),
        }
    }
}
