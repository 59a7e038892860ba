//! The `tillroll` command. Started under a filter's name, it is that filter.

fn main() -> std::process::ExitCode {
    tillroll::run_by_name()
}
