//! Rings whose lines come in pairs: if one runs from `a` to `b`, another runs from `b` to `a`.
//!
//! Both labels of a pair get the same frequency, so both lines are bidirectional and have the same core sum. The core's
//! frequencies then come in twos as well, and handing them out to the pairs as their core sums makes the ring consistent by
//! construction. All that is drawn with no values in mind. Every sum that the square and its core must have is then a
//! linear equation in the values, which are solved for, and so are as large as they need to be.
//!
//! Labels `2p` and `2p+1` make pair `p`, and the three corners come last. The core lacks the first two pairs. If both
//! lines of such a pair are on one side, every line sees only the pair's sum, and so it is a variable.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::unsplit_ring::UnsplitRing;
use crate::ring::layout::Corners;
use sdsq_cases::pattern::family::Family;
use sdsq_cases::rings::NEW_LABELS;
use sdsq_kernel::error::Result;
use sdsq_runtime::lattice::Lattice;
use sdsq_runtime::work::{Random, Worker};
use sdsq_square::question::Question;

/// A failed draw means nothing.
pub(super) fn draw_ring(
    question: &Question,
    random: &mut Random,
    worker: &Worker,
) -> Result<Option<UnsplitRing>> {
    worker.tick(1000)?;
    let pattern = PairPattern::draw_pattern(question.order() - 2, random);
    if !pattern.is_balanced()
        || !(0..question.variable_count()).all(|pair| pattern.is_on_one_side(pair))
    {
        return Ok(None);
    }
    let Some(core_border) = pattern.choose_core_border() else {
        return Ok(None);
    };
    worker.tick(10_000)?;
    let Some(family) = solve_equations(
        pattern.frequencies.len(),
        pattern.build_equations(&core_border),
    )?
    else {
        return Ok(None);
    };
    // A core of wider values seldom fills.
    let Some(values) = family.find_member(Some(3 * question.order() as i64), worker)? else {
        return Ok(None);
    };
    Ok(Some(UnsplitRing {
        values,
        frequencies: pattern.frequencies,
        core_frequencies: pattern.core_frequencies,
        corners: pattern.corners,
        core_corner: core_border.corner,
        starts: (0..pattern.ends.len()).map(get_partner).collect(),
        ends: pattern.ends,
    }))
}

fn get_partner(label: usize) -> usize {
    label ^ 1
}

/// A ring with everything but its values.
struct PairPattern {
    corners: Corners,
    /// By label.
    frequencies: Vec<i64>,
    core_frequencies: Vec<i64>,
    /// By pair.
    core_sums: Vec<i64>,
    /// The labels that end the rows, and then those that end the columns.
    ends: Vec<usize>,
    /// The labels of the core, in the order in which they are offered to its lines.
    core_labels: Vec<usize>,
}

/// The labels on the core's border.
struct CoreBorder {
    corner: usize,
    sides: [Vec<usize>; 2],
}

/// The values of these labels, each as often as it is listed, must have this sum.
struct Equation {
    labels: Vec<usize>,
    sum: i64,
}

impl PairPattern {
    fn draw_pattern(core_order: usize, random: &mut Random) -> PairPattern {
        let pairs = core_order;
        let lines = 2 * pairs;
        // The corners' frequency is 3 to 6, and has the parity of the order.
        let c = (4 - core_order % 2 + 2 * random.random_range(0..2)) as i64;
        // The starts are the ends in another order. So the first row and column together can sum to what the last ones
        // do only if the top left repeats the corner.
        let corners = Corners {
            top_left: lines + 2,
            top_right: lines,
            bottom_left: lines + 1,
            bottom_right: lines + 2,
        };

        let mut core_frequencies = vec![0; NEW_LABELS];
        core_frequencies.resize(lines, 1);
        core_frequencies.extend([c - 1, c - 1, c - 2]);
        let spare_cells = core_order.pow(2) as i64 - core_frequencies.iter().sum::<i64>();
        for _ in 0..spare_cells / 2 {
            let pair = random.random_range(NEW_LABELS / 2..pairs);
            core_frequencies[2 * pair] += 1;
            core_frequencies[2 * pair + 1] += 1;
        }
        // A paired label also ends one line and starts another.
        let mut frequencies = core_frequencies[..lines]
            .iter()
            .map(|in_core| in_core + 2)
            .collect_vec();
        frequencies.extend([c; 3]);

        // Two lines have the sum c − 1 of two corners, and two the sum c − 2 of the core's corner.
        let mut core_sums = core_frequencies[NEW_LABELS..lines]
            .iter()
            .step_by(2)
            .copied()
            .collect_vec();
        core_sums.extend([c - 1, c - 2]);
        core_sums.shuffle(random);
        let mut ends = (0..lines).collect_vec();
        ends.shuffle(random);
        let mut core_labels = (NEW_LABELS..lines + 3).collect_vec();
        core_labels.shuffle(random);
        PairPattern {
            corners,
            frequencies,
            core_frequencies,
            core_sums,
            ends,
            core_labels,
        }
    }

