//! Pictures of squares. Layers stand side by side, and after them the core or the sums through a cube.

use crate::format::write::layout::ShapeLayout;
use std::io::{self, Write};

use super::canvas::{
    CELL_SIZE, Canvas, Caption, MARGIN_COLOUR, PADDING, TEXT_COLOUR, build_italic_style,
    build_outline_style, replace_hyphens,
};
use super::colours::{self, Colour};
use super::layout::{SquareLayout, Sum};
use super::panel::{MARGIN, Panel, compute_cell_size};
use super::style::{Style, Theme};
use crate::Square;
use crate::check::check;
use sdsq_kernel::shape::Scheme;

/// The title over the sums through a cube needs this width.
const PILLARS_WIDTH: usize = 4 * CELL_SIZE;

pub(super) fn write_square(
    out: &mut dyn Write,
    layout: &SquareLayout,
    style: Style,
) -> io::Result<()> {
    let shape = layout.shape;
    let n = shape.order;
    let side = compute_cell_size(find_max_text_length(layout));
    let has_firsts = layout.first_frequencies.is_some();
    let has_left_margin = has_firsts || layout.diagonals.is_some();
    let has_top_margin = has_firsts || shape.format_heading(0).is_some();
    let first = Panel {
        left: if has_left_margin { side } else { PADDING },
        top: if has_top_margin { MARGIN + 4 } else { PADDING },
        side,
        order: n,
    };
    let layer_width = first.left + (n + 1) * side;
    let layers_width = shape.layers * layer_width;
    let extra_width = match layout.core {
        Some(_) => (n - 1) * side + PADDING,
        None if layout.pillars.is_empty() => 0,
        None => first.length().max(PILLARS_WIDTH) + 2 * PADDING,
    };
    let bottom = first.top + first.length() + MARGIN + PADDING / 2;
    let caption = Caption::new(
        build_legend(layout, &style.theme()),
        layers_width + extra_width,
    );

    let mut renderer = SvgRenderer {
        canvas: Canvas(out),
        theme: style.theme(),
        tints: (style == Style::Colour).then(|| colours::assign_colours(layout)),
    };
    let height = bottom + caption.height();
    renderer
        .canvas
        .begin_drawing(caption.width, height, &shape.to_string())?;
    for layer in 0..shape.layers {
        let left = first.left + layer * layer_width;
        renderer.draw_layer(Panel { left, ..first }, layout, layer)?;
    }
    let left = layers_width + PADDING;
    if let Some(core) = &layout.core {
        renderer.draw_core(first, left, core)?;
        let square = Square::from_labels(shape, layout.palette, layout.cells.to_vec());
        // A core that is required but broken is framed too.
        renderer.draw_levels(first, check(&square).concentric_depth.max(1))?;
    }
    if !layout.pillars.is_empty() {
        let left = left + PILLARS_WIDTH.saturating_sub(first.length()) / 2;
        renderer.draw_pillars(Panel { left, ..first }, layout)?;
    }
    caption.draw_caption(&mut renderer.canvas, bottom)?;
    renderer.canvas.end_drawing()
}

/// In characters, of all entries and sums.
fn find_max_text_length(layout: &SquareLayout) -> usize {
    let of_core = layout.core.iter().flat_map(|core| &core.sums);
    let of_lines = layout.sums.iter().chain(of_core).flatten().flatten();
    let of_diagonals = layout.diagonals.iter().flatten();
    let sums = of_lines.chain(&layout.pillars).chain(of_diagonals);
    let texts = layout.entries.iter().chain(sums.map(|sum| &sum.text));
    texts.map(|text| text.chars().count()).fold(1, usize::max)
}

