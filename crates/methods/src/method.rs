//! The shape that every method has: it requests resources for a question, and runs if the portfolio schedules it.

use super::engines::{Engine, MethodGroup};
use super::method_result::MethodResult;
use sdsq_cases::pattern::estimate_pattern_count;
use sdsq_kernel::constraint::ConstraintType;
use sdsq_kernel::error::Result;
use sdsq_kernel::rules::Rules;
use sdsq_runtime::work::{Worker, WorkerGroup};
use sdsq_square::Square;
use sdsq_square::question::Question;

/// From this order on a first try nearly always succeeds, and a second thread would only double the memory.
const MIN_SINGLE_THREAD_ORDER: usize = 200;
/// Up to this order many questions have no square. Given cells raise it a little.
const MAX_EXHAUSTIVE_ORDER: usize = 5;

pub struct Method {
    /// For `--verbose`, and for an unknown that says what was tried.
    pub name: &'static str,
    pub group: MethodGroup,
    /// The engine that an answer is reported with.
    pub credit: fn(Engine) -> &'static str,
    /// Whether it goes through every case. A none from any other method is an internal error.
    pub is_complete: bool,
    /// The constraints that it honours. The portfolio gives it no question with any other.
    pub constraint_types: &'static [ConstraintType],
    /// `None` if the question is not for it. An error says that it would be, but for a limit.
    pub request_resources: fn(&SolveContext) -> Result<Option<ResourceRequest>>,
    /// One thread's work, which gives `None` when it has nothing more to try. All its threads share the worker group.
    pub run: fn(&SolveContext, &WorkerGroup, &Worker) -> Result<Option<MethodResult>>,
}

/// A complete enumeration is named for its cases, unless the user chose its method group by name.
pub(super) fn get_enumeration_credit(engine: Engine, cases: &'static str) -> &'static str {
    if engine == Engine::Auto {
        cases
    } else {
        "search"
    }
}

/// A question as it is put to the methods.
pub struct SolveContext<'a> {
    pub question: &'a Question,
    pub rules: Rules,
    pub engine: Engine,
    pub threads: usize,
    /// Whether a proof was asked for, which suggests that there is no square.
    pub expects_none: bool,
    /// Roughly how many patterns there are.
    pub patterns: f64,
    /// A square that nearly answers the question, from which a local search may start.
    pub start: Option<&'a Square>,
    /// The nanoseconds of reported work after which any one thread ends the race as unknown.
    pub work_budget: Option<u64>,
}

/// The methods of the highest priority get every thread. The others get one each, with short time slices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    /// Worth one thread, and never more.
    Background,
    /// The best there is if nothing is likely.
    Fallback,
    Likely,
    /// It will settle the question in good time, if any method can.
    Certain,
    /// It is sure to, and so soon that any other method would only cost time and memory.
    Exclusive,
}

pub struct ResourceRequest {
    pub priority: Priority,
    pub max_threads: usize,
    /// The size of the formula that each of its threads holds.
    pub clauses: f64,
}

impl ResourceRequest {
    pub(super) fn new(priority: Priority) -> ResourceRequest {
        ResourceRequest {
            priority,
            max_threads: usize::MAX,
            clauses: 0.0,
        }
    }

    pub(super) fn new_single_thread(priority: Priority) -> ResourceRequest {
        ResourceRequest {
            max_threads: 1,
            ..ResourceRequest::new(priority)
        }
    }

    /// For a method whose threads each hold a whole grid.
    pub(super) fn with_grids(priority: Priority, context: &SolveContext) -> ResourceRequest {
        if context.question.order() < MIN_SINGLE_THREAD_ORDER {
            ResourceRequest::new(priority)
        } else {
            ResourceRequest::new_single_thread(priority)
        }
    }

    /// The same request, for a method whose threads each hold a formula of this size.
    pub(super) fn with_formula(self, clauses: f64) -> ResourceRequest {
        ResourceRequest { clauses, ..self }
    }
}

impl SolveContext<'_> {
    pub fn new(question: &Question, engine: Engine, threads: usize) -> SolveContext<'_> {
        let rules = question.build_rules();
        SolveContext {
            patterns: estimate_pattern_count(question),
            question,
            rules,
            engine,
            threads,
            expects_none: false,
            start: None,
            work_budget: None,
        }
    }

    /// For a method that is good at finding squares, and can do nothing else.
    pub(super) fn search_priority(&self) -> Priority {
        if self.expects_none {
            Priority::Background
        } else {
            Priority::Likely
        }
    }

    /// For a method that goes through every case. Larger squares abound, and are too many to go through.
    pub(super) fn enumeration_priority(&self) -> Priority {
        let question = self.question;
        let max_order = if question.has_givens() {
            MAX_EXHAUSTIVE_ORDER + 2
        } else {
            MAX_EXHAUSTIVE_ORDER
        };
        if self.expects_none || question.order() <= max_order {
            Priority::Likely
        } else {
            Priority::Fallback
        }
    }

    /// The bound within which squares are likely, if there are any: the least possible, and the order on top.
    pub(super) fn likely_bound(&self) -> i64 {
        self.question
            .compute_least_bound(&self.rules)
            .saturating_add(self.question.order() as i64)
    }
}
