//! Seeded random nets.

use fastrand::Rng;
use unfire::{ArcKind, Class, Classification, Engine, Net, NetBuilder};

use crate::support::limits;

/// `UNFIRE_SEEDS=20` runs twenty times as many cases.
pub fn seeds(count: u64) -> impl Iterator<Item = (u64, Rng)> {
    let factor = std::env::var("UNFIRE_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).map(|seed| (seed, Rng::with_seed(seed)))
}

/// Weighted moves between few places, often with self-loops that limit concurrency: the shapes that give every class.
fn behaviour(random: &mut Rng) -> Net {
    let mut builder = NetBuilder::new("random");
    let places = random.usize(2..=4);
    (0..places).for_each(|p| {
        _ = builder.place(&format!("p{p}"), if p == 0 { random.u64(2..=9) } else { random.u64(0..=2) }).unwrap()
    });
    let (shared, in_turns) = (builder.place("turn", random.u64(1..=2)).unwrap(), random.u8(..4) == 0);
    for a in 0..random.usize(1..=4) {
        let t = builder.transition(&format!("t{a}")).unwrap();
        let (from, weight) = (if random.bool() { 0 } else { random.usize(..places) }, random.u64(1..=3));
        builder.arc(from, t, ArcKind::Input, weight).unwrap();
        builder
            .arc(
                random.usize(..places),
                t,
                ArcKind::Output,
                if random.u8(..4) > 0 { weight } else { random.u64(0..=3) },
            )
            .unwrap();
        let (looped, weight) = match random.u8(..6) {
            _ if in_turns => (shared, 1),
            0 | 1 => (builder.place(&format!("own{a}"), 1).unwrap(), 1),
            2..=4 => (random.usize(..places), random.u64(1..=3)),
            _ => continue,
        };
        builder.arc(looped, t, ArcKind::Input, weight).unwrap();
        builder.arc(looped, t, ArcKind::Output, weight).unwrap();
    }
    builder.finish()
}

/// A net of at most 40 states. The weaker classes are rare, so one is drawn first and then looked for.
pub fn bounded(random: &mut Rng) -> (Net, Classification) {
    let (mut limits, wanted) = (limits(Engine::Explicit), unfire::Mode::ALL[random.usize(..5)]);
    limits.max_states = Some(40);
    for attempt in 0.. {
        let net = behaviour(random);
        let classification = unfire::classify(&net, &limits);
        if classification.states().is_some() {
            assert!(classification.class() <= Class::PtrNeeded, "{classification:?}");
            if classification.mode() == Some(wanted) || attempt > 400 {
                return (net, classification);
            }
        }
    }
    unreachable!()
}

/// A net of some hundreds to a few thousand states: a small one of any class beside a few cycles, which are tied to it
/// and to each other by self-loops and shared transitions.
pub fn large(random: &mut Rng) -> (Net, Classification) {
    let mut limits = limits(Engine::Explicit);
    limits.max_states = Some(5000);
    loop {
        let net = with_cycles(&bounded(random).0, random);
        let classification = unfire::classify(&net, &limits);
        if classification.counts().is_some_and(|counts| counts.states.to_u128().unwrap() >= 300) {
            return (net, classification);
        }
    }
}

fn with_cycles(net: &Net, random: &mut Rng) -> Net {
    let mut builder = NetBuilder::new("large");
    let mut places: Vec<usize> = net.places().iter().map(|old| builder.place(&old.id, old.tokens).unwrap()).collect();
    let mut transitions: Vec<usize> =
        net.transitions().iter().map(|old| builder.transition(&old.id).unwrap()).collect();
    for arc in net.arcs() {
        builder.arc(arc.place, arc.transition, arc.kind, arc.weight).unwrap();
    }
    for cycle in 0..random.usize(2..=4) {
        let length = random.usize(2..=5);
        let tokens = random.u64(1..=2);
        let stops: Vec<usize> = (0..length)
            .map(|i| builder.place(&format!("c{cycle}_{i}"), if i == 0 { tokens } else { 0 }).unwrap())
            .collect();
        let mut moves = Vec::new();
        // Some cycles stay open, so that not everything can be undone by going on.
        for i in 0..length - usize::from(random.u8(..3) == 0) {
            let is_shared = random.u8(..8) == 0;
            let transition = if is_shared {
                transitions[random.usize(..transitions.len())]
            } else {
                builder.transition(&format!("m{cycle}_{i}")).unwrap()
            };
            builder.arc(stops[i], transition, ArcKind::Input, 1).unwrap();
            builder.arc(stops[(i + 1) % length], transition, ArcKind::Output, 1).unwrap();
            if random.u8(..6) == 0 {
                let tested = places[random.usize(..places.len())];
                builder.arc(tested, transition, ArcKind::Input, 1).unwrap();
                builder.arc(tested, transition, ArcKind::Output, 1).unwrap();
            }
            moves.push(transition);
        }
        places.extend(stops);
        transitions.extend(moves);
    }
    builder.finish()
}

/// Some state machines with one token each, whose moves may be shared or wait for another machine.
pub fn safe(random: &mut Rng) -> Net {
    let mut builder = NetBuilder::new("safe");
    let (machines, size) = (random.usize(2..=4), random.usize(2..=4));
    for place in 0..machines * size {
        builder.place(&format!("p{place}"), u64::from(place % size == 0)).unwrap();
    }
    for number in 0..random.usize(2 * machines..=4 * machines) {
        let transition = builder.transition(&format!("t{number}")).unwrap();
        let first = random.usize(..machines);
        for machine in (0..machines).filter(|&machine| machine == first || random.u8(..3) == 0).collect::<Vec<_>>() {
            // Low places are taken from more often, so that most transitions can fire.
            let from = random.usize(..size).min(random.usize(..size));
            builder.arc(machine * size + from, transition, ArcKind::Input, 1).unwrap();
            builder.arc(machine * size + random.usize(..size), transition, ArcKind::Output, 1).unwrap();
        }
    }
    builder.finish()
}

/// The net with a few more places, each of a kind that some reduction takes out again.
pub fn refined(net: &Net, random: &mut Rng) -> Net {
    let mut builder = NetBuilder::new("refined");
    let mut tokens: Vec<u64> = net.places().iter().map(|place| place.tokens).collect();
    let mut arcs: Vec<_> = net.arcs().iter().map(|arc| (arc.place, arc.transition, arc.kind, arc.weight)).collect();
    let mut transitions = net.transitions().len();
    for _ in 0..random.usize(1..=3) {
        let (old, other, new) = (random.usize(..tokens.len()), random.usize(..tokens.len()), tokens.len());
        let kind = random.u8(..4);
        if kind < 2 {
            // A chain or a loop: some of the old place's takers take from the new one.
            for arc in arcs.iter_mut().filter(|arc| arc.0 == old && arc.2 == ArcKind::Input) {
                arc.0 = if random.bool() { new } else { old };
            }
            for (from, to) in [(old, new), (new, old)].into_iter().take(1 + usize::from(kind)) {
                arcs.extend([(from, transitions, ArcKind::Input, 1), (to, transitions, ArcKind::Output, 1)]);
                transitions += 1;
            }
            tokens.push(0);
        } else {
            // A twin, or the sum of two places.
            let summands = &[old, other][..usize::from(kind) - 1];
            let of_summands = summands.iter().flat_map(|&summand| arcs.iter().filter(move |arc| arc.0 == summand));
            let copies: Vec<_> =
                of_summands.map(|&(_, transition, kind, weight)| (new, transition, kind, weight)).collect();
            arcs.extend(copies);
            tokens.push(summands.iter().map(|&summand| tokens[summand]).sum::<u64>() + random.u64(..4) / 3);
        }
    }
    for (place, tokens) in tokens.into_iter().enumerate() {
        builder.place(&format!("p{place}"), tokens).unwrap();
    }
    for transition in 0..transitions {
        builder.transition(&format!("t{transition}")).unwrap();
    }
    for (place, transition, kind, weight) in arcs {
        builder.arc(place, transition, kind, weight).unwrap();
    }
    builder.finish()
}

/// A copy with one marking or one arc changed.
pub fn mutated(net: &Net, random: &mut Rng) -> Net {
    let mut builder = NetBuilder::new(net.id());
    let (kind, place, arc) = (random.u8(..5), random.usize(..net.places().len()), random.usize(..net.arcs().len()));
    let change = if random.bool() { 1 } else { -1 };
    for (p, old) in net.places().iter().enumerate() {
        builder
            .place(&old.id, old.tokens.saturating_add_signed(if kind == 0 && p == place { change } else { 0 }))
            .unwrap();
    }
    net.transitions().iter().for_each(|transition| _ = builder.transition(&transition.id).unwrap());
    for (t, transition) in net.transitions().iter().enumerate() {
        transition.reverses.into_iter().for_each(|action| builder.reverses(t, action).unwrap());
    }
    let chosen = &net.arcs()[arc];
    for (i, old) in net.arcs().iter().enumerate() {
        // Changing both arcs of a loop keeps the effect, so only steps can tell.
        let looped = kind == 2
            && old.kind <= ArcKind::Output
            && (old.place, old.transition) == (chosen.place, chosen.transition);
        let weight = old.weight.saturating_add_signed(if looped || (kind == 1 && i == arc) { change } else { 0 });
        if weight > 0 && !(kind == 3 && old.place == place) {
            builder.arc(old.place, old.transition, old.kind, weight).unwrap();
        }
    }
    for side in [ArcKind::Input, ArcKind::Output].into_iter().filter(|_| kind == 4) {
        builder.arc(place, chosen.transition, side, 1).unwrap();
    }
    builder.finish()
}

/// Any structure, with ids that formats dislike.
pub fn awkward(random: &mut Rng, kinds: &[ArcKind]) -> Net {
    const PIECES: [&str; 26] = [
        "a", "b", "1", "007", " ", "-", ".", "_", "\"", "'", "<", "&amp;", "{", "}", "\\", "é", "名", "\n", "\t",
        "\u{1}", "PN", "tr", "PLACE", "]]>", "/*", "%41",
    ];
    let word =
        |random: &mut Rng| (0..random.usize(1..=3)).map(|_| PIECES[random.usize(..PIECES.len())]).collect::<String>();
    let count = |random: &mut Rng| [1, 1, 2, 3, 4_000_000_000, u64::MAX / 8][random.usize(..6)];
    let mut builder = NetBuilder::new(word(random));
    let places = (0..random.usize(0..6)).filter(|_| builder.place(&word(random), count(random) - 1).is_ok()).count();
    let transitions = (0..random.usize(0..6)).filter(|_| builder.transition(&word(random)).is_ok()).count();
    for _ in 0..(places * transitions).min(8) {
        builder
            .arc(random.usize(..places), random.usize(..transitions), kinds[random.usize(..kinds.len())], count(random))
            .unwrap();
    }
    if transitions > 1 && random.bool() {
        builder.reverses(1, 0).unwrap();
    }
    builder.finish()
}
