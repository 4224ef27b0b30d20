//! Chooses the cells that hold the members of the bundles.
//!
//! Two things must hold. Every line has all members of a bundle equally often, and a member that stands in a region
//! stands in that region's listing too. Whatever is still missing is a *deficit*. The bundle placement starts from the
//! given cells and closes one deficit after another, each time with the cell that opens the fewest new ones. With `x`
//! given at the top left of an ordinary square, it may end like this:
//!
//! ```text
//!  x  .  . -x
//!  .  .  .  .
//! -x  .  .  x
//!  .  .  .  .
//! ```
//!
//! Nothing here depends on the scheme or the kinds. A diagonal or a core only brings more lines and listings.

use sdsq_square::geometry::RulesGeometry;
use std::collections::BTreeMap;
use std::ops::Range;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashMap;

use super::bundles::{Bundles, SMALL};
use super::problem::PlanningProblem;
use sdsq_runtime::work::Random;

/// A bundle that has not closed after so many fresh starts is probably blocked by the others.
const MAX_ATTEMPTS: usize = 30;
/// A square has so many values more than its core.
const RING_VALUES: usize = 4;
/// How often a bundle goes into the core although the ring has room for it.
const CORE_PROBABILITY: f64 = 0.1;
/// Noise makes the choice of a cell random among those that are about as good. One deficit counts 1. Mostly there is too
/// little to outweigh any of the lesser costs, which make for the simplest bundle placements.
const NOISE_LEVELS: [f64; 4] = [0.4, 0.4, 0.4, 1.2];

/// The member in each cell that does not hold a small value.
#[derive(Default)]
pub(super) struct BundlePlacement(FxHashMap<usize, usize>);

impl BundlePlacement {
    pub fn build(
        problem: &PlanningProblem,
        bundles: &Bundles,
        random: &mut Random,
    ) -> Option<BundlePlacement> {
        let mut scaffold = BundlePlacement::default();
        if bundles.bundles.is_empty() {
            return Some(scaffold);
        }
        let givens = problem.givens.iter();
        let given_members = givens
            .map(|&(cell, value)| (cell, bundles.split_value(value).0))
            .filter(|&(_, member)| member != SMALL)
            .collect_vec();
        let noise = *NOISE_LEVELS.choose(random)?;
        let mut room_in_ring = RING_VALUES;
        for bundle in &bundles.bundles {
            let mut run_attempt = || {
                let mut builder = PlacementBuilder::new(problem, &scaffold, bundle.clone(), noise);
                if problem.rules.core().is_some()
                    && (bundle.len() > room_in_ring || random.random_bool(CORE_PROBABILITY))
                {
                    builder.in_regions[1].fill(true);
                }
                for &(cell, member) in &given_members {
                    if bundle.contains(&member) {
                        builder.put_member(cell, member - bundle.start);
                    }
                }
                let cells = builder.close_deficits(random)?;
                let left = room_in_ring.checked_sub(count_ring_values(problem, &cells)?)?;
                Some((cells, left))
            };
            let (cells, left) = (0..MAX_ATTEMPTS).find_map(|_| run_attempt())?;
            scaffold.0.extend(cells);
            room_in_ring = left;
        }
        Some(scaffold)
    }

    pub fn get_member(&self, cell: usize) -> usize {
        self.0.get(&cell).copied().unwrap_or(SMALL)
    }

    pub fn cells(&self) -> impl Iterator<Item = usize> {
        self.0.keys().copied()
    }
}

/// How many of a bundle's values would stand in a square but not in its core. `None` if the listings disagree: each
/// shows every value of its region once, so none can have more of a member than the first.
fn count_ring_values(problem: &PlanningProblem, cells: &[(usize, usize)]) -> Option<usize> {
    let listed = |region: usize| {
        let in_listing = cells
            .iter()
            .filter(|&&(cell, _)| problem.get_listing(cell) == Some(region));
        in_listing.map(|&(_, member)| member).counts()
    };
    let in_first = listed(0);
    let mut missing = 0;
    for region in 1..problem.rules.regions.len() {
        let in_other = listed(region);
        for (member, count) in &in_first {
            missing += count.checked_sub(in_other.get(member).copied().unwrap_or(0))?;
        }
    }
    (missing == 0 || problem.rules.core().is_some()).then_some(missing)
}

/// Members are counted from 0 within their bundle.
#[derive(Clone, Copy)]
enum Deficit {
    InLine { line: usize, member: usize },
    InListing { region: usize, member: usize },
}

/// The cells of one bundle, as they are being chosen.
struct PlacementBuilder<'a> {
    problem: &'a PlanningProblem<'a>,
    others: &'a BundlePlacement,
    bundle: Range<usize>,
    noise: f64,
    cells: BTreeMap<usize, usize>,
    /// How often each member stands in the lines that have any.
    in_lines: BTreeMap<usize, Vec<usize>>,
    /// By region and member.
    in_regions: Vec<Vec<bool>>,
    in_listings: Vec<Vec<bool>>,
}

