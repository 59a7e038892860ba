//! The programs as their users run them.

mod apparmor;
mod bad_input;
mod banners;
mod bytes;
mod confinement;
mod copies;
mod dialogs;
mod documents;
mod greetings;
mod halftones;
mod kinds;
mod layout;
mod limits;
mod logos;
mod marks;
mod mistakes;
mod model_change;
mod once;
mod package;
mod pdf_drawing;
mod pdfs;
mod power;
mod ppds;
mod queues;
mod rasters;
mod restarts;
mod star;
mod status;
#[path = "../support/mod.rs"]
mod support;
mod system;
mod text;
mod till;
mod tones;
mod tool;
mod turns;
