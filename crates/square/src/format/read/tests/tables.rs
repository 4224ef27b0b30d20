//! Workbooks, web pages, and tables pasted from an article.

use std::io::{Cursor, Write};

use itertools::Itertools;

use super::given::{build_expected, build_question, read_given};
use super::notations::{self, ROWS, format_rows};
use super::{read_squares, read_squares_as};
use crate::Square;

fn build_expected_reading() -> Result<(Vec<Square>, Vec<String>), String> {
    Ok((vec![Square::from_rows(&ROWS).unwrap()], vec![]))
}

pub fn build_archive(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A stored xlsx file with these rows in its one sheet.
fn build_xlsx(rows: &str) -> Vec<u8> {
    build_xlsx_with(&format!("<sheetData>{rows}</sheetData>"), "")
}

/// A stored xlsx file with this content in its one sheet, and this number format as style 1.
pub fn build_xlsx_with(sheet: &str, format: &str) -> Vec<u8> {
    let sample = include_bytes!("../../../../../../tests/data/inputs/workbooks/given.xlsx");
    let mut sample = zip::ZipArchive::new(Cursor::new(sample)).unwrap();
    let names = [
        "[Content_Types].xml",
        "_rels/.rels",
        "xl/workbook.xml",
        "xl/_rels/workbook.xml.rels",
    ];
    let texts = names.map(|name| std::io::read_to_string(sample.by_name(name).unwrap()).unwrap());
    // The sample says that its formulas are yet to be calculated.
    let texts = texts.map(|text| text.replace("fullCalcOnLoad=\"1\"", ""));
    let sheet = format!("<worksheet>{sheet}</worksheet>");
    let styles = format!(
        "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='{format}'/></numFmts>\
         <cellXfs><xf numFmtId='0'/><xf numFmtId='164'/></cellXfs></styleSheet>"
    );
    let parts = names.into_iter().zip(texts.iter().map(String::as_str));
    build_archive(
        &parts
            .chain([
                ("xl/worksheets/sheet1.xml", &*sheet),
                ("xl/styles.xml", &*styles),
            ])
            .collect_vec(),
    )
}

pub fn build_ods(sheets: &[&str]) -> Vec<u8> {
    let sheet =
        |(index, rows)| format!("<table:table table:name=\"S{index}\">{rows}</table:table>");
    let sheets = sheets.iter().enumerate().map(sheet).join("");
    let content = format!(
        "<office:document-content><office:spreadsheet>{sheets}</office:spreadsheet></office:document-content>"
    );
    let kind = "application/vnd.oasis.opendocument.spreadsheet";
    build_archive(&[
        ("mimetype", kind),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &content),
    ])
}

pub fn build_ods_cell(value: i64, attributes: &str) -> String {
    format!("<table:table-cell {attributes} office:value-type=\"float\" office:value=\"{value}\"/>")
}

fn build_ods_rows() -> String {
    // Spreadsheets end each row and sheet with a run of empty cells.
    let end = "<table:table-cell table:number-columns-repeated=\"1020\"/></table:table-row>";
    let rows = notations::build_expected("<table:table-row>", "", end, |value| {
        build_ods_cell(value, "table:formula=\"of:=9\"")
    });
    format!("{rows}<table:table-row table:number-rows-repeated=\"1048572\">{end}")
}

#[test]
fn a_formula_gives_its_stored_value() {
    let rows = notations::build_expected("<row r=\"@\">", "", "</row>", |value| {
        format!("<c><f>9</f><v>{value}</v></c>")
    });
    assert_eq!(
        read_squares_as(&build_xlsx(&rows), None),
        build_expected_reading()
    );
    assert_eq!(
        read_squares_as(
            &build_xlsx(&rows.replace("<v>3<", "<v>2.9999999999999996<")),
            None
        ),
        build_expected_reading()
    );
    assert_eq!(
        read_squares_as(&build_ods(&[&build_ods_rows()]), None),
        build_expected_reading()
    );
}

#[test]
fn a_numeric_cell_with_three_decimals_is_not_ambiguous() {
    let workbook = build_xlsx("<row><c><v>1.125</v></c></row>");
    assert_eq!(read_squares_as(&workbook, None), read_squares("9/8"));
}

#[test]
fn no_sheet_is_left_out() {
    let book = build_ods(&[&build_ods_rows(), "", &build_ods_rows()]);
    assert_eq!(read_squares_as(&book, None).unwrap().0.len(), 2);
    assert!(
        read_given(&book, build_question(4))
            .unwrap_err()
            .contains("a second square")
    );
}

#[test]
fn a_bad_cell_is_named_by_its_sheet_and_column() {
    let book = include_bytes!("../../../../../../tests/data/inputs/workbooks/second-sheet.xlsx");
    let error = read_squares_as(book, None).unwrap_err();
    assert!(error.starts_with("sheet \"Second\", cell B2"), "{error}");
}

#[test]
fn a_sheet_is_filled_up_with_open_cells() {
    let (question, warnings) = read_given(
        build_xlsx("<row r=\"2\"><c r=\"B2\"><v>1987</v></c></row>"),
        build_question(3),
    )
    .unwrap();
    assert_eq!(
        question,
        build_expected(build_question(3), ". . . . 1987 . . . .")
    );
    assert!(warnings[0].contains("a sheet has no edge"), "{warnings:?}");
}

