//! The values that a generic square's variables must not take, and substitution of the others.
//!
//! Line sums hold as forms, so they hold for any values of the variables. The only thing that can go wrong is that two
//! different entries *collide*: they become equal, which changes a frequency. Entries with the same terms differ by a
//! constant and never collide. Any other two collide on one hyperplane: `2x+1` and `y+4` do where `2x-y = 3`.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::hash::Hash;

use itertools::{Itertools, iproduct};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::{BigRational, Ratio};
use num_traits::{One, Signed, ToPrimitive};
use rustc_hash::FxHashSet;

use crate::Square;
use crate::entry::{Entry, write_terms};
use sdsq_kernel::rank::Terms;
use sdsq_kernel::rules::Rules;
use sdsq_kernel::shape::Kinds;

const EQUALS_SIGN: &str = " = ";

/// The assignments that would break a generic square, in its own letters. `Display` gives them as one compact list.
///
/// ```
/// use sdsq::{Forbidden, Square};
///
/// let square: Square = "x 2-x\n2-x 3".parse()?;
/// assert_eq!(Forbidden::of(&square, 10).to_string(), "x = -1, 1, 3");
/// assert_eq!(Forbidden::of(&square, 10).equations(), ["x = -1", "x = 1", "x = 3"]);
/// assert!(!Forbidden::of(&square, 1).is_complete());
/// # Ok::<(), sdsq::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Forbidden {
    /// One equation on each line, sorted. There can be millions, and text is their most compact form.
    equations: String,
    is_complete: bool,
}

/// The entries that have the same terms, multiplied by the square's common denominator.
struct EntryGroup<T> {
    /// Each variable's index with its coefficient, by index.
    terms: Vec<(u32, T)>,
    /// Each entry's constant, and whether its frequency is described.
    constants: Vec<(T, bool)>,
}

/// The coefficients are coprime and the first is positive, so equal hyperplanes have equal equations. Equations with
/// fewer variables sort first.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Equation<T: Clone + Integer> {
    variable_count: u32,
    terms: Box<[(u32, T)]>,
    value: Ratio<T>,
}

impl Forbidden {
    /// Stops after `most` assignments, since their number can grow with the square of the order.
    ///
    /// ```
    /// # use sdsq::{Forbidden, Square};
    /// let square: Square = "x 2-x\n2-x 3".parse()?;
    /// assert_eq!(Forbidden::of(&square, usize::MAX).to_string(), "x = -1, 1, 3");
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn of(square: &Square, most: usize) -> Forbidden {
        let names = square.variable_names().into_iter().collect_vec();
        // The difference of two such numbers fits 64 bits.
        let to_small = |number: BigInt| number.to_i32().map(i64::from);
        if let Some(groups) = group_entries(square, &names, to_small) {
            return Forbidden::from_groups(&groups, &names, most);
        }
        let groups = group_entries(square, &names, Some).expect("the conversion never fails");
        Forbidden::from_groups(&groups, &names, most)
    }

    fn from_groups<T>(groups: &[EntryGroup<T>], names: &[&String], max_count: usize) -> Forbidden
    where
        T: Clone + Integer + Signed + Hash + Display,
    {
        let mut equations = FxHashSet::default();
        let mut is_complete = true;
        for equation in groups
            .iter()
            .array_combinations()
            .flat_map(|[a, b]| find_collisions(a, b))
        {
            if equations.len() == max_count && !equations.contains(&equation) {
                is_complete = false;
                break;
            }
            equations.insert(equation);
        }
        let mut text = String::new();
        for Equation { terms, value, .. } in equations.into_iter().sorted_unstable() {
            let left_side = fmt::from_fn(|out| {
                let named = terms.iter().map(|(variable, coefficient)| {
                    (names[*variable as usize], Ratio::from(coefficient.clone()))
                });
                write_terms(out, named)
            });
            text += &format!("{left_side}{EQUALS_SIGN}{value}\n");
        }
        Forbidden {
            equations: text,
            is_complete,
        }
    }

    /// Whether these are all.
    ///
    /// ```
    /// # use sdsq::{Forbidden, Square};
    /// let square: Square = "x 2-x\n2-x 3".parse()?;
    /// assert!(Forbidden::of(&square, 3).is_complete() && !Forbidden::of(&square, 2).is_complete());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Each assignment once: `x = 1/2` for one variable, and an equation such as `x-2y = 3` for more.
    ///
    /// ```
    /// # use sdsq::{Forbidden, Square};
    /// let square: Square = "x 2-x\n2-x 3".parse()?;
    /// assert_eq!(Forbidden::of(&square, 10).equations(), ["x = -1", "x = 1", "x = 3"]);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn equations(&self) -> Vec<String> {
        self.equations.lines().map(String::from).collect()
    }
}

