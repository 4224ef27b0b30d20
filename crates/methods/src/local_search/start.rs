//! The grids from which runs start.

use std::collections::BTreeSet;

use itertools::Itertools;
use rand::seq::SliceRandom;
use sdsq_runtime::work::Random;
use sdsq_square::{Square, intern_items};

use super::grid::Grid;
use super::problem::{CellInfo, Problem};
use super::sampling::Sampling;

/// How many random labels are examined for one that the conditions on a cell admit.
const FILLER_SAMPLE_COUNT: usize = 8;

/// The number of labels.
pub(super) fn count_labels(problem: &Problem, random: &mut Random) -> usize {
    problem.rules.listing().map_or_else(
        || {
            // Without a listing any number of values will do, and conditions may ask for many.
            let extra_count = if random.draw_percent(50) {
                0
            } else {
                random.draw_index(problem.cells.len())
            };
            2 * problem.order + problem.required_values.len() + extra_count
        },
        <[usize]>::len,
    )
}

/// The required values and the `suggested` ones, the opposites of the large ones among them, and then those nearest to 0.
/// `None` if the allowed values are too few, or the required ones too many.
pub(super) fn choose_values(
    problem: &Problem,
    suggested: &[i64],
    label_count: usize,
    gap_percent: usize,
    random: &mut Random,
) -> Option<Vec<i64>> {
    let mut values: Vec<i64> = problem
        .required_values
        .iter()
        .chain(suggested)
        .copied()
        .unique()
        .collect();
    let mut chosen: BTreeSet<i64> = values.iter().copied().collect();
    let find_allowed = |low: i64, high: i64| {
        problem
            .rules
            .allowed
            .iter_between(low.max(-problem.limit), high.min(problem.limit))
            .filter(|&value| problem.allows_value(value))
    };
    let small_limit = problem
        .question
        .compute_bound_for_values(label_count)
        .min(problem.limit);
    let mut large_values = values
        .iter()
        .copied()
        .filter(|value| value.abs() > small_limit + 2)
        .collect_vec();
    large_values.shuffle(random);
    while let Some(value) = large_values.pop() {
        let slack = problem.order as i64 / 2;
        if let Some(index) = large_values
            .iter()
            .position(|other| (other + value).abs() <= slack)
        {
            large_values.swap_remove(index);
        } else if let Some(opposite) =
            find_allowed(-value, i64::MAX).find(|opposite| !chosen.contains(opposite))
        {
            chosen.insert(opposite);
            values.push(opposite);
        }
    }
    let gap_percent = if problem.limit > small_limit + problem.order as i64 {
        gap_percent
    } else {
        0
    };
    let outwards = find_allowed(0, i64::MAX)
        .merge_by(find_allowed(i64::MIN, -1).rev(), |up, down| *up <= -down);
    values.extend(
        outwards
            .filter(|value| !chosen.contains(value) && !random.draw_percent(gap_percent))
            .take(label_count.saturating_sub(values.len())),
    );
    values.truncate(label_count.max(problem.required_values.len()));
    let is_valid = !values.is_empty() && (!problem.has_listings || values.len() == label_count);
    is_valid.then_some(values)
}

/// A random grid with these values, the given cells, and valid listings if the groups allow.
pub(super) fn draw_grid<'a>(
    problem: &'a Problem<'a>,
    values: Vec<i64>,
    random: &mut Random,
) -> Grid<'a> {
    let mut labels: Vec<Option<u32>> = vec![None; problem.cells.len()];
    let assign = |labels: &mut [Option<u32>], cell: usize, label: Option<u32>| {
        for &member in &problem.groups[problem.cells[cell].group as usize] {
            labels[member as usize] = labels[member as usize].or(label);
        }
    };
    let givens = problem
        .question
        .givens()
        .map(|(cell, value)| {
            (
                cell,
                values
                    .iter()
                    .position(|&other| other == value)
                    .map(|label| label as u32),
            )
        })
        .collect_vec();
    givens
        .iter()
        .for_each(|&(cell, label)| labels[cell] = label);
    givens
        .iter()
        .for_each(|&(cell, label)| assign(&mut labels, cell, label));

    let mut by_size = (0..values.len() as u32).collect_vec();
    by_size.sort_by_key(|&label| values[label as usize].abs());
    let small_limit = problem
        .question
        .compute_bound_for_values(values.len())
        .saturating_mul(2);
    let mut fillers = by_size.clone();
    // A core is last among the regions. It has the fewest labels, and those suit the ring too.
    for region in problem.rules.regions.iter().rev() {
        let Some(listing) = &region.listing else {
            continue;
        };
        let listed: BTreeSet<u32> = listing.iter().filter_map(|&cell| labels[cell]).collect();
        let held = region.cells().filter_map(|cell| labels[cell]);
        let open_count = listing
            .iter()
            .filter(|&&cell| labels[cell].is_none())
            .count();
        let mut unlisted = held
            .chain(by_size.iter().copied())
            .unique()
            .filter(|label| !listed.contains(label))
            .take(open_count)
            .collect_vec();
        unlisted.shuffle(random);
        for &cell in listing {
            if labels[cell].is_none() {
                assign(&mut labels, cell, unlisted.pop());
            }
        }
        if listing.len() < fillers.len() {
            fillers = listing.iter().filter_map(|&cell| labels[cell]).collect();
        }
    }
    fillers.retain(|&label| values[label as usize].abs() <= small_limit);
    for cell in 0..labels.len() {
        if labels[cell].is_none() {
            let mut candidates =
                (0..FILLER_SAMPLE_COUNT).filter_map(|_| random.draw_item(&fillers));
            let admitted = candidates
                .find(|&label| !problem.domains.excludes_value(cell, values[label as usize]));
            assign(
                &mut labels,
                cell,
                admitted.or_else(|| random.draw_item(&fillers)),
            );
        }
    }
    Grid::new(
        problem,
        labels.into_iter().map(Option::unwrap_or_default).collect(),
        values,
    )
}

/// The square as a grid, with each group made equal. `None` if it has a value or lacks one that no move would repair.
pub(super) fn adopt_square<'a>(problem: &'a Problem<'a>, square: &Square) -> Option<Grid<'a>> {
    let entries = square.to_integers()?;
    let (mut values, labels) = intern_items(entries.iter().copied());
    let is_usable = values.iter().all(|&value| problem.allows_value(value))
        && problem
            .required_values
            .iter()
            .all(|value| values.contains(value))
        && problem
            .question
            .givens()
            .all(|(cell, value)| entries[cell] == value);
    if !problem.has_listings {
        let spare_values = problem
            .rules
            .iter_values_within(problem.limit.min(problem.order as i64));
        values = values.into_iter().chain(spare_values).unique().collect();
    }
    let get_group_label = |(cell, info): (usize, &CellInfo)| {
        labels[if info.is_given {
            cell
        } else {
            info.group as usize
        }]
    };
    is_usable.then(|| {
        Grid::new(
            problem,
            problem
                .cells
                .iter()
                .enumerate()
                .map(get_group_label)
                .collect(),
            values,
        )
    })
}
