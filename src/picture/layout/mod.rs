//! Positions for the nodes that have none. Those that have one never move.

pub mod layers;

use crate::model::{Look, Map, Net, Node, Point};

/// Larger nets cannot be read as a picture, and are not laid out.
pub const MAX_NODES: usize = 2000;
/// The least distance between an added node and any other.
const GAP: f64 = 54.0;

/// The nodes, then the references.
fn looks(net: &mut Net) -> Vec<&mut Look> {
    let nodes =
        net.places.iter_mut().map(|place| &mut place.look).chain(net.transitions.iter_mut().map(|t| &mut t.look));
    nodes.chain(net.references.iter_mut().map(|reference| &mut reference.look)).collect()
}

/// Puts everything on the first page, one page's drawing below the other's.
pub fn flatten(net: &mut Net) {
    net.references.clear();
    let mut extents = vec![(f64::INFINITY, f64::NEG_INFINITY); net.pages.len().max(1)];
    for (page, position) in looks(net).iter().filter_map(|look| Some((look.page, look.position?))) {
        extents[page] = (extents[page].0.min(position.y), extents[page].1.max(position.y));
    }
    let mut bottom = None;
    let shift = |&(top, last): &(f64, f64)| {
        let shift = bottom.filter(|_| top <= last).map_or(0.0, |bottom: f64| (bottom + layers::ROW - top).round());
        bottom = if top <= last { Some(last + shift) } else { bottom };
        shift
    };
    let shifts: Vec<f64> = extents.iter().map(shift).collect();
    for look in looks(net) {
        look.position.iter_mut().for_each(|position| position.y += shifts[look.page]);
        look.page = 0;
    }
    for look in net.arcs.iter_mut().map(|arc| &mut arc.look) {
        let (shift, detail) = (shifts[std::mem::take(&mut look.page)], look.detail_mut());
        if std::mem::take(&mut detail.through) != [None; 2] {
            detail.bends.clear();
        }
        detail.bends.iter_mut().for_each(|bend| bend.y += shift);
    }
    for page in net.pages.split_off(net.pages.len().min(1)) {
        net.pages[0].look.detail_mut().tools.extend_from_slice(&page.look.detail().tools);
        net.pages[0].look.detail_mut().foreign.extend_from_slice(&page.look.detail().foreign);
    }
}

