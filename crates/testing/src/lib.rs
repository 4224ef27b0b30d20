//! Helpers for the unit tests, among them a brute force that shares no code with the product.

#![deny(unsafe_code)]

pub mod expressions;

use sdsq_kernel::constraint::Constraint;
use sdsq_logic::formula::build_bounded_formula;
use std::collections::BTreeSet;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;

use sdsq_kernel::cnf::Cnf;
use sdsq_kernel::error::Result;
use sdsq_kernel::formula::{Encoding, Formula};
use sdsq_kernel::shape::{Kind, Scheme};
use sdsq_logic::solver::{Backend, Verdict};
use sdsq_runtime::work::{Control, Random, Worker};
use sdsq_square::entry::Entry;
use sdsq_square::question::Question;

/// A question from words such as "4 perfect bound 9" or "3 loop".
pub fn parse_question(words: &str) -> Question {
    let words = words.split(' ').collect_vec();
    let has = |name: String| words.contains(&name.as_str());
    let number_after = |name: &str| {
        let place = words.iter().position(|&word| word == name)?;
        Some(words[place + 1].parse::<usize>().unwrap())
    };
    let order = words[0].parse().unwrap();
    let scheme = Scheme::ALL.iter().find(|scheme| has(scheme.to_string()));
    let scheme = scheme.copied().unwrap_or_default();
    let kinds = Kind::ALL.iter().filter(|kind| has(kind.to_string()));
    let mut question = Question::in_scheme(scheme, order, number_after("length"))
        .unwrap()
        .with_constraint(Constraint::Kinds(kinds.copied().collect()))
        .with_constraint(Constraint::Variables(
            number_after("variables").unwrap_or(0),
        ));
    if let Some(bound) = number_after("bound") {
        question = question.with_constraint(Constraint::Bound(bound as i64));
    }
    question
}

pub fn with_worker<T: Send>(job: impl FnOnce(&Worker) -> Result<T> + Send) -> T {
    Control::new(1, 1).run_job(job).unwrap()
}

/// The question with these cells given, but for `open` of them picked at random.
pub fn give_cells_except(
    question: &Question,
    cells: &[i64],
    open: usize,
    random: &mut Random,
) -> Question {
    let mut given = cells.iter().copied().map(Some).collect_vec();
    let mut places = (0..cells.len()).collect_vec();
    places.shuffle(random);
    for &cell in &places[..open] {
        given[cell] = None;
    }
    question.clone().given(given).unwrap()
}

/// A formula with these clauses.
pub fn build_cnf(clauses: &[&[i32]]) -> Cnf {
    let mut cnf = Cnf::default();
    for clause in clauses {
        cnf.add_dimacs(clause);
    }
    cnf
}

/// Every model, each as truth values by variable.
pub fn enumerate_models(cnf: &Cnf) -> Vec<Vec<bool>> {
    with_worker(|worker| {
        let mut solver = Backend::Cadical.load_formula(cnf, worker)?;
        let mut models = Vec::new();
        while let Verdict::Satisfiable(model) = solver.solve(None)? {
            let values = (0..=cnf.variables())
                .map(|variable| model.is_true(variable))
                .collect_vec();
            let opposite = |variable: i32| {
                if values[variable as usize] {
                    -variable
                } else {
                    variable
                }
            };
            let some_variable_differs = (1..=cnf.variables()).map(opposite).collect_vec();
            solver.add_clause(&some_variable_differs);
            models.push(values);
        }
        Ok(models)
    })
}

/// Every grid that a model of the formula spells.
pub fn enumerate_grids(
    formula: &Formula,
    backend: Backend,
    worker: &Worker,
) -> Result<BTreeSet<Vec<i64>>> {
    let mut solver = backend.load_formula(&formula.cnf, worker)?;
    let mut grids = BTreeSet::new();
    while let Verdict::Satisfiable(model) = solver.solve(None)? {
        let cells = formula.decode_cells(|lit| model.is_true(lit)).unwrap();
        let mut some_cell_differs = Vec::new();
        for (options, held) in formula.cells.iter().zip(&cells) {
            let &(_, lit) = options.iter().find(|(value, _)| value == held).unwrap();
            some_cell_differs.extend((!lit).to_dimacs());
        }
        solver.add_clause(&some_cell_differs);
        assert!(grids.insert(cells));
    }
    Ok(grids)
}

