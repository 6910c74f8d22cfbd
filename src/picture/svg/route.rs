//! The path of each link: around other shapes, and apart from the links between the same two.

use super::geometry::{BOX_SHARE, RADIUS, Segment};
use crate::model::{Map, Position};
use crate::picture::drawing::{Drawing, Link, Shape};
use crate::picture::layout::Line;

/// How far the middle of a curve may lie beside the straight line. The flattest comes first.
const BULGES: [f64; 11] = [0.0, 11.0, -11.0, 28.0, -28.0, 46.0, -46.0, 66.0, -66.0, 90.0, -90.0];
const SEGMENTS_PER_CURVE: i32 = 12;
/// A line keeps this distance from the middle of a shape that it passes.
const CLEARANCE: f64 = RADIUS + 5.0;
/// No curve comes near a shape that is so much further from its middle than its ends are.
const REACH: f64 = 120.0;
/// In a picture with more shapes near one link, or more links, lines cannot avoid shapes anyway.
const MOST_OBSTACLES: usize = 200;
pub const MOST_LINKS_TO_AVOID: usize = 2000;
/// The distance between parallel links that have bends.
const LANE: f64 = 9.0;
/// A loop is an upright ellipse above its shape, and each further one is larger.
const LOOP_HEIGHT: f64 = 22.0;
const LOOP_GROWTH: f64 = 16.0;
const LOOP_NARROWING: f64 = 0.7;
const SEGMENTS_PER_LOOP: i32 = 16;
/// So many halvings find the edge of a shape to well within a pixel.
const HALVINGS: usize = 16;

pub struct Router<'a> {
    drawing: &'a Drawing,
    bundles: Map<Line, Bundle>,
}

/// The links between two shapes, in either direction.
#[derive(Default)]
struct Bundle {
    size: usize,
    routed: usize,
    /// Of the curves so far, as seen from the shape with the lower number.
    bulges: Vec<f64>,
}

fn undirected(line: Line) -> Line {
    line.min(line.turned())
}

impl<'a> Router<'a> {
    pub fn new(drawing: &'a Drawing) -> Self {
        let mut bundles = Map::<Line, Bundle>::default();
        for link in &drawing.links {
            bundles.entry(undirected(link.line)).or_default().size += 1;
        }
        Self { drawing, bundles }
    }

    /// From the edge of one shape to the edge of the other; at least two points.
    pub fn route(&mut self, link: &Link) -> Vec<Position> {
        let source = &self.drawing.shapes[link.line.from];
        let target = &self.drawing.shapes[link.line.to];
        let straight = Segment { from: source.position, to: target.position };
        let side = if link.line.from < link.line.to { 1.0 } else { -1.0 };
        let bundle = self.bundles.entry(undirected(link.line)).or_default();
        let mut path = if link.line.from == link.line.to {
            ellipse(source.position, LOOP_HEIGHT + LOOP_GROWTH * bundle.routed as f64)
        } else if link.bends.is_empty() {
            let bulge = choose_bulge(self.drawing, straight, bundle, side);
            bundle.bulges.push(bulge * side);
            curve(straight, bulge)
        } else {
            through_bends(straight, &link.bends, LANE * side * bundle.routed as f64)
        };
        bundle.routed += 1;
        for end in [source, target] {
            trim(&mut path, end);
            path.reverse();
        }
        path
    }
}

fn ellipse(foot: Position, height: f64) -> Vec<Position> {
    let point = |number: i32| {
        let angle = f64::from(number) / f64::from(SEGMENTS_PER_LOOP) * std::f64::consts::TAU;
        Position { x: foot.x - LOOP_NARROWING * height * angle.sin(), y: foot.y - height + height * angle.cos() }
    };
    (0..=SEGMENTS_PER_LOOP).map(point).collect()
}

fn through_bends(straight: Segment, bends: &[Position], shift: f64) -> Vec<Position> {
    let mut path = vec![straight.from];
    path.extend(bends.iter().map(|&bend| straight.move_point(bend, 0.0, shift)));
    path.push(straight.to);
    path
}

/// A quadratic Bézier curve.
fn curve(straight: Segment, bulge: f64) -> Vec<Position> {
    let control = straight.move_point(straight.middle(), 0.0, 2.0 * bulge);
    let segments = if bulge == 0.0 { 1 } else { SEGMENTS_PER_CURVE };
    let point = |number: i32| {
        let share = f64::from(number) / f64::from(segments);
        let from = Segment { to: control, ..straight }.at(share);
        let to = Segment { from: control, ..straight }.at(share);
        Segment { from, to }.at(share)
    };
    (0..=segments).map(point).collect()
}

/// That of the flattest curve that the bundle does not have yet, and that passes through no shape if any does not.
fn choose_bulge(drawing: &Drawing, straight: Segment, bundle: &Bundle, side: f64) -> f64 {
    // If one link of several were straight, the bundle would be lopsided.
    let bulges = if bundle.size > 1 { &BULGES[1..] } else { &BULGES[..] };
    let mut unused = bulges.iter().copied().filter(|bulge| !bundle.bulges.contains(&(bulge * side)));
    let flattest = unused.clone().next().unwrap_or(0.0);
    if drawing.links.len() > MOST_LINKS_TO_AVOID {
        return flattest;
    }
    let obstacles = obstacles(drawing, straight);
    let is_clear = |part: &[Position]| {
        !obstacles.iter().any(|&centre| Segment { from: part[0], to: part[1] }.distance_to(centre) < CLEARANCE)
    };
    unused.find(|&bulge| curve(straight, bulge).windows(2).all(is_clear)).unwrap_or(flattest)
}

fn obstacles(drawing: &Drawing, straight: Segment) -> Vec<Position> {
    let reach = straight.length() / 2.0 + REACH;
    let is_in_the_way = |&centre: &Position| {
        centre != straight.from && centre != straight.to && centre.distance(straight.middle()) < reach
    };
    drawing.shapes.iter().map(|shape| shape.position).filter(is_in_the_way).take(MOST_OBSTACLES).collect()
}

/// Cuts off the start of the path that lies inside the shape or on its outline.
fn trim(path: &mut Vec<Position>, shape: &Shape) {
    let centre = shape.position;
    let is_inside = |point: Position| {
        if shape.is_box {
            (point.x - centre.x).abs().max((point.y - centre.y).abs()) < RADIUS * BOX_SHARE + 1.0
        } else {
            point.distance(centre) < RADIUS + 1.0
        }
    };
    let Some(outside @ 1..) = path.iter().position(|&point| !is_inside(point)) else { return };
    let mut crossing = Segment { from: path[outside - 1], to: path[outside] };
    for _ in 0..HALVINGS {
        let middle = crossing.middle();
        if is_inside(middle) {
            crossing.from = middle;
        } else {
            crossing.to = middle;
        }
    }
    path.splice(..outside, [crossing.from]);
}
