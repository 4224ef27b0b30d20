//! Samples patterns of orders 5 to 8 with random rows before columns, for many variables or many required values.
//!
//! A square has 2n−1 values. The two sides of the border and the n−1 other rows are n+1 equations, which leave n−2
//! dimensions unless they depend on each other. Each variable or required value takes one of those, so with n−2 or more
//! the columns have none left. Such squares are too scarce for a local search, but a row's equation does not depend on
//! the order of its cells, so rows are quick to rule out.
//!
//! Labels are therefore assigned to the rows at random until their equations have enough solutions. Then each row is
//! reordered so that the columns add no equation at all: each must have its sum for every solution of the rows. That is
//! tested at a single random solution, and what passes is checked in full. A sample that fails means nothing.

use std::ops::RangeInclusive;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::engines::MethodGroup;
use super::method::{Method, Priority, ResourceRequest, SolveContext};
use super::method_result::{MethodResult, accept_cells};
use sdsq_cases::small_lattice::SmallLattice;
use sdsq_kernel::constraint::ConstraintType;
use sdsq_kernel::error::Result;
use sdsq_kernel::rules::list_border_cells;
use sdsq_kernel::shape::Scheme;
use sdsq_runtime::work::{Random, Worker};
use sdsq_square::Square;
use sdsq_square::check::check;
use sdsq_square::question::Question;

/// The values of the labels that solve the equations so far. Labels 0 to n−2 end the rows, the next n−1 end the columns
/// in some order, and the last is the corner's.
type Solutions = SmallLattice<{ 2 * MAX_ORDER - 1 }>;

const MAX_ORDER: usize = 8;
const ORDERS_FOR_VARIABLES: RangeInclusive<usize> = 6..=MAX_ORDER;
/// At order 8 the planner has room for large values.
const ORDERS_FOR_VALUES: RangeInclusive<usize> = 5..=7;
/// A [`SmallLattice`] holds small numbers only.
const MAX_MAGNITUDE: u64 = 1 << 16;
/// The other rows' equations are solved once for so many shuffles of the last two rows.
const SHUFFLES_PER_SAMPLE: usize = 40;

pub(super) const METHOD: Method = Method {
    name: "random rows, then columns",
    group: MethodGroup::Search,
    credit: |_| "search",
    is_complete: false,
    constraint_types: ConstraintType::ELEMENTARY,
    request_resources,
    run: |context, _, worker| search_square(context.question, worker).map(Some),
};

fn request_resources(context: &SolveContext) -> Result<Option<ResourceRequest>> {
    let question = context.question;
    let order = question.order();
    if question.variable_count() > 0 {
        // Blocks give fewer variables than this sooner.
        let applies = ORDERS_FOR_VARIABLES.contains(&order)
            && question.variable_count() >= order - 1
            && question.is_class_invariant()
            && question.is_basic();
        return Ok(applies.then(|| ResourceRequest::new(Priority::Certain)));
    }
    let magnitudes = || question.required_values().unique().map(i64::unsigned_abs);
    // The other methods find squares of small values sooner, and with more given cells they have few cases.
    let applies = ORDERS_FOR_VALUES.contains(&order)
        && question.scheme() == Scheme::Border
        && question.kind_set().is_empty()
        && question.forms().is_empty()
        && question.givens().count() <= order
        && (order - 3..=order).contains(&magnitudes().count())
        && (2 * order as u64..=MAX_MAGNITUDE).contains(&magnitudes().max().unwrap_or(0));
    Ok(applies.then(|| ResourceRequest::new(context.search_priority())))
}

fn search_square(question: &Question, worker: &Worker) -> Result<MethodResult> {
    let random = &mut worker.create_rng();
    let mut sample = Sample::new(question);
    let rows = sample.row_order.clone();
    let (fixed_rows, shuffled_rows) = rows.split_at(rows.len() - 2);
    let in_fixed_rows = |cell: &&usize| fixed_rows.contains(&(**cell / question.order()));
    let first_shuffled = sample.open_cells.iter().filter(in_fixed_rows).count();
    loop {
        worker.tick(2000)?;
        let Some(of_plan) = sample.draw_plan(random) else {
            continue;
        };
        sample.shuffle_cells(0, random);
        let Some(of_fixed_rows) = sample.solve_rows(&of_plan, fixed_rows) else {
            continue;
        };
        for _ in 0..SHUFFLES_PER_SAMPLE {
            worker.tick(300)?;
            sample.shuffle_cells(first_shuffled, random);
            let Some(solutions) = sample.solve_rows(&of_fixed_rows, shuffled_rows) else {
                continue;
            };
            worker.count_case();
            if let Some(result) = solve_columns(question, &sample, &solutions, random, worker)? {
                return Ok(result);
            }
        }
    }
}

