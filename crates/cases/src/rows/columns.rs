//! Stage 3 of the enumeration: each column picks a label from every row, and its equation narrows the solutions.
//!
//! The picks of a column are counted through like the digits of a number, with the top row changing fastest. A row's
//! labels are in ascending order, so equal ones stand together, and only the first of them is ever picked. Thus each
//! pattern with the chosen multisets comes exactly once. If two rows hold {1, 1, 4} and {2, 3, 3}, the first column
//! picks (1, 2), (4, 2), (1, 3) and (4, 3).
//!
//! The last inner column takes what is left, and needs no equation: see the [enumeration](super). When three columns are left
//! and the solutions are a plane, which is the usual case, [`Plane`] tries all their picks at once. It finds the same
//! patterns as the loop here, which remains for the other dimensions and for large numbers.

use num_integer::Integer;

use super::inner_cells::{Inner, Solutions, Unpicked, WIDTH};
use super::plane::Plane;
use super::visitor::{PatternVisitor, RowChoice};
use sdsq_kernel::error::Error;
use sdsq_runtime::vectors::SimdMode;
use sdsq_runtime::work::Worker;

/// For each row, the position among its unpicked labels of the one that a column picks.
type Picks = [usize; WIDTH];

pub(super) struct ColumnPicker<'a> {
    /// Patterns whose solutions have fewer dimensions are left out.
    variables: usize,
    vectors: SimdMode,
    worker: &'a Worker,
    /// Boxed, since its buffers are large.
    plane: Box<Plane>,
    /// The columns picked so far.
    inner: Inner,
}

