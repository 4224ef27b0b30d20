//! Proposes moves: picks a violated constraint, picks one of its terms, and aims a change at that term.
//!
//! There are three kinds of change. A site gets another label, a label gets another value, or some open cells get
//! another label. Every move keeps the listings, the bundle placement, the given cells and the required values.

use rand::RngExt;

use super::bundles::SMALL;
use super::linear_constraint::Quantity;
use super::parameters::SearchParameters;
use super::plan::{Move, Plan, Transfer};
use sdsq_runtime::work::Random;

/// How often, in a hundred, each choice is made, whatever the layout.
mod percent {
    /// Two labels exchange their values rather than their places, although the site is in no listing.
    pub const REVALUE_UNLISTED: usize = 8;
    /// A site's new label comes from the pool, or else from another site. Either keeps the frequencies.
    pub const FROM_POOL: usize = 38;
    pub const FROM_SITE: usize = 50;
    /// Where sums are stated, two labels that change places in a listing exchange their frequencies too.
    pub const KEEP_SUMS: usize = 60;
    /// A label that needs more or fewer copies trades them with one that another violated constraint counts.
    pub const PAIRED: usize = 20;
    /// They are copies in the pool, rather than in a site.
    pub const TRANSFER: usize = 55;
    /// One more copy goes than is needed, which can keep a parity.
    pub const ONE_MORE: usize = 25;
}

/// So many labels are looked at for one with the right frequency.
const SAMPLES: usize = 7;

/// Whether the random choices led to a move, which is then in `next`.
#[inline]
pub(super) fn propose_move(
    plan: &Plan,
    parameters: &SearchParameters,
    next: &mut Move,
    random: &mut Random,
) -> bool {
    next.relabels.clear();
    next.revalues.clear();
    next.transfers.clear();
    let mut proposer = Proposer {
        plan,
        parameters,
        next,
        random,
    };
    let proposed = match proposer.pick_violated_term() {
        Some((Quantity::Value(site), needed)) => proposer.change_value(site, needed),
        Some((Quantity::Frequency(site), needed)) => proposer.change_frequency(site, needed),
        Some((Quantity::Pool(block), needed)) => proposer.change_pool(block, needed),
        None => None,
    };
    proposed.is_some()
}

/// Each step gives `None` if its random choices lead to no move.
struct Proposer<'a, 'p> {
    plan: &'a Plan<'p>,
    parameters: &'a SearchParameters,
    next: &'a mut Move,
    random: &'a mut Random,
}

impl Proposer<'_, '_> {
    /// A term of a violated constraint, with the change to it that would repair the constraint.
    #[inline]
    fn pick_violated_term(&mut self) -> Option<(Quantity, i64)> {
        let plan = self.plan;
        let constraint = self.pick_item(&plan.tracker.violated)?;
        let terms = &plan.conditions.list[constraint].sum.terms;
        // A pool comes last, and is one term among very many, though it is the easiest to change.
        let (quantity, coefficient) = match *terms.last()? {
            pool @ (Quantity::Pool(_), _) if self.sample_percent(50) => pool,
            _ => self.pick_item(terms)?,
        };
        Some((
            quantity,
            -plan.tracker.get_excess(constraint) * coefficient.signum(),
        ))
    }

    #[inline]
    fn change_value(&mut self, site: usize, needed: i64) -> Option<()> {
        let label = self.plan.site_labels[site];
        let candidate = self.propose_candidate(label, needed)?;
        let revalue = match self.plan.layout.sites[site].listing {
            Some(_) => self.parameters.revalue_listed,
            None => percent::REVALUE_UNLISTED,
        };
        match self.plan.labels.candidates[candidate].label {
            Some(other) if !self.sample_percent(revalue) => self.relabel_site(site, other),
            _ => self.change_label_value(label, candidate),
        }
    }

