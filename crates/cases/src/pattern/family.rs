//! A solved pattern, and the squares in it.
//!
//! The solutions of a pattern's equations are a [`Lattice`]. A *member* is a point of it at which all labels differ and
//! every value is allowed. Two labels that are not equal everywhere are equal only on a hyperplane, and so is a label to
//! an avoided value. Finitely many hyperplanes cannot cover a lattice, so unless sets restrict it, a family has members.
//!
//! The members within a bound are found along [`Ray`]s, which fix every parameter but the last. Along a ray two labels
//! meet at most once, or always, so its members can be counted without visiting them. For example, the labels `t`, `2 − t`
//! and `0` are within the bound 3 for the five `t` from −1 to 3. Two of them meet at `t` = 0, 1 and 2, which leaves two.

use std::collections::BTreeSet;

use itertools::Itertools;
use num_integer::Integer;

use sdsq_kernel::allowed::Allowed;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::rules::Rules;
use sdsq_runtime::lattice::{Lattice, Overflow};
use sdsq_runtime::work::{EarlyExit, Visit, Worker, catch_early_exit};

/// A pattern with the integer solutions of its equations. No two of its labels are equal at all of them.
#[derive(Clone, Debug)]
pub struct Family {
    pub labels: Vec<u32>,
    /// The labels that occur are those below this. The lattice holds any others at zero.
    pub used: usize,
    /// The unknowns are the labels, and then the letters of the ties.
    pub lattice: Lattice<i64>,
    /// Members that hold one of these are left out.
    pub avoid: BTreeSet<i64>,
    /// So are those with a value that this does not allow, which may be all of them: see `in_sets.rs`.
    pub allowed: Allowed,
}

/// The labels' values `start + t·step` for `t` in `0..length`.
struct Ray {
    start: Vec<i128>,
    step: Vec<i128>,
    length: i128,
}

/// The coefficients of "these labels add up to so many times each letter, and a constant", for `count` labels.
pub fn build_coefficient_row<T: From<i64>>(
    labels: &[usize],
    count: usize,
    letters: &[i64],
) -> Vec<T> {
    let mut row = Vec::with_capacity(count + letters.len());
    for label in 0..count {
        let times = labels.iter().filter(|&&listed| listed == label).count();
        row.push(T::from(times as i64));
    }
    row.extend(letters.iter().map(|times| T::from(-times)));
    row
}

impl Family {
    pub(super) fn allows_value(&self, value: i64) -> bool {
        !self.avoid.contains(&value) && self.allowed.contains(value)
    }

    /// Visits the parts of the family in which each required value is some label's, that have enough variables and free
    /// letters, and that need not hold an avoided value. They have no member in common, since labels differ in value.
    pub fn for_each_answer<E: From<Error>>(
        &self,
        required: &[i64],
        variables: usize,
        rules: &Rules,
        visit: Visit<Family, E>,
    ) -> Result<(), E> {
        if self.dimension() < variables || self.fixes_a_forbidden_value() {
            return Ok(());
        }
        let Some((&value, rest)) = required.split_first() else {
            let is_answer = !self.misses_the_sets().map_err(Error::from)?
                && (variables == 0
                    || self
                        .keeps_letters_free(rules.letter_count())
                        .map_err(Error::from)?);
            return if is_answer { visit(self) } else { Ok(()) };
        };
        let stated = rules.get_stated_frequency(value);
        for label in 0..self.used {
            let holders = self.labels.iter().filter(|&&held| held as usize == label);
            if stated.is_some_and(|stated| holders.count() != stated) {
                continue;
            }
            if let Some(part) = self.restrict_label(label, value)? {
                part.for_each_answer(rest, variables, rules, visit)?;
            }
        }
        Ok(())
    }

    fn fixes_a_forbidden_value(&self) -> bool {
        if self.avoid.is_empty() && self.allowed.has_no_sets() {
            return false;
        }
        let mut fixed_values =
            (0..self.used).filter_map(|label| self.lattice.get_fixed_value(label));
        fixed_values.any(|&value| !self.allows_value(value))
    }

    /// The part in which a label has this value, if the labels can still differ there.
    fn restrict_label(&self, label: usize, value: i64) -> Result<Option<Family>> {
        let mut part = self.clone();
        let is_family = part.lattice.require_sum(&[label], value)?
            && part.lattice.find_equal_pair(self.used).is_none();
        Ok(is_family.then_some(part))
    }

