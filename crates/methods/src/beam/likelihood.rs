//! Estimates how likely a partial grid would be to come out right if its open cells were filled at random: its *likelihood*.
//!
//! Say that 7 occurs five times so far, and ends a row that sums to 2 with two cells open. Then 7 has the frequency 6 if
//! the open cells of the grid hold one more 7, and those of the row add up to 4. Both have known probabilities. Their
//! product, added up over all frequencies, gives the probability that this value comes out right. The likelihood is the
//! product of those over all values, as if they were independent, times the probability of the `balance`.
//!
//! A line that describes both its ends gives them one frequency. Such values form a *group*, and are estimated together.

use super::Label;
use super::distributions::{
    CountDistribution, SumDistribution, WINDOW, Weights, multiply_weights, sum_weights,
};
use super::group::FrequencyGroup;
use super::identities::{IdentityEstimator, Listed};
use sdsq_cases::cell_order::FillStep;
use sdsq_cases::partial_grid::PartialGrid;

/// The estimates for the grid that was estimated last.
pub(super) struct LikelihoodEstimator<'a> {
    sum_weights: &'a SumDistribution,
    /// By region, then by its number of open cells.
    copy_weights: Vec<Vec<CountDistribution>>,
    /// By line: the cells that it must describe. A magic diagonal has a choice, and so has none.
    described: Vec<Vec<usize>>,
    /// By counter: the one that stands for its group.
    roots: Vec<usize>,
    /// By the counter of the root.
    groups: Vec<FrequencyGroup>,
    /// By line: the root of the values that it describes, if one of them is known.
    line_roots: Vec<Option<usize>>,
    /// By counter.
    is_listed: Vec<bool>,
    /// By region: how many open cells of its listing are not needed for values that occur already.
    free_listing_cells: Vec<usize>,
    balance: IdentityEstimator,
    shares: Vec<f32>,
}

