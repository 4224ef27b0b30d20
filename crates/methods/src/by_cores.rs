//! Settles concentric squares of orders 4 to 6: their cores are few, so each gets every ring.
//!
//! The core of a concentric square is a self-descriptive square of order n−2, and so has one of the patterns of that
//! order. The search has three steps, and none loses a square:
//!
//! 1. One core of each class is listed, with the values that solve it. The other cores of a class differ from it by
//!    transposing, which keeps every kind, and by the order of their lines.
//! 2. [`RingEnumerator`] lists every ring around each core.
//! 3. Reordering the lines that cross the core keeps every kind but those with diagonals. So if the question has
//!    diagonals, each ringed pattern is tried in every order. It is then solved under the question's own rules.
//!
//! Given cells tell all arrangements apart. A question that has any gets rings around every core of each class instead,
//! and nothing is reordered afterwards.

use sdsq_kernel::constraint::ConstraintType;
use std::cmp::Reverse;

use itertools::{Itertools, iproduct};

use super::engines::MethodGroup;
use super::method::{Method, Priority, ResourceRequest, SolveContext, get_enumeration_credit};
use super::method_result::{MemberSearch, MethodResult, make_found_result};
use sdsq_cases::pattern::enumerator::PatternEnumerator;
use sdsq_cases::pattern::frequencies::FrequencyTables;
use sdsq_cases::rings::{self, NEW_LABELS, RingEnumerator, RingValues};
use sdsq_cases::rows::sides::Sides;
use sdsq_cases::rows::{Inner, PatternVisitor, RowChoice, RowEnumerator, Solutions};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::rules::Rules;
use sdsq_kernel::shape::Kind;
use sdsq_runtime::work::{EarlyExit, Worker, WorkerGroup, catch_early_exit};
use sdsq_square::question::Question;
use sdsq_square::symmetry::Arrangement;

/// With at most so many values to spare, trying each choice of values prunes sooner than solving for them.
const MAX_SPARE_VALUES: i64 = 2;
/// The lattices of a ring hold small numbers only.
const MAX_GIVEN_MAGNITUDE: u64 = 1 << 16;

pub(super) const METHOD: Method = Method {
    name: "all cores, then rings",
    group: MethodGroup::Search,
    credit: |engine| get_enumeration_credit(engine, "cores"),
    is_complete: true,
    constraint_types: ConstraintType::ELEMENTARY,
    request_resources,
    run: |context, group, worker| search_square(context.question, group, worker),
};

fn request_resources(context: &SolveContext) -> Result<Option<ResourceRequest>> {
    // At the largest order the rings of one core can be very many, unless they are bidirectional.
    let is_quick =
        context.question.order() < *rings::ORDERS.end() || context.question.is_bidirectional();
    let priority = if context.question.has_givens() {
        Priority::Likely
    } else if is_quick {
        Priority::Exclusive
    } else {
        Priority::Certain
    };
    Ok(supports_question(context.question).then(|| ResourceRequest::new(priority)))
}

fn supports_question(question: &Question) -> bool {
    let is_small = |(_, value): (usize, i64)| value.unsigned_abs() <= MAX_GIVEN_MAGNITUDE;
    let has_small_givens = question.has_givens() && question.givens().all(is_small);
    question.has_kind(Kind::Concentric)
        && rings::ORDERS.contains(&question.order())
        && (has_small_givens || !question.has_positional_constraints())
}

/// One worker's share of the search.
pub fn search_square(
    question: &Question,
    group: &WorkerGroup,
    worker: &Worker,
) -> Result<Option<MethodResult>> {
    debug_assert!(supports_question(question));
    let rules = question.build_rules();
    let cores = list_cores(question.order() - 2, worker)?;
    let solver = RingSolver {
        question,
        rules: &rules,
        enumerator: PatternEnumerator::new(
            FrequencyTables::new(question, &rules, false).with_all_anchors(),
        ),
        givens: sort_givens_core_first(question),
        core_arrangements: list_core_arrangements(question),
        reorderings: list_reorderings(question),
        members: MemberSearch::new(question),
        worker,
    };
    let mut claim_next = group.distributor.create_claimer();
    for only_bidirectional in list_passes(question) {
        for core in &cores {
            if !claim_next() {
                continue;
            }
            worker.count_case();
            if let Some(cells) = catch_early_exit(solver.try_class(core, only_bidirectional))? {
                return make_found_result(question, &cells);
            }
        }
    }
    solver.members.check_complete()?;
    Ok(group.finish_share().then_some(MethodResult::None(None)))
}

/// For each pass through the cores, whether it is limited to bidirectional rings. The last pass misses no answer.
fn list_passes(question: &Question) -> Vec<bool> {
    if question.is_bidirectional() {
        vec![true]
    } else if question.order() == *rings::ORDERS.end() && question.variable_count() > 0 {
        // Bidirectional rings are far fewer, so they get a first pass although any ring would do.
        vec![true, false]
    } else {
        vec![false]
    }
}

struct Core {
    /// A label for each cell.
    pattern: Vec<u32>,
    solutions: Solutions,
}

/// Collects one core of each class.
struct CoreList(Vec<Core>);

impl PatternVisitor for CoreList {
    type Error = Error;

    fn visit_pattern(
        &mut self,
        rows: &RowChoice,
        inner: &Inner,
        solutions: &Solutions,
    ) -> Result<()> {
        if rows.sides.is_class_representative(inner) {
            self.0.push(Core {
                pattern: rows.sides.build_pattern(inner),
                solutions: solutions.clone(),
            });
        }
        Ok(())
    }
}

