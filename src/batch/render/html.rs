//! The report as one page that needs no network.

use super::tally::{Tally, short};
use crate::batch::actions::Action;
use crate::batch::record::{Picture, Record};
use crate::batch::tours;
use crate::batch::witness::Witness;
use crate::classify::{Class, Verdict};
use crate::evidence::property::Property;
use crate::format::WarningKind;
use crate::model::Mode;
use crate::picture::page::{PAGE_START, PLAYER_KIT, Playable};
use crate::picture::svg::escape;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
const WORD_COLUMNS: [&str; 7] = ["file", "class", "direct", "mixed", "set", "split", "ptr"];
const NUMBER_COLUMNS: [&str; 5] = ["places", "transitions", "states", "edges", "bound"];
/// In percent of the chart's width. The rest is for the bar's number.
const LONGEST_BAR: f64 = 75.0;

pub fn write(records: &[Record], tally: &Tally) -> String {
    let summary = tally.summary();
    let bars = bars(tally);
    let properties = if records.iter().any(|record| !record.properties.is_empty()) { Property::ALL } else { &[] };
    let choices = choices(properties);
    let headings = headings(properties);
    let rows: String = records.iter().map(|record| rows(record, properties)).collect();
    format!(
        r#"{PAGE_START}
<title>unfire report</title>
<style>
{STYLE}</style>
</head>
<body>
<main>
<h1>How these nets can be reversed</h1>
<p>{summary}. A step is some transitions that fire at once. Choose a bar to see only its nets.</p>
<div id="chart" role="group" aria-label="Nets by class; choose one to filter">
{bars}</div>
<p><input id="filter" type="search" placeholder="Filter by file or class" aria-label="Filter by file or class"> <output id="shown"></output></p>
{choices}<div class="scroll"><table>
<thead><tr>{headings}</tr></thead>
{rows}</table></div>
</main>
{PLAYER_KIT}
<script>
{SCRIPT}</script>
</body>
</html>
"#
    )
}

