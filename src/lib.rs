//! Finds self-descriptive squares, or proves that there are none.
//!
//! In a self-descriptive square every row and column sums to the number of times that its last entry occurs, and the
//! last row and column list every value exactly once. State the constraints with a [`Question`], then [`find`] a
//! square, [`prove`] that none exists, or [`count`] and [`list`] them all.
//!
//! | to | use |
//! |---|---|
//! | read and write squares | [`Reader`], [`Writer`], and `FromStr` and `Display` on [`Square`] |
//! | check squares and certificates | [`check`], [`Question::objections`], [`verify`], [`verify_all`] |
//! | ask more | [`optimize`], [`smallest`], [`puzzle`], [`grow`], [`list_up_to`] |
//! | make and solve puzzles for people | [`graded_puzzle`], [`booklet`], [`explain`] |
//! | tell squares apart | [`normalize`], [`compare`] |
//! | work with families | [`generalize`], [`substitute`], [`forbidden`] |
//! | use another solver | [`encode`], [`Encoder`], [`decode`], [`OutsideSolver`] |
//! | watch, limit or stop work | [`Options`], [`Cancel`] |
//! | build another client | [`Record`], [`Wording`] |
//!
//! The library never prints, exits or handles a signal. Without the default features `cli` and `cadical` it is pure Rust.

#![warn(missing_docs)]
#![deny(unsafe_code)]

mod api;
#[cfg(feature = "cli")]
mod cli;

#[doc(hidden)]
// The command line names the library as any other client would.
#[cfg(feature = "cli")]
extern crate self as sdsq;

pub use api::certificates::{Verification, certificates_in, unpack, verify_all};
pub use api::certified_list::{certify_booklet, certify_puzzle};
pub use api::counting::{Counting, count, list, merge};
pub use api::decoding::{FormulaHeader, decode};
pub use api::encoding::{Encoder, encode};
pub use api::families::{forbidden, generalize, substitute};
pub use api::growing::grow;
pub use api::proving::Proving;
pub use api::records::Record;
pub use api::sameness::{Comparison, Reordering, compare, compare_with_options, normalize};
pub use api::short_list::list_up_to;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{run_cli, run_cli_with};
pub use sdsq_counting::CountMethod;
pub use sdsq_counting::directory::KeptShards;
pub use sdsq_counting::estimate::{Estimate, Interval};
pub use sdsq_counting::shard::{Count, Shard};
pub use sdsq_counting::totals::Totals;
pub use sdsq_engine::advice::Hint;
pub use sdsq_engine::deduce::explanation::{Ending, Explanation, explain};
pub use sdsq_engine::deduce::step::{Difficulty, Fill, Step};
pub use sdsq_engine::existence::{TableCell, table, table_of_all_kinds};
pub use sdsq_engine::optimize::{ObjectiveStatus, Optimum, optimize, prove_optimum};
pub use sdsq_engine::options::Options;
pub use sdsq_engine::portfolio::Attempt;
pub use sdsq_engine::puzzle::{Booklet, Puzzle, booklet, graded_puzzle, puzzle};
pub use sdsq_engine::smallest::{Smallest, smallest};
pub use sdsq_engine::wording::Wording;
pub use sdsq_engine::{Answer, Outcome, find, prove};
pub use sdsq_kernel::error::Error;
pub use sdsq_kernel::formula::Encoding;
pub use sdsq_kernel::message::{Message, MessagePart};
pub use sdsq_kernel::shape::{Kind, MAX_ORDER, Scheme};
pub use sdsq_kernel::value_set::ValueSet;
pub use sdsq_logic::certificate::claim::Claim;
pub use sdsq_logic::certificate::verify::verify;
pub use sdsq_logic::formula::Language;
#[cfg(unix)]
pub use sdsq_logic::solver::process::with_solvers_paused;
pub use sdsq_logic::solver::program::OutsideSolver;
pub use sdsq_methods::engines::Engine;
#[cfg(all(target_family = "wasm", target_os = "unknown"))]
pub use sdsq_runtime::work::platform::lent_clock::set_clock;
pub use sdsq_runtime::work::progress::{Cancel, Progress};
pub use sdsq_square::Square;
pub use sdsq_square::cell_position::Place;
pub use sdsq_square::check::{Report, check};
pub use sdsq_square::entry::Entry;
pub use sdsq_square::expression::objective::Objective;
pub use sdsq_square::format::input::Input;
pub use sdsq_square::format::read::{Reader, Reading};
pub use sdsq_square::format::write::style::Style;
pub use sdsq_square::format::write::{Format, Writer};
pub use sdsq_square::generic::forbidden::Forbidden;
pub use sdsq_square::judgement::Judgement;
pub use sdsq_square::line_reports::{BorderReport, LineReport};
pub use sdsq_square::question::Question;
