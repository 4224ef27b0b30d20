//! The first half of a pattern: labels for the described and the given cells, and a frequency for every label.
//!
//! The *anchors* are the cells whose labels the rules speak of. Once they have labels and those have frequencies, the
//! sum of every line is known, and `enumerator.rs` can label the other cells. The tables are made in two stages:
//!
//! 1. The anchors get labels in every way, up to renaming. A listing, such as the border, holds each value once, so its
//!    cells simply get 0, 1, 2 and so on. Any other anchor gets a label that is in use or, if there is room, the next.
//! 2. Each label starts with the frequency that the anchors give it, and the other cells are distributed in every way.
//!    At order 3 the border has five labels, and the four inner cells are distributed among them.
//!
//! So a pattern has exactly one table. A table is dropped only for a rule that the frequencies alone break: for example,
//! the rows and the columns cover the same cells, so the frequencies that they describe must have equal totals.
//!
//! Shards pick tables by their position, so the order in which they are visited must not change.

use itertools::Itertools;
use sdsq_square::geometry::RulesGeometry;

use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::rules::{Line, Rules};
use sdsq_kernel::shape::Scheme;
use sdsq_runtime::work::{Visit, Worker};
use sdsq_square::question::Question;

/// In place of a label, for a cell that has none yet.
pub(crate) const OPEN: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub struct FrequencyTable {
    /// A label for each anchor, and [`OPEN`] for the other cells.
    pub labels: Vec<u32>,
    /// The labels below this have their frequencies fixed. Without a listing, open cells may bring in more.
    pub named: usize,
    /// By *slot*, which is `region * named + label`.
    pub frequencies: Vec<i64>,
}

impl FrequencyTable {
    pub fn get_frequency(&self, line: &Line, cell: usize) -> i64 {
        self.frequencies[self.get_slot(line, cell)]
    }

    fn get_slot(&self, line: &Line, cell: usize) -> usize {
        debug_assert_ne!(self.labels[cell], OPEN, "a described cell is an anchor");
        line.region * self.named + self.labels[cell] as usize
    }

    /// The slot of the first cell that a line may describe.
    fn get_described_slot(&self, line: &Line) -> usize {
        self.get_slot(line, line.demands[0][0])
    }

    /// The frequencies, each times its coefficient, added up.
    fn evaluate_equation(&self, equation: &[i64]) -> i64 {
        let terms = equation.iter().zip(&self.frequencies);
        terms
            .map(|(coefficient, frequency)| coefficient * frequency)
            .sum()
    }
}

pub struct FrequencyTables<'a> {
    pub question: &'a Question,
    pub rules: &'a Rules,
    /// The cells that are listed, described, given or tied.
    pub anchors: Vec<usize>,
    /// Skip tables that a reordering of interchangeable lines makes redundant.
    sorted: bool,
}

/// The frequencies that the anchors leave possible.
struct FrequencyBounds {
    /// By slot.
    minimums: Vec<i64>,
    /// By slot. False for a label that a region's listing leaves out, or whose frequency a stated sum fixes.
    may_grow: Vec<bool>,
    /// By region, the cells that `minimums` does not account for.
    spare: Vec<i64>,
    /// Coefficients under which the frequencies must add up to zero.
    equations: Vec<Vec<i64>>,
}

impl FrequencyBounds {
    /// `None` if the anchors' labels leave no frequencies possible.
    fn new(rules: &Rules, table: &FrequencyTable) -> Option<FrequencyBounds> {
        let slots = rules.regions.len() * table.named;
        let mut bounds = FrequencyBounds {
            minimums: vec![0; slots],
            may_grow: vec![true; slots],
            spare: Vec::new(),
            equations: Vec::new(),
        };
        for region in 0..rules.regions.len() {
            bounds.add_region(region, rules, table)?;
        }
        let described = |&line: &usize| table.get_described_slot(&rules.lines[line]);
        for [left, right] in &rules.balances {
            bounds.equate_totals(left.iter().map(described), right.iter().map(described));
        }
        for line in &rules.lines {
            if let [one_end, other_end] = &line.demands[..] {
                bounds.equate_totals(
                    [table.get_slot(line, one_end[0])],
                    [table.get_slot(line, other_end[0])],
                );
            }
        }
        Some(bounds)
    }

