//! Pixels go in, and what stands on them comes out.

pub mod find;
pub mod slab;
pub mod tone;
