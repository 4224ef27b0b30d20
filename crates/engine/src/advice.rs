//! What might turn an unknown into an answer.

use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use std::fmt;

use super::options::Options;
use sdsq_methods::engines::Engine;
use sdsq_runtime::work::Control;
use sdsq_square::question::Question;

/// Something that might help with a question whose answer is unknown.
///
/// Its text names settings and calls as `MessagePart` describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hint {
    /// The work was stopped before it was done.
    MoreTime,
    /// Other random choices may be luckier.
    AnotherSeed,
    /// A single engine or an outside solver was used.
    DefaultEngine,
    /// The question is about all integers.
    Bound,
    /// Cells, sums or values are demanded.
    FewerConstraints,
    /// Several kinds are demanded.
    FewerKinds,
    /// Several variables are demanded.
    FewerVariables,
    /// No outside solver was used.
    OutsideSolver,
}

impl Hint {
    /// The advice in neutral terms.
    pub fn message(self) -> Message {
        match self {
            Hint::MoreTime => "more time".into(),
            Hint::AnotherSeed => message!["another ", Message::setting("seed")],
            Hint::DefaultEngine => "the default engine, which has every method".into(),
            Hint::Bound => message![
                "a ",
                Message::setting("bound"),
                ", within which every case can be gone through"
            ],
            Hint::FewerConstraints => "fewer given cells or constraints".into(),
            Hint::FewerKinds => "fewer kinds".into(),
            Hint::FewerVariables => "fewer variables".into(),
            Hint::OutsideSolver => message![
                "a solver of your own on the formula from ",
                Message::call("encode")
            ],
        }
    }
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.message().fmt(f)
    }
}

/// The hints that apply. None of them is something that the caller has done already.
pub(super) fn collect_hints(
    question: &Question,
    options: &Options,
    control: &Control,
) -> Vec<Hint> {
    let has_outside_solver = options.outside.is_some();
    let mut hints = Vec::new();
    if control.is_stopped() {
        hints.push(Hint::MoreTime);
        if !has_outside_solver {
            hints.push(Hint::AnotherSeed);
        }
    }
    if options.engine != Engine::Auto || has_outside_solver {
        hints.push(Hint::DefaultEngine);
    }
    if question.effective_bound().is_none() && question.variable_count() == 0 {
        hints.push(Hint::Bound);
    }
    if question.has_givens() || !question.is_basic() {
        hints.push(Hint::FewerConstraints);
    }
    if question.kind_set().len() > 1 {
        hints.push(Hint::FewerKinds);
    }
    if question.variable_count() > 1 {
        hints.push(Hint::FewerVariables);
    }
    if !has_outside_solver {
        hints.push(Hint::OutsideSolver);
    }
    hints
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use sdsq_logic::solver::program::OutsideSolver;
    use sdsq_testing::parse_question;

    #[test]
    fn no_hint_repeats_what_was_done() {
        let timed_out = Options::default().timeout(Duration::ZERO);
        let hints_for = |words, options: &Options| {
            collect_hints(&parse_question(words), options, &options.start_control())
        };
        assert_eq!(
            hints_for("9 bound 9", &timed_out),
            [Hint::MoreTime, Hint::AnotherSeed, Hint::OutsideSolver]
        );
        let outside = timed_out.solver(OutsideSolver::new("cadical", None).unwrap());
        assert_eq!(
            hints_for("9", &outside),
            [Hint::MoreTime, Hint::DefaultEngine, Hint::Bound]
        );
    }
}
