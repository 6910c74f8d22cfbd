//! The round-trip property, shared by the tests and the fuzzer.

use std::collections::BTreeSet;

use unfire::{ArcKind, Format, Net, Target, export, parse_net};

/// Everything about a net that a round trip must keep, whatever the order.
pub fn facts(net: &Net) -> BTreeSet<String> {
    let (places, transitions) = (net.places(), net.transitions());
    let mut facts = BTreeSet::new();
    for place in places {
        let name = place.name.as_ref().unwrap_or(&place.id);
        facts.insert(format!("place {:?} {name:?} {} {:?}", place.id, place.tokens, place.role));
    }
    for transition in transitions {
        let (name, action) = (transition.name.as_ref().unwrap_or(&transition.id), transition.reverses);
        facts.insert(format!("transition {:?} {name:?} {:?}", transition.id, action.map(|a| &transitions[a].id)));
    }
    for arc in net.arcs() {
        facts.insert(format!(
            "{} {:?} {:?} {}",
            arc.kind, places[arc.place].id, transitions[arc.transition].id, arc.weight
        ));
    }
    for marking in net.final_markings() {
        let tokens: BTreeSet<(&String, u64)> = marking.iter().map(|&(p, count)| (&places[p].id, count)).collect();
        facts.insert(format!("final {tokens:?}"));
    }
    facts
}

/// Panics unless the net comes back from each format that can hold it, and PNML comes back byte for byte.
pub fn check(net: &Net) {
    let has = |kind: ArcKind| net.arcs().iter().any(|arc| arc.kind == kind);
    let ordinary = !(has(ArcKind::Read) || has(ArcKind::Inhibitor) || has(ArcKind::Reset));
    let mut target = Target::default();
    // Only for numbers beyond a tool's range, which unfire itself still reads.
    target.lossy = true;
    for (format, holds) in
        [(Format::Pnml, true), (Format::Apt, ordinary), (Format::Lola, ordinary), (Format::Tina, !has(ArcKind::Reset))]
    {
        if !holds {
            continue;
        }
        target.format = format;
        let text = export(net, &target).expect("the net can be written").text;
        let back = parse_net("back", text.as_bytes(), None).unwrap_or_else(|error| panic!("{error}\n{text}")).net;
        assert_eq!(facts(&back), facts(net), "{text}");
        if format == Format::Pnml {
            assert_eq!(export(&back, &target).expect("the net can be written again").text, text);
        }
    }
    for format in [Format::Dot, Format::Svg].into_iter().filter(|_| net.arcs().len() < 200 && net.places().len() < 200)
    {
        target.format = format;
        assert!(!export(net, &target).expect("a small net can be drawn").text.contains("\"NaN"));
    }
}
