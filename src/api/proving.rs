//! Proofs that take long: kept in a directory, resumed, and shared among processes.

use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use std::path::PathBuf;

use sdsq_counting::shard::Shard;
use sdsq_engine::optimize::{Optimum, prove_optimum};
use sdsq_engine::options::{Options, Results, Share};
use sdsq_engine::{Outcome, prove};
use sdsq_kernel::error::{Error, Result};
use sdsq_logic::certificate::saved_parts::SavedParts;
use sdsq_square::expression::objective::Objective;
use sdsq_square::question::Question;

/// A proof that keeps each finished case in a directory, and does only what that lacks.
///
/// ```
/// use sdsq::{Answer, Options, Proving, Question, Shard};
///
/// let scratch = tempfile::tempdir().unwrap();
/// let options = Options::default();
/// let proving = Proving::new(&Question::new(2)?, scratch.path());
/// assert_eq!(proving.clone().shard(Shard::new(2, 2)?).prove(&options)?.cases_left, Some(1));
/// assert_eq!(proving.prove(&options)?.answer, Answer::None);
/// # Ok::<(), sdsq::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Proving {
    question: Question,
    results: PathBuf,
    shard: Shard,
}

impl Proving {
    /// The directory is new or empty, or keeps cases of this question. Several processes may use it at once.
    pub fn new(question: &Question, results: impl Into<PathBuf>) -> Proving {
        Proving {
            question: question.clone(),
            results: results.into(),
            shard: Shard::ALL,
        }
    }

    /// Proves only this share of the cases. While others are missing, the answer is unknown and
    /// [`Outcome::cases_left`] counts them.
    pub fn shard(self, shard: Shard) -> Proving {
        Proving { shard, ..self }
    }

    /// As [`prove`](crate::prove).
    pub fn prove(&self, options: &Options) -> Result<Outcome> {
        let options = self.add_results(options)?;
        // A directory that will not do is refused before the search.
        SavedParts::open(&self.results, &self.question)?;
        prove(&self.question, &options)
    }

    /// As [`prove_optimum`](crate::prove_optimum). The directory keeps the cases of the proof that no square is better.
    pub fn prove_optimum(&self, objective: &Objective, options: &Options) -> Result<Optimum> {
        prove_optimum(&self.question, objective, &self.add_results(options)?)
    }

    fn add_results(&self, options: &Options) -> Result<Options> {
        if options.outside.is_some() {
            let cause = message![
                "cases are proved by the embedded solvers, so ",
                Message::setting("results"),
                " clashes with ",
                Message::setting("solver")
            ];
            return Err(Error::usage(cause));
        }
        if let Some(output) = &options.store.directory
            && self.overlaps_output(output)
        {
            let cause = message![
                Message::setting("results"),
                " and the certificate need separate directories"
            ];
            return Err(Error::usage(cause));
        }
        let index = |number: u64| usize::try_from(number).unwrap_or(usize::MAX);
        let mut options = options.clone();
        options.results = Some(Results {
            directory: self.results.clone(),
            share: Share {
                first: index(self.shard.shard - 1),
                step: index(self.shard.shards),
            },
        });
        Ok(options)
    }

    fn overlaps_output(&self, output: &std::path::Path) -> bool {
        match (
            std::path::absolute(&self.results),
            std::path::absolute(output),
        ) {
            (Ok(results), Ok(output)) => {
                results.starts_with(&output) || output.starts_with(&results)
            }
            _ => false,
        }
    }
}
