//! A till program's own printer commands go in. They are passed on to a printer that speaks their language, or read
//! and drawn for one that does not.
//!
//! ```text
//!                      .-> passing ----------------------------------> link
//! recognise -> route --+
//!                      '-> reader -> line -> redraw, with paper -> job
//! ```

pub mod line;
pub mod paper;
pub mod passing;
pub mod reader;
pub mod recognise;
pub mod redraw;
pub mod route;
pub mod syntax;
