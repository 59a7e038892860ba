//! Draws outlines that are built here, through the functions that other modules use.

use std::collections::BTreeSet;

use kurbo::{Affine, BezPath, Cap, Circle, Ellipse, Line, Point, RoundedRect, Shape, Stroke};
use proptest::{prelude::*, test_runner::RngSeed};

use super::{
    GlyphDrawer, Polygon, Spacing, on_whole_dots,
    regions::{self, Run},
};
use crate::{
    rect::{Rect, Span},
    scene::FillRule::{self, EvenOdd, NonZero},
};

const ALL: Rect = Rect { x: Span { start: -300, end: 300 }, y: Span { start: -300, end: 300 } };

fn block(x0: f64, y0: f64, x1: f64, y1: f64) -> BezPath {
    kurbo::Rect::new(x0, y0, x1, y1).to_path(0.01)
}

fn joined(parts: impl IntoIterator<Item = BezPath>) -> BezPath {
    parts.into_iter().flatten().collect()
}

fn polygon(points: &[(f64, f64)]) -> BezPath {
    let mut path = BezPath::new();
    path.move_to(points[0]);
    points[1..].iter().for_each(|&point| path.line_to(point));
    path
}

/// An O within the box, for the even-odd rule.
fn ring(x0: f64, y0: f64, x1: f64, y1: f64, stem: f64) -> BezPath {
    let outer = kurbo::Rect::new(x0, y0, x1, y1);
    // From a circle, whose curves meet at its extremes as a font's do.
    let oval = |bounds: kurbo::Rect| {
        Affine::new([bounds.width() / 2.0, 0.0, 0.0, bounds.height() / 2.0, bounds.center().x, bounds.center().y])
            * Circle::new(Point::ZERO, 1.0).to_path(0.01)
    };
    joined([oval(outer), oval(outer.inset(-stem))])
}

fn fill(path: &BezPath, rule: FillRule, window: Rect) -> Vec<Run> {
    let mut runs = Vec::new();
    Polygon::new(path, rule).fill(window, &mut |y, span| runs.push((y, span)));
    runs
}

fn draw(path: &BezPath, rule: FillRule, size: f64) -> Vec<Run> {
    GlyphDrawer::default().draw(path, rule, size, Spacing::Apart).runs
}

fn dots(runs: &[Run]) -> BTreeSet<(i32, i32)> {
    runs.iter().flat_map(|&(y, span)| (span.start..span.end).map(move |x| (x, y))).collect()
}

fn pieces_and_counters(runs: &[Run]) -> (usize, usize) {
    let ink = regions::label(runs, true);
    (ink.count, ink.loops.len())
}

fn widths_in_row(runs: &[Run], y: i32) -> Vec<i32> {
    runs.iter().filter(|run| run.0 == y).map(|run| run.1.length()).collect()
}

fn rows(runs: &[Run]) -> Span {
    Span::new(runs[0].0, runs[runs.len() - 1].0 + 1)
}

fn is_in_order(runs: &[Run]) -> bool {
    runs.iter().all(|run| run.1.length() > 0)
        && runs.windows(2).all(|two| (two[0].0, two[0].1.end) < (two[1].0, two[1].1.start))
}

/// Tenths of a dot, for trying a shape wherever it may lie.
fn shifts() -> impl Iterator<Item = f64> {
    (0..10).map(|tenths| f64::from(tenths) / 10.0)
}

#[test]
fn fill_rules_differ_where_contours_overlap() {
    let path = joined([block(0.0, 0.0, 4.0, 1.0), block(2.0, 0.0, 6.0, 1.0)]);
    assert_eq!(fill(&path, NonZero, ALL), [(0, Span::new(0, 6))]);
    assert_eq!(fill(&path, EvenOdd, ALL), [(0, Span::new(0, 2)), (0, Span::new(4, 6))]);
}

#[test]
fn a_flat_contour_is_a_line_but_edges_that_cancel_are_not() {
    assert_eq!(fill(&block(0.0, 3.2, 9.0, 3.2), NonZero, ALL), [(3, Span::new(0, 9))]);
    let top_border = joined([block(0.2, 0.0, 9.2, 9.2), block(0.2, 1.0, 9.2, 9.2)]);
    assert_eq!(fill(&top_border, EvenOdd, ALL), [(0, Span::new(0, 9))]);
}

