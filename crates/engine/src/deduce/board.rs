//! A grid on its way to being solved: the filled cells, and the frequency domains of each region.
//!
//! Every change either succeeds or gives a [`Conflict`], which is a rule that no completion of the grid could keep. The
//! deductions rest on that alone: they try each possibility on a copy of the board, and keep what has none.

use itertools::Itertools;

use super::frequencies::{FrequencyBounds, FrequencyConflict, FrequencyDomains};
use sdsq_kernel::rules::Rules;
use sdsq_kernel::shape::Scheme;
use sdsq_square::question::Question;

/// The most values that are tried one by one, enough for −50 to 50. Nobody goes through more by hand.
const MAX_VALUES: usize = 101;

/// A broken rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Conflict {
    /// The bound or the question's sets rule the value out.
    NotAllowed { value: i64 },
    /// The value does not fit the frequency domains of the region.
    Value {
        region: usize,
        value: i64,
        cause: FrequencyConflict,
    },
    /// The sum is not the stated one, or cannot be the frequency that the line describes.
    Sum { line: usize, sum: i128 },
    /// No value fits the cell.
    Cell { cell: usize },
    /// No values fit the line's open cells.
    Line { line: usize },
    /// Too few open cells can take the value.
    Positions { region: usize, value: i64 },
}

/// What a cell is to one region.
#[derive(Clone, Copy)]
pub(super) struct Role {
    pub region: usize,
    pub is_counted: bool,
    pub is_listing: bool,
}

/// All that does not change as cells are filled.
pub(super) struct PuzzleContext {
    pub rules: Rules,
    limit: Option<i64>,
    /// Every value that the question allows, if those are few.
    allowed: Option<Vec<i64>>,
    /// By cell.
    pub roles: Vec<Vec<Role>>,
    /// By cell.
    pub lines_through: Vec<Vec<usize>>,
}

impl PuzzleContext {
    pub fn new(question: &Question) -> PuzzleContext {
        let rules = question.build_rules();
        let limit = question.effective_bound();
        let allowed = limit
            .map(|limit| rules.iter_values_within(limit).take(MAX_VALUES + 1))
            .map(|values| values.collect_vec())
            .filter(|values| values.len() <= MAX_VALUES);

        let mut roles: Vec<Vec<Role>> = vec![Vec::new(); rules.shape.cell_count()];
        for (index, region) in rules.regions.iter().enumerate() {
            let listing = region.listing.as_deref().unwrap_or_default();
            let counted = region.cells().collect_vec();
            for &cell in counted.iter().chain(listing).unique() {
                roles[cell].push(Role {
                    region: index,
                    is_counted: counted.binary_search(&cell).is_ok(),
                    is_listing: listing.contains(&cell),
                });
            }
        }
        let mut lines_through = vec![Vec::new(); rules.shape.cell_count()];
        for (index, line) in rules.lines.iter().enumerate() {
            for cell in line.cells() {
                lines_through[cell].push(index);
            }
        }
        PuzzleContext {
            rules,
            limit,
            allowed,
            roles,
            lines_through,
        }
    }

    fn allows_value(&self, value: i64) -> bool {
        let is_within = |limit: i64| (-limit..=limit).contains(&value);
        self.limit.is_none_or(is_within) && self.rules.allows_value(value)
    }
}

#[derive(Clone)]
pub(super) struct Board<'a> {
    pub context: &'a PuzzleContext,
    pub cells: Vec<Option<i64>>,
    /// By region.
    pub domains: Vec<FrequencyDomains>,
}

impl<'a> Board<'a> {
    pub fn new(context: &'a PuzzleContext) -> Board<'a> {
        let rules = &context.rules;
        let is_loop = rules.shape.scheme == Scheme::Loop;
        let regions = rules.regions.iter();
        Board {
            context,
            cells: vec![None; rules.shape.cell_count()],
            domains: regions
                .map(|region| FrequencyDomains::new(region, !is_loop))
                .collect(),
        }
    }

    /// Puts in the clues, and what the question says about values and frequencies.
    pub fn load_clues(&mut self, clues: &[Option<i64>]) -> Result<(), Conflict> {
        let rules = self.rules();
        // The members of a loop all hold the same values, so what must occur anywhere occurs in the first.
        let whole_range = rules.exact_range.into_iter().flat_map(|end| -end..=end);
        for value in whole_range.chain(rules.contains.iter().copied()) {
            if !self.context.allows_value(value) {
                return Err(Conflict::NotAllowed { value });
            }
            // Stored bounds, even empty ones, say that their value must occur.
            self.store_bounds(0, self.domains[0].get_bounds(value))?;
        }
        // A loop's stated frequencies count over all members, but `domains` count within one.
        if rules.shape.scheme != Scheme::Loop {
            for &(value, frequency) in &rules.frequencies {
                self.set_frequency(0, value, frequency as i64)?;
            }
        }
        for (cell, clue) in clues.iter().enumerate() {
            if let Some(value) = *clue {
                self.fill_cell(cell, value)?;
            }
        }
        Ok(())
    }

    pub fn rules(&self) -> &'a Rules {
        &self.context.rules
    }

    /// Checks the value and the domains, but no sum: that is for `accept_sum`. After a conflict, discard the board.
    pub fn fill_cell(&mut self, cell: usize, value: i64) -> Result<(), Conflict> {
        debug_assert!(self.cells[cell].is_none());
        if !self.context.allows_value(value) {
            return Err(Conflict::NotAllowed { value });
        }
        for role in &self.context.roles[cell] {
            let bounds = self.compute_bounds_after(role, value)?;
            self.store_bounds(role.region, bounds)?;
        }
        self.cells[cell] = Some(value);
        Ok(())
    }

