//! Takes a code that has been read, and gives a drawing of it, module by module, from which it can be painted at any
//! size. A drawing is given only if it reads back as the same bytes in the same symbology.

use image::GrayImage;

use super::decode::{self, Reading};
use crate::{
    page::WHITE,
    scene::{Modules, Symbology},
};

/// Pixels to a module, and the height of bars, in the picture that is read back.
const MODULE: u32 = 3;
const BAR_HEIGHT: u32 = 12;
/// Modules by which the measured width of a code may be out.
const MISCOUNTS: [isize; 5] = [0, 1, -1, 2, -2];

/// A drawing that reads as `reading` does. `greys` are just the code, bars upright, at `module` pixels to a module.
///
/// The code's own modules come first, as they keep its shape and all that it says besides its bytes. A code that is
/// too worn or too slanted to sample is encoded afresh.
pub fn find(greys: &GrayImage, module: f64, reading: &Reading) -> Option<Modules> {
    let symbology = reading.symbol.symbology;
    let counted = (f64::from(greys.width()) / module).round() as usize;
    let counts = MISCOUNTS.iter().filter_map(|&more| counted.checked_add_signed(more)).filter(|&count| count > 0);
    let sampled = counts.filter_map(|across| sample(greys, across, symbology));
    let encoded = std::iter::once_with(|| decode::encode(&reading.text, symbology)).flatten();
    sampled.chain(encoded).find(|modules| {
        let down = if modules.down == 1 { BAR_HEIGHT } else { MODULE };
        let grey = |x, y| [if modules.is_dark((x / MODULE) as usize, (y / down) as usize) { 0 } else { WHITE }].into();
        let picture = GrayImage::from_fn(modules.across as u32 * MODULE, modules.down as u32 * down, grey);
        decode::read(&picture, &[symbology]).is_some_and(|again| again.symbol == reading.symbol)
    })
}

/// Returns `None` unless the pixels agree with such a grid, as a reader would mend many wrong modules in silence.
fn sample(greys: &GrayImage, across: usize, symbology: Symbology) -> Option<Modules> {
    /// The least share of modules that are of one colour in their middle half.
    const AGREEMENT: f64 = 0.97;
    let (width, height) = (f64::from(greys.width()), f64::from(greys.height()));
    let down =
        if decode::BARS.contains(&symbology) { 1 } else { (height * across as f64 / width).round().max(1.0) as usize };
    let (darkest, lightest) = (greys.iter().min()?, greys.iter().max()?);
    let is_dark = |x: f64, y: f64| {
        greys[((x * width / across as f64) as u32, (y * height / down as f64) as u32)][0] < darkest.midpoint(*lightest)
    };
    // Figures may stand in the lower part of a bar code.
    let middle = if down == 1 { 0.35 } else { 0.5 };
    let modules = Modules::from_fn(across, down, |x, y| is_dark(x as f64 + 0.5, y as f64 + middle));
    if down > 1 && !has_lone_cells(&modules) {
        return None;
    }
    // Look to each side of every module's middle, and in a 2D code above and below it too.
    let mut even = 0usize;
    for y in 0..down {
        for x in 0..across {
            let agrees = |right: f64, below: f64| is_dark(x as f64 + right, y as f64 + below) == modules.is_dark(x, y);
            even += usize::from(
                [0.3, 0.7].into_iter().all(|part| agrees(part, middle) && (down == 1 || agrees(0.5, part))),
            );
        }
    }
    (even as f64 >= AGREEMENT * (across * down) as f64).then_some(modules)
}

/// About half the runs of a 2D code are one cell long. A grid that has few such is finer than the code's own.
fn has_lone_cells(modules: &Modules) -> bool {
    let (mut runs, mut lone) = (0, 0);
    for y in 0..modules.down {
        let row: Vec<bool> = (0..modules.across).map(|x| modules.is_dark(x, y)).collect();
        for run in row.chunk_by(|one, other| one == other) {
            (runs, lone) = (runs + 1, lone + usize::from(run.len() == 1));
        }
    }
    4 * lone >= runs
}
