fn main() -> std::process::ExitCode {
    tillroll::run_by_name()
}
