//! What a workbook or a web page can store without showing it.

use super::given::{build_expected, build_question, read_given};
use super::tables::{build_archive, build_ods, build_ods_cell, build_xlsx_with};

const CLUES: &str = "<sheetData><row r='1'><c r='A1'><v>1</v></c></row>\
                     <row r='3'><c r='C3' s='1'><v>-4</v></c></row></sheetData>";

fn assert_refused(bytes: impl AsRef<[u8]>, cause: &str) {
    let error = read_given(bytes, build_question(3)).expect_err(cause);
    assert!(error.contains(cause), "{cause}: {error}");
}

fn assert_reads_as(bytes: impl AsRef<[u8]>, clues: &str) {
    assert_eq!(
        read_given(bytes, build_question(3)).unwrap().0,
        build_expected(build_question(3), clues)
    );
}

#[test]
fn xlsx_is_refused_if_it_hides_a_clue_or_its_place() {
    let zero = CLUES.replace("-4", "0");
    let formula = zero.replace("<v>0", "<f>1+1</f><v>0");
    let merge = |range: &str| format!("{CLUES}<mergeCells><mergeCell ref='{range}'/></mergeCells>");
    for (sheet, cause) in [
        (
            CLUES.replace("r='3'", "r='3' hidden='1'"),
            "row 3 is hidden",
        ),
        (CLUES.replace("r='3'", "r='3' ht='0'"), "row 3 is hidden"),
        (
            format!("<sheetFormatPr zeroHeight='1'/>{CLUES}"),
            "row 2 is hidden",
        ),
        (
            format!("<cols><col min='2' max='2' hidden='true'/></cols>{CLUES}"),
            "column B is hidden",
        ),
        (
            format!("<cols><col min='3' max='9' width='0'/></cols>{CLUES}"),
            "column C is hidden",
        ),
        (merge("A1:A2"), "cell A1: it is merged as far as A2"),
        (
            merge("B3:C3"),
            "cell C3: it holds \"-4\", but a merged cell covers it",
        ),
        (
            format!("<sheetViews><sheetView showZeros='0'/></sheetViews>{zero}"),
            "formatted not to show it",
        ),
        (
            format!("{formula}<sheetCalcPr fullCalcOnLoad='1'/>"),
            "cell C3: its formula was never calculated",
        ),
    ] {
        assert_refused(build_xlsx_with(&sheet, "General"), cause);
    }
    assert_refused(build_xlsx_with(CLUES, ";;;"), "formatted not to show it");
    assert_refused(
        build_xlsx_with(CLUES, "0;0"),
        "formatted to show something else",
    );
}

#[test]
fn xlsx_may_hide_or_merge_what_is_no_part_of_the_grid() {
    let sheet = format!(
        "<cols><col min='5' max='16384' hidden='1'/></cols>{CLUES}<mergeCells><mergeCell ref='E1:F9'/></mergeCells>"
    );
    assert_reads_as(build_xlsx_with(&sheet, "0.00"), "1 . . . . . . . -4");
}

#[test]
fn ods_is_refused_if_it_hides_a_clue_or_its_place() {
    let row = |attributes: &str, cells: &str| {
        format!("<table:table-row {attributes}>{cells}</table:table-row>")
    };
    let one = build_ods_cell(1, "");
    let shown_as = |text: &str| {
        one.replace(
            "/>",
            &format!("><text:p>{text}</text:p></table:table-cell>"),
        )
    };
    let spanning = "table:number-columns-spanned='2'";
    let covered = one.replace("table-cell", "covered-table-cell");
    let plain = row("", &one);
    for (sheet, cause) in [
        (row("table:visibility='filter'", &one), "row 1 is hidden"),
        (
            format!("<table:table-column table:visibility='collapse'/>{plain}"),
            "column A is hidden",
        ),
        (
            format!(
                "{plain}<table:table-row-group table:display='false'>{plain}</table:table-row-group>"
            ),
            "row 2 is hidden",
        ),
        (
            row("", &build_ods_cell(1, spanning)),
            "cell A1: it is merged as far as B1",
        ),
        (
            row("", &format!("<table:table-cell {spanning}/>{covered}")),
            "cell B1: it holds \"1\", but a merged cell covers it",
        ),
        (row("", &shown_as("")), "formatted not to show it"),
        (row("", &shown_as("7")), "formatted to show something else"),
        (
            row(
                "",
                "<table:table-cell><text:p>3</text:p></table:table-cell>",
            ),
            "stores no value",
        ),
    ] {
        assert_refused(build_ods(&[&sheet]), cause);
    }
    assert_reads_as(
        build_ods(&[&row("", &shown_as("1,00"))]),
        "1 . . . . . . . .",
    );
}

#[test]
fn files_that_cannot_be_opened_are_refused_for_the_true_cause() {
    assert_refused(build_archive(&[("xl/workbook.bin", "")]), "xlsb");
    let manifest = "<manifest:manifest><manifest:encryption-data/></manifest:manifest>";
    assert_refused(
        build_archive(&[("content.xml", ""), ("META-INF/manifest.xml", manifest)]),
        "protected by a password",
    );
}

const ROWS: &str = "<tr><td>1<td><td><tr><td><td><td><tr><td><td><td>2";

#[test]
fn a_web_page_is_refused_if_it_hides_part_of_a_table() {
    let with_last_cell = |cell: &str| format!("<table>{}</table>", ROWS.replace("<td>2", cell));
    for page in [
        with_last_cell("<td hidden>2"),
        with_last_cell("<td><span style='display: none'>2</span>"),
        with_last_cell("<td><del>2</del>3"),
        with_last_cell("<td><details>2</details>"),
        with_last_cell("<td style='color: red; /* ; */ DISPLAY: None !important'>2"),
        with_last_cell("<td style='font-size: 0px'>2"),
        with_last_cell("<td id='a'>2")
            + "<style><!-- @import 'x'; p { content: '}' } a:hover, tr > td#a { opacity: 0 } --></style>",
        with_last_cell("<td class='sm:hide'>2")
            + r"<style>.sm\:hide { text-decoration: red line-through }</style>",
        with_last_cell("<td><b class='big answer'>2</b>")
            + "<style>table .answer { visibility: hidden }</style>",
        format!("<table><col style='visibility:collapse'>{ROWS}</table>"),
        format!("<table>{ROWS}<tr hidden><td>1<td>1<td>5</table>"),
    ] {
        assert_refused(page, "hidden or struck out");
    }
}

#[test]
fn a_web_page_is_read_as_it_is_shown() {
    let page = format!("<div hidden><table><tr><td>7</table></div><table>{ROWS}</table>");
    let (question, warnings) = read_given(page, build_question(3)).unwrap();
    assert_eq!(
        question,
        build_expected(build_question(3), "1 . . . . . . . 2")
    );
    assert_eq!(warnings, ["line 1: a hidden table is left out"]);
    let style = "@media print { td { display: none } } td:empty, p td { display: none } td { opacity: 0.5 }";
    assert_reads_as(
        format!("<style>{style}</style><table>{ROWS}</table>"),
        "1 . . . . . . . 2",
    );
    assert_reads_as(
        format!("<table><tfoot><tr><td>4<td><td>5<tbody>{ROWS}</table>"),
        "1 . . . . . . . 2 / . . . / 4 . 5",
    );
}

#[test]
fn clues_that_begin_one_line_in_are_not_taken_for_sums() {
    assert_refused(",1,,\n,,,\n,,,2", "more than one place");
    assert_refused(",,\n1,,\n,,\n,,2", "more than one place");
}