    #[inline]
    fn change_frequency(&mut self, site: usize, needed: i64) -> Option<()> {
        let plan = self.plan;
        let label = plan.site_labels[site];
        let region = plan.conditions.counted_in[site]?;
        if self.sample_percent(self.parameters.relabel) {
            let other = self.find_label_with_frequency(
                label,
                region,
                plan.get_frequency(region, label) + needed,
            )?;
            return self.relabel_site(site, other);
        }

        let second_term = if self.sample_percent(percent::PAIRED) {
            self.pick_violated_term()
        } else {
            None
        };
        let other = match second_term {
            Some((Quantity::Frequency(other), _)) => plan.site_labels[other],
            _ => self.sample_neighbour_label(label)?,
        };
        let (from, to) = if needed > 0 {
            (other, label)
        } else {
            (label, other)
        };
        if let Some(block) = self.find_block(region)
            && self.sample_percent(percent::TRANSFER)
        {
            let most = needed.abs().min(plan.pools[block][from]) as usize;
            let copies =
                1 + self.sample_index(most) + usize::from(self.sample_percent(percent::ONE_MORE));
            return self.transfer_evenly(block, from, to, copies as i64);
        }
        let holder = self.sample_unlisted_holder(from)?;
        (from != to && self.may_hold(holder, to)).then(|| self.next.relabels.push((holder, to)))
    }

    #[inline]
    fn change_pool(&mut self, block: usize, needed: i64) -> Option<()> {
        let labels = &self.plan.labels;
        let from = self.sample_label(SMALL);
        let candidate = self.propose_candidate(from, needed)?;
        let Some(to) = labels.candidates[candidate].label else {
            return self.change_label_value(from, candidate);
        };
        let needed_copies = needed / (labels.offsets[to] - labels.offsets[from]);
        let most = needed_copies.clamp(1, 1 + self.plan.pools[block][from] / 4);
        let copies = 1 + self.sample_index(most as usize);
        self.transfer_evenly(block, from, to, copies as i64)
    }

    /// Moves a label to a candidate. A label that is there already takes the old candidate.
    #[inline]
    fn change_label_value(&mut self, label: usize, candidate: usize) -> Option<()> {
        let labels = &self.plan.labels;
        let old = labels.list[label].candidate;
        match labels.candidates[candidate].label {
            _ if labels.list[label].is_pinned => return None,
            Some(other) if labels.list[other].is_pinned => return None,
            Some(other) => self.next.revalues.push((other, old)),
            None if labels.candidates[old].is_required => return None,
            None => {}
        }
        self.next.revalues.push((label, candidate));
        Some(())
    }

    /// Gives a site another label. Mostly its old one goes to where the new one came from. In a listing it has to.
    #[inline]
    fn relabel_site(&mut self, site: usize, label: usize) -> Option<()> {
        let plan = self.plan;
        let sites = &plan.layout.sites;
        let old = plan.site_labels[site];
        if label == old || !self.may_hold(site, label) {
            return None;
        }
        self.next.relabels.push((site, label));
        if sites[site].listing.is_some() {
            let mut holders = plan.holders[label].iter().copied();
            let partner = holders.find(|&other| sites[other].listing == sites[site].listing)?;
            self.next.relabels.push((partner, old));
            if plan.conditions.has_stated_sums && self.sample_percent(percent::KEEP_SUMS) {
                self.swap_frequencies(site, old, label)?;
            }
        } else if let Some(block) = sites[site].block
            && plan.pools[block][label] > 0
            && plan.labels.may_be_pooled(old)
            && self.sample_percent(percent::FROM_POOL)
        {
            self.next.transfers.push(Transfer {
                block,
                from: label,
                to: old,
                copies: 1,
            });
        } else if self.sample_percent(percent::FROM_SITE) {
            let partner = self
                .sample_unlisted_holder(label)
                .filter(|&partner| self.may_hold(partner, old))?;
            self.next.relabels.push((partner, old));
        }
        Some(())
    }

    #[inline]
    fn swap_frequencies(&mut self, site: usize, old: usize, new: usize) -> Option<()> {
        let plan = self.plan;
        let region = plan.conditions.counted_in[site]?;
        let surplus = plan.get_frequency(region, new) - plan.get_frequency(region, old);
        // Stated sums are those of the whole square, never of a core.
        if surplus == 0 || plan.layout.sites[site].is_inner {
            return Some(());
        }
        let (from, to) = if surplus > 0 { (new, old) } else { (old, new) };
        let copies = surplus.abs();
        let block = self
            .find_block(region)
            .filter(|&block| plan.pools[block][from] >= copies)?;
        let transfer = Transfer {
            block,
            from,
            to,
            copies,
        };
        plan.labels
            .may_be_pooled(to)
            .then(|| self.next.transfers.push(transfer))
    }

    #[inline]
    fn find_block(&self, region: usize) -> Option<usize> {
        let mut blocks = self.plan.layout.blocks.iter();
        blocks.position(|block| block.regions.contains(&region))
    }

