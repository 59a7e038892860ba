//! Turns a receipt upside down. It keeps the rows until the receipt ends, on disk if they are many. It then gives them
//! back with the last row first, and each row from its right.

use std::io::{Read, Seek, SeekFrom, Write};

use tempfile::SpooledTempFile;

use crate::{
    bitmap::{self, Bitmap},
    error::{During, Result},
    limits,
    units::{Dots, Rows},
};

/// An ordinary receipt fits, and never touches the disk.
const MEMORY_BYTES: usize = 1 << 18;
/// Rows that are written and read together.
const BLOCK: usize = 256;
const ACTION: &str = "keep the receipt to turn it over";

/// The rows so far.
pub struct Turning {
    /// Whole blocks, and the rows after them.
    file: SpooledTempFile,
    blocks: usize,
    rest: Bitmap,
}

impl Turning {
    /// For rows of this width.
    pub fn new(width: Dots) -> Turning {
        Turning { file: SpooledTempFile::new(MEMORY_BYTES), blocks: 0, rest: Bitmap::new(width) }
    }

    /// Adds white rows, and then any inked one.
    pub fn push(&mut self, white: Rows, inked: Option<&[u8]>) -> Result<()> {
        for row in std::iter::repeat_n(&[][..], white.0).chain(inked) {
            self.rest.push(row);
            if self.rest.height() == BLOCK {
                self.blocks += 1;
                limits::check(
                    "a receipt that is turned over",
                    (self.blocks * BLOCK) as u64,
                    limits::JOB_ROWS,
                    "rows or more",
                )?;
                let block: Vec<u8> = self.rest.take_top(BLOCK).rows().flatten().copied().collect();
                self.file.write_all(&block).during(ACTION)?;
            }
        }
        Ok(())
    }

    /// Gives each inked row with the white before it, and then the white that is left.
    pub fn give(mut self, mut take: impl FnMut(Rows, Option<&[u8]>) -> Result<()>) -> Result<Rows> {
        let (width, stride) = (self.rest.width().0, self.rest.stride());
        let (mut block, mut white): (Vec<u8>, _) = (self.rest.rows().flatten().copied().collect(), Rows(0));
        loop {
            for row in block.rchunks(stride) {
                if bitmap::is_white(row) {
                    white += Rows(1);
                    continue;
                }
                let mut turned = vec![0; stride];
                (0..width).filter(|&x| bitmap::dot(row, x)).for_each(|x| bitmap::set_dot(&mut turned, width - 1 - x));
                take(std::mem::take(&mut white), Some(&turned))?;
            }
            let Some(index) = self.blocks.checked_sub(1) else { return Ok(white) };
            self.blocks = index;
            block.resize(BLOCK * stride, 0);
            self.file.seek(SeekFrom::Start((index * BLOCK * stride) as u64)).during(ACTION)?;
            self.file.read_exact(&mut block).during(ACTION)?;
        }
    }
}