/// Gives every node and reference a position. False if some lack one and the net is too large.
pub fn complete(net: &mut Net) -> bool {
    let nodes = net.places.len() + net.transitions.len();
    let (pages, mut positions): (Vec<usize>, Vec<Option<Point>>) =
        looks(net).iter().map(|look| (look.page, look.position)).unzip();
    if positions.iter().all(Option::is_some) || nodes > MAX_NODES {
        return positions.iter().all(Option::is_some);
    }
    let vertex = |arc: &crate::Arc, node: Node| {
        arc.look.detail().through[usize::from(matches!(node, Node::Transition(_)))]
            .map_or(net.number(node), |r| nodes + r)
    };
    let edges: Vec<(usize, usize)> =
        net.arcs.iter().map(|arc| (vertex(arc, arc.ends().0), vertex(arc, arc.ends().1))).collect();
    let action = |v: usize| Some(net.places.len() + net.transitions.get(v.checked_sub(net.places.len())?)?.reverses?);
    let is_added = |v: usize| {
        action(v).is_some()
            || net.places.get(v).is_some_and(|place| place.role.is_some_and(|role| role != crate::Role::Complement))
    };
    let (mut neighbours, mut by_page) =
        (vec![Vec::new(); pages.len()], std::collections::BTreeMap::<usize, Vec<usize>>::new());
    edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).for_each(|(a, b)| neighbours[a].push(b));
    pages.iter().enumerate().for_each(|(v, &page)| by_page.entry(page).or_default().push(v));
    let mut bends = Map::default();
    for members in by_page.into_values() {
        // The original is laid out alone, so that it keeps its shape inside the augmented net.
        if members.iter().all(|&v| positions[v].is_none()) {
            let core: Vec<usize> = members.iter().copied().filter(|&v| !is_added(v)).collect();
            let local = |v: usize| core.binary_search(&v).ok();
            let inner: Vec<_> = edges.iter().filter_map(|&(a, b)| local(a).zip(local(b))).collect();
            let roots: Vec<usize> =
                (0..core.len()).filter(|&i| net.places.get(core[i]).is_some_and(|place| place.tokens > 0)).collect();
            let layers = layers::lay_out(core.len(), &inner, &roots);
            let stretch = |point: &Point| {
                if core.len() < members.len() { Point { x: point.x * 1.2, y: point.y * 1.6 } } else { *point }
            };
            core.iter().zip(&layers.positions).for_each(|(&v, point)| positions[v] = Some(stretch(point)));
            bends.extend(
                layers
                    .bends
                    .iter()
                    .map(|(&(a, b), points)| ((core[a], core[b]), points.iter().map(stretch).collect::<Vec<_>>())),
            );
        }
        let mut taken = Taken::default();
        members.iter().filter_map(|&v| positions[v]).for_each(|point| taken.add(point));
        let mut missing: Vec<usize> = members.iter().copied().filter(|&v| positions[v].is_none()).collect();
        missing.sort_by_key(|&v| (action(v).is_none(), is_added(v)));
        for v in missing {
            let near: Vec<Point> = action(v)
                .filter(|&a| pages[a] == pages[v])
                .map_or(&neighbours[v][..], |_| &[])
                .iter()
                .filter_map(|&w| positions[w])
                .collect();
            let mean = |part: fn(&Point) -> f64| near.iter().map(part).sum::<f64>() / near.len().max(1) as f64;
            let below = action(v)
                .and_then(|a| positions[a])
                .filter(|_| near.is_empty())
                .map(|point| Point { y: point.y + GAP * 1.3, ..point });
            let gap = if action(v).is_some() { GAP } else { 1.4 * GAP };
            positions[v] =
                Some(taken.claim(below.unwrap_or(Point { x: mean(|point| point.x), y: mean(|point| point.y) }), gap));
        }
    }
    looks(net).into_iter().zip(positions).for_each(|(look, position)| {
        look.position = position.map(|p| look.position.unwrap_or(Point { x: p.x.round(), y: p.y.round() }))
    });
    for (arc, edge) in net.arcs.iter_mut().zip(&edges) {
        if let Some(points) = bends.get(edge).filter(|points| !points.is_empty() && arc.look.detail().bends.is_empty())
        {
            arc.look.detail_mut().bends = points.iter().map(|p| Point { x: p.x.round(), y: p.y.round() }).collect();
        }
    }
    true
}

/// The points in use, by cell.
#[derive(Default)]
struct Taken(Map<(i64, i64), Vec<Point>>);

impl Taken {
    fn cell(point: Point) -> (i64, i64) {
        ((point.x / (2.0 * GAP)).floor() as i64, (point.y / (2.0 * GAP)).floor() as i64)
    }

    fn add(&mut self, point: Point) {
        let cell = self.0.entry(Self::cell(point)).or_default();
        if !cell.contains(&point) {
            cell.push(point);
        }
    }

    /// The free point nearest to `wish`, on rings around it.
    fn claim(&mut self, wish: Point, gap: f64) -> Point {
        let wish = Point { x: wish.x.max(GAP), y: wish.y.max(GAP) };
        let is_free = |point: &Point| {
            let (x, y) = Self::cell(*point);
            let mut others = (0..9).filter_map(|i| self.0.get(&(x + i % 3 - 1, y + i / 3 - 1))).flatten();
            point.x >= GAP
                && point.y >= GAP
                && others.all(|other| (other.x - point.x).abs().max((other.y - point.y).abs()) >= gap)
        };
        let ring = |r: i32| {
            let mut cells: Vec<(i32, i32)> = (-r..=r).flat_map(|i| [(i, r), (i, -r), (r, i), (-r, i)]).collect();
            cells.sort_by_key(|&(x, y)| (x * x + y * y, x.abs(), -y, -x));
            cells
                .into_iter()
                .map(|(x, y)| Point { x: wish.x + f64::from(x) * gap / 2.0, y: wish.y + f64::from(y) * gap / 2.0 })
        };
        let point = (0..).flat_map(ring).find(is_free).unwrap_or(wish);
        self.add(point);
        point
    }
}
