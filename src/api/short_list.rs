//! A few squares of a question whose whole list is out of reach.
//!
//! The census and the search methods take turns, and all put their squares on one [`ListState`], which shows each class once.
//! The searches wait for as long as the census keeps listing. So a list that is quick comes in the census's order, and
//! a slow one is still filled.
//!
//! The list ends short of its limit only on the word of a task that is complete: the census, the SAT solver, or a
//! method that may say that there is no square.

use std::collections::HashSet;
use std::hash::BuildHasher;
use std::ops::ControlFlow;
use std::sync::Mutex;

use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use sdsq_counting::Census;
use sdsq_engine::options::Options;
use sdsq_engine::portfolio::{ScheduledMethod, select_methods};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::shape::Scheme;
use sdsq_methods::method_result::MethodResult;
use sdsq_methods::{Method, SolveContext, every_square};
use sdsq_runtime::work::{
    Control, EarlyExit, Task, Worker, WorkerGroup, catch_early_exit, lock_ignoring_poison,
};
use sdsq_square::Square;
use sdsq_square::check::count_frequencies;
use sdsq_square::question::Question;
use sdsq_square::symmetry::compute_normal_form;

/// The searches wait until the census has listed nothing for so many milliseconds of work.
const SEARCH_DELAY_MILLISECONDS: u32 = 50;
/// A method that brings nothing new so often in a row, and as often again for each square it has brought, is spent.
const MAX_REPEATS: u64 = 20;

/// Like [`list`](crate::list), but it ends after `limit` squares, and works wherever [`find`](crate::find) does: where
/// the full list is slow or refused, searches supply the squares. It visits fewer only if there are no more.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use sdsq::{Kind, Options, Question, list_up_to};
///
/// let mut squares = Vec::new();
/// list_up_to(&Question::new(12)?.kind(Kind::Magic)?, 3, &Options::default(), |square| {
///     squares.push(square);
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(squares.len(), 3);
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn list_up_to(
    question: &Question,
    limit: u64,
    options: &Options,
    mut visit: impl FnMut(Square) -> ControlFlow<()> + Send,
) -> Result<()> {
    // On one thread the tasks take turns by their work, so the list repeats exactly.
    let control = Control {
        threads: 1,
        ..options.start_control()
    };
    let question = &question.to_presolved();
    let context = SolveContext::new(question, options.engine, 1);
    if limit == 0 || question.explain_infeasibility(&context.rules).is_some() {
        return Ok(());
    }
    let census = match Census::new(question) {
        Err(Error::Limit(_)) => None,
        other => Some(other?),
    };
    control.announce_activity("listing", limit);
    let state = ListState {
        left: limit,
        visit: &mut visit,
        from_census: 0,
        fingerprints: HashSet::new(),
        found: HashSet::new(),
    };
    let list = &List {
        context: &context,
        has_census: census.is_some(),
        state: Mutex::new(state),
    };
    let mut tasks: Vec<Task<()>> = Vec::new();
    // With no bound the census lists whole families, among which single squares would be out of place.
    // Under conditions it lists only isolated squares, and gives up at the first family.
    let has_conditions = question.conditions().is_some();
    let needs_searches = census.is_none() || question.effective_bound().is_some() || has_conditions;
    if let Some(census) = &census {
        tasks.push(Box::new(move |worker| {
            let listed = census.list_squares(worker, |square| {
                list.take_listed(square, needs_searches, worker)
            });
            match catch_early_exit(listed) {
                Err(Error::Limit(_)) if has_conditions => Ok(None),
                other => other.map(|_| Some(())),
            }
        }));
    }
    if needs_searches {
        for ScheduledMethod { method, .. } in select_methods(&context)? {
            tasks.push(Box::new(move |worker| {
                catch_early_exit(list.repeat_method(method, worker))
            }));
        }
        if (question.has_positional_constraints() || has_conditions)
            && question.variable_count() == 0
        {
            tasks.push(Box::new(|worker| list.list_by_sat(worker)));
        }
    }
    control.race_tasks(tasks)?.ok_or(Error::Stopped)
}

struct List<'a, 'v> {
    context: &'a SolveContext<'a>,
    has_census: bool,
    state: Mutex<ListState<'v>>,
}

struct ListState<'v> {
    /// How many more squares are requested.
    left: u64,
    visit: &'v mut (dyn FnMut(Square) -> ControlFlow<()> + Send),
    /// How many squares the census has listed, shown or not.
    from_census: u64,
    /// Of every square so far. Two classes with one fingerprint only make a search pass over the second.
    fingerprints: HashSet<u64>,
    /// The classes that searches have supplied, in full, since the census must pass over no other.
    found: HashSet<Square>,
}

