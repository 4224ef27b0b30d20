//! Squares as LaTeX that needs no package.

use crate::format::write::layout::ShapeLayout;
use std::io::{self, Write};

use itertools::Itertools;

use super::layout::{SquareLayout, Sum};
use crate::format::latex_letters::{CODE_POINT_COMMAND, find_command};

/// Makes a row a little taller than a line of text, so that no entry touches a rule.
const STRUT: &str = "\\rule[-0.9ex]{0pt}{3.2ex}";

/// The text width of the standard classes is at least so many em.
const PAGE_WIDTH_EM: f64 = 32.0;
/// Scales its argument down to the line width if it is wider. The scaling is in the LaTeX kernel, for every engine.
const FIT_WIDTH_DEFINITION: &str = concat!(
    r"\providecommand{\fitwidth}[1]{{\arraycolsep=3pt\tabcolsep=3pt\chardef\fitbox=0 \sbox\fitbox{#1}",
    r"\ifdim\wd\fitbox>\linewidth\csname box_resize_to_wd:Nn\endcsname\fitbox{\linewidth}\fi\usebox\fitbox}}",
);

/// An entry or a clue in math mode.
pub(super) fn format_math(entry: &str) -> String {
    let mut latex = String::with_capacity(entry.len());
    for character in entry.chars() {
        match character {
            '_' => latex += "\\_",
            '*' => latex += "\\cdot ",
            '≡' => latex += "\\equiv ",
            _ if character.is_ascii() => latex.push(character),
            _ if let Some(command) = find_command(character) => latex += &format!("\\{command} "),
            // The default fonts have these accented letters, but only in text mode.
            'À'..='ÿ' if !"ÐðÞþ".contains(character) => {
                latex += &format!("\\textit{{{character}}}")
            }
            _ => latex += &format!("\\{CODE_POINT_COMMAND}{{{:04X}}}", u32::from(character)),
        }
    }
    latex
}

/// Escapes what means something else to LaTeX, as a condition's text may hold it.
pub(super) fn escape_text(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => escaped.extend(['\\', character]),
            '<' | '>' | '|' => escaped.extend(['$', character, '$']),
            '\\' | '^' | '~' => escaped += &format!("\\texttt{{\\char{}}}", u32::from(character)),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// Defines the command that shows a letter by its code point, if one of the entries needs it.
pub(super) fn define_letters<'a>(
    out: &mut dyn Write,
    entries: impl IntoIterator<Item = &'a String>,
) -> io::Result<()> {
    if entries
        .into_iter()
        .any(|entry| format_math(entry).contains(&format!("\\{CODE_POINT_COMMAND}")))
    {
        writeln!(
            out,
            r"\providecommand{{\{CODE_POINT_COMMAND}}}[1]{{\langle\mathtt{{U{{+}}#1}}\rangle}}"
        )?;
    }
    Ok(())
}

/// An upper estimate of the width in em of a column with these texts, including its padding.
pub(super) fn estimate_column_width<'a>(texts: impl IntoIterator<Item = &'a String>) -> f64 {
    let estimate_character = |character: char| match character {
        '0'..='9' | '/' => 0.58,
        '+' | '-' | '*' | '≡' => 1.35,
        'm' | 'w' | 'A'..='Z' => 1.1,
        _ if character.is_ascii() => 0.65,
        _ if find_command(character).is_some() => 0.85,
        _ => 4.5,
    };
    let widths = texts
        .into_iter()
        .map(|text| text.chars().map(estimate_character).sum());
    widths.fold(0.0, f64::max) + 1.25
}

/// Writes the environment of `write_body` as a display. One that may be wider than the page is scaled to fit. A
/// narrower one stays plain, so that MathJax and KaTeX can render it too.
pub(super) fn write_display(
    out: &mut dyn Write,
    width_em: f64,
    write_body: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let may_overflow = may_overflow_page(width_em);
    if may_overflow {
        writeln!(out, "{FIT_WIDTH_DEFINITION}\n\\[\\fitwidth{{$")?;
    } else {
        writeln!(out, "\\[")?;
    }
    write_body(out)?;
    writeln!(out, "{}\\]", if may_overflow { "$}" } else { "" })
}