impl<'a> PlacementBuilder<'a> {
    fn new(
        problem: &'a PlanningProblem,
        others: &'a BundlePlacement,
        bundle: Range<usize>,
        noise: f64,
    ) -> PlacementBuilder<'a> {
        let nowhere = vec![vec![false; bundle.len()]; problem.rules.regions.len()];
        let mut in_regions = nowhere.clone();
        // Every member is to occur, so the first listing has a deficit for it from the start.
        in_regions[0].fill(true);
        PlacementBuilder {
            problem,
            others,
            bundle,
            noise,
            cells: BTreeMap::new(),
            in_lines: BTreeMap::new(),
            in_regions,
            in_listings: nowhere,
        }
    }

    fn put_member(&mut self, cell: usize, member: usize) {
        self.cells.insert(cell, member);
        for line in self.problem.rules.iter_lines_through(cell) {
            let none_yet = || vec![0; self.bundle.len()];
            self.in_lines.entry(line).or_insert_with(none_yet)[member] += 1;
        }
        for region in self.problem.rules.get_cell_regions(cell) {
            self.in_regions[region][member] = true;
        }
        if let Some(region) = self.problem.get_listing(cell) {
            self.in_listings[region][member] = true;
        }
    }

    /// Each cell with its member, or `None` if the deficits did not close soon.
    fn close_deficits(mut self, random: &mut Random) -> Option<Vec<(usize, usize)>> {
        let rules = &self.problem.rules;
        if self.cells.is_empty() && rules.listing().is_none() {
            let line = rules.lines.choose(random)?;
            self.put_member(self.choose_cell(line.cells(), 0, random)?, 0);
        }
        // One Latin square for each region and each given cell is the least that can do. A cube needs a Latin cube.
        let size = self.bundle.len();
        let depth = rules
            .lines
            .len()
            .div_ceil(rules.shape.order.pow(2))
            .min(size);
        let most_cells = 3 * size * size * depth * (rules.regions.len() + self.cells.len());
        while self.cells.len() <= most_cells {
            let deficits = self.list_deficits();
            let (cell, member) = match deficits.choose(random) {
                None => {
                    let first = self.bundle.start;
                    let cells = self.cells.into_iter();
                    return Some(cells.map(|(cell, member)| (cell, first + member)).collect());
                }
                Some(&Deficit::InLine { line, member }) => {
                    let cells = rules.lines[line].cells();
                    (self.choose_cell(cells, member, random)?, member)
                }
                Some(&Deficit::InListing { region, member }) => {
                    let cells = rules.regions[region].listing.iter().flatten().copied();
                    (self.choose_cell(cells, member, random)?, member)
                }
            };
            self.put_member(cell, member);
        }
        None
    }

    /// The deficits in lines if there are any, since closing those often fills a listing on the way.
    fn list_deficits(&self) -> Vec<Deficit> {
        let members = 0..self.bundle.len();
        let mut deficits = Vec::new();
        for &line in self.in_lines.keys() {
            let lacking = members
                .clone()
                .filter(|&member| self.lacks_member(line, member));
            deficits.extend(lacking.map(|member| Deficit::InLine { line, member }));
        }
        if deficits.is_empty() && self.problem.rules.listing().is_some() {
            for region in 0..self.in_regions.len() {
                let unlisted = members
                    .clone()
                    .filter(|&member| self.is_unlisted(region, member));
                deficits.extend(unlisted.map(|member| Deficit::InListing { region, member }));
            }
        }
        deficits
    }

    fn lacks_member(&self, line: usize, member: usize) -> bool {
        let counts = self.in_lines.get(&line);
        counts.is_some_and(|counts| counts.iter().any(|&count| count > counts[member]))
    }

    fn is_unlisted(&self, region: usize, member: usize) -> bool {
        self.in_regions[region][member] && !self.in_listings[region][member]
    }

    fn choose_cell(
        &self,
        cells: impl Iterator<Item = usize>,
        member: usize,
        random: &mut Random,
    ) -> Option<usize> {
        let is_vacant = |&cell: &usize| {
            !self.cells.contains_key(&cell)
                && self.others.get_member(cell) == SMALL
                && self.problem.question.get_given(cell).is_none()
        };
        let with_cost = |cell| {
            (
                cell,
                self.estimate_cost(cell, member) + self.noise * random.random::<f64>(),
            )
        };
        let candidates = cells.filter(is_vacant).map(with_cost);
        let (cell, _) = candidates.min_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(cell)
    }

    /// Roughly how many more deficits there are with the member in this cell.
    fn estimate_cost(&self, cell: usize, member: usize) -> f64 {
        let rules = &self.problem.rules;
        let others = (self.bundle.len() - 1) as f64;
        let mut cost = 0.0;
        for line in rules.iter_lines_through(cell) {
            cost += match self.in_lines.contains_key(&line) {
                true if self.lacks_member(line, member) => -1.0,
                // The fewer lines a bundle touches, the fewer sums its offsets must suit.
                true => others - 0.5,
                false => others,
            };
            // Both ends of a line that describes both must be equally frequent, and members are all rare.
            let described = &rules.lines[line].demands;
            let is_in_frame = |ends: &Vec<usize>| self.cells.contains_key(&ends[0]);
            if described.iter().any(|ends| ends[0] == cell) && described.iter().any(is_in_frame) {
                cost -= 1.0;
            }
        }
        for region in rules.get_cell_regions(cell) {
            if !self.in_regions[region][member] {
                cost += 0.5;
            }
        }
        match self.problem.get_listing(cell) {
            Some(region) if self.is_unlisted(region, member) => cost - 1.0,
            Some(region) if self.in_listings[region][member] => cost + 0.5,
            _ => cost,
        }
    }
}
