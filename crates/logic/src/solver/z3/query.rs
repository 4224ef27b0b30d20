//! What both forms of Z3 are asked.

/// One question to a loaded solver, which leaves it as it was.
#[derive(Clone, Copy, Debug, Default)]
pub struct Query<'a> {
    /// Assertions that hold for this query alone.
    pub assertions: &'a str,
    /// The integer constants whose values the caller needs.
    pub constant_names: &'a [String],
    /// Gives up after so many of Z3's units of work, if that is set.
    pub budget: Option<u32>,
}
