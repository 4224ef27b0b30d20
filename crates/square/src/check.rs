//! Holds a square against the rules and says which it breaks.
//!
//! Every square that the library gives out has passed this check, whichever method made it. It goes through the rules
//! one by one, and compares entries as forms, exactly, so it serves fractions and generic squares as it does integers.

use crate::expression::violations::{Verdict, judge_conditions};
use crate::naming::RulesNaming;
use crate::restricting::AllowedEntries;
use itertools::Itertools;
use sdsq_kernel::constraint::Constraint;

use super::Square;
use super::depth::measure_concentric_depth;
use super::entry::Entry;
use super::line_sums::compute_line_sums;
use crate::question::Question;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::rules::{Line, Region, Rules};
use sdsq_kernel::shape::{Kind, Kinds, Scheme, Shape};

/// What [`check`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Whether the square obeys the rules of its scheme.
    pub valid: bool,
    /// Whether every line sums as it should, but the border does not list every value once.
    pub trivial: bool,
    /// Every kind that the square has.
    pub kinds: Vec<Kind>,
    /// How many rings can be removed in turn, with a self-descriptive square left each time. It is 0 unless concentric.
    pub concentric_depth: usize,
    /// The number of independent variables in its entries.
    pub variables: usize,
    /// Each broken rule, in words.
    pub violations: Vec<String>,
}

/// Says whether a square is self-descriptive and of which kinds, or which rules it breaks.
///
/// ```
/// use sdsq::{Square, check};
///
/// assert!(check(&Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?).valid);
///
/// let report = check(&Square::from_rows(&[[2, 0, 0], [2, 0, 1], [-2, 3, 2]])?);
/// assert_eq!(report.violations[0], "row 1 sums to 2, but its last entry, 0, occurs 3 times");
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn check(square: &Square) -> Report {
    let shape = square.shape;
    let obeys =
        |shape, kinds: Kinds| list_violations(square, &Rules::new(shape, &kinds)).is_empty();
    let violations = list_violations(square, &Rules::new(shape, &Kinds::new()));
    let mut report = Report {
        valid: violations.is_empty(),
        trivial: false,
        kinds: Vec::new(),
        concentric_depth: 0,
        variables: square.variables(),
        violations,
    };
    if shape.scheme != Scheme::Border {
        return report;
    }
    if report.valid {
        report.kinds = Kind::ALL.to_vec();
        report
            .kinds
            .retain(|&kind| obeys(shape, Kinds::from([kind])));
        if report.kinds.contains(&Kind::Concentric) {
            report.concentric_depth = measure_concentric_depth(square);
        }
    } else {
        let trivial_shape = Shape {
            scheme: Scheme::Trivial,
            ..shape
        };
        report.trivial = obeys(trivial_shape, Kinds::new());
    }
    report
}

impl Question {
    /// The square if it answers this question. One that we made ourselves and does not is our fault.
    #[doc(hidden)]
    pub fn confirm_square(&self, square: Square, maker: &str) -> Result<Square> {
        match self.objections(&square).first() {
            Some(objection) => Err(Error::internal(format!(
                "{maker} made a square that does not answer the question: {objection}"
            ))),
            None => Ok(square),
        }
    }

    /// The question that a caller's square must answer before anything is derived from it.
    #[doc(hidden)]
    pub fn validate_square(square: &Square, kinds: &[Kind]) -> Result<Question> {
        let mut question = Question::like(square);
        for &kind in kinds {
            question = question.kind(kind)?;
        }
        let Some(objection) = question.objections(square).into_iter().next() else {
            return Ok(question);
        };
        Err(Error::rejected(format!(
            "this is not a {}{}: {objection}",
            question
                .kind_set()
                .iter()
                .map(|kind| format!("{kind} "))
                .join(""),
            square.shape
        )))
    }

