//! Takes a scene, and adds to it the words, rules and codes that its pixels show. Layout needs those to fit a page to
//! the roll, and some files do not state them: images, scans, wide rasters, and lettering that is only outlines.
//!
//! `tone` makes a picture black on white, but for its photos. `find` then tells its words, rules and codes by their
//! shapes. They join the scene with no Unicode, and stand for the picture only if its page is taken apart.

mod artwork;
mod find;
mod pages;
mod pictures;
mod print;
mod slab;
mod tone;

pub use pages::PixelScenes;
pub use pictures::{clean, thicken};

use crate::{error::Result, ink::Setting, scene::Scene};

/// Adds the print that is in a scene's pictures and outlines. `settings` are what `ink::decide` gave for a drawing, and
/// are not used for other pages. Fails only if painting the outlines takes too long.
pub fn read(scene: &mut Scene, settings: &[Setting]) -> Result<()> {
    artwork::read(scene)?;
    pictures::read(scene, settings);
    Ok(())
}
