//! Counts, estimates, lists and merges.

use std::ops::ControlFlow;
use std::path::PathBuf;

use sdsq_counting::directory::{Directory, KeptShards, list_result_files};
use sdsq_counting::estimate::Estimate;
use sdsq_counting::results::count_into;
use sdsq_counting::shard::{self, Count, Shard};
use sdsq_counting::{Census, CountMethod};
use sdsq_engine::options::Options;
use sdsq_kernel::error::{Error, Result};
use sdsq_runtime::work::EarlyExit;
use sdsq_square::Square;
use sdsq_square::format::input::Input;
use sdsq_square::question::Question;

/// Counts the classes and squares within a bound, or with none the isolated squares and the families.
/// A count that is stopped is [`Error::Stopped`], never a smaller number.
///
/// ```
/// use sdsq::{Options, Question, count};
///
/// assert_eq!(count(&Question::new(4)?.bound(4)?, &Options::default())?.totals.classes, Some(95));
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn count(question: &Question, options: &Options) -> Result<Count> {
    Counting::of(question).count(options)
}

/// A long count: in shards, resumable, or only estimated.
///
/// ```
/// use sdsq::{Counting, Input, Options, Question, Shard, merge};
///
/// let counting = Counting::of(&Question::new(4)?.bound(5)?);
/// let options = Options::default();
/// let mut lines = String::new();
/// for shard in 1..=3 {
///     lines += &counting.clone().shard(Shard::new(shard, 3)?).count(&options)?.to_json();
/// }
/// assert_eq!(merge(&[Input::bytes(lines)])?.totals.classes, Some(411));
/// assert!(counting.estimate(Some(20), &options)?.at_least.classes < Some(411));
/// # Ok::<(), sdsq::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Counting {
    question: Question,
    method: Option<CountMethod>,
    shard: Option<Shard>,
    results: Option<PathBuf>,
}

impl Counting {
    /// All of the question, by the fastest method.
    pub fn of(question: &Question) -> Counting {
        Counting {
            question: question.clone(),
            method: None,
            shard: None,
            results: None,
        }
    }

    /// By this method, so that the shards of another release can be completed.
    pub fn method(self, method: CountMethod) -> Counting {
        Counting {
            method: Some(method),
            ..self
        }
    }

    /// Only this shard.
    pub fn shard(self, shard: Shard) -> Counting {
        Counting {
            shard: Some(shard),
            ..self
        }
    }

    /// Keeps each finished shard in this directory, and counts only what it lacks. Processes may share the directory.
    pub fn results(self, directory: impl Into<PathBuf>) -> Counting {
        Counting {
            results: Some(directory.into()),
            ..self
        }
    }

    /// Does the count.
    pub fn count(&self, options: &Options) -> Result<Count> {
        let control = options.start_control();
        if let Some(directory) = &self.results {
            return count_into(directory, &self.question, self.method, self.shard, &control);
        }
        let census = Census::with_method(self.method, &self.question)?;
        let share = self.shard.unwrap_or(Shard::ALL);
        Ok(census.build_count(share, census.count_shard(share, &control)?))
    }

    /// How many shards of this count its directory holds, such as after a count that was stopped. It is `None` if there
    /// is no directory, or no such shard in it. Only the names of the files are read.
    ///
    /// ```
    /// use sdsq::{Counting, Options, Question, Shard};
    ///
    /// let directory = tempfile::tempdir().unwrap();
    /// let counting = Counting::of(&Question::new(4)?.bound(5)?).results(directory.path());
    /// assert_eq!(counting.kept()?, None);
    /// counting.clone().shard(Shard::new(2, 3)?).count(&Options::default())?;
    /// assert_eq!(counting.kept()?.unwrap().to_string(), "1 of 3 shards");
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn kept(&self) -> Result<Option<KeptShards>> {
        let Some(path) = &self.results else {
            return Ok(None);
        };
        let begun =
            Directory::new(path, &self.question).find_furthest_count(self.method, self.shard)?;
        Ok(begun.map(|count| count.kept))
    }

    /// Counts a random sample of the whole count's units: so many, or else 400 or as many as 15 seconds allow.
    pub fn estimate(&self, samples: Option<usize>, options: &Options) -> Result<Estimate> {
        if self.shard.is_some()
            || self.results.is_some()
            || samples.is_some_and(|samples| samples < 2)
        {
            return Err(Error::usage(
                "an estimate takes 2 samples or more, and no shard or directory",
            ));
        }
        Census::with_method(self.method, &self.question)?
            .estimate_total(samples, &options.start_control())
    }
}

/// Adds up stored shard results, one or more to an input, if they are exactly the shards of one count. See
/// [`Counting`] for an example. The path of a directory stands for the JSON files in it.
pub fn merge(inputs: &[Input]) -> Result<Count> {
    let mut files = Vec::new();
    for input in inputs {
        match input.path().filter(|path| path.is_dir()) {
            Some(directory) => {
                files.extend(list_result_files(directory)?.into_iter().map(Input::file))
            }
            None => files.push(input.clone()),
        }
    }
    let mut results = Vec::new();
    for (input, number) in files.iter().zip(1..) {
        let name = input.name().unwrap_or_else(|| format!("input {number}"));
        results.extend(
            input
                .parse_text(Count::all_from_json)?
                .into_iter()
                .map(|count| (name.clone(), count)),
        );
    }
    shard::merge_counts(&results)
}

/// Visits one checked square for each class, or every solution in a scheme without classes, until `visit` breaks.
/// A list that is stopped is [`Error::Stopped`]. With [`Options::certificate`] it then proves that there is no other,
/// which takes a list of at most 10,000 squares of integers.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use sdsq::{Options, Question, list};
///
/// let mut squares = Vec::new();
/// list(&Question::new(3)?, &Options::default(), |square| {
///     squares.push(square);
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(squares.len(), 2);
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn list(
    question: &Question,
    options: &Options,
    mut visit: impl FnMut(Square) -> ControlFlow<()> + Send,
) -> Result<()> {
    if options.store.directory.is_some() {
        return super::certified_list::list_and_certify(question, options, visit);
    }
    let census = Census::new(question)?;
    census.list_with_progress(&options.start_control(), |square| {
        visit(square).continue_value().ok_or(EarlyExit::With(()))
    })
}
