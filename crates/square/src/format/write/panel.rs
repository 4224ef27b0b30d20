//! Where the cells and margins of one grid stand in a picture.

use crate::format::write::layout::ShapeLayout;
use std::io;

use super::canvas::{
    CELL_SIZE, Canvas, MARGIN_COLOUR, TEXT_COLOUR, build_italic_style, build_outline_style,
};
use sdsq_kernel::shape::Shape;

/// The space above a grid for a title, and below it for sums.
pub(super) const MARGIN: usize = 32;
/// About the width of a digit.
const DIGIT_WIDTH: usize = 10;

/// The side of a square cell that is wide enough for so many characters.
pub(super) fn compute_cell_size(characters: usize) -> usize {
    CELL_SIZE.max(characters * DIGIT_WIDTH + 12)
}

#[derive(Clone, Copy)]
pub(super) struct Panel {
    pub left: usize,
    pub top: usize,
    /// Of one cell.
    pub side: usize,
    pub order: usize,
}

impl Panel {
    pub fn length(&self) -> usize {
        self.order * self.side
    }

    /// Row `order` and column `order` are the margins.
    pub fn get_centre(&self, row: usize, column: usize) -> [usize; 2] {
        let height = if row < self.order { self.side } else { MARGIN };
        [
            self.left + column * self.side + self.side / 2,
            self.top + row * self.side + height / 2,
        ]
    }

    pub fn get_cell_bounds(&self, row: usize, column: usize, inset: usize) -> [usize; 4] {
        let side = self.side - 2 * inset;
        [
            self.left + column * self.side + inset,
            self.top + row * self.side + inset,
            side,
            side,
        ]
    }

    pub fn draw_title(&self, canvas: &mut Canvas, title: &str) -> io::Result<()> {
        let centre = [self.left + self.length() / 2, self.top - MARGIN / 2];
        canvas.draw_text(centre, title, &build_italic_style(MARGIN_COLOUR))
    }

    pub fn fill_cell(
        &self,
        canvas: &mut Canvas,
        row: usize,
        column: usize,
        fill: &str,
    ) -> io::Result<()> {
        let style = format!(r##"fill="{fill}" stroke="#999999" stroke-width="0.75""##);
        canvas.draw_rectangle(self.get_cell_bounds(row, column, 0), &style)
    }

    /// A heavy line around the grid, and another wherever a described cell meets one that is not.
    pub fn draw_frame(&self, canvas: &mut Canvas, shape: Shape, layer: usize) -> io::Result<()> {
        let side = self.side;
        let mut path = String::new();
        for (row, column) in shape.positions() {
            let [x, y, ..] = self.get_cell_bounds(row, column, 0);
            let is_described = shape.describes_cell(layer, row, column);
            if row > 0 && shape.describes_cell(layer, row - 1, column) != is_described {
                path += &format!("M{x} {y}h{side}");
            }
            if column > 0 && shape.describes_cell(layer, row, column - 1) != is_described {
                path += &format!("M{x} {y}v{side}");
            }
        }
        let style = build_outline_style(TEXT_COLOUR, 2) + r#" stroke-linecap="square""#;
        canvas.draw_path(&path, &style)?;
        let whole = [self.left, self.top, self.length(), self.length()];
        canvas.draw_rectangle(whole, &build_outline_style(TEXT_COLOUR, 2))
    }
}
