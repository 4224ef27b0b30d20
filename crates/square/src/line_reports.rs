//! What each line of a square says, for a client that lets its users point at lines.

use crate::naming::RulesNaming;
use itertools::Itertools;

use super::Square;
use super::entry::Entry;
use crate::check::count_frequencies;
use crate::question::Question;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::rules::{Line, Region, Rules};

/// One line of a square, and the cells that it counts. Cells are numbered from 0, row by row and layer by layer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LineReport {
    /// Such as "row 2".
    pub name: String,
    /// Its cells, from first to last.
    pub cells: Vec<usize>,
    /// The sum of their entries.
    pub sum: Entry,
    /// For each entry that the line describes, the cells that hold it where the line counts.
    pub counted: Vec<Vec<usize>>,
    /// Whether the sum is the frequency that the rules ask for.
    pub holds: bool,
}

/// The cells of a square that must show each value once, and the cells that break that rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BorderReport {
    /// Such as "the border" or "the core's border".
    pub name: String,
    /// Its cells.
    pub cells: Vec<usize>,
    /// The cells whose values it must show: the whole grid, a core, or a member of a loop.
    pub region: Vec<usize>,
    /// Its cells whose value it shows more than once.
    pub repeated: Vec<usize>,
    /// The cells of the region whose value it does not show.
    pub unlisted: Vec<usize>,
}

/// The cells of the region's listing with a repeated value, and the cells of the region with an unlisted one.
pub(crate) fn find_listing_faults(square: &Square, region: &Region) -> [Vec<usize>; 2] {
    let Some(listing) = &region.listing else {
        return Default::default();
    };
    let counts = count_frequencies(square, listing.iter().copied());
    let count_listed = |cell: usize| counts[square.cells[cell] as usize];
    [
        listing
            .iter()
            .copied()
            .filter(|&cell| count_listed(cell) > 1)
            .collect(),
        region
            .cells()
            .filter(|&cell| count_listed(cell) == 0)
            .collect(),
    ]
}

impl Question {
    /// Every border that this question's scheme and kinds speak of, as it is in a square of the same shape.
    ///
    /// ```
    /// use sdsq::{Question, Square};
    ///
    /// let square = Square::from_rows(&[[5, 1], [1, 2]])?;
    /// let border = &Question::like(&square).borders(&square)?[0];
    /// assert!(border.repeated == [1, 2] && border.unlisted == [0]);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn borders(&self, square: &Square) -> Result<Vec<BorderReport>> {
        self.ensure_same_shape(square)?;
        let rules = self.build_rules();
        let report = |(index, region): (usize, &Region)| {
            let [repeated, unlisted] = find_listing_faults(square, region);
            Some(BorderReport {
                name: rules.name_listing(index),
                cells: region.listing.clone()?,
                region: region.cells().collect(),
                repeated,
                unlisted,
            })
        };
        Ok(rules
            .regions
            .iter()
            .enumerate()
            .filter_map(report)
            .collect())
    }

    fn ensure_same_shape(&self, square: &Square) -> Result<()> {
        if square.shape == self.shape {
            return Ok(());
        }
        let cause = format!(
            "the square is a {}, but the question asks for a {}",
            square.shape, self.shape
        );
        Err(Error::usage(cause))
    }

    /// Every line that this question's scheme and kinds speak of, as it is in a square of the same shape.
    ///
    /// ```
    /// use sdsq::{Question, Square};
    ///
    /// let square = Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?;
    /// let first = &Question::like(&square).lines(&square)?[0];
    /// assert!(first.name == "row 1" && first.sum == 2.into() && first.holds);
    /// assert_eq!(first.counted, [[1, 2]]);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn lines(&self, square: &Square) -> Result<Vec<LineReport>> {
        self.ensure_same_shape(square)?;
        let rules = self.build_rules();
        let summer = square.create_summer();
        let mut reports = Vec::new();
        for (index, line) in rules.lines.iter().enumerate() {
            let sum = summer.sum_cells(line.cells());
            let mut counted = Vec::new();
            let mut holds = true;
            for ends in &line.demands {
                let mut choices = ends
                    .iter()
                    .map(|&end| find_equal_cells(square, &rules, line, end))
                    .collect_vec();
                let is_described = |cells: &Vec<usize>| sum == Entry::from_big_integer(cells.len());
                // Where one end will do, the other is of no interest.
                if choices.iter().any(is_described) {
                    choices.retain(is_described);
                } else {
                    holds = false;
                }
                counted.extend(choices);
            }
            reports.push(LineReport {
                name: rules.name_line(index),
                cells: line.cells().collect(),
                sum,
                counted: counted
                    .into_iter()
                    .filter(|cells| !cells.is_empty())
                    .unique()
                    .collect(),
                holds,
            });
        }
        Ok(reports)
    }
}

/// The cells of the line's region that hold the entry of one cell.
fn find_equal_cells(square: &Square, rules: &Rules, line: &Line, end: usize) -> Vec<usize> {
    let region = rules.regions[line.region].cells();
    region
        .filter(|&cell| square.cells[cell] == square.cells[end])
        .collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use sdsq_runtime::work::Random;
    use sdsq_testing::parse_question;

    #[test]
    fn a_line_holds_unless_the_check_objects_to_it() {
        let mut random = Random::seed_from_u64(1);
        for words in [
            "3",
            "3 magic",
            "3 perfect",
            "4 concentric",
            "3 diagonal",
            "2 loop",
            "2 cube",
        ] {
            let question = Question::from((*parse_question(words)).clone());
            for _ in 0..50 {
                let cells = (0..question.shape.cell_count())
                    .map(|_| random.random_range(0..3))
                    .collect_vec();
                let square = Square::from_integers(question.shape, &cells);
                let objections = question.objections(&square);
                for line in question.lines(&square).unwrap() {
                    let opening = format!("{} sums to {}, but", line.name, line.sum);
                    let is_objected_to = objections.iter().any(|text| text.starts_with(&opening));
                    assert_eq!(line.holds, !is_objected_to, "{words}: {line:?}");
                }
            }
        }
    }
}
