//! `completions` and `man`, which are made from the definition of the program's commands.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap_complete::Shell;
use clap_mangen::Man;
use sdsq::Error;

use super::exit::{Exit, Result};
use super::output::print_output;

#[derive(clap::Args)]
pub(super) struct CompletionArgs {
    /// The shell that is to complete sdsq's commands and options
    shell: Shell,
}

#[derive(clap::Args)]
pub(super) struct ManArgs {
    /// Write a page for every command into this directory; no existing page is overwritten
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub(super) fn print_completions(args: CompletionArgs, mut program: clap::Command) -> Result<Exit> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut program, "sdsq", &mut script);
    print_output(|out| out.write_all(&script))?;
    Ok(Exit::Done)
}

pub(super) fn write_man_pages(args: ManArgs, program: clap::Command) -> Result<Exit> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let Some(directory) = args.output else {
        print_output(|out| Man::new(program).render(out))?;
        return Ok(Exit::Done);
    };
    if let Err(cause) = std::fs::create_dir_all(&directory) {
        return Err(Error::Io {
            path: directory,
            cause,
        });
    }
    for command in program.get_subcommands().chain([&program]) {
        let page = Man::new(command.clone());
        let path = directory.join(page.get_filename());
        if let Err(cause) = save_page(&page, &directory, &path) {
            return Err(Error::Io { path, cause });
        }
    }
    Ok(Exit::Done)
}

/// The page gets its name only once it is whole.
fn save_page(page: &Man, directory: &Path, path: &Path) -> io::Result<()> {
    let mut file = tempfile::NamedTempFile::new_in(directory)?;
    page.render(&mut file)?;
    file.flush()?;
    // A temporary file is private, and a man page is for everyone.
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        let readable = std::fs::Permissions::from_mode(0o644);
        file.as_file().set_permissions(readable)?;
    }
    file.persist_noclobber(path)?;
    Ok(())
}
