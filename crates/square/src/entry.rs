//! Entries: linear forms with exact rational coefficients.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::AddAssign;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::{BigRational, Ratio};
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::format::read::plain::normalize_text;
use sdsq_kernel::error::Error;
use sdsq_kernel::rank::{Terms, add_terms};

/// What a cell holds: a number of any size, a fraction, or a linear form. Numbers sort by value, and before all forms.
///
/// ```
/// use sdsq::Entry;
///
/// let form: Entry = "2x-y+3".parse()?;
/// assert_eq!(form.constant().integer(), Some(3));
/// assert_eq!(form.terms().collect::<Vec<_>>(), [("x", 2.into()), ("y", (-1).into())]);
/// assert_eq!("-2/4".parse::<Entry>()?.fraction(), Some((-1, 2)));
/// # Ok::<(), sdsq::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Entry {
    #[doc(hidden)]
    pub terms: Terms,
    #[doc(hidden)]
    pub constant: BigRational,
}

impl Entry {
    #[doc(hidden)]
    pub fn from_big_integer(value: impl Into<BigInt>) -> Entry {
        Entry::from_rational(to_rational(value))
    }

    #[doc(hidden)]
    pub fn from_rational(constant: BigRational) -> Entry {
        Entry {
            terms: Terms::new(),
            constant,
        }
    }

    #[doc(hidden)]
    pub fn from_variable(name: String) -> Entry {
        Entry {
            terms: Terms::from([(name, BigRational::one())]),
            constant: BigRational::zero(),
        }
    }

    /// A linear form from its coefficients, which may be of any size. A name is a letter, followed by any
    /// letters, digits and underscores, but not `e`.
    ///
    /// ```
    /// # use sdsq::Entry;
    /// let one = Entry::from(1).rational().unwrap().clone();
    /// assert_eq!(Entry::from_terms(one.clone(), [("x", -one)])?.to_string(), "1-x");
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn from_terms<'a>(
        constant: BigRational,
        terms: impl IntoIterator<Item = (&'a str, BigRational)>,
    ) -> Result<Entry, Error> {
        let mut entry = Entry::from_rational(constant);
        for (name, coefficient) in terms {
            let variable = Entry::from_variable(name.into());
            if Entry::parse(&normalize_text(name.into())).as_ref() != Ok(&variable) {
                return Err(Error::input(format!(
                    "{name:.40?} cannot be the name of a variable"
                )));
            }
            entry.add_multiple(&coefficient, &variable);
        }
        Ok(entry)
    }

    /// The value, of any size, if this is a number.
    ///
    /// ```
    /// # use sdsq::Entry;
    /// assert!("1/2".parse::<Entry>()?.rational().is_some());
    /// assert!("x".parse::<Entry>()?.rational().is_none());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn rational(&self) -> Option<&BigRational> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// The part without a variable.
    ///
    /// ```
    /// # use sdsq::Entry;
    /// assert_eq!("2x+3".parse::<Entry>()?.constant(), Entry::from(3));
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn constant(&self) -> Entry {
        Entry::from_rational(self.constant.clone())
    }

    /// Each variable with its coefficient, by name. A number has none.
    ///
    /// ```
    /// # use sdsq::Entry;
    /// let entry: Entry = "2x+3".parse()?;
    /// assert!(entry.terms().eq([("x", Entry::from(2))]));
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn terms(&self) -> impl Iterator<Item = (&str, Entry)> {
        self.terms
            .iter()
            .map(|(name, coefficient)| (name.as_str(), Entry::from_rational(coefficient.clone())))
    }

    /// The numerator and the positive denominator in lowest terms, if this is a number and both fit. `Display` has
    /// every digit of a larger one.
    ///
    /// ```
    /// # use sdsq::Entry;
    /// assert_eq!("0.5".parse::<Entry>()?.fraction(), Some((1, 2)));
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn fraction(&self) -> Option<(i128, i128)> {
        let number = self.rational()?;
        Some((number.numer().to_i128()?, number.denom().to_i128()?))
    }

