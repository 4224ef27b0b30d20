//! Puts a contradiction among the identities into words, so that a reader can follow it with a pencil.

use itertools::Itertools;

use crate::question::Question;
use sdsq_kernel::identities::{Contradiction, Identity, IntegerDomain, Mismatch, Total};
use sdsq_kernel::rules::Rules;
use sdsq_kernel::shape::Scheme;

impl Question {
    /// The reason why there is no square, if the encoding `identities-1` has one.
    #[doc(hidden)]
    pub fn find_short_reason(&self, rules: &Rules) -> Option<String> {
        if let Some(most) = self.find_exceeded_variables() {
            return Some(format!(
                "a square of this order has at most {most} variables. With more, the lines' counts of each value \
                 would have so low a rank that the inner cells could not supply them"
            ));
        }
        Some(self.explain_contradiction(&self.find_contradiction(rules)?))
    }

    fn explain_contradiction(&self, contradiction: &Contradiction) -> String {
        let mut named = Vec::new();
        let mut facts = Vec::new();
        for &identity in &contradiction.identities {
            let (coefficients, constant) = identity.build_equation(self.order());
            let terms = Total::ALL
                .into_iter()
                .zip(coefficients)
                .filter(|term| term.1 != 0)
                .collect_vec();
            named.extend(terms.iter().map(|term| term.0));
            facts.push(format!(
                "{}, so {} = {constant}",
                explain_identity(identity),
                format_sum(&terms)
            ));
        }
        let meanings = Total::ALL.into_iter().filter(|total| named.contains(total));
        let meanings = meanings
            .map(|total| format!("{} for {}", get_symbol(total), self.describe_total(total)))
            .join(", ");

        let terms = contradiction
            .terms
            .iter()
            .map(|&(total, coefficient, _)| (total, coefficient));
        let sum = format_sum(&terms.collect_vec());
        let constant = contradiction.constant;
        if facts.len() > 1 {
            facts.push(format!("together these give {sum} = {constant}"));
        }
        let known = contradiction
            .terms
            .iter()
            .filter_map(|&(total, coefficient, domain)| {
                let text = describe_domain(domain, coefficient, contradiction.flaw)?;
                Some(format!("{} {text}", get_symbol(total)))
            });
        let conclusion = match contradiction.flaw {
            Mismatch::AtLeast(least) => format!("{sum} is at least {least}"),
            Mismatch::AtMost(greatest) => format!("{sum} is at most {greatest}"),
            Mismatch::Remainder(2) if constant % 2 == 0 => format!("{sum} is odd"),
            Mismatch::Remainder(2) => format!("{sum} is even"),
            Mismatch::Remainder(modulus) => format!(
                "{sum} is not {} modulo {modulus}",
                constant.rem_euclid(modulus)
            ),
        };
        let known = known.map(|fact| fact + ", ").join("");
        format!(
            "write {meanings}; {}; but {known}so {conclusion}",
            facts.join("; ")
        )
    }

    fn describe_total(&self, total: Total) -> &'static str {
        let is_border = self.scheme() == Scheme::Border;
        match total {
            Total::RowSums if is_border => "the total of the rows but the last",
            Total::ColumnSums if is_border => "the total of the columns but the last",
            Total::RowSums => "the total of the rows",
            Total::ColumnSums => "the total of the columns",
            Total::CornerFrequency => "the corner's frequency",
            Total::Corner => "the corner",
            Total::Border => "the sum of the border",
            Total::InnerCells => "the sum of the inner cells",
            Total::LastColumn => "the sum of the last column",
            Total::Frequencies => "the total of the frequencies, each of which is a line's sum",
        }
    }
}

fn get_symbol(total: Total) -> char {
    match total {
        Total::RowSums => 'R',
        Total::ColumnSums => 'C',
        Total::CornerFrequency => 'c',
        Total::Corner => 'k',
        Total::Border => 'B',
        Total::InnerCells => 'I',
        Total::LastColumn => 'L',
        Total::Frequencies => 'F',
    }
}

fn explain_identity(identity: Identity) -> &'static str {
    match identity {
        Identity::RowsMatchColumns => "the rows and the columns hold the same cells",
        Identity::FrequenciesFillTheGrid => {
            "the sums are the frequencies, which add up to all cells"
        }
        Identity::LastLinesHoldTheBorder => {
            "the last row and the last column hold the border and the corner again"
        }
        Identity::RowsHoldAllCells => "the rows hold the border and the inner cells",
        Identity::LastLinesAgree => "the last column describes the corner as the last row does",
        Identity::ListingCountsItsRegion(_) => "each cell is counted once",
    }
}

/// Such as "k + B - 2c", with the positive terms first.
fn format_sum(terms: &[(Total, i128)]) -> String {
    let mut text = String::new();
    for &(total, coefficient) in terms.iter().sorted_by_key(|term| term.1 < 0) {
        text += match (text.is_empty(), coefficient < 0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        if coefficient.abs() > 1 {
            text += &coefficient.abs().to_string();
        }
        text.push(get_symbol(total));
    }
    text
}

/// What the contradiction uses of a total's domain, if anything.
fn describe_domain(domain: IntegerDomain, coefficient: i128, flaw: Mismatch) -> Option<String> {
    if let Some(value) = domain.only_value() {
        return Some(format!("= {value}"));
    }
    match (flaw, coefficient > 0) {
        (Mismatch::Remainder(modulus), _) if coefficient % modulus == 0 => None,
        (Mismatch::Remainder(_), _) => Some(["is even", "is odd"][domain.parity? as usize].into()),
        (Mismatch::AtLeast(_), true) | (Mismatch::AtMost(_), false) => {
            Some(format!("is at least {}", domain.least?))
        }
        _ => Some(format!("is at most {}", domain.greatest?)),
    }
}
