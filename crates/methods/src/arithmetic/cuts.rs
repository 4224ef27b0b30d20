//! Finds an integer form whose value is fractional, after Dillig, Dillig and Aiken, "Cuts from Proofs".
//!
//! Branching on single unknowns never ends on `2x − 2y = 1`. So the forms that define the current point are brought to
//! Hermite normal form, by a change of the unknowns that can be undone over the integers. Each form then fixes one more
//! new unknown. Here that is `x − y`, with the value 1/2, and a split on it refutes both sides at once.

use itertools::Itertools;

use super::simplex::{Point, Simplex, Terms, combine_terms, narrow_to_i64};
use sdsq_kernel::arithmetic::axioms::Axiom;
use sdsq_kernel::arithmetic::linear::LinearForm;
use sdsq_kernel::condition::circuit::Overflow;

/// A split that excludes the point. With equations alone, neither of its sides is feasible.
pub(super) fn find_lattice_split(
    simplex: &mut Simplex,
    point: &Point,
    includes_tight: bool,
) -> Result<Option<Axiom>, Overflow> {
    let mut rows = simplex.list_defining_forms(includes_tight);
    for row in &mut rows {
        row.retain(|term| simplex.get_fixed_value(term.0).is_none());
    }
    // Each new unknown in terms of the old ones, where the two differ.
    let mut definitions = vec![None; point.numerators.len()];
    let take_definition = |definitions: &mut [Option<Terms>], unknown: usize| {
        definitions[unknown]
            .take()
            .unwrap_or_else(|| vec![(unknown, 1)])
    };
    simplex.work += (point.numerators.len() + 10 * simplex.get_trail_length()) as u64;
    for index in 0..rows.len() {
        while let Some(&(pivot, divisor)) = rows[index].iter().min_by_key(|term| term.1.abs()) {
            // The pivot's unknown is replaced by itself plus these multiples of the others.
            let others = rows[index].iter().filter(|term| term.0 != pivot);
            let quotients: Terms = others
                .map(|&(unknown, coefficient)| (unknown, coefficient / divisor))
                .collect();
            let mut terms = take_definition(&mut definitions, pivot)
                .into_iter()
                .map(|(unknown, coefficient)| (unknown, i128::from(coefficient)))
                .collect_vec();
            for &(unknown, quotient) in &quotients {
                let definition = take_definition(&mut definitions, unknown);
                for &(term, coefficient) in &definition {
                    terms.push((
                        term,
                        narrow_to_i64(i128::from(quotient) * i128::from(coefficient))?.into(),
                    ));
                }
                definitions[unknown] = Some(definition);
            }
            simplex.work += (10 * terms.len() + 4 * rows.len()) as u64;
            let form = LinearForm::new(terms, 0);
            let definition = form
                .terms
                .iter()
                .map(|&(unknown, coefficient)| Ok((unknown, narrow_to_i64(coefficient)?)))
                .collect::<Result<Terms, _>>()?;
            let value = point.evaluate_form(&form);
            if quotients.is_empty() && value % point.denominator != 0 {
                return Ok(Some(Axiom::Split(definition, point.round_down(value)?)));
            }
            definitions[pivot] = Some(definition);
            for row in &mut rows[index..] {
                let Ok(position) = row.binary_search_by_key(&pivot, |term| term.0) else {
                    continue;
                };
                if quotients.is_empty() {
                    // The unknown is fixed at an integer, so it plays no further part.
                    row.remove(position);
                } else {
                    *row = combine_terms(1, row, -row[position].1, &quotients)?;
                    simplex.work += row.len() as u64;
                }
            }
        }
    }
    Ok(None)
}
