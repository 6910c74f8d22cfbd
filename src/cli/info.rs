//! `unfire info`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::options::{LimitOptions, ReadOptions};
use super::{Exit, io, terminal};
use crate::batch::properties::PropertyFields;
use crate::batch::record::SCHEMA;
use crate::batch::turns::take_turns;
use crate::error::Result;
use crate::evidence::{Counts, Size};
use crate::format::{self, Content, Entry};
use crate::limits::{Budget, Engine};
use crate::model::option::STATUS;
use crate::model::{ArcKind, Edge, Map, Net, Role, StateIx, TransitionSystem};
use crate::prepare::Purpose;
use crate::questions::{count_states_within, properties_within};
use crate::system::home::homes;
use crate::wording;

/// Of a longer list the text shows only so many items.
const MOST_SHOWN_ITEMS: usize = 50;

#[derive(clap::Args)]
pub struct Arguments {
    /// A net or a transition system
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Also count states and edges, and find the most tokens in a place
    #[arg(long)]
    states: bool,
    /// Also say whether a net is free-choice, live, safe, sound and so on
    #[arg(long)]
    properties: bool,
    /// JSON has one line for each net of the file
    #[arg(long, value_enum, default_value = "text")]
    format: InfoFormat,
    #[command(flatten)]
    read: ReadOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum InfoFormat {
    Text,
    #[value(alias = "jsonl")]
    Json,
}

/// What exploring a net's states gave.
#[derive(Default)]
struct StateFacts {
    is_bounded: Option<bool>,
    counts: Option<Counts>,
    engine: Option<Engine>,
    /// Why there are no counts.
    reason: Option<String>,
}

impl Arguments {
    pub fn only_reads(&self) -> bool {
        !self.states && !self.properties
    }
}

pub fn run(arguments: &Arguments, limits: &LimitOptions) -> Result<Exit> {
    let budget = limits.budget();
    let file = io::name(&arguments.input);
    let entries = io::entries(&arguments.input, arguments.read.from, &budget)?;
    let entries = format::narrow(&file, entries, arguments.read.net.as_deref())?;
    let mut separator = "";
    let exits = take_turns(entries, &budget, |mut entry, budget| {
        arguments.read.start.preparation(Purpose::Analysis).apply(&mut entry, budget);
        let exit = show(&file, entry, separator, arguments, budget);
        separator = "\n";
        io::about(&arguments.input, exit)
    });
    Ok(Exit::worst(exits))
}

fn show(file: &str, entry: Entry, separator: &str, arguments: &Arguments, budget: &Budget) -> Result<Exit> {
    terminal::warn(file, &entry.warnings);
    let mut exit = Exit::Done;
    let mut properties = PropertyFields::default();
    let of_content = match entry.content? {
        Content::Net(net) => {
            if arguments.properties {
                properties = PropertyFields::new(&net, &properties_within(&net, budget)?);
            }
            let exploration = if arguments.states { explore(&net, budget)? } else { StateFacts::default() };
            if (arguments.states && exploration.is_bounded.is_none()) || properties.is_open() {
                exit = Exit::Undecided;
            }
            net_facts(&net, exploration)
        }
        Content::System(system) => system_facts(&system, budget)?,
    };
    let mut facts = json!({ "schema": SCHEMA, "file": file, "net": entry.id });
    for (key, value) in fields(&of_content) {
        facts[key] = value.clone();
    }
    facts["warnings"] = json!(entry.warnings);
    terminal::print(&match arguments.format {
        InfoFormat::Json => {
            for (key, value) in fields(&json!(properties)) {
                facts[key] = value.clone();
            }
            format!("{facts}\n")
        }
        InfoFormat::Text => {
            let lines =
                properties.lines(true).into_iter().map(|line| format!("    {}\n", line.replace(char::is_control, " ")));
            let heading = if properties.is_empty() { "" } else { "properties:\n" };
            format!("{separator}{}{heading}{}", text(&facts), String::from_iter(lines))
        }
    })?;
    Ok(exit)
}

fn explore(net: &Net, budget: &Budget) -> Result<StateFacts> {
    Ok(match count_states_within(net, budget) {
        Ok(Size::Bounded { counts, engine }) => {
            StateFacts { is_bounded: Some(true), counts: Some(counts), engine: Some(engine), reason: None }
        }
        Ok(Size::Unbounded(pump)) => StateFacts {
            is_bounded: Some(false),
            counts: None,
            engine: Some(Engine::Explicit),
            reason: Some(wording::pump(net, &pump)),
        },
        Err(stop) => {
            StateFacts { reason: Some(wording::limit_of(&stop.into_limit()?, budget)), ..StateFacts::default() }
        }
    })
}

fn net_facts(net: &Net, exploration: StateFacts) -> Value {
    // In one pass, as the arcs of a large net do not fit the cache.
    let (mut special_arcs, mut largest_weight) = (Map::<ArcKind, usize>::default(), None);
    for arc in &net.arcs {
        largest_weight = largest_weight.max(Some(arc.weight));
        if !arc.kind.is_ordinary() {
            *special_arcs.entry(arc.kind).or_default() += 1;
        }
    }
    let arcs = |kind: ArcKind| special_arcs.get(&kind).copied().unwrap_or(0);
    let places = |role: Role| net.places.iter().filter(|place| place.role == Some(role)).count();
    let counts = exploration.counts.as_ref();
    let unfolding = net.unfolding.as_ref();
    json!({
        "kind": "net",
        "places": net.places.len(),
        "transitions": net.transitions.len(),
        "arcs": net.arcs.len(),
        "coloured_places": unfolding.map(|unfolding| unfolding.coloured_places),
        "coloured_transitions": unfolding.map(|unfolding| unfolding.coloured_transitions),
        "coloured_arcs": unfolding.map(|unfolding| unfolding.coloured_arcs),
        "tokens": net.places.iter().map(|place| u128::from(place.tokens)).sum::<u128>().to_string(),
        "largest_weight": largest_weight.map(|weight| weight.to_string()),
        "read_arcs": arcs(ArcKind::Read),
        "inhibitor_arcs": arcs(ArcKind::Inhibitor),
        "reset_arcs": arcs(ArcKind::Reset),
        "reverses": net.transitions.iter().filter(|transition| transition.reverses.is_some()).count(),
        "guards": places(Role::Guard),
        "mutexes": places(Role::Mutex),
        "complements": places(Role::Complement),
        "pages": net.pages.len(),
        "final_markings": net.final_markings.len(),
        "status": net.look.option(STATUS),
        "bounded": exploration.is_bounded,
        "states": counts.map(|counts| counts.states.to_string()),
        "edges": counts.map(|counts| counts.edges.to_string()),
        "bound": counts.map(|counts| counts.bound.to_string()),
        "engine": exploration.engine.map(|engine| engine.to_string()),
        "reason": exploration.reason,
    })
}

fn system_facts(system: &TransitionSystem, budget: &Budget) -> Result<Value> {
    let homes = homes(system, budget)?;
    let ids = |states: &[StateIx]| states.iter().map(|&state| &system.states[state]).collect::<Vec<_>>();
    Ok(json!({
        "kind": "transition-system",
        "states": system.states.len().to_string(),
        "edges": system.edges.iter().filter_map(Edge::single).count().to_string(),
        "step_edges": system.edges.len().to_string(),
        "actions": system.actions.len(),
        "initial_states": ids(&system.initial),
        "sequential": system.is_sequential(),
        "set": system.edges.iter().all(Edge::is_set),
        "spiking": system.edges.iter().all(Edge::is_spike),
        "home_states": ids(&homes.states),
        "home_cover": ids(&homes.cover),
    }))
}

fn fields(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

/// One line for each fact. Those that say only that something is absent are left out.
fn text(facts: &Value) -> String {
    let mut text = String::new();
    let width = if facts["coloured_transitions"].is_null() { 15 } else { "coloured transitions:".len() };
    for (key, value) in fields(facts) {
        let is_for_programs = matches!(key.as_str(), "schema" | "warnings");
        let is_main_size = matches!(key.as_str(), "places" | "transitions" | "arcs" | "actions");
        let is_absent = value.is_null() || (*value == 0 && !is_main_size);
        if !is_for_programs && !is_absent {
            text += &format!("{:<width$} {}\n", key.replace('_', " ") + ":", words(value));
        }
    }
    text
}

fn words(value: &Value) -> String {
    match value {
        Value::Bool(true) => "yes".to_owned(),
        Value::Bool(false) => "no".to_owned(),
        Value::String(text) => text.replace(char::is_control, " "),
        Value::Array(items) if items.is_empty() => "none".to_owned(),
        Value::Array(items) => {
            let shown = items.iter().take(MOST_SHOWN_ITEMS).map(words).collect::<Vec<_>>().join(" ");
            if items.len() > MOST_SHOWN_ITEMS { format!("{shown} ... ({} in all)", items.len()) } else { shown }
        }
        _ => value.to_string(),
    }
}
