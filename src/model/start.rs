//! Whether a net can start, and the token that a workflow net leaves to be understood.

use super::{ArcKind, Net, Role};

impl Net {
    /// Puts one token on the only source place of a net that has no tokens, as workflow nets mean it.
    /// Returns that place's index, or `None` if the net is not of that kind and stays as it is.
    ///
    /// ```
    /// let mut net = unfire::parse_net("flow", "tr pay start -> end", None)?.net;
    /// assert_eq!(net.mark_source(), Some(0));
    /// assert_eq!(net.mark_source(), None);
    /// # Ok::<(), unfire::Error>(())
    /// ```
    pub fn mark_source(&mut self) -> Option<usize> {
        let [source] = self.sources_if_unmarked()?[..] else { return None };
        self.places[source].tokens = 1;
        let room = format!("{}_room", self.places[source].id);
        let complement = self.places.iter_mut().find(|place| place.role == Some(Role::Complement) && place.id == room);
        if let Some(complement) = complement.filter(|complement| complement.tokens > 0) {
            complement.tokens -= 1;
        }
        Some(source)
    }

    /// The places that some action takes from and none gives to. `None` if the net has tokens.
    /// What unfire added to the net does not count.
    pub(crate) fn sources_if_unmarked(&self) -> Option<Vec<usize>> {
        if self.places.iter().any(|place| place.role.is_none() && place.tokens > 0) {
            return None;
        }
        let mut is_taken_from = vec![false; self.places.len()];
        let mut is_given_to = vec![false; self.places.len()];
        for arc in self.arcs.iter().filter(|arc| self.transitions[arc.transition].reverses.is_none()) {
            is_taken_from[arc.place] |= arc.kind == ArcKind::Input;
            is_given_to[arc.place] |= arc.kind == ArcKind::Output;
        }
        let is_source =
            |&place: &usize| self.places[place].role.is_none() && is_taken_from[place] && !is_given_to[place];
        Some((0..self.places.len()).filter(is_source).collect())
    }

    /// Whether the initial marking enables no transition.
    pub(crate) fn is_dead(&self) -> bool {
        let mut is_blocked = vec![false; self.transitions.len()];
        for arc in &self.arcs {
            let tokens = self.places[arc.place].tokens;
            is_blocked[arc.transition] |= match arc.kind {
                ArcKind::Input | ArcKind::Read => tokens < arc.weight,
                ArcKind::Inhibitor => tokens >= arc.weight,
                ArcKind::Output | ArcKind::Reset => false,
            };
        }
        !is_blocked.contains(&false)
    }
}
