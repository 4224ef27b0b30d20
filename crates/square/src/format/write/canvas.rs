//! The drawing in SVG that all pictures share.

use std::io::{self, Write};

pub(super) const CELL_SIZE: usize = 44;
pub(super) const TEXT_COLOUR: &str = "#1a1a1a";
pub(super) const MARGIN_COLOUR: &str = "#555555";
pub(super) const PADDING: usize = 12;
/// A generous width for one character at the font's size.
pub(super) const CHARACTER_WIDTH: usize = 12;

pub(super) struct Canvas<'a>(pub &'a mut dyn Write);

pub(super) fn escape_xml(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

impl Canvas<'_> {
    pub fn begin_drawing(&mut self, width: usize, height: usize, title: &str) -> io::Result<()> {
        writeln!(
            self.0,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="17" text-anchor="middle">"#
        )?;
        writeln!(self.0, "<title>{}</title>", escape_xml(title))?;
        self.draw_rectangle([0, 0, width, height], r#"fill="white""#)
    }

    pub fn draw_rectangle(
        &mut self,
        [x, y, width, height]: [usize; 4],
        style: &str,
    ) -> io::Result<()> {
        writeln!(
            self.0,
            r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" {style}/>"#
        )
    }

    pub fn draw_path(&mut self, strokes: &str, style: &str) -> io::Result<()> {
        if strokes.is_empty() {
            return Ok(());
        }
        writeln!(self.0, r#"<path d="{strokes}" {style}/>"#)
    }

    /// `y` is the middle of the line of text.
    pub fn draw_text(&mut self, [x, y]: [usize; 2], text: &str, style: &str) -> io::Result<()> {
        writeln!(
            self.0,
            r#"<text x="{x}" y="{}" {style}>{}</text>"#,
            y + 6,
            escape_xml(text)
        )
    }

    pub fn end_drawing(&mut self) -> io::Result<()> {
        writeln!(self.0, "</svg>")
    }
}

/// Sentences under a picture, wrapped to its width.
pub(super) struct Caption {
    lines: Vec<(String, &'static str)>,
    /// Of the picture, which is widened if it has too little width for a few words.
    pub width: usize,
}

impl Caption {
    const CHARACTER_WIDTH: usize = 8;
    const LINE_HEIGHT: usize = 20;

    /// Each sentence comes with its colour.
    pub fn new(
        sentences: impl IntoIterator<Item = (String, &'static str)>,
        width: usize,
    ) -> Caption {
        let min_width = width.max(8 * CELL_SIZE);
        let mut lines = Vec::new();
        for (sentence, colour) in sentences {
            let mut line = String::new();
            for word in sentence.split(' ') {
                let needed = (line.chars().count() + word.chars().count())
                    * Caption::CHARACTER_WIDTH
                    + 2 * PADDING;
                if needed > min_width && !line.is_empty() {
                    lines.push((std::mem::take(&mut line), colour));
                }
                line.extend([word, " "]);
            }
            lines.push((line, colour));
        }
        Caption {
            width: if lines.is_empty() { width } else { min_width },
            lines,
        }
    }

    pub fn height(&self) -> usize {
        if self.lines.is_empty() {
            0
        } else {
            self.lines.len() * Caption::LINE_HEIGHT + PADDING / 2
        }
    }

    pub fn draw_caption(&self, canvas: &mut Canvas, top: usize) -> io::Result<()> {
        for (index, (line, colour)) in self.lines.iter().enumerate() {
            let style = format!(r#"fill="{colour}" font-size="14" text-anchor="start""#);
            let middle = top + index * Caption::LINE_HEIGHT + 6;
            canvas.draw_text([PADDING, middle], line.trim_end(), &style)?;
        }
        Ok(())
    }
}

pub(super) fn replace_hyphens(text: &str) -> String {
    text.replace('-', "−")
}

pub(super) fn build_italic_style(colour: &str) -> String {
    format!(r#"fill="{colour}" font-style="italic""#)
}

pub(super) fn build_outline_style(colour: &str, width: usize) -> String {
    format!(r#"fill="none" stroke="{colour}" stroke-width="{width}""#)
}
