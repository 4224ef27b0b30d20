//! An exact, incremental simplex for feasibility, after Dutertre and de Moura, "A Fast Linear-Arithmetic Solver for DPLL(T)".
//!
//! Each linear form is a variable, so each relation is a bound on one variable. The tableau gives the basic variables in
//! terms of the others. Those are within their bounds and have integer values, so a row needs just one denominator. A row
//! whose basic variable cannot be brought within its bounds is a Farkas combination of the bounds in it.

use itertools::{EitherOrBoth, Itertools};
use num_integer::Integer;
use rustc_hash::FxHashMap;

use sdsq_kernel::arithmetic::linear::{LinearForm, Relation};
use sdsq_kernel::condition::circuit::Overflow;

const LOWER: usize = 0;
const UPPER: usize = 1;
/// After so many pivots in one check, Bland's rule takes over, which cannot cycle.
const MAX_GREEDY_PIVOTS: usize = 1000;

/// Variables with their coefficients, ascending.
pub(super) type Terms = Vec<(usize, i64)>;
/// Indices of assumptions with multipliers, under which they add up to a contradiction.
pub(super) type Conflict = Vec<(usize, i64)>;

/// The relation `sign · variable + constant ≥ 0`, or `= 0`.
#[derive(Clone, Copy)]
pub(super) struct Atom {
    variable: usize,
    sign: i64,
    constant: i64,
    is_equation: bool,
}

#[derive(Clone, Copy)]
struct Bound {
    value: i64,
    assumption: usize,
    /// −1 if the bound is the assumed equation negated, and otherwise 1.
    multiplier: i64,
}

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Nonbasic(i64),
    /// The index of its row.
    Basic(usize),
    /// A slack variable without bounds needs no row.
    Absent,
}

struct Variable {
    bounds: [Option<Bound>; 2],
    status: Status,
    /// For a slack variable, its form in the unknowns.
    definition: Terms,
}

/// `denominator · basic = terms`, which have the value `numerator`. The denominator is positive.
#[derive(Default)]
struct Row {
    basic: usize,
    denominator: i64,
    terms: Terms,
    numerator: i128,
}

/// The values of the unknowns, over a common denominator.
pub(super) struct Point {
    pub numerators: Vec<i64>,
    pub denominator: i128,
}

pub(super) struct Simplex {
    /// The unknowns, and then the slack variables.
    variables: Vec<Variable>,
    unknown_count: usize,
    slack_by_terms: FxHashMap<Terms, usize>,
    rows: Vec<Row>,
    /// Each bound that was replaced, with its variable and side.
    trail: Vec<(usize, usize, Option<Bound>)>,
    /// How many terms have been read since the caller last took this count.
    pub work: u64,
}

pub(super) fn narrow_to_i64(number: i128) -> Result<i64, Overflow> {
    // This leaves room for a negation.
    i64::try_from(number)
        .ok()
        .filter(|&number| number != i64::MIN)
        .ok_or(Overflow)
}

/// `a · first + b · second`.
pub(super) fn combine_terms(
    a: i64,
    first: &[(usize, i64)],
    b: i64,
    second: &[(usize, i64)],
) -> Result<Terms, Overflow> {
    let mut sum = Vec::with_capacity(first.len() + second.len());
    for pair in first.iter().merge_join_by(second, |x, y| x.0.cmp(&y.0)) {
        let (variable, x, y) = match pair {
            EitherOrBoth::Both(x, y) => (x.0, x.1, y.1),
            EitherOrBoth::Left(x) => (x.0, x.1, 0),
            EitherOrBoth::Right(y) => (y.0, 0, y.1),
        };
        let coefficient =
            narrow_to_i64(i128::from(a) * i128::from(x) + i128::from(b) * i128::from(y))?;
        if coefficient != 0 {
            sum.push((variable, coefficient));
        }
    }
    Ok(sum)
}

/// The terms with a positive first coefficient, and the sign by which they were multiplied.
fn normalize_terms(form: &LinearForm) -> Result<(Terms, i64), Overflow> {
    let sign = form.terms.first().map_or(1, |term| term.1.signum());
    let terms = form
        .terms
        .iter()
        .map(|&(unknown, coefficient)| Ok((unknown, narrow_to_i64(sign * coefficient)?)));
    Ok((terms.collect::<Result<_, _>>()?, sign as i64))
}

impl Point {
    /// The value of a form, times the denominator.
    pub fn evaluate_form(&self, form: &LinearForm) -> i128 {
        let products = form.terms.iter().map(|&(unknown, coefficient)| {
            coefficient.saturating_mul(self.numerators[unknown].into())
        });
        products.fold(
            form.constant.saturating_mul(self.denominator),
            i128::saturating_add,
        )
    }

