fn main() -> std::process::ExitCode {
    tillroll::run_document_filter()
}
