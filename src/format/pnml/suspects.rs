//! Finding what may be a marking, weight, capacity or kind of arc, among the elements and attributes that are not read.

use std::borrow::Cow;

use super::nupn;
use super::vocabulary::{self, Meaning, Subject, folded, is_denial, is_layout, is_value, whole_number};
use crate::error::Result;
use crate::format::xml::{self, Attribute, Element, attribute, elements, tag};
use crate::limits::Meter;

/// Elements that have their name in an attribute, as in `<property key="weight" value="2"/>`.
const KEYED: [&str; 7] = ["property", "attribute", "data", "entry", "option", "param", "parameter"];
/// Pairs of attributes that name the ends of an arc.
const ENDS: [[&str; 2]; 4] = [["source", "target"], ["from", "to"], ["src", "dst"], ["sourceid", "targetid"]];

/// A value, and the name under which it stands.
pub struct Statement<'a> {
    pub element: Element<'a>,
    pub name: &'a str,
    /// `None` for an element without a value, such as `<inhibitor/>`.
    pub value: Option<Cow<'a, str>>,
}

/// A statement that may matter to the net.
pub struct Suspect<'a> {
    pub statement: Statement<'a>,
    pub meaning: Meaning,
    /// Whether it is harmless if its object has a label of that meaning which is read.
    pub yields_to_label: bool,
}

/// Where a statement stands, which decides how little makes it suspect.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Label,
    /// Graphics are full of numbers.
    Graphics,
    /// By the standard, a tool's data means nothing to others. So only plain words count.
    ToolData,
}

impl<'a> Statement<'a> {
    fn of_attribute(element: Element<'a>, given: Attribute<'a>, name: &'a str) -> Self {
        Self { element, name, value: Some(given.value().into()) }
    }

    fn suspect(self, subject: Subject, standing: Standing) -> Option<Suspect<'a>> {
        let value = self.value.as_deref();
        if value.is_some_and(is_denial) {
            return None;
        }
        let (meaning, yields_to_label) = match standing {
            Standing::ToolData => self.in_tool_data(subject)?,
            _ => self.in_label(subject, standing)?,
        };
        Some(Suspect { statement: self, meaning, yields_to_label })
    }

    fn in_label(&self, subject: Subject, standing: Standing) -> Option<(Meaning, bool)> {
        let value = self.value.as_deref().unwrap_or_default();
        let is_layout = is_layout(self.name);
        let by_number = || subject.may_count(self.name).filter(|_| vocabulary::has_number(value));
        if !is_layout && let Some(meaning) = subject.may_mean(self.name).or_else(by_number) {
            return Some((meaning, false));
        }
        // Under any other name, the value must give it away.
        let is_caption = ["id", "name", "description", "comment"].iter().any(|end| folded(self.name).ends_with(end));
        let has_two_heads = standing == Standing::Label && folded(value) == "both";
        if subject == Subject::Arc && !is_caption && (has_two_heads || vocabulary::names_special_kind(value)) {
            return Some((Meaning::Kind, true));
        }
        match (subject, whole_number(value).filter(|_| standing == Standing::Label && !is_layout)?) {
            (Subject::Place, 1..) => Some((Meaning::Marking, true)),
            (Subject::Arc, 2..) => Some((Meaning::Weight, true)),
            _ => None,
        }
    }

    fn in_tool_data(&self, subject: Subject) -> Option<(Meaning, bool)> {
        let name = folded(self.name);
        let number = self.value.as_deref().and_then(whole_number);
        let meaning = subject.reads(self.name).filter(|_| !is_value(self.name));
        let is_special = |word: &str| vocabulary::names_special_kind(word);
        match (subject, meaning, number) {
            (_, Some(Meaning::Capacity), Some(1..)) => Some((Meaning::Capacity, false)),
            (_, Some(Meaning::Marking), Some(1..)) => Some((Meaning::Marking, true)),
            (_, Some(Meaning::Weight), Some(2..)) => Some((Meaning::Weight, true)),
            (_, Some(Meaning::Kind), _) if self.value.as_deref().is_some_and(is_special) => Some((Meaning::Kind, true)),
            // Tools use these two words for much else.
            (Subject::Arc, ..) if matches!(name.as_str(), "test" | "read") || number == Some(0) => None,
            (Subject::Arc, ..) if is_special(name.trim_start_matches("is")) => Some((Meaning::Kind, true)),
            (Subject::Net, ..) if name.starts_with("initialmarking") => Some((Meaning::Marking, false)),
            (Subject::Net | Subject::Transition, ..) if is_special(name.strip_suffix("arc")?) => {
                Some((Meaning::Object, false))
            }
            _ => None,
        }
    }
}

