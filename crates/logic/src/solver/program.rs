//! Runs a solver that is another program, without a shell, and reads what it says.

use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use super::known_solvers::{FORMULA, KnownSolver, PROOF, RESULT};
use super::process::Running;
use super::solver_limit::{SolverLimit, get_last_line};
use super::verdict::{Assignment, Verdict};
use super::{sat_output, smt_output};
use crate::formula::Language;
use crate::temp_files::create_temp_directory;
use sdsq_kernel::error::{Error, Result};
use sdsq_runtime::work::Worker;

const MAX_OUTPUT_BYTES: u64 = 1 << 30;
/// The pauses between two looks at a running solver. They begin short, since most formulas take milliseconds.
const MIN_POLL_INTERVAL: Duration = Duration::from_micros(200);
const MAX_POLL_INTERVAL: Duration = Duration::from_millis(10);

/// A SAT or SMT solver that is another program, for `Options::solver`.
#[derive(Clone, Debug)]
pub struct OutsideSolver {
    /// The program and its arguments, with `{formula}`, `{proof}` and `{result}` standing for paths.
    words: Vec<String>,
    program_path: PathBuf,
    known_as: Option<KnownSolver>,
    #[doc(hidden)]
    pub language: Language,
}

/// How an outside solver's run ended.
pub struct Reply<Model> {
    pub verdict: Verdict<Model>,
    /// The limit at which it stopped, if that is known. This can be after its verdict, while it writes its proof.
    pub limit: Option<SolverLimit>,
}

/// All that a solver leaves when it ends, apart from its proof.
struct ProcessOutput {
    status: ExitStatus,
    /// Its result file if it wrote one, and otherwise what it printed.
    answer: String,
    errors: String,
}

impl OutsideSolver {
    /// The command is split into words and run without a shell; `{formula}`, `{proof}` and `{result}` stand for paths.
    /// Without a language, Z3, cvc5 and Yices get SMT-LIB and any other gets DIMACS. CaDiCaL, Kissat, CryptoMiniSat,
    /// Glucose and PicoSAT are asked for a proof even without `{proof}`.
    pub fn new(command: &str, language: Option<Language>) -> Result<OutsideSolver> {
        if language.is_some_and(|language| !matches!(language, Language::Dimacs | Language::Smtlib))
        {
            return Err(Error::usage("an outside solver is given DIMACS or SMT-LIB"));
        }
        let mut words = split_command(command, cfg!(windows)).map_err(|cause| {
            Error::usage(message![Message::setting("solver"), format!(": {cause}")])
        })?;
        let Some(program) = words.first() else {
            return Err(Error::usage(message![
                Message::setting("solver"),
                " needs a command"
            ]));
        };
        let program_path = find_program(program)?;
        let known_as = KnownSolver::identify_solver(&words);
        if !contains_placeholder(&words, FORMULA) {
            words.push(FORMULA.into());
        }
        if known_as.is_some_and(KnownSolver::needs_result_file)
            && !contains_placeholder(&words, RESULT)
        {
            words.push(RESULT.into());
        }
        let usual_language = if known_as == Some(KnownSolver::Smt) {
            Language::Smtlib
        } else {
            Language::Dimacs
        };
        Ok(OutsideSolver {
            words,
            program_path,
            known_as,
            language: language.unwrap_or(usual_language),
        })
    }

    #[doc(hidden)]
    pub fn name(&self) -> &str {
        &self.words[0]
    }

    /// Whether its command says where the proof goes.
    #[doc(hidden)]
    pub fn writes_proof(&self) -> bool {
        contains_placeholder(&self.words, PROOF)
    }

    /// Whether it is known to have no way of writing a proof that can be checked.
    #[doc(hidden)]
    pub fn cannot_write_proof(&self) -> bool {
        self.known_as.is_some_and(KnownSolver::cannot_write_proof)
    }

    /// The same command with a request for a proof added, if it has none and we know how to ask.
    #[doc(hidden)]
    pub fn with_proof_request(&self) -> Option<OutsideSolver> {
        if self.writes_proof() {
            return None;
        }
        let arguments = self.known_as?.get_proof_arguments(&self.words)?;
        let mut solver = self.clone();
        for &argument in arguments {
            solver.words.push(argument.into());
        }
        Some(solver)
    }

    /// Solves the formula in a file that has so many variables. Any proof goes to the path `proof`.
    #[doc(hidden)]
    pub fn solve_dimacs(
        &self,
        formula: &Path,
        variables: i32,
        proof: &Path,
        worker: &Worker,
    ) -> Result<Reply<Assignment>> {
        let output = self.run_program(formula, proof, worker)?;
        self.interpret_output(sat_output::parse_output(&output.answer, variables), &output)
    }

    #[doc(hidden)]
    pub fn solve_smtlib(&self, script: &str, worker: &Worker) -> Result<Reply<smt_output::Model>> {
        let temp_directory = create_temp_directory()?;
        let formula = temp_directory.path().join("formula.smt2");
        std::fs::write(&formula, script).map_err(Error::map_io_error(&formula))?;
        let output = self.run_program(&formula, &temp_directory.path().join("proof"), worker)?;
        self.interpret_output(smt_output::parse_output(&output.answer), &output)
    }