pub fn enumerate_grids_by_sat(question: &Question, encoding: Encoding) -> BTreeSet<Vec<i64>> {
    let formula = build_bounded_formula(question, encoding).unwrap();
    with_worker(|worker| enumerate_grids(&formula, Backend::Cadical, worker))
}

/// Every answer to a bounded question, by trying every value in every open cell.
pub fn enumerate_by_brute_force(question: &Question) -> BTreeSet<Vec<i64>> {
    let mut found = BTreeSet::new();
    let bound = question.effective_bound().unwrap();
    try_every_value(question, bound, &mut Vec::new(), &mut found);
    found
}

fn try_every_value(
    question: &Question,
    bound: i64,
    cells: &mut Vec<i64>,
    found: &mut BTreeSet<Vec<i64>>,
) {
    if ends_an_impossible_line(question, cells) {
        return;
    }
    if cells.len() == question.shape.cell_count() {
        if obeys_definitions(question, cells) && meets_constraints(question, cells) {
            found.insert(cells.clone());
        }
        return;
    }
    let given = question.get_given(cells.len());
    for value in -bound..=bound {
        if given.is_none_or(|given| given == value) {
            cells.push(value);
            try_every_value(question, bound, cells, found);
            cells.pop();
        }
    }
}

/// The one shortcut: a frequency is between 1 and the number of cells, so a finished line must sum to such a number.
fn ends_an_impossible_line(question: &Question, cells: &[i64]) -> bool {
    let Some(last) = cells.len().checked_sub(1) else {
        return false;
    };
    let n = question.shape.order;
    let frequencies = 1..=question.shape.cell_count() as i64;
    let is_impossible =
        |step: usize| !frequencies.contains(&sum_line(n, cells, last - (n - 1) * step, step));
    let ends_row = last % n == n - 1;
    let ends_column = last / n % n == n - 1;
    (ends_row && is_impossible(1)) || (ends_column && is_impossible(n))
}

fn count_frequency(value: i64, among: &[i64]) -> i64 {
    among.iter().filter(|&&other| other == value).count() as i64
}

/// The sum of `n` cells that lie `step` apart.
fn sum_line(n: usize, cells: &[i64], first: usize, step: usize) -> i64 {
    (0..n).map(|i| cells[first + i * step]).sum()
}

/// Rows are numbered on through all layers.
fn sum_row(n: usize, cells: &[i64], row: usize) -> i64 {
    sum_line(n, cells, row * n, 1)
}

/// So are columns.
fn sum_column(n: usize, cells: &[i64], column: usize) -> i64 {
    let layer = column / n;
    sum_line(n, cells, layer * n * n + column % n, n)
}

/// Whether `listed` has each of the values exactly once, and nothing else.
fn lists_values(listed: impl Iterator<Item = i64>, values: &[i64]) -> bool {
    listed.sorted().eq(values.iter().copied().sorted().dedup())
}

/// Whether each row and column of `grid` sums to the frequency that its last entry has in `counted`.
fn do_lines_describe(n: usize, grid: &[i64], counted: &[i64]) -> bool {
    (0..n).all(|i| {
        sum_row(n, grid, i) == count_frequency(grid[i * n + n - 1], counted)
            && sum_column(n, grid, i) == count_frequency(grid[(n - 1) * n + i], counted)
    })
}

/// Whether the lines of `grid` describe `counted`, and its border lists the values of that.
fn describes_region(n: usize, grid: &[i64], counted: &[i64]) -> bool {
    let border = (0..n * n).filter(|cell| cell / n == n - 1 || cell % n == n - 1);
    do_lines_describe(n, grid, counted) && lists_values(border.map(|cell| grid[cell]), counted)
}

/// The definitions, word for word.
pub fn obeys_definitions(question: &Question, cells: &[i64]) -> bool {
    let n = question.shape.order;
    match question.shape.scheme {
        Scheme::Border => {
            describes_region(n, cells, cells)
                && question
                    .kind_set()
                    .iter()
                    .all(|&kind| is_of_kind(n, cells, kind))
        }
        Scheme::Trivial => do_lines_describe(n, cells, cells),
        Scheme::Diagonal => describes_its_diagonals(n, cells),
        Scheme::Cube => is_a_cube(n, cells),
        Scheme::Loop => is_a_loop(n, cells),
        other => unimplemented!("the brute force lacks the scheme {other}"),
    }
}

