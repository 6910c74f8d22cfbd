//! Some of the actions, one at a time, and each action's answer: on seeded nets, against the definitions.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use unfire::{
    ArcKind, Certificate, Check, Chosen, Class, Classification, ClassifyOptions, Engine, Error, Mode, Net, Reversal,
    ReverseOptions, Role, Rule, Semantics, SystemBuilder, Verdict, VerifyOptions, classify_with, reverse_with,
    verify_with,
};

use crate::properties::answer;
use crate::random::{bounded, large, mutated, refined, safe, seeds};
use crate::structure::{joined, with_pump};
use crate::support::{limits, sketch, verdicts_agree};

pub const ENGINES: [Engine; 4] = [Engine::Explicit, Engine::Symbolic, Engine::Structural, Engine::Auto];

type Marking = Vec<i64>;
/// How often each action occurs.
type Step = Vec<u64>;

/// The states of a net, by nothing but the firing rule.
pub struct States {
    pre: Vec<Marking>,
    post: Vec<Marking>,
    pub markings: Vec<Marking>,
    /// Those of the first run to each state.
    pub counts: Vec<Vec<i64>>,
    numbers: BTreeMap<Marking, usize>,
}

#[derive(Clone, Debug)]
pub struct Question {
    is_chosen: Vec<bool>,
    pub chosen: Chosen,
    pub semantics: Semantics,
}

fn covers(marking: &[i64], tokens: &[i64]) -> bool {
    marking.iter().zip(tokens).all(|(has, needs)| has >= needs)
}

fn plus(marking: &[i64], times: i64, tokens: &[i64]) -> Marking {
    marking.iter().zip(tokens).map(|(has, more)| has + times * more).collect()
}

impl States {
    /// It stops at so many.
    pub fn of(net: &Net, most: usize) -> Self {
        let side = |kind: ArcKind| {
            let mut tokens = vec![vec![0; net.places().len()]; net.transitions().len()];
            for arc in net.arcs().iter().filter(|arc| arc.kind == kind) {
                tokens[arc.transition][arc.place] = arc.weight as i64;
            }
            tokens
        };
        let initial: Marking = net.places().iter().map(|place| place.tokens as i64).collect();
        let mut states = Self {
            pre: side(ArcKind::Input),
            post: side(ArcKind::Output),
            markings: vec![initial.clone()],
            counts: vec![vec![0; net.transitions().len()]],
            numbers: BTreeMap::from([(initial, 0)]),
        };
        let mut state = 0;
        while state < states.markings.len() && states.markings.len() < most {
            for action in
                (0..states.pre.len()).filter(|&a| covers(&states.markings[state], &states.pre[a])).collect::<Vec<_>>()
            {
                let next = states.moved(&states.markings[state], action, 1);
                if !states.numbers.contains_key(&next) {
                    let mut counts = states.counts[state].clone();
                    counts[action] += 1;
                    states.numbers.insert(next.clone(), states.markings.len());
                    states.markings.push(next);
                    states.counts.push(counts);
                }
            }
            state += 1;
        }
        states
    }

    fn moved(&self, marking: &[i64], action: usize, times: i64) -> Marking {
        plus(&plus(marking, -times, &self.pre[action]), times, &self.post[action])
    }

    fn after(&self, state: usize, step: &Step) -> usize {
        let fire = |marking: Marking, (action, &times): (usize, &u64)| self.moved(&marking, action, times as i64);
        self.numbers[&step.iter().enumerate().fold(self.markings[state].clone(), fire)]
    }

    /// The empty one too.
    fn steps(&self, state: usize, semantics: Semantics) -> Vec<Step> {
        let mut steps = vec![(Step::new(), self.markings[state].clone())];
        for pre in &self.pre {
            let extend = |(step, rest): (Step, Marking)| {
                let with = move |times: u64| ([&step[..], &[times]].concat(), plus(&rest, -(times as i64), pre));
                (0..).map(with).take_while(|(_, rest)| rest.iter().all(|&tokens| tokens >= 0))
            };
            steps = steps.into_iter().flat_map(extend).collect();
        }
        let is_move = |step: &Step| semantics == Semantics::Step || step.iter().sum::<u64>() <= 1;
        steps.into_iter().map(|(step, _)| step).filter(is_move).collect()
    }

