//! The JSON record of each result, built here once so that every client gives the same keys.

mod keys;

use sdsq_kernel::message::Message;
use std::io::{self, Write};

use super::certificates::Verification;
use super::sameness::Comparison;
use keys::{
    AnswerKeys, BelowKeys, CertificateKeys, CheckKeys, ComparisonKeys, ExplanationKeys, FamilyKeys,
    GrownKeys, Keys, MemberKeys, NormalFormKeys, ObjectiveKeys, PuzzleKeys, ReorderingKeys,
    UnknownKeys, VerificationKeys,
};
use sdsq_engine::deduce::explanation::{Ending, Explanation};
use sdsq_engine::optimize::Optimum;
use sdsq_engine::puzzle::Puzzle;
use sdsq_engine::smallest::Smallest;
use sdsq_engine::wording::Wording;
use sdsq_engine::{Answer, Outcome};
use sdsq_kernel::record::QuestionRecord;
use sdsq_square::Square;
use sdsq_square::check::Report;
use sdsq_square::expression::objective::Objective;
use sdsq_square::format::json::to_json;
use sdsq_square::format::json::write_json;
use sdsq_square::format::write::Writer;
use sdsq_square::generic::forbidden::Forbidden;
use sdsq_square::judgement::Judgement;
use sdsq_square::question::Question;

/// A result as the JSON that `--format json` prints: some keys, and perhaps a square. Counts, estimates and the table
/// get theirs from a [`Writer`].
///
/// ```
/// use sdsq::{Record, Square, compare};
///
/// let square = Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?;
/// let record = Record::comparison(&compare(&square, &square)?);
/// assert!(record.keys().starts_with(r#"{"equivalent":true,"anagrams":true,"#));
/// # Ok::<(), sdsq::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Record<'a> {
    keys: Keys,
    square: Option<&'a Square>,
}