fn is_of_kind(n: usize, cells: &[i64], kind: Kind) -> bool {
    let count = |cell: usize| count_frequency(cells[cell], cells);
    // Whether a line describes its first cell, and whether it describes its last.
    let described_ends = |first: usize, step: usize| {
        [first, first + (n - 1) * step].map(|end| count(end) == sum_line(n, cells, first, step))
    };
    let diagonals = [described_ends(0, n + 1), described_ends(n - 1, n - 1)];
    let is_bidirectional =
        (0..n).all(|i| count(i * n) == count(i * n + n - 1) && count(i) == count(n * (n - 1) + i));
    match kind {
        Kind::Magic => diagonals.iter().all(|&[first, last]| first || last),
        Kind::Perfect => is_bidirectional && diagonals.iter().all(|&[first, last]| first && last),
        Kind::Bidirectional => is_bidirectional,
        Kind::Minimal => lists_values(1 - n as i64..n as i64, cells),
        Kind::Concentric => {
            let inside = (1..n - 1).cartesian_product(1..n - 1);
            let core = inside
                .map(|(row, column)| cells[row * n + column])
                .collect_vec();
            n > 2 && describes_region(n - 2, &core, &core)
        }
        other => unimplemented!("the brute force lacks the kind {other}"),
    }
}

fn describes_its_diagonals(n: usize, cells: &[i64]) -> bool {
    let count = |row: usize, column: usize| count_frequency(cells[row * n + column], cells);
    let have_right_sums = (0..n).all(|i| {
        sum_row(n, cells, i) == count(i, i) && sum_column(n, cells, i) == count(n - 1 - i, i)
    });
    let diagonals = (0..n * n).filter(|cell| cell / n == cell % n || cell / n + cell % n == n - 1);
    have_right_sums && lists_values(diagonals.map(|cell| cells[cell]), cells)
}

fn is_a_cube(n: usize, cells: &[i64]) -> bool {
    let mut last_cells = BTreeSet::new();
    for step in [1, n, n * n] {
        for first in (0..cells.len()).filter(|cell| (cell / step).is_multiple_of(n)) {
            let last = first + (n - 1) * step;
            if sum_line(n, cells, first, step) != count_frequency(cells[last], cells) {
                return false;
            }
            last_cells.insert(last);
        }
    }
    lists_values(last_cells.into_iter().map(|cell| cells[cell]), cells)
}

fn is_a_loop(n: usize, cells: &[i64]) -> bool {
    let members = cells.chunks(n * n).collect_vec();
    let describes_the_next =
        |k: usize| describes_region(n, members[k], members[(k + 1) % members.len()]);
    let mut contents = members
        .iter()
        .map(|member| member.iter().sorted().collect_vec());
    (0..members.len()).all(describes_the_next) && contents.all_unique()
}

/// Everything that the listed symmetries make of these grids: reordering lines where the question allows it, and
/// transposing a square of the border scheme without given cells.
pub fn compute_closure(question: &Question, grids: BTreeSet<Vec<i64>>) -> BTreeSet<Vec<i64>> {
    let n = question.shape.order;
    let rules = question.build_rules();
    let may_transpose =
        question.shape.scheme == Scheme::Border && !question.has_positional_constraints();
    let mut unvisited = grids.iter().cloned().collect_vec();
    let mut all = grids;
    while let Some(cells) = unvisited.pop() {
        let mut images = Vec::new();
        for neighbours in rules
            .interchangeable
            .iter()
            .flat_map(|lines| lines.windows(2))
        {
            let one = rules.lines[neighbours[0]].cells();
            let other = rules.lines[neighbours[1]].cells();
            let mut swapped = cells.clone();
            for (a, b) in one.zip(other) {
                swapped.swap(a, b);
            }
            images.push(swapped);
        }
        if may_transpose {
            let transposed = (0..n * n).map(|cell| cells[cell % n * n + cell / n]);
            images.push(transposed.collect());
        }
        for image in images {
            if all.insert(image.clone()) {
                unvisited.push(image);
            }
        }
    }
    all
}