impl fmt::Display for Forbidden {
    /// Writes `x = -1, 1/2; x-y = 0`.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut previous = None;
        for (left_side, value) in self
            .equations
            .lines()
            .filter_map(|line| line.split_once(EQUALS_SIGN))
        {
            match previous.replace(left_side) {
                None => write!(f, "{left_side} = {value}")?,
                Some(same) if same == left_side => write!(f, ", {value}")?,
                Some(_) => write!(f, "; {left_side} = {value}")?,
            }
        }
        Ok(())
    }
}

/// `None` if `convert` fails for one of the scaled numbers.
fn group_entries<T>(
    square: &Square,
    names: &[&String],
    convert: impl Fn(BigInt) -> Option<T>,
) -> Option<Vec<EntryGroup<T>>> {
    let numbers = square
        .palette
        .iter()
        .flat_map(|entry| entry.terms.values().chain([&entry.constant]));
    let denominator = numbers.fold(BigInt::one(), |common, number| common.lcm(number.denom()));
    let scale = |number: &BigRational| convert(number.numer() * (&denominator / number.denom()));

    let described = find_described_labels(square, &Rules::new(square.shape, &Kinds::new()));
    let mut constants_by_terms: BTreeMap<&Terms, Vec<(T, bool)>> = BTreeMap::new();
    for (entry, is_described) in square.palette.iter().zip(described) {
        constants_by_terms
            .entry(&entry.terms)
            .or_default()
            .push((scale(&entry.constant)?, is_described));
    }
    let mut groups = Vec::new();
    for (named_terms, constants) in constants_by_terms {
        let mut terms = Vec::new();
        for (name, coefficient) in named_terms {
            terms.push((names.binary_search(&name).ok()? as u32, scale(coefficient)?));
        }
        groups.push(EntryGroup { terms, constants });
    }
    Some(groups)
}

/// An equation for each pair of entries from the two groups of which at least one is described.
fn find_collisions<T: Clone + Integer + Signed>(
    a: &EntryGroup<T>,
    b: &EntryGroup<T>,
) -> impl Iterator<Item = Equation<T>> {
    let merged = a.terms.iter().merge_join_by(&b.terms, |x, y| x.0.cmp(&y.0));
    let mut terms = Vec::with_capacity(a.terms.len() + b.terms.len());
    for pair in merged {
        let variable = pair.into_left().0;
        let (in_a, in_b) = pair
            .map_any(|term| term.1.clone(), |term| term.1.clone())
            .or(T::zero(), T::zero());
        if in_a != in_b {
            terms.push((variable, in_a - in_b));
        }
    }
    // Different groups have different terms, so there is a first one.
    let divisor = terms.iter().fold(T::zero(), |gcd, term| gcd.gcd(&term.1)) * terms[0].1.signum();
    for (_, coefficient) in &mut terms {
        *coefficient = coefficient.clone() / divisor.clone();
    }
    let pairs = iproduct!(&a.constants, &b.constants).filter(|(x, y)| x.1 || y.1);
    pairs.map(move |(x, y)| Equation {
        variable_count: terms.len() as u32,
        terms: terms[..].into(),
        value: Ratio::new(y.0.clone() - x.0.clone(), divisor.clone()),
    })
}

/// Two cells with different entries that an assignment makes equal.
pub struct Collision {
    pub cells: [usize; 2],
    pub value: Entry,
}

/// The square with these values for its variables, unless that changes a described frequency.
pub fn substitute_variables(
    square: &Square,
    rules: &Rules,
    values: &BTreeMap<String, Entry>,
) -> Result<Square, Collision> {
    let substituted = square
        .palette
        .iter()
        .map(|entry| entry.substitute_variables(values));
    let entries = substituted.collect_vec();
    let described = find_described_labels(square, rules);
    // Described cells come first, so that a collision names border cells.
    let described_cells = rules.lines.iter().map(|line| line.demands[0][0]);
    let cells = described_cells.chain(0..square.cells.len());
    let mut first_with: BTreeMap<&Entry, usize> = BTreeMap::new();
    for cell in cells.unique_by(|&cell| square.cells[cell]) {
        let value = &entries[square.cells[cell] as usize];
        let first = *first_with.entry(value).or_insert(cell);
        if first != cell && described[square.cells[first] as usize] {
            return Err(Collision {
                cells: [first, cell],
                value: value.clone(),
            });
        }
    }
    Ok(Square::from_labels(
        square.shape,
        &entries,
        square.cells.clone(),
    ))
}

/// Which entries have their frequency described. Only in the trivial scheme are there others, and those may collide.
pub(super) fn find_described_labels(square: &Square, rules: &Rules) -> Vec<bool> {
    let mut described = vec![false; square.palette.len()];
    for line in &rules.lines {
        for &cell in line.demands.iter().flatten() {
            described[square.cells[cell] as usize] = true;
        }
    }
    described
}
