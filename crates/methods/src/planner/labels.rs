//! The different entries of the grid. Each is known by its *label*, so that its value can change in all cells at once.
//!
//! The offsets that a member may have form a domain. Every label has a candidate of its member's domain, and no two on
//! the same one. That keeps a member's entries different and within the question's sets, whatever the search does.
//! Entries of different members seldom meet, and a plan in which they do is dropped.

use sdsq_square::geometry::RulesGeometry;
use std::collections::BTreeSet;
use std::ops::Range;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use super::attempt_parameters::AttemptParameters;
use super::bundle_placement::BundlePlacement;
use super::bundles::{Bundles, SMALL};
use super::problem::PlanningProblem;
use sdsq_runtime::work::Random;
use sdsq_square::entry::Entry;

pub(super) struct Candidate {
    pub offset: i64,
    pub label: Option<usize>,
    /// The question asks for this entry, so some label must stay here.
    pub is_required: bool,
}

pub(super) struct Label {
    pub member: usize,
    pub candidate: usize,
    /// Given cells or a constraint on its frequency hold it to its candidate.
    pub is_pinned: bool,
    /// A core has four values fewer than its square. All labels count as inner ones where there is no core.
    pub is_inner: bool,
}

pub(super) struct Labels {
    pub list: Vec<Label>,
    /// The offset of each label's candidate.
    pub offsets: Vec<i64>,
    pub candidates: Vec<Candidate>,
    /// By member, its candidates, ascending.
    pub domains: Vec<Range<usize>>,
    /// By member, its labels, the inner ones first.
    pub by_member: Vec<Range<usize>>,
    /// The labels that the given and required values have at the start.
    of_required: FxHashMap<i64, usize>,
}

impl Labels {
    /// `None` if the listings have no room for the required values, or there are too few values to fill them.
    pub fn draw_labels(
        problem: &PlanningProblem,
        bundles: &Bundles,
        scaffold: &BundlePlacement,
        choices: &AttemptParameters,
        random: &mut Random,
    ) -> Option<Labels> {
        let mut labels = Labels {
            list: Vec::new(),
            offsets: Vec::new(),
            candidates: Vec::new(),
            domains: Vec::new(),
            by_member: Vec::new(),
            of_required: FxHashMap::default(),
        };
        labels.build_domains(problem, bundles, choices);

        let rules = &problem.rules;
        let candidate_of = |value: i64| {
            let (member, offset) = bundles.split_value(value);
            labels.find_nearest_candidate(member, offset)
        };
        let mut pinned: BTreeSet<usize> = rules
            .frequencies
            .iter()
            .map(|stated| candidate_of(stated.0))
            .collect();
        if rules.listing().is_none() {
            pinned.extend(rules.contains.iter().map(|&value| candidate_of(value)));
        }
        let mut in_core = BTreeSet::new();
        for &(cell, value) in &problem.givens {
            pinned.insert(candidate_of(value));
            if rules.core().is_some_and(|core| core.contains(cell)) {
                in_core.insert(candidate_of(value));
            }
        }
        let required_candidates = problem
            .required
            .iter()
            .map(|&value| candidate_of(value))
            .collect_vec();

        for (member, label_counts) in count_member_labels(problem, bundles, scaffold)?
            .into_iter()
            .enumerate()
        {
            let mut candidates =
                labels.sample_initial_candidates(member, label_counts.all, choices, random);
            if rules.listing().is_some() && candidates.len() != label_counts.all {
                return None;
            }
            candidates.shuffle(random);
            candidates.sort_by_key(|candidate| !in_core.contains(candidate));
            let first = labels.list.len();
            for (index, candidate) in candidates.into_iter().enumerate() {
                let is_inner = index < label_counts.inner || rules.core().is_none();
                if in_core.contains(&candidate) && !is_inner {
                    return None;
                }
                labels.candidates[candidate].label = Some(labels.list.len());
                labels.offsets.push(labels.candidates[candidate].offset);
                labels.list.push(Label {
                    member,
                    candidate,
                    is_pinned: pinned.contains(&candidate),
                    is_inner,
                });
            }
            labels.by_member.push(first..labels.list.len());
        }
        for (&value, candidate) in problem.required.iter().zip(required_candidates) {
            labels
                .of_required
                .insert(value, labels.candidates[candidate].label?);
        }
        Some(labels)
    }

