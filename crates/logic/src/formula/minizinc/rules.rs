//! The rules of each scheme and kind, as a person would state them in MiniZinc.

use super::ModelText;
use sdsq_kernel::constraint::ConstraintType;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::rules::Rules;
use sdsq_kernel::shape::{Kind, Scheme};
use sdsq_square::question::Question;

const COUNT_VALUES: &str =
    "function array[int] of var int: count_values(array[int] of var int: entries) =
  array1d(Value, [count(entries, v) | v in Value])";
const LISTS_ONCE: &str = "predicate lists_once(array[int] of var int: entries, array[int] of var int: counts) =
  all_different(entries) /\\ forall(x in entries)(counts[x] >= 1) /\\ sum(x in entries)(counts[x]) = sum(counts)";
const DESCRIBES: &str =
    "predicate describes(array[int] of var int: line, array[int] of var int: counts) =
  sum(line) = counts[line[max(index_set(line))]]";
const BORDER: &str = "grid[1..n-1, n] ++ grid[n, ..]";
const ROWS_AND_COLUMNS: [&str; 2] = [
    "forall(i in Index)(describes(grid[i, ..], frequency))",
    "forall(j in Index)(describes(grid[.., j], frequency))",
];
const LINE_RULE: &str = "Each line sums to the frequency of its last entry.";
const LISTING_RULE: &str = "The listed cells hold every value exactly once.";

pub(super) fn write_rules(
    model: &mut ModelText,
    question: &Question,
    rules: &Rules,
    bound: i64,
) -> Result<()> {
    let shape = question.shape;
    let (dimensions, listed) = match shape.scheme {
        Scheme::Border | Scheme::Trivial => ("Index, Index", BORDER),
        Scheme::Diagonal => (
            "Index, Index",
            "[grid[i, j] | i, j in Index where i = j \\/ i + j = n + 1]",
        ),
        Scheme::Cube => (
            "Index, Index, Index",
            "[grid[k, i, j] | k, i, j in Index where n in {k, i, j}]",
        ),
        Scheme::Loop => (
            "Member, Index, Index",
            "[grid[k, i, j] | k in Member, i, j in Index where n in {i, j}]",
        ),
        other => return Err(build_missing_rule(other)),
    };
    let mut parameters = vec![
        // With the Gecode of Debian 12, globals.mzn does not compile.
        "include \"all_different.mzn\"".into(),
        "include \"count_fn.mzn\"".into(),
        format!("int: n = {}", shape.order),
        "set of int: Index = 1..n".into(),
        format!("set of int: Value = {}..{bound}", -bound),
    ];
    parameters.extend(
        shape
            .length()
            .map(|length| format!("set of int: Member = 1..{length}")),
    );
    model.add_paragraph(
        &format!(
            "A {}.",
            question
                .clone()
                .without_constraints(&[ConstraintType::Conditions])
        ),
        parameters,
    );
    let variables = [
        format!("array[{dimensions}] of var Value: grid :: add_to_output"),
        "array[int] of var int: cells = array1d(grid)".into(),
        format!("array[int] of var int: listed = {listed}"),
    ];
    model.add_paragraph(
        "The grid, its cells row by row, and those of them that the lines describe.",
        variables,
    );
    let frequency = "array[Value] of var int: frequency = count_values(cells)";
    model.add_paragraph(
        "frequency[v] is the number of cells that hold v.",
        [COUNT_VALUES, frequency].map(String::from),
    );
    if shape.scheme != Scheme::Diagonal {
        model.add_paragraph(
            "The line sums to the count of its last entry.",
            [DESCRIBES.into()],
        );
    }
    if shape.scheme != Scheme::Trivial {
        model.add_paragraph(
            "The entries have each value that is counted exactly once, and no other.",
            [LISTS_ONCE.into()],
        );
    }
    write_scheme(model, shape.scheme)?;
    for &kind in question.kind_set() {
        write_kind(model, kind, rules)?;
    }
    let implied = [
        "sum(frequency) = length(cells)",
        "sum(v in Value)(v * frequency[v]) = sum(cells)",
    ];
    model.add_constraints(
        "Implied: each cell is counted once.",
        implied.map(|term| format!("redundant_constraint({term})")),
    );
    if shape.scheme == Scheme::Border {
        let implied = [
            "2 * sum(x in grid[1..n-1, n])(frequency[x]) + frequency[grid[n, n]] = n * n",
            "2 * sum(x in grid[n, 1..n-1])(frequency[x]) + frequency[grid[n, n]] = n * n",
            "2 * sum(v in Value)(v * frequency[v]) = n * n + frequency[grid[n, n]]",
        ];
        model.add_constraints(
            "Implied: the rows and the columns have the same total.",
            implied.map(|term| format!("redundant_constraint({term})")),
        );
    }
    Ok(())
}

