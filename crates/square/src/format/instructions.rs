//! What a printed puzzle must say to be solved from the printout alone.
//!
//! A printed puzzle reads back as given cells. The reader refuses prose that may be a constraint, so it must know these
//! sentences when it meets them.

use crate::question::Question;
use sdsq_kernel::constraint::ConstraintType;
use sdsq_kernel::shape::{Kind, Scheme};

const LETTERS: &str = "A letter stands for the same integer throughout.";
pub(super) const UNBOUNDED: &str = "Entries may be negative, and of any size.";
const MARGINS: &str = "A number in the margin is the sum of its line.";

impl Question {
    /// The rules of the scheme and the kinds, in sentences for someone who has never seen such a square. The bound and
    /// the other constraints on values are in the question's own sentence, which `Display` gives.
    ///
    /// ```
    /// # use sdsq::Question;
    /// assert!(Question::new(4)?.rules_in_words()[0].starts_with("Each row and column sums"));
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn rules_in_words(&self) -> Vec<&'static str> {
        let mut sentences = get_scheme_rules(self.shape.scheme).to_vec();
        sentences.extend(self.kind_set().iter().copied().map(get_kind_rule));
        if !self.forms().is_empty() {
            sentences.push(LETTERS);
        }
        if !self.row_sums().is_empty() {
            sentences.push(MARGINS);
        }
        sentences
    }
}

/// The kinds that a text asks for, if it is nothing but rules of this scheme as they are printed.
pub(super) fn parse_rule_kinds(text: &str, scheme: Scheme) -> Option<Vec<Kind>> {
    let mut kinds = Vec::new();
    for sentence in text.trim().split_inclusive('.').map(str::trim) {
        if let Some(&kind) = Kind::ALL
            .iter()
            .find(|&&kind| get_kind_rule(kind) == sentence)
        {
            kinds.push(kind);
        } else if !get_scheme_rules(scheme).contains(&sentence)
            && ![LETTERS, MARGINS].contains(&sentence)
        {
            return None;
        }
    }
    text.contains('.').then_some(kinds)
}

fn get_kind_rule(kind: Kind) -> &'static str {
    match kind {
        Kind::Magic => "Each main diagonal sums to how often one of its end entries occurs.",
        Kind::Minimal => "The values are consecutive integers, with zero in the middle.",
        Kind::Bidirectional => "The two ends of a row or column occur equally often.",
        Kind::Perfect => {
            "Each row, column and main diagonal sums to how often each of its ends occurs."
        }
        Kind::Concentric => "Without its outer ring, the square is still self-descriptive.",
        other => unreachable!("{other} has no description"),
    }
}

fn get_scheme_rules(scheme: Scheme) -> &'static [&'static str] {
    const SUMS: &str = "Each row and column sums to how often its last entry occurs.";
    match scheme {
        Scheme::Border => &[
            SUMS,
            "The last row and the last column together show each value once.",
        ],
        Scheme::Trivial => &[SUMS],
        Scheme::Diagonal => &[
            "Each row sums to how often its entry on the main diagonal occurs, and each column likewise on the other.",
            "The two diagonals together show each value once.",
        ],
        Scheme::Cube => &[
            "Each line along an axis sums to how often its last entry occurs.",
            "The cells that end a line show each value once.",
        ],
        Scheme::Loop => &[
            "Each row and column sums to how often its last entry occurs in the next member.",
            "The last row and the last column together show each value of the next member once.",
            "No two members hold the same entries equally often.",
        ],
        other => unreachable!("{other} has no description"),
    }
}

impl Question {
    /// A noun phrase for a solver: the part of the question that a grid of clues does not show.
    #[doc(hidden)]
    pub fn describe_without_clues(&self) -> String {
        let undrawn = self.clone().without_constraints(&[
            ConstraintType::Given,
            ConstraintType::Forms,
            ConstraintType::LineSums,
        ]);
        let phrase = undrawn.to_string();
        // "Over all integers" says how far a none reaches. A solver needs the range of the values.
        match phrase.strip_suffix("over all integers") {
            Some(opening) if self.has_kind(Kind::Minimal) => {
                let largest = self.order() as i64 - 1;
                format!("{opening}with entries from {} to {largest}", -largest)
            }
            _ => phrase,
        }
    }

    /// The rules that go with [`Question::describe_without_clues`], which has the range of a minimal square already.
    #[doc(hidden)]
    pub fn list_puzzle_rules(&self) -> Vec<&'static str> {
        let mut rules = self.rules_in_words();
        rules.retain(|&rule| rule != get_kind_rule(Kind::Minimal));
        rules
    }
}

/// The sentences that set the task under a grid of clues.
pub(super) fn format_task(question: &Question) -> String {
    // Beside a digit, these two words would read back as constraints.
    let phrase = question
        .describe_without_clues()
        .replace("diagonal-scheme ", "")
        .replace(" contains ", " holds ");
    let mut task = format!("Complete this {phrase}.");
    if question.effective_bound().is_none() {
        task += &format!(" {UNBOUNDED}");
    }
    task
}