    /// Takes in a region's anchors, listing and stated sums. `None` if they contradict each other.
    fn add_region(&mut self, index: usize, rules: &Rules, table: &FrequencyTable) -> Option<()> {
        let region = &rules.regions[index];
        let size = region.size() as i64;
        let minimums = &mut self.minimums[index * table.named..][..table.named];
        let may_grow = &mut self.may_grow[index * table.named..][..table.named];
        for label in region.cells().map(|cell| table.labels[cell]) {
            if label != OPEN {
                minimums[label as usize] += 1;
            }
        }
        if let Some(listing) = &region.listing {
            for label in 0..table.named {
                if listing
                    .iter()
                    .any(|&cell| table.labels[cell] as usize == label)
                {
                    // In a loop the listing lies outside the region, and is not yet counted.
                    minimums[label] = minimums[label].max(1);
                } else if minimums[label] > 0 {
                    return None;
                } else {
                    may_grow[label] = false;
                }
            }
        }
        for line in rules.lines.iter().filter(|line| line.region == index) {
            let Some(sum) = line.stated else {
                continue;
            };
            let label = table.labels[line.demands[0][0]] as usize;
            let most = if may_grow[label] {
                size
            } else {
                minimums[label]
            };
            if !(minimums[label]..=most).contains(&sum) {
                return None;
            }
            minimums[label] = sum;
            may_grow[label] = false;
        }
        let spare = size - minimums.iter().sum::<i64>();
        self.spare.push(spare);
        (spare >= 0).then_some(())
    }

    /// Requires the frequencies in two lists of slots to have the same total.
    fn equate_totals(
        &mut self,
        left: impl IntoIterator<Item = usize>,
        right: impl IntoIterator<Item = usize>,
    ) {
        let mut equation = vec![0; self.minimums.len()];
        for slot in left {
            equation[slot] += 1;
        }
        for slot in right {
            equation[slot] -= 1;
        }
        self.equations.push(equation);
    }

    /// False if some equation must fail, however `cells` more are distributed to the slots from `first_slot` on.
    fn may_balance(&self, table: &FrequencyTable, first_slot: usize, cells: i64) -> bool {
        self.equations.iter().all(|equation| {
            let mut lowest = 0;
            let mut highest = 0;
            for &coefficient in &equation[first_slot..] {
                lowest = coefficient.min(lowest);
                highest = coefficient.max(highest);
            }
            (lowest * cells..=highest * cells).contains(&-table.evaluate_equation(equation))
        })
    }
}