/// Explains whatever the picture has beyond a plain square and its sums.
fn build_legend(layout: &SquareLayout, theme: &Theme) -> Vec<(String, &'static str)> {
    let mut sentences = Vec::new();
    let mut add_sentence = |sentence: &str, colour| sentences.push((sentence.to_owned(), colour));
    match layout.shape.scheme {
        Scheme::Diagonal => add_sentence(
            "A row describes its cell on the main diagonal, and a column its cell on the other.",
            MARGIN_COLOUR,
        ),
        Scheme::Cube => add_sentence(
            "A sum through the layers counts its entry in the last layer, over the whole cube.",
            MARGIN_COLOUR,
        ),
        Scheme::Loop => add_sentence(
            "A sum counts its line's last entry in the next member. The first follows the last.",
            MARGIN_COLOUR,
        ),
        Scheme::Border | Scheme::Trivial => {}
        other => unreachable!("{other} has no description"),
    }
    if layout.core.is_some() {
        let sentence = "The sums of the core count entries within the core alone.";
        add_sentence(sentence, theme.guide);
    }
    if layout.first_frequencies.is_some() {
        add_sentence("×: how often the first entry occurs.", theme.guide);
    }
    if !layout.broken.is_empty() {
        add_sentence("Boxed: the sum of a broken line.", theme.violation);
    }
    let core_has_mislisted = layout.core.iter().any(|core| !core.mislisted.is_empty());
    if core_has_mislisted || !layout.mislisted.is_empty() {
        let sentence = "Dashed: a value that the described cells show twice or never.";
        add_sentence(sentence, theme.violation);
    }
    sentences
}

struct SvgRenderer<'a> {
    canvas: Canvas<'a>,
    theme: Theme,
    /// By label. The plain style has none.
    tints: Option<Vec<&'static Colour>>,
}