/// Given cells, sums, required and avoided values word for word, and letters by trying every small value for each.
/// Conditions go to the kernel's evaluator, which a test compares with Python.
pub fn meets_constraints(question: &Question, cells: &[i64]) -> bool {
    let n = question.shape.order;
    let occurs = |value: &i64| cells.contains(value);
    let is_allowed = |&value: &i64| question.allowed().contains(value);
    let is_as_frequent =
        |&(value, stated): &(i64, usize)| count_frequency(value, cells) == stated as i64;
    let have_sums = |stated: &[Option<i64>], sum: fn(usize, &[i64], usize) -> i64| {
        (0..stated.len())
            .all(|line| stated[line].is_none_or(|stated| stated == sum(n, cells, line)))
    };
    question.givens().all(|(cell, value)| cells[cell] == value)
        && question.required_set().iter().all(occurs)
        && !question.avoided_set().iter().any(occurs)
        && cells.iter().all(is_allowed)
        && question.stated_frequencies().iter().all(is_as_frequent)
        && have_sums(question.row_sums(), sum_row)
        && have_sums(question.column_sums(), sum_column)
        && can_letters_fit(question, cells)
        && question.meets_conditions(cells).unwrap()
}

/// Whether some small values of the letters make each form equal to its cell.
fn can_letters_fit(question: &Question, cells: &[i64]) -> bool {
    let forms = question.forms();
    let letters = forms.iter().flat_map(|form| form.terms.keys());
    let letters = letters.unique().collect_vec();
    let fit = |values: Vec<i64>| {
        forms.iter().all(|form| {
            let mut total = i64::from(form.constant);
            for (letter, &times) in form.terms.iter() {
                let place = letters.iter().position(|&known| known == letter).unwrap();
                total += i64::from(times) * values[place];
            }
            total == cells[form.cell]
        })
    };
    let ranges = letters.iter().map(|_| -24..=24);
    ranges.multi_cartesian_product().any(fit)
}

/// The question with one or two constraints, picked at random. Most hold of these cells, and some are a little off.
pub fn add_random_constraints(question: &Question, cells: &[i64], random: &mut Random) -> Question {
    let mut question = question.clone();
    for _ in 0..random.random_range(1..=2) {
        let error = i64::from(random.random_bool(0.2));
        let cell = random.random_range(0..cells.len());
        let narrowed = match random.random_range(0..5) {
            0 => question.contains(&[cells[cell] + error, cells[0]]),
            1 => question.avoid(&[random.random_range(-4..=4)]),
            2 => with_some_sums(question, cells, error, random),
            forms => {
                let mut given = build_givens_with_forms(&question, cells, forms, random);
                if error == 1 {
                    given[cell] = Some(cells[cell].into());
                }
                question.given_entries(given)
            }
        };
        question = narrowed.unwrap();
    }
    question
}

/// States the sums of about half of the lines. Those of columns are off by `error`.
fn with_some_sums(
    question: Question,
    cells: &[i64],
    error: i64,
    random: &mut Random,
) -> Result<Question> {
    let n = question.shape.order;
    let lines = cells.len() / n;
    let mut rows = Vec::new();
    for row in 0..lines {
        rows.push(random.random_bool(0.5).then(|| sum_row(n, cells, row)));
    }
    let mut columns = Vec::new();
    for column in 0..lines {
        let sum = sum_column(n, cells, column) + error;
        columns.push(random.random_bool(0.4).then_some(sum));
    }
    question.sums(rows, columns)
}

/// The given cells, and up to `forms` more that are given as forms which fit `cells`. Only four forms get to use `y`.
fn build_givens_with_forms(
    question: &Question,
    cells: &[i64],
    forms: i32,
    random: &mut Random,
) -> Vec<Option<Entry>> {
    let x = random.random_range(-2..=2);
    let y = random.random_range(-2..=2);
    let given_at = |cell: usize| question.get_given(cell).map(Entry::from);
    let mut given = (0..cells.len()).map(given_at).collect_vec();
    for _ in 0..forms {
        let cell = random.random_range(0..cells.len());
        let a = [-2, -1, 1, 3][random.random_range(0..4)];
        let b = if forms == 4 {
            random.random_range(0..=2)
        } else {
            0
        };
        let constant = cells[cell] - a * x - b * y;
        given[cell] = Some(format!("{a}x+{b}y{constant:+}").parse().unwrap());
    }
    given
}
