//! Counts the classes of plain squares that the enumeration by rows meets, without choosing one square from each.
//!
//! The enumeration takes one set of frequencies at a time. The reorderings that keep those frequencies form a group G, and
//! a class is an orbit of patterns under G. By Burnside's lemma, if each pattern weighs as much as there are symmetries
//! in G that keep it, then each orbit weighs |G| in all. So the classes are the total weight divided by |G|.
//!
//! Only the identity keeps a square of numbers, since its border entries all differ, and so each weighs 1. A family
//! can weigh more, as a symmetry may move each of its members to another.
//!
//! The enumeration meets only one choice of rows from each orbit under the symmetries that do not transpose. Every weight is
//! therefore multiplied by the size of that orbit.

use super::by_patterns::find_small_member;
use super::smallest_member::{get_max_magnitude, minimize_bound};
use sdsq_cases::rows::sides::Sides;
use sdsq_cases::rows::{Inner, PatternVisitor, RowChoice, Solutions};
use sdsq_kernel::error::{Error, Result};
use sdsq_runtime::work::Worker;

/// A family has fewer variables than labels, of which order 5 has nine.
const DIMENSIONS: usize = 9;
/// Within a smaller bound, each value has a bit of its own among 64.
const BITSET_BOUND: i64 = 32;

pub(super) struct BurnsideCounter<'a> {
    bound: Option<i64>,
    /// By dimension. Within a bound, every member of a family is counted as a square by itself.
    weights: [u128; DIMENSIONS],
    /// The size of the largest entry of any isolated square.
    largest_entry: i32,
    /// The smallest bound known to hold a member of a family, if that is sought.
    least_bound: Option<i64>,
    /// While it is sought: the smallest bound that has enough values for a border, where the search can end.
    search_floor: Option<i64>,
    worker: &'a Worker,
}

impl<'a> BurnsideCounter<'a> {
    pub fn new(bound: Option<i64>, worker: &'a Worker) -> BurnsideCounter<'a> {
        BurnsideCounter {
            bound,
            weights: [0; DIMENSIONS],
            largest_entry: 0,
            least_bound: None,
            search_floor: None,
            worker,
        }
    }

    /// Also looks into each family for a member within a smaller bound than `known`, until `floor` is reached.
    pub fn track_least_bound(&mut self, known: Option<i64>, floor: i64) {
        self.least_bound = known;
        self.search_floor = (known != Some(floor)).then_some(floor);
    }

    pub fn least_bound(&self) -> Option<i64> {
        self.least_bound
    }

    pub fn largest_entry(&self) -> i64 {
        self.largest_entry.into()
    }

    /// The classes by their number of variables, once the enumeration has been through these frequencies.
    pub fn count_classes(&self, sides: &Sides) -> Result<[u128; DIMENSIONS]> {
        let symmetries = sides.symmetries.len() as u128;
        if self.weights.iter().any(|weight| weight % symmetries != 0) {
            return Err(Error::internal(
                "the weights of the patterns do not add up to whole classes",
            ));
        }
        Ok(self.weights.map(|weight| weight / symmetries))
    }

    #[inline(always)]
    fn add_family(&mut self, rows: &RowChoice, dimension: usize, inner: &Inner) {
        // A symmetry that does not transpose can keep the pattern only if it keeps the rows. The first is the identity.
        let upright = rows.keeping[1..].iter().copied();
        let transposing = &rows.sides.symmetries[rows.sides.upright..];
        let candidates = upright.chain(transposing);
        let others = candidates
            .filter(|symmetry| symmetry.fixes_pattern(inner))
            .count();
        self.add_fixed_patterns(rows, dimension, 1 + others as u128);
    }

    #[inline(always)]
    fn add_fixed_patterns(&mut self, rows: &RowChoice, dimension: usize, weight: u128) {
        debug_assert_eq!(rows.sides.upright % rows.keeping.len(), 0);
        let orbit_size = rows.sides.upright as u32 / rows.keeping.len() as u32;
        self.weights[dimension] += u128::from(orbit_size) * weight;
    }

    #[inline(never)]
    fn lower_least_bound(&mut self, solutions: &Solutions) -> Result<()> {
        if let Some(known @ ..=BITSET_BOUND) = self.least_bound
            && solutions.dimension() == 1
            && count_line_members(solutions, known - 1) == 0
        {
            return Ok(());
        }
        // One cell for each label is all that matters to a bound.
        let family = solutions.to_family((0..solutions.origin().len() as u32).collect());
        let known = match self.least_bound {
            Some(known) => known,
            None => get_max_magnitude(&find_small_member(&family, self.worker)?),
        };
        self.least_bound = Some(minimize_bound(&family, known, self.worker)?);
        debug_assert!(self.least_bound >= self.search_floor);
        if self.least_bound == self.search_floor {
            self.search_floor = None;
        }
        Ok(())
    }
}

impl PatternVisitor for BurnsideCounter<'_> {
    type Error = Error;

