//! The inner cells of a cube, and the values that follow from them. `docs/cubes.md` builds one by hand.
//!
//! A line's *end* is its last cell. An *inner* cell ends no line, and a *slice* is the inner cells that share one
//! coordinate.
//!
//! The inner values come in triples x, y, z of one frequency. Each must also end a line. Triple t ends the three lines
//! through the inner cell (t, t, t), and all three lines get the same content: x, y, z and n−3 *companions*, which are
//! x's and y's of any triple. So z follows from the frequency, and x and y are free.
//!
//! A cell of an edge ends two lines, one in each face that meets there. Either adds up the ends of one slice of the inner
//! cells, so it comes to the frequencies of those ends less the slice's sum. The two agree because a slice has one line
//! of its triple in each direction. Last, the three edges each give the same value for the corner. It fills the one or
//! two inner cells that the triples may leave over, so its equation can have a factor of 2 or 3.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;

use sdsq_runtime::work::Random;

pub(super) const AXES: usize = 3;
const UNSET: u32 = u32::MAX;

/// How many values can be chosen freely: x and y of a triple for each cell of the inner diagonal.
pub(super) fn count_free_values(order: usize) -> usize {
    2 * (order - 1)
}

/// Labels are x, y and z of one triple after another, and then the corner.
pub(super) struct InnerCells {
    /// One less than the order.
    pub width: usize,
    /// A label for each inner cell.
    pub labels: Vec<u32>,
    /// The cells that are on no triple's line, and so may change places.
    pub movable_cells: Vec<u32>,
    /// The x and y of each triple, with the required values first.
    pub free: Vec<i128>,
    /// By triple.
    frequencies: Vec<i128>,
    companions: Vec<Vec<u32>>,
    corner_copies: usize,
}

impl InnerCells {
    /// Free values are drawn up to the size `reach`. `None` is an unlucky draw, and another may succeed.
    pub fn draw_values(
        order: usize,
        required: &[i128],
        reach: i128,
        random: &mut Random,
    ) -> Option<InnerCells> {
        let width = order - 1;
        let cells = width.pow(3);
        let mut free = required.to_vec();
        while free.len() < count_free_values(order) {
            let value = random.random_range(-reach..=reach);
            if !free.contains(&value) {
                free.push(value);
            }
        }
        let mut copies = vec![cells / 3 / width; width];
        for _ in 0..cells / 3 % width {
            copies[random.random_range(0..width)] += 1;
        }
        let mut inside = InnerCells {
            width,
            labels: vec![UNSET; cells],
            movable_cells: Vec::new(),
            free,
            frequencies: copies.iter().map(|&copies| copies as i128 + 1).collect(),
            companions: Vec::new(),
            corner_copies: cells % 3,
        };
        let mut remaining_counts = copies.iter().flat_map(|&copies| [copies; 3]).collect_vec();
        remaining_counts.push(inside.corner_copies);
        // Each of x, y and z fills an inner cell in two of its triple's lines.
        for count in &mut remaining_counts[..3 * width] {
            *count = count.checked_sub(2)?;
        }
        for triple in 0..width {
            let companions = inside.pick_companions(triple, &mut remaining_counts, random)?;
            inside.assign_lines(triple, &companions);
            inside.companions.push(companions);
        }
        if inside.compute_corner_product(
            &inside.compute_inner_values(&inside.free),
            &remaining_counts,
        ) % inside.corner_frequency()
            != 0
        {
            return None;
        }
        let copies_of = |(label, &count): (usize, &usize)| std::iter::repeat_n(label as u32, count);
        let mut rest = remaining_counts
            .iter()
            .enumerate()
            .flat_map(copies_of)
            .collect_vec();
        rest.shuffle(random);
        inside.movable_cells = inside
            .labels
            .iter()
            .positions(|&label| label == UNSET)
            .map(|cell| cell as u32)
            .collect();
        for (&cell, label) in inside.movable_cells.iter().zip(rest) {
            inside.labels[cell as usize] = label;
        }
        Some(inside)
    }

    /// A triple's n−3 companions. The first stands where the three lines meet, and each other once in every line.
    /// Companions that add up to about
    /// the frequency make the triple add up to about zero, which keeps the edges and the corner small.
    fn pick_companions(
        &self,
        triple: usize,
        remaining_counts: &mut [usize],
        random: &mut Random,
    ) -> Option<Vec<u32>> {
        let mut companions = Vec::new();
        let mut missing = self.frequencies[triple];
        for index in 0..self.width - 2 {
            let copies = if index == 0 { 1 } else { AXES };
            let label_of = |index: usize| index / 2 * 3 + index % 2;
            let drawn = [(); 8].map(|()| random.random_range(0..self.free.len()));
            let available = drawn
                .into_iter()
                .filter(|&index| remaining_counts[label_of(index)] >= copies);
            let index = available.min_by_key(|&index| (missing - self.free[index]).abs())?;
            remaining_counts[label_of(index)] -= copies;
            missing -= self.free[index];
            companions.push(label_of(index) as u32);
        }
        Some(companions)
    }

