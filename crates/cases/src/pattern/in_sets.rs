//! The members of a family whose values are all in a question's sets, when no bound limits them.
//!
//! A family has infinitely many integer members, but perhaps none in the sets. If its labels are `x` and `x+1`, no
//! member is all odd, and trying larger and larger `x` would never show that. Remainders do. Every way to step along
//! the family's directions is, modulo 6, one of finitely many. Call a remainder *rare* if only a few allowed integers
//! have it: among the primes, remainder 2 has just 2, and remainder 0 has none. If each way gives some moving label a
//! rare remainder, then every member has one of those few integers at one of those labels. Fixing the label to each in
//! turn leaves families of fewer dimensions, and in the end a complete list.
//!
//! Otherwise there may be infinitely many members, and small ones are tried. Whether `x` and `x+2` are both prime
//! infinitely often is not ours to decide, so that search can end as [`Error::Unsettled`], but never as "no member".

use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use std::collections::BTreeSet;

use itertools::Itertools;

use super::family::Family;
use sdsq_kernel::allowed::{Allowed, Class};
use sdsq_kernel::error::{Error, Result};
use sdsq_runtime::lattice::{Lattice, Overflow};
use sdsq_runtime::work::{EarlyExit, Worker, catch_early_exit};

const MODULUS: i64 = 6;
/// The ways to step are the modulus to the power of the dimension.
const MAX_DIMENSIONS: usize = 4;
/// Each allowed integer of a rare remainder is a case of its own.
const MAX_RARE_VALUES: usize = 8;
/// So many members outside the sets are tried before a family is left undecided.
const MAX_MISSES: u32 = 200_000;

/// The cells of each member.
type Members = BTreeSet<Vec<i64>>;

impl Family {
    /// Whether remainders show that no member is in the sets. Sets that end on one side imply a bound instead.
    pub(super) fn misses_the_sets(&self) -> Result<bool, Overflow> {
        let allowed = &self.allowed;
        if allowed.has_no_sets() || allowed.min_value().is_some() || allowed.max_value().is_some() {
            return Ok(false);
        }
        Ok(self.find_all_members()?.is_some_and(|all| all.is_empty()))
    }

    /// The cells of `required` members with small entries. There are fewer only if the family has no more.
    pub fn find_members(&self, required: usize, worker: &Worker) -> Result<Vec<Vec<i64>>> {
        if let Some(all) = self.find_all_members()? {
            let size = |cells: &Vec<i64>| cells.iter().map(|value| value.unsigned_abs()).max();
            return Ok(all.into_iter().sorted_by_key(size).take(required).collect());
        }
        let whole_family = Family {
            allowed: Allowed::default(),
            ..self.clone()
        };
        let mut found = Members::new();
        let mut misses = 0;
        let mut bound = self.used as i64;
        loop {
            let searched = whole_family.for_each_member(bound, worker, &mut |cells| {
                if cells.iter().all(|&value| self.allowed.contains(value)) {
                    found.insert(cells.to_vec());
                } else {
                    misses += 1;
                }
                if found.len() == required || misses == MAX_MISSES {
                    return Err(EarlyExit::With(()));
                }
                Ok(())
            });
            if catch_early_exit(searched)?.is_some() {
                break;
            }
            bound = bound.checked_add(1 + bound / 2).ok_or(Overflow)?;
        }
        if found.len() < required {
            return Err(Error::unsettled(message![
                "a family of squares may have members in the sets, but only with large entries; within a ",
                Message::setting("bound"),
                " this can be settled"
            ]));
        }
        Ok(found.into_iter().collect())
    }

    /// `None` if there may be infinitely many.
    fn find_all_members(&self) -> Result<Option<Members>, Overflow> {
        let mut members = Members::new();
        let is_complete = self.collect_members(&self.lattice, &mut members)?;
        Ok(is_complete.then_some(members))
    }

