//! Feeds bytes to the readers. Whatever they accept must survive every format.
#![no_main]

#[path = "../../round_trip.rs"]
mod round_trip;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(imported) = unfire::parse_net("input", bytes, None) {
        round_trip::check(&imported.net);
    }
});
