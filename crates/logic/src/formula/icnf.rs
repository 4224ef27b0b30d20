//! The cubes of an iCNF formula: one for each plan.
//!
//! A plan gives each border cell a value and a frequency, and a cube is a list of literals that say so. Every square
//! has exactly one plan, once each side of its border is sorted. So the cubes cover all models, and no two overlap.
//!
//! If the formula sorts the sides itself, a cube puts each value into its cell. Otherwise it says only on which side
//! each value stands, so that it covers every order of them.

use itertools::Itertools;
use sdsq_kernel::message;
use sdsq_kernel::message::Message;

use sdsq_cases::plan::Plan;
use sdsq_cases::plan::space::PlanSpace;
use sdsq_kernel::cnf::Lit;
use sdsq_kernel::error::{Error, Result};

use sdsq_kernel::network;
use sdsq_kernel::rules::list_border_cells;
use sdsq_kernel::shape::Scheme;
use sdsq_kernel::symbol_encoding::SymbolEncoding;
use sdsq_runtime::work::{Visit, Worker};
use sdsq_square::question::Question;

/// The limit on the text of all cubes together.
const MAX_CUBE_BYTES: usize = 1_000_000_000;

/// Every model of the question's network formula satisfies exactly one of the cubes.
pub struct PlanCubes<'a> {
    question: &'a Question,
    /// `None` if the formula is the empty clause, and so has no cubes.
    split: Option<Split>,
}

struct Split {
    plans: PlanSpace,
    /// The formula's literals for the cells and the frequencies.
    symbol_encoding: SymbolEncoding,
    variable_count: i32,
}

impl<'a> PlanCubes<'a> {
    /// `question` must be presolved, and its formula within the size limit.
    pub fn new(question: &'a Question, worker: &Worker) -> Result<PlanCubes<'a>> {
        if question.shape.scheme != Scheme::Border {
            return Err(Error::usage(message![
                Message::setting_with("format", "icnf"),
                " writes plans as cubes, and only the border scheme has plans"
            ]));
        }
        let cubes = PlanCubes {
            question,
            split: Split::from_question(question),
        };
        cubes.check_size(worker)?;
        Ok(cubes)
    }

    /// Refuses a question whose cubes could pass [`MAX_CUBE_BYTES`]. Counting plans is far quicker than writing them.
    fn check_size(&self, worker: &Worker) -> Result<()> {
        let Some(split) = &self.split else {
            return Ok(());
        };
        let n = self.question.order();
        // A border cell has two literals for its frequency, and one for its value or for each value that it excludes.
        let value_literals = if self.question.is_class_invariant() {
            1
        } else {
            n
        };
        let literal_bytes = split.variable_count.to_string().len() + 2;
        let max_cubes = MAX_CUBE_BYTES / ((2 * n - 1) * (2 + value_literals) * literal_bytes);
        let mut cube_count = 0;
        split.plans.for_each_plan(worker, &mut |_| {
            cube_count += 1;
            if cube_count <= max_cubes {
                return Ok(());
            }
            Err(Error::limit(message![
                Message::setting_with("format", "icnf"),
                format!(" would write over {max_cubes} cubes, which passes the limit of 1 GB; "),
                Message::setting_with("format", "dimacs"),
                " is the same formula without cubes"
            ]))
        })
    }

    /// Visits each cube as a list of DIMACS literals.
    pub fn for_each_cube<Fault: From<Error>>(
        &self,
        worker: &Worker,
        visit: Visit<[i32], Fault>,
    ) -> Result<(), Fault> {
        let Some(split) = &self.split else {
            return Ok(());
        };
        split.plans.for_each_plan(worker, &mut |plan| {
            let cube = self.build_cube(&split.symbol_encoding, plan);
            // The plan is at odds with a given cell, or has a frequency that the formula rules out.
            if cube.contains(&Lit::FALSE) {
                return Ok(());
            }
            let assumptions = cube.into_iter().filter_map(Lit::to_dimacs);
            visit(&assumptions.unique().collect_vec())
        })
    }

    fn build_cube(&self, symbol_encoding: &SymbolEncoding, plan: &Plan) -> Vec<Lit> {
        let n = plan.order();
        let symbol_of = |slot: usize| {
            let value = plan.values[slot];
            let symbol = symbol_encoding
                .symbols
                .partition_point(|&other| other < value);
            debug_assert_eq!(symbol_encoding.symbols[symbol], value);
            symbol
        };
        let mut cube = Vec::new();
        for (slot, cell) in list_border_cells(0, n, n).into_iter().enumerate() {
            let frequency = &symbol_encoding.frequencies[0][symbol_of(slot)];
            for differs in frequency.get_differs_literals(plan.frequencies[slot] as i64) {
                cube.push(!differs);
            }
            if self.question.is_class_invariant() || slot == plan.corner() {
                cube.push(symbol_encoding.holds[cell][symbol_of(slot)]);
                continue;
            }
            // The frequencies leave only the plan's values, so it is enough to keep out those of the other side.
            let side = slot / (n - 1);
            for other_slot in plan.get_side_slots(1 - side) {
                cube.push(!symbol_encoding.holds[cell][symbol_of(other_slot)]);
            }
        }
        cube
    }
}

impl Split {
    fn from_question(question: &Question) -> Option<Split> {
        let bound = question.effective_bound()?;
        let rules = question.build_rules();
        if question.find_infeasibility(&rules).is_some() {
            return None;
        }
        let mut plans = PlanSpace::for_squares(question, bound);
        // Unless the formula sorts the sides, which of a plan and its transpose it keeps depends on their order.
        if !question.is_class_invariant() {
            plans = plans.with_transposes();
        }
        let (formula, symbol_encoding) = network::encode_question(question, &rules, bound);
        Some(Split {
            plans,
            symbol_encoding,
            variable_count: formula.cnf.variables(),
        })
    }
}
