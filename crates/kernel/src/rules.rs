//! The rules, stated once, as data. Schemes and kinds only build it; checkers, encoders and searches read it.
//!
//! Every scheme says two things. Each *line* sums to the frequency of a cell that it describes, counted in some
//! *region*. And a region may have a *listing*: cells that show each of its values exactly once. An ordinary square of
//! order 3 has six lines and one region:
//!
//! ```text
//! 0 1 2      The rows    0 1 2,  3 4 5,  6 7 8  describe the cells 2, 5 and 8.
//! 3 4 5      The columns 0 3 6,  1 4 7,  2 5 8  describe the cells 6, 7 and 8.
//! 6 7 8      The region is the whole grid, and its listing is the border 2 5 6 7 8.
//! ```
//!
//! Lemmas name lines by their index, and formulas number their variables in this order. So the order in which lines,
//! regions and listings are made here must never change.

use crate::constraint::{Constraint, Rearrangement};
use std::collections::BTreeSet;
use std::ops::Range;

use itertools::Itertools;

use crate::allowed::Allowed;
use crate::forms::AffineCell;
use crate::shape::{Kind, Kinds, Scheme, Shape};

/// A straight run of cells whose sum is a frequency.
#[derive(Clone, Debug)]
pub struct Line {
    pub start: usize,
    /// From the number of one cell to that of the next.
    step: usize,
    pub length: usize,
    /// The region in which frequencies are counted for this line.
    pub region: usize,
    /// A demand is a list of cells, and holds when the sum is the frequency of the entry in one of them. Every demand
    /// must hold. So a row has `[[last]]`, a magic diagonal `[[first, last]]` and a perfect one `[[last], [first]]`.
    pub demands: Vec<Vec<usize>>,
    /// The sum, if the question states it.
    pub stated: Option<i64>,
}

/// A block of cells in which frequencies are counted.
#[derive(Clone, Debug)]
pub struct Region {
    pub start: usize,
    pub rows: usize,
    pub columns: usize,
    /// From the number of a cell to that of the cell below it.
    pub stride: usize,
    /// The cells that hold each of the region's values exactly once, and no other value.
    pub listing: Option<Vec<usize>>,
}

#[derive(Clone, Debug)]
pub struct Rules {
    pub shape: Shape,
    /// The whole grid and then any core, or the members of a loop.
    pub regions: Vec<Region>,
    /// The rows and then the columns of each layer. After them come any diagonals, a core's lines or a cube's pillars.
    pub lines: Vec<Line>,
    /// Pairs of regions that must not hold the same entries equally often.
    pub not_anagrams: Vec<(usize, usize)>,
    /// The cells that are given as forms.
    pub ties: Vec<AffineCell>,
    /// Integers that some cell must hold.
    pub contains: BTreeSet<i64>,
    /// Integers that no cell may hold. It is only a part of what [`Rules::allows_value`] rules out.
    pub avoid: BTreeSet<i64>,
    /// The other part: what the question's sets leave.
    pub allowed: Allowed,
    /// Integers, ascending, each with the number of cells of the whole grid that hold it. All are in `contains` too.
    pub frequencies: Vec<(i64, usize)>,
    /// Set when the values must be exactly those from minus this number to plus it.
    pub exact_range: Option<i64>,
    /// Set when no grid of this shape can obey the rules, with the reason.
    pub impossible: Option<&'static str>,
    /// Not a rule but a consequence: the two sets of lines cover the same cells, so their sums add up alike.
    pub balances: Vec<[Vec<usize>; 2]>,
    /// Not a rule but a symmetry: the lines of one set can change places with every rule kept.
    pub interchangeable: Vec<Vec<usize>>,
}

/// The indices of the lines of one square.
struct RowsAndColumns {
    rows: Vec<usize>,
    columns: Vec<usize>,
}

impl Line {
    pub fn cells(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let Line { start, step, .. } = *self;
        (0..self.length).map(move |index| start + index * step)
    }

    pub fn last(&self) -> usize {
        self.start + (self.length - 1) * self.step
    }
}

impl Region {
    /// The cells, ascending.
    pub fn cells(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let Region {
            start,
            columns,
            stride,
            ..
        } = *self;
        (0..self.rows).flat_map(move |row| {
            let first = start + row * stride;
            first..first + columns
        })
    }

    pub fn size(&self) -> usize {
        self.rows * self.columns
    }
}