    /// Whether region synthesis finds a net for the reversed graph, as the definition of the mode has it.
    pub fn has_reverse(&self, question: &Question, mode: Mode) -> bool {
        let actions = self.pre.len();
        let mut edges = BTreeSet::new();
        for state in 0..self.markings.len() {
            let steps = self.steps(state, question.semantics);
            for step in steps.iter().filter(|step| step.iter().any(|&times| times > 0)) {
                for undone in steps.iter().filter(|part| part.iter().zip(step).all(|(some, all)| some <= all)) {
                    let fired: Step = step.iter().zip(undone).map(|(all, some)| all - some).collect();
                    let is_pure = *undone == *step || fired == *step;
                    let is_chosen =
                        undone.iter().zip(&question.is_chosen).all(|(&times, &chosen)| chosen || times == 0);
                    let is_set = undone.iter().all(|&times| times <= 1);
                    if is_chosen && (is_pure || mode == Mode::Mixed) && (is_set || mode != Mode::Set) {
                        edges.insert((
                            self.after(state, undone),
                            [&fired[..], undone].concat(),
                            self.after(state, &fired),
                        ));
                    }
                }
            }
        }
        let mut builder = SystemBuilder::new("reversed");
        (0..self.markings.len()).for_each(|state| _ = builder.state(&format!("s{state}")).unwrap());
        (0..2 * actions).for_each(|letter| _ = builder.action(&format!("t{letter}")).unwrap());
        builder.initial(0).unwrap();
        for (source, letters, target) in edges {
            let step: Vec<(usize, u64)> = letters.into_iter().enumerate().filter(|&(_, times)| times > 0).collect();
            builder.edge(source, &step, target).unwrap();
        }
        unfire::synthesize(&builder.finish().unwrap(), question.semantics, &limits(Engine::Explicit)).unwrap().is_ok()
    }

    fn sum(&self, rule: &Rule, marking: &[i64], counts: &[i64]) -> i128 {
        let tokens = rule.tokens().into_iter().map(|(place, weight)| weight * i128::from(marking[place]));
        tokens.chain(rule.firings().into_iter().map(|(action, weight)| weight * i128::from(counts[action]))).sum()
    }

    fn meets(&self, state: usize, undo_if: &[Vec<Rule>]) -> bool {
        let holds = |rule: &Rule| self.sum(rule, &self.markings[state], &self.counts[state]) >= rule.at_least();
        undo_if.iter().any(|rules| rules.iter().all(holds))
    }

    /// `None` if the state lacks the action's output tokens.
    pub fn can_have_led(&self, action: usize, state: usize) -> Option<bool> {
        let marking = &self.markings[state];
        covers(marking, &self.post[action]).then(|| self.numbers.contains_key(&self.moved(marking, action, -1)))
    }

    /// The condition holds just where the action can have led, and its sums do not depend on the run.
    fn assert_exact(&self, action: usize, undo_if: &[Vec<Rule>], context: &str) {
        for (state, marking) in self.markings.iter().enumerate() {
            if let Some(can_have_led) = self.can_have_led(action, state) {
                assert_eq!(self.meets(state, undo_if), can_have_led, "action {action} at {marking:?}, {context}");
            }
            for rule in undo_if.iter().flatten().filter(|rule| !rule.firings().is_empty()) {
                for fired in (0..self.pre.len()).filter(|&fired| covers(marking, &self.pre[fired])) {
                    let (next, mut counts) = (self.moved(marking, fired, 1), self.counts[state].clone());
                    counts[fired] += 1;
                    let by_first_run = self.sum(rule, &next, &self.counts[self.numbers[&next]]);
                    assert_eq!(self.sum(rule, &next, &counts), by_first_run, "{context}");
                }
            }
        }
    }
}

impl Question {
    pub fn new(net: &Net, is_chosen: Vec<bool>, semantics: Semantics) -> Self {
        let ids = net.transitions().iter().zip(&is_chosen).filter(|(_, chosen)| **chosen).map(|(it, _)| it.id.clone());
        Self { chosen: Chosen::Only(ids.collect()), is_chosen, semantics }
    }