    /// Whether each letter can go up by one while the others stay.
    fn keeps_letters_free(&self, letters: usize) -> Result<bool, Overflow> {
        let first_letter = self.lattice.origin().len() - letters;
        for raised in 0..letters {
            // The unknowns are how far to go in each direction.
            let mut steps = Lattice::new_unconstrained(self.dimension());
            for letter in 0..letters {
                let slope = |direction: &[i64]| direction[first_letter + letter];
                let slopes = self.lattice.directions().map(slope).collect_vec();
                if !steps.require_equation(&slopes, i64::from(letter == raised))? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// The cells at the origin and one step along each direction. What is linear and holds at these holds throughout.
    pub fn list_spanning_points(&self) -> Vec<Vec<i64>> {
        let origin = self.lattice.origin();
        let no_step = vec![0; self.used];
        let mut points = Vec::new();
        for step in self.lattice.directions().chain([&no_step[..]]) {
            let value = |&label: &u32| origin[label as usize].saturating_add(step[label as usize]);
            points.push(self.labels.iter().map(value).collect());
        }
        points
    }

    pub fn dimension(&self) -> usize {
        self.lattice.dimension()
    }

    /// The cells of a member with small entries, or `None` if there is none within the bound. With sets and no bound,
    /// that can be [`Error::Unsettled`].
    pub fn find_member(&self, bound: Option<i64>, worker: &Worker) -> Result<Option<Vec<i64>>> {
        if bound.is_none() && self.allowed.has_sets() {
            return Ok(self.find_members(1, worker)?.pop());
        }
        let largest = bound.unwrap_or(i64::MAX);
        // No smaller bound has a value for each label.
        let mut trial = self.used as i64 / 2;
        loop {
            trial = trial.min(largest);
            let search = self.for_each_member(trial, worker, &mut |cells| {
                Err(EarlyExit::With(cells.to_vec()))
            });
            let found = catch_early_exit(search)?;
            if found.is_some() || bound == Some(trial) {
                return Ok(found);
            }
            // Every family has members, so with no bound this one's are merely too large.
            if trial == largest {
                return Err(Overflow.into());
            }
            trial = trial.saturating_add(1 + trial / 4);
        }
    }

    /// A member that meets no condition by accident: whatever line sums or entries agree in it, or equal a number
    /// up to `largest_constant`, do so throughout the family. Its parameters are powers of a base that exceeds
    /// twice every coefficient in such a condition.
    pub fn find_typical_member(
        &self,
        line_length: usize,
        largest_constant: i64,
    ) -> Result<Vec<i64>> {
        let mut lattice = self.lattice.clone();
        lattice.reduce_basis()?;
        let coefficients = lattice.directions().flatten().chain(lattice.origin());
        let sizes = coefficients.map(|&coefficient| i128::from(coefficient).abs());
        let largest = sizes.max().unwrap_or(0);
        let base = 4 * (largest * line_length as i128 + i128::from(largest_constant)) + 1;
        let value_of = |label: usize| -> Option<i64> {
            let mut value: i128 = 0;
            for direction in lattice.directions() {
                value = value
                    .checked_add(direction[label].into())?
                    .checked_mul(base)?;
            }
            value
                .checked_add(lattice.origin()[label].into())?
                .try_into()
                .ok()
        };
        let mut cells = Vec::with_capacity(self.labels.len());
        for &label in &self.labels {
            cells.push(value_of(label as usize).ok_or(Overflow)?);
        }
        Ok(cells)
    }

    /// Visits the cells of every member within a bound.
    pub fn for_each_member<E: From<Error>>(
        &self,
        bound: i64,
        worker: &Worker,
        visit: Visit<[i64], E>,
    ) -> Result<(), E> {
        let mut cells = vec![0; self.labels.len()];
        self.for_each_ray(bound, worker, &mut |ray| {
            let Some(forbidden) = ray.find_collisions(&self.avoid) else {
                return Ok(());
            };
            for t in (0..ray.length).filter(|t| !forbidden.contains(t)) {
                worker.tick(100)?;
                for (cell, &label) in cells.iter_mut().zip(&self.labels) {
                    let value = ray.start[label as usize] + t * ray.step[label as usize];
                    debug_assert!(value.abs() <= bound.into());
                    *cell = value as i64;
                }
                if cells.iter().all(|&value| self.allowed.contains(value)) {
                    visit(&cells)?;
                }
            }
            Ok(())
        })
    }

    pub fn count_members(&self, bound: i64, worker: &Worker) -> Result<u128> {
        let mut members = 0u128;
        if self.allowed.has_sets() {
            self.for_each_member::<Error>(bound, worker, &mut |_| {
                members += 1;
                Ok(())
            })?;
            return Ok(members);
        }
        self.for_each_ray::<Error>(bound, worker, &mut |ray| {
            if let Some(forbidden) = ray.find_collisions(&self.avoid) {
                let on_ray = ray.length as u128 - forbidden.len() as u128;
                members = members.checked_add(on_ray).ok_or(Overflow)?;
            }
            Ok(())
        })?;
        Ok(members)
    }

    /// Visits rays that hold each point within the bound once, and no other point.
    fn for_each_ray<E: From<Error>>(
        &self,
        bound: i64,
        worker: &Worker,
        visit: Visit<Ray, E>,
    ) -> Result<(), E> {
        let mut lattice = self.lattice.clone();
        lattice.reduce_basis().map_err(Error::from)?;
        lattice.make_triangular().map_err(Error::from)?;
        let widen = |vector: &[i64]| {
            vector[..self.used]
                .iter()
                .copied()
                .map(i128::from)
                .collect_vec()
        };
        let origin = widen(lattice.origin());
        let directions = lattice.directions().map(widen).collect_vec();
        let is_fixed_outside = |label: usize| {
            directions.iter().all(|step| step[label] == 0) && origin[label].abs() > bound.into()
        };
        if (0..self.used).any(is_fixed_outside) {
            return Ok(());
        }
        enumerate_rays(origin, &directions, bound.into(), worker, visit)
    }
}

/// Goes along the first direction, and from each point reached along the later ones.
fn enumerate_rays<E: From<Error>>(
    point: Vec<i128>,
    directions: &[Vec<i128>],
    bound: i128,
    worker: &Worker,
    visit: Visit<Ray, E>,
) -> Result<(), E> {
    worker.tick(100 + 10 * (point.len() * point.len()) as u64)?;
    let Some((step, later)) = directions.split_first() else {
        return visit(&Ray {
            step: vec![0; point.len()],
            start: point,
            length: 1,
        });
    };
    // The triangular form gives each direction a label that no later one moves, so its range is finite.
    let is_moved_last =
        |&label: &usize| step[label] != 0 && later.iter().all(|other| other[label] == 0);
    let mut low = i128::MIN;
    let mut high = i128::MAX;
    for label in (0..point.len()).filter(is_moved_last) {
        // The bound is the same both ways, so a falling label can be mirrored into a rising one.
        let start = point[label] * step[label].signum();
        let slope = step[label].abs();
        low = low.max(Integer::div_ceil(&(-bound - start), &slope));
        high = high.min(Integer::div_floor(&(bound - start), &slope));
    }
    debug_assert!(i128::MIN < low && high < i128::MAX);
    if later.is_empty() && low <= high {
        return visit(&Ray {
            start: translate_point(&point, step, low)?,
            step: step.clone(),
            length: high - low + 1,
        });
    }
    for t in low..=high {
        enumerate_rays(
            translate_point(&point, step, t)?,
            later,
            bound,
            worker,
            visit,
        )?;
    }
    Ok(())
}

/// The point `t` steps on.
fn translate_point(point: &[i128], step: &[i128], t: i128) -> Result<Vec<i128>> {
    // This leaves room for the unchecked sums of a value with a bound or with another value.
    const MAX_MAGNITUDE: i128 = 1 << 100;
    let mut values = Vec::with_capacity(point.len());
    for (start, slope) in point.iter().zip(step) {
        let value = slope
            .checked_mul(t)
            .and_then(|change| start.checked_add(change));
        values.push(
            value
                .filter(|value| value.abs() < MAX_MAGNITUDE)
                .ok_or(Overflow)?,
        );
    }
    Ok(values)
}

impl Ray {
    /// The steps at which two labels meet or one has an avoided value, or `None` if that is so all along.
    fn find_collisions(&self, avoid: &BTreeSet<i64>) -> Option<Vec<i128>> {
        let mut steps = Vec::new();
        // Notes when a gap closes that shrinks by so much with each step. `None` if it is always closed.
        let mut note = |gap: i128, shrinking: i128| {
            if shrinking == 0 {
                return (gap != 0).then_some(());
            }
            if gap % shrinking == 0 && (0..self.length).contains(&(gap / shrinking)) {
                steps.push(gap / shrinking);
            }
            Some(())
        };
        for label in 0..self.start.len() {
            for other in 0..label {
                note(
                    self.start[other] - self.start[label],
                    self.step[label] - self.step[other],
                )?;
            }
            for &value in avoid {
                note(i128::from(value) - self.start[label], self.step[label])?;
            }
        }
        steps.sort_unstable();
        steps.dedup();
        Some(steps)
    }
}
