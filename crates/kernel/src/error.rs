//! The one error type of the library.

use crate::message;
use std::path::{Path, PathBuf};

use crate::message::Message;

/// Why a call gave no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The question or the options make no sense.
    #[error("{0}")]
    Usage(Message),
    /// A square, formula or result could not be read.
    #[error("{0}")]
    Input(Message),
    /// The work would pass a stated limit.
    #[error("{0}")]
    Limit(Message),
    /// A solver is missing or misbehaved.
    #[error("{0}")]
    Solver(Message),
    /// A certificate does not prove its claim.
    #[error("{0}")]
    Rejected(Message),
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    Io {
        /// The file or directory concerned.
        path: PathBuf,
        /// What the operating system said.
        cause: std::io::Error,
    },
    /// Time ran out, or the caller interrupted the work.
    #[error("stopped before the work was done")]
    Stopped,
    /// The engine cannot settle the question, however long it runs.
    #[error("{0}")]
    Unsettled(Message),
    /// One of sdsq's checks on its own work failed.
    #[error("internal error, please report it: {0}")]
    Internal(Message),
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// Builds an [`Error::Usage`].
    pub fn usage(cause: impl Into<Message>) -> Error {
        Error::Usage(cause.into())
    }

    /// Builds an [`Error::Input`].
    pub fn input(cause: impl Into<Message>) -> Error {
        Error::Input(cause.into())
    }

    /// Builds an [`Error::Limit`].
    pub fn limit(cause: impl Into<Message>) -> Error {
        Error::Limit(cause.into())
    }

    /// Builds an [`Error::Solver`].
    pub fn solver(cause: impl Into<Message>) -> Error {
        Error::Solver(cause.into())
    }

    /// Builds an [`Error::Rejected`].
    pub fn rejected(cause: impl Into<Message>) -> Error {
        Error::Rejected(cause.into())
    }

    /// Builds an [`Error::Unsettled`].
    pub fn unsettled(cause: impl Into<Message>) -> Error {
        Error::Unsettled(cause.into())
    }

    /// Builds an [`Error::Internal`].
    pub fn internal(cause: impl Into<Message>) -> Error {
        Error::Internal(cause.into())
    }

    /// The text of the error, with the settings and calls that it refers to.
    pub fn message(&self) -> Message {
        match self {
            Error::Usage(cause)
            | Error::Input(cause)
            | Error::Limit(cause)
            | Error::Solver(cause)
            | Error::Rejected(cause)
            | Error::Unsettled(cause) => cause.clone(),
            Error::Io { .. } | Error::Stopped | Error::Internal(_) => self.to_string().into(),
        }
    }

    /// Wraps an I/O error with the path it is about, for use with `map_err`.
    #[doc(hidden)]
    pub fn map_io_error(path: &Path) -> impl Fn(std::io::Error) -> Error + '_ {
        move |cause| Error::Io {
            path: path.to_owned(),
            cause,
        }
    }

    #[doc(hidden)]
    pub fn from_line(line: usize, cause: impl Into<Message>) -> Error {
        Error::input(message![format!("line {line}: "), cause.into()])
    }

    /// Names the file that an input error came from.
    #[doc(hidden)]
    pub fn in_file(self, name: impl std::fmt::Display) -> Error {
        match self {
            Error::Input(cause) => Error::Input(message![format!("{name}: "), cause]),
            Error::Limit(cause) => Error::Limit(message![format!("{name}: "), cause]),
            other => other,
        }
    }
}