    /// Runs the program to its end. Its output is kept in files beside the formula.
    fn run_program(&self, formula: &Path, proof: &Path, worker: &Worker) -> Result<ProcessOutput> {
        let output_path = formula.with_extension("out");
        let errors_path = formula.with_extension("err");
        let result_path = formula.with_extension("result");

        let mut command = Command::new(&self.program_path);
        for word in &self.words[1..] {
            let argument = word
                .replace(FORMULA, &formula.to_string_lossy())
                .replace(PROOF, &proof.to_string_lossy())
                .replace(RESULT, &result_path.to_string_lossy());
            command.arg(argument);
        }
        command.stdin(Stdio::null());
        // Files rather than pipes: a talkative solver never blocks, and a child that it leaves behind holds nothing open.
        command.stdout(File::create(&output_path).map_err(Error::map_io_error(&output_path))?);
        command.stderr(File::create(&errors_path).map_err(Error::map_io_error(&errors_path))?);
        let status = self.wait_for_exit(command, [&output_path, &errors_path], worker)?;

        let mut answer = read_text(&result_path).unwrap_or_default();
        if answer.trim().is_empty() {
            answer = read_text(&output_path).map_err(Error::map_io_error(&output_path))?;
        }
        Ok(ProcessOutput {
            status,
            answer,
            errors: read_text(&errors_path).unwrap_or_default(),
        })
    }

    fn wait_for_exit(
        &self,
        command: Command,
        outputs: [&Path; 2],
        worker: &Worker,
    ) -> Result<ExitStatus> {
        let mut running = Running::start(command)
            .map_err(|cause| self.build_error(format!("cannot be started: {cause}")))?;
        let mut poll_interval = MIN_POLL_INTERVAL;
        loop {
            worker.tick(1_000_000)?;
            match running.child.try_wait() {
                Ok(Some(status)) => return Ok(status),
                Ok(None) => {}
                Err(cause) => return Err(self.build_error(format!("was lost: {cause}"))),
            }
            for path in outputs {
                let size = path.metadata().map_or(0, |file| file.len());
                if size > MAX_OUTPUT_BYTES {
                    return Err(self.build_error("printed more than the limit of 1 GiB".into()));
                }
            }
            std::thread::sleep(poll_interval);
            poll_interval = MAX_POLL_INTERVAL.min(poll_interval * 2);
        }
    }

    /// Decides between a verdict, a stop at a limit and a fault, given what could be read from the answer.
    fn interpret_output<Model>(
        &self,
        parsed: Result<Option<Verdict<Model>>>,
        output: &ProcessOutput,
    ) -> Result<Reply<Model>> {
        let limit = SolverLimit::from_exit_status(output.status)
            .or_else(|| SolverLimit::from_output(&output.errors))
            .or_else(|| SolverLimit::from_output(&output.answer));
        let verdict = match parsed {
            Ok(Some(verdict)) => verdict,
            // A limit can strike anywhere, also in the middle of a model.
            Ok(None) | Err(_) if limit.is_some() => Verdict::Unknown,
            // CaDiCaL ends normally at a limit of its own, with comments but no verdict.
            Ok(None) if output.status.success() && sat_output::has_comment(&output.answer) => {
                Verdict::Unknown
            }
            Ok(None) => {
                let mut how = format!("ended without a verdict ({})", output.status);
                if let Some(line) = get_last_line(&output.errors) {
                    how += &format!(": {line:.200}");
                }
                return Err(self.build_error(how));
            }
            Err(cause) => return Err(self.build_answer_error(cause)),
        };
        Ok(Reply { verdict, limit })
    }

    #[doc(hidden)]
    pub fn build_answer_error(&self, cause: Error) -> Error {
        self.build_error(format!("gave an answer that cannot be used: {cause}"))
    }

    fn build_error(&self, how: String) -> Error {
        Error::solver(format!("the solver {} {how}", self.name()))
    }
}

fn contains_placeholder(words: &[String], placeholder: &str) -> bool {
    words.iter().any(|word| word.contains(placeholder))
}

/// Splits a command as a POSIX shell would, except that on Windows a backslash is a path separator and no escape.
fn split_command(command: &str, is_windows: bool) -> Result<Vec<String>, shell_words::ParseError> {
    if !is_windows {
        return shell_words::split(command);
    }
    // No command line can contain NUL, so it stands in for the backslash.
    let words = shell_words::split(&command.replace('\\', "\0"))?;
    Ok(words.iter().map(|word| word.replace('\0', "\\")).collect())
}

/// Looks the program up before any formula is built, so that a typing error is reported at once.
fn find_program(program: &str) -> Result<PathBuf> {
    let found = match which::which(program) {
        // Debian installs CryptoMiniSat under its version's name.
        Err(_) if program == "cryptominisat" => which::which("cryptominisat5"),
        other => other,
    };
    found.map_err(|_| {
        Error::solver(format!(
            "the solver {program} cannot be started: there is no such program, or it is not executable"
        ))
    })
}

fn read_text(path: &Path) -> io::Result<String> {
    let bytes = std::fs::read(path)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

#[cfg(test)]
mod tests {
    use super::split_command;

    #[test]
    fn a_windows_command_keeps_its_backslashes() {
        let words = split_command(r#""C:\SAT tools\cadical.exe" \\host\share\p.drat"#, true);
        assert_eq!(
            words.unwrap(),
            [r"C:\SAT tools\cadical.exe", r"\\host\share\p.drat"]
        );
        assert_eq!(split_command(r"my\ solver", false).unwrap(), ["my solver"]);
    }
}
