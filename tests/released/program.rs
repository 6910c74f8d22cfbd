//! A program written against the library of release 0.1.0. It uses every public function, type, field, variant and
//! trait impl of that release, so it must compile and pass without a change.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Duration;

use clap::ValueEnum;
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use unfire::{
    Arc, ArcKind, Class, Classification, Diagnostic, Dialect, Engine, Error, Exported, Format, Imported, Limit, Limits,
    Mode, Net, NetBuilder, Place, Result, Role, Target, Transition, Verdict, Warning, WarningKind,
};

/// With this variable set, the program stands in for the `unfire` command.
const AS_COMMAND: &str = "UNFIRE_RELEASED_AS_COMMAND";

fn main() -> ExitCode {
    if std::env::var_os(AS_COMMAND).is_some() {
        return unfire::run();
    }
    traits_are_implemented();
    nets_are_built();
    nets_are_read();
    nets_are_written();
    nets_are_classified();
    nets_are_reversed_and_verified();
    limits_are_reached();
    errors_are_made_and_matched();
    enums_keep_their_words();
    enums_are_options_of_clap();
    the_command_runs();
    println!("the program for release 0.1.0 passed");
    ExitCode::SUCCESS
}

fn path_of(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0.1.0/nets").join(name)
}

fn read(name: &str) -> Net {
    unfire::read_net(path_of(name)).unwrap().net
}

/// Compiles only if each type has the traits.
macro_rules! implement {
    ($($name:ty),+ => $($bounds:tt)+) => {{
        fn check<T: $($bounds)+>() {}
        $(check::<$name>();)+
    }};
}

