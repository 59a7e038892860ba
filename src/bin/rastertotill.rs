//! The CUPS filter for CUPS and PWG raster.

fn main() -> std::process::ExitCode {
    tillroll::run_raster_filter()
}
