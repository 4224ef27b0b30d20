//! The given cells and stated sums of a question, drawn as a puzzle to fill in.

use crate::format::write::layout::ShapeLayout;
use crate::question::FormEntry;
use std::io::{self, Write};

use itertools::Itertools;

use super::Format;
use super::canvas::{
    Canvas, Caption, MARGIN_COLOUR, PADDING, TEXT_COLOUR, build_italic_style, replace_hyphens,
};
use super::latex::{
    define_letters, escape_text, estimate_column_width, format_math, format_multicolumn,
    write_display, write_heading_row,
};
use super::markup::{escape_csv_cell, escape_markdown, write_byte_order_mark};
use super::panel::{MARGIN, Panel, compute_cell_size};
use super::style::Style;
use crate::format::instructions::format_task;
use crate::format::json::write_json;
use crate::question::Question;

pub(super) fn write_clues(
    out: &mut dyn Write,
    question: &Question,
    format: Format,
    style: Style,
) -> io::Result<()> {
    let layers = build_layers(question);
    let write_layer: fn(&mut dyn Write, &Layer) -> io::Result<()> = match format {
        Format::Json => return write_json(out, question),
        Format::Svg => return write_svg(out, question, &layers, style),
        Format::Text => write_text,
        Format::Csv => write_csv,
        Format::Markdown => write_markdown,
        Format::Latex => write_latex,
    };
    if format == Format::Csv {
        write_byte_order_mark(out, layers.iter().flat_map(|layer| &layer.rows).flatten())?;
    }
    for (index, layer) in layers.iter().enumerate() {
        if index > 0 && format != Format::Csv {
            writeln!(out)?;
        }
        write_layer(out, layer)?;
    }
    let task = match format {
        Format::Markdown => format_task(question),
        // In LaTeX's text a hyphen is no minus sign.
        Format::Latex => escape_text(&format_task(question)).replace(" -", " $-$"),
        _ => return Ok(()),
    };
    writeln!(out, "\n{task}\n{}", question.list_puzzle_rules().join(" "))
}

/// An open cell or sum is empty.
pub(super) struct Layer {
    pub heading: Option<String>,
    pub rows: Vec<Vec<String>>,
    /// Of the rows and of the columns, if the question states any.
    pub sums: Option<[Vec<String>; 2]>,
    /// Of the longest clue in any layer.
    pub width: usize,
}

pub(super) fn build_layers(question: &Question) -> Vec<Layer> {
    let shape = question.shape;
    let n = shape.order;
    let shown = |value: Option<i64>| value.map(|value| value.to_string()).unwrap_or_default();
    let mut cells = (0..shape.cell_count())
        .map(|cell| shown(question.get_given(cell)))
        .collect_vec();
    for form in question.forms() {
        let cell = &mut cells[form.cell];
        // An equals sign would read back as the start of a margin.
        *cell = if cell.is_empty() {
            form.to_entry().to_string()
        } else {
            format!("{}≡{cell}", form.to_entry())
        };
    }
    let sums = [question.row_sums(), question.column_sums()];
    let sums = sums.map(|sums| sums.iter().copied().map(shown).collect_vec());
    let has_sums = !question.row_sums().is_empty();
    let texts = cells.iter().chain(sums.iter().flatten());
    let width = texts.map(|text| text.chars().count()).fold(1, usize::max);

    let mut layers = Vec::new();
    for (index, cells) in cells.chunks(n * n).enumerate() {
        let of_layer = |sums: &Vec<String>| sums[index * n..][..n].to_vec();
        layers.push(Layer {
            heading: shape.format_heading(index),
            rows: cells.chunks(n).map(<[String]>::to_vec).collect(),
            sums: has_sums.then(|| sums.each_ref().map(of_layer)),
            width,
        });
    }
    layers
}

