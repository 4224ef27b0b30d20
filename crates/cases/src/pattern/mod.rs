//! Patterns: which cells are equal. A pattern fixes every frequency, which leaves linear equations in its values.

pub mod enumerator;
pub mod explain;
pub mod family;
pub mod frequencies;
mod in_sets;

use sdsq_square::question::Question;

/// Roughly how many patterns a question has, before any are ruled out.
pub fn estimate_pattern_count(question: &Question) -> f64 {
    let rules = question.build_rules();
    let factorial = |count: usize| (1..=count).map(|factor| factor as f64).product::<f64>();
    let given_values =
        itertools::Itertools::unique(question.givens().map(|(_, value)| value)).count();
    let is_open = |cell: &usize| question.get_given(*cell).is_none();
    let open = rules.shape.cell_count() - question.givens().count();
    let Some(listing) = rules.listing() else {
        // A partition into equal cells, of which the commonest have about a third as many parts as cells.
        return (given_values as f64 + 1.0 + open as f64 / 5.0).powf(open as f64);
    };
    let open_listed = listing.iter().copied().filter(is_open).count();
    let to_place = (given_values + open_listed)
        .saturating_sub(listing.len())
        .min(open_listed);
    let placements = (0..to_place)
        .map(|placed| (open_listed - placed) as f64)
        .product::<f64>();
    let other_listings = if rules.not_anagrams.is_empty() {
        0
    } else {
        rules.regions.len() - 1
    };
    let free = (open - open_listed).saturating_sub(other_listings * listing.len());
    placements
        * factorial(listing.len()).powf(other_listings as f64)
        * (listing.len() as f64).powf(free as f64)
}
