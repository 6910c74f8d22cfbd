//! The net that every format is read into and written from.

use std::fmt;

use super::isolated::SetAside;
use super::{Look, Page, Reference, Unfolding, Unit};

/// A marked net. Ids are unique among its nodes, every arc joins a place and a transition,
/// and no two arcs have the same ends and kind. Build one with [`NetBuilder`](super::NetBuilder).
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Net {
    pub(crate) id: String,
    pub(crate) name: Option<String>,
    pub(crate) places: Vec<Place>,
    pub(crate) transitions: Vec<Transition>,
    pub(crate) arcs: Vec<Arc>,
    pub(crate) final_markings: Vec<Vec<(usize, u64)>>,
    pub(crate) pages: Vec<Page>,
    pub(crate) references: Vec<Reference>,
    /// What a NUPN file suggests. A net that is built on loses them.
    pub(crate) units: Vec<Unit>,
    /// If it was read as a coloured net.
    pub(crate) unfolding: Option<Box<Unfolding>>,
    /// Transitions without arcs, while the rest is analysed.
    pub(super) set_aside: SetAside,
    pub(crate) look: Look,
}

/// A place of a [`Net`].
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Place {
    /// Unique in the net. Any text; writers adapt it to their format.
    pub id: String,
    /// The text shown to people.
    pub name: Option<String>,
    /// The initial marking.
    pub tokens: u64,
    /// Why unfire added the place, if it did.
    pub role: Option<Role>,
    pub(crate) look: Look,
}

/// A transition of a [`Net`]: an action, or the reverse of one.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Transition {
    /// Unique in the net. Any text; writers adapt it to their format.
    pub id: String,
    /// The label. It plays no part in the analysis.
    pub name: Option<String>,
    /// The index of the transition that this one is marked to undo.
    pub reverses: Option<usize>,
    pub(crate) look: Look,
}

/// An arc of a [`Net`].
#[derive(Debug, Clone, PartialEq)]
pub struct Arc {
    /// An index into [`Net::places`].
    pub place: usize,
    /// An index into [`Net::transitions`].
    pub transition: usize,
    /// What the arc does.
    pub kind: ArcKind,
    /// At least 1, and 1 for a reset arc.
    pub weight: u64,
    /// Empty if the source gave none.
    pub(crate) id: String,
    pub(crate) name: Option<String>,
    pub(crate) look: Look,
}

/// What an arc of weight `k` does. The paper's exact read arc is a read arc `k` with an inhibitor arc `k + 1`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ArcKind {
    /// The transition takes `k` tokens.
    Input,
    /// The transition gives `k` tokens.
    Output,
    /// The place must hold at least `k` tokens.
    Read,
    /// The place must hold fewer than `k` tokens.
    Inhibitor,
    /// The place is emptied, after taking and before giving.
    Reset,
}

/// The job of a place that unfire added.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// Blocks a reverse where its action cannot just have fired.
    Guard,
    /// Keeps transitions out of one step.
    Mutex,
    /// Holds the tokens that another place has room for.
    Complement,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Node {
    Place(usize),
    Transition(usize),
}

impl Net {
    /// The net's id; the file's stem where the file gives none.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The places, in the order of the source.
    pub fn places(&self) -> &[Place] {
        &self.places
    }

    /// The transitions, in the order of the source.
    pub fn transitions(&self) -> &[Transition] {
        &self.transitions
    }

    /// The arcs, with parallel ones merged.
    pub fn arcs(&self) -> &[Arc] {
        &self.arcs
    }

    /// Each final marking, as pairs of a place's index and its tokens.
    pub fn final_markings(&self) -> &[Vec<(usize, u64)>] {
        &self.final_markings
    }

