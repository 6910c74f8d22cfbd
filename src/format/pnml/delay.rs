//! TINA's `<delay>`, which spells a time interval in MathML.

use crate::format::interval::{End, Interval};
use crate::format::xml::{self, Element, attribute, child, elements, tag};

const MATHML: &str = "http://www.w3.org/1998/Math/MathML";
/// Each closure, and whether it leaves the start and the end open.
const CLOSURES: [(&str, bool, bool); 4] =
    [("closed", false, false), ("closed-open", false, true), ("open-closed", true, false), ("open", true, true)];

/// `None` unless it is an interval of whole numbers in which some time lies.
pub fn read(delay: Element<'_>) -> Option<Interval> {
    let interval = child(delay, "interval")?;
    let closure = attribute(interval, "closure").unwrap_or("closed");
    let &(_, starts_open, ends_open) = CLOSURES.iter().find(|(word, ..)| *word == closure)?;
    let [first, second] = elements(interval).take(3).collect::<Vec<_>>()[..] else { return None };
    let end_at = |time: Element<'_>, is_open: bool| Some(End { time: xml::text(time).trim().parse().ok()?, is_open });
    let is_endless = tag(second) == "infinity" || xml::text(second).trim() == "infty";
    let end = if is_endless { None } else { Some(end_at(second, ends_open)?) };
    Some(Interval { start: end_at(first, starts_open)?, end }).filter(|interval| !interval.is_empty())
}

pub fn write(Interval { start, end }: Interval) -> String {
    let openness = (start.is_open, end.is_none_or(|end| end.is_open));
    let closure = CLOSURES.iter().find(|&&(_, start, end)| (start, end) == openness).map_or("", |&(word, ..)| word);
    let end = end.map_or("<ci>infty</ci>".into(), |end| format!("<cn>{}</cn>", end.time));
    format!("<delay><interval xmlns=\"{MATHML}\" closure=\"{closure}\"><cn>{}</cn>{end}</interval></delay>", start.time)
}
