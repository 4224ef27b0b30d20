//! Decides which family stands for its class, so that a count without a bound takes each class of families once.
//!
//! The enumeration meets a family of plain squares in every arrangement that answers the question. An arrangement may ask
//! something of the values, such as a diagonal's sum or a given cell, and then only a part of the plain family answers
//! in it. Each such part is a [`Family`] of its own. It is counted unless another arrangement
//!
//! - holds all of it and more, or
//! - holds exactly the same squares, and has a smaller [`Signature`].
//!
//! So of all the parts that no larger one holds, each is counted once. A larger part need not have more variables.
//! Suppose that a cell is given as `2x`, and a plain family has the entries `t` and `2t`. With `t` in that cell only
//! the members with even `t` answer. With `2t` in it all do, so only that arrangement counts.

use super::Census;
use sdsq_cases::pattern::family::{Family, build_coefficient_row};
use sdsq_kernel::error::Result;
use sdsq_kernel::rules::Rules;
use sdsq_kernel::shape::Scheme;
use sdsq_runtime::lattice::{Lattice, Overflow};
use sdsq_runtime::work::{EarlyExit, Worker, catch_early_exit};
use sdsq_square::affine_cells::RulesAffineCells;
use sdsq_square::question::Question;
use sdsq_square::symmetry::Arrangement;
use sdsq_square::symmetry::arrangement_search::ArrangementSearch;
use sdsq_square::{Square, intern_items};

/// What tells one family of a question from another, in the order in which families are compared.
///
/// The rows' sums come first, so the least signature of a plain class has a sorted table of frequencies. That is why
/// the enumeration may skip unsorted tables.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Signature {
    line_sums: Vec<i128>,
    /// Numbered by first appearance.
    pattern: Vec<u32>,
    /// The label in `pattern` of each value that must occur.
    required_labels: Vec<usize>,
}

pub(super) struct Representatives<'a> {
    /// The question that is enumerated, and its rules.
    question: &'a Question,
    rules: &'a Rules,
    /// `None` in the schemes that have no classes.
    fitter: Option<ArrangementSearch<'a>>,
}

