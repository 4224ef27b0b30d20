//! What schemes, kinds, lines and regions are called.

use sdsq_kernel::rules::Rules;
use sdsq_kernel::shape::Scheme;
/// The names of lines and regions in messages.
pub trait RulesNaming {
    /// Follows the order in which [`Rules::new`] makes the lines.
    fn name_line(&self, index: usize) -> String;

    fn name_region(&self, index: usize) -> String;

    /// The cells that list the values of a region, such as "the border".
    fn name_listing(&self, region: usize) -> String;
}

impl RulesNaming for Rules {
    fn name_line(&self, index: usize) -> String {
        let n = self.shape.order;
        let rows_and_columns = 2 * n * self.shape.layers;
        if index < rows_and_columns {
            let within_layer = format_line_name(index % (2 * n), n);
            return match self.shape.scheme.layer_name() {
                Some(layer) => format!("{layer} {}, {within_layer}", index / (2 * n) + 1),
                None => within_layer,
            };
        }
        let extra = index - rows_and_columns;
        if self.shape.scheme == Scheme::Cube {
            format!(
                "the pillar through row {}, column {}",
                extra / n + 1,
                extra % n + 1
            )
        } else if self.lines[index].region > 0 {
            let first_of_core = self.lines.len() - 2 * (n - 2);
            format!("core {}", format_line_name(index - first_of_core, n - 2))
        } else if extra == 0 {
            "the main diagonal".into()
        } else {
            "the other diagonal".into()
        }
    }

    fn name_listing(&self, region: usize) -> String {
        match (self.shape.scheme, region) {
            (Scheme::Diagonal, _) => "the diagonals".into(),
            (Scheme::Loop, 0) => format!("the border of member {}", self.shape.layers),
            (Scheme::Loop, _) => format!("the border of member {region}"),
            (_, 0) => "the border".into(),
            _ => "the core's border".into(),
        }
    }

    fn name_region(&self, index: usize) -> String {
        match (self.shape.scheme, index) {
            (Scheme::Loop, _) => format!("member {}", index + 1),
            (Scheme::Cube, _) => "the cube".into(),
            (_, 0) => "the square".into(),
            _ => "the core".into(),
        }
    }
}

/// Names one of the lines of a square of this size, whose rows come before its columns.
fn format_line_name(index: usize, size: usize) -> String {
    if index < size {
        format!("row {}", index + 1)
    } else {
        format!("column {}", index - size + 1)
    }
}
