use std::process::ExitCode;

fn main() -> ExitCode {
    fftsmith::run_command(std::env::args_os()).into()
}
