//! A till program's own printer commands go in. They are passed on to a printer that speaks their language, or read
//! and drawn for one that does not.

pub mod passing;
pub mod recognise;
pub mod route;
pub mod syntax;