pub(super) fn may_overflow_page(width_em: f64) -> bool {
    width_em > PAGE_WIDTH_EM
}

/// A cell with rules of its own in place of those of its column, such as `r` for none or `r|` for one on its right.
pub(super) fn format_multicolumn(rules: &str, cell: &str) -> String {
    format!("\\multicolumn{{1}}{{{rules}}}{{{cell}}}")
}

pub(super) fn write_heading_row(
    out: &mut dyn Write,
    heading: &str,
    columns: usize,
) -> io::Result<()> {
    writeln!(
        out,
        "\\multicolumn{{{columns}}}{{c}}{{\\mbox{{{heading}}}}} \\\\"
    )
}

pub(super) fn write_square(out: &mut dyn Write, layout: &SquareLayout) -> io::Result<()> {
    define_letters(out, &layout.entries)?;
    let n = layout.shape.order;
    for (layer, [row_sums, column_sums]) in layout.sums.iter().enumerate() {
        let estimate_column = |column: usize| {
            let entries =
                (0..n).map(|row| &layout.entries[layout.get_row(layer, row)[column] as usize]);
            estimate_column_width(entries.chain([&column_sums[column].text]))
        };
        let margin_width = estimate_column_width(row_sums.iter().map(|sum| &sum.text));
        let width = (0..n).map(estimate_column).sum::<f64>() + margin_width;
        write_display(out, width, |out| write_layer(out, layout, layer))?;
    }
    let inline = |entry: &str| format!("${}$", format_math(entry));
    for note in [
        layout.format_inner_notes(inline),
        layout.format_notes(inline),
    ]
    .concat()
    {
        writeln!(out, "{note}")?;
    }
    Ok(())
}

/// The grid is framed, with the sums outside. Rules set off the border and the core.
fn write_layer(out: &mut dyn Write, layout: &SquareLayout, layer: usize) -> io::Result<()> {
    let n = layout.shape.order;
    let [row_sums, column_sums] = &layout.sums[layer];
    let before_last = if layout.has_border() { "|" } else { "" };
    let inner = "r".repeat(n - 1);
    writeln!(out, "\\begin{{array}}{{|{inner}{before_last}r|l}}")?;
    if let Some(heading) = layout.shape.format_heading(layer) {
        write_heading_row(out, &heading, n)?;
    }
    // Bold mathematics has upright letters, which would make a variable look like two different ones.
    let has_bold = layout
        .palette
        .iter()
        .all(|entry| entry.rational().is_some());
    for (row, sum) in row_sums.iter().enumerate() {
        if row == 0 || (row == n - 1 && layout.has_border()) {
            writeln!(out, "\\cline{{1-{n}}}")?;
        } else if layout.is_in_core(row, 1) && row == 1 {
            writeln!(out, "\\cline{{2-{}}}", n - 1)?;
        }
        for (column, &label) in layout.get_row(layer, row).iter().enumerate() {
            let mut cell = format_math(&layout.entries[label as usize]);
            if has_bold && layout.is_described(layer, row, column) {
                cell = format!("\\mathbf{{{cell}}}");
            }
            if column == 0 && layout.is_in_core(row, 1) {
                cell = format_multicolumn("|r|", &cell);
            }
            write!(out, "{cell} & ")?;
        }
        writeln!(out, "{}{STRUT} \\\\", format_sum(sum))?;
    }
    let sums = column_sums
        .iter()
        .map(|sum| format_multicolumn("r", &format_sum(sum)));
    writeln!(out, "\\cline{{1-{n}}}\n{} &", sums.format(" & "))?;
    writeln!(out, "\\end{{array}}")
}

fn format_sum(sum: &Sum) -> String {
    let text = format_math(&sum.text);
    if sum.is_broken {
        format!("\\fbox{{$\\scriptstyle {text}$}}")
    } else {
        format!("\\scriptstyle {text}")
    }
}
