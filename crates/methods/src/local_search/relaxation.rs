//! Has another method answer the question without its conditions, for a run to start from.

use itertools::Itertools;
use sdsq_kernel::constraint::Constraint;
use sdsq_kernel::error::{Error, Result};
use sdsq_runtime::work::{Worker, WorkerGroup};
use sdsq_square::Square;
use sdsq_square::question::Question;

use crate::engines::Engine;
use crate::method::SolveContext;
use crate::method_result::MethodResult;

pub(super) struct Relaxation {
    question: Question,
    /// Selects the method, so one that finds a square is used again.
    failure_count: usize,
}

impl Relaxation {
    pub fn new(question: &Question) -> Relaxation {
        Relaxation {
            question: question.to_relaxed(),
            failure_count: 0,
        }
    }

    /// A square with these entries too, if an incomplete method of the highest priority finds one within `budget` nanoseconds.
    pub fn draw_square(
        &mut self,
        entries: &[(usize, i64)],
        budget: u64,
        worker: &Worker,
    ) -> Result<Option<Square>> {
        let mut question = self.question.clone();
        if !entries.is_empty() {
            let mut given = (0..question.shape.cell_count())
                .map(|cell| question.get_given(cell))
                .collect_vec();
            entries
                .iter()
                .for_each(|&(cell, entry)| given[cell] = Some(entry));
            question = question.with_constraint(Constraint::Given(given.into()));
        }
        let context = SolveContext::new(&question, Engine::Auto, 1);
        if question.explain_infeasibility(&context.rules).is_some() {
            return Ok(None);
        }
        let candidates = crate::ALL.iter().filter(|method| {
            !method.is_complete
                && Engine::Auto.method_groups().contains(&method.group)
                && question.has_only(method.constraint_types)
        });
        let requests = candidates.filter_map(|method| {
            Some((method, (method.request_resources)(&context).ok()??.priority))
        });
        let methods = requests.max_set_by_key(|&(_, priority)| priority);
        for _ in 0..methods.len() {
            let (method, _) = methods[self.failure_count % methods.len()];
            match worker.run_with_budget(budget, || {
                (method.run)(&context, &WorkerGroup::new(1), worker)
            }) {
                Ok(Some(Some(MethodResult::Square(square)))) => return Ok(Some(square)),
                Ok(_) | Err(Error::Limit(_) | Error::Unsettled(_)) => self.failure_count += 1,
                Err(error) => return Err(error),
            }
        }
        Ok(None)
    }
}
