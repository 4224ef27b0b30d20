//! `verify`.

use std::io::{self, Write};
use std::path::PathBuf;

use itertools::Itertools;
use sdsq::{Claim, Error, Record, Verification, certificates_in, unpack, verify_all};

use super::args::{ReportArgs, WorkArgs};
use super::exit::{Exit, Result};
use super::output::{
    escape_control_characters, print_diagnostic, print_output, report_save_error, report_unknown,
};
use super::supervise::get_unknown_reason;
use sdsq_args::Flags;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Certificates, or directories that hold some
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Also write the one certificate to this directory as plain files with its formula, for an outside checker
    #[arg(long, value_name = "DIR")]
    unpack: Option<PathBuf>,
    #[command(flatten)]
    work: WorkArgs,
    #[command(flatten)]
    report: ReportArgs,
}

pub(super) fn run_command(args: Args) -> Result<Exit> {
    let mut directories = Vec::new();
    for path in &args.paths {
        directories.extend(certificates_in(path)?);
    }
    if args.unpack.is_some() && directories.len() > 1 {
        let count = directories.len();
        let cause = format!("--unpack takes one certificate, but here are {count}");
        return Err(Error::usage(cause));
    }
    let is_json = args.report.is_json();
    let target = args.unpack.clone();
    let work = args.work.build_work();
    if let Some(target) = &target {
        work.options
            .clone()
            .certificate(target)
            .check_certificate_directory()?;
    }
    let checked = work.supervise_job(move |options| {
        let verdicts = verify_all(&directories, options)?;
        if let Some(target) = target
            && is_verified(&verdicts[0])
        {
            match unpack(&directories[0], target, options) {
                Err(error @ (Error::Io { .. } | Error::Usage(_))) => report_save_error(&error),
                other => other?,
            }
        }
        Ok(verdicts)
    });
    let verdicts = match checked {
        Ok(verdicts) => verdicts,
        Err(error) => return report_unknown("The verdict", &get_unknown_reason(error)?, is_json),
    };

    for verdict in &verdicts {
        warn_of_ignored_keys(verdict);
    }
    let all_hold = verdicts.iter().all(is_verified);
    if args.unpack.is_some() && !all_hold {
        print_diagnostic(format_args!(
            "warning: a rejected certificate is not unpacked"
        ));
    }
    if is_json {
        print_output(|out| Record::verification(&verdicts, &Flags).write(out))?;
    } else {
        print_output(|out| write_text(out, &verdicts))?;
    }
    Ok(Exit::from_done(all_hold))
}

fn is_verified(verdict: &Verification) -> bool {
    verdict.rejection.is_none()
}

fn format_path(verdict: &Verification) -> String {
    escape_control_characters(&verdict.path.to_string_lossy())
}

fn warn_of_ignored_keys(verdict: &Verification) {
    let keys = verdict.claim.as_ref().map_or(&[][..], Claim::ignored_keys);
    if keys.is_empty() {
        return;
    }
    let path = format_path(verdict);
    let keys = keys.iter().map(|key| format!("{key:.40?}")).join(", ");
    print_diagnostic(format_args!(
        "warning: {path}: these keys of claim.json are not checked, and claim nothing: {keys}"
    ));
}

fn write_text(out: &mut dyn Write, verdicts: &[Verification]) -> io::Result<()> {
    for verdict in verdicts {
        let path = format_path(verdict);
        let claim = match &verdict.claim {
            Some(claim) => claim.to_string(),
            None => "The claim cannot be read.".into(),
        };
        match &verdict.rejection {
            None => writeln!(out, "verified  {path}: {claim}")?,
            Some(reason) => {
                writeln!(out, "REJECTED  {path}: {claim}")?;
                writeln!(
                    out,
                    "          Reason: {}",
                    escape_control_characters(reason)
                )?;
            }
        }
    }
    let holding = verdicts
        .iter()
        .filter(|verdict| is_verified(verdict))
        .count();
    writeln!(out, "{holding} of {} certificates hold.", verdicts.len())
}
