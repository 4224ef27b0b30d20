//! Standard output and standard error.

use std::fmt;
use std::io::{self, BufWriter, Stdout, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anstream::{AutoStream, ColorChoice};
use sdsq::{Error, Forbidden, Format, Kind, Question, Record, Wording, Writer};
use sdsq_args::Flags;

use super::exit::{Exit, Result};

static HAS_SAVE_FAILED: AtomicBool = AtomicBool::new(false);

/// Buffered standard output. Where there is colour, its escape codes are adapted to a Windows console.
pub(super) fn open_stdout() -> BufWriter<AutoStream<Stdout>> {
    // Without colour no escape code is written, so there is nothing to strip.
    let choice = if supports_colour() {
        ColorChoice::Always
    } else {
        ColorChoice::AlwaysAnsi
    };
    BufWriter::with_capacity(1 << 16, AutoStream::new(io::stdout(), choice))
}

/// Follows the conventions for `NO_COLOR`, `CLICOLOR`, `CLICOLOR_FORCE` and `TERM`.
fn supports_colour() -> bool {
    AutoStream::choice(&io::stdout()) != ColorChoice::Never
}

/// Reports a certificate that could not be saved. The answer is still printed, and the exit code becomes 2.
pub(super) fn report_save_error(error: &Error) {
    HAS_SAVE_FAILED.store(true, Relaxed);
    let cause = Flags.message(&error.message());
    print_diagnostic(format_args!("sdsq: the certificate was not saved: {cause}"));
}

pub(super) fn has_save_failed() -> bool {
    HAS_SAVE_FAILED.load(Relaxed)
}

/// Writes to standard output. A reader that has closed the pipe has all it wants, so that is no error.
pub(super) fn print_output(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = open_stdout();
    ignore_broken_pipe(write(&mut out).and_then(|()| out.flush()))
}

pub(super) fn ignore_broken_pipe(written: io::Result<()>) -> Result<()> {
    match written {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(Error::Io {
            path: "standard output".into(),
            cause,
        }),
        _ => Ok(()),
    }
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub(super) fn print_diagnostic(line: fmt::Arguments) {
    let _ = writeln!(io::stderr(), "{line}");
}

pub(super) fn create_writer(format: Format) -> Writer {
    Writer::new(format).colour(supports_colour())
}

/// A larger grid fits no screen, and its few clues would be lost among the open cells.
const MAX_DRAWN_ORDER: usize = 60;

/// What follows a none that given cells or sums have led to, so that a file that was misread does not go unnoticed.
pub(super) fn format_clues_as_read(question: &Question) -> Option<String> {
    if !question.has_clues() {
        return None;
    }
    if question.order() > MAX_DRAWN_ORDER {
        return Some(format!("The clues were read as those of a {question:#}."));
    }
    let mut drawing = Vec::new();
    Writer::new(Format::Text)
        .clues(&mut drawing, question)
        .ok()?;
    let drawing = String::from_utf8_lossy(&drawing);
    Some(format!("The clues were read as:\n\n{}", drawing.trim_end()))
}

/// The semicolon makes the reader take the line for prose, however many numbers it holds.
pub(super) fn format_forbidden_sentence(forbidden: &Forbidden) -> String {
    let rest = if forbidden.is_complete() {
        "all others are allowed"
    } else {
        "and more"
    };
    format!("Forbidden values: {forbidden}; {rest}.")
}

/// Text from a stranger's files, with its control characters spelled out so that it cannot forge a line of ours.
pub(super) fn escape_control_characters(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars() {
        let breaks_or_turns =
            matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || breaks_or_turns {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// Refuses to draw more than one square as SVG.
pub(super) fn ensure_room_for(squares: usize, format: Format) -> Result<()> {
    if squares > 1 && format == Format::Svg {
        let cause = "an SVG picture holds one square, but the file has several";
        return Err(Error::usage(cause));
    }
    Ok(())
}

/// Says that there is no result, and why. `subject` is what was requested, such as "The count".
pub(super) fn report_unknown(subject: &str, reason: &str, is_json: bool) -> Result<Exit> {
    print_diagnostic(format_args!("{subject} is unknown: {reason}."));
    if is_json {
        print_output(|out| Record::unknown(reason).write(out))?;
    }
    Ok(Exit::Unknown)
}

/// A result that may hold a square.
pub(super) struct Shown<'a> {
    pub record: Record<'a>,
    /// The kinds whose sums and cells the drawing points out.
    pub kinds: &'a [Kind],
    /// The record in words: the first sentence goes above the square, the rest below.
    pub sentences: Vec<String>,
}

impl Shown<'_> {
    pub fn print_square(&self, writer: &Writer) -> Result<()> {
        match writer.format() {
            Format::Json => print_output(|out| self.record.write(out)),
            Format::Text => print_output(|out| self.write_text(out, writer)),
            _ => {
                // These formats are meant for other programs, so they hold only the square.
                for sentence in &self.sentences {
                    print_diagnostic(format_args!("{sentence}"));
                }
                print_output(|out| self.draw_square(out, writer))
            }
        }
    }

    fn write_text(&self, out: &mut dyn Write, writer: &Writer) -> io::Result<()> {
        let mut sentences = self.sentences.iter();
        if let Some(title) = sentences.next() {
            writeln!(out, "{title}")?;
            if self.record.square().is_some() {
                writeln!(out)?;
            }
        }
        self.draw_square(out, writer)?;
        for sentence in sentences {
            writeln!(out, "{sentence}")?;
        }
        Ok(())
    }

    fn draw_square(&self, out: &mut dyn Write, writer: &Writer) -> io::Result<()> {
        match self.record.square() {
            Some(square) => writer.clone().kinds(self.kinds).square(out, square),
            None => Ok(()),
        }
    }
}
