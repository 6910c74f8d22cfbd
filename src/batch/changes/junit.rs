//! JUnit XML, which most CI servers show: one test case for each net.

use super::{Compared, Status};

pub fn write(by: &str, nets: &[Compared]) -> String {
    let failures = nets.iter().filter(|net| net.status.is_change()).count();
    let errors = nets.iter().filter(|net| matches!(net.status, Status::Undecided | Status::Error)).count();
    let counts = format!(r#"tests="{}" failures="{failures}" errors="{errors}""#, nets.len());
    let mut text = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n");
    text += &format!("  <testsuite name=\"unfire.{by}\" {counts} skipped=\"0\">\n");
    for net in nets {
        text += &format!("    <testcase classname=\"unfire.{by}\" name=\"{}\">\n", escaped(&net.name));
        if net.status != Status::Same {
            let element = if net.status.is_change() { "failure" } else { "error" };
            let (kind, message) = (net.status, escaped(net.lines().next().unwrap_or_default()));
            let lines = joined(net.lines());
            text += &format!("      <{element} type=\"{kind}\" message=\"{message}\">{lines}</{element}>\n");
        }
        if !net.uncompared.is_empty() {
            let lines = joined(net.uncompared.iter().map(|finding| finding.text.as_str()));
            text += &format!("      <system-out>Different, but not compared:\n{lines}</system-out>\n");
        }
        text += "    </testcase>\n";
    }
    text + "  </testsuite>\n</testsuites>\n"
}

fn joined<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    lines.map(escaped).collect::<Vec<_>>().join("\n")
}

/// XML has no way to write a control character.
fn escaped(text: &str) -> String {
    let is_forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    quick_xml::escape::escape(text.replace(is_forbidden, " ")).into_owned()
}
