//! `list`.

use super::input::read_squares;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anstream::AutoStream;
use sdsq::{Error, Format, Square, Writer, list, list_up_to};

use super::args::{FormatArgs, QuestionArgs, StoreArgs, WorkArgs};
use super::exit::{Exit, Result};
use super::output::{format_clues_as_read, ignore_broken_pipe, open_stdout, print_diagnostic};
use super::supervise::get_unknown_reason;

/// Squares come in bursts with long pauses, so the buffer is flushed by the clock rather than by the next square.
const FLUSH_INTERVAL: Duration = Duration::from_millis(100);
/// A longer list than this takes minutes or more to certify.
const LONG_LIST: u64 = 200;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    question: QuestionArgs,
    #[command(flatten)]
    work: WorkArgs,
    /// Stop after so many squares; with it, the list works wherever `find` does
    #[arg(
        long,
        value_name = "COUNT",
        conflicts_with = "output",
        help_heading = "Output"
    )]
    limit: Option<u64>,
    #[command(flatten)]
    store: StoreArgs,
    #[command(flatten)]
    format: FormatArgs,
}

pub(super) fn run_command(args: Args) -> Result<Exit> {
    let question = args.question.build_question(read_squares)?;
    let format = args.format.format;
    let limit = args.limit;
    if format == Format::Svg && limit != Some(1) {
        let cause = "an SVG picture holds one square, so it needs --limit 1";
        return Err(Error::usage(cause));
    }
    let out = SharedOutput::with_periodic_flush();
    let mut printer = Printer {
        out: out.clone(),
        writer: args.format.build_writer().kinds(&question.kinds()),
        separator: if format == Format::Json { "" } else { "\n" },
        printed: 0,
        last_write: Ok(()),
    };
    let is_certified = args.store.output.is_some();
    let mut work = args.store.add_to_work(args.work.build_work(), format)?;
    work.quiet = io::stdout().is_terminal() && !is_certified;
    work.forecasts = limit.is_none() && !is_certified;
    let asked = question.clone();
    let printed = work.supervise_job(move |options| {
        let visit = |square| {
            if is_certified && printer.printed == LONG_LIST {
                print_diagnostic(format_args!(
                    "warning: the list has over {LONG_LIST} squares, so its certificate may take minutes or hours"
                ));
            }
            printer.print_square(&square)
        };
        match limit {
            Some(limit) => list_up_to(&asked, limit, options, visit)?,
            None => list(&asked, options, visit)?,
        }
        ignore_broken_pipe(printer.last_write)?;
        Ok(printer.printed)
    });
    ignore_broken_pipe(out.lock().flush())?;
    if let (Ok(_), Some(directory)) = (&printed, args.store.get_saved_directory()) {
        print_diagnostic(format_args!(
            "The proof that there is no other has been checked, and is saved in {}",
            directory.display()
        ));
    }
    match printed {
        Ok(0) if limit != Some(0) => {
            print_diagnostic(format_args!("There is no {question}."));
            if let Some(clues) = format_clues_as_read(&question) {
                print_diagnostic(format_args!("{clues}"));
            }
            Ok(Exit::Done)
        }
        Ok(_) => Ok(Exit::Done),
        Err(error) => {
            let reason = get_unknown_reason(error)?;
            let standing = if is_certified {
                "not certified, and may be incomplete"
            } else {
                "incomplete"
            };
            print_diagnostic(format_args!("The list is {standing}: {reason}."));
            Ok(Exit::Unknown)
        }
    }
}

/// Standard output behind a buffer, which one thread fills and another flushes.
#[derive(Clone)]
struct SharedOutput(Arc<Mutex<BufWriter<AutoStream<Stdout>>>>);

impl SharedOutput {
    fn with_periodic_flush() -> SharedOutput {
        let buffer = Arc::new(Mutex::new(open_stdout()));
        let watched = Arc::downgrade(&buffer);
        let keep_flushing = move || {
            while let Some(buffer) = watched.upgrade() {
                if SharedOutput(buffer).lock().flush().is_err() {
                    break;
                }
                std::thread::sleep(FLUSH_INTERVAL);
            }
        };
        // Without this thread the squares only come later.
        let _ = std::thread::Builder::new().spawn(keep_flushing);
        SharedOutput(buffer)
    }

    fn lock(&self) -> MutexGuard<'_, BufWriter<AutoStream<Stdout>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Prints squares until a write fails.
struct Printer {
    out: SharedOutput,
    writer: Writer,
    separator: &'static str,
    printed: u64,
    last_write: io::Result<()>,
}

impl Printer {
    fn print_square(&mut self, square: &Square) -> ControlFlow<()> {
        self.last_write = self.write_square(square);
        self.printed += 1;
        match self.last_write {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        }
    }

    fn write_square(&self, square: &Square) -> io::Result<()> {
        let mut out = self.out.lock();
        if self.printed > 0 {
            out.write_all(self.separator.as_bytes())?;
        }
        let writer = self.writer.clone().appending(self.printed > 0);
        writer.square(&mut *out, square)
    }
}
