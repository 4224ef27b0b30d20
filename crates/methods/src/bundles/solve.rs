//! Solves the lines of a design, and spends the freedom that they leave on variables and required values.

use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rand::RngExt;

use super::concentric::PAIR_SUM;
use super::design::{BUNDLES, Design, Layout};
use sdsq_kernel::rules::Rules;
use sdsq_runtime::lattice::{Lattice, LatticeInteger, Overflow};
use sdsq_runtime::work::Random;
use sdsq_square::Square;
use sdsq_square::entry::{Entry, generate_variable_names, to_rational};
use sdsq_square::question::Question;

/// A design at one order, with all solutions of its lines.
pub(super) struct SolvedDesign {
    singles: usize,
    members: usize,
    is_paired: bool,
    labels: Vec<u32>,
    /// The unknowns are the single values, and then the sum of each bundle.
    lattice: Lattice<i64>,
}

/// A line's equation. A diagonal that may describe either end has two sums to choose from.
#[derive(PartialEq)]
struct Equation {
    coefficients: Vec<i64>,
    sums: Vec<i64>,
}

/// Under the choice of sums that leaves the most freedom. The work is done in numbers of the type `T`.
fn solve_equations<T: LatticeInteger + ToPrimitive>(
    equations: &[Equation],
    singles: usize,
) -> Result<Option<Lattice<i64>>, Overflow> {
    let mut cases = vec![Lattice::<T>::new_unconstrained(singles + BUNDLES)];
    for equation in equations.iter().dedup() {
        let coefficients = equation.coefficients.iter().map(|&count| T::from(count));
        let coefficients = coefficients.collect_vec();
        let mut narrowed = Vec::new();
        for (mut lattice, &sum) in cases.into_iter().cartesian_product(&equation.sums) {
            if lattice.require_equation(&coefficients, sum.into())?
                && lattice.find_equal_pair(singles).is_none()
            {
                narrowed.push(lattice);
            }
        }
        cases = narrowed;
    }
    let Some(mut lattice) = cases.into_iter().max_by_key(Lattice::dimension) else {
        return Ok(None);
    };
    lattice.reduce_basis()?;
    let to_i64_vector = |vector: &[T]| -> Result<Vec<i64>, Overflow> {
        let words = vector.iter().map(|number| number.to_i64().ok_or(Overflow));
        words.collect()
    };
    let origin = to_i64_vector(lattice.origin())?;
    let directions: Vec<_> = lattice.directions().map(to_i64_vector).try_collect()?;
    let directions = directions.iter().map(Vec::as_slice);
    Ok(Some(Lattice::from_basis(&origin, directions)))
}

impl SolvedDesign {
    /// `None` if the rules leave the design no solution with different single values.
    pub fn new(design: &Design, rules: &Rules) -> Option<SolvedDesign> {
        SolvedDesign::from_layout(design.build_layout(rules.shape.order)?, rules)
    }

    /// The same for a layout of the order of `rules`.
    pub fn from_layout(layout: Layout, rules: &Rules) -> Option<SolvedDesign> {
        let Layout {
            labels,
            singles,
            members,
            is_paired,
        } = layout;
        let label_count = singles + BUNDLES * members;
        let mut frequencies = vec![vec![0i64; label_count]; rules.regions.len()];
        for (region, counts) in rules.regions.iter().zip(&mut frequencies) {
            for cell in region.cells() {
                counts[labels[cell] as usize] += 1;
            }
        }
        // A line holds all members of a bundle or none, so the first can stand for their sum.
        let mut unknown_of = vec![None; label_count];
        let first_members = (singles..).step_by(members).take(BUNDLES);
        for (unknown, label) in (0..singles).chain(first_members).enumerate() {
            unknown_of[label] = Some(unknown);
        }

        let mut equations = Vec::new();
        if is_paired {
            for bundle in (0..BUNDLES).step_by(2) {
                let mut coefficients = vec![0; singles + BUNDLES];
                coefficients[singles + bundle..][..2].fill(1);
                let sums = vec![PAIR_SUM * members as i64];
                equations.push(Equation { coefficients, sums });
            }
        }
        for line in &rules.lines {
            // An outer line that ends in a paired member holds whenever its line in the core does.
            if is_paired && line.region == 0 && labels[line.last()] as usize >= singles {
                continue;
            }
            let frequency_at = |&cell: &usize| frequencies[line.region][labels[cell] as usize];
            let mut coefficients = vec![0; singles + BUNDLES];
            for unknown in line
                .cells()
                .filter_map(|cell| unknown_of[labels[cell] as usize])
            {
                coefficients[unknown] += 1;
            }
            let meets_all = |sum: &i64| {
                line.demands
                    .iter()
                    .all(|ends| ends.iter().map(frequency_at).contains(sum))
            };
            let sums = line.demands[0]
                .iter()
                .map(frequency_at)
                .dedup()
                .filter(meets_all)
                .collect_vec();
            equations.push(Equation { coefficients, sums });
        }
        // The solutions are small, but at large orders the numbers on the way to them are not.
        let lattice = solve_equations::<i64>(&equations, singles)
            .or_else(|_| solve_equations::<BigInt>(&equations, singles))
            .ok()??;
        Some(SolvedDesign {
            singles,
            members,
            is_paired,
            labels,
            lattice,
        })
    }