    /// Domains may overlap, except at a required value. Were each integer on one alone, then of two close members such as
    /// 1998 and 2002 only the first would have small offsets, and no line could hold the other.
    fn build_domains(
        &mut self,
        problem: &PlanningProblem,
        bundles: &Bundles,
        choices: &AttemptParameters,
    ) {
        let is_spare = |value: &i64| problem.required.binary_search(value).is_err();
        for (index, member) in bundles.members.iter().enumerate() {
            let mut required = Vec::from_iter(member.is_required.then_some(0));
            let mut free = Vec::new();
            if index == SMALL {
                let is_small = |value: &&i64| bundles.split_value(**value).0 == SMALL;
                required.extend(problem.required.iter().filter(is_small));
                let within_reach = problem.rules.iter_values_within(choices.reach);
                free.extend(within_reach.filter(is_spare));
            } else {
                let reach = choices.start_reach + 2 * problem.question.order() as i64;
                let centre = member.entry.integer();
                let is_free = |&offset: &i64| match centre {
                    Some(centre) => centre
                        .checked_add(offset)
                        .is_some_and(|value| problem.admits_value(value) && is_spare(&value)),
                    None => offset != 0 || !member.is_required,
                };
                free.extend((-reach..=reach).filter(is_free));
            }
            let candidate = |offset: i64, is_required: bool| Candidate {
                offset,
                label: None,
                is_required,
            };
            let required = required.into_iter().map(|offset| candidate(offset, true));
            let free = free.into_iter().map(|offset| candidate(offset, false));
            let first = self.candidates.len();
            self.candidates
                .extend(required.merge_by(free, |a, b| a.offset < b.offset));
            self.domains.push(first..self.candidates.len());
        }
    }

    /// The required candidates of a member, and others near zero to make up `count` if there are enough.
    fn sample_initial_candidates(
        &self,
        member: usize,
        count: usize,
        choices: &AttemptParameters,
        random: &mut Random,
    ) -> Vec<usize> {
        let domain = self.domains[member].clone();
        let (mut candidates, mut free): (Vec<usize>, Vec<usize>) =
            domain.partition(|&candidate| self.candidates[candidate].is_required);
        let near = if member == SMALL {
            choices.start_reach
        } else {
            2
        };
        free.sort_by_cached_key(|&candidate| {
            (
                self.candidates[candidate].offset.abs().max(near),
                random.random::<u32>(),
            )
        });
        free.truncate(count.saturating_sub(candidates.len()));
        candidates.extend(free);
        candidates
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    /// The label that a given or required value starts with. A pinned label keeps its value.
    pub fn get_required_label(&self, value: i64) -> usize {
        self.of_required[&value]
    }

    /// The member's candidate with this offset, or else one beside where that would be.
    #[inline]
    pub fn find_nearest_candidate(&self, member: usize, offset: i64) -> usize {
        let domain = self.domains[member].clone();
        let candidates = &self.candidates[domain.clone()];
        // Most domains have no holes.
        let guess = (offset - candidates[0].offset) as usize;
        if candidates
            .get(guess)
            .is_some_and(|candidate| candidate.offset == offset)
        {
            return domain.start + guess;
        }
        let above = candidates.partition_point(|candidate| candidate.offset < offset);
        let below = above.saturating_sub(1);
        let is_above_nearer = candidates.get(above).is_some_and(|candidate| {
            candidate.offset - offset <= offset - candidates[below].offset
        });
        domain.start + if is_above_nearer { above } else { below }
    }

    /// Whether the open cells may hold the label.
    #[inline]
    pub fn may_be_pooled(&self, label: usize) -> bool {
        self.list[label].member == SMALL && self.list[label].is_inner
    }

    pub fn to_entries(&self, bundles: &Bundles) -> Vec<Entry> {
        let entry = |(label, &offset): (&Label, &i64)| {
            let mut entry = Entry::from(offset);
            entry += &bundles.members[label.member].entry;
            entry
        };
        self.list.iter().zip(&self.offsets).map(entry).collect()
    }
}

/// How many labels a member has.
#[derive(Clone, Copy)]
struct LabelCounts {
    all: usize,
    inner: usize,
}

/// A member has a label for each of its cells in the listing. `None` if the listings disagree on that.
fn count_member_labels(
    problem: &PlanningProblem,
    bundles: &Bundles,
    scaffold: &BundlePlacement,
) -> Option<Vec<LabelCounts>> {
    let listed_members = |listing: &[usize]| {
        let mut counts = vec![0; bundles.members.len()];
        for &cell in listing {
            counts[scaffold.get_member(cell)] += 1;
        }
        counts
    };
    let Some(first_listing) = problem.rules.listing() else {
        let mut rooms = vec![LabelCounts { all: 1, inner: 1 }; bundles.members.len()];
        rooms[SMALL].all = problem.value_count();
        return Some(rooms);
    };
    let all = listed_members(first_listing);
    let mut inner = all.clone();
    // A listing as long as the first can only have at most as many of each member by having just as many.
    for region in &problem.rules.regions[1..] {
        inner = listed_members(region.listing.as_ref()?);
        if inner.iter().zip(&all).any(|(inner, all)| inner > all) {
            return None;
        }
    }
    let rooms = all.into_iter().zip(inner);
    Some(
        rooms
            .map(|(all, inner)| LabelCounts { all, inner })
            .collect(),
    )
}
