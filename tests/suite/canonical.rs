//! `--canonical` and `--strip`, and fingerprints across formats.

use std::path::PathBuf;

use unfire::{Dialect, Engine, Format, MatchBy, Net, NetComparison, Target, WarningKind, compare_nets, export};

use crate::random::seeds;
use crate::sketch::Sketch;
use crate::support::{Desk, files, limits, page, parse, target};

fn targets() -> Vec<Target> {
    use Dialect::{Greatspn, Iso, Pipe, Plain, Prom, Tapaal, Tina};
    let plain = [Format::Apt, Format::Lola, Format::Tina, Format::Pep, Format::Petrify].map(|it| target(it, Iso));
    [Iso, Tina, Tapaal, Greatspn, Pipe, Prom, Plain]
        .map(|it| target(Format::Pnml, it))
        .into_iter()
        .chain(plain)
        .collect()
}

fn with(mut target: Target, canonical: bool, strip: bool) -> Target {
    (target.canonical, target.strip) = (canonical, strip);
    target
}

/// Converting again changes nothing, and the net is still the same unless a warning says otherwise.
pub fn check(net: &Net, name: &str) {
    let limits = limits(Engine::Auto);
    let fingerprints = unfire::fingerprints(net, &limits).unwrap();
    for base in targets() {
        for target in [with(base, true, false), with(base, false, true), with(base, true, true)] {
            let Ok(once) = export(net, &target) else { continue };
            let again = parse(&once.text).net;
            let twice = export(&again, &target).unwrap().text;
            assert!(
                twice == once.text,
                "{name} {target:?} {:?}",
                once.text.lines().zip(twice.lines()).find(|(a, b)| a != b)
            );
            if once.warnings.iter().all(|warning| warning.kind != WarningKind::StepsChanged) {
                let comparison = compare_nets(net, &again, MatchBy::Id, &limits).unwrap();
                assert_eq!(comparison, NetComparison::default(), "{name} {target:?}");
                assert_eq!(unfire::fingerprints(&again, &limits).unwrap(), fingerprints, "{name} {target:?}");
            }
        }
    }
}

pub fn check_files(paths: impl Iterator<Item = PathBuf>, most_arcs: usize) -> usize {
    let nets = paths.filter_map(|path| Some((unfire::read_net(&path).ok()?.net, path)));
    let mut count = 0;
    for (net, path) in nets.filter(|(net, _)| net.arcs().len() <= most_arcs) {
        check(&net, &path.to_string_lossy());
        count += 1;
    }
    count
}

#[test]
fn both_are_idempotent_and_keep_the_net_in_every_format() {
    let folders = ["corpus/paper", "corpus/coloured", "tests/formats", "tests/interchange", "tests/cases"];
    assert!(check_files(folders.into_iter().flat_map(files), 60) > 80);
}

#[test]
fn the_order_of_a_file_and_the_ids_of_its_arcs_leave_no_trace() {
    for (seed, mut random) in seeds(40) {
        let random = &mut random;
        let sketch = Sketch::random(random.usize(1..12), random.usize(1..12), 5, random);
        let [one, other] = [sketch.net(random), sketch.net(random)];
        for mut target in targets().into_iter().chain([target(Format::Svg, Dialect::Iso)]) {
            (target.canonical, target.lossy) = (true, true);
            assert_eq!(export(&one, &target).unwrap().text, export(&other, &target).unwrap().text, "{seed} {target:?}");
        }
    }
}

#[test]
fn the_command_sorts_nets_and_systems_on_request() {
    let desk = Desk::new();
    let convert = |options: &str| {
        ["gold", "reordered"]
            .map(|name| desk.run(&format!("convert tests/cases/comparing/{name}.pnml {options}")).exits(0).out)
    };
    let ([gold, reordered], [sorted, resorted]) = (convert(""), convert("--canonical"));
    assert!(gold != reordered && sorted == resorted);

    let net =
        desk.pipe("convert - --canonical --to tina", "net n\ntr t10 p10 p9 ->\ntr t2 p9 ->\npr t10 > t2").exits(0);
    assert_eq!(net.out, "net n\npl p9\npl p10\ntr t2 p9 ->\ntr t10 p9 p10 ->\npr t10 > t2\n");
    let systems = [
        ".states s[initial] r .labels b a[label=\"x\"] .arcs s a r r b s",
        ".states r s[initial] .labels a[label=\"x\"] b .arcs r b s s a r",
    ];
    let [one, other] = systems.map(|text| desk.pipe("convert - --canonical", format!(".type LTS {text}")).exits(0).out);
    assert_eq!(one, other);
    desk.put("a.apt", format!(".type LTS {}", systems[0]))
        .put("b.apt", one)
        .run("diff a.apt b.apt --any-change")
        .exits(0);
}

#[test]
fn stripping_leaves_what_the_net_does() {
    let drawn = page(
        "<page id='inner'><place id='p'><graphics><position x='5' y='7'/></graphics>
           <toolspecific tool='editor' version='1'><shade>blue</shade></toolspecific></place></page>
         <referencePlace id='r' ref='p'/>
         <transition id='t' guard='x &gt; 1'>
           <toolspecific tool='ProM' version='6.4' activity='$invisible$' localNodeID='4711'/></transition>
         <arc id='a' source='r' target='t'><graphics><position x='1' y='2'/></graphics></arc>",
    );
    let stripped = Desk::new().pipe("convert - --strip --dialect prom", drawn).exits(0);
    let stripped =
        ["graphics", "blue", "4711", "inner", "referencePlace"].into_iter().fold(stripped, |it, gone| it.omits(gone));
    stripped.says("$invisible$").says("guard=\"x &gt; 1\"").says("source=\"p\"");
}
