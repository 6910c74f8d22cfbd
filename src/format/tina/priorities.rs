//! Priorities. A rule `pr a b > c` is kept on its transitions, so that it follows them through renaming and copying:
//! `a` and `b` get the option `1>` for standing above in rule 1, and `c` gets `1<`.

use std::collections::BTreeMap;

use super::spelling::{self, quoted};
use super::{KEYWORDS, LINES};
use crate::error::Result;
use crate::format::scanner::Scanner;
use crate::format::{Source, ids, marks};
use crate::limits::Meter;
use crate::model::{Map, Net, option};

/// Transitions, of which each higher one has priority over each lower one.
#[derive(Default)]
struct Rule<T> {
    higher: Vec<T>,
    lower: Vec<T>,
}

/// Moves the rules from the net's kept lines to its transitions. Any that names a stranger stays a line.
pub fn adopt(net: &mut Net, meter: &Meter) -> Result<()> {
    let Some(lines) = net.look.option(LINES).map(str::to_owned) else { return Ok(()) };
    let source = Source::new("", lines.into(), Meter::new(meter.budget())?);
    let transitions = by_name(net, meter)?;
    let mut scanner = Scanner::new(&source);
    let mut rules = Vec::new();
    let mut other_lines = Vec::new();
    while !scanner.rest().is_empty() {
        let start = scanner.offset;
        // Text that is no list of statements is left as it is, and is never written as TINA's own.
        let Some(words) = statement(&mut scanner) else { return Ok(()) };
        meter.scan(scanner.offset - start)?;
        match rule(&words, &transitions) {
            Some(rule) => rules.push(rule),
            None => other_lines.push(scanner.since(start).trim()),
        }
    }
    let given = net.transitions.iter().filter_map(|transition| transition.look.option(option::TINA_PRIORITY));
    let last_number = given.flat_map(memberships).map(|(number, _)| number).max().unwrap_or(0);
    let mut options = BTreeMap::<usize, String>::new();
    for (number, Rule { higher, lower }) in (u64::from(last_number) + 1..).zip(rules) {
        for (side, sign) in [(higher, '>'), (lower, '<')] {
            for transition in side {
                meter.append(options.entry(transition).or_default(), &format!(" {number}{sign}"))?;
            }
        }
    }
    for (transition, more) in options {
        let look = &mut net.transitions[transition].look;
        let all = look.option(option::TINA_PRIORITY).unwrap_or_default().to_owned() + &more;
        look.set_option(option::TINA_PRIORITY, all.trim_start());
        meter.charge(look.bytes())?;
    }
    net.look.take_option(LINES);
    if !other_lines.is_empty() {
        net.look.set_option(LINES, other_lines.join("\n"));
    }
    Ok(())
}

/// A transition that shared its name with a place is known by that name.
fn by_name(net: &Net, meter: &Meter) -> Result<Map<String, usize>> {
    let mut transitions = Map::default();
    for (index, transition) in net.transitions.iter().enumerate() {
        meter.charge(ids::id_bytes(&transition.id))?;
        transitions.insert(transition.id.clone(), index);
        if let Some(original) = transition.look.option(marks::ORIGINAL) {
            transitions.entry(original.to_owned()).or_insert(index);
        }
    }
    Ok(transitions)
}

enum Word {
    Keyword(&'static str),
    Name(String),
}

/// The keyword, names and signs of the next `pr` or `nt` statement.
fn statement(scanner: &mut Scanner<'_>) -> Option<Vec<Word>> {
    let mut words = vec![Word::Keyword(["pr", "nt"].into_iter().find(|keyword| scanner.eat(keyword))?)];
    loop {
        scanner.take_while(char::is_whitespace);
        if let Some(sign) = ["<", ">"].into_iter().find(|sign| scanner.eat(sign)) {
            words.push(Word::Keyword(sign));
        } else if let Some(name) = spelling::name(scanner, &KEYWORDS).ok()? {
            words.push(Word::Name(name.into_owned()));
        } else {
            return Some(words);
        }
    }
}

fn rule(words: &[Word], transitions: &Map<String, usize>) -> Option<Rule<usize>> {
    let [Word::Keyword("pr"), words @ ..] = words else { return None };
    let sign = words.iter().position(|word| matches!(word, Word::Keyword(_)))?;
    let side = |words: &[Word]| {
        let find = |word: &Word| if let Word::Name(name) = word { transitions.get(name).copied() } else { None };
        words.iter().map(find).collect::<Option<Vec<usize>>>().filter(|side| !side.is_empty())
    };
    let (left, right) = (side(&words[..sign])?, side(&words[sign + 1..])?);
    let is_falling = matches!(words[sign], Word::Keyword(">"));
    Some(if is_falling { Rule { higher: left, lower: right } } else { Rule { higher: right, lower: left } })
}

/// The number of each rule that an option names, and whether the transition stands above in it.
fn memberships(value: &str) -> impl Iterator<Item = (u32, bool)> {
    value
        .split_whitespace()
        .filter_map(|word| Some((word.strip_suffix(['<', '>'])?.parse().ok()?, word.ends_with('>'))))
}

/// Whether the option says nothing that [`lines`] would not write.
pub fn is_well_formed(value: &str) -> bool {
    memberships(value).count() == value.split_whitespace().count()
}

/// The `pr` lines. `ids` are those of the transitions, as they are written.
pub fn lines(net: &Net, ids: &[String], meter: &Meter) -> Result<String> {
    let mut rules = BTreeMap::<u32, Rule<String>>::new();
    for (transition, id) in net.transitions.iter().zip(ids) {
        let value = transition.look.option(option::TINA_PRIORITY).filter(|value| is_well_formed(value));
        for (number, is_higher) in memberships(value.unwrap_or_default()) {
            meter.charge(ids::id_bytes(id))?;
            let rule = rules.entry(number).or_default();
            let side = if is_higher { &mut rule.higher } else { &mut rule.lower };
            side.push(quoted(id).into_owned());
        }
    }
    let whole = rules.values().filter(|rule| !rule.higher.is_empty() && !rule.lower.is_empty());
    Ok(whole.map(|rule| format!("pr {} > {}\n", rule.higher.join(" "), rule.lower.join(" "))).collect())
}