impl Rules {
    pub fn new(shape: Shape, kinds: &Kinds) -> Rules {
        let mut rules = Rules {
            shape,
            regions: Vec::new(),
            lines: Vec::new(),
            not_anagrams: Vec::new(),
            ties: Vec::new(),
            contains: BTreeSet::new(),
            avoid: BTreeSet::new(),
            allowed: Allowed::default(),
            frequencies: Vec::new(),
            exact_range: None,
            impossible: None,
            balances: Vec::new(),
            interchangeable: Vec::new(),
        };
        match shape.scheme {
            Scheme::Border => rules.build_border_scheme(kinds),
            Scheme::Trivial => rules.build_trivial_scheme(),
            Scheme::Diagonal => rules.build_diagonal_scheme(),
            Scheme::Cube => rules.build_cube_scheme(),
            Scheme::Loop => rules.build_loop_scheme(),
        }
        rules
    }

    /// The listing that holds every value of the whole grid, in the schemes that have one. In a loop each border lists
    /// the next member and is part of its own, so all members hold the same values and any listing will do.
    pub fn listing(&self) -> Option<&[usize]> {
        self.regions[0].listing.as_deref()
    }

    /// The most different values that a grid can hold. Under a listing it holds exactly so many.
    pub fn max_value_count(&self) -> usize {
        self.listing()
            .map_or(self.shape.cell_count(), <[usize]>::len)
    }

    /// How many letters the ties have.
    pub fn letter_count(&self) -> usize {
        self.ties.first().map_or(0, |tie| tie.coefficients.len())
    }

    /// Whether a cell may hold this integer. A bound is not part of the rules.
    #[inline]
    pub fn allows_value(&self, value: i64) -> bool {
        !self.avoid.contains(&value) && self.allowed.contains(value)
    }

    /// The integers from `-bound` to `bound` that a cell may hold, ascending.
    pub fn iter_values_within(&self, bound: i64) -> impl Iterator<Item = i64> {
        let in_sets = self.allowed.iter_between(-bound, bound);
        in_sets.filter(|value| !self.avoid.contains(value))
    }

    /// How many cells must hold this integer, if the question says.
    pub fn get_stated_frequency(&self, value: i64) -> Option<usize> {
        let stated = self.frequencies.iter().find(|stated| stated.0 == value);
        stated.map(|&(_, frequency)| frequency)
    }

    /// The regions that make up the whole grid, with each cell in one: the members of a loop, or else just the first.
    pub fn members(&self) -> Range<usize> {
        match self.shape.scheme {
            Scheme::Loop => 0..self.regions.len(),
            _ => 0..1,
        }
    }

    fn build_border_scheme(&mut self, kinds: &Kinds) {
        let n = self.shape.order;
        let is_perfect = kinds.contains(&Kind::Perfect);
        self.add_region(0, n, n, Some(list_border_cells(0, n, n)));
        let lines = self.add_rows_and_columns(0, n, 0);
        if is_perfect || kinds.contains(&Kind::Bidirectional) {
            for line in &mut self.lines {
                line.demands.push(vec![line.start]);
            }
        }
        if is_perfect || kinds.contains(&Kind::Magic) {
            self.add_diagonal(0, n + 1, is_perfect);
            self.add_diagonal(n - 1, n - 1, is_perfect);
        }
        if kinds.contains(&Kind::Concentric) {
            self.add_core();
        }
        if kinds.contains(&Kind::Minimal) {
            self.exact_range = Some(n as i64 - 1);
        }
        if Constraint::Kinds(kinds.clone()).is_invariant_under(Rearrangement::LinePermutation) {
            self.allow_reordering(lines);
        }
    }

    fn add_diagonal(&mut self, start: usize, step: usize, describes_both_ends: bool) {
        let index = self.add_line(start, step, self.shape.order, 0);
        let line = &mut self.lines[index];
        line.demands = if describes_both_ends {
            vec![vec![line.last()], vec![start]]
        } else {
            vec![vec![start, line.last()]]
        };
    }

    /// The square without its outer ring is a second region, with lines and a border of its own.
    fn add_core(&mut self) {
        let n = self.shape.order;
        if n < 3 {
            self.impossible = Some("without its outer ring the square has no cells left");
            return;
        }
        let start = n + 1;
        let size = n - 2;
        self.add_region(start, size, size, Some(list_border_cells(start, size, n)));
        self.add_rows_and_columns(start, size, 1);
    }

    fn build_trivial_scheme(&mut self) {
        let n = self.shape.order;
        self.add_region(0, n, n, None);
        let lines = self.add_rows_and_columns(0, n, 0);
        self.allow_reordering(lines);
    }

