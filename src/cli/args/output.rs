//! The flags that say how a result is printed and where it is saved.

use super::choices::{build_style_parser, format_parser};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use sdsq::{Error, Format, Style, Writer};

use super::super::exit::Result;
use super::super::output::{create_writer, has_save_failed, print_diagnostic, report_save_error};
use super::super::supervise::Work;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct StoreArgs {
    /// Save a certificate of the answer in this new or empty directory
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
    /// Gzip the proof and leave out the formula, which `verify` rebuilds
    #[arg(long, requires = "output")]
    compact: bool,
}

impl StoreArgs {
    /// `format` is the one that the result is printed in.
    pub fn add_to_work(&self, mut work: Work, format: Format) -> Result<Work> {
        let Some(directory) = &self.output else {
            return Ok(work);
        };
        if directory.as_os_str() == "-" {
            let cause = "a certificate is a directory, so -o cannot be standard output";
            return Err(Error::usage(cause));
        }
        warn_if_named_like_a_file(directory, format);
        work.options = work
            .options
            .certificate(directory)
            .compact(self.compact)
            .on_save_error(report_save_error);
        work.options.check_certificate_directory()?;
        Ok(work)
    }

    /// The output directory, unless saving to it has failed. Call it after the work.
    pub fn get_saved_directory(&self) -> Option<&Path> {
        self.output.as_deref().filter(|_| !has_save_failed())
    }
}

/// Whoever types `-o pic.svg` expects a picture, as other programs would give.
fn warn_if_named_like_a_file(directory: &Path, printed: Format) {
    let typed = directory
        .extension()
        .unwrap_or_default()
        .to_ascii_lowercase();
    let format = match typed.to_str() {
        Some("svg" | "png" | "jpg" | "jpeg" | "pdf") => Format::Svg,
        Some("txt") => Format::Text,
        Some("json") => Format::Json,
        Some("csv" | "xlsx") => Format::Csv,
        Some("md") => Format::Markdown,
        Some("tex") => Format::Latex,
        _ => return,
    };
    let file = match format {
        Format::Text => directory.with_extension("txt"),
        Format::Markdown => directory.with_extension("md"),
        Format::Latex => directory.with_extension("tex"),
        _ => directory.with_extension(format.to_string()),
    };
    let flag = if format == printed {
        String::new()
    } else {
        format!("--format {format} ")
    };
    print_diagnostic(format_args!(
        "warning: -o makes {} a directory with a certificate; for a file, use {flag}> {}",
        directory.display(),
        file.display()
    ));
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct FormatArgs {
    /// How to print the result
    #[arg(long, value_parser = format_parser(), default_value_t)]
    pub format: Format,
    /// How to colour a picture
    #[arg(long, value_parser = build_style_parser(), default_value_t)]
    style: Style,
}

impl FormatArgs {
    pub fn build_writer(&self) -> Writer {
        create_writer(self.format).style(self.style)
    }
}

/// For the commands whose result is no square or table.
#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct ReportArgs {
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    format: ReportFormat,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum ReportFormat {
    Text,
    Json,
}

impl ReportArgs {
    pub fn is_json(&self) -> bool {
        self.format == ReportFormat::Json
    }
}