#[test]
fn a_hairline_at_any_angle_is_unbroken_and_one_dot_thick() {
    for (degrees, shift) in (0..180).step_by(3).flat_map(|degrees| shifts().map(move |shift| (degrees, shift))) {
        let place = Affine::translate((shift, 0.0)) * Affine::rotate(f64::from(degrees).to_radians());
        let runs = fill(&(place * block(-40.0, -0.05, 40.0, 0.05)), NonZero, ALL);
        let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
        assert_eq!(pieces_and_counters(&runs), (1, 0), "{degrees}° at {shift}");
        assert!((dots(&runs).len() as f64 - 80.0 * sin.abs().max(cos.abs())).abs() <= 2.0, "{degrees}° at {shift}");
    }
}

#[test]
fn a_speck_gives_one_dot() {
    for shift in shifts() {
        let speck = Ellipse::new((3.05 + shift, 5.2), (0.1, 0.1), 0.0).to_path(0.01);
        assert_eq!(fill(&speck, NonZero, ALL), [(5, Span::new(3, 4))]);
    }
}

#[test]
fn huge_shapes_fill_just_the_window() {
    let many: Vec<_> = (0..200_000).map(|step| (f64::from(step) * 3.2e-5).sin_cos()).collect();
    for path in [Affine::scale(1e9) * polygon(&many), Circle::new(Point::ZERO, 1e9).to_path(1e6)] {
        let runs = fill(&path, NonZero, ALL);
        assert!(runs.len() == 600 && runs.iter().all(|run| run.1 == ALL.x));
    }
}

#[test]
fn a_path_that_is_not_finite_has_no_dots() {
    for bad in [f64::NAN, f64::INFINITY] {
        let path = polygon(&[(0.0, 0.0), (9.0, 0.0), (bad, 9.0)]);
        assert_eq!(fill(&on_whole_dots(&path, NonZero), NonZero, ALL), []);
        assert_eq!(draw(&path, NonZero, 20.0), []);
    }
}

#[test]
fn a_frame_is_as_thick_on_every_side_wherever_it_lies() {
    for (thickness, whole) in [(0.3, 1), (1.4, 1), (1.5, 2), (2.6, 3)] {
        for shift in shifts() {
            let middle = RoundedRect::new(5.0 + shift, 5.3 - shift, 205.4 + shift, 90.0, 8.0);
            let frame = kurbo::stroke(middle.path_elements(0.01), &Stroke::new(thickness), &Default::default(), 0.01);
            let fitted = on_whole_dots(&frame, NonZero);
            let turned = Affine::new([0.0, 1.0, 1.0, 0.0, 0.0, 0.0]) * &fitted;
            for path in [&fitted, &turned] {
                let runs = fill(path, NonZero, ALL);
                assert_eq!(widths_in_row(&runs, 50), [whole, whole], "{thickness} at {shift}");
                assert_eq!(pieces_and_counters(&runs), (1, 1));
            }
        }
    }
}

#[test]
fn a_table_of_crossing_strokes_has_even_rules() {
    let pen = Stroke::new(1.4).with_caps(Cap::Square);
    let rule = |line: Line| kurbo::stroke(line.path_elements(0.01), &pen, &Default::default(), 0.01);
    let places = || (0..17).map(|step| f64::from(step) * 16.3);
    let upright = joined(places().map(|x| rule(Line::new((x, 0.0), (x, 260.8)))));
    let level = joined(places().map(|y| rule(Line::new((0.0, y), (260.8, y)))));
    let runs = fill(&on_whole_dots(&joined([upright, level]), NonZero), NonZero, ALL);
    assert_eq!(widths_in_row(&runs, 8), [1; 17]);
    assert_eq!(runs.iter().filter(|run| run.1.length() > 1).count(), 17);
}

