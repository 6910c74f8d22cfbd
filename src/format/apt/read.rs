//! From the sections of an APT file to a net or a transition system.

use std::collections::BTreeMap;

use super::syntax::{File, Multiset, Word, parse};
use crate::error::Result;
use crate::format::{Content, Source, Warning, WarningKind, marks};
use crate::model::{ActionIx, ArcKind, Edge, Map, Names, Net, NetBuilder, Node, Set, StateIx, Step, TransitionSystem};

pub(crate) fn read(source: &Source, warnings: &mut Vec<Warning>) -> Result<Content> {
    let mut file = parse(source, warnings)?;
    marks::without_escapes(&mut file.look);
    let id = file.name.filter(|name| !name.is_empty()).map_or_else(|| source.stem(), str::to_owned);
    if file.is_system {
        system(source, id, file, warnings).map(Content::System)
    } else {
        net(source, id, file, warnings).map(|net| Content::Net(net.into()))
    }
}

/// Repeats add up. Each node comes with the offset of its first mention.
fn resolve(source: &Source, builder: &NetBuilder, multiset: &Multiset<'_>) -> Result<BTreeMap<Node, (u64, usize)>> {
    let mut counts = BTreeMap::new();
    for &((id, at), count) in multiset {
        let node = builder.node(id).ok_or_else(|| source.error(at, format!("`{id}` is not declared")))?;
        let (sum, _) = counts.entry(node).or_insert((0u64, at));
        *sum = sum
            .checked_add(count)
            .ok_or_else(|| source.error(at, format!("the counts of `{id}` add up to more than 64 bits")))?;
    }
    counts.retain(|_, (count, _)| *count > 0);
    Ok(counts)
}

fn net(source: &Source, id: String, file: File<'_>, warnings: &mut Vec<Warning>) -> Result<Net> {
    let (mut builder, [places, transitions]) = (NetBuilder::new(id), file.nodes);
    builder.net.look = file.look;
    for ((id, at), look) in places {
        let p = source.place(at, builder.place(id, 0))?;
        builder.net.places[p].look = look;
    }
    for ((id, at), look) in transitions {
        let t = source.place(at, builder.transition(id))?;
        builder.net.transitions[t].look = look;
    }
    for ((id, at), sides, mut look) in file.flows {
        marks::without_escapes(&mut look);
        let Some(head) = builder.node(id) else {
            if sides.iter().any(|side| !side.is_empty()) {
                return Err(source.error(at, format!("`{id}` is not declared")));
            }
            warnings.push(source.warning(
                at,
                WarningKind::Ignored,
                format!("`{id}` is not declared, and its flow is empty"),
            ));
            continue;
        };
        for (side, into_head) in sides.iter().zip([true, false]) {
            for (node, (weight, at)) in resolve(source, &builder, side)? {
                let (p, t, kind) = match if into_head { (node, head) } else { (head, node) } {
                    (Node::Place(p), Node::Transition(t)) => (p, t, ArcKind::Input),
                    (Node::Transition(t), Node::Place(p)) => (p, t, ArcKind::Output),
                    _ => {
                        return Err(source.error(
                            at,
                            format!(
                                "an arc cannot join `{id}` and `{}`: one must be a place and one a transition",
                                builder.net.id_of(node)
                            ),
                        ));
                    }
                };
                if builder.has_arc(p, t, kind) {
                    return Err(source.error(
                        at,
                        format!("the arc between `{id}` and `{}` is given twice", builder.net.id_of(node)),
                    ));
                }
                builder.arc(p, t, kind, weight)?;
                builder.net.arcs.last_mut().into_iter().for_each(|arc| arc.look = look.clone());
            }
        }
    }
    let marking = |multiset: &Multiset<'_>| -> Result<Vec<(usize, u64)>> {
        let tokens = |(node, (count, at))| match node {
            Node::Place(p) => Ok((p, count)),
            Node::Transition(_) => {
                Err(source.error(at, format!("`{}` is a transition, and cannot hold tokens", builder.net.id_of(node))))
            }
        };
        resolve(source, &builder, multiset)?.into_iter().map(tokens).collect()
    };
    let (initial, finals) = (marking(&file.initial)?, file.finals.iter().map(marking).collect::<Result<_>>()?);
    initial.into_iter().for_each(|(p, tokens)| builder.net.places[p].tokens = tokens);
    builder.net.final_markings = finals;
    Ok(marks::settle(builder, warnings))
}

