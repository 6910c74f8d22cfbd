//! The stream against the tree: the same nets, warnings and errors.

use std::path::{Path, PathBuf};

use super::read::{read_as_stream, read_as_tree};
use crate::format::Source;
use crate::limits::unlimited;

fn xml_files(folder: &Path, found: &mut Vec<PathBuf>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            xml_files(&path, found);
        } else if path.extension().is_some_and(|it| ["pnml", "xml", "tapn", "apnml"].iter().any(|known| it == *known)) {
            found.push(path);
        }
    }
}

fn texts(folders: &[PathBuf], most_bytes: usize) -> Vec<String> {
    let mut paths = Vec::new();
    for folder in folders {
        xml_files(folder, &mut paths);
    }
    paths.sort();
    paths.iter().filter_map(|path| std::fs::read_to_string(path).ok()).filter(|it| it.len() <= most_bytes).collect()
}

fn own_folders() -> Vec<PathBuf> {
    let folders = ["tests/cases", "tests/interchange", "tests/released/0.1.0/exports"];
    folders.map(|folder| Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).into()
}

/// Returns whether the stream has taken the text.
fn agree_on(text: &str) -> bool {
    let Ok(source) = Source::decode("n.pnml", text.into(), &unlimited()) else { return false };
    let Some(streamed) = read_as_stream(&source) else { return false };
    assert_eq!(format!("{streamed:?}"), format!("{:?}", read_as_tree(&source)), "{text}");
    true
}

#[test]
fn most_files_are_streamed_and_give_what_their_tree_does() {
    let mut folders = own_folders();
    folders.extend(std::env::var_os("UNFIRE_EXTERNAL").map(|folder| Path::new(&folder).join("dialects")));
    let texts = texts(&folders, 1 << 20);
    let streamed = texts.iter().filter(|text| agree_on(text)).count();
    assert!(3 * streamed > 2 * texts.len(), "{streamed} of {}", texts.len());
}

/// Its later pieces have the shapes of earlier ones, and so are not parsed.
fn repetitive() -> String {
    let place = |i| {
        format!(
            "<place id='p{i}'>\n<name><text>é {i}</text></name><initialMarking><text>{i}</text></initialMarking></place>"
        )
    };
    let arc =
        |i| format!("<arc id=\"a{i}\" source=\"p{i}\" target=\"t\"><graphics><position x=\"{i}\"/></graphics></arc>");
    let pieces: String = (0..5).flat_map(|i| [place(i), arc(i)]).collect();
    format!("<pnml><net id='n'><page id='g'><transition id='t'/>{pieces}</page></net></pnml>")
}

#[test]
fn a_value_in_a_known_shape_may_be_anything() {
    let others = ["", "&amp;", "&", "&#65;", "]]>", "\r\n", "<a/>", "<!-- c -->", "\u{ffff}", "\u{fffd}", "é"];
    let mut streamed = 0;
    for value in (0..128u8).map(|byte| char::from(byte).to_string()).chain(others.map(String::from)) {
        for (before, after) in [("<text>é 3", "<"), ("<text>3", "<"), ("<place id='p3", "'"), ("id=\"a3", "\"")] {
            let text = repetitive().replace(&format!("{before}{after}"), &format!("{before}{value}{after}"));
            assert!(value.is_empty() || text != repetitive());
            streamed += usize::from(agree_on(&text));
        }
    }
    assert!(streamed > 4 * 90, "{streamed}");
}

#[test]
fn so_may_a_comment() {
    let commented = repetitive().replace("<name>", "<!-- a --> <!-- b --><name>");
    assert!(agree_on(&commented));
    for other in
        ["", "<!---->", "<!-- c -->", "<!-- a --> x <!-- b -->", "<!-- a -- b -->", "<!-- a -->b -->", "<!-- & -->"]
    {
        let last = commented.rfind("<!-- a").unwrap();
        let text = format!("{}{}", &commented[..last], commented[last..].replace("<!-- a --> <!-- b -->", other));
        assert_eq!(agree_on(&text), ["", "<!---->", "<!-- c -->"].contains(&other), "{other}");
    }
}

#[test]
fn a_name_does_not_make_a_net_coloured() {
    let place = "<place id='p'><name><text>Lichlin</text></name><type><structure><dot/></structure></type></place>";
    assert!(agree_on(&format!("<pnml><net id='n'><page id='g'>{place}</page></net></pnml>")));
}

#[test]
fn damaged_files_give_what_their_tree_does() {
    const BITS: &str = "<|>|/|\"|'|=| |\n|\r\n|\t|&|&amp;|&lt;|&#10;|&#65;|&x;|<!-- c -->|<!-- -- -->|<![CDATA[1]]>|]]>|<?p?>|\u{1}|é|\u{ffff}|\
        :|x|7| a='1'| id='p'| xmlns='u'| xmlns:x='u'|<a/>|<a>|</a>|<page>|</page>|</place>|<place id='z'/>|<text> </text>";
    let (texts, bits) = (texts(&own_folders(), 3000), Vec::from_iter(BITS.split('|')));
    let mut random = fastrand::Rng::with_seed(1);
    let mut streamed = 0;
    for round in 0..40_000 {
        let mut text = if round % 4 == 0 { repetitive() } else { random.choice(&texts).unwrap().clone() };
        for _ in 0..random.usize(1..3) {
            let anywhere = text.floor_char_boundary(random.usize(..=text.len()));
            let start = if random.bool() {
                anywhere
            } else {
                text[anywhere..].find('>').map_or(anywhere, |it| anywhere + it + random.usize(..2))
            };
            let end = text.floor_char_boundary(start + random.usize(..3) * random.usize(..3));
            text.replace_range(start..end, random.choice(&bits).unwrap());
        }
        streamed += usize::from(agree_on(&text));
    }
    assert!(streamed > 1000, "{streamed}");
}
