//! Making the labels of a system its actions.

use super::edge_list::EdgeList;
use crate::error::{Error, Result};
use crate::limits::{Budget, unlimited};
use crate::model::{ActionIx, ByAction, Edge, Map, Names, Step, TransitionSystem, filled};

/// What all silent actions become.
const SILENT: &str = "tau";
/// The new system has the ids and labels once more, and twice in tables.
const COPIES_OF_IDS: usize = 4;

impl TransitionSystem {
    /// The system in which the labels are the actions. Actions with one label become one action, so the result need
    /// not be deterministic. An action without a label keeps its id, and all silent actions become `tau`.
    ///
    /// ```
    /// use unfire::{Limits, Semantics};
    ///
    /// let net = unfire::parse_net("shop.net", "pl p (1)\ntr t1 : pay p -> q\ntr t2 : pay p -> r", None)?.net;
    /// let graph = unfire::reachability_graph(&net, Semantics::Sequential, &Limits::default())?.system;
    /// assert_eq!((graph.actions().len(), graph.label(1)), (2, Some("pay")));
    /// assert_eq!(graph.by_label()?.actions(), ["pay"]);
    /// # Ok::<(), unfire::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the count of a label in a step does not fit in 64 bits.
    pub fn by_label(&self) -> Result<Self> {
        self.by_label_within(&unlimited())
    }

    pub(crate) fn by_label_within(&self, budget: &Budget) -> Result<Self> {
        let _systems = budget.lease(self.bytes() + COPIES_OF_IDS * self.bytes_without_edges())?;
        let mut merged = Self::empty(self.id.clone());
        merged.states.clone_from(&self.states);
        merged.initial.clone_from(&self.initial);
        merged.has_steps = self.has_steps;
        merged.annotations.options.clone_from(&self.annotations.options);
        let images = self.add_labels_to(&mut merged);
        merged.reverses = self.common_reverses(&images, merged.actions.len());

        let mut edges = EdgeList::new(budget)?;
        for edge in &self.edges {
            let step = Step::sum(edge.step.iter().map(|(action, times)| (images[action], times)))
                .ok_or_else(|| Error::Invalid("the counts of a label in a step add up to more than 64 bits".into()))?;
            edges.push(Edge { step, ..*edge })?;
        }
        merged.edges = edges.finish()?;
        Ok(merged)
    }

    /// The same, where Aldebaran's internal actions are silent too.
    pub(crate) fn by_visible_label(&self, budget: &Budget) -> Result<Self> {
        let mut merged = self.by_label_within(budget)?;
        if self.actions.keys().all(|action| self.is_silent(action) || self.visible_label(action).is_some()) {
            return Ok(merged);
        }
        merged.annotations.silent = merged.actions.keys().filter(|&it| merged.visible_label(it).is_none()).collect();
        merged.by_label_within(budget)
    }

    /// Returns what each action becomes.
    fn add_labels_to(&self, merged: &mut Self) -> ByAction<ActionIx> {
        let visible = self.actions.keys().filter(|&action| !self.is_silent(action));
        let silent_id = visible.map(|action| self.label_or_id(action)).collect::<Names>().fresh(SILENT);
        let mut by_id = Map::default();
        let mut images = ByAction::new();
        for action in self.actions.keys() {
            let id = if self.is_silent(action) { silent_id.as_str() } else { self.label_or_id(action) };
            let image = *by_id.entry(id).or_insert_with(|| merged.actions.push_and_get_key(id.to_owned()));
            if self.is_silent(action) {
                merged.annotations.silent.insert(image);
            }
            images.push(image);
        }
        images
    }

    /// A label undoes another if each of its actions undoes one of the other's.
    fn common_reverses(&self, images: &ByAction<ActionIx>, label_count: usize) -> ByAction<Option<ActionIx>> {
        let mut common = filled(None, label_count);
        let mut is_seen: ByAction<bool> = filled(false, label_count);
        for (action, &image) in images.iter_enumerated() {
            let undone = self.reverses[action].map(|undone| images[undone]).filter(|&undone| undone != image);
            let agrees = !is_seen[image] || common[image] == undone;
            common[image] = undone.filter(|_| agrees);
            is_seen[image] = true;
        }
        common
    }
}
