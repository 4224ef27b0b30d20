//! How a command ends.

/// What the commands and their helpers return.
pub(super) type Result<T> = std::result::Result<T, sdsq::Error>;

/// The exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    /// As asked: found, proved, valid, verified, equivalent or counted.
    Done = 0,
    /// The definite opposite of that.
    Opposite = 1,
    /// Bad usage or input, or a solver that misbehaves.
    Failed = 2,
    /// The work ended without an answer.
    Unknown = 3,
}

impl Exit {
    pub fn from_done(is_done: bool) -> Exit {
        if is_done { Exit::Done } else { Exit::Opposite }
    }
}