#[test]
fn a_code_is_left_as_it_is() {
    for module in [1.7, 3.4, 6.5] {
        let dark =
            (0..441u32).filter(|index| index.wrapping_mul(2_654_435_761).count_ones() % 2 == 0 || index % 21 == 0);
        let corners = dark.map(|index| (f64::from(index % 21), f64::from(index / 21)));
        let code = Affine::scale(module) * joined(corners.map(|(x, y)| block(x, y, x + 1.0, y + 1.0)));
        assert_eq!(on_whole_dots(&code, NonZero), code);
    }
}

#[test]
fn the_stems_of_an_h_match_however_its_contours_overlap() {
    for (stem, whole) in [(0.4, 1), (1.4, 1), (1.7, 2)] {
        for shift in shifts() {
            let upright = |x: f64| block(x + shift, -14.2, x + shift + stem, 0.0);
            let h = joined([upright(1.0), upright(9.3), block(1.1 + shift, -7.6, 9.4 + shift, -7.2)]);
            for path in [h.reverse_subpaths(), h] {
                let runs = draw(&path, NonZero, 20.0);
                assert_eq!(widths_in_row(&runs, -3), [whole, whole], "{stem} at {shift}");
                assert_eq!((pieces_and_counters(&runs), rows(&runs)), ((1, 0), Span::new(-14, 0)));
            }
        }
    }
}

#[test]
fn counters_and_gaps_stay_open() {
    for shift in shifts() {
        let place = Affine::translate((shift, 0.0));
        let bold_o = ring(1.0, -7.0, 5.6, 0.0, 2.0);
        assert_eq!(pieces_and_counters(&draw(&(place * bold_o), EvenOdd, 14.0)), (1, 1));
        let i = joined([block(1.0, -7.4, 2.4, 0.0), block(1.0, -9.0 - shift, 2.4, -7.8)]);
        assert_eq!(pieces_and_counters(&draw(&(place * i), NonZero, 14.0)), (2, 0));
    }
}

#[test]
fn a_counter_with_no_upright_side_is_repaired() {
    for shift in shifts() {
        let counter = polygon(&[(4.0 + shift, -5.6), (4.6 + shift, -5.0), (4.0 + shift, -4.4), (3.4 + shift, -5.0)]);
        let runs = draw(&joined([block(1.0, -10.0, 8.0, 0.0), counter]), EvenOdd, 14.0);
        assert_eq!(pieces_and_counters(&runs), (1, 1), "at {shift}");
    }
}

#[test]
fn round_and_flat_letters_stand_level_whichever_comes_first() {
    for height in shifts().map(|shift| 10.0 + shift) {
        let mut letters = [block(1.0, -height, 3.0, 0.0), ring(1.0, -height - 0.3, 10.0, 0.3, 1.6)];
        for _ in 0..2 {
            let mut drawer = GlyphDrawer::default();
            let [one, other] =
                letters.each_ref().map(|letter| rows(&drawer.draw(letter, EvenOdd, 20.0, Spacing::Apart).runs));
            assert_eq!((one, one.end), (other, 0), "{height}");
            letters.reverse();
        }
    }
}

#[test]
fn a_decimal_point_is_solid() {
    for shift in shifts() {
        let runs = draw(&Circle::new((1.5 + shift, -0.5), 0.6).to_path(0.01), NonZero, 14.0);
        assert_eq!((dots(&runs).len(), rows(&runs)), (4, Span::new(-2, 0)));
    }
}

#[test]
fn a_slanted_comma_has_a_solid_head() {
    let runs = draw(&polygon(&[(2.4, -1.8), (3.2, -1.8), (1.6, 2.0), (1.0, 2.0)]), NonZero, 14.0);
    assert_eq!((widths_in_row(&runs, -2), widths_in_row(&runs, -1), rows(&runs).end), (vec![2], vec![2], 2));
}

#[test]
fn a_glyph_turned_by_quarters_has_the_same_dots() {
    let mut path = joined([block(1.2, -10.4, 2.6, 0.0), block(1.2, -10.4, 7.3, -9.2), block(1.2, -5.7, 6.4, -4.6)]);
    let mut expected = dots(&draw(&path, NonZero, 14.0));
    for _ in 0..3 {
        path.apply_affine(Affine::new([0.0, 1.0, -1.0, 0.0, 0.0, 0.0]));
        expected = expected.iter().map(|&(x, y)| (-1 - y, x)).collect();
        assert_eq!(dots(&draw(&path, NonZero, 14.0)), expected);
    }
}

