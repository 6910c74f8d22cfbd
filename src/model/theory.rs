//! Which nets the paper's theory covers.

use super::Net;
use crate::error::{Error, Result};

/// Fails with [`Error::Unsupported`], naming the arc or transition, unless the theory applies to the net.
pub(crate) fn require_supported(net: &Net) -> Result<()> {
    if let Some(arc) = net.special_arc() {
        let arc = net.show_arc(arc);
        return Err(Error::Unsupported(format!("the {arc} is outside the theory, which has ordinary arcs only")));
    }
    if let Some(transition) = net.arcs_by_transition().iter().position(Vec::is_empty) {
        let id = &net.transitions[transition].id;
        return Err(Error::Unsupported(format!(
            "transition `{id}` has no arcs, and the theory needs an input place for every action"
        )));
    }
    Ok(())
}
