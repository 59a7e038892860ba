fn main() -> std::process::ExitCode {
    tillroll::run_tool()
}
