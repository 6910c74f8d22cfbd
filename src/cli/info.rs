//! `unfire info`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::options::{LimitOptions, ReadOptions};
use super::{Exit, io, worst};
use crate::classify::count_states_within;
use crate::error::{Error, Result};
use crate::evidence::Size;
use crate::format::{self, Content};
use crate::limits::{Engine, Limit};
use crate::model::{ArcKind, Edge, Net, Role, TransitionSystem};
use crate::system::home::homes;
use crate::wording;

#[derive(clap::Args)]
pub struct Arguments {
    /// A net or a transition system
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Also count states and edges, and find the most tokens in a place
    #[arg(long)]
    pub states: bool,
    /// JSON has one line for each net of the file
    #[arg(long, value_enum, default_value = "text")]
    format: Style,
    #[command(flatten)]
    read: ReadOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Style {
    Text,
    #[value(alias = "jsonl")]
    Json,
}

pub fn run(arguments: &Arguments, limits: &LimitOptions) -> Result<Exit> {
    let budget = limits.budget();
    let (file, mut entries) =
        (io::name(&arguments.input), io::entries(&arguments.input, arguments.read.from, &budget)?);
    if let id @ Some(_) = arguments.read.net.as_deref() {
        entries = vec![format::select(&file, entries, id, format::NET_FLAG)?];
    }
    let mut codes = Vec::new();
    for entry in entries {
        io::warn(&file, &entry.warnings);
        let (facts, code) = match entry.content {
            Ok(Content::Net(net)) => {
                let size = match arguments.states.then(|| count_states_within(&net, &limits.budget())) {
                    Some(Ok(size)) => Some(Ok(size)),
                    Some(Err(stop)) => Some(Err(stop.into_limit().map_err(Error::from)?)),
                    None => None,
                };
                of_net(&net, size)
            }
            Ok(Content::System(system)) => (of_system(&system), 0),
            Err(error) => {
                codes.push(io::complain(Some(&file), &error));
                continue;
            }
        };
        let mut all = json!({ "schema": crate::batch::record::SCHEMA, "file": file, "net": entry.id });
        facts.as_object().into_iter().flatten().for_each(|(key, value)| all[key] = value.clone());
        all["warnings"] = json!(entry.warnings);
        io::print(&if arguments.format == Style::Json {
            format!("{all}\n")
        } else {
            "\n".repeat(codes.len().min(1)) + &text(&all)
        })?;
        codes.push(code);
    }
    Ok(worst(codes))
}

fn of_net(net: &Net, size: Option<Result<Size, Limit>>) -> (Value, Exit) {
    let arcs = |kind: ArcKind| net.arcs.iter().filter(|arc| arc.kind == kind).count();
    let places = |role: Role| net.places.iter().filter(|place| place.role == Some(role)).count();
    let (counts, engine) = match &size {
        Some(Ok(Size::Bounded { counts, engine })) => (Some(counts), Some(*engine)),
        Some(Ok(Size::Unbounded(_))) => (None, Some(Engine::Explicit)),
        Some(Err(_)) | None => (None, None),
    };
    let (bounded, reason, code) = match &size {
        Some(Ok(Size::Bounded { .. })) => (Some(true), None, 0),
        Some(Ok(Size::Unbounded(pump))) => (Some(false), Some(wording::pump(net, pump)), 0),
        Some(Err(limit)) => (None, Some(limit.to_string()), 3),
        None => (None, None, 0),
    };
    let facts = json!({
        "kind": "net",
        "places": net.places.len(),
        "transitions": net.transitions.len(),
        "arcs": net.arcs.len(),
        "tokens": net.places.iter().map(|place| u128::from(place.tokens)).sum::<u128>().to_string(),
        "largest_weight": net.arcs.iter().map(|arc| arc.weight).max().map(|weight| weight.to_string()),
        "read_arcs": arcs(ArcKind::Read),
        "inhibitor_arcs": arcs(ArcKind::Inhibitor),
        "reset_arcs": arcs(ArcKind::Reset),
        "reverses": net.transitions.iter().filter(|transition| transition.reverses.is_some()).count(),
        "guards": places(Role::Guard),
        "mutexes": places(Role::Mutex),
        "complements": places(Role::Complement),
        "pages": net.pages.len(),
        "final_markings": net.final_markings.len(),
        "status": net.look.option(crate::construct::STATUS),
        "bounded": bounded,
        "states": counts.as_ref().map(|counts| counts.states.to_string()),
        "edges": counts.as_ref().map(|counts| counts.edges.to_string()),
        "bound": counts.as_ref().map(|counts| counts.bound.to_string()),
        "engine": engine.map(|engine| engine.to_string()),
        "reason": reason,
    });
    (facts, code)
}

fn of_system(system: &TransitionSystem) -> Value {
    let (homes, names) = (homes(&system.into()), |states: &[usize]| {
        states.iter().map(|&state| system.states.raw[state].clone()).collect::<Vec<_>>()
    });
    let (set, spiking) = (system.edges.iter().all(Edge::is_set), system.edges.iter().all(Edge::is_spike));
    json!({
        "kind": "transition-system",
        "states": system.states.len().to_string(),
        "edges": system.edges.iter().filter_map(Edge::single).count().to_string(),
        "step_edges": system.edges.len().to_string(),
        "actions": system.actions.len(),
        "initial_states": system.initial.iter().map(|&state| &system.states[state]).collect::<Vec<_>>(),
        "sequential": set && spiking,
        "set": set,
        "spiking": spiking,
        "home_states": names(&homes.states),
        "home_cover": names(&homes.cover),
    })
}

/// One line for each fact. Those that say only that something is absent are left out.
fn text(facts: &Value) -> String {
    let word =
        |value: &Value| value.as_str().map_or_else(|| value.to_string(), |text| text.replace(char::is_control, " "));
    let line = |(key, value): (&String, &Value)| {
        let shown = match value {
            _ if matches!(key.as_str(), "schema" | "warnings") || value.is_null() => return None,
            _ if *value == 0 && !matches!(key.as_str(), "places" | "transitions" | "arcs" | "actions") => return None,
            Value::Bool(holds) => if *holds { "yes" } else { "no" }.to_owned(),
            Value::Array(items) if items.is_empty() => "none".to_owned(),
            Value::Array(items) if items.len() > 50 => {
                format!("{} ... ({} in all)", items[..50].iter().map(word).collect::<Vec<_>>().join(" "), items.len())
            }
            Value::Array(items) => items.iter().map(word).collect::<Vec<_>>().join(" "),
            _ => word(value),
        };
        Some(format!("{:<16}{shown}\n", key.replace('_', " ") + ":"))
    };
    facts.as_object().into_iter().flatten().filter_map(line).collect()
}