    /// Adds the members that lie in a part of the lattice, and says whether those are all.
    fn collect_members(
        &self,
        part: &Lattice<i64>,
        members: &mut Members,
    ) -> Result<bool, Overflow> {
        let mut fixed_values = (0..self.used).filter_map(|label| part.get_fixed_value(label));
        if fixed_values.any(|&value| !self.allows_value(value))
            || part.find_equal_pair(self.used).is_some()
        {
            return Ok(true);
        }
        if part.dimension() == 0 {
            let value = |&label: &u32| part.origin()[label as usize];
            members.insert(self.labels.iter().map(value).collect());
            return Ok(true);
        }
        let Some(cases) = self.find_case_split(part) else {
            return Ok(false);
        };
        for (label, value) in cases {
            let mut narrower = part.clone();
            if narrower.require_sum(&[label], value)?
                && !self.collect_members(&narrower, members)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Moving labels with values, such that every member has one of those values at its label.
    fn find_case_split(&self, part: &Lattice<i64>) -> Option<BTreeSet<(usize, i64)>> {
        if part.dimension() > MAX_DIMENSIONS {
            return None;
        }
        let by_remainder = (0..MODULUS).map(|remainder| find_rare_values(&self.allowed, remainder));
        let by_remainder = by_remainder.collect_vec();
        let is_moving = |&label: &usize| part.get_fixed_value(label).is_none();
        let moving = (0..self.used).filter(is_moving).collect_vec();

        let mut cases = BTreeSet::new();
        let all_steps = part.directions().map(|_| 0..MODULUS);
        for steps in all_steps.multi_cartesian_product() {
            let find_rare_at = |&label: &usize| {
                let mut value = part.origin()[label] % MODULUS;
                for (direction, times) in part.directions().zip(&steps) {
                    value += direction[label] % MODULUS * times;
                }
                let values = by_remainder[value.rem_euclid(MODULUS) as usize].as_ref()?;
                Some((label, values))
            };
            let rare = moving.iter().filter_map(find_rare_at);
            let (label, values) = rare.min_by_key(|(_, values)| values.len())?;
            cases.extend(values.iter().map(|&value| (label, value)));
        }
        Some(cases)
    }
}

/// All allowed integers with this remainder, if they are few.
fn find_rare_values(allowed: &Allowed, remainder: i64) -> Option<Vec<i64>> {
    let mut values = Vec::new();
    for piece in allowed.pieces() {
        let span = piece.span;
        if span.high.abs_diff(span.low) < MAX_RARE_VALUES as u64 * MODULUS as u64 {
            let in_piece = allowed.iter_between(span.low, span.high);
            values.extend(in_piece.filter(|value| value.rem_euclid(MODULUS) == remainder));
            continue;
        }
        // A long piece lies beyond ±3, where no prime is a multiple of 2 or 3.
        let can_have_it = |class: &Class| match class {
            Class::Even => remainder % 2 == 0,
            Class::OddPrime => remainder == 1 || remainder == 5,
            Class::OtherOdd => remainder % 2 == 1,
        };
        if piece.classes.iter().any(can_have_it) {
            return None;
        }
    }
    (allowed.has_sets() && values.len() <= MAX_RARE_VALUES).then_some(values)
}

#[cfg(test)]
mod tests {
    use super::*;
    use sdsq_testing::{parse_question, with_worker};

    /// The members of the family whose labels are `x` plus each of these offsets.
    fn find_members(offsets: &[i64], set: &str) -> Result<Vec<Vec<i64>>> {
        let question = parse_question("3").values(&set.parse()?)?;
        let step = vec![1; offsets.len()];
        let family = Family {
            labels: (0..offsets.len() as u32).collect(),
            used: offsets.len(),
            lattice: Lattice::from_basis(offsets, [&step[..]].into_iter()),
            avoid: BTreeSet::new(),
            allowed: question.allowed().clone(),
        };
        with_worker(|worker| Ok(family.find_members(3, worker)))
    }

    #[test]
    fn remainders_find_all_of_a_few_members() {
        assert!(find_members(&[0, 1], "odd").unwrap().is_empty());
        assert_eq!(
            find_members(&[0, 1], "odd,10").unwrap(),
            [[9, 10], [10, 11]]
        );
        assert_eq!(find_members(&[0, 1], "prime").unwrap(), [[-3, -2], [2, 3]]);
        let triplets = find_members(&[0, 2, 4], "prime").unwrap();
        assert_eq!(triplets, [[-7, -5, -3], [3, 5, 7]]);
    }

    #[test]
    fn a_family_that_remainders_cannot_settle_is_searched_and_never_called_empty() {
        assert_eq!(find_members(&[0, 2], "prime").unwrap().len(), 3);
        let far_out = find_members(&[0, 1], "..-1000000000,1000000000..");
        assert!(matches!(far_out, Err(Error::Unsettled(_))));
    }
}
