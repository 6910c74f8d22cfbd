//! What an arc says about itself, in each tool's spelling.

use super::CURVE_POINTS;
use super::context::{Colouring, Context};
use super::graphics::{self, Owner};
use super::items::Item;
use super::tapaal;
use super::vocabulary::{GivenKind, Meaning, Subject, is_layout, is_value};
use crate::error::Result;
use crate::format::xml::{self, Attribute, Element, attribute, child, elements, tag};
use crate::model::{ArcKind, Condition, Look, Map, Origin, option};

/// TAPAAL's named numbers.
pub type Constants<'a> = Map<&'a str, &'a str>;

#[derive(Default)]
pub struct ArcLabels {
    pub kind: Option<GivenKind>,
    /// Input or output, if the word for the kind says which.
    pub direction: Option<ArcKind>,
    pub weight: Option<u64>,
    /// The tool whose spelling the arc has, if its inhibitor arcs test for an empty place whatever their weight.
    pub zero_testing_tool: Option<&'static str>,
    /// Yasper points special arcs at the place.
    pub is_from_yasper: bool,
    pub name: Option<String>,
    pub look: Look,
}

struct ArcLabelReader<'a, 'b> {
    context: &'b mut Context<'a>,
    arc: Element<'a>,
    labels: ArcLabels,
    /// Whether it has `<inscription><value>`.
    has_weight_of_pipe: bool,
}

pub fn read<'a>(context: &mut Context<'a>, item: Item<'a>, constants: &Constants<'_>) -> Result<ArcLabels> {
    let arc = item.element;
    let labels = ArcLabels { look: Look::on_page(item.page), ..ArcLabels::default() };
    let mut reader = ArcLabelReader { context, arc, labels, has_weight_of_pipe: false };
    if tag(arc) == "inhibitorArc" {
        reader.set_kind(arc, "inhibitor")?;
    }
    for attribute in arc.attributes() {
        reader.attribute(attribute, constants)?;
    }
    if tag(arc) == "transportArc" || attribute(arc, "type") == Some("transport") {
        // Its tokens keep their age. The two halves of one such arc have the same number.
        reader.labels.look.set_option(option::TRANSPORT, attribute(arc, "transportID").unwrap_or("1"));
    }
    reader.children()?;
    reader.finish()
}

/// An interval of TAPAAL, such as `[0,inf)`.
fn is_interval(text: &str) -> bool {
    text.trim_start().starts_with(['[', '(']) && text.contains(',') && !text.contains("[]")
}

