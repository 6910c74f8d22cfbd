//! What crosses between the module and its worker. No pointer is ever followed on this side: the worker reads and writes
//! buffers that this side owns.

#![expect(unsafe_code, reason = "the names of exports and imports can only be declared as unsafe")]

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use unfire::bindings::{self, Call};

use crate::requests;

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

// SAFETY: `page/worker.js` has these with just these signatures. They only read the bytes that they are shown.
#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn milliseconds() -> f64;
    safe fn tell(kind: Message, start: *const u8, length: usize);
}

#[repr(u32)]
enum Message {
    Answer,
    Progress,
    Panic,
}

thread_local! {
    static INPUT: RefCell<Vec<u8>> = RefCell::default();
    static CALL: RefCell<Option<Rc<Call>>> = RefCell::default();
    static LAST_PROGRESS: Cell<Duration> = Cell::default();
}

fn send(kind: Message, text: &str) {
    tell(kind, text.as_ptr(), text.len());
}

/// There is no other thread to watch the work. But that looks at the clock all the time, so progress is told from here.
fn now() -> Duration {
    let now = Duration::from_micros((milliseconds() * 1000.0) as u64);
    if now.saturating_sub(LAST_PROGRESS.get()) >= PROGRESS_INTERVAL
        && let Some(progress) = CALL.with_borrow(|call| call.as_deref().map(Call::progress))
    {
        LAST_PROGRESS.set(now);
        let (phase, done, total) = (progress.phase.to_string(), progress.done, progress.total);
        send(Message::Progress, &serde_json::json!({"phase": phase, "done": done, "total": total}).to_string());
    }
    now
}

/// Where the worker is to put a request's JSON, and then its file.
#[unsafe(no_mangle)]
extern "C" fn room_for(length: usize) -> *mut u8 {
    INPUT.with_borrow_mut(|input| {
        *input = vec![0; length];
        input.as_mut_ptr()
    })
}

#[unsafe(no_mangle)]
extern "C" fn answer(json_length: usize) {
    bindings::set_clock(now);
    std::panic::set_hook(Box::new(|panic| send(Message::Panic, &panic.to_string())));
    let input = INPUT.take();
    let (json, file) = input.split_at(json_length);
    send(Message::Answer, &requests::answer(json, file, &|call| CALL.set(Some(call))).to_string());
    CALL.set(None);
}
