//! A net or a transition system that a Python object stands for.

use super::{net_parts, system_parts};
use crate::error::{Error, Result};
use crate::format::Content;
use crate::model::Net;

pub struct Subject {
    pub(super) content: Content,
    /// The file that it was read from, for warnings.
    pub(super) file: Option<String>,
}

impl Subject {
    pub(super) fn of_net(net: Net) -> Self {
        Self { content: Content::Net(net.into()), file: None }
    }

    pub(super) fn net(&self) -> Result<&Net> {
        match &self.content {
            Content::Net(net) => Ok(net),
            Content::System(system) => {
                Err(Error::Invalid(format!("`{}` is a transition system, not a net", system.id)))
            }
        }
    }

    pub fn net_from_parts(json: &str) -> Result<Self> {
        net_parts::build(json).map(Self::of_net)
    }

    pub fn system_from_parts(json: &str) -> Result<Self> {
        Ok(Self { content: Content::System(system_parts::build(json)?), file: None })
    }

    pub fn is_net(&self) -> bool {
        matches!(self.content, Content::Net(_))
    }

    pub fn id(&self) -> &str {
        match &self.content {
            Content::Net(net) => &net.id,
            Content::System(system) => &system.id,
        }
    }

    /// The places, transitions and arcs, or the states, actions and edges.
    pub fn sizes(&self) -> (usize, usize, usize) {
        match &self.content {
            Content::Net(net) => (net.places.len(), net.transitions.len(), net.arcs.len()),
            Content::System(system) => (system.states.len(), system.actions.len(), system.edges.len()),
        }
    }

    /// What it can be built from again, without its drawing and other tools' data.
    pub fn parts(&self) -> String {
        match &self.content {
            Content::Net(net) => net_parts::describe(net),
            Content::System(system) => system_parts::describe(system),
        }
        .to_string()
    }
}