    pub fn random(net: &Net, random: &mut Rng) -> Self {
        let (sure, takes_all) = (random.usize(..net.transitions().len()), random.u8(..4) == 0);
        let is_chosen =
            (0..net.transitions().len()).map(|action| takes_all || action == sure || random.bool()).collect();
        Self::new(net, is_chosen, if random.u8(..3) == 0 { Semantics::Sequential } else { Semantics::Step })
    }

    pub fn classify(&self, net: &Net, actions: bool, engine: Engine) -> Classification {
        let mut options = ClassifyOptions::default();
        (options.chosen, options.semantics, options.actions) = (self.chosen.clone(), self.semantics, actions);
        let result = classify_with(net, &options, &limits(engine));
        assert_ne!(result.class(), Class::Error, "{:?}, {}", result.reason(), self.context(net));
        result
    }

    fn reverse(&self, net: &Net, mode: Mode, engine: Engine) -> unfire::Result<Net> {
        let mut options = ReverseOptions::default();
        (options.chosen, options.semantics, options.mode) = (self.chosen.clone(), self.semantics, Some(mode));
        Ok(reverse_with(net, &options, &limits(engine))?.net)
    }

    /// With the verdicts that it must prove.
    pub fn certificate(&self, net: &Net, actions: bool, engine: Engine) -> (Certificate, Classification) {
        let mut options = ClassifyOptions::default();
        (options.chosen, options.semantics) = (self.chosen.clone(), self.semantics);
        (options.actions, options.certify) = (actions, true);
        let result = classify_with(net, &options, &limits(engine));
        (result.certificate().unwrap_or_else(|| panic!("{result:?}, {}", self.context(net))).clone(), result)
    }

    /// `None` if the mode does not hold, or the engine cannot build it.
    pub fn certified_reverse(&self, net: &Net, mode: Option<Mode>, engine: Engine) -> Option<Reversal> {
        let mut options = ReverseOptions::default();
        (options.chosen, options.semantics) = (self.chosen.clone(), self.semantics);
        (options.mode, options.certify) = (mode, true);
        match reverse_with(net, &options, &limits(engine)) {
            Err(Error::Refused(_) | Error::Undecided(_)) => None,
            outcome => Some(outcome.unwrap_or_else(|error| panic!("{error}, {}", self.context(net)))),
        }
    }

    pub fn verify(&self, net: &Net, reversed: &Net, mode: Mode, check: Check, engine: Engine) -> Option<bool> {
        let mut options = VerifyOptions::default();
        (options.chosen, options.semantics, options.check) = (Some(self.chosen.clone()), Some(self.semantics), check);
        answer(verify_with(net, reversed, mode, &options, &limits(engine)))
    }

    pub fn context(&self, net: &Net) -> String {
        format!("{self:?}\n{}", sketch(net))
    }
}

/// Small nets of all classes, safe ones, some with places that reductions take out, and products.
pub fn any_bounded(seed: u64, random: &mut Rng) -> Net {
    match seed % 8 {
        0 => safe(random),
        1 => refined(&bounded(random).0, random),
        2 => joined(&[&bounded(random).0, &safe(random)], "").finish(),
        _ => bounded(random).0,
    }
}

#[test]
fn the_class_of_some_actions_is_what_region_synthesis_gives() {
    let mut seen = BTreeMap::new();
    for (_, mut random) in seeds(300) {
        let (net, whole) = bounded(&mut random);
        let (question, states) = (Question::random(&net, &mut random), States::of(&net, usize::MAX));
        let listed = question.classify(&net, false, Engine::Explicit);
        for &mode in &Mode::ALL[..3] {
            let expected = if states.has_reverse(&question, mode) { Verdict::Yes } else { Verdict::No };
            assert_eq!(listed.verdict(mode), expected, "{mode}, {}", question.context(&net));
        }
        assert!(listed.class() <= whole.class());
        let is_sequential = question.semantics == Semantics::Sequential;
        assert!(!is_sequential || [Class::Direct, Class::Split].contains(&listed.class()));
        for engine in ENGINES {
            assert!(verdicts_agree(&listed, &question.classify(&net, false, engine)), "{}", question.context(&net));
        }
        *seen.entry((is_sequential, listed.class(), listed.class() < whole.class())).or_insert(0) += 1;
    }
    assert!(seen.len() >= 12, "{seen:?}");
}