fn traits_are_implemented() {
    implement!(
        Arc, ArcKind, Class, Classification, Diagnostic, Dialect, Engine, Exported, Format, Imported, Limit, Limits,
        Mode, Net, NetBuilder, Place, Role, Target, Transition, Verdict, Warning, WarningKind
        => Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static
    );
    implement!(Error, Limit => std::error::Error + Send + Sync + Unpin + 'static);
    implement!(Classification, Limits => Clone);
    implement!(Arc, Net, Place, Transition => Clone + PartialEq);
    implement!(Diagnostic, Limit, Warning => Clone + Eq);
    implement!(ArcKind, Class, Dialect, Engine, Format, Mode, Role, Verdict, WarningKind => Copy + Eq);
    implement!(Target => Copy);
    implement!(ArcKind, Class, Mode => Ord);
    implement!(ArcKind, Mode, Role => Hash);
    implement!(
        Classification, Dialect, Engine, Format, Limits, Net, NetBuilder, Place, Target, Transition, Verdict => Default
    );
    implement!(ArcKind, Class, Diagnostic, Mode, Verdict, Warning, WarningKind => Display);
    implement!(Class, Verdict, Warning, WarningKind => Serialize + DeserializeOwned + JsonSchema);
    implement!(Dialect, Engine, Format, Mode => ValueEnum);
    implement!(Error => From<Limit> + From<Diagnostic>);
}

fn nets_are_built() {
    let mut builder = NetBuilder::new(String::from("drain"));
    let p: usize = builder.place("p", 2_u64).unwrap();
    let a: usize = builder.transition("a").unwrap();
    let undo = builder.transition("undo").unwrap();
    builder.arc(p, a, ArcKind::Input, 1_u64).unwrap();
    builder.arc(p, undo, ArcKind::Output, 1).unwrap();
    builder.reverses(undo, a).unwrap();
    assert!(matches!(builder.place("a", 0), Err(Error::Invalid(_))));

    let net: Net = builder.finish();
    assert_eq!(net.id(), "drain");
    let places: &[Place] = net.places();
    let Place { id, name, tokens, role, .. } = places[p].clone();
    assert_eq!((id, name, tokens, role), (String::from("p"), None::<String>, 2_u64, None::<Role>));
    let transitions: &[Transition] = net.transitions();
    let Transition { id, name, reverses, .. } = transitions[undo].clone();
    assert_eq!((id, name, reverses), (String::from("undo"), None::<String>, Some(a)));
    let arcs: &[Arc] = net.arcs();
    let Arc { place, transition, kind, weight, .. } = arcs[0];
    assert_eq!((place, transition, kind, weight), (p, a, ArcKind::Input, 1_u64));
    assert_eq!(NetBuilder::default().finish(), Net::default());
}

fn nets_are_read() {
    let Imported { net, warnings, .. } = unfire::read_net(path_of("set-1.apt")).unwrap();
    assert_eq!(net.places().len(), 4);
    assert_eq!(warnings, Vec::<Warning>::new());

    let text = "net timed\npl p (1)\npl room\ntr t [1,2] p -> room\n# unfire final room=1\n# unfire node room role=complement\n";
    let timed: Imported = unfire::parse_net("timed.net", text, Some("timed")).unwrap();
    let final_markings: &[Vec<(usize, u64)>] = timed.net.final_markings();
    assert_eq!(final_markings, [vec![(1, 1)]]);
    assert_eq!(timed.net.places()[1].role, Some(Role::Complement));
    let warning = &timed.warnings[0];
    let Warning { kind, message, line, column, .. } = warning.clone();
    assert_eq!((kind, line), (WarningKind::Timing, Some(4_usize)));
    assert!(column.is_some_and(|column: usize| column > 0));
    assert_eq!(warning.to_string(), format!("line 4: {message}"));
    assert_eq!(&serde_json::from_value::<Warning>(serde_json::to_value(warning).unwrap()).unwrap(), warning);

    let Err(Error::Input(diagnostic)) = unfire::parse_net("bad.net", b"net n\npl p (x)\n".to_vec(), None) else {
        panic!("a bad count is a fault of the input");
    };
    let diagnostic: Box<Diagnostic> = diagnostic;
    let Diagnostic { file, line, column, message, .. } = *diagnostic.clone();
    assert_eq!((file, line), (String::from("bad.net"), 2_usize));
    assert_eq!(diagnostic.to_string(), format!("bad.net:2:{column}: {message}"));
    assert!(format!("{diagnostic:#}").contains("pl p (x)"));
    assert!(matches!(Error::from(*diagnostic), Error::Input(_)));

    let Err(Error::Io { path, source }) = unfire::read_net("absent.pnml") else { panic!("the file is absent") };
    assert_eq!((path, source.kind()), (String::from("absent.pnml"), std::io::ErrorKind::NotFound));
}

fn nets_are_written() {
    let net = read("set-1.apt");
    let mut target = Target::default();
    assert_eq!((target.format, target.dialect, target.lossy), (Format::Pnml, Dialect::Iso, false));
    let Exported { text, warnings, .. } = unfire::export(&net, &target).unwrap();
    assert_eq!(warnings, Vec::<Warning>::new());
    assert_eq!(unfire::parse_net("back", String::as_bytes(&text), None).unwrap().net.arcs().len(), net.arcs().len());

    let with_reset = "<pnml><net id='n'><place id='p'/><transition id='t'/>\
                      <arc id='a' source='p' target='t'><arctype>reset</arctype></arc></net></pnml>";
    let with_reset = unfire::parse_net("reset", with_reset, None).unwrap().net;
    assert_eq!(with_reset.arcs()[0].kind, ArcKind::Reset);
    target.format = Format::Lola;
    assert!(matches!(unfire::export(&with_reset, &target), Err(Error::Lossy(_))));
    target.lossy = true;
    let exported = unfire::export(&with_reset, &target).unwrap();
    assert!(exported.warnings.iter().any(|warning| warning.kind == WarningKind::Lossy));

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("net.apt.gz");
    assert_eq!(Format::of_path(&path), Some(Format::Apt));
    assert_eq!(unfire::write_net(&path, &net).unwrap(), Vec::<Warning>::new());
    assert_eq!(unfire::read_net(&path).unwrap().net.places(), net.places());
}

fn nets_are_classified() {
    let result: Classification = unfire::classify(&read("set-1.apt"), &Limits::default());
    assert_eq!((result.class(), result.mode()), (Class::Set, Some(Mode::Set)));
    let modes: &'static [Mode] = Mode::ALL;
    let verdicts: Vec<Verdict> = modes.iter().map(|&mode| result.verdict(mode)).collect();
    assert_eq!(verdicts, [Verdict::No, Verdict::No, Verdict::Yes, Verdict::Yes, Verdict::Yes]);
    assert_eq!(result.reason(), None::<&str>);
    assert!(!String::is_empty(&result.explanation()));
    assert_eq!(result.states(), Some(String::from("9")));
    assert_eq!(result.edges(), Some(String::from("8")));
    assert_eq!(result.bound(), Some(6_u64));
    assert_eq!(Classification::default().verdict(Mode::Direct), Verdict::default());
}

fn nets_are_reversed_and_verified() {
    let limits = Limits::default();
    let net = read("direct-join.apt");
    let reversed: Net = unfire::reverse(&net, None, &limits).unwrap();
    assert!(reversed.places().iter().any(|place| place.role == Some(Role::Guard)));
    type Check = fn(&Net, &Net, Mode, &Limits) -> Result<()>;
    let checks: [Check; 2] = [unfire::verify, unfire::verify_literally];
    for check in checks {
        check(&net, &reversed, Mode::Direct, &limits).unwrap();
        assert!(matches!(check(&net, &net, Mode::Direct, &limits), Err(Error::Refused(_))));
    }

    let net = read("set-1.apt");
    let reversed = unfire::reverse(&net, Some(Mode::Set), &limits).unwrap();
    assert!(reversed.places().iter().any(|place| place.role == Some(Role::Mutex)));
    let Err(Error::Refused(why)) = unfire::reverse(&net, Some(Mode::Direct), &limits) else {
        panic!("direct does not hold");
    };
    assert!(!String::is_empty(&why));
    assert!(matches!(unfire::reverse(&read("splitting-fails-drawn.net"), None, &limits), Err(Error::Unsupported(_))));
}

fn limits_are_reached() {
    let mut limits = Limits::default();
    let Limits { max_states, timeout, max_memory, jobs, engine, .. } = limits;
    assert_eq!((max_states, timeout, max_memory), (None::<u64>, Some(Duration::from_secs(120)), 2_u64 << 30));
    assert!(jobs >= 1_usize);
    assert_eq!(engine, Engine::default());

    limits.max_states = Some(2);
    limits.timeout = None;
    limits.jobs = 1;
    limits.engine = Engine::Explicit;
    let net = read("set-1.apt");
    assert_eq!(unfire::classify(&net, &limits).class(), Class::Undecided);
    assert!(matches!(unfire::reverse(&net, None, &limits), Err(Error::Undecided(_))));
    let reversed = unfire::reverse(&net, None, &Limits::default()).unwrap();
    assert!(matches!(unfire::verify(&net, &reversed, Mode::Set, &limits), Err(Error::Undecided(Limit::States(2)))));
}

fn errors_are_made_and_matched() {
    let limits = [
        (Limit::States(5_u64), "the limit of 5 states was reached (--max-states)"),
        (Limit::Time(Duration::from_secs(2)), "the time limit of 2 s was reached (--timeout)"),
        (Limit::Memory(1_u64 << 20), "the memory limit of 1 MiB was reached (--max-memory)"),
        (Limit::Overflow("a count"), "a count would overflow"),
        (Limit::Method(String::from("none applies")), "none applies"),
    ];
    for (limit, text) in limits {
        assert_eq!(limit.to_string(), text);
        assert_eq!(Error::from(limit).to_string(), format!("undecided: {text}"));
    }
    let variants: [fn(String) -> Error; 5] =
        [Error::Invalid, Error::Unsupported, Error::Lossy, Error::Refused, Error::Internal];
    for variant in variants {
        assert!(variant(String::from("the cause")).to_string().contains("the cause"));
    }
    let failed: Result<(), Error> = Err(Error::Io { path: String::from("f"), source: std::io::Error::other("full") });
    assert!(failed.is_err_and(|error| error.to_string() == "f: full" && std::error::Error::source(&error).is_some()));
}

fn assert_words<T: Display>(values: &[T], words: &str) {
    assert_eq!(values.iter().map(T::to_string).collect::<Vec<_>>().join(" "), words);
}

/// The words are also the values in JSON, and in the type's schema.
fn assert_json_words<T>(values: &[T], words: &str)
where
    T: Display + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema,
{
    assert_words(values, words);
    let schema = serde_json::to_string(&schemars::schema_for!(T)).unwrap();
    for value in values {
        let json = serde_json::to_string(value).unwrap();
        assert_eq!(json, format!("\"{value}\""));
        assert_eq!(&serde_json::from_str::<T>(&json).unwrap(), value);
        assert!(schema.contains(&json));
    }
}

fn enums_keep_their_words() {
    let kinds = [ArcKind::Input, ArcKind::Output, ArcKind::Read, ArcKind::Inhibitor, ArcKind::Reset];
    assert_words(&kinds, "input output read inhibitor reset");
    assert_words(Mode::ALL, "direct mixed set split ptr");
    assert_json_words(&[Verdict::Yes, Verdict::No, Verdict::Unknown], "yes no unknown");
    let classes = [
        Class::Direct,
        Class::Mixed,
        Class::Set,
        Class::Split,
        Class::PtrNeeded,
        Class::Unbounded,
        Class::Unsolvable,
        Class::Unsupported,
        Class::Undecided,
        Class::Error,
    ];
    assert_json_words(&classes, "direct mixed set split ptr-needed unbounded unsolvable unsupported undecided error");
    assert!(kinds.is_sorted() && Mode::ALL.is_sorted() && classes.is_sorted());
    let warnings = [
        WarningKind::Ambiguous,
        WarningKind::Timing,
        WarningKind::Ignored,
        WarningKind::Renamed,
        WarningKind::Rewritten,
        WarningKind::StepsChanged,
        WarningKind::Dropped,
        WarningKind::Lossy,
    ];
    assert_json_words(&warnings, "ambiguous timing ignored renamed rewritten steps-changed dropped lossy");
}

fn assert_options<T: ValueEnum + PartialEq + Debug>(values: &[T], words: &str) {
    assert_eq!(values.len(), words.split(' ').count());
    for (value, word) in values.iter().zip(words.split(' ')) {
        assert!(T::value_variants().contains(value));
        assert_eq!(T::from_str(word, false).as_ref(), Ok(value));
        let possible = value.to_possible_value().unwrap();
        assert_eq!(possible.get_name(), word);
        assert!(possible.get_help().is_some());
    }
}

fn enums_are_options_of_clap() {
    assert_options(&[Mode::Direct, Mode::Mixed, Mode::Set, Mode::Split, Mode::Ptr], "direct mixed set split ptr");
    assert_options(&[Engine::Auto, Engine::Explicit, Engine::Symbolic], "auto explicit symbolic");
    let formats = [Format::Pnml, Format::Apt, Format::Lola, Format::Tina, Format::Dot, Format::Svg];
    assert_options(&formats, "pnml apt lola tina dot svg");
    let dialects =
        [Dialect::Iso, Dialect::Tina, Dialect::Tapaal, Dialect::Greatspn, Dialect::Pipe, Dialect::Prom, Dialect::Plain];
    assert_options(&dialects, "iso tina tapaal greatspn pipe prom plain");
    assert_eq!(Format::from_str("net", false), Ok(Format::Tina));
    assert_eq!(Dialect::from_str("pm4py", false), Ok(Dialect::Prom));
}

fn the_command_runs() {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.env(AS_COMMAND, "1").args(["reverse", "--mode", "direct"]).arg(path_of("set-1.apt"));
    let output = command.output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("direct"));
}
