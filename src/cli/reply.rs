//! Prints the answer of `find`, `prove` or `decode`.

use std::path::Path;

use itertools::Itertools;
use sdsq::{Answer, Outcome, Question, Record, Wording, Writer};

use super::exit::{Exit, Result};
use super::output::{Shown, format_clues_as_read};
use sdsq_args::Flags;

/// What the user hopes for: a square, or a proof that there is none.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    Find,
    Prove,
}

/// What was asked, and the format of the answer.
pub(super) struct Reply<'a> {
    pub question: &'a Question,
    pub goal: Goal,
    /// Where a certificate is saved.
    pub directory: Option<&'a Path>,
    pub writer: Writer,
}

impl Reply<'_> {
    pub fn print_outcome(&self, outcome: &Outcome) -> Result<Exit> {
        self.print_as(Record::answer(self.question, outcome, &Flags), outcome)
    }

    /// The same, for a command whose record has more keys.
    pub fn print_as(&self, record: Record, outcome: &Outcome) -> Result<Exit> {
        let sentences = match outcome.answer {
            Answer::Found(_) => self.describe_found(outcome),
            Answer::None => self.describe_none(outcome),
            Answer::Unknown => self.describe_unknown(outcome),
        };
        let shown = Shown {
            record,
            kinds: &self.question.kinds(),
            sentences,
        };
        shown.print_square(&self.writer)?;
        Ok(match outcome.answer {
            Answer::Found(_) => Exit::from_done(self.goal == Goal::Find),
            Answer::None => Exit::from_done(self.goal == Goal::Prove),
            Answer::Unknown => Exit::Unknown,
        })
    }

    fn describe_found(&self, outcome: &Outcome) -> Vec<String> {
        let opening = match self.goal {
            Goal::Find => "Found a",
            Goal::Prove => "The claim is false: here is a",
        };
        let mut sentences = vec![format!(
            "{opening} {} {}.",
            self.question,
            format_credit(outcome)
        )];
        if outcome.reason.is_some() {
            sentences.push(format!("Note{}.", format_reason(outcome)));
        }
        sentences.extend(self.describe_save_location());
        sentences
    }

    fn describe_none(&self, outcome: &Outcome) -> Vec<String> {
        let credit = format_credit(outcome);
        let standing = if outcome.certified {
            format!("The proof has been checked {credit}.")
        } else {
            format!("This answer is uncertified {credit}; `sdsq prove` writes and checks a proof.")
        };
        let answer = format!("There is no {}{}.", self.question, format_reason(outcome));
        let mut sentences = vec![answer, standing];
        sentences.extend(self.describe_save_location());
        sentences.extend(format_clues_as_read(self.question));
        sentences
    }

    fn describe_unknown(&self, outcome: &Outcome) -> Vec<String> {
        let question = self.question;
        let because = format_reason(outcome);
        let mut sentences = vec![format!(
            "It is unknown whether there is a {question}{because}."
        )];
        if !outcome.attempts.is_empty() {
            let mut tried = outcome.attempts.iter().map(|attempt| {
                let plural = if attempt.cases == 1 { "" } else { "s" };
                format!("{} ({} case{plural})", attempt.method, attempt.cases)
            });
            sentences.push(format!("Tried: {}.", tried.join(", ")));
        }
        if let Some(advice) = Flags.advice(&outcome.hints) {
            sentences.push(format!("What might help: {advice}."));
        }
        sentences
    }

    fn describe_save_location(&self) -> Option<String> {
        let directory = self.directory?.display();
        Some(format!("The certificate is saved in {directory}"))
    }
}

/// Names the engine that answered, in brackets.
pub(super) fn format_credit(outcome: &Outcome) -> String {
    format!(
        "(engine: {})",
        outcome.engine.as_deref().unwrap_or_default()
    )
}

/// The outcome's reason as the end of a sentence, or nothing.
pub(super) fn format_reason(outcome: &Outcome) -> String {
    match &outcome.reason {
        Some(reason) => format!(": {}", Flags.message(reason).trim_end_matches('.')),
        None => String::new(),
    }
}
