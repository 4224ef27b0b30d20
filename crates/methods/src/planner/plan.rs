//! A plan while it is being searched for: a value for each label, a label for each site, and a pool for each block.
//!
//! A move is tried in time that does not grow with the order. Each site and block knows the constraints that it is in,
//! and each label knows its sites. Most moves are rejected, so those lists are only updated for one that is kept.

use super::constraints::ConstraintSystem;
use super::labels::Labels;
use super::layout::{Layout, Role};
use super::linear_constraint::{LinearExpression, Quantity};
use super::problem::PlanningProblem;
use super::violations::ViolationTracker;
use sdsq_square::geometry::RulesGeometry;

/// Changes that are made together or not at all. No site or label is in one list twice.
#[derive(Default)]
pub(super) struct Move {
    /// Sites with their new labels.
    pub relabels: Vec<(usize, usize)>,
    /// Labels with their new candidates.
    pub revalues: Vec<(usize, usize)>,
    pub transfers: Vec<Transfer>,
}

/// So many open cells of a block get another label.
#[derive(Clone, Copy)]
pub(super) struct Transfer {
    pub block: usize,
    pub from: usize,
    pub to: usize,
    pub copies: i64,
}

/// The constraints in which a quantity occurs, each with its coefficient.
type Uses = Vec<(usize, i64)>;

pub(super) struct Plan<'a> {
    pub layout: &'a Layout,
    pub conditions: &'a ConstraintSystem,
    pub labels: Labels,
    /// By site, its label.
    pub site_labels: Vec<usize>,
    /// By block and label.
    pub pools: Vec<Vec<i64>>,
    pub tracker: ViolationTracker,
    /// By label, the sites that hold it and are not fixed.
    pub holders: Vec<Vec<usize>>,
    /// By [`Plan::get_index`] of a region and a label.
    frequencies: Vec<i64>,
    /// Likewise, the sites that hold the label and whose frequency is counted in the region.
    watchers: Vec<Vec<usize>>,
    value_uses: Vec<Uses>,
    frequency_uses: Vec<Uses>,
    pool_uses: Vec<Uses>,
    /// What the move under trial does to the frequencies, by index, and to the constraints.
    recounts: Vec<(usize, i64)>,
    changes: Vec<(usize, i64)>,
}

