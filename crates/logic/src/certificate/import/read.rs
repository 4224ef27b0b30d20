//! Reads a solver's proof: DRAT, LRAT or FRAT, text or binary, plain or gzipped. It is read once, so a pipe will do.

use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::Path;

use rustc_hash::FxHashMap;

use super::backward::Outline;
use super::derivation::{ClauseId, Derivation};
use super::dialect;
use super::elaborate::Elaborator;
use super::replay::Replay;
use super::scan::{Format, ParsedStep, Scanner, StepKind, make_read_error};
use sdsq_kernel::cnf::Cnf;
use sdsq_kernel::error::Result;
use sdsq_runtime::work::Worker;
use sdsq_square::format::input::Input;

/// Enough for a solver's banner and the first steps of its proof.
const HEAD_BYTES: u64 = 1 << 20;
/// The backward pass holds each step several times, so a proof with more bytes of steps is elaborated forward.
const MAX_OUTLINE_BYTES: usize = 600_000_000;
const BUFFER_BYTES: usize = 1 << 16;
/// About how long a step takes. In DRAT its hints have to be found.
pub(super) const NANOS_PER_DRAT_STEP: u64 = 20_000;
const NANOS_PER_LRAT_STEP: u64 = 2000;

impl Derivation {
    /// Reads the proof that a solver was told to write to `path`. For a formula that holds the empty clause there is
    /// nothing to prove, and some solvers do not even create the file.
    pub fn read_file(path: &Path, cnf: &Cnf, worker: &Worker) -> Result<Derivation> {
        let derivation = Derivation::from_cnf(cnf);
        if derivation.is_refutation() {
            return Ok(derivation);
        }
        derivation.read_steps(&mut Input::file(path).open()?, worker)
    }

    /// With the steps of a proof added, up to its end or to the empty clause.
    pub fn read_steps(self, source: &mut dyn Read, worker: &Worker) -> Result<Derivation> {
        if self.is_refutation() {
            return Ok(self);
        }
        let mut head = Vec::new();
        source
            .take(HEAD_BYTES)
            .read_to_end(&mut head)
            .map_err(make_read_error)?;
        head.drain(..dialect::measure_header(&head));
        let dialect = dialect::detect_dialect(&head, self.formula_clauses.into())?;

        let whole = BufReader::with_capacity(BUFFER_BYTES, Cursor::new(head).chain(source));
        let scanner = Scanner::new(whole, dialect);
        match dialect.format {
            Format::Lrat | Format::OldLrat => read_with_hints(self, scanner, worker),
            Format::Drat | Format::Frat => read_without_hints(self, scanner, worker),
        }
    }
}

/// Reads DRAT or FRAT, and finds the hints of its steps.
///
/// Nearly every proof is a refutation by unit propagation alone, which the backward pass justifies fastest. Any other is
/// elaborated forward from its first step, which also finds the first step that does not follow.
fn read_without_hints(
    derivation: Derivation,
    scanner: Scanner<impl BufRead>,
    worker: &Worker,
) -> Result<Derivation> {
    let mut reader = StepReader {
        scanner,
        variables: Variables::new_after(derivation.formula_variables),
        step: ParsedStep::default(),
    };
    let mut outline = Outline::new(derivation.clone_formula());
    let mut steps = Vec::new();
    let mut step_bytes = 0;
    while !outline.is_refutation()
        && step_bytes < MAX_OUTLINE_BYTES
        && let Some(step) = reader.read_step()?
    {
        worker.tick(NANOS_PER_LRAT_STEP)?;
        step_bytes += size_of::<ClauseStep>() + size_of_val(&*step.clause);
        match step.kind {
            StepKind::Deletion => outline.delete_clause(&step.clause),
            StepKind::Addition => outline.add_clause(&step.clause, reader.variables.count()),
        }
        steps.push(step);
    }
    if let Some(refutation) = outline.justify_steps(worker.control())? {
        return Ok(refutation);
    }

    let mut elaborator = Elaborator::new(derivation);
    let mut steps = steps.into_iter();
    while !elaborator.derivation.is_refutation()
        && let Some(step) = steps
            .next()
            .map_or_else(|| reader.read_step(), |step| Ok(Some(step)))?
    {
        worker.tick(NANOS_PER_DRAT_STEP)?;
        if step.kind == StepKind::Deletion {
            elaborator.delete_clause(&step.clause);
            continue;
        }
        elaborator.derivation.check_memory_limit()?;
        if !elaborator.derive_clause(&step.clause, reader.variables.count()) {
            let cause = explain_underivable(&step.clause);
            return Err(reader.scanner.make_error_at(step.position, cause));
        }
    }
    Ok(elaborator.into_derivation())
}