    pub fn set_frequency(&mut self, region: usize, value: i64, times: i64) -> Result<(), Conflict> {
        let bounds = self.domains[region].with_frequency(value, times);
        self.store_bounds(region, bounds.map_err(wrap_conflict(region, value))?)
    }

    /// Takes the sum of a line as the frequency of each filled cell that it must describe.
    pub fn accept_sum(&mut self, line: usize, sum: i128) -> Result<(), Conflict> {
        let conflict = Conflict::Sum { line, sum };
        let line = &self.rules().lines[line];
        let region = line.region;
        let is_as_stated = line.stated.is_none_or(|stated| i128::from(stated) == sum);
        if !is_as_stated || !(1..=self.cells.len() as i128).contains(&sum) {
            return Err(conflict);
        }
        let sum = sum as i64;
        for demand in &line.demands {
            if let [end] = demand[..]
                && let Some(value) = self.cells[end]
            {
                self.set_frequency(region, value, sum)
                    .map_err(|_| conflict)?;
            }
            // A magic diagonal may describe either end, so it is tested but settles nothing.
            let domains = &self.domains[region];
            let can_describe = |&end: &usize| {
                self.cells[end].is_none_or(|value| domains.with_frequency(value, sum).is_ok())
            };
            if !demand.iter().any(can_describe) {
                return Err(conflict);
            }
        }
        Ok(())
    }

    /// Puts `values` into `cells`, and sums `lines`, which must be full then. After a conflict, discard the board.
    pub fn fill_and_sum(
        &mut self,
        cells: &[usize],
        values: &[i64],
        lines: &[usize],
    ) -> Result<(), Conflict> {
        for (&cell, &value) in cells.iter().zip(values) {
            self.fill_cell(cell, value)?;
        }
        lines.iter().try_for_each(|&line| {
            debug_assert!(self.list_open_cells(line).is_empty());
            self.accept_sum(line, self.compute_partial_sum(line))
        })
    }

    /// Whether [`Board::fill_and_sum`] would succeed.
    pub fn can_fill(&self, cells: &[usize], values: &[i64], lines: &[usize]) -> bool {
        self.clone().fill_and_sum(cells, values, lines).is_ok()
    }

    /// The conflict, if any, that this value has in this open cell. The cell's lines are not looked at.
    pub fn find_value_conflict(&self, cell: usize, value: i64) -> Option<Conflict> {
        let check_role = |role: &Role| {
            let bounds = self.compute_bounds_after(role, value)?;
            let slack = self.domains[role.region].compute_slack_with(&bounds);
            slack.map_err(wrap_conflict(role.region, value))
        };
        let mut roles = self.context.roles[cell].iter();
        let conflict = roles.find_map(|role| check_role(role).err());
        conflict.or_else(|| {
            (!self.context.allows_value(value)).then_some(Conflict::NotAllowed { value })
        })
    }

    pub fn can_hold(&self, cell: usize, value: i64) -> bool {
        self.find_value_conflict(cell, value).is_none()
    }

    /// The values of a region of the cell if all are known, or else the allowed values. `None` if those are too many.
    pub fn list_possible_values(&self, cell: usize) -> Option<Vec<i64>> {
        let roles = self.context.roles[cell].iter();
        let mut regions = roles.map(|role| &self.domains[role.region]);
        match regions.find(|domains| domains.knows_every_value()) {
            Some(domains) => Some(domains.known.iter().map(|bounds| bounds.value).collect()),
            None => self.context.allowed.clone(),
        }
    }

    /// Every value that an open cell can hold, ascending. `None` if they are too many to list.
    pub fn list_candidates(&self, cell: usize) -> Option<Vec<i64>> {
        let mut values = self.list_possible_values(cell)?;
        values.retain(|&value| self.can_hold(cell, value));
        Some(values)
    }

    pub fn open_cells(&self) -> impl Iterator<Item = usize> {
        self.cells.iter().positions(Option::is_none)
    }

    pub fn list_open_cells(&self, line: usize) -> Vec<usize> {
        let cells = self.rules().lines[line].cells();
        cells.filter(|&cell| self.cells[cell].is_none()).collect()
    }

    pub fn compute_partial_sum(&self, line: usize) -> i128 {
        let cells = self.rules().lines[line].cells();
        let values = cells.filter_map(|cell| self.cells[cell]);
        values.map(i128::from).sum()
    }

    /// The values whose frequency the line is known to give.
    pub fn list_described_values(&self, line: usize) -> impl Iterator<Item = i64> {
        let demands = self.rules().lines[line].demands.iter();
        let without_choice = demands.filter(|demand| demand.len() == 1);
        without_choice.filter_map(|demand| self.cells[demand[0]])
    }

    /// The value's bounds in the region once a cell with this role holds it.
    fn compute_bounds_after(&self, role: &Role, value: i64) -> Result<FrequencyBounds, Conflict> {
        let mut bounds = self.domains[role.region].get_bounds(value);
        if role.is_listing && bounds.is_listed {
            return Err(wrap_conflict(role.region, value)(
                FrequencyConflict::ListedTwice,
            ));
        }
        bounds.is_listed |= role.is_listing;
        bounds.count += i64::from(role.is_counted);
        Ok(bounds)
    }

    fn store_bounds(&mut self, region: usize, bounds: FrequencyBounds) -> Result<(), Conflict> {
        let recorded = self.domains[region].store_bounds(bounds);
        recorded.map_err(wrap_conflict(region, bounds.value))
    }
}

fn wrap_conflict(region: usize, value: i64) -> impl Fn(FrequencyConflict) -> Conflict {
    move |cause| Conflict::Value {
        region,
        value,
        cause,
    }
}