impl SvgRenderer<'_> {
    fn draw_layer(&mut self, panel: Panel, layout: &SquareLayout, layer: usize) -> io::Result<()> {
        if let Some(heading) = layout.shape.format_heading(layer) {
            panel.draw_title(&mut self.canvas, &heading)?;
        }
        for (row, column) in layout.shape.positions() {
            let fill = match &self.tints {
                Some(tints) => tints[layout.get_row(layer, row)[column] as usize]
                    .code
                    .as_str(),
                None if layout.shape.describes_cell(layer, row, column) => self.theme.shade,
                None => "white",
            };
            panel.fill_cell(&mut self.canvas, row, column, fill)?;
        }
        if let Some(sums) = &layout.diagonals {
            self.draw_diagonals(panel, sums)?;
        }
        panel.draw_frame(&mut self.canvas, layout.shape, layer)?;
        self.draw_margins(panel, layout, layer)?;
        self.draw_entries(panel, layout, layer)
    }

    /// Each diagonal is a row of strokes across the corners of its cells, which leaves the entries clear.
    fn draw_diagonals(&mut self, panel: Panel, [main, other]: &[Sum; 2]) -> io::Result<()> {
        let n = panel.order;
        let reach = CELL_SIZE / 7;
        let span = 2 * reach;
        let mut main_path = String::new();
        let mut other_path = String::new();
        for corner in 0..=n {
            let along = corner * panel.side;
            let y = panel.top + along - reach;
            let main_x = panel.left + along - reach;
            let other_x = panel.left + panel.length() - along + reach;
            main_path += &format!("M{main_x} {y}l{span} {span}");
            other_path += &format!("M{other_x} {y}l-{span} {span}");
        }
        let [right, y] = panel.get_centre(n, n);
        let left = panel.left - panel.side / 2;
        for (sum, path, x) in [(main, main_path, right), (other, other_path, left)] {
            let Theme {
                guide, violation, ..
            } = self.theme;
            let colour = if sum.is_broken { violation } else { guide };
            self.canvas
                .draw_path(&path, &build_outline_style(colour, 2))?;
            self.draw_sum([x, y], sum, guide)?;
        }
        Ok(())
    }

    fn draw_margins(
        &mut self,
        panel: Panel,
        layout: &SquareLayout,
        layer: usize,
    ) -> io::Result<()> {
        let n = panel.order;
        let [row_sums, column_sums] = &layout.sums[layer];
        for index in 0..n {
            let [x, y, side, _] = panel.get_cell_bounds(index, index, 0);
            let row = [panel.left, y, panel.length(), side];
            let column = [x, panel.top, side, panel.length()];
            for (sum, centre, line) in [
                (&row_sums[index], panel.get_centre(index, n), row),
                (&column_sums[index], panel.get_centre(n, index), column),
            ] {
                if sum.is_broken {
                    self.canvas
                        .draw_rectangle(line, &build_outline_style(self.theme.violation, 3))?;
                }
                self.draw_sum(centre, sum, MARGIN_COLOUR)?;
            }
            if let Some([of_rows, of_columns]) = &layout.first_frequencies {
                let [x, y] = panel.get_centre(index, index);
                let style = build_italic_style(self.theme.guide);
                for (centre, times) in [
                    ([panel.left - side / 2, y], of_rows[index]),
                    ([x, panel.top - MARGIN / 2], of_columns[index]),
                ] {
                    self.canvas
                        .draw_text(centre, &format!("{times}×"), &style)?;
                }
            }
        }
        Ok(())
    }

    fn draw_entries(
        &mut self,
        panel: Panel,
        layout: &SquareLayout,
        layer: usize,
    ) -> io::Result<()> {
        let n = panel.order;
        for (row, column) in layout.shape.positions() {
            let cell = (layer * n + row) * n + column;
            if layout.mislisted.binary_search(&cell).is_ok() {
                let dashed =
                    build_outline_style(self.theme.violation, 2) + r#" stroke-dasharray="5 3""#;
                self.canvas
                    .draw_rectangle(panel.get_cell_bounds(row, column, 5), &dashed)?;
            }
            let mut style = format!(r#"fill="{TEXT_COLOUR}""#);
            if layout.is_described(layer, row, column) {
                style += r#" font-weight="bold""#;
            }
            let entry = replace_hyphens(&layout.entries[layout.cells[cell] as usize]);
            self.canvas
                .draw_text(panel.get_centre(row, column), &entry, &style)?;
        }
        Ok(())
    }

    /// A broken sum is boxed, since its colour alone would be lost on some readers.
    fn draw_sum(&mut self, [x, y]: [usize; 2], sum: &Sum, colour: &str) -> io::Result<()> {
        let text = replace_hyphens(&sum.text);
        if !sum.is_broken {
            return self
                .canvas
                .draw_text([x, y], &text, &build_italic_style(colour));
        }
        let width = compute_cell_size(text.chars().count()) - 10;
        let fill = format!(r#"class="broken" fill="{}""#, self.theme.violation);
        self.canvas
            .draw_rectangle([x - width / 2, y - 11, width, 24], &fill)?;
        self.canvas
            .draw_text([x, y], &text, r#"fill="white" font-weight="bold""#)
    }

    /// Draws the core again from `left` on with sums of its own.
    fn draw_core(&mut self, whole: Panel, left: usize, core: &SquareLayout) -> io::Result<()> {
        let panel = Panel {
            left,
            top: whole.top + whole.side,
            side: whole.side,
            order: whole.order - 2,
        };
        panel.draw_title(&mut self.canvas, "core")?;
        self.draw_layer(panel, core, 0)?;
        let frame = [left, panel.top, panel.length(), panel.length()];
        self.canvas
            .draw_rectangle(frame, &build_outline_style(self.theme.guide, 4))
    }

    /// Frames the core of each level up to `depth` within the whole square.
    fn draw_levels(&mut self, whole: Panel, depth: usize) -> io::Result<()> {
        let style = build_outline_style(self.theme.guide, 4) + r#" class="level""#;
        for level in 1..=depth {
            let inset = level * whole.side;
            let length = whole.length() - 2 * inset;
            let frame = [whole.left + inset, whole.top + inset, length, length];
            self.canvas.draw_rectangle(frame, &style)?;
        }
        Ok(())
    }

    fn draw_pillars(&mut self, panel: Panel, layout: &SquareLayout) -> io::Result<()> {
        panel.draw_title(&mut self.canvas, "sums through layers")?;
        for ((row, column), sum) in layout.shape.positions().zip(&layout.pillars) {
            panel.fill_cell(&mut self.canvas, row, column, "white")?;
            self.draw_sum(panel.get_centre(row, column), sum, MARGIN_COLOUR)?;
        }
        Ok(())
    }
}