impl<'a> FrequencyTables<'a> {
    pub fn new(question: &'a Question, rules: &'a Rules, sorted: bool) -> FrequencyTables<'a> {
        // The main listing comes first, so that its cells get their labels by position.
        let mut anchors = rules.listing().unwrap_or_default().to_vec();
        anchors.extend(question.givens().map(|(cell, _)| cell));
        anchors.extend(rules.ties.iter().map(|tie| tie.cell));
        anchors.extend(iter_listings(rules).flatten());
        for line in &rules.lines {
            anchors.extend(line.demands.iter().flatten());
        }
        FrequencyTables {
            question,
            rules,
            anchors: anchors.into_iter().unique().collect(),
            sorted,
        }
    }

    /// The most labels that a pattern can use.
    pub fn label_limit(&self) -> usize {
        let most_values = self.rules.max_value_count();
        match self.question.effective_bound() {
            Some(bound) if self.rules.listing().is_none() => {
                let within_bound = (bound as usize).saturating_mul(2).saturating_add(1);
                most_values.min(within_bound)
            }
            _ => most_values,
        }
    }

    pub fn for_each_table<E: From<Error>>(
        &self,
        worker: &Worker,
        visit: Visit<FrequencyTable, E>,
    ) -> Result<(), E> {
        let mut blank = FrequencyTable {
            labels: vec![OPEN; self.rules.shape.cell_count()],
            named: self.rules.listing().map_or(0, <[usize]>::len),
            frequencies: Vec::new(),
        };
        self.label_anchors(&mut blank, 0, worker, &mut |anchored| {
            let Some(bounds) = FrequencyBounds::new(self.rules, anchored) else {
                return Ok(());
            };
            let mut table = FrequencyTable {
                frequencies: bounds.minimums.clone(),
                ..anchored.clone()
            };
            self.distribute_cells(
                &bounds,
                &mut table,
                0,
                &mut bounds.spare.clone(),
                worker,
                visit,
            )
        })
    }

    /// Makes every cell an anchor, for [`FrequencyTables::get_pattern_table`].
    pub fn with_all_anchors(self) -> FrequencyTables<'a> {
        FrequencyTables {
            anchors: (0..self.rules.shape.cell_count()).collect(),
            ..self
        }
    }

    /// The table of a whole pattern under any names, in a scheme with a listing. `None` if it breaks a rule that speaks
    /// of no value.
    pub fn get_pattern_table(&self, pattern: &[u32]) -> Option<FrequencyTable> {
        let listing = self.rules.listing()?;
        let mut labels = Vec::with_capacity(pattern.len());
        for &name in pattern {
            let index = listing.iter().position(|&cell| pattern[cell] == name)?;
            labels.push(index as u32);
        }
        let mut table = FrequencyTable {
            labels,
            named: listing.len(),
            frequencies: Vec::new(),
        };
        let bounds = FrequencyBounds::new(self.rules, &table)?;
        // No cell is open, so the least frequencies are the true ones.
        table.frequencies = bounds.minimums;
        let has_no_repeat = |cells: &[usize]| cells.iter().map(|&cell| pattern[cell]).all_unique();
        let obeys = iter_listings(self.rules).all(has_no_repeat)
            && bounds
                .equations
                .iter()
                .all(|equation| table.evaluate_equation(equation) == 0)
            && self.is_admissible(&table);
        obeys.then_some(table)
    }

    /// Visits each way to label the anchors from `index` on. The tables have no frequencies yet.
    fn label_anchors<E: From<Error>>(
        &self,
        table: &mut FrequencyTable,
        index: usize,
        worker: &Worker,
        visit: Visit<FrequencyTable, E>,
    ) -> Result<(), E> {
        worker.tick(100 + 20 * index as u64)?;
        let Some(&cell) = self.anchors.get(index) else {
            return visit(table);
        };
        let named = table.named;
        for label in self.get_anchor_labels(table, index) {
            table.labels[cell] = label;
            table.named = named.max(label as usize + 1);
            self.label_anchors(table, index + 1, worker, visit)?;
        }
        table.labels[cell] = OPEN;
        table.named = named;
        Ok(())
    }

    fn get_anchor_labels(&self, table: &FrequencyTable, index: usize) -> Vec<u32> {
        let cell = self.anchors[index];
        let mut labels = match self.rules.listing() {
            Some(listing) if index < listing.len() => vec![index as u32],
            _ => (0..self.label_limit().min(table.named + 1) as u32).collect(),
        };
        for listing in iter_listings(self.rules).filter(|listing| listing.contains(&cell)) {
            labels.retain(|&label| listing.iter().all(|&other| table.labels[other] != label));
        }
        // Two given cells have the same label exactly if they have the same value.
        if let Some(value) = self.question.get_given(cell) {
            for (other, other_value) in self.question.givens() {
                let other_label = table.labels[other];
                if other_label != OPEN {
                    labels.retain(|&label| (label == other_label) == (value == other_value));
                }
            }
        }
        labels
    }

    /// Distributes each region's spare cells to the slots from `slot` on.
    fn distribute_cells<E: From<Error>>(
        &self,
        bounds: &FrequencyBounds,
        table: &mut FrequencyTable,
        slot: usize,
        spare: &mut [i64],
        worker: &Worker,
        visit: Visit<FrequencyTable, E>,
    ) -> Result<(), E> {
        worker.tick(20 + (bounds.equations.len() * bounds.minimums.len()) as u64)?;
        if !bounds.may_balance(table, slot, spare.iter().sum()) {
            return Ok(());
        }
        if slot == bounds.minimums.len() {
            if self.is_admissible(table) {
                visit(table)?;
            }
            return Ok(());
        }
        let region = slot / table.named;
        let available = spare[region];
        // Under a listing every cell holds a named label, so the region's last label takes all that is left.
        let is_last_label = (slot + 1).is_multiple_of(table.named);
        let takes_all = is_last_label && self.rules.regions[region].listing.is_some();
        let least_extra = if takes_all { available } else { 0 };
        let most_extra = if bounds.may_grow[slot] { available } else { 0 };
        for extra in least_extra..=most_extra {
            table.frequencies[slot] = bounds.minimums[slot] + extra;
            spare[region] = available - extra;
            self.distribute_cells(bounds, table, slot + 1, spare, worker, visit)?;
        }
        table.frequencies[slot] = bounds.minimums[slot];
        spare[region] = available;
        Ok(())
    }

    /// The tests that need all the frequencies.
    fn is_admissible(&self, table: &FrequencyTable) -> bool {
        let rules = self.rules;
        let of_region = |region: usize| &table.frequencies[region * table.named..][..table.named];
        if rules.shape.scheme == Scheme::Border && !rules.are_frequencies_feasible(of_region(0)) {
            return false;
        }
        let are_anagrams = |&(a, b): &(usize, usize)| of_region(a) == of_region(b);
        if rules.not_anagrams.iter().any(are_anagrams) {
            return false;
        }
        let sum_of =
            |&line: &usize| table.get_frequency(&rules.lines[line], rules.lines[line].last());
        let have_sorted_sums = |lines: &Vec<usize>| lines.iter().map(sum_of).is_sorted();
        !self.sorted || rules.interchangeable.iter().all(have_sorted_sums)
    }
}

/// The listing of each region that has one.
fn iter_listings(rules: &Rules) -> impl Iterator<Item = &[usize]> {
    rules
        .regions
        .iter()
        .filter_map(|region| region.listing.as_deref())
}
