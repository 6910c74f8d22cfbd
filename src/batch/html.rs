//! The report as one page that needs no network.

use super::record::Record;
use super::render::{short, summary, tally};
use crate::picture::svg::escape;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

fn row(record: &Record) -> String {
    let mut inside = String::new();
    for note in record.reason.iter().cloned().chain(record.explanation()) {
        inside += &format!("<p>{}</p>", escape(&note));
    }
    for warning in &record.warnings {
        inside += &format!("<p class=\"warning\">Warning ({}): {}</p>", warning.kind, escape(&warning.to_string()));
    }
    inside.extend(record.picture.iter().map(|picture| format!("<figure>{picture}</figure>")));
    let (title, class) = (escape(&record.title()), record.class);
    let mut cells = format!("<td data-key=\"{title}\"><button aria-expanded=\"false\">{title}</button></td>");
    cells += &format!("<td data-key=\"{}\"><span class=\"tag {class}\">{class}</span></td>", class as usize);
    cells.extend(
        record.verdicts.all().map(|verdict| format!("<td class=\"{verdict}\" data-key=\"{verdict}\">{verdict}</td>")),
    );
    let sizes = [record.places, record.transitions].map(|size| size.map(|size| size.to_string()));
    for count in sizes.iter().chain([&record.states, &record.edges, &record.bound]) {
        let count = escape(count.as_deref().unwrap_or_default());
        cells += &format!("<td class=\"number\" data-key=\"{count}\" title=\"{count}\">{}</td>", short(&count));
    }
    format!(
        "<tbody data-class=\"{class}\"><tr>{cells}</tr><tr class=\"more\" hidden><td colspan=\"12\"><div>{inside}</div></td></tr></tbody>\n"
    )
}

pub fn page(records: &[Record]) -> String {
    let counts = tally(records);
    let most = counts.values().copied().max().unwrap_or(1) as f64;
    let bar = |(class, &count): (&crate::Class, &usize)| {
        let width = 88.0 * count as f64 / most;
        format!(
            "<button data-class=\"{class}\" aria-pressed=\"false\"><span>{class}</span><span><i class=\"{class}\" style=\"width:{width:.1}%\"></i>{count}</span></button>\n"
        )
    };
    let columns = [
        "file",
        "class",
        "direct",
        "mixed",
        "set",
        "split",
        "ptr",
        "places",
        "transitions",
        "states",
        "edges",
        "bound",
    ];
    let heading = |(i, name): (usize, &&str)| {
        format!("<th{}><button>{name}</button></th>", if i > 6 { " class=\"number\"" } else { "" })
    };
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>unfire report</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<h1>How these nets can be reversed</h1>\n<p>{}</p>\n\
         <div id=\"chart\" role=\"group\" aria-label=\"Nets by class; choose one to filter\">\n{}</div>\n\
         <p><input id=\"filter\" type=\"search\" placeholder=\"Filter by file or class\" aria-label=\"Filter by file or class\"> <output id=\"shown\"></output></p>\n\
         <div class=\"scroll\"><table>\n<thead><tr>{}</tr></thead>\n{}</table></div>\n<script>\n{SCRIPT}</script>\n</body>\n</html>\n",
        summary(records),
        counts.iter().map(bar).collect::<String>(),
        columns.iter().enumerate().map(heading).collect::<String>(),
        records.iter().map(row).collect::<String>()
    )
}