    /// The ends of the rows, and those of the columns.
    fn sides(&self) -> [&[usize]; 2] {
        self.ends.split_at(self.ends.len() / 2).into()
    }

    fn get_core_sum(&self, end: usize) -> i64 {
        self.core_sums[end / 2]
    }

    fn corner_frequency(&self) -> i64 {
        self.frequencies[self.corners.bottom_right]
    }

    fn core_corner_frequency(&self) -> i64 {
        self.corner_frequency() - 2
    }

    /// Whether the two sides have equally many cells, in the square and in the core.
    fn is_balanced(&self) -> bool {
        let [rows, columns] = self.sides();
        let cells = |side: &[usize]| side.iter().map(|&end| self.frequencies[end]).sum::<i64>();
        let core_cells =
            |side: &[usize]| side.iter().map(|&end| self.get_core_sum(end)).sum::<i64>();
        cells(rows) == cells(columns) && core_cells(rows) == core_cells(columns)
    }

    fn is_on_one_side(&self, pair: usize) -> bool {
        let [rows, _] = self.sides();
        rows.contains(&(2 * pair)) == rows.contains(&(2 * pair + 1))
    }

    /// Ends each line in the core with a label whose frequency there is the line's core sum. `None` if a side has no
    /// line for the core's corner.
    fn choose_core_border(&self) -> Option<CoreBorder> {
        let mut unused = self.core_labels.clone();
        let mut take = |frequency: i64| {
            let index = unused
                .iter()
                .position(|&label| self.core_frequencies[label] == frequency)?;
            Some(unused.remove(index))
        };
        let corner = take(self.core_corner_frequency())?;
        let mut sides = [Vec::new(), Vec::new()];
        for (ends, core_ends) in self.sides().into_iter().zip(&mut sides) {
            let last = ends
                .iter()
                .find(|&&end| self.get_core_sum(end) == self.core_corner_frequency())?;
            for end in ends.iter().filter(|&end| end != last) {
                core_ends.push(take(self.get_core_sum(*end))?);
            }
        }
        Some(CoreBorder { corner, sides })
    }

    fn build_equations(&self, core_border: &CoreBorder) -> Vec<Equation> {
        let mut equations = Vec::new();
        let mut require = |labels: Vec<usize>, sum: i64| equations.push(Equation { labels, sum });
        // Each pair leaves the core its sum.
        for (pair, core_sum) in self.core_sums.iter().enumerate() {
            require(
                vec![2 * pair, 2 * pair + 1],
                self.frequencies[2 * pair] - core_sum,
            );
        }

        // The core's last column, the square's last column and its first. Then the same for the rows.
        let Corners {
            top_left,
            top_right,
            bottom_left,
            bottom_right,
        } = self.corners;
        let in_last_line = [top_right, bottom_left];
        let in_first_line = [bottom_left, top_right];
        for (side, ends) in self.sides().into_iter().enumerate() {
            let core_line = [&core_border.sides[side][..], &[core_border.corner]].concat();
            require(core_line, self.core_corner_frequency());
            let find_last_line = [ends, &[in_last_line[side], bottom_right]].concat();
            require(find_last_line, self.corner_frequency());
            let starts = ends.iter().copied().map(get_partner);
            let first_line = starts.chain([in_first_line[side], top_left]).collect();
            require(first_line, self.corner_frequency());
        }

        // All cells of the core sum to what its rows do.
        let mut core_cells = Vec::new();
        for (label, &frequency) in self.core_frequencies.iter().enumerate() {
            core_cells.extend(std::iter::repeat_n(label, frequency as usize));
        }
        let [rows, _] = self.sides();
        require(
            core_cells,
            rows.iter().map(|&end| self.get_core_sum(end)).sum(),
        );
        equations
    }
}

/// `None` if the equations have no solution in distinct integers.
fn solve_equations(labels: usize, equations: Vec<Equation>) -> Result<Option<Family>> {
    let mut lattice = Lattice::new_unconstrained(labels);
    for equation in equations {
        if !lattice.require_sum(&equation.labels, equation.sum)?
            || lattice.find_equal_pair(labels).is_some()
        {
            return Ok(None);
        }
    }
    Ok(Some(Family {
        labels: (0..labels as u32).collect(),
        used: labels,
        lattice,
        allowed: Default::default(),
        avoid: Default::default(),
    }))
}
