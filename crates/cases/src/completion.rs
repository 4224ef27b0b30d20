//! Every way to complete a grid from a short list of values, by backtracking. It suits grids that are mostly given.
//!
//! The listings are filled first, and then always the line with the fewest open cells. Frequencies are not planned
//! ahead. When a line is complete, its sum fixes the frequency of the value that it describes, and from then on that
//! value may be used only until it has that frequency. The fixed frequencies, with the counts so far of the other
//! values, can never exceed the cells that there are. In an ordinary square they cannot exceed `(n²−c)/2` on either side
//! of the border, by the identity in `docs/trust.md`. What is left of those amounts is the *slack*.
//!
//! In a full grid the counts add up to all cells, so every fixed frequency is met exactly. Each test below rules out
//! only what breaks a rule, so no square is lost. Ties, anagrams and a loop's stated frequencies are left to the caller.

use std::ops::{Range, RangeInclusive};

use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;

use crate::cell_order::{FillStep, LineThrough, iter_steps, order_cells};
use crate::partial_grid::PartialGrid;
use sdsq_kernel::error::Error;
use sdsq_kernel::rules::{Line, Rules};
use sdsq_kernel::shape::Scheme;
use sdsq_runtime::work::{EarlyExit, Random, Visit, Worker, catch_early_exit};
use sdsq_square::question::Question;

/// The search recurses once for each open cell.
pub const MAX_OPEN_CELLS: usize = 4096;
/// More values than this make too many branches.
const MAX_VALUES: usize = 256;
/// Until the listings are complete, all values share a slack that never runs out.
const UNLIMITED_SLACK: usize = 0;

/// The values that every answer is made of, ascending, if the question leaves only a few.
pub fn find_known_values(question: &Question, rules: &Rules) -> Option<Vec<i64>> {
    let required = question
        .required_values()
        .sorted_unstable()
        .dedup()
        .collect_vec();
    let values = if rules
        .listing()
        .is_some_and(|listing| listing.len() == required.len())
    {
        required
    } else {
        let within_bound = rules
            .iter_values_within(question.effective_bound()?)
            .take(MAX_VALUES + 1);
        Some(within_bound.collect_vec()).filter(|values| values.len() <= MAX_VALUES)?
    };
    let is_small = |value: &i64| value.unsigned_abs() < 1 << 40;
    values.iter().all(is_small).then_some(values)
}

/// What is known of one value in one region.
#[derive(Clone, Copy, Default)]
struct ValueState {
    /// 0 until a line has fixed its frequency.
    fixed_frequency: i64,
    is_listed: bool,
    is_required: bool,
    slack: usize,
}

impl ValueState {
    fn needs_listing(&self, count: i64) -> bool {
        !self.is_listed && (count > 0 || self.is_required)
    }
}

#[derive(Clone)]
pub struct Completion<'a> {
    grid: PartialGrid<'a>,
    /// By counter of `grid`.
    value_states: Vec<ValueState>,
    slacks: Vec<i64>,
    /// By region: the open cells of its listing, less the values that still need one of them.
    free_listing_cells: Vec<i64>,
    /// The counters with a fixed frequency, in the order in which they got it.
    frequency_trail: Vec<usize>,
    /// The lines that may describe either end, and so fix no frequency.
    undecided_lines: Vec<usize>,
    remaining_steps: u64,
}

