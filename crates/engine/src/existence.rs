//! The existence table: its rows, what was published for each cell, and the work of settling it.

use sdsq_kernel::constraint::Constraint;
use std::borrow::Cow;
use std::ops::RangeInclusive;

use itertools::Itertools;
use serde::Serialize;

use super::options::Options;
use super::portfolio::Attempt;
use super::{Answer, Goal, Outcome, solve_question};
use sdsq_kernel::error::Result;
use sdsq_kernel::shape::Kind;
use sdsq_runtime::work::Control;
use sdsq_square::question::Question;

/// From this order on, a concentric square is first searched for, and a proof is attempted only if there is none.
const MIN_SEARCHED_ORDER: usize = 5;

#[derive(Clone)]
struct Row {
    name: Cow<'static, str>,
    kinds: Cow<'static, [Kind]>,
    variables: usize,
    /// What Sallows and Kamenetsky print for this row. It only marks cells as new or different, and decides none.
    published_none: RangeInclusive<usize>,
    published_open_from: usize,
}

const fn make_row(
    name: &'static str,
    kinds: &'static [Kind],
    variables: usize,
    none: RangeInclusive<usize>,
    open_from: usize,
) -> Row {
    Row {
        name: Cow::Borrowed(name),
        kinds: Cow::Borrowed(kinds),
        variables,
        published_none: none,
        published_open_from: open_from,
    }
}

static ROWS: [Row; 8] = [
    make_row("self-descriptive", &[], 0, 2..=2, 17),
    make_row("minimal", &[Kind::Minimal], 0, 1..=4, 17),
    make_row("magic", &[Kind::Magic], 0, 2..=3, 17),
    make_row("minimal magic", &[Kind::Minimal, Kind::Magic], 0, 1..=5, 17),
    make_row("perfect", &[Kind::Perfect], 0, 2..=4, 10),
    make_row("generic", &[], 1, 1..=3, 10),
    make_row("magic generic", &[Kind::Magic], 1, 1..=4, 8),
    make_row("2 variables", &[], 2, 1..=4, 7),
];

/// One question of the existence table, and its answer.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TableCell {
    /// The name of its row, such as "minimal magic".
    pub row: String,
    /// Its column.
    pub order: usize,
    /// "found", "none" or "unknown".
    pub status: &'static str,
    /// The same, as Sallows and Kamenetsky print it.
    pub published: &'static str,
    /// Whether it is settled here and open there.
    pub new: bool,
    /// Whether it is settled in both, with opposite answers.
    pub differs: bool,
    /// Whether a square or a proof was checked.
    pub certified: bool,
    /// The methods that were tried.
    #[serde(skip)]
    pub attempts: Vec<Attempt>,
}

/// Which methods took part in a race is left out, since it differs from run to run.
impl PartialEq for TableCell {
    fn eq(&self, other: &TableCell) -> bool {
        self.row == other.row
            && self.order == other.order
            && self.status == other.status
            && self.certified == other.certified
    }
}

impl Eq for TableCell {}

impl Row {
    fn make_cell(&self, order: usize, outcome: Outcome) -> TableCell {
        let published = if self.published_none.contains(&order) {
            "none"
        } else if order >= self.published_open_from {
            "unknown"
        } else {
            "found"
        };
        let status = outcome.answer.status();
        let is_settled = outcome.answer != Answer::Unknown;
        let new = is_settled && published == "unknown";
        TableCell {
            row: self.name.to_string(),
            order,
            status,
            published,
            new,
            differs: is_settled && !new && published != status,
            certified: outcome.certified,
            attempts: outcome.attempts,
        }
    }

    /// The paper's row with these kinds and variables, or else one that it leaves open at every order.
    fn from_kinds(kinds: Vec<Kind>, variables: usize) -> Row {
        let is_same = |row: &&Row| *row.kinds == kinds && row.variables == variables;
        if let Some(published) = ROWS.iter().find(is_same) {
            return published.clone();
        }
        let mut words = kinds.iter().map(Kind::to_string).collect_vec();
        if variables > 0 {
            words.push("generic".into());
        }
        Row {
            name: words.join(" ").into(),
            kinds: kinds.into(),
            variables,
            published_none: 0..=0,
            published_open_from: 1,
        }
    }
}

