//! A constraint: a sum of the plan's quantities, what it must come to, and what it costs if it does not.

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Quantity {
    /// The offset of a site's label.
    Value(usize),
    /// The frequency of a site's label, in the region that is counted for the site.
    Frequency(usize),
    /// The sum of a block's pool.
    Pool(usize),
}

#[derive(Clone, Default)]
pub(super) struct LinearExpression {
    pub constant: i64,
    /// Each quantity with its coefficient.
    pub terms: Vec<(Quantity, i64)>,
}

impl LinearExpression {
    pub fn from_quantity(quantity: Quantity) -> LinearExpression {
        LinearExpression {
            constant: 0,
            terms: vec![(quantity, 1)],
        }
    }

    pub fn add_scaled(&mut self, times: i64, other: &LinearExpression) {
        self.constant += times * other.constant;
        for &(quantity, coefficient) in &other.terms {
            self.terms.push((quantity, times * coefficient));
        }
    }

    pub fn subtract_expression(&self, other: &LinearExpression) -> LinearExpression {
        let mut difference = self.clone();
        difference.add_scaled(-1, other);
        difference
    }

    /// The same sum with like terms gathered, and in order.
    pub fn into_simplified(mut self) -> LinearExpression {
        self.terms.sort_unstable();
        let mut terms = Vec::new();
        for like in self.terms.chunk_by(|a, b| a.0 == b.0) {
            let coefficient: i64 = like.iter().map(|term| term.1).sum();
            if coefficient != 0 {
                terms.push((like[0].0, coefficient));
            }
        }
        LinearExpression { terms, ..self }
    }
}

/// What a sum must come to.
#[derive(Clone, Copy)]
pub(super) struct Target {
    low: i64,
    high: i64,
    /// The bits of the excess that count.
    mask: i64,
}

impl Target {
    pub const ZERO: Target = Target::from_range(0, 0);
    pub const EVEN: Target = Target {
        mask: 1,
        ..Target::ZERO
    };

    pub const fn from_range(low: i64, high: i64) -> Target {
        Target {
            low,
            high,
            mask: !0,
        }
    }

    /// By how much a sum is too large. This is the innermost loop of the search, so it has no branch.
    #[inline]
    pub fn compute_excess(self, sum: i64) -> i64 {
        (sum - sum.max(self.low).min(self.high)) & self.mask
    }
}

pub(super) struct PlanConstraint {
    pub sum: LinearExpression,
    pub target_range: Target,
    /// What each unit of excess costs.
    pub weight: f64,
}
