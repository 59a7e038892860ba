//! Decides each page's size and place on the roll.

pub mod fit;
pub mod levels;
pub mod resample;
pub mod turn;