fn bars(tally: &Tally) -> String {
    let counts = &tally.nets_by_class;
    let most = counts.values().copied().max().unwrap_or(1);
    let mut bars = String::new();
    for (class, &count) in counts {
        let width = LONGEST_BAR * count as f64 / most as f64;
        let bar =
            format!(r#"<span>{class}</span><span><i class="{class}" style="width:{width:.1}%"></i>{count}</span>"#);
        bars += &format!(
            "<button data-class=\"{class}\" aria-pressed=\"false\">{bar}<small>{}</small></button>\n",
            class.meaning()
        );
    }
    bars
}

/// A menu for each property, which knows the column that it filters.
fn choices(properties: &[Property]) -> String {
    let options = r#"<option value="">any</option><option>yes</option><option>no</option><option>unknown</option>"#;
    let mut menus = String::new();
    for (property, column) in properties.iter().zip(WORD_COLUMNS.len() + NUMBER_COLUMNS.len()..) {
        let menu = format!(r#"<select name="{property}" data-column="{column}">{options}</select>"#);
        menus += &format!("<label title=\"{}\">{property} {menu}</label>\n", property.meaning());
    }
    if menus.is_empty() {
        return menus;
    }
    format!("<fieldset id=\"properties\"><legend>Filter by property</legend>\n{menus}</fieldset>\n")
}

fn headings(properties: &[Property]) -> String {
    let words = WORD_COLUMNS.map(|name| format!("<th><button>{name}</button></th>"));
    let numbers = NUMBER_COLUMNS.map(|name| format!(r#"<th class="number"><button>{name}</button></th>"#));
    let property = |it: &Property| format!(r#"<th title="{}"><button>{it}</button></th>"#, it.meaning());
    words.into_iter().chain(numbers).chain(properties.iter().map(property)).collect()
}

/// The net's row, and the one that opens below it.
fn rows(record: &Record, properties: &[Property]) -> String {
    let columns = WORD_COLUMNS.len() + NUMBER_COLUMNS.len() + properties.len();
    let more = format!(r#"<tr class="more" hidden><td colspan="{columns}"><div>{}</div></td></tr>"#, details(record));
    format!("<tbody data-class=\"{}\"><tr>{}</tr>{more}</tbody>\n", record.class, cells(record, properties))
}

/// The script sorts by each cell's `data-key`.
fn cells(record: &Record, properties: &[Property]) -> String {
    let title = escape(&record.title());
    let class = record.class;
    let path: String = title.split_inclusive('/').map(|part| format!("<span>{part}</span>")).collect();
    let button = format!(r#"<button class="path" aria-expanded="false" aria-label="{title}">{path}</button>"#);
    let mut cells = format!(r#"<td data-key="{title}">{button}</td>"#);
    let mut tags = format!(r#"<span class="tag {class}" title="{}">{class}</span>"#, class.meaning());
    if class == Class::Unbounded
        && let Some(strongest) = record.verdicts.holding().next()
    {
        tags += &format!(r#" <span class="tag {strongest}">{strongest}</span>"#);
    }
    // Such a net is direct for no good reason.
    if record.warnings.iter().any(|warning| warning.kind == WarningKind::Dead) {
        tags += r#" <span class="warning">nothing can fire</span>"#;
    }
    cells += &format!(r#"<td data-key="{}">{tags}</td>"#, class as usize);
    // The reason says more than five times `unknown`, and than the sizes of a net that was not even read.
    let is_unread = record.transitions.is_none();
    match record.reason.as_ref().filter(|_| record.verdicts.known() == 0) {
        Some(reason) if is_unread => {
            return cells + &reason_cells(record, reason, Mode::ALL.len() + NUMBER_COLUMNS.len() + properties.len());
        }
        Some(reason) => cells += &reason_cells(record, reason, Mode::ALL.len()),
        None => cells.extend(record.verdicts.all().map(|&verdict| verdict_cell(Some(verdict)))),
    }
    let sizes = [record.places, record.transitions].map(|size| size.map(|size| size.to_string()));
    for count in sizes.iter().map(Option::as_deref).chain(record.counts()) {
        let count = escape(count.unwrap_or_default());
        cells += &format!(r#"<td class="number" data-key="{count}" title="{count}">{}</td>"#, short(&count));
    }
    cells.extend(properties.iter().map(|&property| verdict_cell(record.properties.verdict(property))));
    cells
}

/// One wide cell, and hidden ones that keep the later columns at their positions for the script.
fn reason_cells(record: &Record, reason: &str, columns: usize) -> String {
    let cause = match reason.strip_prefix(&record.file).and_then(|rest| rest.strip_prefix(':')) {
        Some(located) if located.starts_with(|first: char| first.is_ascii_digit()) => format!("line {located}"),
        Some(rest) => rest.trim_start().to_owned(),
        None => reason.to_owned(),
    };
    let wide = format!(r#"<td class="reason" colspan="{columns}" data-key=""><div>{}</div></td>"#, escape(&cause));
    wide + &r#"<td hidden data-key=""></td>"#.repeat(columns - 1)
}

fn verdict_cell(verdict: Option<Verdict>) -> String {
    let word = verdict.map(|verdict| verdict.to_string()).unwrap_or_default();
    format!(r#"<td class="{word}" data-key="{word}">{word}</td>"#)
}

/// Each action's class and condition. Its witnesses and its reason open below it.
fn actions(record: &Record) -> String {
    let item = |(_, action): (&String, &Action)| {
        let (class, words) = (action.class, action.class_in_words());
        let head = format!(r#"<span class="tag {class}">{words}</span> {}"#, escape(&action.sentence));
        let notes = action.witnesses.iter().map(Witness::in_words).chain(action.reason.clone());
        let notes: String = notes.map(|note| format!("<p>{}</p>", escape(&note))).collect();
        if notes.is_empty() {
            format!("<li>{head}</li>")
        } else {
            format!("<li><details><summary>{head}</summary>{notes}</details></li>")
        }
    };
    let items: String = record.each_action().map(item).collect();
    if items.is_empty() { items } else { format!(r#"<ul class="actions" aria-label="Each action">{items}</ul>"#) }
}

fn details(record: &Record) -> String {
    let mut details = String::new();
    for note in record.notes().into_iter().chain(record.explanation()).chain(record.properties.evidence_in_words(true))
    {
        details += &format!("<p>{}</p>", escape(&note));
    }
    for warning in &record.warnings {
        details += &format!(r#"<p class="warning">Warning ({}): {}</p>"#, warning.kind, escape(&warning.to_string()));
    }
    details += &actions(record);
    let tours = tours::of_record(record);
    match &record.picture {
        Some(Picture::OfNet(playable)) if !tours.is_empty() => details += &playable.element(&tours),
        Some(Picture::OfNet(Playable { svg, .. }) | Picture::OfSystem(svg)) => {
            details += &format!("<figure>{svg}</figure>");
        }
        None => {}
    }
    details
}
