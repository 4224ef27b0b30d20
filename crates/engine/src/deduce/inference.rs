//! What a named deduction is, and what it finds.

use super::board::{Board, Conflict};
use super::narrator::{Narration, Narrator};
use super::step::Difficulty;

/// Something that holds in every solution of a board.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fact {
    Cell {
        cell: usize,
        value: i64,
    },
    Frequency {
        region: usize,
        value: i64,
        times: i64,
    },
}

/// A fact that the board does not have yet.
pub(super) struct Inference {
    pub fact: Fact,
    /// Writes the reasoning. It is deferred since making a puzzle takes thousands of steps that nobody reads.
    pub justify: Box<dyn Fn(&mut Narrator)>,
}

/// `None` if the deduction does not apply, and a conflict if it shows that the board has no solution.
pub(super) type InferenceResult = Result<Option<Inference>, Conflict>;

pub(super) struct Deduction {
    pub name: &'static str,
    pub difficulty: Difficulty,
    pub apply: fn(&Board) -> InferenceResult,
}

impl Deduction {
    pub const fn new(
        name: &'static str,
        difficulty: Difficulty,
        apply: fn(&Board) -> InferenceResult,
    ) -> Deduction {
        Deduction {
            name,
            difficulty,
            apply,
        }
    }
}

/// The inference that `cell` holds `value`.
pub(super) fn infer_cell(
    cell: usize,
    value: i64,
    justify: impl Fn(&mut Narrator) + 'static,
) -> InferenceResult {
    Ok(Some(Inference {
        fact: Fact::Cell { cell, value },
        justify: Box::new(justify),
    }))
}

impl Inference {
    /// `board` is the one that the inference was made on, without its fact.
    pub fn narrate_inference(&self, board: &Board) -> Narration {
        let mut narrator = Narrator::new(board);
        (self.justify)(&mut narrator);
        if let Fact::Cell { cell, value } = self.fact {
            narrator.add_sentence(format!("so {} is {value}", board.name_cell(cell)));
        }
        narrator.finish_narration()
    }
}

impl Board<'_> {
    pub fn apply_fact(&mut self, fact: Fact) -> Result<(), Conflict> {
        match fact {
            Fact::Cell { cell, value } => self.fill_cell(cell, value),
            Fact::Frequency {
                region,
                value,
                times,
            } => self.set_frequency(region, value, times),
        }
    }
}
