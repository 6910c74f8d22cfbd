//! Tests through the library's public interface and the real binary.

mod actions;
mod batch;
mod certificates;
#[path = "../../tools/certified_net.rs"]
mod certified_net;
mod checkers;
mod coloured;
mod commands;
mod corpus;
mod dialects;
mod drawn;
mod external;
#[path = "../../tools/families.rs"]
mod families;
mod forgeries;
mod formats;
mod golden;
mod graph_labels;
mod interchange;
mod isolated;
mod labels;
mod large_systems;
mod layers;
mod library;
mod limits;
mod messages;
mod obligations;
mod overflow;
mod paper;
mod paths;
mod pictures;
mod pnml_cases;
mod properties;
mod random;
mod reading;
mod released;
mod respelled_text;
mod respelling;
#[path = "../../tools/round_trip.rs"]
mod round_trip;
mod runs;
mod scale;
mod schedule;
mod schemas;
mod scope;
mod sizes;
mod structure;
mod support;
mod symbolic;
mod systems;
mod text_cases;
mod tool_data;
mod traps;
mod unfolding;
mod worked_examples;
