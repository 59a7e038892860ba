//! Draws a page with the structure that was found on it, and with the places that failed a check. It takes the scene,
//! its blocks and the faults, and gives the coloured picture that `tillroll preview --explain` writes.

use image::{DynamicImage, Rgb, RgbImage};
use kurbo::Affine;

use super::structure::{Block, Form, Structure};
use crate::{
    check::Fault,
    error::Result,
    page::WHITE,
    paint::{Inks, Painter, Placed, Sheet},
    rect::{Rect, Span},
    scene::Scene,
};

/// Pixels: the picture is no larger than this each way.
const WIDEST: f64 = 1200.0;
const TALLEST: f64 = 8000.0;
const PARAGRAPH: Rgb<u8> = Rgb([0, 160, 60]);
const PIECE: Rgb<u8> = Rgb([160, 60, 200]);
const SIDES: Rgb<u8> = Rgb([0, 190, 200]);
const TABLE: Rgb<u8> = Rgb([30, 90, 230]);
const HEADING: Rgb<u8> = Rgb([255, 140, 0]);
const FAULT: Rgb<u8> = Rgb([230, 0, 0]);

struct Drawing {
    picture: RgbImage,
    /// Pixels to a step of the page's content.
    scale: f64,
}

/// Paints the page in grey, with a coloured line round each block and each fault. `grid` is the steps to the page's
/// unit.
pub fn draw(scene: &Scene, page: &Structure, grid: f64, faults: &[Fault]) -> Result<RgbImage> {
    let scale = (WIDEST / scene.area().width()).min(TALLEST / scene.area().height());
    let sheet = Sheet { scene, placed: &Placed::all(scene, Affine::scale(scale)), inks: Inks::Apart };
    let greys = Painter::default().picture(WHITE, &sheet, Rect::nearest(scene.area().scale_from_origin(scale)))?;
    let mut drawing = Drawing { picture: DynamicImage::from(greys).into_rgb8(), scale: scale / grid };
    page.parts().for_each(|block| drawing.block(block));
    faults.iter().for_each(|fault| drawing.outline(Rect::nearest(fault.place.scale_from_origin(grid)), 6, FAULT));
    Ok(drawing.picture)
}

impl Drawing {
    fn block(&mut self, block: &Block) {
        let extent = block.region.extent();
        match &block.form {
            Form::Paragraph => self.outline(extent, 3, PARAGRAPH),
            Form::Piece => self.outline(extent, 3, PIECE),
            Form::Sides(sides) => sides.iter().for_each(|side| self.outline(side.region.extent(), 7, SIDES)),
            Form::Table(table) => {
                self.outline(extent, 4, TABLE);
                for (index, row) in table.rows.iter().enumerate() {
                    for columns in row.cells.iter().map(|cell| &table.columns[cell.columns.clone()]) {
                        let x = columns[0].x.union(columns[columns.len() - 1].x);
                        self.outline(
                            Rect { x, y: row.down() },
                            1,
                            if index < table.headings { HEADING } else { TABLE },
                        );
                    }
                }
            }
            Form::Stack(_) | Form::Framed(..) => {}
        }
        block.children().iter().for_each(|child| self.block(child));
    }

    /// A line round a box of the page, `margin` pixels outside it.
    fn outline(&mut self, steps: Rect, margin: i32, colour: Rgb<u8>) {
        let (width, height) = self.picture.dimensions();
        let all = Rect { x: Span::new(0, width as i32 - 1), y: Span::new(0, height as i32 - 1) };
        let Rect { x, y } = Rect::nearest(steps.exact().scale_from_origin(self.scale)).grown(margin).within(all);
        let across = (x.start..=x.end).flat_map(|at| [(at, y.start), (at, y.end)]);
        let down = (y.start..=y.end).flat_map(|at| [(x.start, at), (x.end, at)]);
        across.chain(down).for_each(|(x, y)| self.picture.put_pixel(x as u32, y as u32, colour));
    }
}
