//! The CUPS filter for command files.

fn main() -> std::process::ExitCode {
    tillroll::run_command_filter()
}