    /// The line along each axis ends in one of the triple, and holds the other two.
    fn assign_lines(&mut self, triple: usize, companions: &[u32]) {
        for axis in 0..AXES {
            let others = (0..AXES)
                .filter(|&other| other != axis)
                .map(|other| (3 * triple + other) as u32);
            let content = companions.iter().copied().chain(others);
            for (step, label) in content.enumerate() {
                let mut at = [triple; AXES];
                at[axis] = (triple + step) % self.width;
                let cell = (at[0] * self.width + at[1]) * self.width + at[2];
                self.labels[cell] = label;
            }
        }
    }

    pub fn corner_frequency(&self) -> i128 {
        self.corner_copies as i128 + 1
    }

    /// By label. The corner's is 0 for now.
    fn compute_inner_values(&self, free: &[i128]) -> Vec<i128> {
        let mut values = free
            .chunks(2)
            .flat_map(|pair| [pair[0], pair[1], 0])
            .collect_vec();
        for (triple, companions) in self.companions.iter().enumerate() {
            let others: i128 = companions.iter().map(|&label| values[label as usize]).sum();
            values[3 * triple + 2] =
                self.frequencies[triple] - free[2 * triple] - free[2 * triple + 1] - others;
        }
        values.push(0);
        values
    }

    /// An edge's cells add up to `width`, less the frequencies of all ends of one face, plus all inner cells. With the
    /// corner they must give its frequency. `remaining_counts` counts the labels of the cells that are not set yet.
    fn compute_corner_product(&self, values: &[i128], remaining_counts: &[usize]) -> i128 {
        let placed = self
            .labels
            .iter()
            .filter(|&&label| label != UNSET)
            .map(|&label| values[label as usize]);
        let unplaced = remaining_counts
            .iter()
            .zip(values)
            .map(|(&copies, value)| copies as i128 * value);
        let of_ends: i128 = (0..self.width)
            .map(|slice| self.sum_slice_frequencies(slice))
            .sum();
        self.corner_frequency() - self.width as i128 + of_ends
            - placed.chain(unplaced).sum::<i128>()
    }

    /// The frequencies of the ends of a slice's lines in one direction.
    fn sum_slice_frequencies(&self, slice: usize) -> i128 {
        self.width as i128 - 1 + self.frequencies[slice]
    }

    pub fn get_coordinates(&self, cell: usize) -> [usize; AXES] {
        let width = self.width;
        [cell / (width * width), cell / width % width, cell % width]
    }

    /// The listing has the ends of the inner lines along each axis, then the cells of each edge, then the corner.
    pub fn get_line_end(&self, axis: usize, at: [usize; AXES]) -> usize {
        (axis * self.width + at[(axis + 1) % AXES]) * self.width + at[(axis + 2) % AXES]
    }

    pub fn get_slice_end(&self, axis: usize, at: [usize; AXES]) -> usize {
        AXES * self.width.pow(2) + axis * self.width + at[axis]
    }

    /// Where a label stands in the listing.
    pub fn get_listing_index(&self, label: usize) -> usize {
        if label == 3 * self.width {
            return AXES * self.width * (self.width + 1);
        }
        self.get_line_end(label % 3, [label / 3; AXES])
    }

    /// The values of the listing, if the triples have these x's and y's.
    pub fn compute_listed_values(&self, free: &[i128]) -> Vec<i128> {
        let mut values = self.compute_inner_values(free);
        let corner = self.compute_corner_product(&values, &[]) / self.corner_frequency();
        values[3 * self.width] = corner;

        let mut listed = vec![1; AXES * self.width * (self.width + 1)];
        for (slice, axis) in (0..self.width).cartesian_product(0..AXES) {
            listed[self.get_line_end(axis, [slice; AXES])] = self.frequencies[slice];
            listed[self.get_slice_end(axis, [slice; AXES])] -= self.sum_slice_frequencies(slice);
        }
        for (cell, &label) in self.labels.iter().enumerate() {
            let at = self.get_coordinates(cell);
            for axis in 0..AXES {
                listed[self.get_line_end(axis, at)] -= values[label as usize];
                listed[self.get_slice_end(axis, at)] += values[label as usize];
            }
        }
        listed.push(corner);
        debug_assert!(
            (0..values.len()).all(|label| listed[self.get_listing_index(label)] == values[label])
        );
        listed
    }

    /// For each cell of the whole cube, where its value stands in the listing.
    pub fn get_listing_indices(&self) -> Vec<u32> {
        let width = self.width;
        let index = |at: [usize; AXES]| {
            let is_last = at.map(|coordinate| coordinate == width);
            let axis_where = |required: bool| {
                is_last
                    .iter()
                    .position(|&is_last| is_last == required)
                    .unwrap_or(0)
            };
            match is_last.iter().filter(|&&is_last| is_last).count() {
                0 => self.get_listing_index(
                    self.labels[(at[0] * width + at[1]) * width + at[2]] as usize,
                ),
                1 => self.get_line_end(axis_where(true), at),
                2 => self.get_slice_end(axis_where(false), at),
                _ => self.get_listing_index(3 * width),
            }
        };
        let cells = itertools::iproduct!(0..=width, 0..=width, 0..=width);
        cells
            .map(|(layer, row, column)| index([layer, row, column]) as u32)
            .collect()
    }
}
