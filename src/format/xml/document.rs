//! From a source to its elements, and from an element back to its place in the source.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use roxmltree::ParsingOptions;

use super::element::{Element, Store};
use super::prescan::{self, Compact};
use super::stream::{Outline, Stream};
use super::tokens::Halt;
use super::tree::tag;
use crate::error::{Error, Result};
use crate::format::Source;

/// A smaller tree is built in a few hundredths of a second.
const QUICK_TREE_BYTES: usize = 8 << 20;
/// How often the clock is read while a larger one is built.
const WATCH_INTERVAL: Duration = Duration::from_millis(20);
/// Ample for the parser at the deepest nesting allowed, even when it is not optimised.
const PARSER_STACK: usize = 32 << 20;

/// A parsed file.
#[derive(Clone, Copy)]
pub struct Document<'a> {
    pub source: &'a Source,
    pub root: Element<'a>,
    /// What a tree was parsed from. A stream reads the source itself.
    compact: Option<&'a Compact>,
}

/// What `job` makes of the source as a stream. `None` if that needs a tree, which may turn out only once the job has run.
pub fn with_stream<T>(source: &Source, outline: &Outline, job: fn(Document<'_>) -> Result<T>) -> Option<Result<T>> {
    let attempt = || {
        // What a failed attempt has counted is given back.
        let source = &source.share()?;
        let stream = match Stream::read(&source.text, outline, &source.meter) {
            Ok(stream) => stream,
            Err(Halt::NeedsTree) => return Ok(None),
            Err(Halt::Limit(stop)) => return Err(Error::from(*stop)),
        };
        let outcome = job(Document { source, root: Store::Stream(&stream).root(), compact: None });
        if stream.is_given_up.get() { Ok(None) } else { outcome.map(Some) }
    };
    attempt().transpose()
}

/// Parses the source into a tree, and gives what `job` makes of it.
pub fn with_document<T: Send + 'static>(source: &Source, job: fn(Document<'_>) -> Result<T>) -> Result<T> {
    let compact = prescan::compact(source)?;
    source.meter.charge(compact.tree_bytes)?;
    if compact.tree_bytes <= QUICK_TREE_BYTES {
        return parse_and_run(source, &compact, job);
    }
    run_watched(source, Arc::new(compact), job)
}

/// The parser cannot be interrupted. So it runs on a thread that is left behind when time runs out, and that ends
/// by itself at its first look at the clock.
fn run_watched<T: Send + 'static>(
    source: &Source,
    compact: Arc<Compact>,
    job: fn(Document<'_>) -> Result<T>,
) -> Result<T> {
    // Nothing is sent. The channel closes when the work ends, even by a panic.
    let (running, watch) = mpsc::channel::<()>();
    let shared_source = source.share()?;
    let shared_compact = Arc::clone(&compact);
    let spawned = std::thread::Builder::new().stack_size(PARSER_STACK).spawn(move || {
        let _running = running;
        parse_and_run(&shared_source, &shared_compact, job)
    });
    let Ok(thread) = spawned else { return parse_and_run(source, &compact, job) };
    while watch.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
        source.meter.budget().tick()?;
    }
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn parse_and_run<T>(source: &Source, compact: &Compact, job: fn(Document<'_>) -> Result<T>) -> Result<T> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    // XML allows nothing before the declaration, but people leave a blank line there.
    let text = compact.text.trim_start();
    match roxmltree::Document::parse_with_options(text, options) {
        Ok(tree) => job(Document { source, root: Store::Tree(&tree).root(), compact: Some(compact) }),
        Err(fault) => Err(malformed(source, compact, text, &fault)),
    }
}

/// `parsed` is the end of the compact text that the parser was given.
fn malformed(source: &Source, compact: &Compact, parsed: &str, fault: &roxmltree::Error) -> Error {
    use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream, UnknownToken};
    let position = fault.pos();
    let offset = if matches!(fault, UnclosedRootNode | UnexpectedEndOfStream | NoRootNode) {
        source.text.trim_end().len()
    } else {
        let line: usize = parsed.split_inclusive('\n').take(position.row as usize - 1).map(str::len).sum();
        let column: usize = parsed[line..].chars().take(position.col as usize - 1).map(char::len_utf8).sum();
        compact.offset_in(&source.text, compact.text.len() - parsed.len() + line + column)
    };
    let is_text = source.text.as_bytes().get(offset).is_some_and(|&byte| byte != b'<');
    let cause = match fault {
        UnknownToken(_) if is_text => "this text stands outside the root element".into(),
        _ => fault.to_string().replace(&format!(" at {position}"), ""),
    };
    source.error(offset, format!("this is not well-formed XML: {cause}"))
}

impl Document<'_> {
    /// Where the element starts in the source.
    pub fn offset(&self, element: Element<'_>) -> usize {
        element.either(|_| self.offset_in_tree(element), Stream::offset)
    }

    fn offset_in_tree(&self, element: Element<'_>) -> usize {
        let Some(compact) = self.compact else { return 0 };
        // Its name is a slice of the text, so the tree need not store positions.
        let name = tag(element).as_ptr().addr().wrapping_sub(compact.text.as_ptr().addr());
        let bracket = compact.text.as_bytes().get(..name).and_then(|before| memchr::memrchr(b'<', before));
        bracket.map_or(0, |bracket| compact.offset_in(&self.source.text, bracket))
    }

    pub fn error(&self, element: Element<'_>, message: impl Into<String>) -> Error {
        self.source.error(self.offset(element), message)
    }

    /// Gives an error of the model its place in the file.
    pub fn located<T>(&self, element: Element<'_>, result: Result<T>) -> Result<T> {
        match result {
            Err(Error::Invalid(message)) => Err(self.error(element, message)),
            other => other,
        }
    }
}
