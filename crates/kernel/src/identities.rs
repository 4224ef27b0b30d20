//! Short reasons for a none: a sum of the identities that hold in every square, which no numbers can satisfy.
//!
//! Adding up a square in different ways gives linear equations between a few *totals*, such as the corner's frequency and
//! the sum of the border. A question confines each total to a range, and often to one parity. Multiply the identities by
//! small numbers and add them. If the result can be met by no totals in their ranges, either for their size or for their
//! remainders, there is no square.
//!
//! Take a minimal square with 3 in the corner. The last row and the last column hold the border and the corner once
//! more, and each sums to the corner's frequency: `B + k − 2c = 0`. The border of a minimal square sums to `B = 0`, and
//! `k = 3` is given. So `2c = 3`, which no integer solves.
//!
//! A generic square is covered too, since it has integer members that answer the rest of its question.
//!
//! The encoding `identities-1` is the empty clause for such a question. It also is for one that asks for more than
//! `2n − 4` variables, or from order 6 on `2n − 5`. `docs/bundles.md` has those arguments, and `proofs/coq` proves them.

use itertools::Itertools;
use num_integer::Integer;

use crate::model::Model;
use crate::rules::Rules;
use crate::shape::Scheme;

const TOTALS: usize = 8;
/// No short reason needs larger multipliers.
const MULTIPLIERS: [i128; 7] = [0, 1, -1, 2, -2, 4, -4];

/// In the border scheme the rows and columns are those but the last. In another they are all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Total {
    RowSums,
    ColumnSums,
    CornerFrequency,
    Corner,
    Border,
    InnerCells,
    LastColumn,
    /// Of the values in one listing.
    Frequencies,
}

impl Total {
    pub const ALL: [Total; TOTALS] = [
        Total::RowSums,
        Total::ColumnSums,
        Total::CornerFrequency,
        Total::Corner,
        Total::Border,
        Total::InnerCells,
        Total::LastColumn,
        Total::Frequencies,
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Identity {
    /// Both add up to the sum of all cells.
    RowsMatchColumns,
    /// The sums are the frequencies of all the values, the corner's once.
    FrequenciesFillTheGrid,
    LastLinesHoldTheBorder,
    RowsHoldAllCells,
    /// The last column too sums to the corner's frequency.
    LastLinesAgree,
    /// A listing shows each value of its region once. The region has so many cells.
    ListingCountsItsRegion(usize),
}

impl Identity {
    /// The coefficient of each of [`Total::ALL`], and what those terms add up to.
    pub fn build_equation(self, order: usize) -> ([i128; TOTALS], i128) {
        match self {
            Identity::RowsMatchColumns => ([1, -1, 0, 0, 0, 0, 0, 0], 0),
            Identity::FrequenciesFillTheGrid => ([1, 1, 1, 0, 0, 0, 0, 0], (order * order) as i128),
            Identity::LastLinesHoldTheBorder => ([0, 0, -2, 1, 1, 0, 0, 0], 0),
            Identity::RowsHoldAllCells => ([1, 0, 1, 0, -1, -1, 0, 0], 0),
            Identity::LastLinesAgree => ([0, 0, 1, 0, 0, 0, -1, 0], 0),
            Identity::ListingCountsItsRegion(cells) => ([0, 0, 0, 0, 0, 0, 0, 1], cells as i128),
        }
    }
}

/// Where a total lies. `None` says nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct IntegerDomain {
    pub least: Option<i128>,
    pub greatest: Option<i128>,
    pub parity: Option<i128>,
}

impl IntegerDomain {
    fn from_value(value: i128) -> IntegerDomain {
        IntegerDomain {
            least: Some(value),
            greatest: Some(value),
            parity: None,
        }
    }

    pub fn only_value(self) -> Option<i128> {
        self.least.filter(|_| self.least == self.greatest)
    }