fn system(source: &Source, id: String, mut file: File<'_>, warnings: &mut Vec<Warning>) -> Result<TransitionSystem> {
    let mut system =
        TransitionSystem { id: file.look.take_option(marks::ID).unwrap_or(id), ..TransitionSystem::default() };
    file.nodes[1].iter_mut().for_each(|(_, look)| marks::without_escapes(look));
    let [states, labels] = &file.nodes;
    let mut indices = [Map::default(), Map::default()];
    for (words, index) in file.nodes.iter().zip(&mut indices) {
        for (i, &((id, at), _)) in words.iter().enumerate() {
            if index.insert(id, i).is_some() {
                return Err(source.error(at, format!("the id `{id}` is used twice")));
            }
        }
    }
    system.states = states.iter().map(|((id, _), _)| (*id).to_owned()).collect();
    system.initial =
        (0..states.len()).filter(|&state| states[state].1.option("initial").is_some()).map(StateIx::new).collect();
    if system.initial.is_empty() {
        return Err(source.error(states.first().map_or(0, |((_, at), _)| *at), "no state is marked `[initial]`"));
    }
    if let Some(((id, at), _)) =
        states.iter().find(|(_, look)| matches!(look.option("initial"), Some("false" | "no" | "0")))
    {
        warnings.push(source.warning(
            *at,
            WarningKind::Ambiguous,
            format!("`{id}` is initial, as in APT, which ignores the value of that option"),
        ));
    }
    // A label is an action, unless it stands for a step of other actions. Those need not be labels.
    let mut actions = Map::<&str, ActionIx>::default();
    let plain = labels.iter().filter(|(_, look)| look.option("step").is_none()).map(|((id, _), _)| *id);
    for id in plain.chain(labels.iter().filter_map(|(_, look)| look.option("step")).flat_map(str::split_whitespace)) {
        if *actions.entry(id).or_insert(system.actions.next_key()) == system.actions.next_key() {
            system.actions.push(id.to_owned());
        }
    }
    system.reverses = vec![None; system.actions.len()].into();
    let (mut steps, mut names) = (Vec::new(), system.actions.iter().map(String::as_str).collect::<Names>());
    for ((id, at), look) in labels {
        let members = look.option("step").unwrap_or(id);
        if let Some(odd) =
            members.split_whitespace().find(|member| !member.chars().all(|c| c.is_ascii_alphanumeric() || c == '_'))
        {
            return Err(source.error(
                *at,
                format!("`{odd}` is not an action; a step lists its actions with blanks between, as in \"a a b\""),
            ));
        }
        steps.push(members.split_whitespace().fold(Step::default(), |step, member| step.with(actions[member])));
        system.has_steps |= look.option("step").is_some();
        if let (Some(&a), None) = (actions.get(id), look.option("step")) {
            system.reverses[a] =
                look.option("reverses").and_then(|action| actions.get(action).copied()).filter(|&action| action != a);
            look.option(marks::ID)
                .filter(|id| !id.is_empty() && names.reserve(id))
                .into_iter()
                .for_each(|id| system.actions[a] = id.to_owned());
        }
    }
    let known = ["initial", "step", "reverses", "marking", marks::ID];
    let looks = file
        .nodes
        .iter()
        .flatten()
        .map(|((_, at), look)| (*at, look))
        .chain(file.arcs.iter().map(|(words, look)| (words[0].1, look)));
    if let Some((at, key)) = looks
        .flat_map(|(at, look)| look.options().iter().map(move |(key, _)| (at, key)))
        .find(|(_, key)| !known.contains(&key.as_str()))
    {
        warnings.push(source.warning(
            at,
            WarningKind::Ignored,
            format!("options such as `{key}` play no part in a transition system"),
        ));
    }
    let (mut edges, mut seen) = (Vec::new(), Set::default());
    for &([from, label, to], _) in &file.arcs {
        let find = |(id, at): Word<'_>, kind: usize| {
            indices[kind]
                .get(id)
                .copied()
                .ok_or_else(|| source.error(at, format!("{} `{id}` is not declared", ["state", "label"][kind])))
        };
        let triple = (find(from, 0)?, find(label, 1)?, find(to, 0)?);
        if !seen.insert(triple) {
            return Err(source.error(from.1, "this arc is given twice"));
        }
        edges.push(Edge { source: triple.0.into(), step: steps[triple.1].clone(), target: triple.2.into() });
    }
    system.set_edges(edges);
    Ok(system)
}