impl<'a> Representatives<'a> {
    pub fn new(census: &'a Census) -> Representatives<'a> {
        let question = &census.enumeration;
        Representatives {
            question,
            rules: &census.rules,
            fitter: (question.scheme() == Scheme::Border).then(|| ArrangementSearch::new(question)),
        }
    }

    /// The arrangements that keep a family as it is, or `None` if another family stands for its class.
    pub fn find_symmetries_if_representative(
        &self,
        family: &Family,
        worker: &Worker,
    ) -> Result<Option<Vec<Arrangement>>> {
        let Some(fitter) = &self.fitter else {
            return Ok(Some(Vec::new()));
        };
        // Where a typical member has the lines and given cells that are asked for, every member has.
        let member =
            family.find_typical_member(self.question.order(), self.get_max_constant(family))?;
        let signature = self.compute_signature(&member);
        let mut symmetries = Vec::new();
        let enumerator = fitter.for_each_arrangement(&member, worker, &mut |arrangement| {
            if !self.keeps_ties(family, &member, arrangement)? {
                return Ok(());
            }
            let rearranged = self.compute_signature(&arrangement.permute_cells(&member));
            if rearranged == signature {
                symmetries.push(arrangement.clone());
            } else if rearranged < signature || self.holds_more(family, &member, arrangement)? {
                return Err(EarlyExit::With(()));
            }
            Ok(())
        });
        let is_dominated = catch_early_exit(enumerator)?.is_some();
        debug_assert!(
            is_dominated || !symmetries.is_empty(),
            "the family answers as it stands"
        );
        Ok((!is_dominated).then_some(symmetries))
    }

    /// The largest size of a number with which an entry or a sum is compared.
    fn get_max_constant(&self, family: &Family) -> i64 {
        let largest_frequency = self.question.shape.cell_count() as i64;
        let avoided = family.avoid.iter().copied();
        let named = self.question.required_values().chain(avoided);
        named
            .map(i64::saturating_abs)
            .fold(largest_frequency, i64::max)
    }

    fn compute_signature(&self, cells: &[i64]) -> Signature {
        let (values, pattern) = intern_items(cells.iter().copied());
        let lines = self.rules.lines.iter();
        let line_sums = lines.map(|line| line.cells().map(|cell| i128::from(cells[cell])).sum());
        let label_of = |required: &i64| values.iter().position(|value| value == required);
        Signature {
            line_sums: line_sums.collect(),
            pattern,
            required_labels: self.rules.contains.iter().filter_map(label_of).collect(),
        }
    }

    /// Whether the whole family meets the ties in this arrangement, and not just the member at hand.
    fn keeps_ties(
        &self,
        family: &Family,
        member: &[i64],
        arrangement: &Arrangement,
    ) -> Result<bool> {
        if self.rules.ties.is_empty() {
            return Ok(true);
        }
        for point in family.list_spanning_points() {
            let cells = arrangement.permute_cells(&point);
            if !self.rules.satisfies_affine_cells(|cell| cells[cell]) {
                return Ok(false);
            }
        }
        if self.question.variable_count() == 0 {
            return Ok(true);
        }
        // The letters must also stay free.
        let square = Square::from_integers(self.question.shape, &arrangement.permute_cells(member));
        let generic = self.question.generalize_square(&square)?;
        Ok(self.question.objections(&generic).is_empty())
    }

    /// Whether an arrangement in which the whole family answers has further answers with the same signature.
    fn holds_more(
        &self,
        family: &Family,
        member: &[i64],
        arrangement: &Arrangement,
    ) -> Result<bool> {
        if self.question.is_class_invariant() {
            return Ok(false);
        }
        let steps = self.compute_answer_directions(family, member, arrangement)?;
        debug_assert!(steps.dimension() >= family.dimension());
        if steps.dimension() > family.dimension() {
            return Ok(true);
        }
        // Lines and held values let a step be divided wherever that leaves integers. Only a tie can forbid it.
        if self.rules.ties.is_empty() {
            return Ok(false);
        }
        for step in steps.directions() {
            if !is_step_within(family, step)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The changes to the family's labels, and to the letters, that lead from one answer in this arrangement to another.
    fn compute_answer_directions(
        &self,
        family: &Family,
        member: &[i64],
        arrangement: &Arrangement,
    ) -> Result<Lattice<i128>, Overflow> {
        let labels = arrangement.permute_cells(&family.labels);
        let label_at = |cell: usize| labels[cell] as usize;
        let mut steps = Lattice::new_unconstrained(family.used + self.rules.letter_count());
        for line in &self.rules.lines {
            let terms: Vec<usize> = line.cells().map(label_at).collect();
            steps.require_sum(&terms, 0)?;
        }
        for (cell, _) in self.question.givens() {
            steps.require_sum(&[label_at(cell)], 0)?;
        }
        for (value, &label) in member.iter().zip(&family.labels) {
            if self.rules.contains.contains(value) {
                steps.require_sum(&[label as usize], 0)?;
            }
        }
        for tie in &self.rules.ties {
            let equation =
                build_coefficient_row(&[label_at(tie.cell)], family.used, &tie.coefficients);
            steps.require_equation(&equation, 0)?;
        }
        Ok(steps)
    }
}

/// Whether this change to the labels leads from a point of the family to another.
fn is_step_within(family: &Family, step: &[i128]) -> Result<bool, Overflow> {
    let mut points = family.lattice.clone();
    for (label, &change) in step[..family.used].iter().enumerate() {
        let start = i128::from(family.lattice.origin()[label]);
        let end = start.checked_add(change).ok_or(Overflow)?;
        if !points.require_sum(&[label], end.try_into().map_err(|_| Overflow)?)? {
            return Ok(false);
        }
    }
    Ok(true)
}
