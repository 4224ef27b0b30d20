//! Schemes, kinds and the dimensions of a grid.

use crate::message;
use crate::message::Message;
use crate::message::parse_choice;
use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// The largest order of any question or square.
pub const MAX_ORDER: usize = 4096;
pub(crate) const MAX_LOOP_LENGTH: usize = 64;
const MAX_CELLS: usize = MAX_ORDER * MAX_ORDER;

/// Which cell each line describes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Scheme {
    /// Lines describe their last cells, and those list every value once.
    #[default]
    Border,
    /// Lines describe their last cells, whatever those hold.
    Trivial,
    /// Rows describe the main diagonal and columns the other one.
    Diagonal,
    /// The border scheme in three dimensions.
    Cube,
    /// A ring of squares, each describing the next.
    Loop,
}

/// An extra rule for squares of the border scheme. Kinds combine freely.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// Each main diagonal sums to the frequency of one of its ends.
    Magic,
    /// The values are exactly 1−n to n−1.
    Minimal,
    /// Rows and columns sum to the frequencies of both their ends.
    Bidirectional,
    /// Rows, columns and main diagonals sum to the frequencies of both their ends.
    Perfect,
    /// Without its outer ring of cells, the square is still self-descriptive.
    Concentric,
}

pub type Kinds = BTreeSet<Kind>;

impl Scheme {
    /// What one layer is called, in the schemes that have several.
    #[doc(hidden)]
    pub fn layer_name(self) -> Option<&'static str> {
        match self {
            Scheme::Cube => Some("layer"),
            Scheme::Loop => Some("member"),
            _ => None,
        }
    }
}

// Both are shown by the names that they have in JSON.
impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}

/// A scheme with dimensions that are within the limits. Cells are numbered layer by layer, row by row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    pub scheme: Scheme,
    pub order: usize,
    /// The layers of a cube or the members of a loop, and otherwise 1.
    pub layers: usize,
}

impl Shape {
    /// `length` is the number of members of a loop, 2 by default.
    pub fn new(scheme: Scheme, order: usize, length: Option<usize>) -> Result<Shape> {
        if order == 0 {
            return Err(Error::usage("the order must be at least 1"));
        }
        if order > MAX_ORDER {
            return Err(Error::limit(format!(
                "order {order} is above the limit of {MAX_ORDER}"
            )));
        }
        let layers = match (scheme, length) {
            (Scheme::Loop, None) => 2,
            (Scheme::Loop, Some(length @ 2..=MAX_LOOP_LENGTH)) => length,
            (Scheme::Loop, Some(length)) => {
                return Err(Error::usage(format!(
                    "a loop has 2 to {MAX_LOOP_LENGTH} members, not {length}"
                )));
            }
            (_, Some(_)) => {
                return Err(Error::usage(message![
                    Message::setting("length"),
                    " goes with ",
                    Message::setting_with("scheme", "loop")
                ]));
            }
            (Scheme::Cube, None) => order,
            _ => 1,
        };
        if layers > MAX_CELLS / (order * order) {
            return Err(Error::limit(format!(
                "a {scheme} of order {order} has more than the limit of {MAX_CELLS} cells"
            )));
        }
        Ok(Shape {
            scheme,
            order,
            layers,
        })
    }

    pub fn cell_count(&self) -> usize {
        self.layers * self.order * self.order
    }

    /// A cell's place in words, counted from 1.
    pub fn format_position(&self, cell: usize) -> String {
        let n = self.order;
        let within = format!("row {}, column {}", cell / n % n + 1, cell % n + 1);
        match self.scheme.layer_name() {
            Some(layer) => format!("{layer} {}, {within}", cell / (n * n) + 1),
            None => within,
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.scheme {
            Scheme::Border => write!(f, "self-descriptive square"),
            Scheme::Trivial => write!(f, "trivial-scheme square"),
            Scheme::Diagonal => write!(f, "diagonal-scheme square"),
            Scheme::Cube => write!(f, "self-descriptive cube"),
            Scheme::Loop => write!(f, "co-descriptive loop of {} squares", self.layers),
        }?;
        write!(f, " of order {}", self.order)
    }
}

impl Scheme {
    /// Every scheme.
    pub const ALL: &[Scheme] = &[
        Scheme::Border,
        Scheme::Trivial,
        Scheme::Diagonal,
        Scheme::Cube,
        Scheme::Loop,
    ];

    /// The JSON key that holds a grid of this scheme.
    #[doc(hidden)]
    pub fn json_key(self) -> &'static str {
        match self {
            Scheme::Cube => "layers",
            Scheme::Loop => "loop",
            _ => "square",
        }
    }
}

impl Kind {
    /// Every kind.
    pub const ALL: &[Kind] = &[
        Kind::Magic,
        Kind::Minimal,
        Kind::Bidirectional,
        Kind::Perfect,
        Kind::Concentric,
    ];
}

impl FromStr for Scheme {
    type Err = Error;

    fn from_str(name: &str) -> Result<Scheme> {
        parse_choice("scheme", Scheme::ALL, name)
    }
}

impl FromStr for Kind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Kind> {
        parse_choice("kind", Kind::ALL, name)
    }
}

impl Shape {
    /// The number of members, if this is a loop.
    pub fn length(&self) -> Option<usize> {
        (self.scheme == Scheme::Loop).then_some(self.layers)
    }
}