/// Tries to give the columns their sums, once the rows have these solutions.
fn solve_columns(
    question: &Question,
    sample: &Sample,
    solutions: &Solutions,
    random: &mut Random,
    worker: &Worker,
) -> Result<Option<MethodResult>> {
    let mut columns = ColumnSearch {
        sample,
        labels: sample.labels.clone(),
        point: sample_point(solutions, random),
        worker,
    };
    if !columns.complete_from(0, 0, 0)? {
        return Ok(None);
    }
    let pattern = columns.labels.into_iter().map(u32::from).collect();
    let Some(cells) = solutions.to_family(pattern).find_member(None, worker)? else {
        return Ok(None);
    };
    if !check(&Square::from_integers(question.shape, &cells)).valid {
        return Ok(None);
    }
    accept_cells(question, &cells)
}

/// A required value, with the inner cells in which it is given.
struct RequiredValue {
    value: i64,
    inner_cells: Vec<usize>,
    /// Its label, if it is given on the border.
    border_label: Option<u8>,
}

/// Frequencies, and an assignment of the labels to the rows. It is drawn again in place.
struct Sample {
    order: usize,
    /// How many dimensions the solutions must keep.
    variable_count: usize,
    required_values: Vec<RequiredValue>,
    /// The labels that no given cell of the border has.
    free_labels: Vec<u8>,
    /// The inner rows, those with the fewest open cells first.
    row_order: Vec<usize>,
    /// Their cells that are not given, in that order.
    open_cells: Vec<usize>,
    /// By cell, whether reordering its row must leave it in place.
    is_fixed: Vec<bool>,
    /// By label.
    frequencies: Vec<i64>,
    /// By cell.
    labels: Vec<u8>,
}

impl Sample {
    fn new(question: &Question) -> Sample {
        let order = question.order();
        let border = list_border_cells(0, order, order);
        let mut labels = vec![0; order * order];
        for (&cell, label) in border.iter().zip(0..) {
            labels[cell] = label;
        }
        let describe_value = |value: i64| {
            let holders = question
                .givens()
                .filter(|given| given.1 == value)
                .map(|(cell, _)| cell);
            let (border_cells, inner_cells): (Vec<usize>, Vec<usize>) =
                holders.partition(|cell| border.contains(cell));
            RequiredValue {
                value,
                inner_cells,
                border_label: border_cells.first().map(|&cell| labels[cell]),
            }
        };
        let is_open = |cell: &usize| question.get_given(*cell).is_none();
        let iter_open_cells = |row: usize| (row * order..(row + 1) * order - 1).filter(is_open);
        let row_order = (0..order - 1)
            .sorted_by_key(|&row| iter_open_cells(row).count())
            .collect_vec();
        // Without given cells the columns are interchangeable, so their ends need not move.
        let is_fixed =
            |cell: usize| !is_open(&cell) || (border.contains(&cell) && !question.has_givens());
        Sample {
            order,
            variable_count: question.variable_count(),
            required_values: question
                .required_values()
                .unique()
                .map(describe_value)
                .collect(),
            free_labels: border
                .iter()
                .copied()
                .filter(is_open)
                .map(|cell| labels[cell])
                .collect(),
            open_cells: row_order
                .iter()
                .flat_map(|&row| iter_open_cells(row))
                .collect(),
            row_order,
            is_fixed: (0..order * order).map(is_fixed).collect(),
            frequencies: vec![0; border.len()],
            labels,
        }
    }