impl Layer {
    /// The cells, with any sums as one more column and row. An open sum is a dot, so that the margins keep their size.
    fn build_table(
        &self,
        cell: impl Fn(&str) -> String,
        sum: impl Fn(&str) -> String,
    ) -> Vec<Vec<String>> {
        let mut rows = Vec::new();
        for row in &self.rows {
            rows.push(row.iter().map(|clue| cell(clue)).collect_vec());
        }
        if let Some([row_sums, column_sums]) = &self.sums {
            let margin = |text: &String| match text.as_str() {
                "" => ".".into(),
                text => sum(text),
            };
            for (row, text) in rows.iter_mut().zip(row_sums) {
                row.push(margin(text));
            }
            let mut last = column_sums.iter().map(margin).collect_vec();
            last.push(String::new());
            rows.push(last);
        }
        rows
    }
}

fn write_text(out: &mut dyn Write, layer: &Layer) -> io::Result<()> {
    if let Some(heading) = &layer.heading {
        writeln!(out, "{heading}")?;
    }
    let width = layer.width;
    let cell = |clue: &String| format!("{:>width$}", if clue.is_empty() { "." } else { clue });
    let line = |clues: &[String]| clues.iter().map(cell).join("  ");
    for (index, row) in layer.rows.iter().enumerate() {
        write!(out, "{}", line(row))?;
        if let Some([row_sums, _]) = &layer.sums {
            write!(out, "  = {}", cell(&row_sums[index]).trim())?;
        }
        writeln!(out)?;
    }
    if let Some([_, column_sums]) = &layer.sums {
        writeln!(out, "{}", line(&vec!["=".into(); column_sums.len()]))?;
        writeln!(out, "{}", line(column_sums))?;
    }
    Ok(())
}

fn write_csv(out: &mut dyn Write, layer: &Layer) -> io::Result<()> {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(out);
    if let Some(heading) = &layer.heading {
        writer
            .write_record([heading])
            .map_err(super::markup::unwrap_io_error)?;
    }
    let cell = |clue: &str| match clue {
        "" => String::new(),
        clue => escape_csv_cell(clue),
    };
    for row in layer.build_table(cell, cell) {
        writer
            .write_record(row)
            .map_err(super::markup::unwrap_io_error)?;
    }
    writer.flush()
}

fn write_markdown(out: &mut dyn Write, layer: &Layer) -> io::Result<()> {
    if let Some(heading) = &layer.heading {
        writeln!(out, "{heading}\n")?;
    }
    let rows = layer.build_table(
        |clue| format!("{:>1$}", escape_markdown(clue), layer.width),
        |sum| format!("*{sum}*"),
    );
    writeln!(out, "|{}", " |".repeat(rows.len()))?;
    writeln!(out, "|{}", "--:|".repeat(rows.len()))?;
    for row in rows {
        writeln!(out, "| {} |", row.join(" | "))?;
    }
    Ok(())
}

fn write_latex(out: &mut dyn Write, layer: &Layer) -> io::Result<()> {
    define_letters(out, layer.rows.iter().flatten())?;
    let texts = layer
        .rows
        .iter()
        .chain(layer.sums.iter().flatten())
        .flatten();
    let open_cell = "0".repeat(3.max(layer.width));
    let column_count = layer.rows.len() + usize::from(layer.sums.is_some());
    let width = column_count as f64 * estimate_column_width(texts.chain([&open_cell]));
    write_display(out, width, |out| write_latex_array(out, layer))
}