    pub fn satisfies_relation(&self, relation: &Relation) -> bool {
        let value = self.evaluate_form(&relation.form);
        value == 0 || (value > 0 && !relation.is_equation)
    }

    /// The greatest integer that is not above the value with this numerator.
    pub fn round_down(&self, numerator: i128) -> Result<i64, Overflow> {
        narrow_to_i64(numerator.div_euclid(self.denominator))
    }
}

impl Row {
    fn find_coefficient(&self, variable: usize) -> Option<(usize, i64)> {
        let index = self
            .terms
            .binary_search_by_key(&variable, |term| term.0)
            .ok()?;
        Some((index, self.terms[index].1))
    }

    /// Replaces the basic variable of `other` by its row, and says whether it occurred.
    fn substitute_row(&mut self, other: &Row) -> Result<bool, Overflow> {
        let Some((index, coefficient)) = self.find_coefficient(other.basic) else {
            return Ok(false);
        };
        self.terms.remove(index);
        self.terms = combine_terms(other.denominator, &self.terms, coefficient, &other.terms)?;
        self.denominator = self
            .denominator
            .checked_mul(other.denominator)
            .ok_or(Overflow)?;
        let divisor = self.terms.iter().fold(self.denominator, |divisor, term| {
            if divisor == 1 {
                1
            } else {
                divisor.gcd(&term.1)
            }
        });
        if divisor > 1 {
            self.denominator /= divisor;
            self.terms.iter_mut().for_each(|term| term.1 /= divisor);
        }
        Ok(true)
    }

    fn update_numerator(&mut self, variables: &[Variable]) -> Result<(), Overflow> {
        self.numerator = 0;
        for &(variable, coefficient) in &self.terms {
            if let Status::Nonbasic(value) = variables[variable].status {
                self.numerator = self
                    .numerator
                    .checked_add(i128::from(coefficient) * i128::from(value))
                    .ok_or(Overflow)?;
            }
        }
        Ok(())
    }
}

impl Variable {
    fn new(status: Status, definition: Terms) -> Variable {
        Variable {
            bounds: [None; 2],
            status,
            definition,
        }
    }

    fn get_fixed_value(&self) -> Option<i64> {
        let (lower, upper) = (self.bounds[LOWER]?, self.bounds[UPPER]?);
        (lower.value == upper.value).then_some(lower.value)
    }

    fn is_at_bound(&self, side: usize) -> bool {
        self.bounds[side].is_some_and(|bound| self.status == Status::Nonbasic(bound.value))
    }

    fn is_free(&self) -> bool {
        self.bounds.iter().all(Option::is_none)
    }
}

/// Whether `value` violates a bound on this side.
fn is_beyond(value: i128, side: usize, bound: i128) -> bool {
    if side == LOWER {
        value < bound
    } else {
        value > bound
    }
}

impl Simplex {
    pub fn new(unknown_count: usize) -> Simplex {
        Simplex {
            variables: (0..unknown_count)
                .map(|_| Variable::new(Status::Nonbasic(0), Vec::new()))
                .collect(),
            unknown_count,
            slack_by_terms: FxHashMap::default(),
            rows: Vec::new(),
            trail: Vec::new(),
            work: 0,
        }
    }

    pub fn build_atom(&mut self, relation: &Relation) -> Result<Atom, Overflow> {
        let (terms, sign) = normalize_terms(&relation.form)?;
        self.work += 60 + 4 * terms.len() as u64;
        let variable = match terms[..] {
            [(unknown, 1)] => unknown,
            _ => *self
                .slack_by_terms
                .entry(terms)
                .or_insert_with_key(|terms| {
                    self.variables
                        .push(Variable::new(Status::Absent, terms.clone()));
                    self.variables.len() - 1
                }),
        };
        Ok(Atom {
            variable,
            sign,
            constant: narrow_to_i64(relation.form.constant)?,
            is_equation: relation.is_equation,
        })
    }

    /// The value of an unknown, if its own bounds leave just one.
    pub fn get_fixed_value(&self, unknown: usize) -> Option<i64> {
        self.variables[unknown].get_fixed_value()
    }

    /// Whether the bounds of the form itself, or those of all its unknowns, leave it just one value.
    pub fn is_fixed(&self, form: &LinearForm) -> bool {
        let slack = || {
            self.slack_by_terms
                .get(&normalize_terms(form).ok()?.0)
                .copied()
        };
        form.terms
            .iter()
            .all(|term| self.get_fixed_value(term.0).is_some())
            || slack().is_some_and(|slack| self.get_fixed_value(slack).is_some())
    }

