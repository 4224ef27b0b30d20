//! Writes out the reasoning of a step, so that a reader can check it against the grid.
//!
//! Every deduction is an elimination. Its text gives the possibilities, and the reason against each but one. It relies
//! only on the grid and on the frequencies that earlier steps gave.

mod conflicts;
mod eliminations;

use std::collections::BTreeSet;

use super::board::{Board, Conflict};
use super::step::Fill;
use super::wording::{capitalize_text, format_times, join_list};

#[derive(Default)]
pub(super) struct Narration {
    /// Whole sentences.
    pub text: String,
    pub supposition: Vec<Fill>,
}

pub(super) struct Narrator<'a> {
    pub board: &'a Board<'a>,
    sentences: Vec<String>,
    pub supposition: Vec<Fill>,
    /// The regions whose slack a sentence relies on. The text begins with a count of their reserved cells.
    counted_regions: BTreeSet<usize>,
}

/// Why a board with this conflict has no solution, in whole sentences.
pub(super) fn narrate_contradiction(board: &Board, conflict: Conflict) -> String {
    narrate_conflict(board, conflict, "")
}

/// The same, with `prefix` before the last sentence.
pub(super) fn narrate_conflict(board: &Board, conflict: Conflict, prefix: &str) -> String {
    let mut narrator = Narrator::new(board);
    narrator.add_conflict_evidence(conflict);
    let clause = narrator.describe_conflict(board, conflict);
    narrator.add_sentence(format!("{prefix}{clause}"));
    narrator.finish_narration().text
}

/// The same for a conflict among the clues. `board` has only some of them, so a count of its cells would mislead.
pub(super) fn narrate_clue_conflict(board: &Board, conflict: Conflict) -> String {
    let clause = Narrator::new(board).describe_conflict(board, conflict);
    capitalize_text(&format!("{clause}."))
}

impl<'a> Narrator<'a> {
    pub fn new(board: &'a Board<'a>) -> Narrator<'a> {
        Narrator {
            board,
            sentences: Vec::new(),
            supposition: Vec::new(),
            counted_regions: BTreeSet::new(),
        }
    }

    /// `clause` needs no capital and no full stop. A sentence that is there already is not repeated.
    pub fn add_sentence(&mut self, clause: impl AsRef<str>) {
        let sentence = capitalize_text(&format!("{}.", clause.as_ref().trim_end_matches('.')));
        if !self.sentences.contains(&sentence) {
            self.sentences.push(sentence);
        }
    }

    pub fn finish_narration(self) -> Narration {
        let counts = self
            .counted_regions
            .iter()
            .map(|&region| self.describe_reserved_cells(region));
        let sentences: Vec<String> = counts.chain(self.sentences.iter().cloned()).collect();
        Narration {
            text: sentences.join(" "),
            supposition: self.supposition,
        }
    }

    /// A sentence that accounts for the slack of a region.
    fn describe_reserved_cells(&self, region: usize) -> String {
        let domains = &self.board.domains[region];
        let mut reservations = Vec::new();
        let mut reserved_count = 0;
        for bounds in &domains.known {
            let count = domains.get_min_frequency(bounds) - bounds.count;
            if count > 0 {
                reservations.push(format!("{count} for the value {}", bounds.value));
                reserved_count += count;
            }
        }
        let unseen_count = domains.count_unseen_values() as i64;
        match unseen_count {
            0 => {}
            1 => reservations.push("1 for a value that is not in sight".into()),
            _ => reservations.push(format!("{unseen_count} for values that are not in sight")),
        }
        let open_count = reserved_count + unseen_count + domains.slack;
        let suffix = self.board.format_region_suffix(region);
        let opening = match open_count {
            1 => format!("Of the 1 open cell{suffix}"),
            _ => format!("Of the {open_count} open cells{suffix}"),
        };
        let list = join_list(&reservations, "and");
        match reserved_count + unseen_count {
            0 => format!("{opening}, none is reserved for a missing copy."),
            1 => format!("{opening}, 1 is reserved{}.", &list[1..]),
            count => format!("{opening}, {count} are reserved: {list}."),
        }
    }

    /// What `board` knows of a value's frequency, such as "5 occurs at least twice". `board` may be a trial copy.
    pub fn describe_frequency(
        &mut self,
        board: &Board,
        region: usize,
        value: i64,
        shows_max: bool,
    ) -> String {
        let domains = &board.domains[region];
        let bounds = domains.get_bounds(value);
        let min = domains.get_min_frequency(&bounds);
        let max = domains.get_max_frequency(&bounds);
        let suffix = board.format_region_suffix(region);
        if bounds.frequency.is_some() {
            return format!("{value} occurs {}{suffix}", format_times(min));
        }
        if !shows_max {
            return format!("{value} occurs at least {}{suffix}", format_times(min));
        }
        let times = match max - min {
            0 => format_times(min),
            1 => format!("{min} or {max} times"),
            _ => format!("{min} to {max} times"),
        };
        let room = match max - bounds.count {
            0 => "no room for more".into(),
            count => format!("room for {count} more"),
        };
        self.counted_regions.insert(region);
        format!(
            "{value} occurs {times}{suffix} ({} in sight, and {room})",
            bounds.count
        )
    }
}