fn write_latex_array(out: &mut dyn Write, layer: &Layer) -> io::Result<()> {
    let n = layer.rows.len();
    let margin = if layer.sums.is_some() { "c" } else { "" };
    writeln!(out, "\\begin{{array}}{{|{}{margin}}}", "c|".repeat(n))?;
    if let Some(heading) = &layer.heading {
        write_heading_row(out, heading, n)?;
    }
    // The phantoms and the strut make each cell about square, with room to write in.
    let placeholder = format!("\\phantom{{{}}}", "0".repeat(3.max(layer.width)));
    // A row of one empty cell would read back as no row.
    let open = if n == 1 {
        format!("{placeholder}.")
    } else {
        placeholder
    };
    let cell = |clue: &str| match clue.len() {
        0 => open.clone(),
        1 => format!("\\phantom{{0}}{clue}\\phantom{{0}}"),
        _ => format_math(clue),
    };
    let rows = layer.build_table(cell, |sum| format!("\\scriptstyle {sum}"));
    let rule = format!("\\cline{{1-{n}}}");
    for row in &rows[..n] {
        let strut = "\\rule[-1em]{0pt}{2.5em}";
        writeln!(out, "{rule}\n{strut} {} \\\\", row.join(" & "))?;
    }
    writeln!(out, "{rule}")?;
    if let Some(sums) = rows.get(n) {
        let unruled = sums[..n].iter().map(|sum| format_multicolumn("c", sum));
        writeln!(out, "{} & \\\\", unruled.format(" & "))?;
    }
    writeln!(out, "\\end{{array}}")
}

/// Only the described cells have a shade, and a pale one, so that the printout can be written on.
fn write_svg(
    out: &mut dyn Write,
    question: &Question,
    layers: &[Layer],
    style: Style,
) -> io::Result<()> {
    let shape = question.shape;
    let n = shape.order;
    let first = Panel {
        left: PADDING,
        top: PADDING + shape.format_heading(0).map_or(0, |_| MARGIN),
        side: compute_cell_size(layers[0].width),
        order: n,
    };
    let margins = usize::from(layers[0].sums.is_some());
    let layer_width = first.length() + margins * first.side + 2 * PADDING;
    let bottom = first.top + first.length() + margins * MARGIN + PADDING;
    let mut sentences = vec![(format_task(question), TEXT_COLOUR)];
    for rule in question.list_puzzle_rules() {
        sentences.push((rule.into(), TEXT_COLOUR));
    }
    let caption = Caption::new(sentences, layers.len() * layer_width);

    let mut canvas = Canvas(out);
    let title = format!("Clues to a {shape}");
    canvas.begin_drawing(caption.width, bottom + caption.height(), &title)?;
    for (index, layer) in layers.iter().enumerate() {
        let left = first.left + index * layer_width;
        let panel = Panel { left, ..first };
        for (row, column) in shape.positions() {
            let is_shaded = shape.describes_cell(index, row, column);
            let shade = style.theme().shade;
            panel.fill_cell(
                &mut canvas,
                row,
                column,
                if is_shaded { shade } else { "white" },
            )?;
        }
        panel.draw_frame(&mut canvas, shape, index)?;
        draw_clues(&mut canvas, panel, layer)?;
    }
    caption.draw_caption(&mut canvas, bottom)?;
    canvas.end_drawing()
}

fn draw_clues(canvas: &mut Canvas, panel: Panel, layer: &Layer) -> io::Result<()> {
    let n = panel.order;
    if let Some(heading) = &layer.heading {
        panel.draw_title(canvas, heading)?;
    }
    let mut draw = |row: usize, column: usize, text: &str, style: &str| match text {
        "" => Ok(()),
        text => canvas.draw_text(panel.get_centre(row, column), &replace_hyphens(text), style),
    };
    for (cell, clue) in layer.rows.iter().flatten().enumerate() {
        draw(
            cell / n,
            cell % n,
            clue,
            &format!(r#"fill="{TEXT_COLOUR}""#),
        )?;
    }
    if let Some([row_sums, column_sums]) = &layer.sums {
        for index in 0..n {
            draw(
                index,
                n,
                &row_sums[index],
                &build_italic_style(MARGIN_COLOUR),
            )?;
            draw(
                n,
                index,
                &column_sums[index],
                &build_italic_style(MARGIN_COLOUR),
            )?;
        }
    }
    Ok(())
}
