//! Takes pages of grey rows, and gives pages of dots: it applies brightness and contrast, and then halftones. Every
//! kind of document comes through here. It knows nothing of placement or of printer commands.
//!
//! A grey row has a byte a pixel, with 0 for black and 255 for white. A row of dots is packed as in `bitmap`.

mod draft;
pub mod gaps;
pub mod halftone;
pub mod letters;
pub mod spacing;
mod tone;

use crate::{bitmap::Bitmap, error::Result, printer::Settings, units::Rows};
use draft::Draft;
use halftone::Halftoner;
use tone::Tone;

/// The grey of bare paper. Black is 0.
pub const WHITE: u8 = 255;

/// The next stage down. It takes pages a row at a time, each as wide as the paper.
pub trait PageSink {
    /// Begins a page, which may end before it has had `height` rows.
    fn start_page(&mut self, height: Rows) -> Result<()>;

    /// Takes the page's next row: greys before [`Halftoning`], and packed dots after it.
    fn push_row(&mut self, row: &[u8]) -> Result<()>;

    /// Ends the page, and passes on any of its rows that were held back.
    fn end_page(&mut self) -> Result<()>;
}

/// Takes grey rows, and gives `out` their dots some rows later.
pub struct Halftoning<'a> {
    settings: &'a Settings,
    out: &'a mut dyn PageSink,
    tone: Option<Tone>,
    toned: Vec<u8>,
    page: Option<(Halftoner, Option<Draft>)>,
    dots: Bitmap,
    has_inked: bool,
}

impl<'a> Halftoning<'a> {
    /// Halftones by the tone, quality and method in `settings`. Rows must be as wide as its paper.
    pub fn new(settings: &'a Settings, out: &'a mut dyn PageSink) -> Halftoning<'a> {
        let tone = Tone::new(settings.brightness, settings.contrast);
        Halftoning {
            settings,
            out,
            tone,
            toned: Vec::new(),
            page: None,
            dots: Bitmap::new(settings.width),
            has_inked: false,
        }
    }

    /// Takes a whole page, as its rows one after another.
    pub fn push_page(&mut self, grey: &[u8]) -> Result<()> {
        let mut rows = grey.chunks(self.settings.width.0);
        self.start_page(Rows(rows.len()))?;
        rows.try_for_each(|row| self.push_row(row))?;
        self.end_page()
    }

    /// Whether any dot so far was black.
    pub fn has_inked(&self) -> bool {
        self.has_inked
    }

    fn pass_dots_on(&mut self) -> Result<()> {
        self.has_inked = self.has_inked || !self.dots.is_blank();
        self.dots.rows().try_for_each(|row| self.out.push_row(row))?;
        self.dots.resize(0);
        Ok(())
    }
}

impl PageSink for Halftoning<'_> {
    fn start_page(&mut self, height: Rows) -> Result<()> {
        let Settings { quality, width, halftone, .. } = *self.settings;
        let draft = Draft::new(quality, width);
        self.page = Some((Halftoner::new(halftone, draft.as_ref().map_or(width, Draft::width)), draft));
        self.out.start_page(height)
    }

    fn push_row(&mut self, row: &[u8]) -> Result<()> {
        let row = match &self.tone {
            Some(tone) => {
                row.clone_into(&mut self.toned);
                tone.apply(&mut self.toned);
                &self.toned
            }
            None => row,
        };
        match self.page.as_mut().expect("rows come only once their page has begun") {
            (halftoner, Some(draft)) => draft.push(row, halftoner, &mut self.dots),
            (halftoner, None) => halftoner.push(row, &mut self.dots),
        }
        self.pass_dots_on()
    }

    fn end_page(&mut self) -> Result<()> {
        match self.page.take().expect("a page ends only once it has begun") {
            (mut halftoner, Some(draft)) => draft.finish(&mut halftoner, &mut self.dots),
            (mut halftoner, None) => halftoner.finish(&mut self.dots),
        }
        self.pass_dots_on()?;
        self.out.end_page()
    }
}

/// How light a colour looks, by the weights of Rec. 601.
pub fn luma(red: u8, green: u8, blue: u8) -> u8 {
    ((77 * u32::from(red) + 150 * u32::from(green) + 29 * u32::from(blue) + 128) >> 8) as u8
}