#[test]
fn workbooks_are_refused_with_the_cell_or_the_limit() {
    let cell = |cell: &str| build_xlsx(&format!("<row>{cell}</row>"));
    let repeated = |rows: u32, columns: u32| {
        let cell = build_ods_cell(1, &format!("table:number-columns-repeated=\"{columns}\""));
        build_ods(&[&format!(
            "<table:table-row table:number-rows-repeated=\"{rows}\">{cell}</table:table-row>"
        )])
    };
    let spaces = " ".repeat(33 << 20);
    for (bytes, cause) in [
        (
            cell("<c r=\"AB1\" t=\"e\"><f>1/0</f><v>#DIV/0!</v></c>"),
            "cell AB1: it holds the error #DIV/0!",
        ),
        (
            cell("<c r=\"A1\" t=\"b\"><v>1</v></c>"),
            "cell A1: it holds a truth value",
        ),
        (
            cell("<c r=\"A1\"><v>1234567890123456789</v></c>"),
            "over 15 digits",
        ),
        (
            build_xlsx("<row r=\"1000000\"><c r=\"XFD1000000\"><v>1</v></c></row>"),
            "limit of 1048576 cells",
        ),
        (repeated(2000, 1000), "limit of 1048576 cells"),
        (
            build_archive(&[("a", &spaces), ("b", &spaces)]),
            "limit of 64 MiB",
        ),
        (
            build_archive(&[("square.txt", "1")]),
            "cannot be read as an xlsx, xls or ods workbook",
        ),
        (
            cell("")[..300].to_vec(),
            "cannot be read as an xlsx, xls or ods workbook",
        ),
        (
            include_bytes!("../../../../../../tests/data/inputs/same/workbook.xls")[..900].to_vec(),
            "cannot be read as an",
        ),
        (cell(""), "the input is empty"),
    ] {
        let error = read_squares_as(&bytes, None).unwrap_err();
        assert!(error.contains(cause), "{cause}: {error}");
    }
}

#[test]
fn a_saved_web_page_gives_its_table() {
    let rows =
        format_rows("<TR class='a>b'>\n<TD><b>", "</b>\n<TD><b>", "</b>\n").replace('-', "&#8722;");
    let head = "<!DOCTYPE html><head><title>1 2</title><script>'<table><td>9'</script></head><!-- <td>7 -->";
    for table in [
        format!("<table><caption>A square of 16</caption><tbody>{rows}</table>"),
        format!("<table><tr><th colspan=\"4\">Our square</th></tr>{rows}</table>"),
        format!(
            "<table><tr><th><th>A<th>B<th>C<th>D{}</table>",
            format_rows("<tr><th>@<td>", "<td>", "")
        ),
    ] {
        assert_eq!(
            read_squares(&format!("{head}<h1>Order 4</h1>{table}<p>Seen 12 times")),
            build_expected_reading(),
            "{table}"
        );
    }
    for (page, cause) in [
        (
            "<table>\n<tr><td colspan=2>1<tr><td>1<td>2</table>",
            "line 2: cell 1 is merged",
        ),
        (
            "<table><tr><td>1<td rowspan=2>2<tr><td>1</table>",
            "cell 2 is merged",
        ),
        ("<table><tr><td colspan=99999999999></table>", "merged"),
        ("<table><tr><td>2<sup>2</sup></table>", "2^2"),
        ("<table><tr><td>1<td>2<tr><td>3<td>4", "never closed"),
    ] {
        let error = read_squares(page).unwrap_err();
        assert!(error.contains(cause), "{page}: {error}");
    }
    let page = "<table><tr><td rowspan=2><td>1<td><tr><td>2<td><tr><td><td><td>3</table>";
    assert_eq!(
        read_given(page, build_question(3)).unwrap().0,
        build_expected(build_question(3), ". 1 . . 2 . . . 3")
    );
    let wordy = format!("{}{page}", "<p>Some words".repeat(100));
    assert_eq!(
        read_given(wordy, build_question(3)).unwrap().1[5..],
        ["the same goes for 95 more of the texts outside the table"]
    );
}

#[test]
fn a_pasted_figure_is_read_with_a_warning_for_each_wrong_sum() {
    let shuffled = "| 1 | 3 | 3 | -4 | 2 |\n|---|---|---|---|---|\n| 3 | -4 | 2 | 1 | 3 |\n| -1 | 2 | -4 | 4 | 1 |\n\
                    | -1 | 0 | 2 | 3 | 4 |\n| 1 | 2 | 4 | 3 | |\n\nFigure 31.\nOur square with 2 of its sums swapped.";
    let with_corner = "| | | | | |\n|---|---|---|---|---|\n| 1 | 3 | 3 | -4 | 3 |\n| 3 | -4 | 2 | 1 | 2 |\n\
                       | -1 | 2 | -4 | 4 | 1 |\n| -1 | 0 | 2 | 3 | 4 |\n| 2 | 1 | 3 | 5 | 2  2 |\n\nFigure 32.\nIt has order 4.";
    for (text, wrong) in [
        (
            shuffled,
            &[
                "row 1", "row 2", "column 1", "column 2", "column 3", "column 4",
            ][..],
        ),
        (with_corner, &["column 4", "the diagonals"]),
    ] {
        let (read, warnings) = read_squares(text).unwrap();
        assert_eq!(
            (read, warnings.len()),
            (build_expected_reading().unwrap().0, wrong.len()),
            "{warnings:?}"
        );
        assert!(
            warnings
                .iter()
                .zip(wrong)
                .all(|(warning, line)| warning.contains(line)),
            "{warnings:?}"
        );
    }
    let lettered = "$t \\neq 0$\n\n| | | |\n|---|---|---|\n| 1+t | 1-t | 2 |\n| 1-t | 1+t | 2 |\n| 2 | 2 | |\n\nFigure 33.\nA family of size 2.";
    assert_eq!(read_squares(lettered), read_squares("1+t 1-t\n1-t 1+t"));
    assert_eq!(read_squares(lettered).unwrap().0[0].order(), 2);
}
