//! How far a grid is from the rules, kept up to date in constant time as its cells change.
//!
//! Cells hold *symbols*, each of which stands for a value. There are two sorts of error, and a grid with neither is
//! self-descriptive:
//!
//! - A *demand* is violated: its line does not sum to the frequency of the value at its end, or to a stated sum.
//! - A region's listing repeats a symbol, or a cell of the region holds one that the listing lacks.
//!
//! A change to a cell can repair or break only the demands whose lines pass through it, and those that end in its old or
//! its new symbol, whose frequencies change. The index has the former by cell. The latter are kept by symbol, as its
//! *watchers*. So only those few are looked at again.

use sdsq_kernel::rules::Rules;

#[derive(Clone, Copy)]
struct Demand {
    line: u32,
    /// Where the counters of the line's region begin.
    first_counter: u32,
    /// The cells that the line may describe. The same cell twice, unless either of two will do.
    ends: [u32; 2],
    stated_sum: Option<i32>,
}

/// A short list of numbers for each cell. They are stored end to end, to stay in the cache.
struct ListsByCell {
    items: Vec<u32>,
    starts: Vec<u32>,
}

impl ListsByCell {
    /// `cells_of` gives the cells in whose lists each of the numbers in `0..count` belongs.
    fn new<Cells: IntoIterator<Item = usize>>(
        cells: usize,
        count: usize,
        cells_of: impl Fn(usize) -> Cells,
    ) -> ListsByCell {
        let mut lists = vec![Vec::new(); cells];
        for item in 0..count {
            for cell in cells_of(item) {
                lists[cell].push(item as u32);
            }
        }
        let mut items = Vec::new();
        let mut starts = vec![0];
        for mut list in lists {
            list.dedup();
            items.extend(list);
            starts.push(items.len() as u32);
        }
        ListsByCell { items, starts }
    }

    #[inline]
    fn get_list(&self, cell: usize) -> &[u32] {
        &self.items[self.starts[cell] as usize..self.starts[cell + 1] as usize]
    }
}

/// The rules, indexed by cell.
pub(super) struct RuleIndex {
    demands: Vec<Demand>,
    lines_through: ListsByCell,
    demands_through: ListsByCell,
    demands_ending_at: ListsByCell,
    regions_holding: ListsByCell,
    regions_listed_at: ListsByCell,
    /// By region.
    has_listing: Vec<bool>,
    lines: usize,
    symbols: usize,
}

impl RuleIndex {
    pub fn new(rules: &Rules, symbols: usize) -> RuleIndex {
        let Rules { lines, regions, .. } = rules;
        let cells = rules.shape.cell_count();
        let mut demands = Vec::new();
        for (index, line) in lines.iter().enumerate() {
            for ends in &line.demands {
                demands.push(Demand {
                    line: index as u32,
                    first_counter: (line.region * symbols) as u32,
                    ends: [ends[0] as u32, ends[ends.len() - 1] as u32],
                    // No frequency is greater than the cells are many, so a greater sum stays out of reach.
                    stated_sum: line.stated.map(|sum| sum.clamp(0, cells as i64 + 1) as i32),
                });
            }
        }
        let cells_of_demand = |demand: usize| lines[demands[demand].line as usize].cells();
        let ends_of_demand = |demand: usize| demands[demand].ends.map(|end| end as usize);
        let listing = |region: usize| regions[region].listing.iter().flatten().copied();
        RuleIndex {
            lines_through: ListsByCell::new(cells, lines.len(), |line| lines[line].cells()),
            demands_through: ListsByCell::new(cells, demands.len(), cells_of_demand),
            demands_ending_at: ListsByCell::new(cells, demands.len(), ends_of_demand),
            regions_holding: ListsByCell::new(cells, regions.len(), |region| {
                regions[region].cells()
            }),
            regions_listed_at: ListsByCell::new(cells, regions.len(), listing),
            has_listing: regions
                .iter()
                .map(|region| region.listing.is_some())
                .collect(),
            demands,
            lines: lines.len(),
            symbols,
        }
    }

    /// Each region has a *counter* of each symbol. This is its number.
    #[inline(always)]
    fn get_counter(&self, region: u32, symbol: u32) -> usize {
        region as usize * self.symbols + symbol as usize
    }
}

/// A grid with its errors.
pub(super) struct ViolationTracker<'a> {
    index: &'a RuleIndex,
    /// By cell, its symbol.
    cells: Vec<u32>,
    /// By symbol.
    values: Vec<i64>,
    /// By line.
    sums: Vec<i64>,
    /// By counter, how often the symbol occurs in the region.
    frequencies: Vec<i64>,
    /// By counter, how often it occurs on the region's listing.
    times_listed: Vec<i64>,
    /// By counter, the demands that end in it.
    watchers: Vec<Vec<u32>>,
    /// By demand.
    is_violated: Vec<bool>,
    violated_demand_count: i64,
    /// Repeats on a listing, plus cells whose symbol is not on it.
    listing_errors: i64,
}