impl<'a> LikelihoodEstimator<'a> {
    pub fn new(grid: &PartialGrid, sum_weights: &'a SumDistribution) -> LikelihoodEstimator<'a> {
        let rules = grid.rules;
        let mut copy_weights = Vec::new();
        for (index, region) in rules.regions.iter().enumerate() {
            let most_open = grid.count_open_in_region(index);
            let values = (2 * region.rows - 1) as f32;
            let with_open = |open: usize| CountDistribution::with_mean(open as f32 / values);
            copy_weights.push((0..=most_open).map(with_open).collect());
        }
        let mut described = Vec::new();
        for line in &rules.lines {
            let without_choice = line.demands.iter().filter(|ends| ends.len() == 1);
            described.push(without_choice.map(|ends| ends[0]).collect());
        }
        let counters = grid.counts.len();
        LikelihoodEstimator {
            sum_weights,
            copy_weights,
            described,
            roots: vec![0; counters],
            groups: vec![FrequencyGroup::default(); counters],
            line_roots: vec![None; rules.lines.len()],
            is_listed: vec![false; counters],
            free_listing_cells: vec![0; rules.regions.len()],
            balance: IdentityEstimator::default(),
            shares: vec![0.0; grid.values.len()],
        }
    }

    /// The logarithm of the likelihood, or `None` if there is none.
    pub fn estimate_log_likelihood(&mut self, grid: &PartialGrid) -> Option<f32> {
        self.read_listings(grid)?;
        self.form_groups(grid);
        self.weigh_frequencies(grid);

        let mut likelihood = 1.0;
        for (counter, &count) in grid.counts.iter().enumerate() {
            if count > 0 && self.roots[counter] == counter {
                likelihood *= f64::from(self.groups[counter].normalize_probabilities()?);
            }
        }
        for line in 0..self.described.len() {
            if self.described[line].is_empty() {
                likelihood *= f64::from(self.compute_either_end_weight(grid, line));
            }
        }
        if likelihood == 0.0 {
            return None;
        }
        let mut log_likelihood = likelihood.ln() as f32;
        for region in 0..grid.rules.regions.len() {
            log_likelihood += self.compute_identity_log_weight(grid, region)?;
        }
        Some(log_likelihood)
    }

    /// `None` if a listing has no room for all the values of its region.
    fn read_listings(&mut self, grid: &PartialGrid) -> Option<()> {
        self.is_listed.fill(false);
        for (index, region) in grid.rules.regions.iter().enumerate() {
            let listing = region.listing.as_ref()?;
            for &cell in listing {
                if let Some(counter) = grid.get_counter_at(index, cell) {
                    self.is_listed[counter] = true;
                }
            }
            let counts = grid.get_region_counts(index);
            let occurring = counts.iter().filter(|&&count| count > 0).count();
            self.free_listing_cells[index] = listing.len().checked_sub(occurring)?;
        }
        Some(())
    }

    fn form_groups(&mut self, grid: &PartialGrid) {
        for (counter, root) in self.roots.iter_mut().enumerate() {
            *root = counter;
        }
        for (index, line) in grid.rules.lines.iter().enumerate() {
            let mut first = None;
            for &cell in &self.described[index] {
                let Some(counter) = grid.get_counter_at(line.region, cell) else {
                    continue;
                };
                if let Some(first) = first {
                    let roots = [first, counter].map(|member| find_root(&self.roots, member));
                    self.roots[roots[0].max(roots[1])] = roots[0].min(roots[1]);
                } else {
                    first = Some(counter);
                }
            }
            self.line_roots[index] = first;
        }
        // Each counter points to an earlier one, which has its root by then.
        for counter in 0..self.roots.len() {
            self.roots[counter] = self.roots[self.roots[counter]];
        }
        for member in self.line_roots.iter_mut().flatten() {
            *member = self.roots[*member];
        }
    }

    /// Multiplies, for each group, the probability of its values' copies and of its lines' sums.
    fn weigh_frequencies(&mut self, grid: &PartialGrid) {
        for (counter, &count) in grid.counts.iter().enumerate() {
            self.groups[counter].weights = [1.0; WINDOW];
            self.groups[counter].start = count;
            let group = &mut self.groups[self.roots[counter]];
            group.start = group.start.max(count);
        }
        for (region, counts) in grid.counts.chunks(grid.values.len()).enumerate() {
            let copy_weights = &self.copy_weights[region][grid.count_open_in_region(region)];
            let roots = &self.roots[grid.get_counter(region, 0)..];
            for (&count, &root) in counts.iter().zip(roots) {
                let group = &mut self.groups[root];
                group.weights = multiply_weights(
                    group.weights,
                    copy_weights.get_count_weights(group.start - count),
                );
            }
        }
        for (line, root) in self.line_roots.iter().enumerate() {
            let Some(root) = *root else { continue };
            let of_sums = self.get_sum_weights(grid, line, self.groups[root].start);
            let group = &mut self.groups[root];
            group.weights = multiply_weights(group.weights, of_sums);
        }
    }

    /// The probability that a line comes to the sums from `least` on.
    #[inline]
    fn get_sum_weights(&self, grid: &PartialGrid, line: usize, least: i64) -> Weights {
        let missing = least - grid.sums[line];
        let weights = self
            .sum_weights
            .get_sum_weights(grid.open_in_line[line] as usize, missing);
        let Some(stated) = grid.rules.lines[line].stated else {
            return weights;
        };
        let is_stated = std::array::from_fn(|index| f32::from(least + index as i64 == stated));
        multiply_weights(weights, is_stated)
    }

    fn compute_either_end_weight(&self, grid: &PartialGrid, index: usize) -> f32 {
        let line = &grid.rules.lines[index];
        let mut weights = 0.0;
        for &cell in line.demands.iter().flatten() {
            let Some(counter) = grid.get_counter_at(line.region, cell) else {
                return 1.0;
            };
            let group = &self.groups[self.roots[counter]];
            weights += sum_weights(multiply_weights(
                group.weights,
                self.get_sum_weights(grid, index, group.start),
            ));
        }
        weights
    }

    /// Nothing is said until the listing is full.
    fn compute_identity_log_weight(&mut self, grid: &PartialGrid, index: usize) -> Option<f32> {
        let region = &grid.rules.regions[index];
        self.balance.listed.clear();
        for &cell in region.listing.as_ref()? {
            let Some(label) = grid.get_label(cell) else {
                return Some(0.0);
            };
            self.balance.listed.push(Listed {
                value: grid.values[label],
                root: self.roots[grid.get_counter(index, label)],
            });
        }
        self.balance.compute_log_weight(region.size(), &self.groups)
    }

    /// The labels that the next cell can have, each with about the factor by which it changes the likelihood. That takes
    /// far less time than estimating each, and the next estimate puts it right.
    pub fn iter_label_weights(
        &mut self,
        grid: &PartialGrid,
        step: &FillStep,
    ) -> impl Iterator<Item = (Label, f32)> {
        let mut shares = std::mem::take(&mut self.shares);
        for (share, label) in shares.iter_mut().zip(0..) {
            let of_region = |region| self.estimate_remaining_copies(grid, step, region, label);
            *share = step.regions.clone().map(of_region).product();
        }
        for through in &step.lines {
            self.weigh_by_line(grid, step, through.line, &mut shares);
        }
        self.shares = shares;
        let labelled = (0..=Label::MAX).zip(self.shares.iter().copied());
        labelled.filter(|&(_, share)| share > 0.0)
    }

    /// How many more copies of a value are expected in a region, or 0 if the listing rules the value out for this cell.
    #[inline]
    fn estimate_remaining_copies(
        &self,
        grid: &PartialGrid,
        step: &FillStep,
        region: usize,
        label: Label,
    ) -> f32 {
        let counter = grid.get_counter(region, label.into());
        // Listings are filled first. A cell of one needs a value that is not listed yet, and any other one that is.
        if self.is_listed[counter] == (step.listing == Some(region)) {
            return 0.0;
        }
        if grid.counts[counter] == 0 {
            return f32::from(self.free_listing_cells[region] > 0);
        }
        let group = &self.groups[self.roots[counter]];
        (group.least - grid.counts[counter]) as f32 + group.surplus
    }

    /// Takes the line's odds out of its group's, and puts in those that it has with each label.
    fn weigh_by_line(&self, grid: &PartialGrid, step: &FillStep, line: usize, shares: &mut [f32]) {
        let Some(root) = self.line_roots[line] else {
            return;
        };
        let group = &self.groups[root];
        let old_weights = self.get_sum_weights(grid, line, group.start);
        let without_line: Weights = std::array::from_fn(|index| {
            group.weights[index] / old_weights[index].max(f32::MIN_POSITIVE)
        });
        let is_described = self.described[line].contains(&step.cell);
        let later_cells = grid.open_in_line[line] as usize - 1;
        let missing = group.start - grid.sums[line];

        for (label, share) in shares.iter_mut().enumerate() {
            if *share == 0.0 {
                continue;
            }
            let new_weights = self
                .sum_weights
                .get_sum_weights(later_cells, missing - grid.values[label]);
            let mut weights = multiply_weights(without_line, new_weights);
            if is_described {
                let counter = grid.get_counter(grid.rules.lines[line].region, label);
                let joining = self.roots[counter];
                if joining != root {
                    weights = multiply_weights(
                        weights,
                        self.groups[joining].get_weights_from(group.start),
                    );
                }
            }
            *share *= sum_weights(weights);
        }
    }
}

fn find_root(roots: &[usize], mut counter: usize) -> usize {
    while roots[counter] != counter {
        counter = roots[counter];
    }
    counter
}