    /// Even pools have the most fillings and leave the most moves open, so one that is large seldom gets more.
    #[inline]
    fn transfer_evenly(&mut self, block: usize, from: usize, to: usize, copies: i64) -> Option<()> {
        let pool = &self.plan.pools[block];
        let copies = copies.min(pool[from]);
        let is_even_enough =
            (self.sample_index((pool[to] + copies) as usize * 5 / 2) as i64) < pool[from];
        let is_legal = from != to && self.plan.labels.may_be_pooled(to);
        (is_legal && is_even_enough).then(|| {
            self.next.transfers.push(Transfer {
                block,
                from,
                to,
                copies,
            })
        })
    }

    /// A candidate for a label whose value is to change by `needed`: the right one, a near one, or that of any other label.
    #[inline]
    fn propose_candidate(&mut self, label: usize, needed: i64) -> Option<usize> {
        let labels = &self.plan.labels;
        let member = labels.list[label].member;
        let candidate = if self.sample_percent(self.parameters.exact) {
            labels.find_nearest_candidate(member, labels.offsets[label] + needed)
        } else if self.sample_percent(self.parameters.near) {
            self.sample_nearby_candidate(labels.list[label].candidate, needed.signum())
        } else {
            labels.list[self.sample_label(member)].candidate
        };
        (labels.domains[member].contains(&candidate) && candidate != labels.list[label].candidate)
            .then_some(candidate)
    }

    /// One of the next few candidates, mostly in this direction. It may be off the domain.
    #[inline]
    fn sample_nearby_candidate(&mut self, candidate: usize, direction: i64) -> usize {
        const STEPS: [i64; 8] = [1, 1, 1, 2, 2, 3, -1, -2];
        candidate.wrapping_add_signed((direction * STEPS[self.sample_index(STEPS.len())]) as isize)
    }

    /// Another label of the same member.
    #[inline]
    fn sample_neighbour_label(&mut self, label: usize) -> Option<usize> {
        let labels = &self.plan.labels;
        let member = labels.list[label].member;
        let other = if self.sample_percent(self.parameters.near) {
            let direction = if self.sample_percent(50) { 1 } else { -1 };
            labels
                .candidates
                .get(self.sample_nearby_candidate(labels.list[label].candidate, direction))?
                .label?
        } else {
            self.sample_label(member)
        };
        (other != label && labels.list[other].member == member).then_some(other)
    }

    /// Of a few neighbours, the one whose frequency comes nearest.
    #[inline]
    fn find_label_with_frequency(
        &mut self,
        label: usize,
        region: usize,
        required: i64,
    ) -> Option<usize> {
        let mut best = None;
        let mut least_miss = i64::MAX;
        for _ in 0..SAMPLES {
            let Some(other) = self.sample_neighbour_label(label) else {
                continue;
            };
            let miss = (self.plan.get_frequency(region, other) - required).abs();
            if miss == 0 {
                return Some(other);
            }
            if miss < least_miss {
                least_miss = miss;
                best = Some(other);
            }
        }
        best
    }

    #[inline]
    fn sample_label(&mut self, member: usize) -> usize {
        let labels = self.plan.labels.by_member[member].clone();
        labels.start + self.sample_index(labels.len())
    }

    #[inline]
    fn sample_unlisted_holder(&mut self, label: usize) -> Option<usize> {
        let plan = self.plan;
        let (before, after) =
            plan.holders[label].split_at(self.sample_index(plan.holders[label].len()));
        let mut holders = after.iter().chain(before).copied();
        holders.find(|&site| plan.layout.sites[site].listing.is_none())
    }

    #[inline]
    fn may_hold(&self, site: usize, label: usize) -> bool {
        let site = &self.plan.layout.sites[site];
        let label = &self.plan.labels.list[label];
        site.fixed.is_none() && site.member == label.member && (label.is_inner || !site.is_inner)
    }

    /// A number below `count`, or 0 if that is 0. One multiplication gives it with very nearly no bias.
    #[inline]
    fn sample_index(&mut self, count: usize) -> usize {
        ((u64::from(self.random.random::<u32>()) * count as u64) >> 32) as usize
    }

    #[inline]
    fn pick_item<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.sample_index(items.len())).copied()
    }

    #[inline]
    fn sample_percent(&mut self, percent: usize) -> bool {
        self.sample_index(100) < percent
    }
}
