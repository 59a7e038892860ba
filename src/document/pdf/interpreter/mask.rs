//! Holds a PDF's soft mask as the items that are drawn to make it. Given a grid of pixels, it says how much shows
//! through at each. It is plain data, so the recorder can keep one from group to group.

use hayro_interpret::TransferFunction;
use image::GrayImage;
use kurbo::Rect;

use super::grid::Grid;
use crate::{
    error::Result,
    scene::{Item, Scene},
};

/// A soft mask, as the items that are drawn to make it.
pub struct Mask {
    /// Which of the file's masks it is, and the area that it was drawn for.
    pub source: Option<(u128, Rect)>,
    pub items: Vec<Item>,
    /// The grey behind them if their lightness is the mask, and none if their cover is.
    pub backdrop: Option<u8>,
    /// A function of the file's own that is applied to the result.
    pub transfer: Option<TransferFunction>,
}

impl Mask {
    /// A mask that is open where `items` cover.
    pub fn covered_by(items: Vec<Item>) -> Mask {
        Mask { source: None, items, backdrop: None, transfer: None }
    }

    /// How much the mask lets through at each pixel of `grid`, from 0 for nothing to 255.
    pub fn on(&mut self, grid: Grid, scene: &mut Scene) -> Result<GrayImage> {
        let mut open = match self.backdrop {
            Some(backdrop) => grid.paint(scene, &mut self.items, backdrop)?,
            None => grid.layer(scene, &mut self.items)?.cover,
        };
        if let Some(transfer) = &self.transfer {
            transfer.apply_to(&mut open);
        }
        Ok(open)
    }
}
