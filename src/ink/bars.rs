//! Takes a drawing's scene, and makes one item of each bar code in it, so that the painter can put the code on whole
//! dots. A program draws a code's bars in a row, as boxes, as lines, or as the glyphs of a font of bars.

use kurbo::Rect;

use crate::{
    document::colour::grey,
    paint::bars::Module,
    rect::Axis,
    scene::{Area, Code, Form, Item, Look, Scene, box_of, contours},
};

/// The shortest Code 128 has 13 bars.
const FEWEST_BARS: usize = 13;
/// No symbology has a bar or a space wider than this many modules. A table's rules are further apart.
const WIDEST_ELEMENT: f64 = 6.5;
/// Points: bars closer than this are one, as a wide bar is often drawn a module at a time.
const TOUCHING: f64 = 0.08;
/// Some programs paint the spaces too, in a grey no darker than this.
const PALEST_BAR: u8 = 215;

/// Replaces each code's items with one of [`Form::Bars`], and adds it to the scene's codes unless it is only hatching.
pub fn gather(scene: &mut Scene) {
    let mut rest = std::mem::take(&mut scene.items).into_iter().peekable();
    while let Some(first) = rest.next() {
        let mut bars = boxes(scene, &first);
        let Some(axis) = bars.first().and_then(|&bar| axis_of(bar)).filter(|_| grey(first.colour.rgb) <= PALEST_BAR)
        else {
            scene.items.push(first);
            continue;
        };
        let mut items = vec![first];
        while let Some(next) = rest.peek() {
            let (more, last) = (boxes(scene, next), axis.as_x(bars[bars.len() - 1]));
            let is_near =
                more.first().is_some_and(|&bar| (axis.as_x(bar).center().x - last.center().x).abs() <= last.height());
            let is_in_row = is_near
                && more.iter().map(|&bar| axis.as_x(bar)).all(|bar| {
                    let shared = bar.y1.min(last.y1) - bar.y0.max(last.y0);
                    4.0 * shared >= 3.0 * bar.height().max(last.height())
                });
            let is_space = grey(next.colour.rgb) > PALEST_BAR;
            if !is_in_row || !is_space && next.colour != items[0].colour {
                break;
            }
            bars.extend(more.into_iter().filter(|_| !is_space));
            items.extend(rest.next());
        }
        match code(axis, bars) {
            Some((bars, code)) => {
                let bounds = code.bounds;
                scene.codes.extend((!is_hatching(axis, &bars, code.module)).then_some(code));
                scene.items.push(Item { form: Form::Bars(axis, bars), bounds, ..items.swap_remove(0) });
            }
            None => scene.items.extend(items),
        }
    }
}

/// The boxes that an item is, or none if it is anything more.
fn boxes(scene: &Scene, item: &Item) -> Vec<Rect> {
    let of_path = |path| contours(path).map(box_of).collect::<Option<Vec<Rect>>>();
    let all = match &item.form {
        _ if item.clip.is_some() => None,
        Form::Rule(rule) if rule.dashes.is_none() => Some(vec![rule.rect]),
        Form::Fill(Area::Box(rect)) => Some(vec![*rect]),
        Form::Fill(Area::Path(path, _)) => of_path(path),
        Form::Run(run) => run.glyphs.iter().try_fold(Vec::new(), |mut all, &glyph| {
            match &scene.shape(glyph).look {
                Look::Outline(path, _) => {
                    all.extend(of_path(path)?.into_iter().map(|bar| bar + run.place(glyph).to_vec2()))
                }
                Look::Blank => {}
                Look::Pixels(_) | Look::Traced(_) => return None,
            }
            Some(all)
        }),
        _ => None,
    };
    all.unwrap_or_default()
}

/// The way that a code with this bar would be read.
fn axis_of(bar: Rect) -> Option<Axis> {
    let is_slender = bar.size().max_side() >= 2.0 * bar.size().min_side();
    is_slender.then_some(if bar.height() > bar.width() { Axis::Across } else { Axis::Down })
}

/// Whether bars are all of one width. They keep their ratio to their spaces as a code's do, but nothing scans them.
fn is_hatching(axis: Axis, bars: &[Rect], module: f64) -> bool {
    /// Modules: every symbology has bars of two, which their maker may have rounded down.
    const WIDE_BAR: f64 = 1.6;
    bars.iter().all(|&bar| axis.as_x(bar).width() < WIDE_BAR * module)
}

/// The bars in order, if they are a code.
fn code(axis: Axis, bars: Vec<Rect>) -> Option<(Vec<Rect>, Code)> {
    if bars.len() < FEWEST_BARS {
        return None;
    }
    let mut bars: Vec<Rect> = bars.into_iter().map(|bar| axis.as_x(bar)).collect();
    bars.sort_by(|one, other| one.x0.total_cmp(&other.x0));
    let bounds = bars.iter().fold(bars[0], |bounds, bar| bounds.union(*bar));
    let is_tall = bars.iter().all(|bar| 2.0 * bar.height() >= bounds.height());
    bars.dedup_by(|next, last| {
        let touches = next.x0 - last.x1 < TOUCHING;
        *last = if touches { last.union(*next) } else { *last };
        touches
    });
    let edges: Vec<f64> = bars.iter().flat_map(|bar| [bar.x0, bar.x1]).collect();
    let module = Module::of(&edges)?.width;
    let widest = edges.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
    let is_even = widest < 2.0 * module || !is_hatching(Axis::Across, &bars, module);
    let is_code = is_even && is_tall && bars.len() >= FEWEST_BARS && widest <= WIDEST_ELEMENT * module;
    let code = Code::new(axis.as_x(bounds), Some(axis), module);
    is_code.then(|| (bars.into_iter().map(|bar| axis.as_x(bar)).collect(), code))
}
