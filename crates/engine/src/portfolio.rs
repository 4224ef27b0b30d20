//! Collects the methods' resource requests, shares out the threads, and races them.

use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use std::fmt;
use std::sync::Mutex;
use std::time::Duration;

use itertools::Itertools;
use serde::Serialize;

use sdsq_kernel::error::{Error, Result};
use sdsq_logic::formula::size;
use sdsq_methods::engines::Engine;
use sdsq_methods::method_result::MethodResult;
use sdsq_methods::{Method, Priority, ResourceRequest, SolveContext};
use sdsq_runtime::work::{Control, RestartableTask, Worker, WorkerGroup, lock_ignoring_poison};

/// Under `auto`, a larger formula would hold up the answer of a faster method while it is being built.
const MAX_AUTO_CLAUSES: f64 = 5e6;
/// About how long it takes to generate a clause.
const SECONDS_PER_CLAUSE: f64 = 30e-9;

/// What one method did about a question.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Attempt {
    /// The method's name. Methods come and go between releases.
    pub method: &'static str,
    /// How many threads it had.
    pub threads: usize,
    /// The plans, patterns, formulas or fresh starts that it tried.
    pub cases: u64,
    /// How it ended, in words.
    pub ending: String,
}

impl Attempt {
    pub(crate) fn from_single_answer(method: &'static str) -> Attempt {
        Attempt {
            method,
            threads: 1,
            cases: 1,
            ending: ANSWERED.into(),
        }
    }

    /// Adds the attempts of one question to those of earlier ones, with one entry for each method.
    pub(crate) fn merge_attempts(totals: &mut Vec<Attempt>, attempts: Vec<Attempt>) {
        for attempt in attempts {
            match totals
                .iter_mut()
                .find(|total| total.method == attempt.method)
            {
                Some(total) => {
                    total.cases += attempt.cases;
                    if total.ending != ANSWERED {
                        total.ending = attempt.ending;
                    }
                }
                None => totals.push(attempt),
            }
        }
    }
}

impl fmt::Display for Attempt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Attempt {
            method,
            threads,
            cases,
            ending,
        } = self;
        let plural = |count: u64| if count == 1 { "" } else { "s" };
        write!(
            f,
            "{method}, on {threads} thread{}: {ending} after {cases} case{}",
            plural(*threads as u64),
            plural(*cases)
        )
    }
}

const ANSWERED: &str = "answered";

/// A method that gets to run.
pub struct ScheduledMethod {
    pub method: &'static Method,
    threads: usize,
    /// Another method is keener, and is to get most of the time.
    is_low_priority: bool,
    /// How long each of its threads takes to build its formula.
    setup_time: Duration,
}

/// What the threads of one method share during a race.
struct MethodRun {
    scheduled: ScheduledMethod,
    group: WorkerGroup,
    attempt: Mutex<Attempt>,
}

impl MethodRun {
    fn new(scheduled: ScheduledMethod) -> MethodRun {
        let attempt = Attempt {
            method: scheduled.method.name,
            threads: scheduled.threads,
            cases: 0,
            ending: "not begun".into(),
        };
        MethodRun {
            group: WorkerGroup::new(scheduled.threads),
            scheduled,
            attempt: Mutex::new(attempt),
        }
    }
}