    /// The forms of the fixed slack variables. If `includes_tight`, those of all variables at a bound follow.
    pub fn list_defining_forms(&self, includes_tight: bool) -> Vec<Terms> {
        let bounded = self.trail.iter().map(|entry| entry.0).unique();
        let (fixed, others): (Vec<_>, Vec<_>) =
            bounded.partition(|&index| self.get_fixed_value(index).is_some());
        let is_tight = |&index: &usize| {
            includes_tight
                && [LOWER, UPPER]
                    .iter()
                    .any(|&side| self.variables[index].is_at_bound(side))
        };
        let indices = fixed
            .into_iter()
            .filter(|&index| index >= self.unknown_count)
            .chain(others.into_iter().filter(is_tight));
        indices
            .map(|index| {
                if index < self.unknown_count {
                    vec![(index, 1)]
                } else {
                    self.variables[index].definition.clone()
                }
            })
            .collect()
    }

    pub fn get_trail_length(&self) -> usize {
        self.trail.len()
    }

    pub fn undo_bounds(&mut self, trail_length: usize) {
        for (variable, side, bound) in self.trail.drain(trail_length..).rev() {
            self.variables[variable].bounds[side] = bound;
        }
    }

    /// Adds the bounds of an assumption, unless one contradicts the opposite bound of its variable.
    pub fn assume_atom(&mut self, atom: Atom, assumption: usize) -> Option<Conflict> {
        self.work += 10;
        for multiplier in [1, -1].into_iter().take(1 + usize::from(atom.is_equation)) {
            let side = if atom.sign == multiplier {
                LOWER
            } else {
                UPPER
            };
            let value = -atom.sign * atom.constant;
            let bounds = &mut self.variables[atom.variable].bounds;
            if let Some(opposite) = bounds[1 - side]
                .filter(|opposite| is_beyond(opposite.value.into(), side, value.into()))
            {
                return Some(vec![
                    (opposite.assumption, opposite.multiplier),
                    (assumption, multiplier),
                ]);
            }
            if bounds[side].is_none_or(|old| is_beyond(old.value.into(), side, value.into())) {
                self.trail.push((
                    atom.variable,
                    side,
                    bounds[side].replace(Bound {
                        value,
                        assumption,
                        multiplier,
                    }),
                ));
            }
        }
        None
    }

    /// Finds values within all bounds, or a conflict. The bounds on the trail before `checked_length` must have been
    /// there at an earlier check. `poll` gets the work done, and may end the check.
    pub fn check_feasibility<Fault: From<Overflow>>(
        &mut self,
        checked_length: usize,
        poll: &mut impl FnMut(u64) -> Result<(), Fault>,
    ) -> Result<Option<Conflict>, Fault> {
        self.remove_free_rows();
        for index in checked_length..self.trail.len() {
            self.activate_bounds(self.trail[index].0)?;
            poll(std::mem::take(&mut self.work))?;
        }
        let mut pivot_count = 0;
        loop {
            self.work += 4 * self.rows.len() as u64;
            poll(std::mem::take(&mut self.work))?;
            let is_greedy = pivot_count < MAX_GREEDY_PIVOTS;
            let violations = self
                .rows
                .iter()
                .enumerate()
                .filter_map(|(index, row)| Some((index, row, self.find_violation(row)?)));
            let Some((index, row, (side, bound))) = violations
                .min_by_key(|(_, row, _)| (if is_greedy { row.terms.len() } else { 0 }, row.basic))
            else {
                return Ok(None);
            };
            // The side of a nonbasic variable that keeps it from moving the basic one toward its bound.
            let get_blocking_side =
                |coefficient: i64| if coefficient > 0 { 1 - side } else { side };
            let movable = row.terms.iter().filter(|&&(variable, coefficient)| {
                !self.variables[variable].is_at_bound(get_blocking_side(coefficient))
            });
            let Some(&(entering, _)) = movable.min_by_key(|(variable, coefficient)| {
                is_greedy.then(|| (!self.variables[*variable].is_free(), coefficient.abs()))
            }) else {
                let blocking = row.terms.iter().filter_map(|&(variable, coefficient)| {
                    Some((
                        self.variables[variable].bounds[get_blocking_side(coefficient)]?,
                        coefficient.abs(),
                    ))
                });
                let weighted = blocking.chain([(bound, row.denominator)]);
                return Ok(Some(
                    weighted
                        .map(|(bound, weight)| (bound.assumption, bound.multiplier * weight))
                        .collect(),
                ));
            };
            self.pivot_row(index, entering, bound.value)?;
            pivot_count += 1;
        }
    }