    /// The bundles whose members are not determined by their partners.
    fn free_bundle_count(&self) -> usize {
        if self.is_paired { BUNDLES / 2 } else { BUNDLES }
    }

    /// The values that the square holds once `value` is a free member: itself, and its partner if it has one.
    fn list_implied_values(&self, value: i64) -> [i64; 2] {
        [
            value,
            if self.is_paired {
                PAIR_SUM.saturating_sub(value)
            } else {
                value
            },
        ]
    }

    /// Whether `value` can be a free member. A paired member must differ from its partner.
    pub fn accepts_member(&self, value: i64) -> bool {
        !self.is_paired || value != PAIR_SUM / 2
    }

    /// All members of a free bundle but the last may be anything.
    pub fn free_member_count(&self) -> usize {
        self.free_bundle_count() * (self.members - 1)
    }

    pub fn max_variable_count(&self) -> usize {
        self.free_member_count() + self.lattice.dimension()
    }

    /// The grid with the question's variables and required values, and numbers up to about `max_magnitude` for the rest of the
    /// freedom. Those are picked blindly, so two entries may turn out equal.
    pub fn build_square(
        &self,
        question: &Question,
        max_magnitude: i64,
        random: &mut Random,
    ) -> Square {
        let mut names = generate_variable_names(question.variable_count()).into_iter();
        let required = question.required_set();
        let in_members = question
            .variable_count()
            .min(self.free_member_count() - required.len());
        let mut free: Vec<Entry> = names
            .by_ref()
            .take(in_members)
            .map(Entry::from_variable)
            .collect();
        // Of two required partners, only the larger is a free member.
        let is_free = |&value: &i64| {
            let [_, partner] = self.list_implied_values(value);
            partner <= value || !required.contains(&partner)
        };
        free.extend(required.iter().copied().filter(is_free).map(Entry::from));

        let mut unknowns = self
            .lattice
            .origin()
            .iter()
            .map(|&value| Entry::from(value))
            .collect_vec();
        for direction in self.lattice.directions() {
            let steps = match names.next() {
                Some(name) => Entry::from_variable(name),
                None => Entry::from(random.random_range(-max_magnitude..=max_magnitude)),
            };
            for (unknown, &slope) in unknowns.iter_mut().zip(direction) {
                unknown.add_multiple(&to_rational(slope), &steps);
            }
        }
        let sums = unknowns.split_off(self.singles);
        let mut entries = unknowns;

        let taken = entries.iter().filter_map(Entry::integer).collect_vec();
        let is_unused = |&candidate: &i64| {
            // A pair is represented by its larger value.
            (!self.is_paired || candidate > PAIR_SUM / 2)
                && self.list_implied_values(candidate).iter().all(|value| {
                    !taken.contains(value)
                        && !required.contains(value)
                        && !question.avoided_set().contains(value)
                })
        };
        let unused_values = (0..)
            .flat_map(|size: i64| [size + 1, -size])
            .filter(is_unused);
        let skipped = random.random_range(0..=max_magnitude) as usize;
        free.extend(
            unused_values
                .skip(skipped)
                .take(self.free_member_count() - free.len())
                .map(Entry::from),
        );

        // Dealt in turn, so that every bundle has a variable if there are enough.
        let free_bundles = self.free_bundle_count();
        for (bundle, mut rest) in sums.into_iter().step_by(BUNDLES / free_bundles).enumerate() {
            // With x, y−x, z−y instead of x, y, z, the variables cancel from the last member, and all entries stay short.
            let mut last_variable = Entry::default();
            for free_member in free.iter().skip(bundle).step_by(free_bundles) {
                let mut member = free_member.clone();
                if member.integer().is_none() {
                    member = member.subtract_entry(&last_variable);
                    last_variable = free_member.clone();
                }
                rest.add_multiple(&to_rational(-1), &member);
                entries.push(member);
            }
            entries.push(rest);
            if self.is_paired {
                let bundle_members = &entries[entries.len() - self.members..];
                let partners = bundle_members
                    .iter()
                    .map(|member| Entry::from(PAIR_SUM).subtract_entry(member))
                    .collect_vec();
                entries.extend(partners);
            }
        }
        Square::from_labels(question.shape, &entries, self.labels.clone())
    }
}
