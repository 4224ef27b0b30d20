//! Runs long work on a thread of its own, while the main thread watches the clock and the signals and shows progress.

use std::io::IsTerminal;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use sdsq::{Answer, Attempt, Error, Options, Outcome, Progress, Wording};

use super::exit::Result;
use super::forecast::Forecaster;
use super::output::print_diagnostic;
use super::progress::ProgressLine;
use super::signals;
use sdsq_args::Flags;

const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// Work that ends sooner shows no progress.
const PROGRESS_DELAY: Duration = Duration::from_secs(1);
/// How long stopped work may take to tidy up. One that is deep in a formula or a solver is left behind after this.
const SHUTDOWN_TIMEOUT: Duration = Duration::from_millis(500);

/// The reason, if the error only means that the result is unknown. Any other error is handed back.
pub(super) fn get_unknown_reason(error: Error) -> Result<String> {
    match (&error, signals::get_stop_reason()) {
        (Error::Stopped, None) => Ok("time ran out".into()),
        (Error::Stopped, Some(signal)) => Ok(signal.into()),
        (Error::Unsettled(reason), _) => Ok(Flags.message(reason)),
        // The size limit also fails a write, and a batch system also signals the solver. The signal is the cause.
        (Error::Io { .. } | Error::Solver(_), Some(signal)) => {
            print_diagnostic(format_args!("sdsq: {}", Flags.message(&error.message())));
            Ok(signal.into())
        }
        _ => Err(error),
    }
}

/// The library knows only that the work was cancelled, not by which signal.
pub(super) fn report_signal_as_reason(outcome: &mut Outcome) {
    if outcome.answer == Answer::Unknown
        && let Some(signal) = signals::get_stop_reason()
    {
        outcome.reason = Some(signal.into());
    }
}

/// How a command's long work is to be done.
pub(super) struct Work {
    pub options: Options,
    pub timeout: Option<Duration>,
    pub verbose: bool,
    /// Leaves out the progress, for work that writes to the terminal itself.
    pub quiet: bool,
    /// Whether the work goes through all its cases, so that its end can be foreseen.
    pub forecasts: bool,
}

/// What the working thread tells the main one.
enum WorkerEvent<T> {
    Progress(Progress),
    Result(Result<T>),
}

impl Work {
    /// The result of the job, or [`Error::Stopped`] if it overstays its time or a signal.
    pub fn supervise_job<T: Send + 'static>(
        &self,
        job: impl FnOnce(&Options) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let began = Instant::now();
        let news = self.start_job(job)?;
        let result = self.wait_for_result(&news, began);
        if self.verbose {
            let seconds = began.elapsed().as_secs_f64();
            print_diagnostic(format_args!("the work ended at {seconds:.3} s"));
        }
        result
    }

    /// The same for a job that answers a question. Work that ends early has an outcome too, which is unknown.
    pub fn solve_question(
        &self,
        job: impl FnOnce(&Options) -> Result<Outcome> + Send + 'static,
    ) -> Result<Outcome> {
        let mut outcome = match self.supervise_job(job) {
            Ok(outcome) => outcome,
            Err(error) => Outcome::unknown(get_unknown_reason(error)?),
        };
        report_signal_as_reason(&mut outcome);
        self.log_attempts("", &outcome.attempts);
        Ok(outcome)
    }

    /// Under `--verbose`, one line for each method that ran. `prefix` tells the questions of one command apart.
    pub fn log_attempts(&self, prefix: &str, attempts: &[Attempt]) {
        if self.verbose {
            for attempt in attempts {
                let line = attempt.to_string();
                print_diagnostic(format_args!("{prefix}{line}"));
            }
        }
    }

    fn start_job<T: Send + 'static>(
        &self,
        job: impl FnOnce(&Options) -> Result<T> + Send + 'static,
    ) -> Result<Receiver<WorkerEvent<T>>> {
        // A send fails only when the job has been left behind, and then nobody is waiting for its news.
        let (sender, receiver) = mpsc::channel();
        let reporter = sender.clone();
        let report = move |progress: &Progress| {
            let _ = reporter.send(WorkerEvent::Progress(progress.clone()));
        };
        let mut options = self.options.clone().on_progress(report);
        options = options.cancel_on(signals::watch_signals());
        if let Some(timeout) = self.timeout {
            options = options.timeout(timeout);
        }
        let run = move || {
            let _ = sender.send(WorkerEvent::Result(job(&options)));
        };
        match std::thread::Builder::new().spawn(run) {
            Ok(_) => Ok(receiver),
            Err(cause) => Err(Error::unsettled(format!(
                "the limits on memory or processes leave no room for a thread ({cause})"
            ))),
        }
    }

    fn wait_for_result<T>(&self, news: &Receiver<WorkerEvent<T>>, began: Instant) -> Result<T> {
        let shows_progress = !self.quiet && std::io::stderr().is_terminal();
        let mut latest = Progress::default();
        let mut stopped_at: Option<Instant> = None;
        let mut line: Option<ProgressLine> = None;
        let mut forecaster = self.forecasts.then(Forecaster::new);
        let result = loop {
            match news.recv_timeout(POLL_INTERVAL) {
                Ok(WorkerEvent::Result(result)) => break result,
                Ok(WorkerEvent::Progress(progress)) => {
                    if progress.activity != latest.activity {
                        self.log_stage(&latest, began);
                    }
                    latest = progress;
                }
                Err(RecvTimeoutError::Disconnected) => {
                    break Err(Error::internal("the work ended without a result"));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            let elapsed = began.elapsed();
            let is_late = self.timeout.is_some_and(|timeout| elapsed >= timeout);
            if is_late || signals::get_stop_reason().is_some() {
                let since = stopped_at.get_or_insert_with(Instant::now);
                if since.elapsed() >= SHUTDOWN_TIMEOUT {
                    break Err(Error::Stopped);
                }
            }
            if let Some(forecaster) = &mut forecaster
                && let Some(forecast) = forecaster.forecast_if_due(&latest, elapsed)
            {
                line = None;
                print_diagnostic(format_args!("sdsq: {forecast}"));
            }
            if shows_progress && elapsed >= PROGRESS_DELAY {
                let line = line.get_or_insert_with(|| ProgressLine::new(elapsed));
                line.show_progress(&latest);
            }
        };
        drop(line);
        self.log_stage(&latest, began);
        result
    }

    /// Under `--verbose`, one line for a stage that has ended.
    fn log_stage(&self, stage: &Progress, began: Instant) {
        if !self.verbose || stage.activity.is_empty() {
            return;
        }
        let cases = match stage.total {
            Some(total) => format!("{} of {total}", stage.done),
            None => stage.done.to_string(),
        };
        let seconds = began.elapsed().as_secs_f64();
        print_diagnostic(format_args!(
            "{}: {cases} cases, until {seconds:.3} s",
            stage.activity
        ));
    }
}