    #[inline(always)]
    fn visit_sizes(&mut self, rows: &RowChoice, sizes: &[i32]) -> bool {
        let bound = self
            .bound
            .map_or(i32::MAX, |bound| bound.min(i32::MAX.into()) as i32);
        let mut within: u32 = 0;
        // No branch and no check for overflow, so that this becomes vector code.
        for &size in sizes {
            within = within.wrapping_add(u32::from((size > 0) & (size <= bound)));
            self.largest_entry = self.largest_entry.max(size);
        }
        self.add_fixed_patterns(rows, 0, within.into());
        true
    }

    #[inline(always)]
    fn visit_line(&mut self, rows: &RowChoice, inner: &Inner) -> bool {
        let needs_solutions = self.bound.is_some() || self.search_floor.is_some();
        if !needs_solutions {
            self.add_family(rows, 1, inner);
        }
        !needs_solutions
    }

    #[inline]
    fn visit_pattern(
        &mut self,
        rows: &RowChoice,
        inner: &Inner,
        solutions: &Solutions,
    ) -> Result<()> {
        match (solutions.dimension(), self.bound) {
            (0, _) => {
                self.visit_sizes(rows, &[get_max_magnitude(solutions.origin()) as i32]);
            }
            (1, Some(bound @ ..BITSET_BOUND)) => {
                self.add_fixed_patterns(rows, 0, count_line_members(solutions, bound));
            }
            (_, Some(bound)) => {
                let family = solutions.to_family(Vec::new());
                self.add_fixed_patterns(rows, 0, family.count_members(bound, self.worker)?);
            }
            (dimension, None) => {
                self.add_family(rows, dimension, inner);
                if self.search_floor.is_some() {
                    self.lower_least_bound(solutions)?;
                }
            }
        }
        Ok(())
    }
}

/// How many points of a family with one variable have different values that are all within the bound.
fn count_line_members(line: &Solutions, bound: i64) -> u128 {
    debug_assert!(line.dimension() == 1 && bound < BITSET_BOUND);
    let labels = || line.origin().iter().zip(line.get_direction(0));
    let is_member = |steps: i64| {
        let mut seen: u64 = 0;
        for (start, slope) in labels() {
            let value = start + steps * slope;
            if value.abs() > bound || (seen >> (value + bound)) & 1 == 1 {
                return false;
            }
            seen |= 1 << (value + bound);
        }
        true
    };
    // The steepest label leaves the bound soonest, so only the steps that keep it within are tried.
    let Some((&start, &slope)) = labels().max_by_key(|(_, slope)| slope.abs()) else {
        return 0;
    };
    let start = start * slope.signum();
    let first = -(bound + start).div_euclid(slope.abs());
    let last = (bound - start).div_euclid(slope.abs());
    (first..=last).filter(|&steps| is_member(steps)).count() as u128
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Census;
    use crate::shard::Shard;
    use sdsq_cases::rows::RowEnumerator;
    use sdsq_runtime::work::{Control, WorkDistributor};
    use sdsq_testing::parse_question;

    /// Lets one enumeration serve two bounds.
    struct CounterPair<'a>([BurnsideCounter<'a>; 2]);

    impl PatternVisitor for CounterPair<'_> {
        type Error = Error;

        fn visit_pattern(
            &mut self,
            rows: &RowChoice,
            inner: &Inner,
            solutions: &Solutions,
        ) -> Result<()> {
            for counter in &mut self.0 {
                counter.visit_pattern(rows, inner, solutions)?;
            }
            Ok(())
        }

        fn visit_sizes(&mut self, rows: &RowChoice, sizes: &[i32]) -> bool {
            for counter in &mut self.0 {
                assert!(counter.visit_sizes(rows, sizes));
            }
            true
        }
    }

    #[test]
    #[ignore = "it takes longer than the census of order 5"]
    fn the_census_cut_to_bounds_four_and_five_gives_the_counts_by_plans() {
        const BOUNDS: [i64; 2] = [4, 5];
        let control = Control::new(2, 1);
        let distributor = WorkDistributor::default();
        let parts = control.run_on_all_threads(|worker| {
            let mut classes = [0; 2];
            let mut claim_next = distributor.create_claimer();
            for sides in Sides::list_sides(5).iter().filter(|_| claim_next()) {
                let mut counters =
                    CounterPair(BOUNDS.map(|bound| BurnsideCounter::new(Some(bound), worker)));
                RowEnumerator::default().for_each_pattern(sides, worker, &mut counters)?;
                for (total, counter) in classes.iter_mut().zip(&counters.0) {
                    *total += counter.count_classes(sides)?[0];
                }
            }
            Ok(classes)
        });
        let parts = parts.unwrap();
        for (position, bound) in BOUNDS.into_iter().enumerate() {
            let by_rows = parts.iter().map(|classes| classes[position]).sum();
            let census = Census::new(&parse_question(&format!("5 bound {bound}"))).unwrap();
            let by_plans = census.count_shard(Shard::ALL, &control).unwrap();
            assert_eq!(Some(by_rows), by_plans.classes);
        }
    }
}