impl List<'_, '_> {
    /// Takes a square from the census, which repeats no class itself but may come after a search.
    fn take_listed(
        &self,
        square: Square,
        has_rivals: bool,
        worker: &Worker,
    ) -> Result<(), EarlyExit<()>> {
        let mut state = lock_ignoring_poison(&self.state);
        state.from_census += 1;
        if has_rivals {
            let class = get_class_representative(&square);
            if !state.fingerprints.insert(self.compute_fingerprint(&class))
                && state.found.contains(&class)
            {
                return Ok(());
            }
        }
        state.emit_square(square, worker)
    }

    /// Takes a square from a search, and says whether it is of a new class.
    fn take_found(
        &self,
        square: Square,
        finder: &str,
        worker: &Worker,
    ) -> Result<bool, EarlyExit<()>> {
        let question = self.context.question;
        let square = question.confirm_square(square, finder)?;
        let class = get_class_representative(&square);
        let mut state = lock_ignoring_poison(&self.state);
        if !state.fingerprints.insert(self.compute_fingerprint(&class)) {
            return Ok(false);
        }
        if self.has_census {
            state.found.insert(class.clone());
        }
        // The normal form is shown wherever it is an answer too.
        let shown = if question.is_class_invariant() {
            class
        } else {
            square
        };
        state.emit_square(shown, worker)?;
        Ok(true)
    }

    /// Runs a method again and again, until it is spent.
    fn repeat_method(&self, method: &Method, worker: &Worker) -> Result<(), EarlyExit<()>> {
        let mut brought = 0;
        let mut repeats = 0;
        let mut stalled_at = None;
        while repeats < MAX_REPEATS * (brought + 1) {
            self.wait_for_stall(&mut stalled_at, worker)?;
            let square = match (method.run)(self.context, &WorkerGroup::new(1), worker)? {
                Some(MethodResult::Square(square)) => square,
                Some(MethodResult::None(_)) if method.is_complete => {
                    return Err(EarlyExit::With(()));
                }
                _ => break,
            };
            if self.take_found(square, method.name, worker)? {
                brought += 1;
                repeats = 0;
            } else {
                repeats += 1;
            }
        }
        Ok(())
    }

    /// Around given cells there may be few squares, which a method would only find again and again.
    fn list_by_sat(&self, worker: &Worker) -> Result<Option<()>> {
        let question = self.context.question;
        let mut stalled_at = None;
        self.wait_for_stall(&mut stalled_at, worker)?;
        let take = &mut |cells: &[i64]| {
            self.take_found(Square::from_integers(question.shape, cells), "SAT", worker)?;
            Ok(self.wait_for_stall(&mut stalled_at, worker)?)
        };
        let first_bound = question
            .compute_least_bound(&self.context.rules)
            .saturating_add(1);
        let backend = self.context.engine.backend();
        let search = every_square::enumerate_by_sat_within_growing_bounds(
            question,
            first_bound,
            None,
            backend,
            worker,
            take,
        );
        catch_early_exit(search)
    }

    /// Passes each turn on while the census keeps listing, so that the order stays the census's where that is fast.
    /// `stalled_at` is how much the census had listed when this task last looked.
    fn wait_for_stall(&self, stalled_at: &mut Option<u64>, worker: &Worker) -> Result<()> {
        let listed = || Some(lock_ignoring_poison(&self.state).from_census);
        while self.has_census && *stalled_at != listed() {
            *stalled_at = listed();
            for _ in 0..SEARCH_DELAY_MILLISECONDS {
                worker.tick(1_000_000)?;
            }
        }
        Ok(())
    }

    /// The same for two squares of one class, and for two ways to write one family.
    fn compute_fingerprint(&self, class: &Square) -> u64 {
        if self.context.question.variable_count() == 0 {
            return FxBuildHasher.hash_one(class);
        }
        // Renaming the variables keeps each cell's frequency, and its entry if that is an integer.
        let counts = count_frequencies(class, 0..class.cells.len());
        let traits_of = |cell: usize| {
            (
                class.get_entry(cell).integer(),
                counts[class.cells[cell] as usize],
            )
        };
        let mut line_hashes = Vec::new();
        for line in &self.context.rules.lines[..2 * class.order()] {
            let traits = line.cells().map(traits_of).sorted().collect_vec();
            line_hashes.push(FxBuildHasher.hash_one(traits));
        }
        line_hashes.sort_unstable();
        FxBuildHasher.hash_one(line_hashes)
    }
}

impl ListState<'_> {
    /// Hands a square to the caller, and halts once the limit is reached.
    fn emit_square(&mut self, square: Square, worker: &Worker) -> Result<(), EarlyExit<()>> {
        // Another task may still have a turn after the one that ended the list.
        self.left = self.left.checked_sub(1).ok_or(EarlyExit::With(()))?;
        worker.control().progress.increment_done();
        if (self.visit)(square).is_break() {
            self.left = 0;
        }
        if self.left == 0 {
            Err(EarlyExit::With(()))
        } else {
            Ok(())
        }
    }
}

fn get_class_representative(square: &Square) -> Square {
    if square.scheme() == Scheme::Border {
        compute_normal_form(square).0
    } else {
        square.clone()
    }
}
