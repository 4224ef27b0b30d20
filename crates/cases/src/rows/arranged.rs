//! Turns the patterns of plain squares into the answers of any question in the border scheme.
//!
//! The enumeration treats patterns as the same if they differ by the order of the inner rows and columns, or by a
//! transposition. Diagonals, first entries, cores and given cells do not survive that. But every answer to a question
//! is a plain square, so its pattern is some *arrangement* of a pattern that the enumeration meets. So one pattern of each
//! class is tried in all 2·(n−1)!² arrangements. For example, a plain square answers "magic" in just those orders of its
//! rows and columns that bring the right cells onto the diagonals.
//!
//! An arrangement is solved afresh, under the question's own rules, by the general [`PatternEnumerator`]. That is slow, so cheap
//! tests come first: some on the whole class, and some on each arrangement. Each is named `may_…`, and says no only if
//! no answer is lost by that. They decide nothing else, so a wrong yes costs only time.

use std::cmp::Reverse;
use std::collections::HashSet;

use itertools::{Itertools, iproduct};

use super::inner_cells::{Inner, LABELS, Solutions};
use super::sides::Sides;
use super::visitor::{PatternVisitor, RowChoice};
use crate::pattern::enumerator::PatternEnumerator;
use crate::pattern::family::Family;
use crate::pattern::frequencies::FrequencyTables;
use sdsq_kernel::error::Error;
use sdsq_kernel::rules::Line;
use sdsq_kernel::shape::Kind;
use sdsq_runtime::work::{Visit, Worker};
use sdsq_square::question::Question;
use sdsq_square::symmetry::Arrangement;

pub struct ArrangementEnumerator<'a> {
    enumerator: PatternEnumerator<'a>,
    /// For each arrangement and each cell, the cell of the enumeration's pattern that moves there.
    sources: Vec<Vec<usize>>,
    /// The two ends of each line that describes both. Their values must be equally frequent.
    described_ends: Vec<[usize; 2]>,
    /// The values that an answer must hold. The largest come first, since fewest patterns can hold them.
    required: Vec<i64>,
}

impl<'a> ArrangementEnumerator<'a> {
    pub fn new(tables: FrequencyTables<'a>) -> ArrangementEnumerator<'a> {
        let mut described_ends = Vec::new();
        for line in &tables.rules.lines {
            if line.demands.len() == 2 {
                described_ends.push([line.start, line.last()]);
            }
        }
        let mut required = tables.question.required_values().unique().collect_vec();
        required.sort_by_key(|value| Reverse(value.unsigned_abs()));
        ArrangementEnumerator {
            sources: list_arrangements(tables.question.order()),
            described_ends,
            required,
            enumerator: PatternEnumerator::new(tables.with_all_anchors()),
        }
    }

    /// A visitor that visits every family of answers once, in each of its arrangements.
    pub fn create_visitor<'h, E>(
        &'h self,
        worker: &'h Worker,
        visit: Visit<'h, Family, E>,
    ) -> AnswerVisitor<'h, E> {
        AnswerVisitor {
            arranger: self,
            worker,
            visit,
        }
    }

    fn question(&self) -> &Question {
        self.enumerator.tables.question
    }

    /// Whether an answer may have these frequencies.
    ///
    /// In a bidirectional square each frequency is also that of an inner cell's value, and so is at least 2. And the
    /// last row and the last column each begin with a value that is as frequent as the corner.
    pub fn may_fit(&self, sides: &Sides) -> bool {
        if !self.question().is_bidirectional() {
            return true;
        }
        let corner = sides.frequencies[2 * sides.width];
        let mut both_sides = sides.frequencies.chunks_exact(sides.width);
        !sides.frequencies.contains(&1) && both_sides.all(|side| side.contains(&corner))
    }

    /// Whether any arrangement of a pattern may be an answer.
    fn may_have_answers(&self, sides: &Sides, inner: &Inner, solutions: &Solutions) -> bool {
        let question = self.question();
        let is_ruled_out = |value: &i64| {
            self.enumerator.tables.rules.avoid.contains(value)
                || question
                    .effective_bound()
                    .is_some_and(|bound| value.abs() > bound)
        };
        if solutions.dimension() == 0 && solutions.origin().iter().any(is_ruled_out) {
            return false;
        }
        if !may_hold(solutions, &self.required, question.variable_count()) {
            return false;
        }
        if question.has_kind(Kind::Concentric)
            && !may_have_core(sides, inner, solutions, question.variable_count())
        {
            return false;
        }
        !question.is_bidirectional() || may_have_first_row(sides, inner)
    }

    /// Whether one arrangement may be an answer. `label_at` gives the label of each of its cells.
    fn may_be_answer(
        &self,
        sides: &Sides,
        solutions: &Solutions,
        label_at: impl Fn(usize) -> u8 + Copy,
    ) -> bool {
        let lines = &self.enumerator.tables.rules.lines;
        let frequency_at = |cell: usize| sides.frequencies[usize::from(label_at(cell))];
        let ends_agree = |&[first, last]: &[usize; 2]| frequency_at(first) == frequency_at(last);
        let has_stated_sum = |line: &Line| {
            line.stated
                .is_none_or(|sum| sum == frequency_at(line.last()))
        };
        if !self.described_ends.iter().all(ends_agree) || !lines.iter().all(has_stated_sum) {
            return false;
        }
        let givens = self.question().givens();
        let given_sums = givens.map(|(cell, value)| (vec![label_at(cell)], [value; 2]));
        // After the rows and columns come any diagonals, and then the lines of any core, which count in another region.
        let rows_and_columns = 2 * (sides.width + 1);
        let diagonals = lines[rows_and_columns..]
            .iter()
            .filter(|line| line.region == 0);
        let diagonal_sums = diagonals.map(|line| {
            let labels = line.cells().map(label_at).collect();
            (labels, [line.start, line.last()].map(frequency_at))
        });
        solutions.may_meet(
            &mut given_sums.chain(diagonal_sums),
            self.question().variable_count(),
        )
    }
}