impl ColumnPicker<'_> {
    pub fn new(variables: usize, vectors: SimdMode, worker: &Worker) -> ColumnPicker<'_> {
        ColumnPicker {
            variables,
            vectors,
            worker,
            plane: Box::default(),
            inner: Inner::default(),
        }
    }

    /// Fills this column and the later ones in every way. `wider` solves all lines before it.
    pub fn pick_column<H: PatternVisitor>(
        &mut self,
        column: usize,
        rows: &RowChoice,
        unpicked: &Unpicked,
        wider: &Solutions,
        visitor: &mut H,
    ) -> Result<(), H::Error> {
        // A recursive call cannot be inlined, so each column must ask for the vector instructions anew.
        self.vectors.run_vectorized(
            #[inline(always)]
            || self.pick_inlined(column, rows, unpicked, wider, visitor),
        )
    }

    #[inline(always)]
    fn pick_inlined<H: PatternVisitor>(
        &mut self,
        column: usize,
        rows: &RowChoice,
        unpicked: &Unpicked,
        wider: &Solutions,
        visitor: &mut H,
    ) -> Result<(), H::Error> {
        let width = rows.sides.width;
        let columns_left = width - column;
        debug_assert!(
            unpicked
                .iter()
                .all(|labels| labels[..columns_left].is_sorted())
        );
        if columns_left == 1 {
            self.inner[column] = unpicked.map(|labels| labels[0]);
            debug_assert!(self.are_column_sums_met(rows, wider));
            return visitor.visit_pattern(rows, &self.inner, wider);
        }
        let wants_isolated = self.variables == 0;
        if columns_left == 3
            && wider.dimension() == 2
            && self
                .plane
                .solve_pairs(rows.sides, unpicked, wider, wants_isolated)
        {
            self.worker.tick(200 + self.plane.pair_count() as u64)?;
            self.visit_crossings(rows, wider, visitor)?;
            return self.visit_overlaps(rows, wider, visitor);
        }
        let mut solutions = Solutions::default();
        let mut picks: Picks = [0; WIDTH];
        loop {
            self.worker.tick(60)?;
            self.inner[column] = std::array::from_fn(|row| unpicked[row][picks[row]]);
            if self.restrict_lattice(&mut solutions, wider, rows, column)? {
                // Short vectors only pay if another equation is to come.
                if columns_left > 2 {
                    solutions.reduce_basis().map_err(Error::from)?;
                }
                let rest = remove_picks(unpicked, &picks);
                self.pick_column(column + 1, rows, &rest, &solutions, visitor)?;
            }
            if !advance_picks(&mut picks, &unpicked[..width], columns_left) {
                return Ok(());
            }
        }
    }

    /// Makes `solutions` the part of `wider` in which a column has its sum. False if that ends the branch.
    #[inline(always)]
    fn restrict_lattice(
        &self,
        solutions: &mut Solutions,
        wider: &Solutions,
        rows: &RowChoice,
        column: usize,
    ) -> Result<bool, Error> {
        let width = rows.sides.width;
        let end = width + column;
        let mut line = [0; WIDTH + 1];
        line[..WIDTH].copy_from_slice(&self.inner[column]);
        line[width] = end as u8;
        let is_solvable =
            solutions.restrict_from(wider, &line[..=width], rows.sides.frequencies[end])?;
        Ok(is_solvable && solutions.dimension() >= self.variables)
    }

    /// Visits the isolated squares that the plane has found.
    #[inline(always)]
    fn visit_crossings<H: PatternVisitor>(
        &mut self,
        rows: &RowChoice,
        plane_solutions: &Solutions,
        visitor: &mut H,
    ) -> Result<(), H::Error> {
        if visitor.visit_sizes(rows, self.plane.sizes()) {
            return Ok(());
        }
        for index in 0..self.plane.sizes().len() {
            if self.plane.sizes()[index] == 0 {
                continue;
            }
            let pair = self.plane.get_crossing(index);
            self.fill_last_three(rows, pair);
            let point = plane_solutions
                .get_point(self.plane.get_crossing_steps(pair))
                .map_err(Error::from)?;
            debug_assert!(self.are_column_sums_met(rows, &point));
            visitor.visit_pattern(rows, &self.inner, &point)?;
        }
        Ok(())
    }

    /// Visits the families that the plane has found.
    #[inline(always)]
    fn visit_overlaps<H: PatternVisitor>(
        &mut self,
        rows: &RowChoice,
        plane_solutions: &Solutions,
        visitor: &mut H,
    ) -> Result<(), H::Error> {
        for index in 0..self.plane.overlaps().len() {
            let pair = self.plane.overlaps()[index];
            let [a, b, c] = self.plane.get_equation(pair);
            self.fill_last_three(rows, pair);
            // If a·x + b·y + c = 0 is truly a line, the other column's equation is a multiple of it and adds nothing.
            let is_line = a | b != 0;
            if is_line {
                let is_required = self.variables <= 1 && c % a.gcd(&b) == 0;
                if !is_required || visitor.visit_line(rows, &self.inner) {
                    continue;
                }
            }
            self.solve_overlap(rows, plane_solutions, visitor)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn fill_last_three(&mut self, rows: &RowChoice, pair: u16) {
        let first = rows.sides.width - 3;
        self.inner[first..][..3].copy_from_slice(&self.plane.get_columns(pair));
    }

    /// Solves the two columns of an overlap in the ordinary way. That is rare, so it is kept out of the hot code.
    #[inline(never)]
    fn solve_overlap<H: PatternVisitor>(
        &self,
        rows: &RowChoice,
        plane_solutions: &Solutions,
        visitor: &mut H,
    ) -> Result<(), H::Error> {
        let first = rows.sides.width - 3;
        let mut with_first = Solutions::default();
        let mut with_both = Solutions::default();
        if self.restrict_lattice(&mut with_first, plane_solutions, rows, first)?
            && self.restrict_lattice(&mut with_both, &with_first, rows, first + 1)?
        {
            debug_assert!(self.are_column_sums_met(rows, &with_both));
            visitor.visit_pattern(rows, &self.inner, &with_both)?;
        }
        Ok(())
    }

    /// For assertions: whether every inner column has its sum at the origin, the one without an equation too.
    fn are_column_sums_met(&self, rows: &RowChoice, solutions: &Solutions) -> bool {
        let width = rows.sides.width;
        let values = solutions.origin();
        (0..width).all(|column| {
            let labels = &self.inner[column][..width];
            let inner_sum: i64 = labels.iter().map(|&label| values[usize::from(label)]).sum();
            inner_sum + values[width + column] == rows.sides.frequencies[width + column]
        })
    }
}

/// What the rows have left after these picks. The labels close up, and so stay in ascending order.
#[inline(always)]
fn remove_picks(unpicked: &Unpicked, picks: &Picks) -> Unpicked {
    std::array::from_fn(|row| {
        std::array::from_fn(|index| {
            let source = index + usize::from(index >= picks[row]);
            // The last position means nothing now, so it may take any label.
            unpicked[row][source % WIDTH]
        })
    })
}

/// Goes on to the next picks from rows that have `length` labels each. False if there are no more.
#[inline(always)]
fn advance_picks(picks: &mut Picks, rows: &[[u8; WIDTH]], length: usize) -> bool {
    for (pick, labels) in picks.iter_mut().zip(rows) {
        let current = labels[*pick];
        if let Some(next) = (*pick + 1..length).find(|&index| labels[index] != current) {
            *pick = next;
            return true;
        }
        *pick = 0;
    }
    false
}