impl<'a> ArcLabelReader<'a, '_> {
    /// TAPAAL says in attributes what others say in children.
    fn attribute(&mut self, given: Attribute<'a>, constants: &Constants<'_>) -> Result<()> {
        let (name, text) = (given.name(), given.value());
        match (name, Subject::Arc.reads(name)) {
            ("source" | "target", _) if given.namespace().is_some() && self.has_other(name, text) => {
                return Err(self.context.error(self.arc, format!("this arc has two `{name}` that differ")));
            }
            ("id" | "source" | "target" | "nameOffsetX" | "nameOffsetY" | "transportID", _) => {}
            ("transition", _) if tag(self.arc) == "transportArc" => {}
            ("inscription", _) if is_interval(text) => self.interval(text.trim()),
            // TAPAAL goes by the weight, and writes a 1 here.
            ("inscription", _) if self.arc.has_attribute("weight") && (text == "1" || self.is_from_tapaal()) => {}
            ("inscription", _) if text.starts_with(char::is_alphabetic) && text.contains(':') => {
                return Err(self.context.coloured(self.arc, "typed variables on its arcs"));
            }
            (_, Some(Meaning::Kind)) => {
                self.context.warn_if_unusual(self.arc, name, Meaning::Kind);
                self.set_kind(self.arc, text)?;
            }
            (_, Some(meaning)) => {
                self.context.warn_if_unusual(self.arc, name, meaning);
                let number = constants.get(text.trim()).copied().unwrap_or(text);
                let weight = self.context.count(self.arc, number)?;
                self.set_weight(self.arc, weight)?;
            }
            _ => self.context.unknown_attribute(self.arc, given, &mut self.labels.look)?,
        }
        Ok(())
    }

    fn has_other(&self, name: &str, text: &str) -> bool {
        self.arc.attributes().any(|other| other.name() == name && other.value() != text)
    }

    fn is_from_tapaal(&self) -> bool {
        self.context.origin == Some(Origin::Tapaal)
    }

    fn finish(mut self) -> Result<ArcLabels> {
        self.context.check_bare_text(self.arc)?;
        // TAPAAL's weight rules over its coloured inscription, which may be out of date.
        if self.context.features.is_uncoloured
            && self.labels.weight.is_none()
            && let Some(label) = child(self.arc, "hlinscription")
        {
            let message = "the net has no colours, so this inscription must be one sum of dots";
            self.labels.weight = Some(tapaal::dots(label).ok_or_else(|| self.context.error(label, message))?);
        }
        let has_weight = self.labels.weight.is_some() || self.context.has_coloured_label(self.arc);
        let is_special = self.labels.kind.is_some_and(|kind| kind != GivenKind::Ordinary);
        self.context.settle_suspects(|meaning| if meaning == Meaning::Kind { is_special } else { has_weight })?;
        // TAPAAL's engines get `<value>` too, but the kind in another way.
        if self.has_weight_of_pipe && child(self.arc, "type").is_some_and(|kind| kind.has_attribute("value")) {
            self.labels.zero_testing_tool = Some("PIPE");
        }
        Ok(self.labels)
    }

    fn interval(&mut self, interval: &str) {
        let is_untimed = interval.replace(' ', "").split(':').next() == Some("[0,inf)");
        if !is_untimed {
            self.labels.look.set_option("interval", interval);
            self.context.warn_of_condition(self.arc, Condition::Time);
        }
    }

    fn children(&mut self) -> Result<()> {
        let mut path = Vec::new();
        let mut curve_points = Vec::new();
        for part in elements(self.arc) {
            self.context.meter.tick()?;
            match (tag(part), Subject::Arc.reads(tag(part))) {
                ("inscription", _) if self.context.colouring == Colouring::Lists => {}
                ("hlinscription", _) if self.context.skips_terms() => {}
                (name, Some(meaning)) => {
                    self.context.warn_if_unusual(part, name, meaning);
                    if meaning == Meaning::Kind { self.kind_label(part)? } else { self.inscription(part)? }
                }
                ("arcpath", _) => {
                    let of_pipe = graphics::position(part, "x", "y");
                    if let Some(position) = of_pipe.or_else(|| graphics::position(part, "xCoord", "yCoord")) {
                        if attribute(part, "curvePoint").or(attribute(part, "arcPointType")) == Some("true") {
                            curve_points.push(path.len().to_string());
                        }
                        path.push(position);
                    }
                }
                _ => self.context.common(part, Owner::Arc, &mut self.labels.name, &mut self.labels.look)?,
            }
        }
        if !curve_points.is_empty() {
            self.labels.look.set_option(CURVE_POINTS, curve_points.join(" "));
        }
        // PIPE and TAPAAL list the two ends too.
        if let [_, bends @ .., _] = &path[..]
            && !bends.is_empty()
        {
            self.labels.look.detail_mut().bends = bends.to_vec();
        }
        Ok(())
    }

    fn inscription(&mut self, label: Element<'a>) -> Result<()> {
        let mut parts = elements(label).filter(|&part| !matches!(tag(part), "graphics" | "toolspecific"));
        let weight = match (parts.next(), parts.next()) {
            (Some(special), None) if matches!(tag(special), "test" | "inhibitor") => {
                Some(self.snakes_kind(label, special)?)
            }
            _ => self.context.number(label)?,
        };
        self.set_weight(label, weight)?;
        self.has_weight_of_pipe |= tag(label) == "inscription" && child(label, "value").is_some();
        self.context.value_look(label, &mut self.labels.look)
    }

    /// SNAKES puts the kind inside the inscription. Returns the weight.
    fn snakes_kind(&mut self, label: Element<'a>, special: Element<'a>) -> Result<u64> {
        self.set_kind(special, tag(special))?;
        self.context.check_bare(label)?;
        self.context.check_bare(special)?;
        let mut tokens = None;
        for part in elements(special) {
            if tag(part) == "condition" {
                if child(part, "expression").is_none_or(|inner| xml::text(inner).trim() != "True") {
                    return Err(self.context.coloured(special, "an inhibitor arc with a condition"));
                }
            } else if tokens.replace(self.context.black_tokens(part)?).is_some() {
                return Err(self.context.error(part, format!("<{}> lists tokens a second time", tag(special))));
            }
        }
        tokens.ok_or_else(|| self.context.error(special, format!("<{}> needs the tokens that it tests", tag(special))))
    }

    /// Each text and attribute in the label must name the kind.
    fn kind_label(&mut self, label: Element<'a>) -> Result<()> {
        self.kind_words(label)?;
        for part in elements(label) {
            self.context.meter.tick()?;
            match tag(part) {
                "graphics" | "toolspecific" => {}
                name if is_value(name) && !xml::has_elements(part) => self.kind_words(part)?,
                other => return Err(self.context.error(part, format!("arcs of the kind <{other}> are not supported"))),
            }
        }
        self.context.check_decorations(label)?;
        if child(label, "text").is_some() {
            match tag(label) {
                "type" => self.labels.is_from_yasper = true,
                "arctype" | "arcType" => self.labels.zero_testing_tool = Some("ProM or pm4py"),
                _ => {}
            }
        }
        Ok(())
    }

    fn kind_words(&mut self, holder: Element<'a>) -> Result<()> {
        self.set_kind(holder, &xml::text(holder))?;
        for given in holder.attributes() {
            if !is_layout(given.name()) || GivenKind::of(given.value()).is_some() || given.name() == "name" {
                self.set_kind(holder, given.value())?;
            }
        }
        Ok(())
    }

    fn set_kind(&mut self, element: Element<'_>, word: &str) -> Result<()> {
        let word = word.trim();
        if word.is_empty() {
            return Ok(());
        }
        let unknown = || self.context.error(element, format!("arcs of the kind `{word}` are not supported"));
        let kind = GivenKind::of(word).ok_or_else(unknown)?;
        if self.labels.kind.is_some_and(|earlier| earlier != kind) {
            let message = format!("this arc is ambiguous: it is `{word}` here, and of another kind before");
            return Err(self.context.error(element, message));
        }
        self.labels.kind = Some(kind);
        let mut directions = [ArcKind::Input, ArcKind::Output].into_iter();
        self.labels.direction = directions.find(|it| word.eq_ignore_ascii_case(it.word())).or(self.labels.direction);
        Ok(())
    }

    fn set_weight(&mut self, element: Element<'_>, weight: Option<u64>) -> Result<()> {
        if self.labels.weight.is_none() {
            self.labels.weight = weight;
        } else if weight.is_some() && weight != self.labels.weight {
            return Err(self.context.error(element, "this arc has two weights that differ"));
        }
        Ok(())
    }
}
