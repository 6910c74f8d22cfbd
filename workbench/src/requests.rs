//! What the page can ask. Each request says all that it needs, so a new worker can take over after a cancel or a trap.

use std::cell::RefCell;
use std::rc::Rc;

use serde::Deserialize;
use serde_json::{Map, Value, json};
use unfire::bindings::{self, Call, Subject};
use unfire::{Error, Result};

type Options = Map<String, Value>;

#[derive(Deserialize)]
struct Request {
    job: Job,
    /// That of the file.
    #[serde(default)]
    name: String,
    /// The keywords of Python's functions.
    #[serde(default)]
    options: Options,
    /// Those for writing.
    #[serde(default)]
    target: Options,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Job {
    Vocabulary,
    Ids,
    Open,
    Classify,
    Reverse,
    Export,
}

/// The latest reversed net, with what it was made from. People download one for several tools.
struct Reversed {
    name: String,
    file: Vec<u8>,
    options: Options,
    net: Rc<Subject>,
}

thread_local! {
    static REVERSED: RefCell<Option<Reversed>> = RefCell::default();
}

struct Work<'a> {
    request: &'a Request,
    file: &'a [u8],
    watch: &'a dyn Fn(Rc<Call>),
    warnings: Vec<Value>,
}

/// Has the `result` or the `error`, and the `warnings`. `watch` is given each call as it starts.
pub fn answer(json: &[u8], file: &[u8], watch: &dyn Fn(Rc<Call>)) -> Value {
    let (outcome, warnings) = match serde_json::from_slice(json) {
        Ok(request) => {
            let mut work = Work { request: &request, file, watch, warnings: Vec::new() };
            (work.run(), work.warnings)
        }
        Err(error) => (Err(Error::Invalid(error.to_string())), Vec::new()),
    };
    match outcome {
        Ok(result) => json!({"result": result, "warnings": warnings}),
        Err(error) => json!({"error": value_of(&Call::describe_error(&error)), "warnings": warnings}),
    }
}

/// The bindings give only valid JSON.
fn value_of(json: &str) -> Value {
    serde_json::from_str(json).unwrap_or_default()
}

impl Work<'_> {
    fn run(&mut self) -> Result<Value> {
        let (name, file) = (&self.request.name, self.file);
        match self.request.job {
            Job::Vocabulary => Ok(value_of(&bindings::vocabulary())),
            Job::Ids => self.call(json!({}), |call| call.net_ids(name, file.to_vec())).map(Value::from),
            Job::Open => {
                let subject = self.read()?;
                Ok(json!({"outline": value_of(&Call::outline(&subject)), "figure": self.figure(&subject, json!({}))}))
            }
            Job::Classify => {
                let subject = self.read()?;
                self.call(json!({"tours": true}), |call| call.classify(&subject)).map(|record| value_of(&record))
            }
            Job::Reverse => {
                let (net, about) = self.reverse()?;
                let as_it_is = json!({"mark_source": false, "special_arcs": "refuse", "skip_isolated": false});
                Ok(json!({"about": about, "figure": self.figure(&net, as_it_is)}))
            }
            Job::Export => self.export(),
        }
    }

    /// With the request's options and some more, and a clock of its own.
    fn call<T>(&mut self, more: Value, job: impl FnOnce(&Call) -> Result<T>) -> Result<T> {
        let mut options = self.request.options.clone();
        options.extend(more.as_object().cloned().unwrap_or_default());
        let call = Rc::new(Call::new(&Value::Object(options).to_string())?);
        (self.watch)(call.clone());
        let outcome = call.run(job);
        self.warnings.extend(value_of(&call.take_warnings()).as_array().cloned().unwrap_or_default());
        outcome
    }

    fn read(&mut self) -> Result<Subject> {
        let (name, file) = (&self.request.name, self.file);
        self.call(json!({}), |call| call.parse(name, file.to_vec()))
    }

    /// A net that is too large to draw can still be analysed and downloaded.
    fn figure(&mut self, subject: &Subject, more: Value) -> Value {
        match self.call(more, |call| call.figure(subject)) {
            Ok(html) => json!({"html": html}),
            Err(error) => json!({"why_not": error.to_string()}),
        }
    }

    fn reverse(&mut self) -> Result<(Rc<Subject>, Value)> {
        REVERSED.set(None);
        let subject = self.read()?;
        let (net, about) = self.call(json!({"certificate_text": true}), |call| call.reverse(&subject))?;
        let (Request { name, options, .. }, net) = (self.request, Rc::new(net));
        let (name, file, options) = (name.clone(), self.file.to_vec(), options.clone());
        REVERSED.set(Some(Reversed { name, file, options, net: net.clone() }));
        Ok((net, value_of(&about)))
    }

    /// If the tool cannot say what the net does, the text comes with that `loss`, for the page to tell first.
    fn export(&mut self) -> Result<Value> {
        let Request { name, options, target, .. } = self.request;
        let is_same = |it: &&Reversed| (&it.name, &it.file[..], &it.options) == (name, self.file, options);
        let net = match REVERSED.with_borrow(|kept| kept.as_ref().filter(is_same).map(|it| it.net.clone())) {
            Some(net) => net,
            None => self.reverse()?.0,
        };
        self.warnings.clear();
        let mut write = |lossy: bool| {
            let mut more = Value::Object(target.clone());
            (more["keep_steps"], more["lossy"]) = (true.into(), lossy.into());
            self.call(more, |call| call.text(&net, None))
        };
        match write(false) {
            Err(Error::Lossy(loss)) => Ok(json!({"text": write(true)?, "loss": loss})),
            outcome => Ok(json!({"text": outcome?})),
        }
    }
}