    /// The value, if this is an integer of 64 bits.
    ///
    /// ```
    /// # use sdsq::Entry;
    /// assert_eq!("3.0".parse::<Entry>()?.integer(), Some(3));
    /// assert_eq!("1/2".parse::<Entry>()?.integer(), None);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn integer(&self) -> Option<i64> {
        if !self.is_integer() {
            return None;
        }
        self.constant.numer().to_i64()
    }

    pub(crate) fn is_integer(&self) -> bool {
        self.terms.is_empty() && self.constant.is_integer()
    }

    #[doc(hidden)]
    pub fn has_integer_coefficients(&self) -> bool {
        self.constant.is_integer() && self.terms.values().all(BigRational::is_integer)
    }

    /// Adds `factor` times `other`.
    #[doc(hidden)]
    pub fn add_multiple(&mut self, factor: &BigRational, other: &Entry) {
        self.constant += factor * &other.constant;
        add_terms(&mut self.terms, factor, &other.terms);
    }

    pub(super) fn scale_by(&self, factor: &BigRational) -> Entry {
        let mut product = Entry::default();
        product.add_multiple(factor, self);
        product
    }

    #[doc(hidden)]
    pub fn subtract_entry(&self, other: &Entry) -> Entry {
        let mut difference = self.clone();
        difference.add_multiple(&-BigRational::one(), other);
        difference
    }

    /// Replaces the variables that `values` names, all at once.
    pub(crate) fn substitute_variables(&self, values: &BTreeMap<String, Entry>) -> Entry {
        let mut result = Entry::from_rational(self.constant.clone());
        for (name, coefficient) in &self.terms {
            match values.get(name) {
                Some(value) => result.add_multiple(coefficient, value),
                None => result.add_multiple(coefficient, &Entry::from_variable(name.clone())),
            }
        }
        result
    }
}

pub fn to_rational(integer: impl Into<BigInt>) -> BigRational {
    BigRational::from_integer(integer.into())
}

/// Names for `count` variables: plain letters while they last. `e` would read as an exponent.
pub fn generate_variable_names(count: usize) -> Vec<String> {
    const LETTERS: &str = "xyzwvutsrqpnmkjhgfdcba";
    if count <= LETTERS.len() {
        let mut letters: Vec<String> = LETTERS.chars().take(count).map(String::from).collect();
        letters.sort();
        letters
    } else {
        (1..=count).map(|index| format!("x{index}")).collect()
    }
}

impl From<i64> for Entry {
    fn from(value: i64) -> Entry {
        Entry::from_big_integer(value)
    }
}

impl AddAssign<&Entry> for Entry {
    fn add_assign(&mut self, other: &Entry) {
        self.add_multiple(&BigRational::one(), other);
    }
}

impl fmt::Display for Entry {
    /// Writes `2x-y+3`, but `3-x` rather than `-x+3`.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let starts_negative = self.terms.values().next().is_some_and(Signed::is_negative);
        let constant_leads =
            self.terms.is_empty() || (starts_negative && self.constant.is_positive());
        if constant_leads {
            write!(f, "{}", self.constant)?;
        }
        write_terms(
            f,
            self.terms
                .iter()
                .map(|(name, coefficient)| (name, coefficient.clone())),
        )?;
        if !constant_leads && !self.constant.is_zero() {
            let sign = if self.constant.is_negative() {
                '-'
            } else {
                '+'
            };
            write!(f, "{sign}{}", self.constant.abs())?;
        }
        Ok(())
    }
}

/// Writes the terms with their signs. A star keeps `1/2*x` from reading as one over `2x`, and `2*e1` as twenty.
pub(crate) fn write_terms<'a, T: Clone + Integer + Signed + fmt::Display>(
    f: &mut fmt::Formatter,
    terms: impl Iterator<Item = (&'a String, Ratio<T>)>,
) -> fmt::Result {
    for (index, (name, coefficient)) in terms.enumerate() {
        if coefficient.is_negative() {
            f.write_str("-")?;
        } else if index > 0 {
            f.write_str("+")?;
        }
        let magnitude = coefficient.abs();
        if magnitude.is_one() {
            f.write_str(name)?;
        } else if !magnitude.is_integer() || name.starts_with(['e', 'E']) {
            write!(f, "{magnitude}*{name}")?;
        } else {
            write!(f, "{magnitude}{name}")?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::Entry;

    #[test]
    fn dependent_forms_count_once() {
        let rank = |forms: &[&str]| {
            let terms = forms
                .iter()
                .map(|form| form.parse::<Entry>().unwrap().terms);
            sdsq_kernel::rank::compute_rank(terms)
        };
        assert_eq!(rank(&["3", "0"]), 0);
        assert_eq!(rank(&["x+y", "2-2x-2y"]), 1);
        assert_eq!(rank(&["x+y", "y+z", "x-z"]), 2);
        assert_eq!(rank(&["x+y", "y+z", "x+z"]), 3);
    }
}
