//! The answers so far, and what follows from each observation.

use std::sync::Arc;

use super::completion::{Completion, only_on};
use super::structural::{Structure, Workflow, is_complement};
use crate::check::witness::check_reached;
use crate::evidence::property::{Answer, Ground, Hindrance, Property, Sign};
use crate::limits::{Defect, Limited};
use crate::model::{Flow, Marking, Net};

/// What a method has found.
pub enum Observation {
    Sign(Sign),
    /// An answer that needs no sign, as it is about all states or all nodes.
    Holds(Property, bool),
}

#[derive(Debug, Clone)]
pub struct Answers {
    by_property: Vec<Option<Answer>>,
    /// If it is a workflow net whose initial marking is the source's token. Soundness is about that marking.
    completion: Option<Arc<Completion>>,
    /// If it is one with another marking: the one to try it from.
    proper_start: Option<Marking>,
    pub hindrance: Option<Hindrance>,
    wanted: Vec<Property>,
}

/// What a method needs to know of the answers.
#[derive(Clone)]
pub struct Wanted {
    open: Vec<Property>,
    /// While soundness is open.
    pub completion: Option<Arc<Completion>>,
}

impl Wanted {
    pub fn has(&self, property: Property) -> bool {
        self.open.contains(&property)
    }

    pub fn has_any(&self, properties: &[Property]) -> bool {
        properties.iter().any(|&property| self.has(property))
    }
}

impl Answers {
    /// With the structural ones. No limit stops that, as it takes less than reading the net did.
    pub fn new(net: &Net) -> Self {
        let structure = Structure::of(net);
        let structural = |&property: &Property| {
            structure.has(property).map(|holds| Answer { holds, ground: Ground::Structure, sign: None })
        };
        let by_property = Property::ALL.iter().map(structural).collect();
        let wanted = Property::ALL.to_vec();
        let mut answers = Self { by_property, completion: None, proper_start: None, hindrance: None, wanted };
        match structure.workflow() {
            Ok(workflow) => answers.prepare_soundness(net, workflow),
            Err(misshape) => {
                let no = Answer { holds: false, ground: Ground::Structure, sign: Some(Sign::NoWorkflow(misshape)) };
                answers.by_property[Property::Sound as usize] = Some(no);
            }
        }
        answers
    }

    fn prepare_soundness(&mut self, net: &Net, workflow: Workflow) {
        let (start, places) = (only_on(workflow.source, net.places.len()), 0..net.places.len());
        let is_as_at_start = |place: usize| is_complement(net, place) || net.places[place].tokens == start.raw[place];
        if places.clone().all(is_as_at_start) {
            self.completion = Completion::of(net, workflow).map(Arc::new);
            if self.completion.is_some() {
                return;
            }
            self.hindrance = Some(Hindrance::FalseComplement);
        } else if places.into_iter().any(|place| is_complement(net, place)) {
            self.hindrance = Some(Hindrance::ComplementsOfOtherStart);
        } else {
            self.proper_start = Some(start);
        }
        self.wanted.retain(|&property| property != Property::Sound);
    }

    /// For a workflow net with another marking: the net with the source's token alone, and the answers to seek for that.
    pub fn for_soundness(&self, net: &Net) -> Option<(Net, Self)> {
        let start = self.proper_start.as_ref()?;
        let mut started = net.clone();
        for (place, &tokens) in started.places.iter_mut().zip(start) {
            place.tokens = tokens;
        }
        let answers = Self { wanted: vec![Property::Sound], ..Self::new(&started) };
        Some((started, answers))
    }

    pub fn take_soundness(&mut self, of_started: &Self) {
        self.by_property[Property::Sound as usize] = of_started.get(Property::Sound).cloned();
    }

    /// Whether the runs against soundness start from another marking than the net's.
    pub fn has_other_start(&self) -> bool {
        self.proper_start.is_some()
    }

    pub fn get(&self, property: Property) -> Option<&Answer> {
        self.by_property[property as usize].as_ref()
    }

    fn holds(&self, property: Property) -> Option<bool> {
        self.get(property).map(|answer| answer.holds)
    }

    pub fn known(&self) -> impl Iterator<Item = (Property, bool)> {
        Property::ALL.iter().filter_map(|&property| Some((property, self.holds(property)?)))
    }

    pub fn open(&self) -> impl Iterator<Item = Property> {
        self.wanted.iter().copied().filter(|&property| self.get(property).is_none())
    }

    pub fn wanted(&self) -> Wanted {
        Wanted {
            open: self.open().collect(),
            completion: self.completion.clone().filter(|_| self.get(Property::Sound).is_none()),
        }
    }

    /// The first answer stays. A sign's run is replayed, and its state held against what it says.
    pub fn observe(&mut self, flow: &Flow, observation: Observation, ground: Ground) -> Limited<()> {
        let (settled, sign) = match observation {
            Observation::Holds(property, holds) => (vec![(property, holds)], None),
            Observation::Sign(sign) => (self.shown_by(flow, &sign)?, Some(sign)),
        };
        for (property, holds) in settled {
            match self.holds(property) {
                None => self.by_property[property as usize] = Some(Answer { holds, ground, sign: sign.clone() }),
                Some(known) if known == holds => {}
                Some(_) => return Err(Defect::OppositeVerdicts { mode: property.word() }.into()),
            }
        }
        Ok(())
    }

    fn shown_by(&self, flow: &Flow, sign: &Sign) -> Limited<Vec<(Property, bool)>> {
        use Property::{Bounded, Cyclic, DeadPlaces, Deadlock, Live, QuasiLive, Safe, Sound};
        if let Some(state) = sign.state() {
            check_reached(flow, state)?;
        }
        let completion = self.completion.as_deref();
        // Each entry is a property, its answer, and whether that follows here.
        let (is_true, entries) = match sign {
            Sign::Deadlock(state) => (
                flow.actions.iter().all(|action| !action.is_enabled(&state.marking)),
                vec![
                    (Deadlock, true, true),
                    (Live, false, !flow.actions.is_empty()),
                    (Cyclic, false, state.marking != flow.initial),
                    (Sound, false, completion.is_some_and(|it| it.marking != state.marking)),
                ],
            ),
            Sign::Crowded(state, place) => (state.marking[*place] > 1, vec![(Safe, false, true)]),
            // A sound net with a reset arc may be unbounded.
            Sign::Pump(_) => {
                (true, vec![(Bounded, false, true), (Safe, false, true), (Sound, false, flow.is_ordinary())])
            }
            Sign::DeadActions(_) => (true, vec![(QuasiLive, false, true), (Live, false, true), (Sound, false, true)]),
            Sign::DeadPlaces(_) => (true, vec![(DeadPlaces, true, true)]),
            Sign::Lost(..) => (true, vec![(Live, false, true)]),
            Sign::NoReturn(_) => (true, vec![(Cyclic, false, true)]),
            Sign::Leftovers(state) => {
                (completion.is_some_and(|it| it.has_leftovers(&state.marking)), vec![(Sound, false, true)])
            }
            Sign::Stuck(_) | Sign::NoWorkflow(_) => (true, vec![(Sound, false, true)]),
        };
        if !is_true {
            return Err(Defect::WitnessNotBuilt.into());
        }
        let follows =
            |&(property, _, follows): &(Property, bool, bool)| follows && (property != Sound || completion.is_some());
        Ok(entries.into_iter().filter(follows).map(|(property, holds, _)| (property, holds)).collect())
    }
}