    /// Every way in which a square fails to answer this question, or cannot be shown to answer it, in words.
    /// [`Question::judge`] reports the two separately.
    ///
    /// ```
    /// # use sdsq::{Question, Square};
    /// let square = Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?;
    /// assert!(Question::new(3)?.objections(&square).is_empty());
    /// assert_eq!(Question::new(3)?.avoid(&[0])?.objections(&square).len(), 1);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn objections(&self, square: &Square) -> Vec<String> {
        self.list_objections(&self.build_rules(), square)
    }

    /// The same, for a caller that has the question's rules at hand.
    #[doc(hidden)]
    pub fn list_objections(&self, rules: &Rules, square: &Square) -> Vec<String> {
        let mut undecided = Vec::new();
        let mut objections = self.find_violations(rules, square, &mut undecided);
        objections.append(&mut undecided);
        objections
    }

    /// Every definite violation, in words. A constraint that cannot be decided adds its reason to `undecided`.
    pub(crate) fn find_violations(
        &self,
        rules: &Rules,
        square: &Square,
        undecided: &mut Vec<String>,
    ) -> Vec<String> {
        if square.shape != self.shape {
            return vec![format!("it is a {}, not a {}", square.shape, self.shape)];
        }
        let mut found = list_violations(square, rules);
        for constraint in self.constraints() {
            found.extend(self.evaluate_constraint(constraint, rules, square, undecided));
        }
        found
    }

    /// Every way in which the square violates one constraint, in words.
    fn evaluate_constraint(
        &self,
        constraint: &Constraint,
        rules: &Rules,
        square: &Square,
        undecided: &mut Vec<String>,
    ) -> Vec<String> {
        let find_label = |value: i64| {
            square
                .palette
                .iter()
                .position(|entry| entry.integer() == Some(value))
        };
        match constraint {
            // These are part of the lines in `rules`, which `violations` checks.
            Constraint::Kinds(_) | Constraint::LineSums { .. } => Vec::new(),
            &Constraint::Variables(required) => {
                let actual = square.variables();
                Vec::from_iter(
                    (actual < required)
                        .then(|| format!("it has {actual} independent variables, not {required}")),
                )
            }
            &Constraint::Bound(bound) => iter_entries_outside(square, bound)
                .map(|entry| format!("{entry} is not an integer within the bound {bound}"))
                .collect(),
            Constraint::Given(_) => self
                .givens()
                .filter(|&(cell, value)| square.get_entry(cell).integer() != Some(value))
                .map(|(cell, value)| {
                    let (place, actual) =
                        (self.shape.format_position(cell), square.get_entry(cell));
                    format!("{place} holds {actual}, but {value} is given there")
                })
                .collect(),
            Constraint::Forms(_) => self.find_violated_form(rules, square).into_iter().collect(),
            Constraint::Frequencies(stated) => {
                let counts = count_frequencies(square, 0..square.cells.len());
                // `Contains` reports a value that does not occur at all.
                let describe = |&(value, expected): &(i64, usize)| {
                    let actual = counts[find_label(value)?];
                    (actual != expected).then(|| {
                        format!(
                            "{value} is to occur {}, but occurs {}",
                            format_times(expected),
                            format_times(actual)
                        )
                    })
                };
                stated.iter().filter_map(describe).collect()
            }
            Constraint::Contains(values) => values
                .iter()
                .filter(|&&value| find_label(value).is_none())
                .map(|value| format!("{value} is wanted, but does not occur"))
                .collect(),
            Constraint::Avoid(values) => values
                .iter()
                .filter(|&&value| find_label(value).is_some())
                .map(|value| format!("{value} is to be avoided, but occurs"))
                .collect(),
            Constraint::Conditions(conditions) => judge_conditions(conditions, square)
                .into_iter()
                .filter_map(|verdict| match verdict {
                    Verdict::Holds => None,
                    Verdict::Fails(text) => Some(text),
                    Verdict::Undecided(reason) => {
                        undecided.push(reason);
                        None
                    }
                })
                .collect(),
            Constraint::Allowed(allowed) => square
                .palette
                .iter()
                .filter_map(|entry| allowed.find_objection(entry, undecided))
                .collect(),
        }
    }
}

/// Every rule that the square breaks, in words.
pub fn list_violations(square: &Square, rules: &Rules) -> Vec<String> {
    debug_assert_eq!(square.cells.len(), rules.shape.cell_count());
    let count = |region| count_region_frequencies(square, region);
    let mut inspection = Inspection {
        square,
        rules,
        frequencies: rules.regions.iter().map(count).collect(),
        found: Vec::new(),
    };
    if let Some(reason) = rules.impossible {
        inspection.found.push(reason.into());
    }
    inspection.check_lines();
    for region in 0..rules.regions.len() {
        inspection.check_listing(region);
    }
    inspection.check_anagrams();
    inspection.check_range();
    inspection.found
}

/// One square on its way through the rules.
struct Inspection<'a> {
    square: &'a Square,
    rules: &'a Rules,
    /// By region and label.
    frequencies: Vec<Vec<usize>>,
    /// The violations so far.
    found: Vec<String>,
}

