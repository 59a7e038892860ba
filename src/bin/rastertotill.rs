fn main() -> std::process::ExitCode {
    tillroll::run_raster_filter()
}
