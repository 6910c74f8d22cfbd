use super::*;
use crate::limits::{Meter, unlimited};

type Edges = Vec<(usize, usize, u32)>;

fn meter() -> Meter {
    Meter::new(&unlimited()).unwrap()
}

fn graph(count: usize, edges: &Edges) -> Graph {
    let edges: Vec<Edge> = edges.iter().map(|&(source, target, colour)| Edge { source, target, colour }).collect();
    Graph::new(vec![0; count], &edges, &meter()).unwrap()
}

fn renamed(edges: &Edges, images: &[usize]) -> Edges {
    let mut renamed: Edges = edges.iter().map(|&(from, to, colour)| (images[from], images[to], colour)).collect();
    renamed.sort_unstable();
    renamed
}

fn shuffled(count: usize, edges: &Edges, random: &mut fastrand::Rng) -> Edges {
    let mut images: Vec<usize> = (0..count).collect();
    random.shuffle(&mut images);
    renamed(edges, &images)
}

fn both_ways(pairs: impl IntoIterator<Item = (usize, usize)>) -> Edges {
    pairs.into_iter().flat_map(|(a, b)| [(a, b, 0), (b, a, 0)]).collect()
}

/// The mapping of a yes is checked here again.
fn are_isomorphic(count: usize, first: &Edges, second: &Edges, most_dead_ends: u64) -> bool {
    match isomorphism(&graph(count, first), &graph(count, second), most_dead_ends, &meter()).unwrap() {
        Found::Mapping(images) => {
            let images: Vec<usize> = images.into_iter().map(|image| image as usize).collect();
            assert_eq!(renamed(first, &images), renamed(second, &Vec::from_iter(0..count)));
            true
        }
        Found::Nothing => false,
        Found::GivenUp => panic!("more than {most_dead_ends} dead ends"),
    }
}

fn some_permutation_fits(first: &Edges, second: &Edges, images: &mut Vec<usize>, count: usize) -> bool {
    let known = images.len();
    let is_kept = |&(from, to, colour): &(usize, usize, u32)| {
        from >= known || to >= known || second.contains(&(images[from], images[to], colour))
    };
    if !first.iter().all(is_kept) {
        return false;
    }
    if known == count {
        return first.len() == second.len();
    }
    for image in 0..count {
        if !images.contains(&image) {
            images.push(image);
            if some_permutation_fits(first, second, images, count) {
                return true;
            }
            images.pop();
        }
    }
    false
}

/// Each vertex has one edge in and one out for each colour, so refinement alone tells nothing.
fn permutations(count: usize, colours: u32, random: &mut fastrand::Rng) -> Edges {
    let mut edges = Edges::new();
    for colour in 0..colours {
        let mut images: Vec<usize> = (0..count).collect();
        random.shuffle(&mut images);
        edges.extend(images.into_iter().enumerate().map(|(from, to)| (from, to, colour)));
    }
    edges
}

#[test]
fn regular_graphs_agree_with_trying_every_permutation() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut equal = 0;
    for _ in 0..4000 {
        let colours = random.u32(1..3);
        let count = random.usize(..if colours == 1 { 10 } else { 5 });
        let [first, second] = [(); 2].map(|()| permutations(count, colours, &mut random));
        let expected = some_permutation_fits(&first, &second, &mut Vec::new(), count);
        assert_eq!(are_isomorphic(count, &first, &second, u64::MAX), expected, "{first:?} {second:?}");
        let copy = shuffled(count, &first, &mut random);
        assert!(are_isomorphic(count, &first, &copy, u64::MAX));
        assert_eq!(invariant(&graph(count, &first), &meter()), invariant(&graph(count, &copy), &meter()));
        equal += usize::from(expected);
    }
    assert!((1000..3000).contains(&equal), "{equal}");
}

/// The 4 × 4 rook's graph and Shrikhande's are strongly regular with the same parameters, so that one individualised
/// vertex does not tell them apart either.
fn rooks_and_shrikhandes(kinds: &[bool]) -> Edges {
    let mut pairs = Vec::new();
    for (copy, &is_rook) in kinds.iter().enumerate() {
        let moves: &[(usize, usize)] = if is_rook {
            &[(0, 1), (0, 2), (0, 3), (1, 0), (2, 0), (3, 0)]
        } else {
            &[(0, 1), (0, 3), (1, 0), (3, 0), (1, 1), (3, 3)]
        };
        for vertex in 0..16 {
            for (down, right) in moves {
                pairs.push((16 * copy + vertex, 16 * copy + (vertex / 4 + down) % 4 * 4 + (vertex + right) % 4, 0));
            }
        }
    }
    pairs
}

#[test]
fn many_parts_that_look_alike_cost_few_dead_ends() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..20 {
        let mut kinds: Vec<bool> = (0..8).map(|_| random.bool()).collect();
        let first = rooks_and_shrikhandes(&kinds);
        assert!(are_isomorphic(128, &first, &shuffled(128, &first, &mut random), 1_000_000));
        kinds[0] ^= true;
        assert!(!are_isomorphic(128, &first, &shuffled(128, &rooks_and_shrikhandes(&kinds), &mut random), 1_000_000));
    }
}

/// The construction of Cai, Fürer and Immerman on a ring with chords. One twist changes the graph, and two do not.
fn twisted(ring: usize, twists: &[usize]) -> Edges {
    let end = |vertex: usize, port: usize, bit: usize| 10 * vertex + 2 * port + bit;
    let mut pairs = Vec::new();
    for vertex in 0..ring {
        for (middle, bits) in [[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]].into_iter().enumerate() {
            pairs.extend((0..3).map(|port| (10 * vertex + 6 + middle, end(vertex, port, bits[port]))));
        }
        for bit in 0..2 {
            pairs.push((end(vertex, 0, bit), end((vertex + 1) % ring, 1, bit ^ usize::from(twists.contains(&vertex)))));
            if vertex % 2 == 0 {
                pairs.push((end(vertex, 2, bit), end((vertex + 7) % ring, 2, bit)));
            }
        }
    }
    both_ways(pairs)
}

#[test]
fn a_twist_that_refinement_cannot_see_is_found() {
    let mut random = fastrand::Rng::with_seed(3);
    for ring in [10, 30, 80] {
        let mut is_like_plain = |twists: &[usize]| {
            let other = shuffled(10 * ring, &twisted(ring, twists), &mut random);
            are_isomorphic(10 * ring, &twisted(ring, &[]), &other, 100_000)
        };
        assert!(!is_like_plain(&[3]) && is_like_plain(&[3, 8]));
    }
}

#[test]
fn a_long_ring_is_told_from_two_halves_without_trying_every_vertex() {
    let rings =
        |length: usize| both_ways((0..4000).map(|vertex| (vertex, vertex / length * length + (vertex + 1) % length)));
    assert!(!are_isomorphic(4000, &rings(4000), &rings(2000), 200));
    assert!(!are_isomorphic(4000, &rings(2000), &rings(4000), 200));
}

#[test]
fn a_search_gives_up_when_told_to() {
    let [first, second] = [true, false].map(|is_rook| graph(16, &rooks_and_shrikhandes(&[is_rook])));
    assert_eq!(isomorphism(&first, &second, 0, &meter()), Ok(Found::GivenUp));
}