    /// Rows describe their cells on the main diagonal, and columns theirs on the other. An odd order's centre is on both.
    fn build_diagonal_scheme(&mut self) {
        let n = self.shape.order;
        let of_rows = (0..n).map(|row| row * n + row);
        let of_columns = (0..n).map(|column| (n - 1 - column) * n + column);
        let described = of_rows.chain(of_columns);
        self.add_region(0, n, n, Some(described.clone().unique().collect()));
        self.add_rows_and_columns(0, n, 0);
        for (line, cell) in self.lines.iter_mut().zip(described) {
            line.demands = vec![vec![cell]];
        }
    }

    /// A pillar runs through the same row and column of every layer.
    fn build_cube_scheme(&mut self) {
        let n = self.shape.order;
        let area = n * n;
        let ends_a_line = |cell: &usize| [cell / area, cell / n % n, cell % n].contains(&(n - 1));
        let listing = (0..n * area).filter(ends_a_line).collect();
        self.add_region(0, area, n, Some(listing));

        let mut layers = Vec::new();
        for layer in 0..n {
            layers.push(self.add_rows_and_columns(layer * area, n, 0));
        }
        let mut pillars = Vec::new();
        for cell in 0..area {
            pillars.push(self.add_line(cell, area, n, 0));
        }
        // Row i of all layers makes an upright slice, which the pillars through that row cover too. Columns likewise.
        for i in 0..n {
            let rows = layers.iter().map(|layer| layer.rows[i]).collect();
            let through_row = (0..n).map(|column| pillars[i * n + column]).collect();
            self.balances.push([rows, through_row]);
            let columns = layers.iter().map(|layer| layer.columns[i]).collect();
            let through_column = (0..n).map(|row| pillars[row * n + i]).collect();
            self.balances.push([columns, through_column]);
        }
    }

    /// Each member is a region. Its lines count in the next member, and the border of the previous one lists its values.
    fn build_loop_scheme(&mut self) {
        let n = self.shape.order;
        let members = self.shape.layers;
        for member in 0..members {
            let previous = (member + members - 1) % members;
            let next = (member + 1) % members;
            let start = member * n * n;
            self.add_region(start, n, n, Some(list_border_cells(previous * n * n, n, n)));
            let lines = self.add_rows_and_columns(start, n, next);
            self.allow_reordering(lines);
            for earlier in 0..member {
                self.not_anagrams.push((earlier, member));
            }
        }
    }

    fn add_region(
        &mut self,
        start: usize,
        rows: usize,
        columns: usize,
        listing: Option<Vec<usize>>,
    ) {
        self.regions.push(Region {
            start,
            rows,
            columns,
            stride: self.shape.order,
            listing,
        });
    }

    /// Adds a line that describes its last cell, and returns its index.
    fn add_line(&mut self, start: usize, step: usize, length: usize, region: usize) -> usize {
        let last = start + (length - 1) * step;
        debug_assert!(last < self.shape.cell_count());
        self.lines.push(Line {
            start,
            step,
            length,
            region,
            demands: vec![vec![last]],
            stated: None,
        });
        self.lines.len() - 1
    }

    /// Adds the lines of the square of this size whose top-left cell is `start`.
    fn add_rows_and_columns(&mut self, start: usize, size: usize, region: usize) -> RowsAndColumns {
        let n = self.shape.order;
        let mut rows = Vec::new();
        for row in 0..size {
            rows.push(self.add_line(start + row * n, 1, size, region));
        }
        let mut columns = Vec::new();
        for column in 0..size {
            columns.push(self.add_line(start + column, n, size, region));
        }
        self.balances.push([rows.clone(), columns.clone()]);
        RowsAndColumns { rows, columns }
    }

    /// The last row and the last column hold the described cells, so they stay in place.
    fn allow_reordering(&mut self, square: RowsAndColumns) {
        for mut lines in [square.rows, square.columns] {
            lines.pop();
            self.interchangeable.push(lines);
        }
    }
}

/// The border of a square whose top-left cell is `start`: the last column downwards, then the last row rightwards,
/// which ends in the corner.
pub fn list_border_cells(start: usize, size: usize, stride: usize) -> Vec<usize> {
    let last = size - 1;
    let last_column = (0..last).map(|row| start + row * stride + last);
    let last_row = (0..size).map(|column| start + last * stride + column);
    last_column.chain(last_row).collect()
}

impl Region {
    pub fn contains(&self, cell: usize) -> bool {
        let Some(offset) = cell.checked_sub(self.start) else {
            return false;
        };
        offset / self.stride < self.rows && offset % self.stride < self.columns
    }
}