impl<'a> Record<'a> {
    /// The record as one line of JSON, with any square under `square`, `layers` or `loop`.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match self.square {
            Some(square) => Writer::json(out, &self.keys, square),
            None => write_json(out, &self.keys),
        }
    }

    /// The JSON object without the square, for a client that has a better way to hand over millions of cells.
    pub fn keys(&self) -> String {
        to_json(&self.keys)
    }

    /// The square, if the result has one.
    pub fn square(&self) -> Option<&'a Square> {
        self.square
    }

    /// For [`find`](crate::find), [`prove`](crate::prove) and [`decode`](crate::decode).
    pub fn answer(question: &Question, outcome: &'a Outcome, wording: &dyn Wording) -> Record<'a> {
        Record::from_outcome(build_answer_keys(question, outcome, wording), outcome)
    }

    /// For [`smallest`](crate::smallest). Its `bound` is that of the square.
    pub fn smallest(question: &Question, least: &'a Smallest, wording: &dyn Wording) -> Record<'a> {
        let mut keys = build_answer_keys(question, &least.outcome, wording);
        keys.question.bound = least.bound.or(keys.question.bound);
        keys.smallest = Some(least.is_least());
        keys.below = least.below.as_ref().map(|below| BelowKeys {
            status: below.answer.status(),
            engine: below.engine.clone(),
            certified: below.certified,
            reason: format_message(&below.reason, wording),
        });
        Record::from_outcome(keys, &least.outcome)
    }

    /// For [`optimize`](crate::optimize) and [`prove_optimum`](crate::prove_optimum). It is `certified` only if the
    /// objective's status is.
    pub fn optimum(
        question: &Question,
        objective: &Objective,
        optimum: &'a Optimum,
        wording: &dyn Wording,
    ) -> Record<'a> {
        let mut keys = build_answer_keys(question, &optimum.outcome, wording);
        keys.certified = optimum.is_certified();
        keys.objective = Some(ObjectiveKeys {
            sense: objective.record().sense.name(),
            expression: objective.record().expression.to_string(),
            value: optimum.value,
            status: optimum.status().map(|status| status.to_string()),
            bound: optimum.bound,
            certified: optimum.is_certified(),
            reason: optimum
                .better
                .as_ref()
                .and_then(|better| format_message(&better.reason, wording)),
            family: optimum.family.clone(),
        });
        Record::from_outcome(keys, &optimum.outcome)
    }

    /// For [`decode`](crate::decode), with the value of any objective of the formula. No solver's word makes that optimal.
    pub fn decoded(
        formula: &crate::FormulaHeader,
        outcome: &'a Outcome,
        wording: &dyn Wording,
    ) -> Result<Record<'a>, crate::Error> {
        let mut record = Record::answer(formula.question(), outcome, wording);
        if let Some(objective) = formula.objective() {
            let mut optimum = Optimum::without_square(outcome.clone());
            optimum.value = formula.evaluate_objective(outcome)?;
            record.keys = Record::optimum(formula.question(), objective, &optimum, wording).keys;
        }
        Ok(record)
    }

    /// For a [`puzzle`](crate::puzzle) that was made.
    pub fn puzzle(puzzle: &'a Puzzle) -> Record<'a> {
        let keys = PuzzleKeys {
            status: "found",
            question: (&puzzle.question).into(),
            difficulty: puzzle.difficulty,
            reason: None,
        };
        Record::with_square(Keys::Puzzle(Box::new(keys)), &puzzle.square)
    }

    /// For [`explain`](crate::explain).
    pub fn explanation(explanation: &'a Explanation) -> Record<'a> {
        let keys = Keys::Explanation(ExplanationKeys {
            status: explanation.ending.status(),
            difficulty: explanation.difficulty,
            steps: explanation.steps.clone(),
            reason: explanation.conclusion(),
            cells: QuestionRecord::from(&explanation.reached).given,
        });
        match &explanation.ending {
            Ending::Solved(square) => Record::with_square(keys, square),
            Ending::Stuck | Ending::Contradiction(_) => Record::without_square(keys),
        }
    }

    /// For a puzzle whose question has no square.
    pub fn no_puzzle(question: &Question) -> Record<'a> {
        Record::from_puzzle("none", question, None)
    }

    /// For a puzzle that was not finished. The reason is in the client's words already.
    pub fn unfinished_puzzle(question: &Question, reason: &str) -> Record<'a> {
        Record::from_puzzle("unknown", question, Some(reason.into()))
    }

    /// For other work that ended without a result. The reason is in the client's words already.
    pub fn unknown(reason: &str) -> Record<'a> {
        Record::without_square(Keys::Unknown(UnknownKeys {
            status: "unknown",
            reason: reason.into(),
        }))
    }

    /// For [`Question::judge`]. `line` is where the square begins in its file, if it has one.
    pub fn judgement(square: &Square, judgement: &Judgement, line: Option<usize>) -> Record<'a> {
        let forbidden = judgement.forbidden.as_ref();
        Record::without_square(Keys::Check(CheckKeys {
            valid: (!judgement.is_unknown()).then(|| judgement.is_valid()),
            trivial: judgement.report.trivial,
            kinds: judgement.kind_names(),
            concentric_depth: judgement.report.concentric_depth,
            variables: judgement.report.variables,
            violations: judgement.violations.clone(),
            undecided: judgement.undecided.clone(),
            forbidden: forbidden.map(Forbidden::equations).unwrap_or_default(),
            forbidden_complete: forbidden.is_none_or(Forbidden::is_complete),
            order: square.order(),
            scheme: square.scheme(),
            line,
        }))
    }

    /// For [`verify_all`](crate::verify_all).
    pub fn verification(verdicts: &[Verification], _wording: &dyn Wording) -> Record<'a> {
        let mut certificates = Vec::new();
        for verdict in verdicts {
            let claim = verdict.claim.as_ref();
            certificates.push(CertificateKeys {
                path: verdict.path.display().to_string(),
                claim: claim.map(ToString::to_string),
                verified: verdict.rejection.is_none(),
                reason: verdict.rejection.clone(),
                ignored_keys: claim.map_or(Vec::new(), |claim| claim.ignored_keys().into()),
            });
        }
        let verified = certificates.iter().all(|certificate| certificate.verified);
        Record::without_square(Keys::Verification(VerificationKeys {
            status: if verified { "verified" } else { "rejected" },
            verified,
            certificates,
        }))
    }

    /// For [`compare`](crate::compare).
    pub fn comparison(comparison: &Comparison) -> Record<'a> {
        let from_one = |lines: &[usize]| lines.iter().map(|line| line + 1).collect();
        let reordering = comparison.reordering.as_ref().map(|moves| ReorderingKeys {
            transpose: moves.transpose,
            rows: from_one(&moves.rows),
            columns: from_one(&moves.columns),
            renaming: moves.renaming.clone(),
        });
        Record::without_square(Keys::Comparison(ComparisonKeys {
            equivalent: reordering.is_some(),
            anagrams: comparison.anagrams,
            reordering,
        }))
    }

    /// For [`normalize`](crate::normalize), with the reports on the square before and after.
    pub fn normal_form(normal: &'a Square, before: &Report, after: &Report) -> Record<'a> {
        let keys = NormalFormKeys {
            kinds: after.kinds.clone(),
            lost_kinds: before.kinds_missing_from(after),
        };
        Record::with_square(Keys::NormalForm(keys), normal)
    }

    /// For [`grow`](crate::grow), with the report on the larger square and its forbidden values.
    pub fn grown(square: &'a Square, report: &Report, forbidden: &Forbidden) -> Record<'a> {
        let keys = GrownKeys {
            order: square.order(),
            kinds: report.kinds.clone(),
            variables: report.variables,
            forbidden: forbidden.equations(),
        };
        Record::with_square(Keys::Grown(keys), square)
    }

    /// For [`generalize`](crate::generalize), with the family's number of variables and its forbidden values.
    pub fn family(family: &'a Square, variables: usize, forbidden: &Forbidden) -> Record<'a> {
        let keys = FamilyKeys {
            status: "found",
            scheme: family.scheme(),
            variables,
            forbidden: forbidden.equations(),
        };
        Record::with_square(Keys::Family(keys), family)
    }

    /// For [`substitute`](crate::substitute).
    pub fn member(member: &'a Square) -> Record<'a> {
        let keys = MemberKeys {
            scheme: member.scheme(),
            variables: member.variables(),
        };
        Record::with_square(Keys::Member(keys), member)
    }

    fn from_outcome(keys: AnswerKeys, outcome: &'a Outcome) -> Record<'a> {
        let keys = Keys::Answer(Box::new(keys));
        match &outcome.answer {
            Answer::Found(square) => Record::with_square(keys, square),
            Answer::None | Answer::Unknown => Record::without_square(keys),
        }
    }

    fn from_puzzle(
        status: &'static str,
        question: &Question,
        reason: Option<String>,
    ) -> Record<'a> {
        Record::without_square(Keys::Puzzle(Box::new(PuzzleKeys {
            status,
            question: question.into(),
            difficulty: None,
            reason,
        })))
    }

    fn with_square(keys: Keys, square: &'a Square) -> Record<'a> {
        Record {
            keys,
            square: Some(square),
        }
    }

    fn without_square(keys: Keys) -> Record<'a> {
        Record { keys, square: None }
    }
}

fn build_answer_keys(question: &Question, outcome: &Outcome, wording: &dyn Wording) -> AnswerKeys {
    // Who lost a race differs from run to run, and matters only if nobody won it.
    let tried = if outcome.answer == Answer::Unknown {
        outcome.attempts.clone()
    } else {
        Vec::new()
    };
    AnswerKeys {
        status: outcome.answer.status(),
        question: question.into(),
        engine: outcome.engine.clone(),
        certified: outcome.certified,
        reason: format_message(&outcome.reason, wording),
        solver_says: outcome.unproved.then_some("unsat"),
        tried,
        advice: wording.advice(&outcome.hints),
        smallest: None,
        below: None,
        objective: None,
    }
}

fn format_message(message: &Option<Message>, wording: &dyn Wording) -> Option<String> {
    message.as_ref().map(|message| wording.message(message))
}
