//! Indented XML, built in memory.

use quick_xml::Writer;
use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesEnd, BytesStart, BytesText, Event};
use quick_xml::name::QName;

use super::spelling::{Within, escape};
use crate::error::Result;
use crate::limits::Meter;

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
const INDENT: usize = 2;

/// Keys and values.
pub type Attributes<'a> = &'a [(&'a str, &'a str)];

pub struct Output<'a> {
    writer: Writer<Vec<u8>>,
    open: Vec<StartTag>,
    meter: &'a Meter,
    /// How many of the bytes the meter knows of.
    counted: usize,
}

struct StartTag {
    name: &'static str,
    /// The length of the output with this tag.
    end: usize,
}

fn start_tag<'a>(name: &'a str, attributes: Attributes<'a>) -> BytesStart<'a> {
    let escaped =
        |&(key, value): &(&'a str, &'a str)| Attribute { key: QName(key), value: escape(value, Within::Attribute) };
    BytesStart::new(name).with_attributes(attributes.iter().map(escaped))
}

impl<'a> Output<'a> {
    pub fn new(meter: &'a Meter) -> Self {
        Self { writer: Writer::new_with_indent(DECLARATION.into(), b' ', INDENT), open: Vec::new(), meter, counted: 0 }
    }

    pub fn open(&mut self, name: &'static str, attributes: Attributes<'_>) -> Result<()> {
        self.put(Event::Start(start_tag(name, attributes)))?;
        self.open.push(StartTag { name, end: self.length() });
        Ok(())
    }

    /// Ends the innermost open element. One without content becomes `<name/>`.
    pub fn close(&mut self) -> Result<()> {
        let Some(StartTag { name, end }) = self.open.pop() else { return Ok(()) };
        let is_empty = self.length() == end;
        // The writer must see the end tag in any case, to keep its indentation.
        self.put(Event::End(BytesEnd::new(name)))?;
        if is_empty {
            let bytes = self.writer.get_mut();
            bytes.truncate(end - ">".len());
            bytes.extend_from_slice(b"/>");
        }
        Ok(())
    }

    pub fn empty(&mut self, name: &str, attributes: Attributes<'_>) -> Result<()> {
        self.put(Event::Empty(start_tag(name, attributes)))
    }

    /// An element that holds only text.
    pub fn text(&mut self, name: &'static str, text: &str) -> Result<()> {
        self.open(name, &[])?;
        self.put(Event::Text(BytesText::from_escaped(escape(text, Within::Element))))?;
        self.close()
    }

    /// XML that a reader kept, on a line of its own.
    pub fn kept(&mut self, xml: &str) -> Result<()> {
        self.kept_in_parts([xml])
    }

    pub fn kept_in_parts<'b>(&mut self, parts: impl IntoIterator<Item = &'b str>) -> Result<()> {
        for (index, part) in parts.into_iter().filter(|part| !part.is_empty()).enumerate() {
            if index == 0 {
                // Writing to memory cannot fail.
                let _ = self.writer.write_indent();
            }
            self.writer.get_mut().extend_from_slice(part.as_bytes());
            self.count()?;
        }
        Ok(())
    }

    pub fn finish(self) -> String {
        let mut bytes = self.writer.into_inner();
        bytes.push(b'\n');
        String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
    }

    fn put(&mut self, event: Event<'_>) -> Result<()> {
        // Writing to memory cannot fail.
        let _ = self.writer.write_event(event);
        self.count()
    }

    fn count(&mut self) -> Result<()> {
        if self.length() > self.counted {
            self.meter.charge(self.length() - self.counted)?;
            self.counted = self.length();
        }
        Ok(())
    }

    fn length(&self) -> usize {
        self.writer.get_ref().len()
    }
}