/// One of each class. Those with the most freedom come first, since they are the likeliest to have a ring.
fn list_cores(order: usize, worker: &Worker) -> Result<Vec<Core>> {
    let mut list = CoreList(Vec::new());
    for sides in &Sides::list_sides(order) {
        RowEnumerator::default().for_each_pattern(sides, worker, &mut list)?;
    }
    let mut cores = list.0;
    cores.sort_by_key(|core| Reverse(core.solutions.dimension()));
    Ok(cores)
}

/// A given cell of the core has its label already, and so prunes without branching.
fn sort_givens_core_first(question: &Question) -> Vec<(usize, i64)> {
    let n = question.order();
    let is_inside = |line: usize| (1..n - 1).contains(&line);
    let is_in_ring = |&(cell, _): &(usize, i64)| !(is_inside(cell / n) && is_inside(cell % n));
    question.givens().sorted_by_key(is_in_ring).collect()
}

/// The arrangements of a core that get rings of their own.
fn list_core_arrangements(question: &Question) -> Vec<Arrangement> {
    let order = question.order() - 2;
    if !question.has_givens() {
        return vec![Arrangement::identity(order)];
    }
    let orders = (0..order - 1)
        .permutations(order - 1)
        .map(|inner| [inner, vec![order - 1]].concat());
    iproduct!([false, true], orders.clone(), orders)
        .map(|(transposed, rows, columns)| Arrangement {
            transposed,
            rows,
            columns,
        })
        .collect()
}

/// The orders of lines in which a ringed pattern is tried. The lines of the ring and of the core's border stay in place.
fn list_reorderings(question: &Question) -> Vec<Arrangement> {
    let n = question.order();
    let mut orders = vec![(0..n).collect_vec()];
    if question.has_diagonals() && !question.has_givens() {
        let inner_orders = (1..n - 2).permutations(n - 3);
        orders = inner_orders
            .map(|inner| [vec![0], inner, vec![n - 2, n - 1]].concat())
            .collect();
    }
    iproduct!(orders.clone(), orders)
        .map(|(rows, columns)| Arrangement {
            transposed: false,
            rows,
            columns,
        })
        .collect()
}

/// A search that exits with the cells of the first square.
type SearchResult = Result<(), EarlyExit<Vec<i64>>>;

struct RingSolver<'a> {
    question: &'a Question,
    rules: &'a Rules,
    /// Solves whole patterns.
    enumerator: PatternEnumerator<'a>,
    givens: Vec<(usize, i64)>,
    core_arrangements: Vec<Arrangement>,
    reorderings: Vec<Arrangement>,
    members: MemberSearch,
    worker: &'a Worker,
}

impl RingSolver<'_> {
    fn try_class(&self, core: &Core, only_bidirectional: bool) -> SearchResult {
        for arrangement in &self.core_arrangements {
            let arranged = Core {
                pattern: arrangement.permute_cells(&core.pattern),
                solutions: core.solutions.clone(),
            };
            self.try_rings(&arranged, only_bidirectional)?;
        }
        Ok(())
    }

    fn try_rings(&self, core: &Core, only_bidirectional: bool) -> SearchResult {
        let n = self.question.order();
        let labels = 2 * n - 1;
        // Each step of the bound beyond the least, n − 1, brings two values to spare.
        let is_tight = |bound: &i64| bound.saturating_sub(n as i64 - 1) <= MAX_SPARE_VALUES / 2;
        let has_givens = !self.givens.is_empty();
        // Given cells fix values sooner than a bound does.
        let tight_bound = self
            .question
            .effective_bound()
            .filter(|bound| is_tight(bound) && !has_givens);
        let rings = RingEnumerator {
            core: &core.pattern,
            givens: &self.givens,
            is_bidirectional: only_bidirectional,
            variables: self.question.variable_count(),
            sorts_lines: !has_givens,
            sorts_new_labels: tight_bound.is_none(),
        };
        let try_ring =
            &mut |pattern: &[u32], values: &RingValues| self.try_reorderings(pattern, values);
        let Some(bound) = tight_bound else {
            return rings.for_each_ring(&core.solutions.with_labels(labels), self.worker, try_ring);
        };
        let core_labels = (0..(labels - NEW_LABELS) as u32).collect();
        let core_family = core.solutions.to_family(core_labels);
        core_family.for_each_member(bound, self.worker, &mut |core_values| {
            for values in rings::with_new_values(core_values, bound) {
                rings.for_each_ring(&values, self.worker, try_ring)?;
            }
            Ok(())
        })
    }

    fn try_reorderings(&self, pattern: &[u32], values: &RingValues) -> SearchResult {
        for reordering in &self.reorderings {
            self.worker.tick(500)?;
            let pattern = reordering.permute_cells(pattern);
            if self.may_have_diagonals(&pattern, values)
                && let Some(table) = self.enumerator.tables.get_pattern_table(&pattern)
            {
                self.enumerator
                    .for_each_pattern(&table, self.worker, &mut |family| {
                        self.members.exit_at_square(family, self.worker)
                    })?;
            }
        }
        Ok(())
    }

    /// A quick test that is false only if no values let each diagonal sum to the frequency of one of its ends.
    fn may_have_diagonals(&self, pattern: &[u32], values: &RingValues) -> bool {
        let frequency = |cell: usize| {
            pattern
                .iter()
                .filter(|&&label| label == pattern[cell])
                .count() as i64
        };
        // After the square's rows and columns come its diagonals, and the lines of its core.
        let other_lines = &self.rules.lines[2 * self.question.order()..];
        let diagonals = other_lines.iter().filter(|line| line.region == 0);
        let mut demands = diagonals.map(|line| {
            let labels = line.cells().map(|cell| pattern[cell] as u8).collect();
            let sums = [line.start, line.last()].map(frequency);
            (labels, sums)
        });
        values.may_meet(&mut demands, self.question.variable_count())
    }
}
