//! One square, in the many ways that people and programs write it.

use itertools::Itertools;

pub const ROWS: [[i64; 4]; 4] = [[1, 3, 3, -4], [3, -4, 2, 1], [-1, 2, -4, 4], [-1, 0, 2, 3]];

/// The example with each row between `before` and `after`, where `@` stands for the row's number.
pub fn build_expected(
    before: &str,
    between: &str,
    after: &str,
    cell: impl Fn(i64) -> String,
) -> String {
    ROWS.iter()
        .zip(1..)
        .map(|(row, number)| {
            format!("{before}{}{after}", row.map(&cell).join(between))
                .replace('@', &number.to_string())
        })
        .join("")
}

pub fn format_rows(before: &str, between: &str, after: &str) -> String {
    build_expected(before, between, after, |value| value.to_string())
}

pub fn list_notations() -> Vec<String> {
    vec![
        format_rows("", " ", "\r"),
        format!(">> A\n{}", format_rows("> ", " ", "\n").replace('-', "\\-")),
        format!("int a[4][4] = {{{}}};", format_rows("{", ", ", "},")),
        format!("matrix(ZZ, 4, [{}])", format_rows("", ", ", ", ")),
        format!("matrix(c({}), 4, 4, TRUE)", format_rows("", ", ", ", ")),
        format!(
            "\\def\\arraystretch{{1.5}}\n\\begin{{bmatrix}}{}\\end{{bmatrix}}.\\tag{{1}}",
            format_rows("", "&", "\\\\ \\cmidrule(lr){1-4}").replace("-4&", "\\textminus{}4&")
        ),
        format_rows("", "\u{a0}\u{2009}", "\u{2028}"),
        format_rows("\t", "\t", "\t\t\n"),
        format_rows("\t", " ", "\n"),
        format_rows("", ", ", ",\n"),
        format_rows(",,", ",", ",,\n"),
        format_rows("\"", "\",\"", "\"\n"),
        format_rows("=\"", "\";=\"", "\"\n"),
        format_rows("'", ",'", "\n"),
        format_rows("|", "|", "|\n+-+-+-+-+\n"),
        format!(
            "┌──┬──┐\n{}└──┴──┘",
            format_rows("│ ", " │ ", " │\n├──┼──┤\n")
        ),
        format!(
            "sep=;\n{}",
            build_expected("", ";", "\n", |value| format!("{value},0"))
        ),
        build_expected("", " ", "\n", |value| format!("{value},00")),
        build_expected("", ",", "\n", |value| format!("\"{value},0\"")),
        build_expected("", " ", "\n", |value| {
            format!("{value:+}e0").replace('-', "—")
        }),
        build_expected("", " ", "\n", |value| format!("\x1b[36m{value}\x1b[0m")),
        format!(
            "# a comment, 1 2 3\n% another\nFigure 2: the 4x4 case (Sallows, 2024)\n{}Found on 2026-01-05.",
            format_rows("", " ", " # row @\n")
        ),
        format!("```\n{}```", format_rows("", " ", "\n")),
        format_rows("Row @: ", " ", "\n"),
        format!("A,B,C,D\n{}", format_rows("", ",", "\n")),
        format!(",1.0,2.0,3.0,4.0\n{}", format_rows("@E+00,", ",", "\n")),
        format!("0,1,2,3\n{}", format_rows("", ",", "\n")),
        format!("col1\tcol2\tcol3\tcol4\n{}", format_rows("", "\t", "\n")),
        format!("   1  2  3  4\n{}", format_rows("@  ", " ", "\n")),
        format!(
            "\"\",\"V1\",\"V2\",\"V3\",\"V4\"\n{}",
            format_rows("\"@\",", ",", "\n")
        ),
        format!(
            "| | a | b | c | d |\n|--|--|--|--|--|\n{}",
            format_rows("| r@ | ", " | ", " |\n")
        ),
        format!(
            "     [,1] [,2] [,3] [,4]\n{}",
            format_rows("[@,] ", "   ", "\n")
        ),
        format!("A =\n\n{}", format_rows("   ", "   ", "\n")),
        format!("4×4 Matrix{{Int64}}:\n{}", format_rows(" ", "  ", "\n")),
        format_rows("[", ", ", "]\n"),
        format_rows("[", " ", "]\n"),
        format!("m = [\n{}]", format_rows("  [", ", ", "],  # row @\n")),
        format!("({})", format_rows("(", ", ", "), ")),
        format!(
            "Out[3]: array([{}], dtype=int64)",
            format_rows("[", ", ", "],\n")
        ),
        format!(
            "[{}]",
            build_expected("[", " ", "]\n", |value| format!("{value}."))
        ),
        format!(
            "[{}]",
            build_expected("[", ", ", "],", |value| format!("np.int64({value})"))
        ),
        format!("np.array([{}]).reshape(4, 4)", format_rows("", ", ", ", ")),
        format!("Matrix([{}])", format_rows("[", ", ", "],\n")),
        format!("{{'square': [{}]}}", format_rows("[", ", ", "],")),
        format!(
            "m <- matrix(c({}), nrow = 4, byrow = TRUE)",
            format_rows("", ", ", ",\n")
        ),
        "matrix(c(1L, 3L, -1L, -1L, 3L, -4L, 2L, 0L, 3L, 2L, -4L, 2L, -4L, 1L, 4L, 3L), 4, 4)"
            .into(),
        format!("rbind({})", format_rows("c(", ", ", "),")),
        format!(
            "(* a square *)\nOut[1]= {{{}}} // MatrixForm",
            format_rows("{", ", ", "},")
        ),
        format!("A = [{}];", format_rows("", ", ", "\n")),
        format!("A = [ ...\n{}];", format_rows("", " ", "; % row @\n")),
        format!(
            "$A = \\left(\\begin{{array}}{{rrr|r}}{}\\end{{array}}\\right)$",
            format_rows("", " & ", " \\\\[2pt] ")
        ),
        format!(
            "\\begin{{table}}[h]\n\\begin{{tabular}}{{|c|c|c|c|}}\\hline\n{}\\end{{tabular}}\\caption{{1 2}}\n\\end{{table}}",
            format_rows("$\\mathbf{", "}$ &\n $\\mathbf{", "}$ \\\\ \\hline % c\n")
        ),
        format!("{}Total,2,1,3,4", format_rows(",", ",", "\n")),
        "1 3 3 -4 = 3\n3 -4 2 1 = 2\n-1 2 -4 4 = 1\n-1 0 2 3 = 4".into(),
        ",A,B,C,D,Sum\n1,1,3,3,-4,3\n2,3,-4,2,1,2\n3,-1,2,-4,4,1\n4,-1,0,2,3,4\nTotal,2,1,3,4,10"
            .into(),
        format!("{}2 1 3 4", format_rows("", " ", "\n")),
        format!(
            "{{\n \"note\": \"[1, 2] # x\",\n \"square\": [{}]\n}}",
            ROWS.map(|row| format!("{row:?}")).join(",\n")
        ),
    ]
}