impl<'a> Plan<'a> {
    pub fn new(
        problem: &PlanningProblem,
        layout: &'a Layout,
        conditions: &'a ConstraintSystem,
        labels: Labels,
        site_labels: Vec<usize>,
        pools: Vec<Vec<i64>>,
    ) -> Plan<'a> {
        let indices = problem.rules.regions.len() * labels.len();
        let mut plan = Plan {
            layout,
            conditions,
            holders: vec![Vec::new(); labels.len()],
            labels,
            site_labels,
            pools,
            tracker: ViolationTracker::new(&[], |_| 0),
            frequencies: vec![0; indices],
            watchers: vec![Vec::new(); indices],
            value_uses: vec![Uses::new(); layout.sites.len()],
            frequency_uses: vec![Uses::new(); layout.sites.len()],
            pool_uses: vec![Uses::new(); layout.blocks.len()],
            recounts: Vec::new(),
            changes: Vec::new(),
        };
        for (index, constraint) in conditions.list.iter().enumerate() {
            for &(quantity, coefficient) in &constraint.sum.terms {
                let uses = match quantity {
                    Quantity::Value(site) => &mut plan.value_uses[site],
                    Quantity::Frequency(site) => &mut plan.frequency_uses[site],
                    Quantity::Pool(block) => &mut plan.pool_uses[block],
                };
                uses.push((index, coefficient));
            }
        }
        for site in 0..layout.sites.len() {
            plan.register_site(site);
        }
        plan.count_cells(problem);
        plan.tracker = ViolationTracker::new(&conditions.list, |constraint| {
            plan.evaluate_sum(&constraint.sum)
        });
        plan
    }

    fn count_cells(&mut self, problem: &PlanningProblem) {
        let labels = self.labels.len();
        for (site, &label) in self.layout.sites.iter().zip(&self.site_labels) {
            for region in site.regions.clone() {
                self.frequencies[region * labels + label] += 1;
            }
        }
        for &(cell, value) in &problem.givens {
            if self.layout.roles[cell] == Role::Given {
                for region in problem.rules.get_cell_regions(cell) {
                    self.frequencies[region * labels + self.labels.get_required_label(value)] += 1;
                }
            }
        }
        for (block, pool) in self.layout.blocks.iter().zip(&self.pools) {
            for region in block.regions.clone() {
                for (label, copies) in pool.iter().enumerate() {
                    self.frequencies[region * labels + label] += copies;
                }
            }
        }
    }

    #[inline]
    fn get_index(&self, region: usize, label: usize) -> usize {
        region * self.labels.len() + label
    }

    #[inline]
    pub fn get_frequency(&self, region: usize, label: usize) -> i64 {
        self.frequencies[self.get_index(region, label)]
    }

    pub fn evaluate_sum(&self, sum: &LinearExpression) -> i64 {
        let offsets = &self.labels.offsets;
        let amount = |quantity: Quantity| match quantity {
            Quantity::Value(site) => offsets[self.site_labels[site]],
            Quantity::Frequency(site) => {
                let region = self.conditions.counted_in[site];
                region.map_or(0, |region| {
                    self.get_frequency(region, self.site_labels[site])
                })
            }
            Quantity::Pool(block) => self.pools[block]
                .iter()
                .zip(offsets)
                .map(|(copies, offset)| copies * offset)
                .sum(),
        };
        let terms = sum.terms.iter();
        sum.constant
            + terms
                .map(|&(quantity, coefficient)| coefficient * amount(quantity))
                .sum::<i64>()
    }

    /// Returns the change in cost of a move, which must then be committed or undone.
    ///
    /// Values and frequencies change first, for the sites and pool that the labels have now. Then the sites and the
    /// pool change their labels, at the new values and frequencies. Together that is exactly the difference.
    #[inline]
    pub fn begin_move(&mut self, next: &Move) -> f64 {
        self.change_values(next);
        self.change_frequencies(next);
        let offsets = &self.labels.offsets;
        for &(site, label) in &next.relabels {
            let old = self.site_labels[site];
            self.tracker
                .record_change(&self.value_uses[site], offsets[label] - offsets[old]);
            if let Some(region) = self.conditions.counted_in[site] {
                let change = self.get_frequency(region, label) - self.get_frequency(region, old);
                self.tracker
                    .record_change(&self.frequency_uses[site], change);
            }
        }
        for transfer in &next.transfers {
            let change = transfer.copies * (offsets[transfer.to] - offsets[transfer.from]);
            self.tracker
                .record_change(&self.pool_uses[transfer.block], change);
        }

        self.tracker.collect_changes(&mut self.changes)
    }

    #[inline]
    fn change_values(&mut self, next: &Move) {
        for &(label, candidate) in &next.revalues {
            let change = self.labels.candidates[candidate].offset - self.labels.offsets[label];
            self.labels.offsets[label] += change;
            for &site in &self.holders[label] {
                self.tracker.record_change(&self.value_uses[site], change);
            }
            for (pool, uses) in self.pools.iter().zip(&self.pool_uses) {
                self.tracker.record_change(uses, pool[label] * change);
            }
        }
    }

    #[inline]
    fn change_frequencies(&mut self, next: &Move) {
        self.recounts.clear();
        for &(site, label) in &next.relabels {
            for region in self.layout.sites[site].regions.clone() {
                self.recount_label(region, self.site_labels[site], -1);
                self.recount_label(region, label, 1);
            }
        }
        for transfer in &next.transfers {
            for region in self.layout.blocks[transfer.block].regions.clone() {
                self.recount_label(region, transfer.from, -transfer.copies);
                self.recount_label(region, transfer.to, transfer.copies);
            }
        }
        for &(index, change) in &self.recounts {
            if change != 0 {
                self.frequencies[index] += change;
                for &site in &self.watchers[index] {
                    self.tracker
                        .record_change(&self.frequency_uses[site], change);
                }
            }
        }
    }

    /// The parts of a swap cancel here, before they reach any constraint.
    #[inline]
    fn recount_label(&mut self, region: usize, label: usize, change: i64) {
        let index = self.get_index(region, label);
        match self.recounts.iter_mut().find(|recount| recount.0 == index) {
            Some(recount) => recount.1 += change,
            None => self.recounts.push((index, change)),
        }
    }

    #[inline]
    pub fn undo_move(&mut self, next: &Move) {
        for &(index, change) in &self.recounts {
            self.frequencies[index] -= change;
        }
        for &(label, _) in &next.revalues {
            self.labels.offsets[label] =
                self.labels.candidates[self.labels.list[label].candidate].offset;
        }
    }

    pub fn commit_move(&mut self, next: &Move) {
        self.tracker.apply_changes(&self.changes);
        for &(label, _) in &next.revalues {
            self.labels.candidates[self.labels.list[label].candidate].label = None;
        }
        for &(label, candidate) in &next.revalues {
            debug_assert!(self.labels.candidates[candidate].label.is_none());
            self.labels.list[label].candidate = candidate;
            self.labels.candidates[candidate].label = Some(label);
        }
        for &(site, label) in &next.relabels {
            self.unregister_site(site);
            self.site_labels[site] = label;
            self.register_site(site);
        }
        for transfer in &next.transfers {
            let pool = &mut self.pools[transfer.block];
            pool[transfer.from] -= transfer.copies;
            pool[transfer.to] += transfer.copies;
            debug_assert!(pool[transfer.from] >= 0);
        }
    }

    fn register_site(&mut self, site: usize) {
        let label = self.site_labels[site];
        if self.layout.sites[site].fixed.is_none() {
            self.holders[label].push(site);
        }
        if let Some(region) = self.conditions.counted_in[site] {
            let index = self.get_index(region, label);
            self.watchers[index].push(site);
        }
    }

    fn unregister_site(&mut self, site: usize) {
        let remove_from = |sites: &mut Vec<usize>| {
            if let Some(position) = sites.iter().position(|&other| other == site) {
                sites.swap_remove(position);
            }
        };
        let label = self.site_labels[site];
        remove_from(&mut self.holders[label]);
        if let Some(region) = self.conditions.counted_in[site] {
            let index = self.get_index(region, label);
            remove_from(&mut self.watchers[index]);
        }
    }
}