/// Settles every cell of the existence table at these orders, row by row. Each "none" is proved, and with
/// [`Options::certificate`] each cell gets a directory below that one.
///
/// ```
/// use sdsq::{Options, table};
///
/// let cells = table(2..=3, &Options::default())?;
/// assert_eq!((&*cells[0].row, cells[0].status, cells[1].status), ("self-descriptive", "none", "found"));
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn table(orders: RangeInclusive<usize>, options: &Options) -> Result<Vec<TableCell>> {
    settle_rows(&ROWS, orders, options)
}

/// The same for every combination of kinds, with and without a variable. The concentric nones of order 6, and magic generic at
/// order 5, are slow to prove, so here they are not [`TableCell::certified`]. `prove` certifies them.
pub fn table_of_all_kinds(
    orders: RangeInclusive<usize>,
    options: &Options,
) -> Result<Vec<TableCell>> {
    use Kind::{Bidirectional, Concentric, Magic, Minimal, Perfect};
    let core_kinds: [&[Kind]; 2] = [&[], &[Concentric]];
    let value_kinds: [(&[Kind], usize); 3] = [(&[], 0), (&[Minimal], 0), (&[], 1)];
    let line_kinds: [&[Kind]; 5] = [
        &[],
        &[Magic],
        &[Bidirectional],
        &[Magic, Bidirectional],
        &[Perfect],
    ];
    let mut rows = Vec::new();
    for core in core_kinds {
        for (minimal, variables) in value_kinds {
            for lines in line_kinds {
                rows.push(Row::from_kinds([minimal, lines, core].concat(), variables));
            }
        }
    }
    settle_rows(&rows, orders, options)
}

/// Whatever the answer, it comes with a certificate unless that could take minutes.
fn settle_cell(question: &Question, options: &Options, control: &Control) -> Result<Outcome> {
    if !question.has_kind(Kind::Concentric) || question.order() < MIN_SEARCHED_ORDER {
        return solve_question(question, options, Goal::Prove, control);
    }
    let outcome = solve_question(
        question,
        &options.without_certificate(),
        Goal::Find,
        control,
    )?;
    if let Answer::Found(square) = &outcome.answer {
        options.store.save_square(question, square, control)?;
    } else if outcome.answer != Answer::Unknown && has_quick_proof(question) {
        let proved = solve_question(question, options, Goal::Prove, control)?;
        // A proof that is interrupted leaves the answer as it was.
        if proved.answer != Answer::Unknown {
            return Ok(proved);
        }
    }
    Ok(outcome)
}

/// Whether the proof of this concentric none takes seconds. At order 5, a minimal or bidirectional square leaves few cases.
fn has_quick_proof(question: &Question) -> bool {
    question.order() == MIN_SEARCHED_ORDER
        && (question.has_kind(Kind::Minimal) || question.is_bidirectional())
}

/// A cell that is still to be settled.
struct PendingCell<'a> {
    row: &'a Row,
    question: Question,
    options: Options,
}

fn settle_rows(
    rows: &[Row],
    orders: RangeInclusive<usize>,
    options: &Options,
) -> Result<Vec<TableCell>> {
    let control = options.start_control();
    // Every directory is checked before any work is done.
    let mut pending_cells = Vec::new();
    for row in rows {
        for order in orders.clone() {
            let question = Question::new(order)?
                .with_constraint(Constraint::Kinds(row.kinds.iter().copied().collect()))
                .variables(row.variables)?;
            let options =
                options.with_subdirectory(&format!("{}-{order:02}", row.name.replace(' ', "-")));
            options.store.ensure_free(&question)?;
            pending_cells.push(PendingCell {
                row,
                question,
                options,
            });
        }
    }
    control.announce_activity("settling the table", pending_cells.len() as u64);
    // Each cell reports to a display of its own, which nobody reads.
    let cell_control = Control {
        progress: Default::default(),
        ..control.clone()
    };
    let mut cells = Vec::new();
    for pending in pending_cells {
        let outcome = if control.is_stopped() {
            Outcome::from_stop(&control)
        } else {
            settle_cell(&pending.question, &pending.options, &cell_control)?
        };
        control.progress.increment_done();
        cells.push(pending.row.make_cell(pending.question.order(), outcome));
    }
    Ok(cells)
}
