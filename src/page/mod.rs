//! Grey rows to dots: tone, halftone and trim. Knows no printer commands.
//!
//! A grey row has a byte a pixel, with 0 for black and 255 for white.

mod draft;

mod halftone;

mod tone;
pub mod trim;

use crate::{bitmap::Bitmap, printer::Settings, units::Dots};
use draft::Draft;
use halftone::Halftoner;
use tone::Tone;

pub const WHITE: u8 = 255;

/// One page on its way from grey to dots.
pub struct Page {
    row: Vec<u8>,
    tone: Option<Tone>,
    draft: Option<Draft>,
    halftoner: Halftoner,
}

impl Page {
    pub fn new(settings: &Settings) -> Page {
        let draft = Draft::new(settings.quality, settings.width);
        Page {
            row: vec![WHITE; settings.width.0],
            tone: Tone::new(settings.brightness, settings.contrast),
            halftoner: Halftoner::new(settings.halftone, draft.as_ref().map_or(settings.width, Draft::width)),
            draft,
        }
    }

    /// Takes a row, padded or cut to the paper's width. Dots come out some rows later.
    pub fn push(&mut self, grey: &[u8], dots: &mut Bitmap) {
        let Dots(width) = dots.width();
        let given = grey.len().min(width);
        self.row[..given].copy_from_slice(&grey[..given]);
        self.row[given..].fill(WHITE);
        if let Some(tone) = &self.tone {
            tone.apply(&mut self.row);
        }
        match &mut self.draft {
            Some(draft) => draft.push(&self.row, &mut self.halftoner, dots),
            None => self.halftoner.push(&self.row, dots),
        }
    }

    pub fn finish(mut self, dots: &mut Bitmap) {
        match self.draft {
            Some(draft) => draft.finish(&mut self.halftoner, dots),
            None => self.halftoner.finish(dots),
        }
    }
}

/// How light a colour looks, by the weights of Rec. 601.
pub fn luma(red: u8, green: u8, blue: u8) -> u8 {
    ((77 * u32::from(red) + 150 * u32::from(green) + 29 * u32::from(blue) + 128) >> 8) as u8
}