#[test]
fn every_net_that_is_built_passes_the_literal_check_and_adds_only_what_is_asked() {
    let mut built = BTreeMap::new();
    for (seed, mut random) in seeds(240) {
        let net = any_bounded(seed, &mut random);
        let question = Question::random(&net, &mut random);
        let (listed, engine) = (question.classify(&net, false, Engine::Explicit), ENGINES[seed as usize / 8 % 3]);
        for &mode in Mode::ALL {
            let context = format!("{mode}, {engine}, {}", question.context(&net));
            let reversed = match (question.reverse(&net, mode, engine), listed.verdict(mode)) {
                (Ok(reversed), Verdict::Yes) => reversed,
                (Err(Error::Refused(_)), Verdict::No) => continue,
                (Err(Error::Undecided(_)), _) if engine != Engine::Explicit => continue,
                (outcome, _) => panic!("{:?}, {context}", outcome.map(drop)),
            };
            // The net itself says what it is to be checked for.
            unfire::verify_literally(&net, &reversed, mode, &limits(engine))
                .unwrap_or_else(|it| panic!("{it}, {context}"));
            assert_eq!(question.verify(&net, &reversed, mode, Check::Scalable, engine), Some(true), "{context}");
            let undone: BTreeSet<usize> = reversed.transitions().iter().filter_map(|it| it.reverses).collect();
            assert!((0..net.transitions().len()).all(|action| undone.contains(&action) == question.is_chosen[action]));
            if question.semantics == Semantics::Sequential {
                assert!(reversed.places().iter().all(|place| place.role != Some(Role::Mutex)), "{context}");
                assert!(reversed.arcs().iter().all(|arc| arc.kind <= ArcKind::Output), "{context}");
            }
            *built.entry((engine.to_string(), mode)).or_insert(0) += 1;
        }
    }
    assert!(built.len() == 15 && built.values().all(|&count| count >= 10), "{built:?}");
}

#[test]
fn the_scalable_checks_agree_with_the_literal_one_on_changed_nets_and_other_questions() {
    let mut seen = BTreeMap::new();
    for (seed, mut random) in seeds(160) {
        let net = any_bounded(seed, &mut random);
        let built_for = Question::random(&net, &mut random);
        let strongest = built_for.classify(&net, false, Engine::Explicit).mode().unwrap();
        let built = Mode::ALL[random.usize(strongest as usize..5)];
        let builder = ENGINES[random.usize(..3)];
        let Ok(reversed) = built_for.reverse(&net, built, builder) else { continue };
        for round in 0..6 {
            let changed = if round < 2 { reversed.clone() } else { mutated(&reversed, &mut random) };
            let mode = if round % 2 == 0 { Mode::ALL[random.usize(..5)] } else { built };
            let semantics = [Semantics::Step, Semantics::Sequential, built_for.semantics][random.usize(..3)];
            let question = Question { semantics, ..built_for.clone() };
            let literal = question.verify(&net, &changed, mode, Check::Literal, Engine::Explicit).unwrap();
            for engine in &ENGINES[..3] {
                let scalable = question.verify(&net, &changed, mode, Check::Scalable, *engine);
                let is_fine = scalable.map_or(*engine != Engine::Explicit, |holds| holds == literal);
                assert!(is_fine, "{mode}, {engine}, {}\n{}", question.context(&net), sketch(&changed));
                *seen.entry((engine.to_string(), scalable)).or_insert(0) += 1;
            }
        }
    }
    assert!(seen.iter().filter(|((_, answer), count)| answer.is_some() && **count > 50).count() == 6, "{seen:?}");
}

