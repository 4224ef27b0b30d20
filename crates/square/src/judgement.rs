//! All that `check` says about a square: what it is, and whether it is what was asked for.

use crate::Square;
use crate::check::{Report, check};
use crate::generic::forbidden::Forbidden;
use crate::question::Question;
use sdsq_kernel::shape::Kind;

/// What [`Question::judge`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Judgement {
    /// What the square is, whatever was asked.
    pub report: Report,
    /// Each rule or constraint that it breaks, in words.
    pub violations: Vec<String>,
    /// Each constraint that could be neither confirmed nor refuted, such as the primality of a very large entry.
    pub undecided: Vec<String>,
    /// The forbidden values, if it is a generic square that obeys the rules.
    pub forbidden: Option<Forbidden>,
}

impl Judgement {
    /// Whether the square is known to satisfy the rules and every constraint.
    ///
    /// ```
    /// # use sdsq::{Question, Square};
    /// let square = Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?;
    /// let judgement = Question::like(&square).judge(&square, 0);
    /// assert!(judgement.is_valid());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn is_valid(&self) -> bool {
        self.violations.is_empty() && self.undecided.is_empty()
    }

    /// Whether the square has no violation, but some constraint is undecided. It is then neither valid nor invalid.
    ///
    /// ```
    /// # use sdsq::{Question, Square};
    /// let square = Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?;
    /// let judgement = Question::like(&square).judge(&square, 0);
    /// assert!(!judgement.is_unknown());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn is_unknown(&self) -> bool {
        self.violations.is_empty() && !self.undecided.is_empty()
    }

    /// The names of the square's kinds, followed by "generic" if it is so.
    ///
    /// ```
    /// # use sdsq::{Question, Square};
    /// let square = Square::from_rows(&[[1]])?;
    /// let judgement = Question::like(&square).judge(&square, 0);
    /// assert!(judgement.kind_names().contains(&"magic".into()));
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn kind_names(&self) -> Vec<String> {
        let mut names: Vec<String> = self.report.kinds.iter().map(Kind::to_string).collect();
        if self.forbidden.is_some() {
            names.push("generic".into());
        }
        names
    }
}

impl Question {
    /// Checks a square against the rules and this question's constraints. Of a generic square's forbidden values, which
    /// can number in the millions, it lists at most `most_forbidden`.
    ///
    /// ```
    /// use sdsq::{Question, Square};
    ///
    /// let square = Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?;
    /// let judgement = Question::like(&square).bound(2)?.judge(&square, 100);
    /// assert!(judgement.report.valid && !judgement.is_valid());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn judge(&self, square: &Square, most_forbidden: usize) -> Judgement {
        let report = check(square);
        let mut undecided = Vec::new();
        let violations = if *self == Question::like(square) {
            report.violations.clone()
        } else {
            self.find_violations(&self.build_rules(), square, &mut undecided)
        };
        let is_generic = report.valid && report.variables > 0;
        Judgement {
            forbidden: is_generic.then(|| Forbidden::of(square, most_forbidden)),
            report,
            violations,
            undecided,
        }
    }
}

impl Report {
    /// The kinds that this square has and another lacks, such as those that its normal form has lost.
    ///
    /// ```
    /// # use sdsq::{Kind, Square, check};
    /// let square = Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?;
    /// let magic = check(&Square::from_rows(&[[1]])?);
    /// assert!(magic.kinds_missing_from(&check(&square)).contains(&Kind::Magic));
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn kinds_missing_from(&self, other: &Report) -> Vec<Kind> {
        let mut kinds = self.kinds.clone();
        kinds.retain(|kind| !other.kinds.contains(kind));
        kinds
    }
}