    /// The values that the last check found.
    pub fn build_point(&mut self) -> Result<Point, Overflow> {
        self.work += self.unknown_count as u64;
        let mut denominator: i128 = 1;
        for row in self
            .rows
            .iter()
            .filter(|row| row.basic < self.unknown_count && row.denominator > 1)
        {
            let reduced = i128::from(row.denominator) / row.numerator.gcd(&row.denominator.into());
            denominator = narrow_to_i64(denominator.lcm(&reduced))?.into();
        }
        let numerators = self.variables[..self.unknown_count]
            .iter()
            .map(|variable| match variable.status {
                Status::Nonbasic(value) => narrow_to_i64(i128::from(value) * denominator),
                Status::Basic(index) => narrow_to_i64(
                    self.rows[index]
                        .numerator
                        .checked_mul(denominator)
                        .ok_or(Overflow)?
                        / i128::from(self.rows[index].denominator),
                ),
                Status::Absent => unreachable!("only a slack variable is absent"),
            });
        Ok(Point {
            numerators: numerators.collect::<Result<_, _>>()?,
            denominator,
        })
    }

    fn find_violation(&self, row: &Row) -> Option<(usize, Bound)> {
        [LOWER, UPPER].into_iter().find_map(|side| {
            let bound = self.variables[row.basic].bounds[side]?;
            is_beyond(
                row.numerator,
                side,
                i128::from(bound.value) * i128::from(row.denominator),
            )
            .then_some((side, bound))
        })
    }

    fn remove_free_rows(&mut self) {
        for index in (0..self.rows.len()).rev() {
            let basic = self.rows[index].basic;
            if basic >= self.unknown_count && self.variables[basic].is_free() {
                self.variables[basic].status = Status::Absent;
                self.rows.swap_remove(index);
                if let Some(moved) = self.rows.get(index) {
                    self.variables[moved.basic].status = Status::Basic(index);
                }
            }
        }
    }

    /// Gives an absent variable its row, and moves a nonbasic one within its bounds.
    fn activate_bounds(&mut self, variable: usize) -> Result<(), Overflow> {
        match self.variables[variable].status {
            Status::Basic(_) => {}
            Status::Absent => {
                let definition = &self.variables[variable].definition;
                let mut row = Row {
                    basic: variable,
                    denominator: 1,
                    terms: definition.clone(),
                    numerator: 0,
                };
                for &(unknown, _) in definition {
                    if let Status::Basic(index) = self.variables[unknown].status {
                        row.substitute_row(&self.rows[index])?;
                        self.work += 20 + row.terms.len() as u64;
                    }
                }
                row.update_numerator(&self.variables)?;
                self.variables[variable].status = Status::Basic(self.rows.len());
                self.rows.push(row);
            }
            Status::Nonbasic(old) => {
                let [lower, upper] = self.variables[variable].bounds;
                let new = old.clamp(
                    lower.map_or(i64::MIN, |bound| bound.value),
                    upper.map_or(i64::MAX, |bound| bound.value),
                );
                if new != old {
                    self.variables[variable].status = Status::Nonbasic(new);
                    self.work += 2 * self.rows.len() as u64;
                    for row in &mut self.rows {
                        if let Some((_, coefficient)) = row.find_coefficient(variable) {
                            let change =
                                i128::from(coefficient) * (i128::from(new) - i128::from(old));
                            row.numerator = row.numerator.checked_add(change).ok_or(Overflow)?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// Makes `entering` the basic variable of a row, whose old one takes this value.
    fn pivot_row(
        &mut self,
        index: usize,
        entering: usize,
        leaving_value: i64,
    ) -> Result<(), Overflow> {
        let mut old = std::mem::take(&mut self.rows[index]);
        let (position, coefficient) = old
            .find_coefficient(entering)
            .expect("the entering variable is in the row");
        old.terms.remove(position);
        let sign = coefficient.signum();
        let terms = combine_terms(-sign, &old.terms, sign, &[(old.basic, old.denominator)])?;
        let mut solved = Row {
            basic: entering,
            denominator: coefficient.abs(),
            terms,
            numerator: 0,
        };
        self.variables[old.basic].status = Status::Nonbasic(leaving_value);
        self.variables[entering].status = Status::Basic(index);
        solved.update_numerator(&self.variables)?;
        for row in &mut self.rows {
            if row.substitute_row(&solved)? {
                row.update_numerator(&self.variables)?;
                self.work += 20 + 2 * row.terms.len() as u64;
            }
        }
        self.work += 20 + 2 * solved.terms.len() as u64;
        self.rows[index] = solved;
        Ok(())
    }
}
