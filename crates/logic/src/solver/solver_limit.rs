//! Tells a solver that stopped at a limit from one that crashed.
//!
//! No standard says how a solver reports a limit, so this goes by how its process ended and by its last words. A
//! mistake here turns an error into an unknown answer or the other way round. It never gives a square or a none.

use std::process::ExitStatus;

/// Why a solver ended before it had a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SolverLimit {
    Time,
    Memory,
    /// A limit on steps, which a solver counts in units of its own.
    Work,
    FileSize,
    /// It was asked to stop, and does not say by what.
    Interrupted,
    /// It got SIGKILL, which no program sends to itself by crashing.
    Killed,
}

/// What solvers print, in lower case and with hyphens as blanks. The first match counts, since "interrupted by
/// timeout" is about time.
const PHRASES: [(&str, SolverLimit); 14] = [
    ("out of memory", SolverLimit::Memory),
    ("outofmemory", SolverLimit::Memory),
    ("bad_alloc", SolverLimit::Memory),
    ("memout", SolverLimit::Memory),
    ("memory limit", SolverLimit::Memory),
    ("memory exceeded", SolverLimit::Memory),
    ("memory exhausted", SolverLimit::Memory),
    ("cannot allocate memory", SolverLimit::Memory),
    ("timeout", SolverLimit::Time),
    ("timed out", SolverLimit::Time),
    ("time limit", SolverLimit::Time),
    ("resource limit", SolverLimit::Work),
    ("canceled", SolverLimit::Interrupted),
    ("interrupted", SolverLimit::Interrupted),
];

/// A line with one of these complains about how a limit was given, or is part of a help text that offers one.
const USAGE_ERROR_WORDS: [&str; 6] = ["option", "usage", "invalid", "expected", "unknown", "--"];

/// The exit code of the program `timeout` when it has ended its command.
const TIMEOUT_EXIT_CODE: i32 = 124;

impl SolverLimit {
    /// The limit that the last line of a solver's output reports, if any.
    pub fn from_output(output: &str) -> Option<SolverLimit> {
        let line = get_last_line(output)?.to_lowercase();
        if USAGE_ERROR_WORDS.iter().any(|word| line.contains(word)) {
            return None;
        }
        let line = line.replace('-', " ");
        let (_, limit) = PHRASES.iter().find(|(phrase, _)| line.contains(phrase))?;
        Some(*limit)
    }

    /// The limit that ended a process, if the way it ended shows one.
    pub fn from_exit_status(status: ExitStatus) -> Option<SolverLimit> {
        if status.code() == Some(TIMEOUT_EXIT_CODE) {
            return Some(SolverLimit::Time);
        }
        get_limit_by_signal(status)
    }

    /// What happened, as it reads on from the solver's name.
    pub fn describe_limit(self) -> &'static str {
        match self {
            SolverLimit::Time => "reached its time limit",
            SolverLimit::Memory => "ran out of memory",
            SolverLimit::Work => "reached its limit on resources",
            SolverLimit::FileSize => "reached the limit on the size of a file",
            SolverLimit::Interrupted => "was interrupted",
            SolverLimit::Killed => {
                "was killed from outside, as happens at a hard limit on memory or processor time"
            }
        }
    }
}

/// The last line that is not blank.
pub(super) fn get_last_line(output: &str) -> Option<&str> {
    output.lines().rfind(|line| !line.trim().is_empty())
}

#[cfg(unix)]
fn get_limit_by_signal(status: ExitStatus) -> Option<SolverLimit> {
    use std::os::unix::process::ExitStatusExt;

    use rustix::process::Signal;

    /// A shell script whose last command died of a signal exits with this plus the signal's number.
    const SHELL_OFFSET: i32 = 128;

    let number = match status.code() {
        Some(code) => code - SHELL_OFFSET,
        None => status.signal()?,
    };
    match Signal::from_named_raw(number)? {
        Signal::ALARM | Signal::VTALARM | Signal::XCPU => Some(SolverLimit::Time),
        Signal::XFSZ => Some(SolverLimit::FileSize),
        Signal::TERM | Signal::INT => Some(SolverLimit::Interrupted),
        Signal::KILL => Some(SolverLimit::Killed),
        _ => None,
    }
}

#[cfg(not(unix))]
fn get_limit_by_signal(_: ExitStatus) -> Option<SolverLimit> {
    None
}

#[cfg(test)]
mod tests {
    use super::SolverLimit::{self, Interrupted, Memory, Time, Work};

    #[test]
    fn the_last_line_names_the_limit() {
        for (output, limit) in [
            ("(error \"out of memory\")\n", Some(Memory)),
            ("(error \"std::bad_alloc\")", Some(Memory)),
            ("*** picosat: out of memory in 'new'\n\n", Some(Memory)),
            ("fatal error: out-of-memory allocating", Some(Memory)),
            ("cvc5 interrupted by timeout.", Some(Time)),
            ("c time-limit reached", Some(Time)),
            ("(error \"max. resource limit exceeded\")", Some(Work)),
            ("cvc5 interrupted by SIGTERM.", Some(Interrupted)),
            ("  --memory-limit=N  sets the memory limit", None),
            ("invalid timeout", None),
            ("c time limit is 5\nsegmentation fault", None),
            ("", None),
        ] {
            assert_eq!(SolverLimit::from_output(output), limit, "{output}");
        }
    }
}