    /// Draws a label for each required value, and the frequencies. Returns the solutions of the plan identities, and
    /// puts the copies that are left into the open cells.
    fn draw_plan(&mut self, random: &mut Random) -> Option<Solutions> {
        let order = self.order;
        let corner = 2 * order - 2;
        let mut solutions = Solutions::new_unconstrained(corner + 1);
        let mut placed_counts = [1; 2 * MAX_ORDER - 1];
        self.free_labels.shuffle(random);
        let mut free_labels = self.free_labels.iter().copied();
        for required in &self.required_values {
            let label = required.border_label.or_else(|| free_labels.next())?;
            placed_counts[usize::from(label)] += required.inner_cells.len() as i64;
            for &cell in &required.inner_cells {
                self.labels[cell] = label;
            }
            solutions = self.add_equation(&solutions, &[label], required.value)?;
        }

        // From 1 to 6, with the parity of the order.
        let corner_frequency = (2 - order % 2 + 2 * random.random_range(0..3)) as i64;
        if corner_frequency < placed_counts[corner] {
            return None;
        }
        self.frequencies[corner] = corner_frequency;
        let cell_count = (order * order) as i64;
        // Squares with many variables hold nearly every value twice or more.
        let min_frequency = if self.variable_count > 0 { 2 } else { 1 };
        for side in [0..order - 1, order - 1..corner] {
            let mut line = [corner as u8; MAX_ORDER];
            for (line_label, label) in line.iter_mut().zip(side.clone()) {
                *line_label = label as u8;
                self.frequencies[label] = placed_counts[label].max(min_frequency);
            }
            solutions = self.add_equation(&solutions, &line[..order], corner_frequency)?;
            let side_total: i64 = self.frequencies[side.clone()].iter().sum();
            for _ in 0..usize::try_from((cell_count - corner_frequency) / 2 - side_total).ok()? {
                self.frequencies[random.random_range(side.clone())] += 1;
            }
        }

        let mut open_cells = self.open_cells.iter();
        for (label, (frequency, placed_count)) in
            self.frequencies.iter().zip(placed_counts).enumerate()
        {
            for &cell in open_cells
                .by_ref()
                .take((frequency - placed_count) as usize)
            {
                self.labels[cell] = label as u8;
            }
        }
        self.add_equation(
            &solutions,
            &self.labels,
            (cell_count + corner_frequency) / 2,
        )
    }

    /// Shuffles the labels of `open_cells` from the index `first` on.
    fn shuffle_cells(&mut self, first: usize, random: &mut Random) {
        let cells = &self.open_cells[first..];
        for index in 1..cells.len() {
            self.labels
                .swap(cells[index], cells[random.random_range(0..=index)]);
        }
    }

    fn solve_rows(&self, earlier: &Solutions, rows: &[usize]) -> Option<Solutions> {
        let Some((&row, later_rows)) = rows.split_first() else {
            return Some(earlier.clone());
        };
        let labels = &self.labels[row * self.order..][..self.order];
        self.solve_rows(
            &self.add_equation(earlier, labels, self.frequencies[row])?,
            later_rows,
        )
    }

    /// `None` if too few dimensions are left.
    #[inline]
    fn add_equation(&self, earlier: &Solutions, labels: &[u8], sum: i64) -> Option<Solutions> {
        let mut solutions = Solutions::default();
        // A sample may skip what is too large to solve.
        let is_solvable = solutions
            .restrict_from(earlier, labels, sum)
            .unwrap_or(false);
        (is_solvable && solutions.dimension() >= self.variable_count).then_some(solutions)
    }
}

/// A solution modulo 2⁶⁴. It meets an equation only if all solutions do, but for a chance that the last check removes.
fn sample_point(solutions: &Solutions, random: &mut Random) -> Vec<i64> {
    let mut point = solutions.origin().to_vec();
    for index in 0..solutions.dimension() {
        let steps = random.random::<i64>();
        for (value, slope) in point.iter_mut().zip(solutions.get_direction(index)) {
            *value = value.wrapping_add(slope.wrapping_mul(steps));
        }
    }
    point
}

/// Reorders each row but for its last cell, by backtracking, until every column has its sum at the point.
struct ColumnSearch<'a> {
    sample: &'a Sample,
    /// By cell.
    labels: Vec<u8>,
    /// A value for each label.
    point: Vec<i64>,
    worker: &'a Worker,
}

impl ColumnSearch<'_> {
    /// Whether this cell and all that follow it, column by column, can be chosen. The cells above it add up to `sum`.
    fn complete_from(&mut self, row: usize, column: usize, sum: i64) -> Result<bool> {
        let Sample {
            order,
            is_fixed,
            frequencies,
            ..
        } = self.sample;
        let last = order - 1;
        if column == last {
            return Ok(true);
        }
        self.worker.tick(10)?;
        let cell = row * order + column;
        let end = if is_fixed[cell] {
            cell + 1
        } else {
            row * order + last
        };
        // A bit for each label, since two copies of one are the same choice.
        let mut tried = 0u32;
        for other in cell..end {
            let label = usize::from(self.labels[other]);
            if tried >> label & 1 == 1 || (other != cell && is_fixed[other]) {
                continue;
            }
            tried |= 1 << label;
            let sum = sum.wrapping_add(self.point[label]);
            self.labels.swap(cell, other);
            let is_complete = if row < last {
                self.complete_from(row + 1, column, sum)?
            } else {
                sum == frequencies[label] && self.complete_from(0, column + 1, 0)?
            };
            if is_complete {
                return Ok(true);
            }
            self.labels.swap(cell, other);
        }
        Ok(false)
    }
}
