//! What all attempts at one question have in common.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use sdsq_square::geometry::RulesGeometry;

use sdsq_kernel::rules::Rules;
use sdsq_square::question::Question;

pub(super) struct PlanningProblem<'a> {
    pub question: &'a Question,
    pub rules: Rules,
    /// Each given cell with its value.
    pub givens: Vec<(usize, i64)>,
    /// The values that must occur, be they given or required, ascending.
    pub required: Vec<i64>,
    pub bound: i64,
    /// For each listed cell, the region whose values it helps to list.
    listings: FxHashMap<usize, usize>,
}

impl PlanningProblem<'_> {
    pub fn new(question: &Question) -> PlanningProblem<'_> {
        let rules = question.build_rules();
        let mut listings = FxHashMap::default();
        for (index, region) in rules.regions.iter().enumerate() {
            listings.extend(region.listing.iter().flatten().map(|&cell| (cell, index)));
        }
        PlanningProblem {
            question,
            rules,
            givens: question.givens().collect(),
            required: question
                .required_values()
                .sorted_unstable()
                .dedup()
                .collect(),
            bound: question.effective_bound().unwrap_or(i64::MAX),
            listings,
        }
    }

    pub fn get_listing(&self, cell: usize) -> Option<usize> {
        self.listings.get(&cell).copied()
    }

    pub fn admits_value(&self, value: i64) -> bool {
        value.unsigned_abs() <= self.bound as u64 && self.rules.allows_value(value)
    }

    /// How many different values a grid is to have. Without a listing, as many as with one will do.
    pub fn value_count(&self) -> usize {
        let usual = 2 * self.question.order() - 1;
        self.rules.listing().map_or(usual, <[usize]>::len)
    }

    /// The largest size of a required value, or of the given cells of one line together, if no bundle makes up for it.
    pub fn get_max_imbalance(&self, max_unbundled: u64) -> u64 {
        let mut sums = vec![0i64; self.rules.lines.len()];
        for &(cell, value) in &self.givens {
            if value.unsigned_abs() <= max_unbundled {
                for line in self.rules.iter_lines_through(cell) {
                    sums[line] += value;
                }
            }
        }
        let required = self.required.iter().map(|value| value.unsigned_abs());
        let required = required.filter(|&size| size <= max_unbundled);
        let sums = sums.into_iter().map(i64::unsigned_abs);
        sums.chain(required).max().unwrap_or(0)
    }
}
