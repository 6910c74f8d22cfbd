//! The answers so far, and what follows from each observation.

use super::structural::{Structure, Workflow, is_complement};
use crate::check::witness::check_reached;
use crate::evidence::property::{Answer, Ground, Property, Sign};
use crate::limits::{Defect, Limited};
use crate::model::{Flow, Marking, Net, PlaceIx, filled};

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
    sink: Option<PlaceIx>,
    /// If it is one with another marking: the one to try it from.
    proper_start: Option<Marking>,
    wanted: Vec<Property>,
}

/// What a method needs to know of the answers.
#[derive(Clone)]
pub struct Wanted {
    open: Vec<Property>,
    /// While soundness is open.
    pub sink: Option<PlaceIx>,
}

impl Wanted {
    pub fn has(&self, property: Property) -> bool {
        self.open.contains(&property)
    }

    pub fn has_any(&self, properties: &[Property]) -> bool {
        properties.iter().any(|&property| self.has(property))
    }
}

/// The marking of one token.
pub fn only_on(place: PlaceIx, places: usize) -> Marking {
    let mut marking: Marking = filled(0, places);
    marking[place] = 1;
    marking
}

impl Answers {
    /// With the structural ones. No limit stops that, as it takes less than reading the net did.
    pub fn new(net: &Net) -> Self {
        let structure = Structure::of(net);
        let structural = |&property: &Property| {
            structure.has(property).map(|holds| Answer { holds, ground: Ground::Structure, sign: None })
        };
        let by_property = Property::ALL.iter().map(structural).collect();
        let mut answers = Self { by_property, sink: None, proper_start: None, wanted: Property::ALL.to_vec() };
        match structure.workflow() {
            // Their tokens belong to its start and its end, which the methods take to be single tokens.
            Ok(_) if (0..net.places.len()).any(|place| is_complement(net, place)) => {
                answers.wanted.retain(|&property| property != Property::Sound);
            }
            Ok(Workflow { source, sink }) => {
                let start = only_on(source, net.places.len());
                if net.places.iter().map(|place| &place.tokens).eq(&start) {
                    answers.sink = Some(sink);
                } else {
                    answers.proper_start = Some(start);
                    answers.wanted.retain(|&property| property != Property::Sound);
                }
            }
            Err(misshape) => {
                let no = Answer { holds: false, ground: Ground::Structure, sign: Some(Sign::NoWorkflow(misshape)) };
                answers.by_property[Property::Sound as usize] = Some(no);
            }
        }
        answers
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

    /// Whether a method is to answer it.
    pub fn is_sought(&self, property: Property) -> bool {
        self.wanted.contains(&property) || self.has_other_start()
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
        Wanted { open: self.open().collect(), sink: self.sink.filter(|_| self.get(Property::Sound).is_none()) }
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
        let is_complete = |marking: &Marking| self.sink.is_some_and(|sink| *marking == only_on(sink, marking.len()));
        // Each entry is a property, its answer, and whether that follows here.
        let (is_true, entries) = match sign {
            Sign::Deadlock(state) => (
                flow.actions.iter().all(|action| !action.is_enabled(&state.marking)),
                vec![
                    (Deadlock, true, true),
                    (Live, false, !flow.actions.is_empty()),
                    (Cyclic, false, state.marking != flow.initial),
                    (Sound, false, !is_complete(&state.marking)),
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
                let is_marked = self.sink.is_some_and(|sink| state.marking[sink] > 0);
                (is_marked && !is_complete(&state.marking), vec![(Sound, false, true)])
            }
            Sign::Stuck(_) | Sign::NoWorkflow(_) => (true, vec![(Sound, false, true)]),
        };
        if !is_true {
            return Err(Defect::WitnessNotBuilt.into());
        }
        let follows =
            |&(property, _, follows): &(Property, bool, bool)| follows && (property != Sound || self.sink.is_some());
        Ok(entries.into_iter().filter(follows).map(|(property, holds, _)| (property, holds)).collect())
    }
}
