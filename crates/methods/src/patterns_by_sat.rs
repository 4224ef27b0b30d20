//! Settles a question over all integers with a SAT solver that proposes patterns.

use super::engines::MethodGroup;
use super::method::{Method, ResourceRequest, SolveContext};
use super::method_result::{MemberSearch, MethodResult, build_square};
use super::proposals::Proposer;
use sdsq_cases::plan::space::MAX_BOUND;
use sdsq_kernel::constraint::ConstraintType;
use sdsq_kernel::error::Result;
use sdsq_kernel::shape::Scheme;
use sdsq_logic::formula::size;
use sdsq_logic::solver::Backend;
use sdsq_runtime::work::Worker;
use sdsq_square::question::Question;

/// From here on squares abound unless more is asked, and plans find them sooner.
const MIN_SATISFIABLE_ORDER: usize = 6;

pub(super) const METHOD: Method = Method {
    name: "patterns by SAT",
    group: MethodGroup::Sat,
    credit: |engine| engine.pattern_backend().name(),
    is_complete: true,
    constraint_types: ConstraintType::ELEMENTARY,
    request_resources,
    run: |context, _, worker| {
        refine_patterns(
            context.question,
            context.engine.pattern_backend(),
            Purpose::Answer,
            worker,
        )
        .map(Some)
    },
};

fn request_resources(context: &SolveContext) -> Result<Option<ResourceRequest>> {
    let question = context.question;
    let may_be_none = question.scheme() != Scheme::Border
        || question.order() < MIN_SATISFIABLE_ORDER
        || !question.is_basic()
        || question.has_givens()
        || question.variable_count() > 0;
    // Within a narrow bound, the formulas about numbers are smaller.
    let is_wide = question
        .effective_bound()
        .is_none_or(|bound| bound > context.likely_bound().min(MAX_BOUND));
    let applies = may_be_none && is_wide;
    Ok(applies.then(|| {
        ResourceRequest::new_single_thread(context.enumeration_priority())
            .with_formula(size::estimate_patterns(&context.rules))
    }))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Answer,
    /// Gives up as soon as the answer depends on the bound.
    Lemmas,
}

/// Lets the solver propose patterns, and refutes each by a lemma until one has a solution or none is left.
pub fn refine_patterns(
    question: &Question,
    backend: Backend,
    purpose: Purpose,
    worker: &Worker,
) -> Result<MethodResult> {
    let mut proposer = Proposer::new(question, backend, worker)?;
    let members = MemberSearch::new(question);
    let mut lemmas_suffice = true;
    while let Some(proposal) = proposer.find_next_solvable(worker)? {
        if let Some(cells) =
            members.find_member(&proposal.build_family(&proposer.patterns)?, worker)?
        {
            return build_square(question, &cells).map(MethodResult::Square);
        }
        if purpose == Purpose::Lemmas {
            return Ok(MethodResult::Unknown(
                "there are squares outside the bound".into(),
            ));
        }
        // Only the bound or the sets rule this pattern out, and no lemma can say so.
        lemmas_suffice = false;
        proposer.block_proposal(&proposal);
    }
    members.check_complete()?;
    Ok(MethodResult::None(
        lemmas_suffice.then_some(proposer.lemmas),
    ))
}