/// A step without hints, in our numbers for the variables.
struct ClauseStep {
    kind: StepKind,
    clause: Box<[i32]>,
    position: u64,
}

struct StepReader<Source> {
    scanner: Scanner<Source>,
    variables: Variables,
    step: ParsedStep,
}

impl<Source: BufRead> StepReader<Source> {
    fn read_step(&mut self) -> Result<Option<ClauseStep>> {
        while let Some(kind) = self.scanner.read_step(&mut self.step)? {
            // A clause with a variable that is not known yet cannot be there to delete.
            if kind == StepKind::Addition || self.variables.contains_all(&self.step.literals) {
                let mut clause = Vec::with_capacity(self.step.literals.len());
                self.variables
                    .translate_literals(&self.step.literals, &mut clause);
                return Ok(Some(ClauseStep {
                    kind,
                    clause: clause.into(),
                    position: self.scanner.position(),
                }));
            }
        }
        Ok(None)
    }
}

fn explain_underivable(literals: &[i32]) -> &'static str {
    match literals {
        // The PR format begins a step's witness by repeating the first literal.
        [first, rest @ ..] if rest.contains(first) => {
            "it is a PR step with a witness, which DRAT lacks"
        }
        _ => "it follows from the formula neither by unit propagation nor by the RAT rule",
    }
}

/// Reads LRAT, and numbers its steps without gaps.
fn read_with_hints(
    mut derivation: Derivation,
    mut scanner: Scanner<impl BufRead>,
    worker: &Worker,
) -> Result<Derivation> {
    let formula_clauses = i64::from(derivation.formula_clauses);
    let mut variables = Variables::new_after(derivation.formula_variables);
    // From the number that the file gives a step to the number that it has here.
    let mut step_ids: FxHashMap<i64, ClauseId> = FxHashMap::default();
    let mut replay = Replay::default();
    let mut step = ParsedStep::default();
    let mut clause = Vec::new();
    let mut hints = Vec::new();
    while !derivation.is_refutation()
        && let Some(kind) = scanner.read_step(&mut step)?
    {
        worker.tick(NANOS_PER_LRAT_STEP)?;
        // Trimming deletes every clause after its last use anyway.
        if kind == StepKind::Deletion {
            continue;
        }
        derivation.check_memory_limit()?;
        variables.translate_literals(&step.literals, &mut clause);
        hints.clear();
        for &hint in &step.hints {
            let cited = hint.abs();
            let id = if cited <= formula_clauses {
                cited as ClauseId
            } else if let Some(&id) = step_ids.get(&cited) {
                id
            } else {
                return Err(scanner.make_error(format!("it cites the missing clause {cited}")));
            };
            hints.push(if hint < 0 { -id } else { id });
        }
        replay.reserve_variables(variables.count());
        let id = match replay.count_hints_to_conflict(&mut clause, &hints, &derivation) {
            Some(used) => derivation.push(&clause, &hints[..used], false),
            None => derivation.push(&clause, &hints, true),
        };
        step_ids.insert(step.id, id);
    }
    Ok(derivation)
}

/// Gives the variables that a proof brings in the numbers after the formula's, so that a huge number costs no memory.
struct Variables {
    in_formula: i32,
    /// From the number that the file gives a new variable to the number that it has here.
    extension_variables: FxHashMap<i64, i32>,
}

impl Variables {
    fn new_after(in_formula: i32) -> Variables {
        Variables {
            in_formula,
            extension_variables: FxHashMap::default(),
        }
    }

    fn count(&self) -> usize {
        self.in_formula as usize + self.extension_variables.len()
    }

    fn is_in_formula(&self, lit: i64) -> bool {
        lit.abs() <= i64::from(self.in_formula)
    }

    fn contains_all(&self, literals: &[i64]) -> bool {
        literals.iter().all(|&lit| {
            self.is_in_formula(lit) || self.extension_variables.contains_key(&lit.abs())
        })
    }

    /// Fills `clause` with the file's literals in our numbers.
    fn translate_literals(&mut self, literals: &[i64], clause: &mut Vec<i32>) {
        clause.clear();
        for &lit in literals {
            if self.is_in_formula(lit) {
                clause.push(lit as i32);
            } else {
                let next_free = self.count() as i32 + 1;
                let variable = *self
                    .extension_variables
                    .entry(lit.abs())
                    .or_insert(next_free);
                clause.push(if lit < 0 { -variable } else { variable });
            }
        }
    }
}
