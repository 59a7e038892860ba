//! Takes grey rows, a byte a pixel, and gives as many rows of packed dots. A thermal head prints only black, so greys
//! become a threshold's solid ink or a pattern of dots, as the `Halftone` option says.
//!
//! Under every method, pure black and pure white come out unchanged.

mod auto;
mod diffusion;
mod regions;

use super::WHITE;
use crate::{bitmap::Bitmap, printer::Halftone, units::Dots};
use auto::Auto;
use diffusion::Diffuser;

/// Halftones one page by the method that `Halftone` names.
pub struct Halftoner {
    method: Method,
    packed: Vec<u8>,
    y: usize,
}

enum Method {
    Threshold,
    Ordered,
    Diffusion(Box<Diffuser>),
    Auto(Box<Auto>),
}

impl Halftoner {
    /// For a page whose rows are `width` pixels wide.
    pub fn new(halftone: Halftone, width: Dots) -> Halftoner {
        let method = match halftone {
            Halftone::Threshold => Method::Threshold,
            Halftone::Ordered => Method::Ordered,
            Halftone::Diffusion => Method::Diffusion(Box::new(Diffuser::linear(width))),
            Halftone::Auto => Method::Auto(Box::new(Auto::new(width))),
        };
        Halftoner { method, packed: vec![0; width.bytes()], y: 0 }
    }

    /// Takes a grey row, and adds to `dots` the rows that are decided, which under `Auto` lag behind those pushed.
    pub fn push(&mut self, grey: &[u8], dots: &mut Bitmap) {
        self.y += 1;
        match &mut self.method {
            Method::Auto(auto) => return auto.push(grey, dots),
            Method::Diffusion(diffuser) if is_black_and_white(grey) => {
                diffuser.skip_row();
                threshold(grey, &mut self.packed);
            }
            Method::Diffusion(diffuser) => {
                let mut row = grey.to_vec();
                diffuser.diffuse(&mut row, |_| true);
                threshold(&row, &mut self.packed);
            }
            Method::Ordered => {
                let levels: [u8; 8] = std::array::from_fn(|x| bayer(x, self.y));
                let mut row = grey.to_vec();
                for pixels in row.chunks_mut(8) {
                    pixels
                        .iter_mut()
                        .zip(levels)
                        .for_each(|(pixel, level)| *pixel = if *pixel < level { 0 } else { WHITE });
                }
                threshold(&row, &mut self.packed);
            }
            Method::Threshold => threshold(grey, &mut self.packed),
        }
        dots.push(&self.packed);
    }

    /// Ends the page, and adds to `dots` the rows that were held back.
    pub fn finish(&mut self, dots: &mut Bitmap) {
        if let Method::Auto(auto) = &mut self.method {
            auto.finish(dots);
        }
    }
}

/// The 8 by 8 Bayer matrix, spread evenly between black and white.
fn bayer(x: usize, y: usize) -> u8 {
    let rank = (0..3).fold(0, |rank, bit| rank << 2 | ((x ^ y) >> bit & 1) << 1 | y >> bit & 1);
    rank as u8 * 4 + 2
}

/// Whether every pixel is exactly 0 or 255.
pub fn is_black_and_white(grey: &[u8]) -> bool {
    grey.iter().fold(0, |others, pixel| others | pixel.wrapping_add(1) & 0xFE) == 0
}

/// Packs the pixels darker than mid-grey as dots, eight at a time.
fn threshold(grey: &[u8], packed: &mut [u8]) {
    // The product gathers the eight top bits into the top byte.
    let pack = |pixels: [u8; 8]| {
        ((!u64::from_be_bytes(pixels) & 0x8080_8080_8080_8080).wrapping_mul(0x0002_0408_1020_4081) >> 56) as u8
    };
    let (whole, rest) = grey.as_chunks();
    packed.iter_mut().zip(whole).for_each(|(byte, &pixels)| *byte = pack(pixels));
    if !rest.is_empty() {
        packed[whole.len()] = pack(std::array::from_fn(|x| rest.get(x).copied().unwrap_or(WHITE)));
    }
}

#[cfg(test)]
mod tests;
