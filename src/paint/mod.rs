//! Draws things at their final size.

pub mod resample;
