//! `unfire graph`.

use std::path::PathBuf;

use super::options::{LimitOptions, ReadOptions, WriteOptions};
use super::{Exit, io};
use crate::error::{Error, Result};
use crate::export::export_system;
use crate::format::{Content, Format};
use crate::limits::Limit;
use crate::model::{Flow, Mode, Semantics};
use crate::space::explore_explicitly;
use crate::system::axioms;
use crate::system::graph::{Restriction, reachability, restrict, reverse};
use crate::wording;

#[derive(clap::Args)]
#[command(mut_arg("dialect", |arg| arg.hide(true)), mut_arg("lossy", |arg| arg.hide(true)))]
pub struct Arguments {
    /// A net or a transition system
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// [default: sequential for a net, unless --restrict or --reverse is about steps]
    #[arg(long, value_enum)]
    semantics: Option<Semantics>,
    /// Keep only these steps; it applies before --reverse
    #[arg(long, value_enum)]
    restrict: Option<Restriction>,
    /// Add the reverse steps
    #[arg(long, value_enum)]
    reverse: Option<Undivided>,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    write: WriteOptions,
}

/// The modes with one reverse per action.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Undivided {
    Direct,
    Mixed,
    Set,
}

impl Undivided {
    pub fn mode(self) -> Mode {
        Mode::ALL[self as usize]
    }
}

pub fn run(arguments: &Arguments, limits: &LimitOptions) -> Result<Exit> {
    io::keep_apart(&arguments.input, arguments.write.output.as_deref())?;
    let (format, budget) = (arguments.write.target(Format::Apt)?.format, limits.budget());
    let (mut system, markings) = match io::read(&arguments.input, &arguments.read, &budget)? {
        Content::Net(net) => {
            let steps = arguments.restrict.is_some_and(|kept| kept != Restriction::Seq)
                || arguments.reverse.is_some_and(|mode| mode != Undivided::Direct);
            let semantics = arguments.semantics.unwrap_or(if steps { Semantics::Step } else { Semantics::Sequential });
            if semantics == Semantics::Step && net.has_arc(crate::ArcKind::Reset) {
                return Err(Error::Unsupported("steps are not defined for a net with reset arcs".into()));
            }
            let space = explore_explicitly(&Flow::of(&net), &budget)?
                .map_err(|pump| Limit::Method(format!("the graph is infinite. {}", wording::pump(&net, &pump))))?;
            let system = reachability(&net, &space, semantics, &budget)?;
            (system, space.states().map(|state| wording::show_marking(&net, &space.table.marking(state))).collect())
        }
        Content::System(system) => {
            let mut system = crate::model::untyped::System::from(&system);
            system.has_steps = arguments.semantics.unwrap_or(system.semantics()) == Semantics::Step;
            if !system.has_steps {
                restrict(&mut system, Restriction::Seq);
            }
            (system, Vec::new())
        }
    };
    arguments.restrict.into_iter().for_each(|restriction| restrict(&mut system, restriction));
    if let Some(mode) = arguments.reverse {
        // The graph of a net with ordinary arcs passes, but checking costs little beside writing it.
        if let Some((axiom, Some(fault))) =
            axioms::check(&system.clone().into(), &budget)?.into_iter().find(|(_, fault)| fault.is_some())
        {
            return Err(Error::Unsupported(format!(
                "reverses are defined for CEST systems, and {axiom} fails: {fault}"
            )));
        }
        system = reverse(&system, mode.mode(), &budget)?;
    }
    io::deliver(&arguments.input, &export_system(&system.into(), &markings, format, &budget)?, &arguments.write)
}
