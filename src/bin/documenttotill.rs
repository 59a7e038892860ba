//! The CUPS filter for documents of any type.

fn main() -> std::process::ExitCode {
    tillroll::run_document_filter()
}