/// Whether all that an element of this name holds stands under its name: it is all layout, or all one number.
fn covers_content(name: &str, subject: Subject) -> bool {
    is_layout(name) || (subject.may_count(name).is_some() && !is_value(name))
}

/// The name under which the value of an element stands. `outer` is that of its parent, if that is unread too.
fn name_of<'a>(element: Element<'a>, outer: Option<&'a str>, subject: Subject) -> &'a str {
    let name = tag(element);
    let key = || attribute(element, "key").or_else(|| attribute(element, "name"));
    if is_value(name) || outer.is_some_and(|outer| covers_content(outer, subject)) {
        outer.unwrap_or(name)
    } else if KEYED.contains(&name) {
        key().unwrap_or(name)
    } else {
        name
    }
}

/// What the element says by itself: its attributes, and its text or its mere presence.
fn statements<'a>(element: Element<'a>, name: &'a str, subject: Subject) -> impl Iterator<Item = Statement<'a>> {
    let text = xml::text(element);
    let has_value =
        elements(element).any(|part| is_value(tag(part))) || element.attributes().any(|it| is_value(it.name()));
    let is_empty_list = matches!(subject, Subject::Net | Subject::Transition)
        && !xml::has_elements(element)
        && element.attributes().count() == 0;
    let own = match text.trim() {
        "" if has_value || is_empty_list => None,
        "" => Some(Statement { element, name, value: None }),
        _ => Some(Statement { element, name, value: Some(text) }),
    };
    let of_attribute = move |given: Attribute<'a>| {
        Statement::of_attribute(
            element,
            given,
            if is_value(given.name()) || covers_content(name, subject) { name } else { given.name() },
        )
    };
    own.into_iter().chain(element.attributes().map(of_attribute))
}

fn has_ends(element: Element<'_>) -> bool {
    let has = |end: &&str| element.attributes().any(|given| given.name().eq_ignore_ascii_case(end));
    ENDS.iter().any(|ends| ends.iter().all(has))
}

/// One that yields to no label, or else at most one for each meaning.
pub fn in_element<'a>(top: Element<'a>, meter: &Meter) -> Result<Vec<Suspect<'a>>> {
    let subject = top.parent().map_or(Subject::Net, Subject::around);
    let standing = match tag(top) {
        "toolspecific" if nupn::is_nupn(top) => return Ok(Vec::new()),
        "toolspecific" => Standing::ToolData,
        _ if xml::parent_tag(top) == "graphics" => Standing::Graphics,
        _ => Standing::Label,
    };
    let mut suspects: Vec<Suspect<'a>> = Vec::new();
    // A value in the graphics of a label still stands under that label's name.
    let drawn = top.parent().filter(|_| standing == Standing::Graphics).map(xml::parent_tag);
    let mut open = vec![(top, drawn.filter(|&label| subject.reads(label).is_some()))];
    while let Some((element, outer)) = open.pop() {
        let name = name_of(element, outer, subject);
        meter.spend(1 + element.attributes().count())?;
        if standing != Standing::ToolData && has_ends(element) && !is_layout(name) {
            let statement = Statement { element, name, value: None };
            return Ok(vec![Suspect { statement, meaning: Meaning::Object, yields_to_label: false }]);
        }
        for suspect in statements(element, name, subject).filter_map(|it| it.suspect(subject, standing)) {
            if !suspect.yields_to_label {
                return Ok(vec![suspect]);
            } else if suspects.iter().all(|earlier| earlier.meaning != suspect.meaning) {
                suspects.push(suspect);
            }
        }
        let outer_of = |part: Element<'_>| if name == "graphics" && is_value(tag(part)) { outer } else { Some(name) };
        open.extend(elements(element).map(|part| (part, outer_of(part))));
    }
    Ok(suspects)
}

pub fn in_attribute<'a>(element: Element<'a>, given: Attribute<'a>) -> Option<Suspect<'a>> {
    let standing = if tag(element) == "graphics" { Standing::Graphics } else { Standing::Label };
    Statement::of_attribute(element, given, given.name()).suspect(Subject::around(element), standing)
}

/// For other formats in XML whose objects are called `place`, `transition` and `arc` too.
pub fn may_carry_meaning<'a>(element: Element<'a>, given: Attribute<'a>) -> bool {
    in_attribute(element, given).is_some()
}
