//! Talks to the `z3` program through pipes.
//!
//! Z3's answers have no fixed length, so each batch of commands ends in an `echo`, and the answer is all that comes
//! before that echo.

use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::Builder;
use std::time::Duration;

use super::query::Query;
use crate::solver::process::Running;
use crate::solver::smt_output::{self, Model};
use crate::solver::solver_limit::{SolverLimit, get_last_line};
use crate::solver::verdict::Verdict;
use sdsq_kernel::error::{Error, Result};
use sdsq_runtime::work::Worker;

/// Z3 echoes this after each answer.
const END: &str = "end-of-answer";
/// How long to wait for Z3 before asking again whether the work is stopped.
const POLL_INTERVAL: Duration = Duration::from_millis(5);
const NANOS_PER_POLL: u64 = 20_000;
/// The code with which Z3 exits when it has run out of memory.
const OUT_OF_MEMORY_EXIT_CODE: i32 = 101;

/// A thread serves each pipe, so that the worker never blocks on one. Both threads end with the process.
pub struct Z3<'a> {
    worker: &'a Worker,
    commands: Sender<String>,
    lines: Receiver<String>,
    running: Running,
}

impl<'a> Z3<'a> {
    /// Starts Z3 with assertions that hold for every query.
    pub fn load_assertions(assertions: &str, seed: u32, worker: &'a Worker) -> Result<Z3<'a>> {
        if which::which("z3").is_err() {
            return Err(Error::solver(message![
                Message::setting_with("engine", "z3"),
                " needs Z3: put z3 on PATH (\"apt install z3\" or \"pip install z3-solver\"), or build sdsq with the feature z3"
            ]));
        }
        let mut command = Command::new("z3");
        command.args(["-in", &format!("smt.random_seed={seed}")]);
        command.stdin(Stdio::piped());
        command.stdout(Stdio::piped());
        command.stderr(Stdio::null());
        let cannot_start = |cause| make_protocol_error(format!("cannot be started: {cause}"));
        let mut running = Running::start(command).map_err(cannot_start)?;
        let no_pipe = || Error::internal("z3 was started without pipes");
        let input = running.child.stdin.take().ok_or_else(no_pipe)?;
        let output = running.child.stdout.take().ok_or_else(no_pipe)?;

        let (commands, unsent_commands) = channel();
        let (line_sender, lines) = channel();
        Builder::new()
            .spawn(move || forward_commands(input, unsent_commands))
            .map_err(cannot_start)?;
        Builder::new()
            .spawn(move || forward_lines(output, line_sender))
            .map_err(cannot_start)?;
        let solver = Z3 {
            worker,
            commands,
            lines,
            running,
        };
        solver.send_commands(assertions.into());
        Ok(solver)
    }

    pub fn solve_query(&mut self, query: Query) -> Result<Verdict<Model>> {
        // The limit is lifted at once, or it would cut short the next `push` as well. To Z3, 0 is no limit.
        let mut answer = self.run_commands(&format!(
            "(push)\n{}\n(set-option :rlimit {})\n(check-sat)\n(set-option :rlimit 0)",
            query.assertions,
            query.budget.unwrap_or(0)
        ))?;
        if answer.trim() == "sat" {
            answer += &self.run_commands("(get-model)")?;
        }
        self.send_commands("(pop)\n".into());
        match smt_output::parse_output(&answer) {
            Ok(Some(Verdict::Satisfiable(mut model))) => {
                let constant_names = query.constant_names.iter();
                let values = constant_names.filter_map(|name| model.remove_entry(name));
                Ok(Verdict::Satisfiable(values.collect()))
            }
            Ok(Some(verdict)) => Ok(verdict),
            Ok(None) => Err(make_protocol_error("gave no verdict".into())),
            Err(cause) => Err(make_protocol_error(format!(
                "gave an answer that cannot be used: {cause}"
            ))),
        }
    }

    fn send_commands(&self, commands: String) {
        // This fails only if Z3 has ended, which the next wait for an answer reports.
        let _ = self.commands.send(commands);
    }

    /// All that Z3 prints up to the end of these commands.
    fn run_commands(&mut self, commands: &str) -> Result<String> {
        self.send_commands(format!("{commands}\n(echo \"{END}\")\n"));
        let mut answer = String::new();
        loop {
            self.worker.tick(NANOS_PER_POLL)?;
            match self.lines.recv_timeout(POLL_INTERVAL) {
                Ok(line) if line.trim().trim_matches('"') == END => return Ok(answer),
                Ok(line) => {
                    answer += &line;
                    answer.push('\n');
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(self.make_exit_error(&answer)),
            }
        }
    }

    /// Z3 has closed its output in the middle of an answer.
    fn make_exit_error(&mut self, answer: &str) -> Error {
        let limit = match self.wait_for_limit() {
            Ok(limit) => limit.or_else(|| SolverLimit::from_output(answer)),
            Err(stopped) => return stopped,
        };
        match (limit, get_last_line(answer)) {
            (Some(limit), _) => Error::unsettled(format!("Z3 {}", limit.describe_limit())),
            (None, Some(line)) => {
                make_protocol_error(format!("ended without a verdict: {line:.200}"))
            }
            (None, None) => make_protocol_error("ended without a verdict".into()),
        }
    }

    /// Waits for the process to end, and gives the limit that its end shows.
    fn wait_for_limit(&mut self) -> Result<Option<SolverLimit>> {
        loop {
            self.worker.tick(NANOS_PER_POLL)?;
            match self.running.child.try_wait() {
                Ok(Some(status)) if status.code() == Some(OUT_OF_MEMORY_EXIT_CODE) => {
                    return Ok(Some(SolverLimit::Memory));
                }
                Ok(Some(status)) => return Ok(SolverLimit::from_exit_status(status)),
                Ok(None) => std::thread::sleep(POLL_INTERVAL),
                Err(_) => return Ok(None),
            }
        }
    }
}

/// Passes commands to Z3 until either side is gone.
fn forward_commands(mut input: impl Write, commands: Receiver<String>) {
    for text in commands {
        if input.write_all(text.as_bytes()).is_err() {
            return;
        }
    }
}

/// Passes on Z3's lines until either side is gone.
fn forward_lines(output: impl Read, lines: Sender<String>) {
    for line in BufReader::new(output).lines().map_while(Result::ok) {
        if lines.send(line).is_err() {
            return;
        }
    }
}

fn make_protocol_error(how: String) -> Error {
    Error::solver(format!("the solver z3 {how}"))
}