/// The first result of any method, with the engine that it is credited to. `attempts` is filled in even on an error.
pub(super) fn race_methods(
    context: &SolveContext,
    control: &Control,
    attempts: &mut Vec<Attempt>,
) -> Result<(MethodResult, String)> {
    let runs = select_methods(context)?
        .into_iter()
        .map(MethodRun::new)
        .collect_vec();
    let mut tasks: Vec<RestartableTask<(MethodResult, &Method)>> = Vec::new();
    for run in &runs {
        let ScheduledMethod {
            method,
            threads,
            is_low_priority,
            setup_time,
        } = run.scheduled;
        for _ in 0..threads {
            tasks.push(Box::new(move |worker| {
                if is_low_priority {
                    worker.use_short_time_slices();
                }
                // A task that is begun again is its method's only one, and must be dealt every case anew.
                let fresh = WorkerGroup::new(1);
                let group = if threads == 1 { &fresh } else { &run.group };
                let budget = context.work_budget.unwrap_or(u64::MAX);
                let result = worker.yield_time_slices(setup_time).and_then(|()| {
                    worker.run_with_budget(budget, || (method.run)(context, group, worker))
                });
                let out_of_budget =
                    || Some(MethodResult::Unknown("the work budget is used up".into()));
                let result = result.map(|result| result.unwrap_or_else(out_of_budget));
                record_attempt(&mut lock_ignoring_poison(&run.attempt), &result, worker);
                Ok(result?.map(|method_result| (method_result, method)))
            }));
        }
    }
    let won = control.race_restartable(tasks);
    attempts.extend(
        runs.iter()
            .map(|run| lock_ignoring_poison(&run.attempt).clone()),
    );

    let unknown = |reason: Message| Ok((MethodResult::Unknown(reason), String::new()));
    match won? {
        None => unknown("the engine has nothing more to try on this question".into()),
        Some((MethodResult::None(_), method)) if !method.is_complete => {
            Err(Error::internal(format!(
                "the method \"{}\" said none, which it cannot know",
                method.name
            )))
        }
        Some((MethodResult::None(_), _)) if !context.engine.is_complete() => unknown(message![
            "the search tried all it has; it never says none, but ",
            Message::setting_with("engine", "auto"),
            " does"
        ]),
        Some((method_result, method)) => {
            Ok((method_result, (method.credit)(context.engine).into()))
        }
    }
}

/// The methods that get to run, each with its number of threads. If a limit leaves none, that is the error.
pub fn select_methods(context: &SolveContext) -> Result<Vec<ScheduledMethod>> {
    let mut requests: Vec<(&Method, ResourceRequest)> = Vec::new();
    let mut refusal = Ok(());
    for method in sdsq_methods::ALL {
        if !context.engine.method_groups().contains(&method.group)
            || !context.question.has_only(method.constraint_types)
        {
            continue;
        }
        match (method.request_resources)(context) {
            Ok(Some(request)) if request.priority == Priority::Exclusive => {
                let threads = context.threads.min(request.max_threads);
                return Ok(vec![ScheduledMethod {
                    method,
                    threads,
                    is_low_priority: false,
                    setup_time: Duration::ZERO,
                }]);
            }
            Ok(Some(request)) => requests.push((method, request)),
            Ok(None) => {}
            Err(limit) => refusal = Err(limit),
        }
    }

    let mut room_for_clauses = if context.engine == Engine::Auto {
        MAX_AUTO_CLAUSES
    } else {
        size::MAX_CLAUSES
    };
    let mut scheduled = Vec::new();
    for (method, request) in &requests {
        let is_low_priority = requests
            .iter()
            .any(|(_, other)| other.priority > request.priority);
        let mut threads = if is_low_priority || request.priority == Priority::Background {
            1
        } else {
            context.threads.min(request.max_threads)
        };
        if request.clauses > 0.0 {
            threads = threads.min((room_for_clauses / request.clauses) as usize);
        }
        if threads > 0 {
            room_for_clauses -= request.clauses * threads as f64;
            scheduled.push(ScheduledMethod {
                method,
                threads,
                is_low_priority,
                setup_time: Duration::from_secs_f64(request.clauses * SECONDS_PER_CLAUSE),
            });
        }
    }
    if scheduled.is_empty() && context.engine != Engine::Auto {
        refusal?;
        if let Some(fewest_clauses) = requests
            .iter()
            .map(|(_, request)| request.clauses)
            .reduce(f64::min)
        {
            size::check_clause_count(fewest_clauses)?;
        }
    }
    Ok(scheduled)
}

fn record_attempt(attempt: &mut Attempt, result: &Result<Option<MethodResult>>, worker: &Worker) {
    attempt.cases += worker.case_count();
    if attempt.ending != ANSWERED {
        attempt.ending = match result {
            Ok(None | Some(MethodResult::Unknown(_))) => "had nothing more to try".into(),
            Ok(Some(_)) => ANSWERED.into(),
            Err(Error::Stopped) => "stopped".into(),
            Err(cause) => format!("gave up ({cause})"),
        };
    }
}