    pub(crate) fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        (0..self.places.len()).map(Node::Place).chain((0..self.transitions.len()).map(Node::Transition))
    }

    pub(crate) fn node_count(&self) -> usize {
        self.places.len() + self.transitions.len()
    }

    /// The node's position in [`Net::nodes`].
    pub(crate) fn number(&self, node: Node) -> usize {
        match node {
            Node::Place(p) => p,
            Node::Transition(t) => self.places.len() + t,
        }
    }

    /// If the node with this [number](Net::number) is a reverse: the number of its action.
    pub(crate) fn action_undone_by(&self, number: usize) -> Option<usize> {
        let transition = self.transitions.get(number.checked_sub(self.places.len())?)?;
        Some(self.number(Node::Transition(transition.reverses?)))
    }

    pub(crate) fn id_of(&self, node: Node) -> &str {
        match node {
            Node::Place(p) => &self.places[p].id,
            Node::Transition(t) => &self.transitions[t].id,
        }
    }

    pub(crate) fn name_of(&self, node: Node) -> Option<&str> {
        match node {
            Node::Place(p) => self.places[p].name.as_deref(),
            Node::Transition(t) => self.transitions[t].name.as_deref(),
        }
    }

    pub(crate) fn look_of(&self, node: Node) -> &Look {
        match node {
            Node::Place(p) => &self.places[p].look,
            Node::Transition(t) => &self.transitions[t].look,
        }
    }

    pub(crate) fn id_mut(&mut self, node: Node) -> &mut String {
        match node {
            Node::Place(p) => &mut self.places[p].id,
            Node::Transition(t) => &mut self.transitions[t].id,
        }
    }

    pub(crate) fn name_mut(&mut self, node: Node) -> &mut Option<String> {
        match node {
            Node::Place(p) => &mut self.places[p].name,
            Node::Transition(t) => &mut self.transitions[t].name,
        }
    }

    pub(crate) fn look_mut(&mut self, node: Node) -> &mut Look {
        match node {
            Node::Place(p) => &mut self.places[p].look,
            Node::Transition(t) => &mut self.transitions[t].look,
        }
    }

    /// Those of the net, its pages, nodes, references and arcs.
    pub(crate) fn looks(&self) -> impl Iterator<Item = &Look> {
        let pages = self.pages.iter().map(|page| &page.look);
        let nodes = self.nodes().map(|node| self.look_of(node));
        let references = self.references.iter().map(|reference| &reference.look);
        let arcs = self.arcs.iter().map(|arc| &arc.look);
        [&self.look].into_iter().chain(pages).chain(nodes).chain(references).chain(arcs)
    }

    /// Like [`Net::looks`].
    pub(crate) fn looks_mut(&mut self) -> impl Iterator<Item = &mut Look> {
        let pages = self.pages.iter_mut().map(|page| &mut page.look);
        let places = self.places.iter_mut().map(|place| &mut place.look);
        let transitions = self.transitions.iter_mut().map(|transition| &mut transition.look);
        let references = self.references.iter_mut().map(|reference| &mut reference.look);
        let arcs = self.arcs.iter_mut().map(|arc| &mut arc.look);
        [&mut self.look].into_iter().chain(pages).chain(places).chain(transitions).chain(references).chain(arcs)
    }

    /// The node's name, or else its id.
    pub(crate) fn label_of(&self, node: Node) -> &str {
        self.name_of(node).unwrap_or(self.id_of(node))
    }

    /// Like [`Net::label_of`], for a picture, in which a blank name would be no label.
    pub(crate) fn shown_label(&self, node: Node) -> &str {
        self.name_of(node).filter(|name| !name.trim().is_empty()).unwrap_or(self.id_of(node)).trim()
    }

    /// What a log shows of the transition: its label, unless it is silent.
    pub(crate) fn visible_label(&self, transition: usize) -> Option<&str> {
        (!self.transitions[transition].is_silent()).then(|| self.shown_label(Node::Transition(transition)))
    }

    /// The node with this [number](Net::number).
    pub(crate) fn node(&self, number: usize) -> Node {
        number.checked_sub(self.places.len()).map_or(Node::Place(number), Node::Transition)
    }

    /// The final markings with other numbers for the places: sorted, each once, and without empty places.
    pub(crate) fn final_markings_by(&self, number: impl Fn(usize) -> usize) -> Vec<Vec<(usize, u64)>> {
        let mut markings = Vec::new();
        for marking in &self.final_markings {
            let marked = marking.iter().filter(|&&(_, tokens)| tokens > 0);
            let mut renumbered: Vec<_> = marked.map(|&(place, tokens)| (number(place), tokens)).collect();
            renumbered.sort_unstable();
            markings.push(renumbered);
        }
        markings.sort_unstable();
        markings.dedup();
        markings
    }

    pub(crate) fn special_arc(&self) -> Option<&Arc> {
        self.arcs.iter().find(|arc| !arc.kind.is_ordinary())
    }

    pub(crate) fn has_arc(&self, kind: ArcKind) -> bool {
        self.arcs.iter().any(|arc| arc.kind == kind)
    }

    pub(crate) fn arcs_by_transition(&self) -> Vec<Vec<&Arc>> {
        let mut arcs = vec![Vec::new(); self.transitions.len()];
        for arc in &self.arcs {
            arcs[arc.transition].push(arc);
        }
        arcs
    }
}

pub(crate) fn show_multiset<T: fmt::Display>(items: impl Iterator<Item = (T, u64)>) -> String {
    let show = |(id, count): (T, u64)| if count == 1 { id.to_string() } else { format!("{count}*{id}") };
    format!("{{{}}}", items.map(show).collect::<Vec<_>>().join(", "))
}

impl Arc {
    pub(crate) fn source(&self) -> Node {
        if self.kind == ArcKind::Output { Node::Transition(self.transition) } else { Node::Place(self.place) }
    }

    pub(crate) fn target(&self) -> Node {
        if self.kind == ArcKind::Output { Node::Place(self.place) } else { Node::Transition(self.transition) }
    }
}

impl Node {
    pub fn is_place(self) -> bool {
        matches!(self, Self::Place(_))
    }

    /// Its position among the nodes of its kind.
    pub fn index(self) -> usize {
        match self {
            Self::Place(index) | Self::Transition(index) => index,
        }
    }
}

impl ArcKind {
    pub(crate) fn is_ordinary(self) -> bool {
        matches!(self, Self::Input | Self::Output)
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
            Self::Read => "read",
            Self::Inhibitor => "inhibitor",
            Self::Reset => "reset",
        }
    }
}

impl fmt::Display for ArcKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.word())
    }
}

impl Role {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Guard => "guard",
            Self::Mutex => "mutex",
            Self::Complement => "complement",
        }
    }

    pub(crate) fn parse(word: &str) -> Option<Self> {
        [Self::Guard, Self::Mutex, Self::Complement].into_iter().find(|role| role.word() == word)
    }
}