#[test]
fn each_action_has_the_class_that_it_has_alone_and_an_exact_condition() {
    let (mut conditions, mut kinds) = (BTreeMap::new(), BTreeSet::new());
    for (seed, mut random) in seeds(320) {
        let net = if seed % 40 == 7 { large(&mut random).0 } else { any_bounded(seed, &mut random) };
        let (question, states) = (Question::random(&net, &mut random), States::of(&net, usize::MAX));
        let context = question.context(&net);
        let listed = question.classify(&net, true, Engine::Explicit);
        let chosen: Vec<usize> = (0..net.transitions().len()).filter(|&action| question.is_chosen[action]).collect();
        assert_eq!(listed.actions().iter().map(|answer| answer.action()).collect::<Vec<_>>(), chosen);
        let weakest = listed.actions().iter().map(|answer| answer.classification().class()).max();
        assert_eq!(weakest, Some(question.classify(&net, false, Engine::Explicit).class()), "{context}");

        for answer in listed.actions() {
            let is_it = (0..net.transitions().len()).map(|action| action == answer.action()).collect();
            let alone = Question::new(&net, is_it, question.semantics).classify(&net, false, Engine::Explicit);
            let own = answer.classification();
            // Only split depends on the other actions.
            assert_eq!(own.class().min(Class::Split), alone.class().min(Class::Split), "{context}");
            for &mode in Mode::ALL.iter().filter(|&&mode| own.verdict(mode) == Verdict::No) {
                assert!(own.witness(mode).is_some(), "{mode}, {context}");
            }
            let undo_if = answer.undo_if().expect(&context);
            assert_eq!(undo_if.len() > 1, own.class() >= Class::Split, "{context}");
            kinds.insert((undo_if.len().min(2), undo_if.iter().flatten().any(|rule| !rule.firings().is_empty())));
        }
        for engine in ENGINES {
            let result = question.classify(&net, true, engine);
            assert!(verdicts_agree(&listed, &result), "{engine}, {context}");
            for (answer, expected) in result.actions().iter().zip(listed.actions()) {
                assert!(verdicts_agree(expected.classification(), answer.classification()), "{engine}, {context}");
                let is_open = answer.undo_if().is_none() || answer.classification().class() == Class::Undecided;
                assert_eq!(answer.reason().is_some(), is_open, "{engine}, {context}");
                answer.undo_if().inspect(|undo_if| states.assert_exact(answer.action(), undo_if, &context));
                *conditions.entry((engine.to_string(), answer.undo_if().is_some())).or_insert(0) += 1;
            }
        }
    }
    let count = |engine: &str, is_known: bool| conditions.get(&(engine.to_owned(), is_known)).copied().unwrap_or(0);
    assert!(
        count("symbolic", false) == 0 && count("structural", true) > 2 * count("structural", false),
        "{conditions:?}"
    );
    assert!([(0, false), (1, false), (1, true), (2, false)].iter().all(|kind| kinds.contains(kind)), "{kinds:?}");
}

/// The pump changes no other place, so the first states show what is true of the others. Some nets drain it too.
#[test]
fn an_unbounded_net_has_answers_for_the_actions_that_its_pump_leaves_alone() {
    let mut seen = BTreeMap::new();
    for (seed, mut random) in seeds(40) {
        let net = with_pump(&bounded(&mut random).0, &mut random);
        let (question, states) = (Question::random(&net, &mut random), States::of(&net, 3000));
        let result = question.classify(&net, true, [Engine::Auto, Engine::Structural][seed as usize % 2]);
        let context = question.context(&net);
        for answer in result.actions().iter().filter(|_| result.class() == Class::Unbounded) {
            assert_eq!(answer.classification().class(), Class::Unbounded);
            *seen.entry(answer.undo_if().is_some()).or_insert(0) += 1;
            let (action, Some(undo_if)) = (answer.action(), answer.undo_if()) else { continue };
            for (state, marking) in states.markings.iter().enumerate().take(100) {
                if let Some(can_have_led) = states.can_have_led(action, state) {
                    assert_eq!(states.meets(state, undo_if), can_have_led, "{action} at {marking:?}, {context}");
                }
            }
        }
        for &mode in Mode::ALL.iter().filter(|&&mode| result.verdict(mode) == Verdict::Yes).take(1) {
            if let Ok(reversed) = question.reverse(&net, mode, Engine::Auto) {
                assert_ne!(
                    question.verify(&net, &reversed, mode, Check::ToDepth(5), Engine::Auto),
                    Some(false),
                    "{context}"
                );
            }
        }
    }
    assert!(seen[&true] >= 20, "{seen:?}");
}
