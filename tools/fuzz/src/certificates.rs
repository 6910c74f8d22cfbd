//! Feeds bytes to the reader of certificates. What it accepts is checked against its own net, and no verdict that is
//! proved may contradict the listed states.
#![no_main]

use unfire::{Certificate, Chosen, ClassifyOptions, Engine, Error, Mode, Verdict};

#[path = "../../certified_net.rs"]
mod certified_net;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(certificate) = Certificate::parse("input", bytes) else { return };
    let document: serde_json::Value = serde_json::from_slice(bytes).unwrap_or_default();
    let Some(net) = certified_net::net_of(&document["net"]) else { return };
    let mut limits = unfire::Limits::default();
    (limits.max_memory, limits.max_states, limits.jobs) = (4 << 20, Some(200), 1);
    (limits.timeout, limits.engine) = (Some(std::time::Duration::from_millis(200)), Engine::Explicit);
    let proved = match unfire::check(&net, &certificate, &limits) {
        Ok(proved) => proved,
        Err(Error::Refused(_) | Error::Undecided(_)) => return,
        Err(error) => panic!("{error}"),
    };
    let mut options = ClassifyOptions::default();
    options.chosen = proved.chosen().map_or(Chosen::All, |ids| Chosen::Only(ids.to_vec()));
    options.semantics = proved.semantics();
    let found = unfire::classify_with(&net, &options, &limits);
    for &mode in Mode::ALL {
        let verdicts = [proved.verdict(mode), found.verdict(mode)];
        assert!(verdicts[0] == verdicts[1] || verdicts.contains(&Verdict::Unknown), "{mode}: {verdicts:?}");
    }
});
