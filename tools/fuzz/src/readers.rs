//! Feeds bytes to the readers. Whatever they accept must survive every format.
#![no_main]

use std::sync::LazyLock;

#[path = "../../round_trip.rs"]
mod round_trip;

/// Bytes that start like no format go to the reader of this name's extension.
static NAME: LazyLock<String> =
    LazyLock::new(|| format!("input.{}", std::env::var("UNFIRE_FUZZ_EXTENSION").unwrap_or_default()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A short coloured net can unfold to gigabytes.
    let mut limits = unfire::Limits::default();
    limits.max_memory = 4 << 20;
    limits.timeout = Some(std::time::Duration::from_secs(2));
    match unfire::read_net_within(&NAME, bytes, None, &limits) {
        Ok(imported) => round_trip::check(&imported.net),
        Err(unfire::Error::Undecided(_)) => {}
        Err(_) => {
            if let Ok(imported) = unfire::parse_system(&NAME, bytes) {
                round_trip::check_system(&imported.system);
            }
        }
    }
});
