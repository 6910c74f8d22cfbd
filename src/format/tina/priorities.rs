//! The `pr` lines, which give priorities.

use super::spelling::{self, quoted};
use super::{KEYWORDS, LINES};
use crate::error::Result;
use crate::format::scanner::Scanner;
use crate::format::{Source, ids, marks};
use crate::limits::Meter;
use crate::model::{Map, Net, PriorityRule};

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
    net.add_priority_rules(rules, meter)?;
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

fn rule(words: &[Word], transitions: &Map<String, usize>) -> Option<PriorityRule> {
    let [Word::Keyword("pr"), words @ ..] = words else { return None };
    let sign = words.iter().position(|word| matches!(word, Word::Keyword(_)))?;
    let side = |words: &[Word]| {
        let find = |word: &Word| if let Word::Name(name) = word { transitions.get(name).copied() } else { None };
        words.iter().map(find).collect::<Option<Vec<usize>>>().filter(|side| !side.is_empty())
    };
    let (left, right) = (side(&words[..sign])?, side(&words[sign + 1..])?);
    let is_falling = matches!(words[sign], Word::Keyword(">"));
    let (higher, lower) = if is_falling { (left, right) } else { (right, left) };
    Some(PriorityRule { higher, lower })
}

/// `ids` are those of the transitions, as they are written.
pub fn lines(net: &Net, ids: &[String], meter: &Meter) -> Result<String> {
    let side = |side: &[usize]| side.iter().map(|&transition| quoted(&ids[transition])).collect::<Vec<_>>().join(" ");
    let mut text = String::new();
    for rule in net.priority_rules(meter)? {
        meter.append(&mut text, &format!("pr {} > {}\n", side(&rule.higher), side(&rule.lower)))?;
    }
    Ok(text)
}
