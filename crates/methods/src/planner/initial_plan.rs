//! The plan that the search starts from. Its listings are right, and all else is random.

use std::cmp::Reverse;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rustc_hash::FxHashMap;

use super::attempt_parameters::AttemptParameters;
use super::labels::Labels;
use super::layout::{Layout, Site};
use super::problem::PlanningProblem;
use sdsq_runtime::work::Random;

/// A label for each site, or `None` if a value is given twice in one listing.
pub(super) fn sample_site_labels(
    problem: &PlanningProblem,
    layout: &Layout,
    labels: &Labels,
    random: &mut Random,
) -> Option<Vec<usize>> {
    let mut site_labels = Vec::new();
    for site in &layout.sites {
        site_labels.push(match site.fixed {
            Some(value) => labels.get_required_label(value),
            None => sample_label(site, labels, random)?,
        });
    }
    let mut stated_sums = FxHashMap::default();
    for line in &problem.rules.lines {
        stated_sums.extend(
            line.stated
                .map(|sum| (layout.get_site(line.demands[0][0]), sum)),
        );
    }
    for region in &problem.rules.regions {
        let sites = region
            .listing
            .iter()
            .flatten()
            .map(|&cell| layout.get_site(cell));
        let (placed, mut free): (Vec<usize>, Vec<usize>) =
            sites.partition(|&site| layout.sites[site].fixed.is_some());
        let is_core = free.iter().any(|&site| layout.sites[site].is_inner);
        let mut is_left = labels
            .list
            .iter()
            .map(|label| label.is_inner || !is_core)
            .collect_vec();
        for site in placed {
            if !std::mem::take(&mut is_left[site_labels[site]]) {
                return None;
            }
        }
        // Labels ascend by member, so sorted sites meet the labels of their own. The last of those are the ones
        // that a core lacks. They are rare, so they go where the smallest sums are stated.
        free.shuffle(random);
        free.sort_by_key(|&site| (layout.sites[site].member, Reverse(stated_sums.get(&site))));
        for (site, label) in free
            .into_iter()
            .zip(is_left.into_iter().positions(|is_left| is_left))
        {
            debug_assert_eq!(layout.sites[site].member, labels.list[label].member);
            site_labels[site] = label;
        }
    }
    Some(site_labels)
}

fn sample_label(site: &Site, labels: &Labels, random: &mut Random) -> Option<usize> {
    let mut pool = labels.by_member[site.member].clone();
    if site.is_inner {
        pool.end = pool.start + labels.list[pool.clone()].partition_point(|label| label.is_inner);
    }
    (!pool.is_empty()).then(|| random.random_range(pool))
}

/// For each block, how many copies of each label it has: about equally many of those that are near zero.
pub(super) fn sample_pools(
    layout: &Layout,
    labels: &Labels,
    choices: &AttemptParameters,
    random: &mut Random,
) -> Option<Vec<Vec<i64>>> {
    let is_usual = |&label: &usize| {
        labels.may_be_pooled(label) && labels.offsets[label].abs() <= choices.start_reach
    };
    let usual = (0..labels.len()).filter(is_usual).collect_vec();
    let mut pools = Vec::new();
    for block in &layout.blocks {
        let mut pool = vec![0; labels.len()];
        let each = block.open_cells.checked_div(usual.len())?;
        for &label in &usual {
            pool[label] = each as i64;
        }
        for _ in 0..block.open_cells % usual.len() {
            pool[*usual.choose(random)?] += 1;
        }
        pools.push(pool);
    }
    Some(pools)
}
