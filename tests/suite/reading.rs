//! Files as people save them, and the corners of the plain-text formats.

use unfire::Format;

use crate::support::{gzip, page, parse, read, refusal, sketch, text};

#[test]
fn every_format_reads_alike_however_it_is_saved() {
    let net = read("corpus/paper/one-spike.apt");
    for format in [Format::Pnml, Format::Apt, Format::Lola, Format::Tina] {
        let plain = text(&net, format);
        let wide: Vec<u8> = format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let texts = [
            plain.replace('\n', "\r\n"),
            plain.replace('\n', "\r"),
            format!("\n \n{plain}"),
            format!("\u{feff}{plain}"),
            plain.trim_end().to_owned(),
        ];
        for bytes in texts.map(String::into_bytes).into_iter().chain([gzip(&plain), gzip(&wide), wide]) {
            assert_eq!(sketch(&parse(bytes).net), sketch(&net), "{format:?}");
        }
    }
}

#[test]
fn a_value_can_be_padded_split_or_an_entity() {
    let marked =
        |value: &str| page(&format!("<place id='p'><initialMarking><text>{value}</text></initialMarking></place>"));
    for value in ["\n  12 ", "+012", "1<!--c-->2", "<![CDATA[1]]>2", "&#49;2"] {
        assert_eq!(sketch(&parse(marked(value)).net), "p(12)", "{value}");
    }
    assert_eq!(sketch(&parse(format!("<!DOCTYPE pnml [<!ENTITY n '12'>]>{}", marked("&n;"))).net), "p(12)");
    assert_eq!(sketch(&parse(format!("<!DOCTYPE pnml SYSTEM 'pnml.dtd'>{}", marked("12"))).net), "p(12)");
    let prefixed = marked("12").replace('<', "<x:").replace("<x:/", "</x:").replace("xmlns", "xmlns:x");
    assert_eq!(sketch(&parse(prefixed).net), "p(12)");
    assert!(
        ["-1", "1.5", "1 2", "1e3", "two"].iter().all(|value| refusal(marked(value)).contains("not a whole number"))
    );
}

#[test]
fn apt_in_full() {
    let file = "/* any order */ .flows t: {p, 2*p, 0*q} -> {} t: {} -> {2}[k=-1.5] q: {t} -> {} // a place as head
                .initial_marking {2, 3*007, p} .final_markings {} {q} .type LPN .options a, b=3 .placesp q 2 007 7
                .transitions t[label=\"x\\\", label=\"last\"] .description \"two\nlines\"";
    let net = parse(file).net;
    assert_eq!(sketch(&net), "p(1) q 2(1) 007(3) 7 | t: 3*p -> q 2");
    assert_eq!(
        (net.transitions()[0].name.as_deref(), net.final_markings()),
        (Some("last"), &[vec![], vec![(1, 1)]][..])
    );
    crate::round_trip::check(&net);
    assert_eq!(sketch(&parse(".type PN").net), "");
    let glued = parse(".type PN .places 1a");
    assert_eq!((sketch(&glued.net).as_str(), glued.warnings[0].kind), ("1 a", unfire::WarningKind::Ambiguous));
}

#[test]
fn lola_in_full() {
    let file = "{ comment } PLACE SAFE 2: a.1, b[x=1]; SAFE: c; d; MARKING a.1: 2, c, c; /* more */
                TRANSITION d STRONG FAIR CONSUME a.1, a.1: 2; PRODUCE ;";
    let net = parse(file).net;
    assert_eq!(sketch(&net), "a.1(2) b[x=1] c(2) d | d_t: 3*a.1 ->");
    assert!(["SAFE 2: a.1", "d_t STRONG FAIR"].iter().all(|kept| text(&net, Format::Lola).contains(kept)));
}

#[test]
fn tina_in_full() {
    let file = "# comment\ntr t : {a \\{b\\}} ]2,3[ p*2K q?1 -> {r s}\npl q (1M) u -> t?-3\ntr t p ->\npr t > u\nnt n 1 {note}\nnet {my net}";
    let imported = parse(file);
    assert_eq!(sketch(&imported.net), "p q(1000000) r s | t: 2001*p q?1 q<3 -> r s | u: -> q");
    assert_eq!((imported.net.id(), imported.net.transitions()[0].name.as_deref()), ("my net", Some("a {b}")));
    assert!(
        imported.warnings.len() == 2
            && imported.warnings.iter().all(|warning| warning.kind == unfire::WarningKind::Timing)
    );
    // Times and priorities come back even by way of another format.
    let again = text(&parse(text(&imported.net, Format::Pnml)).net, Format::Tina);
    assert!(["]2,3[", "\npr t > u\n", "\nnt n 1 {note}\n"].iter().all(|kept| again.contains(kept)), "{again}");
}

#[test]
fn a_name_that_equals_the_mended_id_is_kept() {
    let net = parse(page("<place id='a-b'><name><text>a_b</text></name></place>")).net;
    let again = parse(text(&net, Format::Apt)).net;
    assert_eq!((again.places()[0].id.as_str(), again.places()[0].name.as_deref()), ("a-b", Some("a_b")));
}

#[test]
fn an_option_cannot_pass_for_a_mark() {
    for option in ["unfire?id=other", "unfire_id_escaped=other", "label_escaped=other"] {
        let net =
            parse(format!("PLACE p, a.b; MARKING; TRANSITION t CONSUME p; PRODUCE;\n{{ unfire node p {option} }}\n{{ unfire node a.b {option} }}")).net;
        for format in [Format::Pnml, Format::Apt, Format::Lola, Format::Tina] {
            let written = text(&net, format);
            assert!(written.contains("other"), "{written}");
            let again = parse(&written).net;
            assert_eq!(sketch(&again), sketch(&net), "{written}");
            assert!(again.places().iter().all(|place| place.name.as_deref() != Some("other")), "{written}");
        }
    }
}

#[test]
fn keys_that_mend_alike_stay_apart() {
    let net = parse("PLACE p; MARKING; { unfire node p k%01=first k%02=second }").net;
    for format in [Format::Pnml, Format::Apt] {
        let again = text(&parse(text(&net, format)).net, format);
        assert!(again.contains("first") && again.contains("second"), "{again}");
    }
}
