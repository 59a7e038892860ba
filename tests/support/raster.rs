//! Writes CUPS and PWG rasters from the format's specification, without libcups.

use image::GrayImage;

pub const WIDTH: usize = 372;
pub const HEIGHT: usize = 376;
pub const BITS_PER_COLOUR: usize = 384;
pub const BITS_PER_PIXEL: usize = 388;
pub const BYTES_PER_LINE: usize = 392;
pub const COLOUR_SPACE: usize = 400;
const RESOLUTION: usize = 276;

pub const WHITE: u32 = 0;
pub const RGB: u32 = 1;
pub const BLACK: u32 = 3;
pub const SGRAY: u32 = 18;
pub const SRGB: u32 = 19;

#[derive(Clone, Copy, Debug)]
pub struct Format {
    /// Version 2 is the compressed one, and big-endian it is PWG raster.
    pub version: u8,
    pub big_endian: bool,
    pub space: u32,
    pub bits: u32,
}

pub const GREY: Format = Format { version: 3, big_endian: false, space: WHITE, bits: 8 };

pub fn grey(pages: &[&GrayImage]) -> Vec<u8> {
    GREY.write(pages)
}

/// Overwrites a field of the first header of a little-endian raster.
pub fn with_field(mut raster: Vec<u8>, field: usize, value: u32) -> Vec<u8> {
    raster[4 + field..][..4].copy_from_slice(&value.to_le_bytes());
    raster
}

impl Format {
    pub fn write(self, pages: &[&GrayImage]) -> Vec<u8> {
        let word = |value: u32| if self.big_endian { value.to_be_bytes() } else { value.to_le_bytes() };
        let mut out = word(u32::from_be_bytes([b'R', b'a', b'S', b" t23"[usize::from(self.version)]])).to_vec();
        for page in pages {
            let rows: Vec<_> = page.chunks(page.width() as usize).map(|row| self.pack(row)).collect();
            let mut header = vec![0; if self.version == 1 { 420 } else { 1796 }];
            for (field, value) in [
                (RESOLUTION, 203),
                (RESOLUTION + 4, 203),
                (WIDTH, page.width()),
                (HEIGHT, page.height()),
                (BITS_PER_COLOUR, self.bits),
                (BITS_PER_PIXEL, self.bits * self.channels()),
                (BYTES_PER_LINE, rows[0].len() as u32),
                (COLOUR_SPACE, self.space),
            ] {
                header[field..field + 4].copy_from_slice(&word(value));
            }
            out.extend(header);
            if self.version == 2 { self.compress(&rows, &mut out) } else { out.extend(rows.concat()) }
        }
        out
    }

    fn channels(self) -> u32 {
        if [RGB, SRGB].contains(&self.space) { 3 } else { 1 }
    }

    fn pack(self, row: &[u8]) -> Vec<u8> {
        let samples: Vec<u8> = row.iter().map(|&grey| if self.space == BLACK { !grey } else { grey }).collect();
        if self.bits == 1 {
            return samples
                .chunks(8)
                .map(|dots| dots.iter().enumerate().fold(0, |byte, (x, dot)| byte | (dot & 0x80) >> x))
                .collect();
        }
        samples
            .iter()
            .flat_map(|&sample| std::iter::repeat_n(sample, (self.channels() * self.bits / 8) as usize))
            .collect()
    }

    fn compress(self, rows: &[Vec<u8>], out: &mut Vec<u8>) {
        for same_rows in rows.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(256)) {
            out.push((same_rows.len() - 1) as u8);
            let pixels: Vec<_> = same_rows[0].chunks((self.channels() * self.bits).div_ceil(8) as usize).collect();
            for run in pixels.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(128)) {
                out.push((run.len() - 1) as u8);
                out.extend(run[0]);
            }
        }
    }
}
