//! Finds a tool and runs it under watch.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use crate::process::{ProcessTree, fatal_signal};
use crate::scratch::Scratch;
use crate::tool::{Build, Executable, Tool};
use crate::{Error, Result, interrupted};

/// Where the latest tool's standard output is, in its scratch folder.
pub(crate) const STDOUT: &str = "_stdout.log";
/// Where its standard error is.
pub(crate) const STDERR: &str = "_stderr.log";

const POLL: Duration = Duration::from_millis(5);
const TICK: Duration = Duration::from_millis(100);
/// A tool that prints without end would fill the disk long before its time is up.
const LOG_LIMIT_GIB: u64 = 2;
const TAIL_LINES: usize = 12;
const TAIL_BYTES: u64 = 4096;

/// A sign of life, given when a phase starts and then ten times a second.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// Such as `placing and routing`.
    pub phase: &'a str,
    /// The program that is running.
    pub tool: &'a str,
    /// Counts from 0 in each phase.
    pub tick: u32,
}

/// Runs the tools. [`Runner::default`] takes them from PATH and allows each an hour.
pub struct Runner {
    search_path: OsString,
    scratch_parent: PathBuf,
    time_limit: Duration,
    progress: Box<dyn Fn(Progress<'_>) + Send + Sync>,
}

impl Default for Runner {
    fn default() -> Self {
        Self {
            search_path: env::var_os("PATH").unwrap_or_default(),
            scratch_parent: env::temp_dir(),
            time_limit: Duration::from_secs(3600),
            progress: Box::new(|_| {}),
        }
    }
}

impl Runner {
    /// How long each run of a tool may take.
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    pub fn on_progress(self, progress: impl Fn(Progress<'_>) + Send + Sync + 'static) -> Self {
        Self { progress: Box::new(progress), ..self }
    }

    /// Where to look for tools, in place of PATH.
    pub fn search_path(self, folders: impl Into<OsString>) -> Self {
        Self { search_path: folders.into(), ..self }
    }

    /// Where to make scratch folders, in place of the system's temporary folder.
    pub fn scratch_in(self, folder: impl Into<PathBuf>) -> Self {
        Self { scratch_parent: folder.into(), ..self }
    }

    pub(crate) fn scratch(&self) -> Result<Scratch> {
        Scratch::new(&self.scratch_parent)
    }

    /// The preferred build of `tool` if it is there, or else the other.
    pub(crate) fn find(&self, tool: Tool, preferred: Build) -> Result<Executable> {
        [preferred, Build::Native, Build::Yowasp]
            .into_iter()
            .filter(|&build| build == Build::Native || tool.on_pypi)
            .find_map(|build| {
                let name = tool.command(build);
                let found = which::which_in(&name, Some(&self.search_path), ".").ok()?;
                // The tool starts in another folder, where a relative entry of PATH would mean something else.
                Some(Executable { name, build, path: std::path::absolute(found).ok()? })
            })
            .ok_or_else(|| tool.missing())
    }

    /// Runs `program` in `scratch`, with its output in [`STDOUT`] and [`STDERR`]. No process of it outlives the call.
    pub(crate) fn run(
        &self,
        phase: &str,
        program: &Executable,
        args: &[&str],
        scratch: &Scratch,
    ) -> Result<()> {
        let logs = [scratch.path(STDOUT), scratch.path(STDERR)];
        let create = |log: &Path| File::create(log).map_err(Error::io("write", log));
        let mut command = Command::new(&program.path);
        command.args(args).current_dir(scratch.root());
        command.stdin(Stdio::null()).stdout(create(&logs[0])?).stderr(create(&logs[1])?);
        // Icarus and Yosys paste the temporary folder's path into shell commands. This one is safe there, and
        // what a killed tool leaves in it goes with the scratch folder.
        command.envs(["TMPDIR", "TMP", "TEMP"].map(|name| (name, ".")));
        // The flags of a make that runs fftsmith are not meant for Verilator's.
        command.env_remove("MAKEFLAGS");

        let mut tree = ProcessTree::spawn(&mut command).map_err(Error::io("start", &program.path))?;
        let (start, tool) = (Instant::now(), program.name.clone());
        let mut tick = 0;
        let status = loop {
            let status = tree.exit_status().map_err(Error::io("wait for", &program.path))?;
            if interrupted() {
                return Err(Error::Interrupted);
            }
            if start.elapsed() >= TICK * tick {
                (self.progress)(Progress { phase, tool: &tool, tick });
                tick += 1;
                if logs.iter().flat_map(fs::metadata).any(|log| log.len() > LOG_LIMIT_GIB << 30) {
                    return Err(Error::Flooded { tool, gibibytes: LOG_LIMIT_GIB, tail: tail(&logs) });
                }
            }
            if let Some(status) = status {
                break status;
            }
            if start.elapsed() > self.time_limit {
                return Err(Error::TimedOut { tool, limit: self.time_limit, tail: tail(&logs) });
            }
            thread::sleep(POLL);
        };
        match status.code() {
            Some(0) => Ok(()),
            Some(status) => Err(Error::Failed { tool, status, tail: tail(&logs) }),
            None => Err(Error::Died { tool, signal: fatal_signal(status), tail: tail(&logs) }),
        }
    }
}

/// The last lines of each log, as the end of an error message.
fn tail(logs: &[PathBuf]) -> String {
    let mut shown = String::new();
    for text in logs.iter().flat_map(|log| last_bytes(log)) {
        let lines: Vec<_> = text.lines().filter(|line| !line.trim().is_empty()).collect();
        for line in &lines[lines.len().saturating_sub(TAIL_LINES)..] {
            shown.push_str("\n  ");
            // A tool may quote the user's files, whose control characters must not reach the terminal.
            shown.extend(line.chars().map(|c| if c.is_control() { ' ' } else { c }));
        }
    }
    if shown.is_empty() { shown } else { format!("; its output ends:{shown}") }
}

fn last_bytes(log: &Path) -> io::Result<String> {
    let mut file = File::open(log)?;
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(TAIL_BYTES)))?;
    let mut bytes = Vec::new();
    file.take(TAIL_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
