//! `table`.

use std::ops::RangeInclusive;

use sdsq::{Format, MAX_ORDER, table, table_of_all_kinds};

use super::args::{EngineArgs, FormatArgs, StoreArgs};
use super::exit::{Exit, Result};
use super::output::{print_diagnostic, print_output, report_unknown};
use super::signals;
use super::supervise::get_unknown_reason;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A range of orders, or a single one [default: 1-16, or 1-12 for all kinds]
    #[arg(long, value_name = "A-B", value_parser = parse_orders)]
    orders: Option<RangeInclusive<usize>>,
    /// A row for every combination of kinds, with and without a variable
    #[arg(long)]
    all_kinds: bool,
    #[command(flatten)]
    engine: EngineArgs,
    #[command(flatten)]
    store: StoreArgs,
    #[command(flatten)]
    format: FormatArgs,
}

fn parse_orders(text: &str) -> std::result::Result<RangeInclusive<usize>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.parse(), last.parse()) {
        (Ok(first @ 1..), Ok(last @ ..=MAX_ORDER)) if first <= last => Ok(first..=last),
        _ => Err(format!("write it as A-B, with 1 <= A <= B <= {MAX_ORDER}")),
    }
}

pub(super) fn run_command(args: Args) -> Result<Exit> {
    let format = args.format.format;
    let work = args.store.add_to_work(args.engine.build_work(), format)?;
    let settled = work.supervise_job(move |options| {
        if args.all_kinds {
            table_of_all_kinds(args.orders.unwrap_or(1..=12), options)
        } else {
            table(args.orders.unwrap_or(1..=16), options)
        }
    });
    let cells = match settled {
        Ok(cells) => cells,
        Err(error) => {
            return report_unknown(
                "The table",
                &get_unknown_reason(error)?,
                format == Format::Json,
            );
        }
    };
    for cell in &cells {
        let prefix = format!("{}, order {}: ", cell.row, cell.order);
        work.log_attempts(&prefix, &cell.attempts);
    }
    print_output(|out| args.format.build_writer().table(out, &cells))?;
    if cells.iter().all(|cell| cell.status != "unknown") {
        return Ok(Exit::Done);
    }
    if let Some(reason) = signals::get_stop_reason() {
        print_diagnostic(format_args!("The table is incomplete: {reason}."));
    }
    Ok(Exit::Unknown)
}
