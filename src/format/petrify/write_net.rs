//! Writing a net as `.g`. A transition is a dummy, unless the net has kept the declaration of its event.

use super::events::Spelling;
use super::{CAPACITY, DECLARATIONS, LINES, TOOL, in_name, is_directive};
use crate::error::Result;
use crate::format::marks::{self, Marks, Naming};
use crate::format::notes::{CommentSyntax, Notes};
use crate::format::{Warning, ids, plain};
use crate::limits::Meter;
use crate::model::{Arc, ArcKind, Names, Net, Node, Set};

const COMMENT: CommentSyntax = CommentSyntax { open: "# ", close: "" };

struct PetrifyWriter<'a> {
    net: &'a Net,
    ids: Vec<String>,
    /// For each node its arcs to other nodes, by their numbers.
    outgoing: Vec<Vec<&'a Arc>>,
    meter: &'a Meter,
    text: String,
}

/// The net must have ordinary arcs only.
pub(crate) fn write_net(net: &Net, meter: &Meter, warnings: &mut Vec<Warning>) -> Result<String> {
    plain::warn_of_losses(net, &TOOL, warnings);
    let model = TOOL.ids.mend(&net.id);
    let mut own = marks::of_net(net, &model);
    let declared = take_declarations(net, &mut own);
    let events: Set<&str> = declared.iter().flat_map(|list| list.split_whitespace()).collect();
    let kept_lines = marks::take(&mut own, LINES, are_inert);
    let outgoing = outgoing_arcs(net, meter)?;
    let ids = written_ids(net, &events, &outgoing, meter, warnings)?;
    let mut writer = PetrifyWriter { net, ids, outgoing, meter, text: format!(".model {model}\n") };

    writer.declare(&declared, &events)?;
    if let Some(lines) = kept_lines {
        writer.put(&(lines + "\n"))?;
    }
    writer.graph()?;
    let mut notes = Notes::new(&TOOL, COMMENT, &own, meter)?;
    let capacities = writer.note_nodes(&mut notes)?;
    if !capacities.is_empty() {
        writer.put(&format!(".capacity{capacities}\n"))?;
    }
    let entry = |(place, tokens): (usize, u64)| match tokens {
        1 => writer.ids[place].clone(),
        _ => format!("{}={tokens}", writer.ids[place]),
    };
    let marking: Vec<String> = plain::initial_tokens(net).map(entry).collect();
    writer.put(&format!(".marking {{{}}}\n.end\n", marking.join(" ")))?;
    notes.finish(net, &writer.ids, &mut writer.text, warnings)?;
    Ok(writer.text)
}

/// The events of each directive in [`DECLARATIONS`]. A list that would make a transition of a place stays a mark.
fn take_declarations(net: &Net, own: &mut Marks) -> [String; 4] {
    let is_event = |name: &str| name.chars().all(in_name) && !name.starts_with('.') && !Spelling::is_occurrence(name);
    let fits = |list: &str| {
        let events: Set<&str> = list.split_whitespace().collect();
        events.iter().all(|name| is_event(name))
            && net.places.iter().all(|place| Spelling::of(&place.id).event(&events).is_none())
    };
    DECLARATIONS.map(|(_, key)| marks::take(own, key, fits).unwrap_or_default())
}

/// Whether writing the kept lines cannot change the net.
fn are_inert(lines: &str) -> bool {
    lines.split(['\n', '\r']).all(|line| {
        let word = line.split(|c| !in_name(c)).next().unwrap_or_default();
        word.starts_with('.') && !is_directive(word)
    })
}

fn outgoing_arcs<'a>(net: &'a Net, meter: &Meter) -> Result<Vec<Vec<&'a Arc>>> {
    meter.charge(size_of::<Vec<&Arc>>() * net.node_count())?;
    let mut outgoing = vec![Vec::new(); net.node_count()];
    for arc in plain::sorted_arcs(net, meter)?.concat() {
        meter.push(&mut outgoing[net.number(arc.source())], arc)?;
    }
    Ok(outgoing)
}

