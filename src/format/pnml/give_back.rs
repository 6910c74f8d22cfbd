//! Sorting an object's kept data into what the dialect's tool gets, and what only unfire reads.

use std::collections::BTreeMap;

use super::kept::ATTRIBUTE_CARRIER;
use super::vocabulary::folded;
use crate::error::Result;
use crate::format::PnmlStyle;
use crate::format::xml::{self, Element};
use crate::limits::Meter;
use crate::model::{Kept, Look, Origin};

/// The attributes that the writer gives an object itself.
const OWN_ATTRIBUTES: [&str; 5] = ["id", "type", "source", "target", "ref"];

#[derive(Default)]
pub struct Sorted<'a> {
    /// The `toolspecific` elements that the standard allows.
    pub standard: Vec<&'a str>,
    /// The tool's own elements.
    pub native: Vec<&'a str>,
    /// The tool's own attributes.
    pub attributes: Vec<(String, String)>,
    /// The rest, by the tool that would get it back.
    pub aside: BTreeMap<Option<Origin>, Vec<&'a str>>,
}

impl<'a> Sorted<'a> {
    pub fn of(look: &'a Look, is_transition: bool, style: PnmlStyle, meter: &Meter) -> Result<Self> {
        let profile = style.dialect.profile();
        // What is written for TAPAAL does not look like its own files, so a second conversion would set its data aside.
        let own_origin = profile.tool.origin.filter(|&origin| origin != Origin::Tapaal || !style.is_canonical);
        let mut sorted = Self::default();
        let is_harmless = |kept: &Kept| -> Result<bool> {
            if has_element(&kept.xml, profile.mistaken_elements) {
                return Ok(false);
            }
            let is_in_doubt = (is_transition || profile.counts_unknown_elements) && tag_of(&kept.xml) == "toolspecific";
            Ok(!is_in_doubt || inspect(kept, profile.takes_tool_data, meter)?.unwrap_or(false))
        };
        for kept in &look.detail().tools {
            if is_harmless(kept)? { sorted.standard.push(&kept.xml) } else { sorted.set_aside(kept) }
        }
        for kept in &look.detail().foreign {
            let is_own = kept.origin.is_some() && kept.origin == own_origin;
            match tag_of(&kept.xml) {
                _ if !is_own => sorted.set_aside(kept),
                ATTRIBUTE_CARRIER => sorted.add_attribute(kept, meter)?,
                // The list of token colours is written anew.
                "token" if profile.colour.is_some() => {}
                // PIPE 4 has this on every arc, and PIPE 5 does not know it.
                "tagged" if profile.counts_unknown_elements => sorted.set_aside(kept),
                _ if is_harmless(kept)? => sorted.native.push(&kept.xml),
                _ => sorted.set_aside(kept),
            }
        }
        for needed in profile.transition_needs {
            if is_transition && !sorted.has_native(tag_of(needed)) {
                sorted.native.push(needed);
            }
        }
        Ok(sorted)
    }

    /// Whether something that stands in the open could pass for a marking or weight, if the object had none.
    pub fn may_pass_for_number(&self) -> bool {
        let has_digit = |text: &str| text.contains(|c: char| c.is_ascii_digit());
        let in_tool_data = |xml: &&str| {
            let xml = folded(xml);
            ["marking", "tokens", "weight", "multiplicity", "inscription"].iter().any(|word| xml.contains(word))
        };
        self.attributes.iter().any(|(_, value)| has_digit(value))
            || self.native.iter().any(|xml| has_digit(xml))
            || self.standard.iter().any(in_tool_data)
    }

    pub fn has_native(&self, tag: &str) -> bool {
        self.native.iter().any(|xml| tag_of(xml) == tag)
    }

    fn set_aside(&mut self, kept: &'a Kept) {
        self.aside.entry(kept.origin).or_default().push(&kept.xml);
    }

    /// One with a prefix, or one that the object has already, stays aside.
    fn add_attribute(&mut self, kept: &'a Kept, meter: &Meter) -> Result<()> {
        meter.spend(self.attributes.len())?;
        let carried = |carrier: Element<'_>| {
            let attribute = carrier.attributes().next().filter(|attribute| attribute.namespace().is_none())?;
            Some((attribute.name().to_owned(), attribute.value().to_owned()))
        };
        let is_free = |name: &str| !OWN_ATTRIBUTES.contains(&name) && self.attributes.iter().all(|(it, _)| it != name);
        match inspect(kept, carried, meter)?.flatten() {
            Some(attribute) if is_free(&attribute.0) => self.attributes.push(attribute),
            _ => self.set_aside(kept),
        }
        Ok(())
    }
}

/// Whether kept XML has an element with one of these names. Each `<` in it starts a tag.
pub fn has_element(xml: &str, names: &[&str]) -> bool {
    !names.is_empty() && xml.match_indices('<').any(|(start, _)| names.contains(&tag_of(&xml[start..])))
}

fn tag_of(xml: &str) -> &str {
    xml[1..].split([' ', '/', '>']).next().unwrap_or_default()
}

/// What `job` makes of the kept element. `None` if that cannot be parsed on its own.
fn inspect<T>(kept: &Kept, job: impl Fn(Element<'_>) -> T, meter: &Meter) -> Result<Option<T>> {
    meter.check_room(xml::tree_bytes_at_most(&kept.xml))?;
    Ok(roxmltree::Document::parse(&kept.xml).ok().map(|document| job(xml::Store::Tree(&document).root())))
}
