//! Lets a SAT solver propose patterns, and refutes by a lemma each one whose equations have no solution.
//!
//! Every lemma is checked by the kernel before the solver gets its clause. So when the solver has no model left, each
//! pattern has either been refuted or been handed to the caller.

use itertools::Itertools;
use sdsq_logic::formula::build_pattern_formula;

use super::whole_by_sat::{decode_sat_cells, make_no_verdict_error};
use sdsq_cases::pattern::explain::System;
use sdsq_cases::pattern::family::Family;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::lemma::{Equation, Lemma};
use sdsq_kernel::patterns::PatternFormula;
use sdsq_logic::solver::{Assignment, Backend, Sat, Verdict};
use sdsq_runtime::lattice::Lattice;
use sdsq_runtime::work::Worker;
use sdsq_square::question::Question;

pub struct Proposer {
    pub patterns: PatternFormula,
    /// Those found so far.
    pub lemmas: Vec<Lemma>,
    variables: usize,
    solver: Box<dyn Sat>,
}

/// A pattern, with the sum that each of its lines must have.
pub struct Proposal {
    /// By cell, and then by required value.
    pub labels: Vec<usize>,
    equations: Vec<Equation>,
}

impl Proposer {
    pub fn new(question: &Question, backend: Backend, worker: &Worker) -> Result<Proposer> {
        let patterns = build_pattern_formula(question)?;
        Ok(Proposer {
            solver: backend.load_formula(&patterns.formula.cnf, worker)?,
            patterns,
            lemmas: Vec::new(),
            variables: question.variable_count(),
        })
    }

    /// A pattern that no lemma refutes, or `None` if there is none. It may come again unless it is passed over.
    pub fn find_next_solvable(&mut self, worker: &Worker) -> Result<Option<Proposal>> {
        loop {
            worker.tick(100_000)?;
            worker.count_case();
            let proposal = match self.solver.solve(None)? {
                Verdict::Satisfiable(model) => Proposal::from_model(&self.patterns, &model)?,
                Verdict::Unsatisfiable => return Ok(None),
                Verdict::Unknown => return Err(make_no_verdict_error()),
            };
            let Some(lemma) = proposal.find_refutation(&self.patterns, self.variables)? else {
                return Ok(Some(proposal));
            };
            let mark = self.patterns.formula.cnf.mark();
            lemma
                .apply_lemma(&mut self.patterns, self.variables)
                .map_err(|cause| Error::internal(format!("a lemma is wrong: {cause}")))?;
            self.lemmas.push(lemma);
            self.forward_clauses_since(mark);
        }
    }

    /// Rules out just this pattern with these sums, by a clause that no lemma justifies.
    pub fn block_proposal(&mut self, proposal: &Proposal) {
        let mut clause = Vec::new();
        for (&label, choices) in proposal.labels.iter().zip(&self.patterns.formula.cells) {
            clause.push(!choices[label].1);
        }
        for equation in &proposal.equations {
            clause.extend(
                self.patterns.lines[equation.line]
                    .sum
                    .get_differs_literals(equation.sum),
            );
        }
        let mark = self.patterns.formula.cnf.mark();
        self.patterns.formula.cnf.add_clause(clause);
        self.forward_clauses_since(mark);
    }

    fn forward_clauses_since(&mut self, mark: usize) {
        for clause in self.patterns.formula.cnf.iter_clauses_since(mark) {
            self.solver.add_clause(clause);
        }
    }
}

impl Proposal {
    pub fn from_model(patterns: &PatternFormula, model: &Assignment) -> Result<Proposal> {
        let symbols = decode_sat_cells(&patterns.formula, model)?;
        let labels = symbols.iter().map(|&label| label as usize).collect_vec();
        let mut equations = Vec::new();
        for (line, summed) in patterns.lines.iter().enumerate() {
            let in_line = summed.cells.iter().map(|&cell| labels[cell]);
            equations.push(Equation {
                line,
                labels: in_line.sorted_unstable().collect(),
                sum: summed.sum.decode_value(|lit| model.is_true(lit)),
                times: 1,
            });
        }
        // A line with few open cells is the same in many patterns, so a lemma that uses it rules out more.
        let listing = patterns.rules.listing().unwrap_or_default();
        equations.sort_by_cached_key(|equation| {
            let cells = patterns.lines[equation.line].cells.iter();
            cells.filter(|cell| !listing.contains(cell)).count()
        });
        Ok(Proposal { labels, equations })
    }

    /// A lemma against the pattern, or `None` if it has a solution with so many variables.
    pub fn find_refutation(
        &self,
        patterns: &PatternFormula,
        variables: usize,
    ) -> Result<Option<Lemma>> {
        self.build_system(patterns, variables)
            .find_lemma(&self.equations)
    }

    /// All solutions of a pattern that has no refutation.
    pub fn build_family(&self, patterns: &PatternFormula) -> Result<Family> {
        let system = self.build_system(patterns, 0);
        let mut lattice = Lattice::new_unconstrained(system.unknown_count());
        for equation in &self.equations {
            if !lattice.require_equation(&system.build_row(equation), equation.sum)? {
                let cause = "a pattern has neither a solution nor a lemma";
                return Err(Error::internal(cause));
            }
        }
        let rules = &patterns.rules;
        let in_grid = &self.labels[..rules.shape.cell_count()];
        Ok(Family {
            labels: in_grid.iter().map(|&label| label as u32).collect(),
            used: system.labels,
            lattice,
            avoid: rules.avoid.clone(),
            allowed: rules.allowed.clone(),
        })
    }

    fn build_system<'a>(&self, patterns: &'a PatternFormula, variables: usize) -> System<'a> {
        System {
            patterns,
            labels: self.labels.iter().max().map_or(0, |label| label + 1),
            variables,
        }
    }
}