    /// Those of the sum of two numbers.
    fn add_domain(self, other: IntegerDomain) -> IntegerDomain {
        let add = |a: Option<i128>, b: Option<i128>| Some(a? + b?);
        let parity = |domains: IntegerDomain| domains.only_value().or(domains.parity);
        IntegerDomain {
            least: add(self.least, other.least),
            greatest: add(self.greatest, other.greatest),
            parity: add(parity(self), parity(other)).map(|sum| sum.rem_euclid(2)),
        }
    }

    /// Those of the sum of so many numbers, each with these.
    fn scale_domain(self, count: usize) -> IntegerDomain {
        let count = count as i128;
        if count == 0 {
            return IntegerDomain::from_value(0);
        }
        IntegerDomain {
            least: self.least.map(|least| count * least),
            greatest: self.greatest.map(|greatest| count * greatest),
            parity: self.parity.map(|parity| count * parity % 2),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mismatch {
    /// The terms add up to at least this, which is too much.
    AtLeast(i128),
    AtMost(i128),
    /// The terms cannot have the constant's remainder modulo this.
    Remainder(i128),
}

/// A sum of identities that cannot hold.
pub struct Contradiction {
    pub identities: Vec<Identity>,
    /// The totals that are left in the sum, each with its coefficient and its domain.
    pub terms: Vec<(Total, i128, IntegerDomain)>,
    pub constant: i128,
    pub flaw: Mismatch,
}

impl Model {
    /// The most variables that a square of this order can have, if more than those are asked for.
    pub fn find_exceeded_variables(&self) -> Option<usize> {
        let n = self.shape.order;
        let most = match n {
            ..3 => return None,
            3..6 => 2 * n - 4,
            6.. => 2 * n - 5,
        };
        (self.shape.scheme == Scheme::Border && self.variable_count() > most).then_some(most)
    }

    /// The simplest contradiction among the identities, if there is one.
    pub fn find_contradiction(&self, rules: &Rules) -> Option<Contradiction> {
        let n = self.shape.order;
        let has_sums = !self.row_sums().is_empty();
        // With nothing to confine the totals, there is no need to look.
        if !has_sums && self.effective_bound().is_none() && rules.allowed.parity().is_none() {
            return None;
        }
        let mut identities = vec![Identity::RowsMatchColumns];
        if self.shape.scheme == Scheme::Border {
            identities.extend([
                Identity::FrequenciesFillTheGrid,
                Identity::LastLinesHoldTheBorder,
                Identity::RowsHoldAllCells,
            ]);
            identities.extend(has_sums.then_some(Identity::LastLinesAgree));
        } else if rules.listing().is_some() {
            identities.push(Identity::ListingCountsItsRegion(rules.regions[0].size()));
        }
        let domains = self.compute_domains(rules);
        // By identity and multiplier.
        let scale_equation = |(terms, sum): ([i128; TOTALS], i128)| {
            MULTIPLIERS.map(|times| (terms.map(|term| times * term), times * sum))
        };
        let equations = identities
            .iter()
            .map(|identity| scale_equation(identity.build_equation(n)))
            .collect_vec();

        let mut simplest: Option<Contradiction> = None;
        for choice in 1..MULTIPLIERS.len().pow(identities.len() as u32) {
            // The digits of `choice` pick the multipliers.
            let digits = std::iter::successors(Some(choice), |rest| Some(rest / MULTIPLIERS.len()))
                .map(|rest| rest % MULTIPLIERS.len());
            let mut coefficients = [0; TOTALS];
            let mut constant = 0;
            for (multiples, digit) in equations.iter().zip(digits.clone()) {
                let (of_totals, sum) = &multiples[digit];
                for (coefficient, term) in coefficients.iter_mut().zip(of_totals) {
                    *coefficient += term;
                }
                constant += sum;
            }
            let Some(flaw) = find_mismatch(&coefficients, &domains, constant) else {
                continue;
            };
            let used = identities
                .iter()
                .zip(digits)
                .filter(|&(_, digit)| MULTIPLIERS[digit] != 0);
            let used = used.map(|(&identity, _)| identity).collect_vec();
            if simplest
                .as_ref()
                .is_none_or(|known| used.len() < known.identities.len())
            {
                let terms = itertools::izip!(Total::ALL, coefficients, domains);
                simplest = Some(Contradiction {
                    identities: used,
                    terms: terms
                        .filter(|&(_, coefficient, _)| coefficient != 0)
                        .collect(),
                    constant,
                    flaw,
                });
            }
        }
        simplest
    }

    /// For each of [`Total::ALL`].
    fn compute_domains(&self, rules: &Rules) -> [IntegerDomain; TOTALS] {
        let n = self.shape.order;
        // Those that a cell may hold, ascending. Without a bound there is no least or greatest. If they are too few
        // for a border, the sums below are wrong, but then there is no square anyway.
        let values = self.effective_bound().map(|bound| {
            let in_sets = rules.allowed.iter_between(-bound, bound);
            in_sets
                .filter(|value| !rules.avoid.contains(value))
                .map(i128::from)
        });
        let sum_of_different = |count: usize| IntegerDomain {
            least: values.clone().map(|values| values.take(count).sum()),
            greatest: values.clone().map(|values| values.rev().take(count).sum()),
            parity: rules
                .allowed
                .parity()
                .map(|parity| i128::from(parity) * count as i128 % 2),
        };
        let cell = sum_of_different(1);
        // A line's sum is a frequency, so it is positive.
        let unstated = IntegerDomain {
            least: Some(1),
            greatest: None,
            parity: cell.scale_domain(n).parity,
        };
        let sum_of_line = |line: usize| {
            rules.lines[line]
                .stated
                .map_or(unstated, |sum| IntegerDomain::from_value(sum.into()))
        };
        let is_border = self.shape.scheme == Scheme::Border;
        let lines_along = |first: usize| {
            let in_layer = move |layer: usize| {
                (0..n - usize::from(is_border)).map(move |index| 2 * n * layer + first + index)
            };
            let lines = (0..self.shape.layers).flat_map(in_layer);
            lines
                .map(sum_of_line)
                .fold(IntegerDomain::from_value(0), IntegerDomain::add_domain)
        };
        let corner = self.get_given(n * n - 1);
        // Outside the border scheme only the first two and the last are used. Some line describes each listed cell.
        [
            lines_along(0),
            lines_along(n),
            sum_of_line(n - 1),
            corner.map_or(cell, |value| IntegerDomain::from_value(value.into())),
            sum_of_different(2 * n - 1),
            cell.scale_domain((n - 1) * (n - 1)),
            sum_of_line(2 * n - 1),
            unstated.scale_domain(rules.listing().map_or(0, <[usize]>::len)),
        ]
    }
}

/// Why totals within their domains, times these coefficients, cannot add up to the constant.
fn find_mismatch(
    coefficients: &[i128; TOTALS],
    domains: &[IntegerDomain; TOTALS],
    constant: i128,
) -> Option<Mismatch> {
    let mut least = Some(0);
    let mut greatest = Some(0);
    // The terms add up to `known` plus a multiple of `modulus`.
    let mut known = 0;
    let mut modulus = 0;
    for (&coefficient, domains) in coefficients.iter().zip(domains) {
        if coefficient == 0 {
            continue;
        }
        let (low, high) = if coefficient > 0 {
            (domains.least, domains.greatest)
        } else {
            (domains.greatest, domains.least)
        };
        least = least.zip(low).map(|(sum, low)| sum + coefficient * low);
        greatest = greatest
            .zip(high)
            .map(|(sum, high)| sum + coefficient * high);
        let (base, step) = match (domains.only_value(), domains.parity) {
            (Some(value), _) => (value, 0),
            (None, Some(parity)) => (parity, 2),
            (None, None) => (0, 1),
        };
        known += coefficient * base;
        if modulus != 1 {
            modulus = (coefficient * step).gcd(&modulus);
        }
    }
    if let Some(least) = least.filter(|&least| least > constant) {
        return Some(Mismatch::AtLeast(least));
    }
    if let Some(greatest) = greatest.filter(|&greatest| greatest < constant) {
        return Some(Mismatch::AtMost(greatest));
    }
    (modulus > 1 && (constant - known) % modulus != 0).then_some(Mismatch::Remainder(modulus))
}