/// Occurrences of events keep their ids. So does a place `<a,b>` that lies between `a` and `b` alone.
fn written_ids(
    net: &Net,
    events: &Set<&str>,
    outgoing: &[Vec<&Arc>],
    meter: &Meter,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<String>> {
    let is_occurrence = |id: &str| Spelling::of(id).id == id && Spelling::of(id).event(events).is_some();
    let stays = |id: &str| is_occurrence(id) || TOOL.ids.mend(id) == id;
    let mut arcs_into = vec![0_usize; net.places.len()];
    for arc in net.arcs.iter().filter(|arc| arc.kind == ArcKind::Output) {
        arcs_into[arc.place] += 1;
    }
    let mut implicit = Set::default();
    for given in net.arcs.iter().filter(|arc| arc.kind == ArcKind::Output && arcs_into[arc.place] == 1) {
        meter.tick()?;
        let [taken] = outgoing[given.place][..] else { continue };
        let [giver, taker] = [given, taken].map(|arc| net.transitions[arc.transition].id.as_str());
        let id = net.places[given.place].id.as_str();
        if given.weight == taken.weight && id == format!("<{giver},{taker}>") && stays(giver) && stays(taker) {
            implicit.insert(id);
        }
    }

    let given: Vec<&str> = net.nodes().map(|node| net.id_of(node)).collect();
    // No place may get the name of an event.
    let used: Set<&str> = given.iter().copied().collect();
    let mut names: Names = events.difference(&used).copied().collect();
    let mend = |id: &str| if is_occurrence(id) || implicit.contains(id) { id.to_owned() } else { TOOL.ids.mend(id) };
    let written = ids::rename(&given, &mut names, mend, meter)?;
    ids::warn_of_renaming(&given, &written, &TOOL, warnings);
    Ok(written)
}

impl PetrifyWriter<'_> {
    fn put(&mut self, text: &str) -> Result<()> {
        Ok(self.meter.append(&mut self.text, text)?)
    }

    fn declare(&mut self, declared: &[String; 4], events: &Set<&str>) -> Result<()> {
        for ((directive, _), list) in DECLARATIONS.into_iter().zip(declared) {
            let mut names: Vec<&str> = list.split_whitespace().collect();
            if directive == ".dummy" {
                let transitions = self.ids[self.net.places.len()..].iter().map(String::as_str);
                names.extend(transitions.filter(|id| Spelling::of(id).event(events).is_none()));
            }
            if !names.is_empty() {
                self.meter.append(&mut self.text, &format!("{directive} {}\n", names.join(" ")))?;
            }
        }
        Ok(())
    }

    fn is_implicit(&self, node: Node) -> bool {
        self.ids[self.net.number(node)].starts_with('<')
    }

    /// A node that no arc joins has a line with only its name.
    fn graph(&mut self) -> Result<()> {
        self.put(".graph\n")?;
        let mut is_target = vec![false; self.net.node_count()];
        for arc in &self.net.arcs {
            is_target[self.net.number(arc.target())] = true;
        }
        for node in self.net.nodes() {
            let number = self.net.number(node);
            if self.is_implicit(node) || (self.outgoing[number].is_empty() && is_target[number]) {
                continue;
            }
            let mut line = self.ids[number].clone();
            for arc in &self.outgoing[number] {
                let target = if self.is_implicit(arc.target()) { self.outgoing[arc.place][0] } else { arc }.target();
                line += &format!(" {}", self.ids[self.net.number(target)]);
                if arc.weight != 1 {
                    line += &format!("({})", arc.weight);
                }
            }
            self.put(&(line + "\n"))?;
        }
        Ok(())
    }

    /// Leaves the nodes' marks to the notes. Returns the entries of `.capacity`.
    fn note_nodes(&self, notes: &mut Notes<'_>) -> Result<String> {
        let mut capacities = String::new();
        for node in self.net.nodes() {
            let id = &self.ids[self.net.number(node)];
            let label = self.net.label_of(node);
            let is_implied = Spelling::of(id).label == label && id == self.net.id_of(node);
            let mut marks = marks::of_node(self.net, node, &self.ids, Naming::Native);
            if !is_implied {
                marks::set_label(&mut marks, label);
            }
            let is_bound = |bound: &str| {
                node.is_place() && bound.bytes().all(|byte| byte.is_ascii_digit()) && bound.parse::<u64>().is_ok()
            };
            if let Some(bound) = marks::take(&mut marks, CAPACITY, is_bound) {
                self.meter.append(&mut capacities, &format!(" {id}={bound}"))?;
            }
            notes.add_node(id, &marks)?;
        }
        Ok(capacities)
    }
}
