//! Branch and cut over the axioms of a system, with backjumping.
//!
//! At each node of the tree the simplex solves the assumptions so far over the rationals. If it fails, its conflict is a
//! leaf. Otherwise `separation.rs` lists axioms that the solution violates. Each is *probed*: if at most one of its cases
//! is feasible, it is applied without branching. Only when no probe succeeds does the search branch. An axiom on which
//! the refutation of one case does not depend is dropped, with its other cases.

use std::ops::ControlFlow::{self, Break, Continue};
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::proof::Proof;
use super::simplex::{Atom, Point, Simplex};
use sdsq_kernel::arithmetic::ProofStep;
use sdsq_kernel::arithmetic::axioms::Axiom;
use sdsq_kernel::arithmetic::families::Table;
use sdsq_kernel::arithmetic::linear::Relation;
use sdsq_kernel::arithmetic::system::{Source, System};
use sdsq_kernel::condition::circuit::{Node, NodeId, Overflow};
use sdsq_kernel::error::Error;
use sdsq_runtime::work::Worker;

/// The search recurses once for each branching.
const MAX_DEPTH: usize = 250;
/// Bounds the memory of a proof.
const MAX_STEPS: usize = 8_000_000;
const NANOS_PER_WORK: u64 = 5;
const FAMILY_BUDGET: u64 = 200_000_000;
/// How many violated rules are probed at the root, and at any other node.
const MAX_RULE_PROBES: [usize; 2] = [600, 40];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Strategy {
    /// Branches on violated axioms.
    Axioms,
    /// Breaks symmetries, branches on the frequencies, and enumerates the patterns of each table.
    Patterns,
}

/// Why a search ends without a refutation.
pub(super) enum Halt {
    /// Cells that satisfy the system.
    Solution(Vec<i64>),
    /// It has reached a limit.
    Exhausted,
    Failed(Error),
}

impl From<Overflow> for Halt {
    fn from(_: Overflow) -> Halt {
        Halt::Exhausted
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        match error {
            Error::Limit(_) => Halt::Exhausted,
            other => Halt::Failed(other),
        }
    }
}

/// The cases of an axiom, with each relation as the simplex takes it.
pub(super) type CompiledCases = Rc<Vec<Vec<(Relation, Atom)>>>;

/// An axiom that was applied without branching.
struct Implication {
    axiom: Axiom,
    cases: CompiledCases,
    start: usize,
    /// `None` for the one case that is assumed.
    refutations: Vec<Option<Proof>>,
}

/// A state to which the search can return.
#[derive(Clone, Copy)]
struct Checkpoint {
    path_length: usize,
    assumption_count: usize,
    trail_length: usize,
}

pub(super) struct Search<'a> {
    pub system: &'a System,
    pub simplex: Simplex,
    /// The nodes that the search considers, descending.
    pub live_nodes: Vec<NodeId>,
    /// By node: whether a case of its definition is assumed.
    pub is_defined: Vec<bool>,
    pub split_count: usize,
    strategy: Strategy,
    worker: &'a Worker,
    budget: u64,
    step_count: usize,
    compiled: FxHashMap<Axiom, CompiledCases>,
    /// Each assumed case, with the node that it defines.
    path: Vec<(CompiledCases, usize, Option<NodeId>)>,
    assumption_count: usize,
    /// The simplex has seen the bounds on its trail up to here.
    checked_length: usize,
    implications: Vec<Implication>,
}

/// A refutation of the system within a budget of work, whose unit is roughly one term of a row.
pub(super) fn refute_system(
    system: &System,
    strategy: Strategy,
    budget: u64,
    worker: &Worker,
) -> Result<Vec<ProofStep>, Halt> {
    let requirements = system
        .requirements
        .iter()
        .enumerate()
        .filter(|(_, (_, source))| strategy == Strategy::Patterns || *source != Source::Symmetry);
    let (indices, mut roots): (Vec<usize>, Vec<NodeId>) =
        requirements.map(|(index, &(id, _))| (index, id)).unzip();
    roots.extend(&system.frequencies);
    let node_count = system.circuit.nodes().len();
    let mut search = Search {
        system,
        simplex: Simplex::new(2 * node_count),
        live_nodes: system
            .circuit
            .collect_reachable(&roots)
            .into_iter()
            .rev()
            .collect(),
        is_defined: vec![false; node_count],
        split_count: 0,
        strategy,
        worker,
        budget,
        step_count: 0,
        compiled: FxHashMap::default(),
        path: Vec::new(),
        assumption_count: 0,
        checked_length: 0,
        implications: Vec::new(),
    };
    let has_range = |&&id: &&NodeId| {
        !matches!(
            system.circuit.get_node(id),
            Node::Constant(_) | Node::Cell(_) | Node::Linear(..) | Node::Select(..)
        )
    };
    let ranges = search
        .live_nodes
        .iter()
        .filter(has_range)
        .map(|&id| Axiom::Range(id));
    let facts = indices
        .into_iter()
        .map(Axiom::Requirement)
        .chain(ranges)
        .collect();
    Ok(search.refute_node(facts, 0)?.into_steps())
}

