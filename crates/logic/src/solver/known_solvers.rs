//! What the well-known solvers expect on their command lines. A solver is identified by the name of its program.

use itertools::Itertools;

/// Stands for the path of the formula in a solver's command.
pub(super) const FORMULA: &str = "{formula}";
/// Stands for the path to which the solver writes its proof.
pub(super) const PROOF: &str = "{proof}";
/// Stands for the path to which the solver writes its answer, if it does not print it.
pub(super) const RESULT: &str = "{result}";

/// Programs that run the rest of their command line.
const LAUNCHERS: [&str; 6] = ["nice", "prlimit", "runlim", "taskset", "time", "timeout"];
/// Words that name a build of a solver, as in `glucose-simp` or `cvc5-Linux-x86_64-static`.
const BUILD_WORDS: [&str; 17] = [
    "amd", "arm", "core", "exe", "gpl", "linux", "macos", "rc", "release", "sc", "shared", "simp",
    "static", "syrup", "v", "win", "x",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum KnownSolver {
    Cadical,
    Cryptominisat,
    Glucose,
    Kissat,
    Minisat,
    Picosat,
    /// Z3, cvc5 or Yices.
    Smt,
    /// Z3 with its DIMACS parser.
    Z3Dimacs,
}

/// The words of a program's file name in lower case, without version numbers.
fn split_program_name(program: &str) -> Vec<String> {
    let file_name = program.rsplit(['/', '\\']).next().unwrap_or_default();
    let words = file_name.split(|c: char| !c.is_alphabetic());
    words
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

impl KnownSolver {
    /// The solver that a command runs, directly or through a launcher such as `timeout`.
    pub fn identify_solver(command: &[String]) -> Option<KnownSolver> {
        let (program, arguments) = command.split_first()?;
        let solver = if LAUNCHERS.contains(&split_program_name(program).concat().as_str()) {
            arguments
                .iter()
                .find_map(|word| KnownSolver::from_program(word))?
        } else {
            KnownSolver::from_program(program)?
        };
        let reads_dimacs = arguments.iter().any(|word| word == "-dimacs");
        Some(match solver {
            KnownSolver::Smt if reads_dimacs => KnownSolver::Z3Dimacs,
            other => other,
        })
    }

    fn from_program(program: &str) -> Option<KnownSolver> {
        let words = split_program_name(program);
        let words = words.iter().map(String::as_str);
        match words
            .filter(|word| !BUILD_WORDS.contains(word))
            .collect_vec()[..]
        {
            ["cadical"] => Some(KnownSolver::Cadical),
            ["cryptominisat"] => Some(KnownSolver::Cryptominisat),
            ["glucose"] => Some(KnownSolver::Glucose),
            ["kissat"] => Some(KnownSolver::Kissat),
            ["minisat"] => Some(KnownSolver::Minisat),
            ["picosat"] => Some(KnownSolver::Picosat),
            ["z"] if program.contains('3') => Some(KnownSolver::Smt),
            ["cvc"] | ["yices", "smt"] => Some(KnownSolver::Smt),
            _ => None,
        }
    }

    /// Whether it prints no model, but writes one to the file that is named after the formula.
    pub fn needs_result_file(self) -> bool {
        matches!(self, KnownSolver::Minisat | KnownSolver::Glucose)
    }

    /// Whether it has no way of writing a proof that can be checked.
    pub fn cannot_write_proof(self) -> bool {
        matches!(
            self,
            KnownSolver::Minisat | KnownSolver::Smt | KnownSolver::Z3Dimacs
        )
    }

    /// Whether the word after this option is its value, and so no path of a proof.
    fn takes_value(self, option: &str) -> bool {
        match self {
            KnownSolver::Cadical => {
                ["-c", "-d", "-e", "-o", "-r", "-s", "-t", "-w"].contains(&option)
            }
            KnownSolver::Kissat => option == "-o",
            // Even its switches are written as `--name 1`.
            _ => option.starts_with('-') && !option.contains('='),
        }
    }

    /// The words to append to a command so that the solver writes a proof. `None` if no way is known, or if the
    /// command already sends a proof somewhere else.
    pub fn get_proof_arguments(self, command: &[String]) -> Option<&'static [&'static str]> {
        match self {
            // These take the proof's path as the positional argument after the formula's.
            KnownSolver::Cadical | KnownSolver::Cryptominisat | KnownSolver::Kissat => {
                let from_formula = command.iter().skip_while(|word| !word.contains(FORMULA));
                let names_file = from_formula
                    .tuple_windows()
                    .any(|(before, word)| !word.starts_with('-') && !self.takes_value(before));
                (!names_file).then_some(&[PROOF])
            }
            KnownSolver::Picosat => {
                let is_proof_option = |word: &String| ["-r", "-R", "-t", "-T"].contains(&&**word);
                let names_file = command.iter().any(is_proof_option);
                (!names_file).then_some(&["-R", PROOF])
            }
            KnownSolver::Glucose => {
                let is_proof_option = |word: &String| word.starts_with("-certified-output");
                let names_file = command.iter().any(is_proof_option);
                (!names_file).then_some(&["-certified", "-certified-output={proof}"])
            }
            KnownSolver::Minisat | KnownSolver::Smt | KnownSolver::Z3Dimacs => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::KnownSolver::{self, *};

    fn split_command(command: &str) -> Vec<String> {
        command.split(' ').map(String::from).collect()
    }

    #[test]
    fn builds_and_launched_solvers_are_identified() {
        for (command, expected) in [
            ("glucose-simp", Some(Glucose)),
            ("./glucose_static", Some(Glucose)),
            (r"C:\sat\CaDiCaL-2.1.3.exe", Some(Cadical)),
            ("/opt/kissat-sc2024", Some(Kissat)),
            ("cryptominisat5", Some(Cryptominisat)),
            ("cvc5-Linux-x86_64-static", Some(Smt)),
            ("yices-smt2", Some(Smt)),
            ("timeout 5 z3", Some(Smt)),
            ("z3 -dimacs", Some(Z3Dimacs)),
            ("yices-sat", None),
            ("z3-wrapper.sh", None),
            ("python3 run.py cadical", None),
        ] {
            assert_eq!(
                KnownSolver::identify_solver(&split_command(command)),
                expected,
                "{command}"
            );
        }
    }

    #[test]
    fn the_value_of_an_option_is_no_proof_path() {
        for (solver, command, requests_proof) in [
            (Cadical, "cadical {formula} -t 5", true),
            (Cadical, "cadical {formula} -q my.drat", false),
            (Cadical, "cadical {formula} -t 5 my.drat", false),
            (Cryptominisat, "cryptominisat5 {formula} --verb 0", true),
            (Kissat, "kissat {formula} --time=5 my.drat", false),
        ] {
            let arguments = solver.get_proof_arguments(&split_command(command));
            assert_eq!(arguments.is_some(), requests_proof, "{command}");
        }
    }
}
