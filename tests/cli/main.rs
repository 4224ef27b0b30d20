//! Runs the `sdsq` program as its users do. One test binary, since each would take seconds to link.

mod cases;
mod certificates;
mod comparing;
mod complete_lists;
mod conditions;
mod counting;
mod entries;
mod exact_questions;
mod exported_formulas;
mod fair_puzzles;
mod families;
mod finding;
mod flags;
mod formats;
mod formulas;
mod given_files;
mod growing;
#[cfg(target_os = "linux")]
mod limits;
mod long_runs;
mod objectives;
mod open_questions;
mod optimum_certificates;
mod output_directories;
mod pictures;
mod project;
mod solver_files;
mod solvers;
mod squares;
mod support;
mod tampering;
mod typed_questions;
