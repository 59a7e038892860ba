//! A page's content goes in, and what it is made of comes out.

pub mod region;