/// For a scheme or kind that is added later. Leaving its rule out would state another question.
fn build_missing_rule(name: impl std::fmt::Display) -> Error {
    Error::internal(format!("the MiniZinc model has no rule for {name}"))
}

fn write_scheme(model: &mut ModelText, scheme: Scheme) -> Result<()> {
    match scheme {
        Scheme::Border | Scheme::Trivial => model.add_constraints(LINE_RULE, ROWS_AND_COLUMNS),
        Scheme::Diagonal => model.add_constraints(
            "A row describes its cell on the diagonal, and a column its cell on the antidiagonal.",
            [
                "forall(i in Index)(sum(grid[i, ..]) = frequency[grid[i, i]])",
                "forall(j in Index)(sum(grid[.., j]) = frequency[grid[n + 1 - j, j]])",
            ],
        ),
        Scheme::Cube => model.add_constraints(
            LINE_RULE,
            [
                "forall(k, i in Index)(describes(grid[k, i, ..], frequency))",
                "forall(k, j in Index)(describes(grid[k, .., j], frequency))",
                "forall(i, j in Index)(describes(grid[.., i, j], frequency))",
            ],
        ),
        Scheme::Loop => {
            let counts = "function array[int] of var int: count_member(int: k) = count_values(array1d(grid[k, .., ..]))";
            model.add_paragraph("The frequencies within member k.", [counts.into()]);
            let rule = "forall(k in Member)(
  let { array[Value] of var int: next = count_member(k mod card(Member) + 1) } in
  forall(i in Index)(describes(grid[k, i, ..], next) /\\ describes(grid[k, .., i], next)) /\\
  lists_once(grid[k, 1..n-1, n] ++ grid[k, n, ..], next))";
            model.add_constraints(
                "Each member describes the next one, whose values its border lists.",
                [rule],
            );
            let differs = "forall(k, l in Member where k < l)(exists(v in Value)(count_member(k)[v] != count_member(l)[v]))";
            model.add_constraints("No two members are anagrams.", [differs]);
        }
        other => return Err(build_missing_rule(other)),
    }
    if !matches!(scheme, Scheme::Trivial | Scheme::Loop) {
        model.add_constraints(LISTING_RULE, ["lists_once(listed, frequency)"]);
    }
    Ok(())
}

fn write_kind(model: &mut ModelText, kind: Kind, rules: &Rules) -> Result<()> {
    let write_diagonals = |model: &mut ModelText, comment: &str, quantifier: &str| {
        let diagonals = [
            format!(
                "{quantifier}(k in {{1, n}})(sum(i in Index)(grid[i, i]) = frequency[grid[k, k]])"
            ),
            format!(
                "{quantifier}(k in {{1, n}})(sum(i in Index)(grid[i, n + 1 - i]) = frequency[grid[k, n + 1 - k]])"
            ),
        ];
        model.add_constraints(comment, diagonals);
    };
    let first_entries = [
        "forall(i in Index)(frequency[grid[i, 1]] = frequency[grid[i, n]])",
        "forall(j in Index)(frequency[grid[1, j]] = frequency[grid[n, j]])",
    ];
    match kind {
        Kind::Magic => write_diagonals(model, "Magic: each diagonal sums to the frequency of one of its ends.", "exists"),
        Kind::Bidirectional => model.add_constraints("Bidirectional: both ends of a line have one frequency.", first_entries),
        Kind::Perfect => {
            model.add_constraints("Perfect: both ends of a line have one frequency.", first_entries);
            write_diagonals(model, "Perfect: each diagonal sums to the frequency of both of its ends.", "forall");
        }
        Kind::Minimal => model.add_constraints("Minimal: the values are exactly 1-n to n-1.", ["forall(v in 1-n..n-1)(count(cells, v) >= 1)"]),
        Kind::Concentric => match rules.impossible {
            Some(reason) => model.add_constraints(&format!("Concentric: {reason}."), ["false"]),
            None => model.add_paragraph(
                "Concentric: the square without its outer ring is self-descriptive too.",
                [
                    "array[Value] of var int: core_frequency = count_values(array1d(grid[2..n-1, 2..n-1]))",
                    "constraint forall(i in 2..n-1)(describes(grid[i, 2..n-1], core_frequency))",
                    "constraint forall(j in 2..n-1)(describes(grid[2..n-1, j], core_frequency))",
                    "constraint lists_once(grid[2..n-2, n-1] ++ grid[n-1, 2..n-1], core_frequency)",
                ]
                .map(String::from), ), },
other => return Err(build_missing_rule(other)),
}
    Ok(())
}
