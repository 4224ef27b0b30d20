//! The flags that state an objective.

use clap::Args;
use sdsq_kernel::error::Result;
use sdsq_square::expression::objective::Objective;

#[derive(Args)]
#[command(next_help_heading = "Question")]
pub struct ObjectiveArgs {
    /// Make an integer expression such as 'sum(abs(x) for x in cells)' as small as possible
    #[arg(
        long,
        value_name = "EXPRESSION",
        allow_hyphen_values = true,
        conflicts_with = "maximize"
    )]
    minimize: Option<String>,
    /// Make an integer expression such as 'frequency(0)' as large as possible
    #[arg(long, value_name = "EXPRESSION", allow_hyphen_values = true)]
    maximize: Option<String>,
}

impl ObjectiveArgs {
    /// `None` if neither flag is given.
    pub fn parse_objective(&self) -> Result<Option<Objective>> {
        let minimized = self.minimize.as_deref().map(Objective::minimize);
        minimized
            .or_else(|| self.maximize.as_deref().map(Objective::maximize))
            .transpose()
    }
}