impl Inspection<'_> {
    fn check_lines(&mut self) {
        let summer = self.square.create_summer();
        let small_sums = compute_line_sums(self.square, self.rules);
        for (index, line) in self.rules.lines.iter().enumerate() {
            match &small_sums {
                // The usual case needs no big numbers.
                Some(sums) if self.is_right_sum(line, sums[index]) => {}
                Some(sums) => self.check_sum(index, &sums[index].into()),
                None => self.check_sum(index, &summer.sum_cells(line.cells())),
            }
        }
    }

    fn is_right_sum(&self, line: &Line, sum: i64) -> bool {
        let is_described = |&end: &usize| self.get_frequency(line, end) as i64 == sum;
        line.stated.is_none_or(|stated| stated == sum)
            && line
                .demands
                .iter()
                .all(|ends| ends.iter().any(is_described))
    }

    fn check_sum(&mut self, index: usize, sum: &Entry) {
        let line = &self.rules.lines[index];
        let mut faults = Vec::new();
        if let Some(stated) = line.stated
            && *sum != stated.into()
        {
            faults.push(format!("{stated} is stated"));
        }
        // At order 1 both ends of a line are one cell, which is reported once.
        for ends in line.demands.iter().dedup() {
            let is_described =
                |&end: &usize| *sum == Entry::from_big_integer(self.get_frequency(line, end));
            if !ends.iter().any(is_described) {
                faults.push(self.describe_frequencies(line, ends));
            }
        }
        for fault in faults {
            let name = self.rules.name_line(index);
            self.found
                .push(format!("{name} sums to {sum}, but {fault}"));
        }
    }

    /// How often a cell's entry occurs in the region in which the line counts.
    fn get_frequency(&self, line: &Line, cell: usize) -> usize {
        self.frequencies[line.region][self.square.cells[cell] as usize]
    }

    /// Such as "its last entry, 0, occurs 3 times".
    fn describe_frequencies(&self, line: &Line, ends: &[usize]) -> String {
        let describe = |&end: &usize| {
            let role = describe_role(line, end, self.rules);
            let entry = self.square.get_entry(end);
            format!(
                "{role}, {entry}, occurs {}",
                format_times(self.get_frequency(line, end))
            )
        };
        let words = ends.iter().map(describe).join(", and ");
        if self.rules.regions.len() > 1 {
            format!("{words} in {}", self.rules.name_region(line.region))
        } else {
            words
        }
    }

    fn check_listing(&mut self, region: usize) {
        let Some(listing) = &self.rules.regions[region].listing else {
            return;
        };
        let times_listed = count_frequencies(self.square, listing.iter().copied());
        let name = self.rules.name_region(region);
        let lister = match self.square.shape.scheme {
            Scheme::Diagonal => "the diagonals",
            Scheme::Cube => "the cells that end a line",
            Scheme::Loop => "the border of the member before it",
            _ => "its border",
        };
        for (label, entry) in self.square.palette.iter().enumerate() {
            let occurs = self.frequencies[region][label] > 0;
            self.found.push(match times_listed[label] {
                0 if occurs => {
                    format!("{entry} is undescribed: it occurs in {name} but not on {lister}")
                }
                1 if !occurs => format!("{entry} does not occur in {name}, but stands on {lister}"),
                0 | 1 => continue,
                2 => format!("{entry} is described twice in {name}: it repeats on {lister}"),
                count => {
                    format!("{entry} is described {count} times in {name}: it repeats on {lister}")
                }
            });
        }
    }

    fn check_anagrams(&mut self) {
        for &(first, second) in &self.rules.not_anagrams {
            if self.frequencies[first] == self.frequencies[second] {
                let first = self.rules.name_region(first);
                let second = self.rules.name_region(second);
                self.found
                    .push(format!("{first} and {second} are anagrams"));
            }
        }
    }

    /// The listing already demands 2n−1 different values, so staying within the range of a minimal square fills it.
    fn check_range(&mut self) {
        let Some(limit) = self.rules.exact_range else {
            return;
        };
        for entry in iter_entries_outside(self.square, limit) {
            self.found.push(format!(
                "a minimal square holds just {} to {limit}, not {entry}",
                -limit
            ));
        }
    }
}

/// The entries that are not integers from `-bound` to `bound`.
fn iter_entries_outside(square: &Square, bound: i64) -> impl Iterator<Item = &Entry> {
    square
        .palette
        .iter()
        .filter(move |entry| !is_within(entry, bound))
}

pub fn is_within(entry: &Entry, bound: i64) -> bool {
    entry
        .integer()
        .is_some_and(|value| (-bound..=bound).contains(&value))
}

/// How often each entry of the palette occurs among the cells.
pub fn count_frequencies(square: &Square, cells: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut counts = vec![0; square.palette.len()];
    for cell in cells {
        counts[square.cells[cell] as usize] += 1;
    }
    counts
}

/// The same for a region. It goes by whole rows, which is faster in a large square.
fn count_region_frequencies(square: &Square, region: &Region) -> Vec<usize> {
    let mut counts = vec![0; square.palette.len()];
    for row in 0..region.rows {
        let first = region.start + row * region.stride;
        for &label in &square.cells[first..first + region.columns] {
            counts[label as usize] += 1;
        }
    }
    counts
}

fn describe_role(line: &Line, cell: usize, rules: &Rules) -> &'static str {
    match rules.shape.scheme {
        Scheme::Diagonal => "its described entry",
        _ if cell == line.last() => "its last entry",
        _ => "its first entry",
    }
}

fn format_times(count: usize) -> String {
    if count == 1 {
        "1 time".into()
    } else {
        format!("{count} times")
    }
}
