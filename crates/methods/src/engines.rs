//! The engines that a user can choose, and the method groups that each runs.

use std::fmt;
use std::str::FromStr;

use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message::parse_choice;
use sdsq_logic::solver::{Backend, HAS_CADICAL};

/// A way of answering questions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Exact and heuristic engines side by side; the first sound answer wins
    #[default]
    Auto,
    /// Exact, with the embedded CaDiCaL
    Cadical,
    /// Exact, with the embedded varisat
    Varisat,
    /// Exact, with Z3; its "none" is uncertified
    Z3,
    /// Plan, then fill: fast at any order, but never says "none"
    Search,
    /// The hill climber of Sallows and Kamenetsky, as a baseline
    Climb,
    /// A small square, grown to the order asked; never says "none"
    Grow,
}

/// Methods that compete for the same threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MethodGroup {
    Search,
    Sat,
    Z3,
    Climb,
    Grow,
}

impl Engine {
    /// Every engine.
    pub const ALL: &[Engine] = &[
        Engine::Auto,
        Engine::Cadical,
        Engine::Varisat,
        Engine::Z3,
        Engine::Search,
        Engine::Climb,
        Engine::Grow,
    ];

    #[doc(hidden)]
    pub fn method_groups(self) -> &'static [MethodGroup] {
        match self {
            Engine::Auto => &[MethodGroup::Grow, MethodGroup::Search, MethodGroup::Sat],
            Engine::Cadical | Engine::Varisat => &[MethodGroup::Sat],
            Engine::Z3 => &[MethodGroup::Z3],
            Engine::Search => &[MethodGroup::Search],
            Engine::Climb => &[MethodGroup::Climb],
            Engine::Grow => &[MethodGroup::Grow],
        }
    }

    #[doc(hidden)]
    pub fn is_complete(self) -> bool {
        matches!(
            self,
            Engine::Auto | Engine::Cadical | Engine::Varisat | Engine::Z3
        )
    }

    /// The SAT solver for this engine's formulas about numbers.
    #[doc(hidden)]
    pub fn backend(self) -> Backend {
        match self {
            Engine::Cadical => Backend::Cadical,
            Engine::Varisat => Backend::Varisat,
            _ if HAS_CADICAL => Backend::Cadical,
            _ => Backend::Varisat,
        }
    }

    /// The one for its formulas about patterns. Those take many small calls, at which varisat is three times as fast.
    #[doc(hidden)]
    pub fn pattern_backend(self) -> Backend {
        if self == Engine::Cadical {
            Backend::Cadical
        } else {
            Backend::Varisat
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Engine> {
        parse_choice("engine", Engine::ALL, name)
    }
}