impl<'a> Completion<'a> {
    /// `None` if the given cells already break a rule, or hold a value that is not among these.
    pub fn new(question: &Question, rules: &'a Rules, values: &'a [i64]) -> Option<Completion<'a>> {
        let free_listing_cells = rules.regions.iter().map(|region| match &region.listing {
            Some(listing) => listing.len() as i64,
            None => i64::MAX / 2,
        });
        let has_choice = |line: &Line| line.demands.iter().any(|ends| ends.len() > 1);
        let mut completion = Completion {
            grid: PartialGrid::new(rules, values),
            value_states: vec![ValueState::default(); rules.regions.len() * values.len()],
            slacks: vec![i64::MAX / 2],
            free_listing_cells: free_listing_cells.collect(),
            frequency_trail: Vec::new(),
            undecided_lines: rules.lines.iter().positions(has_choice).collect(),
            remaining_steps: 0,
        };
        for &value in &rules.contains {
            let value_state = &mut completion.value_states[values.binary_search(&value).ok()?];
            value_state.is_required = true;
            if rules.members().len() == 1 {
                value_state.fixed_frequency = rules.get_stated_frequency(value).unwrap_or(0) as i64;
            }
            completion.free_listing_cells[0] -= 1;
        }
        let steps = iter_steps(rules, question.givens().map(|(cell, _)| cell));
        for (step, (_, value)) in steps.zip(question.givens()) {
            let label = values
                .binary_search(&value)
                .ok()
                .filter(|_| rules.allows_value(value))?;
            if !(completion.may_hold(&step, label) && completion.assign_and_propagate(&step, label))
            {
                return None;
            }
        }
        Some(completion)
    }

    /// Visits the grids in a random order. Whether it got through all of them within so many steps.
    pub fn for_each_grid<E: From<Error>>(
        &mut self,
        max_steps: u64,
        random: &mut Random,
        worker: &Worker,
        visit: Visit<[i64], E>,
    ) -> Result<bool, E> {
        let steps = self.order_open_cells(random);
        self.search_steps(&steps, max_steps, random, worker, &mut |grid| {
            visit(&grid.to_values())
        })
    }

    /// Assigns only the open cells of the listings, at random. `None` if `max_steps` steps found no consistent way.
    pub fn sample_listings(
        mut self,
        max_steps: u64,
        random: &mut Random,
        worker: &Worker,
    ) -> Result<Option<PartialGrid<'a>>, Error> {
        let mut steps = self.order_open_cells(random);
        steps.retain(|step| step.listing.is_some());
        let search = self.search_steps(&steps, max_steps, random, worker, &mut |grid| {
            Err(EarlyExit::With(grid.clone()))
        });
        catch_early_exit(search.map(drop))
    }

    fn search_steps<E: From<Error>>(
        &mut self,
        steps: &[FillStep],
        max_steps: u64,
        random: &mut Random,
        worker: &Worker,
        visit: Visit<PartialGrid<'a>, E>,
    ) -> Result<bool, E> {
        worker.tick((self.grid.labels.len() + 10 * steps.len() * self.grid.sums.len()) as u64)?;
        let listed = steps
            .iter()
            .take_while(|step| step.listing.is_some())
            .count();
        self.remaining_steps = max_steps;
        let mut context = SearchContext {
            unlisted_steps: steps.len() - listed,
            random,
            worker,
            visit,
        };
        self.descend_to_step(steps, &mut context)?;
        Ok(self.remaining_steps > 0)
    }

    fn order_open_cells(&self, random: &mut Random) -> Vec<FillStep> {
        let mut open_cells = self.grid.iter_open_cells().collect_vec();
        open_cells.shuffle(random);
        order_cells(self.grid.rules, open_cells, |step, open_in_line| {
            let open_counts = step.iter_open_counts(open_in_line);
            (
                step.listing.unwrap_or(usize::MAX),
                open_counts.clone().min(),
                open_counts.sum::<i64>(),
            )
        })
    }

    fn descend_to_step<E: From<Error>>(
        &mut self,
        steps: &[FillStep],
        context: &mut SearchContext<'_, 'a, '_, E>,
    ) -> Result<(), E> {
        if steps.len() != context.unlisted_steps {
            return self.branch_on_cell(steps, context);
        }
        context.worker.tick(5 * self.value_states.len() as u64)?;
        if self.partition_slack() {
            self.branch_on_cell(steps, context)?;
        }
        self.slacks.truncate(UNLIMITED_SLACK + 1);
        for value_state in &mut self.value_states {
            value_state.slack = UNLIMITED_SLACK;
        }
        Ok(())
    }

    fn branch_on_cell<E: From<Error>>(
        &mut self,
        steps: &[FillStep],
        context: &mut SearchContext<'_, 'a, '_, E>,
    ) -> Result<(), E> {
        let Some((step, later)) = steps.split_first() else {
            return (context.visit)(&self.grid);
        };
        let labels = self.get_candidate_labels(step);
        context.worker.tick(40 + 5 * labels.len() as u64)?;
        if labels.is_empty() {
            return Ok(());
        }
        // The lowest candidates make the smallest fixed frequencies, which are the likeliest.
        let is_closing = step.iter_completed_lines().next().is_some();
        // A sample of the listings keeps the first assignment that it finds, so it must not always start there.
        let prefers_lowest =
            is_closing && (context.unlisted_steps > 0 || context.random.random_bool(0.5));
        let choices = if prefers_lowest {
            labels.len().min(3)
        } else {
            labels.len()
        };
        let first = labels.start + context.random.random_range(0..choices as u32) as usize;
        for label in itertools::interleave(first..labels.end, (labels.start..first).rev()) {
            if self.remaining_steps == 0 {
                break;
            }
            if self.may_hold(step, label) {
                self.remaining_steps -= 1;
                let trail_length = self.frequency_trail.len();
                if self.assign_and_propagate(step, label) {
                    self.descend_to_step(later, context)?;
                }
                self.undo_assignment(step, label, trail_length);
            }
        }
        Ok(())
    }

    /// The frequencies that the value of a cell can still come to.
    #[inline]
    fn get_frequency_bounds(&self, cell: usize, region: usize) -> RangeInclusive<i64> {
        let most = self.grid.labels.len() as i64;
        let Some(counter) = self.grid.get_counter_at(region, cell) else {
            return 1..=most;
        };
        let value_state = &self.value_states[counter];
        let count = self.grid.counts[counter];
        match value_state.fixed_frequency {
            0 => count.max(1)..=most.min(count + self.slacks[value_state.slack]),
            fixed_frequency => fixed_frequency..=fixed_frequency,
        }
    }

    /// The labels that leave each line through the cell a sum that its later cells can make up.
    #[inline]
    fn get_candidate_labels(&self, step: &FillStep) -> Range<usize> {
        let (Some(&least), Some(&greatest)) = (self.grid.values.first(), self.grid.values.last())
        else {
            return 0..0;
        };
        let mut low = least;
        let mut high = greatest;
        for &LineThrough {
            line: index,
            later_cell_count: later,
        } in &step.lines
        {
            let line = &self.grid.rules.lines[index];
            let sums = match line.demands[0][..] {
                [described] => self.get_frequency_bounds(described, line.region),
                _ => 1..=self.grid.labels.len() as i64,
            };
            low = low.max(sums.start() - self.grid.sums[index] - later * greatest);
            high = high.min(sums.end() - self.grid.sums[index] - later * least);
        }
        self.grid.values.partition_point(|&value| value < low)
            ..self.grid.values.partition_point(|&value| value <= high)
    }

    #[inline]
    fn may_hold(&self, step: &FillStep, label: usize) -> bool {
        let has_a_copy = |region: usize| {
            let counter = self.grid.get_counter(region, label);
            let value_state = &self.value_states[counter];
            match value_state.fixed_frequency {
                0 => self.slacks[value_state.slack] > 0,
                fixed_frequency => self.grid.counts[counter] < fixed_frequency,
            }
        };
        let is_listed =
            |region: usize| self.value_states[self.grid.get_counter(region, label)].is_listed;
        step.regions.clone().all(has_a_copy) && !step.listing.is_some_and(is_listed)
    }

    /// Whether propagation finds no conflict. Either way it must be backtracked before the cell gets another label.
    #[inline]
    fn assign_and_propagate(&mut self, step: &FillStep, label: usize) -> bool {
        self.grid.assign_label(step, label);
        self.update_slacks(step, label, 1);
        let mut affected = step.regions.clone().chain(step.listing);
        let mut completed = step.iter_completed_lines();
        affected.all(|region| self.free_listing_cells[region] >= 0)
            && completed.all(|line| self.fix_described_frequencies(line))
            && self
                .undecided_lines
                .iter()
                .all(|&line| self.may_describe_an_end(line))
    }

    #[inline]
    fn undo_assignment(&mut self, step: &FillStep, label: usize, trail_length: usize) {
        for index in self.frequency_trail.drain(trail_length..) {
            let value_state = &mut self.value_states[index];
            self.slacks[value_state.slack] += value_state.fixed_frequency - self.grid.counts[index];
            value_state.fixed_frequency = 0;
        }
        self.grid.unassign_label(step, label);
        self.update_slacks(step, label, -1);
    }

    /// Updates the free listing cells and slacks after `label` was assigned to the cell of `step`, or with `change` −1
    /// unassigned.
    #[inline]
    fn update_slacks(&mut self, step: &FillStep, label: usize, change: i64) {
        for region in step.regions.clone() {
            let counter = self.grid.get_counter(region, label);
            let count = self.grid.counts[counter];
            let value_state = &self.value_states[counter];
            self.free_listing_cells[region] += i64::from(value_state.needs_listing(count - change))
                - i64::from(value_state.needs_listing(count));
            if value_state.fixed_frequency == 0 {
                self.slacks[value_state.slack] -= change;
            }
        }
        if let Some(region) = step.listing {
            let counter = self.grid.get_counter(region, label);
            let count = self.grid.counts[counter];
            let value_state = &mut self.value_states[counter];
            self.free_listing_cells[region] += i64::from(value_state.needs_listing(count)) - change;
            value_state.is_listed = change > 0;
            self.free_listing_cells[region] -= i64::from(value_state.needs_listing(count));
        }
    }

    /// Whether a complete line's sum can be the frequency of all that it must describe.
    #[inline]
    fn fix_described_frequencies(&mut self, index: usize) -> bool {
        let line = &self.grid.rules.lines[index];
        let sum = self.grid.sums[index];
        if line.stated.is_some_and(|stated| stated != sum) {
            return false;
        }
        for ends in line.demands.iter().filter(|ends| ends.len() == 1) {
            if !self
                .get_frequency_bounds(ends[0], line.region)
                .contains(&sum)
            {
                return false;
            }
            let index = self
                .grid
                .get_counter(line.region, self.grid.labels[ends[0]] as usize);
            let value_state = &mut self.value_states[index];
            if value_state.fixed_frequency == 0 {
                value_state.fixed_frequency = sum;
                self.slacks[value_state.slack] -= sum - self.grid.counts[index];
                self.frequency_trail.push(index);
            }
        }
        true
    }

    #[inline]
    fn may_describe_an_end(&self, index: usize) -> bool {
        let line = &self.grid.rules.lines[index];
        let fits = |&cell: &usize| {
            self.get_frequency_bounds(cell, line.region)
                .contains(&self.grid.sums[index])
        };
        self.grid.open_in_line[index] > 0 || line.demands.iter().all(|ends| ends.iter().any(fits))
    }

    /// Once the listings are complete, gives each side of each border its own slack, or else each region. Whether all
    /// have enough.
    fn partition_slack(&mut self) -> bool {
        let rules = self.grid.rules;
        for (index, region) in rules.regions.iter().enumerate() {
            let size = region.size() as i64;
            let Some(listing) = &region.listing else {
                self.add_slack_group(index, size, 0..self.grid.values.len());
                continue;
            };
            let is_unlisted =
                |&label: &usize| !self.value_states[self.grid.get_counter(index, label)].is_listed;
            let unlisted = (0..self.grid.values.len())
                .filter(is_unlisted)
                .collect_vec();
            self.add_slack_group(index, 0, unlisted.into_iter());
            let labels = listing
                .iter()
                .map(|&cell| self.grid.labels[cell] as usize)
                .collect_vec();
            if rules.shape.scheme != Scheme::Border {
                self.add_slack_group(index, size, labels.into_iter());
                continue;
            }
            // The last row is complete, so it has fixed the corner's frequency.
            let side = labels.len() / 2;
            let of_corner =
                self.value_states[self.grid.get_counter(index, labels[2 * side])].fixed_frequency;
            if (size - of_corner) % 2 != 0 {
                return false;
            }
            for labels in [&labels[..side], &labels[side..2 * side]] {
                self.add_slack_group(index, (size - of_corner) / 2, labels.iter().copied());
            }
        }
        self.slacks.iter().all(|&slack| slack >= 0)
    }

    fn add_slack_group(
        &mut self,
        region: usize,
        mut slack: i64,
        labels: impl Iterator<Item = usize>,
    ) {
        for label in labels {
            let counter = self.grid.get_counter(region, label);
            let value_state = &mut self.value_states[counter];
            value_state.slack = self.slacks.len();
            slack -= self.grid.counts[counter].max(value_state.fixed_frequency);
        }
        self.slacks.push(slack);
    }
}

/// What stays the same during one search.
struct SearchContext<'a, 'g, 'v, E> {
    /// How many steps are left when the listings are complete.
    unlisted_steps: usize,
    random: &'a mut Random,
    worker: &'a Worker,
    visit: Visit<'v, PartialGrid<'g>, E>,
}