/// Lines and curves within `reach` of the origin. Many are level or upright, or pass through the dots' centres.
fn any_path(reach: f64) -> impl Strategy<Value = BezPath> {
    let place = move || prop_oneof![-reach..reach, (-24..24).prop_map(|halves| f64::from(halves) / 2.0)];
    let point = move || (place(), place()).prop_map(Point::from);
    prop::collection::vec((0..9, point(), point(), point()), 0..24).prop_map(|steps| {
        let (mut path, mut last) = (polygon(&[(0.0, 0.0)]), Point::ZERO);
        for (kind, one, two, end) in steps {
            match kind {
                0 => path.move_to(end),
                1 => path.close_path(),
                2 => path.quad_to(one, end),
                3 => path.curve_to(one, two, end),
                4 => path.line_to(end),
                _ => path.extend(polygon(&[last.into(), (end.x, last.y), end.into()]).iter().skip(1)),
            }
            last = end;
        }
        path
    })
}

fn any_rule() -> impl Strategy<Value = FillRule> {
    prop_oneof![Just(NonZero), Just(EvenOdd)]
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(203), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn dots_are_those_whose_centres_are_inside_and_some_that_an_edge_crosses(
        points in prop::collection::vec((-15.0..15.0, -15.0..15.0), 3..12), rule in any_rule()
    ) {
        let mut path = polygon(&points);
        let found = dots(&fill(&path, rule, ALL));
        path.close_path();
        for (x, y) in (-16..16).flat_map(|x| (-16..16).map(move |y| (x, y))) {
            // A centre that is all but on an edge may go either way.
            let agrees = [(-1e-5, -1e-5), (1e-5, -1e-5), (-1e-5, 1e-5), (1e-5, 1e-5)].iter().any(|&nudge| {
                let winding = path.winding(Point::new(f64::from(x) + 0.5, f64::from(y) + 0.5) + nudge);
                found.contains(&(x, y)) == super::is_inside(winding, rule)
            });
            let centre = Point::new(f64::from(x) + 0.5, f64::from(y) + 0.5);
            let is_crossed = path.segments().any(|edge| kurbo::ParamCurveNearest::nearest(&edge, centre, 1e-6).distance_sq < 1.0);
            prop_assert!(agrees || found.contains(&(x, y)) && is_crossed, "{x}, {y}");
        }
    }

    #[test]
    fn the_window_changes_no_dot(
        path in prop_oneof![any_path(30.0), any_path(1e9)], rule in any_rule(),
        (x, y, width, height) in (-20..10, -20..10, 0..30, 0..30)
    ) {
        let window = Rect { x: Span::new(x, x + width), y: Span::new(y, y + height) };
        let (whole, part) = (fill(&path, rule, window.grown(40)), fill(&path, rule, window));
        prop_assert!(is_in_order(&whole) && is_in_order(&part));
        let mut expected = dots(&whole);
        expected.retain(|&(x, y)| window.x.has(x) && window.y.has(y));
        prop_assert_eq!(dots(&part), expected);
    }

    #[test]
    fn fitting_moves_no_point_far(path in prop_oneof![any_path(30.0), any_path(1e9)], rule in any_rule()) {
        for (before, after) in path.iter().zip(on_whole_dots(&path, rule)) {
            let moved = before.end_point().unwrap_or_default() - after.end_point().unwrap_or_default();
            prop_assert!(moved.x.abs().max(moved.y.abs()) < 1.7, "{moved:?}");
        }
    }

    #[test]
    fn a_glyph_comes_out_the_same_all_through_a_job(
        paths in prop::collection::vec(any_path(14.0), 1..6), rule in any_rule(), size in 0.0..40.0
    ) {
        let mut drawer = GlyphDrawer::default();
        let first: Vec<_> = paths.iter().map(|path| drawer.draw(path, rule, size, Spacing::Apart).runs).collect();
        for (path, runs) in paths.iter().zip(first) {
            prop_assert!(is_in_order(&runs));
            prop_assert_eq!(drawer.draw(path, rule, size, Spacing::Apart).runs, runs);
        }
    }
}