impl Search<'_> {
    /// `None` if the axiom is too large for the checker.
    pub fn compile_axiom(&mut self, axiom: &Axiom) -> Result<Option<CompiledCases>, Overflow> {
        if let Some(cases) = self.compiled.get(axiom) {
            return Ok(Some(cases.clone()));
        }
        let Some(cases) = self.system.list_cases(axiom) else {
            return Ok(None);
        };
        let compile_case = |case: Vec<Relation>| {
            case.into_iter()
                .map(|relation| {
                    self.simplex
                        .build_atom(&relation)
                        .map(|atom| (relation, atom))
                })
                .collect()
        };
        let cases = Rc::new(
            cases
                .into_iter()
                .map(compile_case)
                .collect::<Result<_, _>>()?,
        );
        // The other axioms seldom recur.
        if matches!(axiom, Axiom::Definition(_) | Axiom::Different(..)) {
            self.compiled.insert(axiom.clone(), Rc::clone(&cases));
        }
        Ok(Some(cases))
    }

    /// Refutes the current assumptions, with these axioms of one case each.
    fn refute_node(&mut self, facts: Vec<Axiom>, depth: usize) -> Result<Proof, Halt> {
        let implication_count = self.implications.len();
        let mut flow = self.probe_each(&facts, false)?.map_continue(drop);
        let mut proof = loop {
            match flow {
                Break(proof) => break proof,
                Continue(()) => flow = self.process_node(depth)?,
            }
        };
        for Implication {
            axiom,
            cases,
            start,
            refutations,
        } in self
            .implications
            .split_off(implication_count)
            .into_iter()
            .rev()
        {
            if proof.depends_on(start) {
                let mut remainder = Some(proof);
                let subtrees = refutations
                    .into_iter()
                    .filter_map(|refutation| refutation.or_else(|| remainder.take()));
                proof = self.join_cases(axiom, &cases, start, subtrees.collect())?;
            }
        }
        Ok(proof)
    }

    /// Applies some axioms, or refutes the node.
    fn process_node(&mut self, depth: usize) -> Result<ControlFlow<Proof>, Halt> {
        if let Break(proof) = self.propagate_booleans()? {
            return Ok(Break(proof));
        }
        if let Some(proof) = self.check_feasibility()? {
            return Ok(Break(proof));
        }
        let point = self.simplex.build_point()?;
        // Returns from `process_node` if one of the axioms applies.
        macro_rules! probe {
            ($axioms:expr, $solves:expr) => {
                match self.probe_each($axioms, $solves)? {
                    Continue(false) => {}
                    flow => return Ok(flow.map_continue(drop)),
                }
            };
        }
        if self.strategy == Strategy::Patterns {
            let mut axioms = self.list_open_disjunctions();
            axioms.extend(self.separate_occurrences(&point).0);
            probe!(&axioms, true);
            return self.branch_on_frequency(&point, depth).map(Break);
        }
        let violations = self.separate_nodes(&point)?;
        probe!(&violations.spreads, true);
        probe!(&violations.definitions, true);
        let split = Vec::from_iter(self.select_split(&point)?);
        probe!(&split, true);
        let mut rules = Vec::new();
        if depth == 0 || violations.definitions.is_empty() {
            let (implied, possible) = self.separate_occurrences(&point);
            let collisions = self.separate_collisions(&point, &violations.distinct_nodes);
            probe!(&implied, true);
            probe!(&collisions, false);
            rules = [self.separate_unlisted_cells(&point)?, collisions, possible].concat();
            probe!(
                &rules[..rules.len().min(MAX_RULE_PROBES[depth.min(1)])],
                true
            );
        }
        match violations
            .definitions
            .into_iter()
            .chain(split)
            .chain(rules)
            .next()
        {
            Some(axiom) => self.branch_on_axiom(axiom, depth).map(Break),
            None => {
                let cells = self.system.cells.iter().map(|&cell| {
                    point.round_down(point.evaluate_form(&self.system.build_form(cell)))
                });
                Err(Halt::Solution(cells.collect::<Result<_, _>>()?))
            }
        }
    }

    /// Applies the definition of each Boolean node whose value leaves it one case. A node comes before its operands.
    fn propagate_booleans(&mut self) -> Result<ControlFlow<Proof>, Halt> {
        self.simplex.work += self.live_nodes.len() as u64;
        for index in 0..self.live_nodes.len() {
            let id = self.live_nodes[index];
            let node = self.system.circuit.get_node(id);
            let is_candidate =
                node.is_boolean() && !matches!(node, Node::Distinct(_) | Node::Prime(_));
            if is_candidate
                && !self.is_defined[id]
                && self.simplex.get_fixed_value(id).is_some()
                && let Break(proof) = self.probe_axiom(&Axiom::Definition(id), false)?
            {
                return Ok(Break(proof));
            }
        }
        Ok(Continue(()))
    }

    /// Continues with whether any axiom was applied.
    fn probe_each(
        &mut self,
        axioms: &[Axiom],
        solves: bool,
    ) -> Result<ControlFlow<Proof, bool>, Halt> {
        let mut has_applied = false;
        for axiom in axioms {
            match self.probe_axiom(axiom, solves)? {
                Break(proof) => return Ok(Break(proof)),
                Continue(is_applied) => has_applied |= is_applied,
            }
        }
        Ok(Continue(has_applied))
    }

    /// Applies the axiom if one case at most is feasible. Unless it `solves`, only opposite bounds make a case infeasible.
    fn probe_axiom(
        &mut self,
        axiom: &Axiom,
        solves: bool,
    ) -> Result<ControlFlow<Proof, bool>, Halt> {
        let Some(cases) = self.compile_axiom(axiom)? else {
            return Ok(Continue(false));
        };
        let work = std::mem::take(&mut self.simplex.work);
        spend_budget(&mut self.budget, self.worker, 50 + work)?;
        let start = self.assumption_count;
        let mut refutations = Vec::new();
        let mut feasible_case = None;
        for case in 0..cases.len() {
            let checkpoint = self.save_checkpoint();
            let mut refutation = self.assume_case(axiom, &cases, case);
            if refutation.is_none() && solves {
                refutation = self.check_feasibility()?;
            }
            self.restore_checkpoint(checkpoint);
            match refutation {
                Some(proof) if !proof.depends_on(start) => return Ok(Break(proof)),
                None if feasible_case.replace(case).is_some() => return Ok(Continue(false)),
                _ => refutations.push(refutation),
            }
        }
        let Some(case) = feasible_case else {
            return self
                .join_cases(
                    axiom.clone(),
                    &cases,
                    start,
                    refutations.into_iter().flatten().collect(),
                )
                .map(Break);
        };
        let conflict = self.assume_case(axiom, &cases, case);
        debug_assert!(conflict.is_none());
        self.implications.push(Implication {
            axiom: axiom.clone(),
            cases,
            start,
            refutations,
        });
        Ok(Continue(true))
    }

    fn branch_on_axiom(&mut self, axiom: Axiom, depth: usize) -> Result<Proof, Halt> {
        let cases = self
            .compile_axiom(&axiom)?
            .filter(|_| depth < MAX_DEPTH)
            .ok_or(Halt::Exhausted)?;
        let start = self.assumption_count;
        let mut subtrees = Vec::new();
        for case in 0..cases.len() {
            let checkpoint = self.save_checkpoint();
            let proof = match self.assume_case(&axiom, &cases, case) {
                Some(proof) => proof,
                None => self.refute_node(Vec::new(), depth + 1)?,
            };
            self.restore_checkpoint(checkpoint);
            if !proof.depends_on(start) {
                return Ok(proof);
            }
            subtrees.push(proof);
        }
        self.join_cases(axiom, &cases, start, subtrees)
    }

    /// Fixes one more frequency of the listing, the corner's first. When all are fixed, it refutes each family.
    fn branch_on_frequency(&mut self, point: &Point, depth: usize) -> Result<Proof, Halt> {
        let (system, worker) = (self.system, self.worker);
        let assumptions = self
            .path
            .iter()
            .flat_map(|(cases, case, _)| &cases[*case])
            .map(|(relation, _)| relation)
            .collect_vec();
        let has_equation = |id: NodeId| {
            assumptions
                .iter()
                .any(|relation| relation.is_equation && relation.form.terms == [(id, 1)])
        };
        if let Some(id) = system
            .listing
            .iter()
            .flatten()
            .rev()
            .map(|&cell| system.frequencies[cell])
            .find(|&id| !has_equation(id))
        {
            return self.branch_on_axiom(
                Axiom::Compare(id, point.round_down(point.numerators[id].into())?),
                depth,
            );
        }
        worker.count_case();
        let table = Table::from_assumptions(system, assumptions.iter().copied())
            .map_err(Error::internal)?;
        let mut steps = Vec::new();
        let mut halt = None;
        let visited = table.visit_families(&mut |nanos| worker.tick(nanos), &mut |family| {
            match refute_system(family, Strategy::Axioms, FAMILY_BUDGET, worker) {
                Ok(tree) if self.step_count + steps.len() + tree.len() <= MAX_STEPS => {
                    steps.extend(tree)
                }
                other => {
                    halt = Some(other.err().unwrap_or(Halt::Exhausted));
                    return Err(Error::Stopped);
                }
            }
            Ok(())
        });
        visited.map_err(|error| halt.unwrap_or_else(|| error.into()))?;
        self.step_count += steps.len();
        // The checker must enumerate with the same equations.
        Ok(Proof::from_patterns(
            steps,
            assumptions
                .iter()
                .positions(|relation| relation.is_equation)
                .collect(),
        ))
    }

    fn join_cases(
        &mut self,
        axiom: Axiom,
        cases: &CompiledCases,
        start: usize,
        subtrees: Vec<Proof>,
    ) -> Result<Proof, Halt> {
        self.step_count += cases.len();
        if self.step_count > MAX_STEPS {
            return Err(Halt::Exhausted);
        }
        Ok(Proof::join_subtrees(
            axiom,
            start,
            cases.iter().map(Vec::len).collect(),
            subtrees,
        ))
    }

    fn assume_case(&mut self, axiom: &Axiom, cases: &CompiledCases, case: usize) -> Option<Proof> {
        let defined_node = match *axiom {
            Axiom::Definition(id) if !std::mem::replace(&mut self.is_defined[id], true) => Some(id),
            _ => None,
        };
        self.path.push((cases.clone(), case, defined_node));
        let start = self.assumption_count;
        self.assumption_count += cases[case].len();
        cases[case]
            .iter()
            .zip(start..)
            .find_map(|(&(_, atom), index)| self.simplex.assume_atom(atom, index))
            .map(Proof::from_conflict)
    }

    fn check_feasibility(&mut self) -> Result<Option<Proof>, Halt> {
        let checked_length =
            std::mem::replace(&mut self.checked_length, self.simplex.get_trail_length());
        let conflict = self
            .simplex
            .check_feasibility(checked_length, &mut |work| {
                spend_budget(&mut self.budget, self.worker, work)
            })?;
        Ok(conflict.map(Proof::from_conflict))
    }

    fn save_checkpoint(&self) -> Checkpoint {
        Checkpoint {
            path_length: self.path.len(),
            assumption_count: self.assumption_count,
            trail_length: self.simplex.get_trail_length(),
        }
    }

    fn restore_checkpoint(&mut self, checkpoint: Checkpoint) {
        for id in self
            .path
            .drain(checkpoint.path_length..)
            .filter_map(|(_, _, defined_node)| defined_node)
        {
            self.is_defined[id] = false;
        }
        self.assumption_count = checkpoint.assumption_count;
        self.simplex.undo_bounds(checkpoint.trail_length);
        self.checked_length = self.checked_length.min(checkpoint.trail_length);
    }
}

fn spend_budget(budget: &mut u64, worker: &Worker, work: u64) -> Result<(), Halt> {
    *budget = budget.checked_sub(work).ok_or(Halt::Exhausted)?;
    Ok(worker.tick(NANOS_PER_WORK * work)?)
}