impl<'a> ViolationTracker<'a> {
    pub fn new(index: &'a RuleIndex, values: Vec<i64>, cells: Vec<u32>) -> ViolationTracker<'a> {
        debug_assert_eq!(values.len(), index.symbols);
        let counters = index.has_listing.len() * index.symbols;
        let mut score = ViolationTracker {
            index,
            cells,
            values,
            sums: vec![0; index.lines],
            frequencies: vec![0; counters],
            times_listed: vec![0; counters],
            watchers: vec![Vec::new(); counters],
            is_violated: vec![false; index.demands.len()],
            violated_demand_count: 0,
            listing_errors: 0,
        };
        for cell in 0..score.cells.len() {
            score.update_totals(cell, 1);
        }
        for demand in 0..index.demands.len() {
            score.reevaluate_demand(demand as u32);
        }
        score
    }

    #[inline]
    pub fn count_violations(&self) -> i64 {
        self.violated_demand_count + self.listing_errors
    }

    /// By cell, its symbol.
    pub fn cells(&self) -> &[u32] {
        &self.cells
    }

    /// By cell, its value.
    pub fn to_values(&self) -> Vec<i64> {
        self.cells
            .iter()
            .map(|&symbol| self.values[symbol as usize])
            .collect()
    }

    #[inline]
    pub fn set_symbol(&mut self, cell: usize, symbol: u32) {
        let index = self.index;
        let old_symbol = self.cells[cell];
        self.update_totals(cell, -1);
        self.cells[cell] = symbol;
        self.update_totals(cell, 1);
        for &demand in index.demands_through.get_list(cell) {
            self.reevaluate_demand(demand);
        }
        for &region in index.regions_holding.get_list(cell) {
            self.reevaluate_watchers(index.get_counter(region, old_symbol));
            self.reevaluate_watchers(index.get_counter(region, symbol));
        }
    }

    /// Enters a cell's symbol into the totals, or with `sign` −1 takes it out.
    #[inline(always)]
    fn update_totals(&mut self, cell: usize, sign: i64) {
        let index = self.index;
        let symbol = self.cells[cell];
        for &line in index.lines_through.get_list(cell) {
            self.sums[line as usize] += sign * self.values[symbol as usize];
        }
        for &region in index.regions_holding.get_list(cell) {
            let counter = index.get_counter(region, symbol);
            self.frequencies[counter] += sign;
            let is_unlisted = index.has_listing[region as usize] && self.times_listed[counter] == 0;
            self.listing_errors += sign * i64::from(is_unlisted);
        }
        for &region in index.regions_listed_at.get_list(cell) {
            let counter = index.get_counter(region, symbol);
            self.listing_errors -= self.count_listing_errors(counter);
            self.times_listed[counter] += sign;
            self.listing_errors += self.count_listing_errors(counter);
        }
        for &demand in index.demands_ending_at.get_list(cell) {
            let counter = index.demands[demand as usize].first_counter + symbol;
            let watchers = &mut self.watchers[counter as usize];
            if sign > 0 {
                watchers.push(demand);
            } else if let Some(position) = watchers.iter().position(|&watcher| watcher == demand) {
                watchers.swap_remove(position);
            }
        }
    }

    /// Every copy of a symbol that is not listed is an error, and so is every listing of it but the first.
    #[inline(always)]
    fn count_listing_errors(&self, counter: usize) -> i64 {
        match self.times_listed[counter] {
            0 => self.frequencies[counter],
            times => times - 1,
        }
    }

    #[inline(always)]
    fn reevaluate_watchers(&mut self, counter: usize) {
        for position in 0..self.watchers[counter].len() {
            self.reevaluate_demand(self.watchers[counter][position]);
        }
    }

    /// Finds out afresh whether a demand is violated.
    #[inline(always)]
    fn reevaluate_demand(&mut self, demand: u32) {
        let Demand {
            line,
            first_counter,
            ends,
            stated_sum,
        } = self.index.demands[demand as usize];
        let sum = self.sums[line as usize];
        let describes =
            |end: u32| sum == self.frequencies[(first_counter + self.cells[end as usize]) as usize];
        // The operators do not branch, since a processor cannot guess these tests.
        let is_met = (describes(ends[0]) | describes(ends[1]))
            & stated_sum.is_none_or(|stated| sum == i64::from(stated));
        let was_violated = std::mem::replace(&mut self.is_violated[demand as usize], !is_met);
        self.violated_demand_count += i64::from(!is_met) - i64::from(was_violated);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use sdsq_runtime::work::Random;
    use sdsq_testing::parse_question;

    #[test]
    fn updates_agree_with_counting_afresh() {
        let mut random = Random::seed_from_u64(1);
        for words in [
            "4 magic",
            "5 perfect concentric",
            "3 loop",
            "3 cube",
            "4 diagonal",
            "3 trivial",
        ] {
            let rules = parse_question(words).build_rules();
            let index = RuleIndex::new(&rules, 7);
            let cells = rules.shape.cell_count();
            let mut score = ViolationTracker::new(&index, (-3..=3).collect(), vec![0; cells]);
            for _ in 0..500 {
                score.set_symbol(random.random_range(0..cells), random.random_range(0..7));
                let fresh =
                    ViolationTracker::new(&index, score.values.clone(), score.cells.clone());
                assert_eq!(
                    score.violated_demand_count, fresh.violated_demand_count,
                    "{words}"
                );
                assert_eq!(score.listing_errors, fresh.listing_errors, "{words}");
            }
        }
    }
}