/// For each arrangement of a square of this order, the cell that moves to each position.
fn list_arrangements(order: usize) -> Vec<Vec<usize>> {
    let last = order - 1;
    let cells = (0..order * order).collect_vec();
    let line_orders = (0..last)
        .permutations(last)
        .map(|inner| [inner, vec![last]].concat());
    let mut sources = Vec::new();
    for (transposed, rows, columns) in iproduct!([false, true], line_orders.clone(), line_orders) {
        let arrangement = Arrangement {
            transposed,
            rows,
            columns,
        };
        sources.push(arrangement.permute_cells(&cells));
    }
    sources
}

/// Whether a part of the solutions with `variables` dimensions may hold all these values.
fn may_hold(solutions: &Solutions, values: &[i64], variables: usize) -> bool {
    if solutions.dimension() == 0 {
        return values
            .iter()
            .all(|value| solutions.origin().contains(value));
    }
    let Some((&value, rest)) = values.split_first() else {
        return true;
    };
    let mut part = Solutions::default();
    for label in 0..solutions.origin().len() as u8 {
        // Numbers that are too large rule nothing out.
        let Ok(is_solvable) = part.restrict_from(solutions, &[label], value) else {
            return true;
        };
        if is_solvable && part.dimension() >= variables && may_hold(&part, rest, variables) {
            return true;
        }
    }
    false
}

/// Whether some inner row could be the first of a bidirectional square: each of its values is as frequent as the one
/// that ends its column. The transposed square is bidirectional too, so there is no need to try the columns.
fn may_have_first_row(sides: &Sides, inner: &Inner) -> bool {
    let width = sides.width;
    let fits = |row: usize, column: usize| {
        let label = usize::from(inner[column][row]);
        sides.frequencies[label] == sides.frequencies[width + column]
    };
    (0..width).any(|row| (0..width).all(|column| fits(row, column)))
}

/// Whether the inner cells without some row and column, which would be the first ones, may be a self-descriptive core.
fn may_have_core(sides: &Sides, inner: &Inner, solutions: &Solutions, variables: usize) -> bool {
    let all_but = |dropped: usize| (0..sides.width).filter(move |&line| line != dropped);
    iproduct!(0..sides.width, 0..sides.width).any(|(first_row, first_column)| {
        may_be_core(
            inner,
            all_but(first_row),
            all_but(first_column),
            solutions,
            variables,
        )
    })
}

/// Whether these rows and columns have as many labels as a core's border has cells, and each of them can sum to how often
/// one of its own labels occurs in them.
fn may_be_core<Lines: Iterator<Item = usize> + Clone>(
    inner: &Inner,
    rows: Lines,
    columns: Lines,
    solutions: &Solutions,
    variables: usize,
) -> bool {
    let mut counts = [0; LABELS];
    for column in columns.clone() {
        for row in rows.clone() {
            counts[usize::from(inner[column][row])] += 1;
        }
    }
    let core_order = rows.clone().count();
    if counts.iter().filter(|&&count| count > 0).count() != 2 * core_order - 1 {
        return false;
    }
    let mut part = Solutions::default();
    let mut may_describe_a_label = |line: Vec<u8>| {
        line.iter().any(|&label| {
            match part.restrict_from(solutions, &line, counts[usize::from(label)]) {
                Ok(is_solvable) => is_solvable && part.dimension() >= variables,
                Err(_) => true,
            }
        })
    };
    let row_labels = |row: usize| columns.clone().map(|column| inner[column][row]).collect();
    let column_labels = |column: usize| rows.clone().map(|row| inner[column][row]).collect();
    rows.clone().map(row_labels).all(&mut may_describe_a_label)
        && columns
            .clone()
            .map(column_labels)
            .all(&mut may_describe_a_label)
}

pub struct AnswerVisitor<'h, E> {
    arranger: &'h ArrangementEnumerator<'h>,
    worker: &'h Worker,
    visit: Visit<'h, Family, E>,
}

impl<E: From<Error>> PatternVisitor for AnswerVisitor<'_, E> {
    type Error = E;

    fn visit_pattern(
        &mut self,
        rows: &RowChoice,
        inner: &Inner,
        solutions: &Solutions,
    ) -> Result<(), E> {
        let arranger = self.arranger;
        let sides = rows.sides;
        self.worker.tick(100)?;
        if !arranger.may_have_answers(sides, inner, solutions)
            || !sides.is_class_representative(inner)
        {
            return Ok(());
        }
        self.worker.tick(30 * arranger.sources.len() as u64)?;
        let pattern = sides.build_pattern(inner);
        // A pattern with symmetries is the same in several arrangements.
        let mut seen = HashSet::new();
        for source in &arranger.sources {
            if !arranger.may_be_answer(sides, solutions, |cell| pattern[source[cell]] as u8) {
                continue;
            }
            let arranged = source.iter().map(|&cell| pattern[cell]).collect_vec();
            if let Some(table) = arranger.enumerator.tables.get_pattern_table(&arranged)
                && seen.insert(table.labels.clone())
            {
                arranger
                    .enumerator
                    .for_each_pattern(&table, self.worker, self.visit)?;
            }
        }
        Ok(())
    }
}
