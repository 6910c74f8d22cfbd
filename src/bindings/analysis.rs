//! The calls that answer a question about nets.

use std::borrow::Cow;
use std::path::Path;

use indexmap::IndexMap;
use serde_json::json;

use super::call::Call;
use super::options::{text, unfit};
use super::subject::Subject;
use crate::batch::by_mode::ByMode;
use crate::batch::classified::{failed, for_system, record_of_net};
use crate::batch::properties::PropertyFields;
use crate::classify::Verdict;
use crate::construct::synthesize::{net_for, solve};
use crate::construct::{Pruning, ReverseOptions};
use crate::error::{Error, Result};
use crate::format::{Content, Format, source};
use crate::model::{Mode, Net, Scope, require_supported};
use crate::operations::check as checking;
use crate::operations::reverse::{Request, WantedMode, warnings_of_tool_data};
use crate::operations::synthesize::{initial_state, needs_system, net_to_reverse, warning_of_ignored_steps};
use crate::operations::verify::{Answer, check, deciding_mode, inquire, notes, without_those_set_aside};
use crate::prepare::{Preparation, Purpose};
use crate::questions::properties_within;
use crate::verify::{Pair, VerifyOptions};

impl Call {
    /// A record of the report. Only a fault of ours, of the options or in writing is an error.
    pub fn classify(&self, subject: &Subject) -> Result<String> {
        let options = &self.options.for_classifying()?;
        let preparation = self.options.preparation(Purpose::Analysis)?;
        let (file, id, budget) = (subject.file.as_deref().unwrap_or_default(), subject.id(), &self.budget);
        let destination = self.options.certificates()?;
        let record_of = |net: &Net| {
            Scope::new(net, &options.chosen, options.semantics)?;
            record_of_net(file, id, net, options, destination.as_ref().map(|it| (it, Path::new(""))), budget)
        };
        let record = match &subject.content {
            Content::Net(_) => self.prepared(subject, preparation).and_then(|net| record_of(&net)),
            Content::System(system) => net_for(system, budget).and_then(|net| record_of(&net)).map(for_system),
        };
        Ok(self.describe(&match record {
            Err(error @ (Error::Internal(_) | Error::Invalid(_) | Error::Io { .. })) => return Err(error),
            Err(error) => failed(file, Some(id.to_owned()), options, error),
            Ok(record) => record,
        }))
    }

    /// Like [`Call::classify`], for which a limit that is reached while reading is a class too.
    pub fn classify_file(&self, path: &Path) -> Result<String> {
        match self.read(path) {
            Err(limit @ Error::Undecided(_)) => {
                Ok(self.describe(&failed(&crate::paths::name(path), None, &self.options.for_classifying()?, limit)))
            }
            outcome => self.classify(&outcome?),
        }
    }

    /// The two fields that a record has for them.
    pub fn properties(&self, subject: &Subject) -> Result<String> {
        // Those of a net that solves a transition system would say nothing of that.
        subject.net()?;
        let net = self.prepared(subject, self.options.preparation(Purpose::Analysis)?)?;
        Ok(json!(PropertyFields::new(&net, &properties_within(&net, &self.budget)?)).to_string())
    }

    /// The reversed net, and how it came about.
    pub fn reverse(&self, subject: &Subject) -> Result<(Subject, String)> {
        let options = &self.options;
        let mode = options.word("mode")?.unwrap_or(WantedMode::Auto);
        let destination = options.certificates()?;
        let wanted = ReverseOptions {
            certify: destination.is_some() || options.flag("certificate_text")?,
            mode: None,
            construction: options.word("construction")?.unwrap_or_default(),
            unverified: options.flag("unverified")?,
            smallest: options.flag("smallest")?,
            chosen: options.chosen()?.unwrap_or_default(),
            semantics: options.word("semantics")?.unwrap_or_default(),
        };
        let request = Request::new(mode, wanted)?;
        let net = self.prepared(subject, options.preparation(Purpose::Analysis)?)?;
        let reversed = request.run(&net, &self.budget)?;
        self.warn(subject.file.as_deref(), &warnings_of_tool_data(&net, Format::Pnml));
        self.warn(subject.file.as_deref(), reversed.warning.as_slice());
        let mode = reversed.mode.map(|mode| mode.word());
        let minimality = reversed.minimality.as_ref();
        let to_write = destination.as_ref().zip(reversed.certificate.as_ref());
        let certified = to_write.map(|(destination, it)| destination.write(Path::new(""), it)).transpose()?;
        let mut about = json!({
            "certificate": certified,
            "mode": mode,
            "verified": reversed.is_verified,
            "summary": reversed.note,
            "pruning": reversed.pruning.map(Pruning::word),
            "proved_smallest": minimality.is_some_and(|minimality| minimality.limit.is_none()),
            "least_reverses": minimality.map(|minimality| minimality.least_reverses),
            "least_places": minimality.map(|minimality| minimality.least_places),
        });
        if let Some(certificate) = reversed.certificate.as_ref().filter(|_| destination.is_none()) {
            about["certificate"] =
                json!({"text": certificate.to_json(), "rests_on_engine": certificate.rests_on_engine()});
        }
        Ok((Subject::of_net(reversed.net), about.to_string()))
    }

    /// The verdict for each mode that was asked for, with its reason unless it is a yes, and the mode that decides.
    pub fn verify(&self, original: &Subject, reversed: &Subject) -> Result<String> {
        let (mode, options) = (self.options.word("mode")?, self.verify_options()?);
        let preparation = self.options.preparation(Purpose::Analysis)?;
        let marked = self.mark_source(reversed)?;
        let reversed = marked.as_ref().unwrap_or(reversed).net()?;
        let original = self.prepared(original, preparation)?;
        require_supported(&original)?;

        let reversed = without_those_set_aside(reversed, &original);
        let mut answers = serde_json::Map::new();
        inquire(&original, &reversed, mode, &options, &self.budget, |mode, answer| {
            let answer = match answer {
                Answer::Yes => json!([Verdict::Yes, null]),
                passed @ Answer::PassedToDepth(_) => json!([Verdict::Unknown, passed.to_string()]),
                Answer::No(why) => json!([Verdict::No, why]),
                Answer::Unknown(why) => json!([Verdict::Unknown, why]),
            };
            answers.insert(mode.to_string(), answer);
            Ok(())
        })?;
        let deciding = deciding_mode(mode, &reversed)?.map(Mode::word);
        Ok(json!({"answers": answers, "mode": deciding, "notes": notes(&original, &reversed, &options)?}).to_string())
    }

    /// What the certificate in the file proves. One that fails an obligation is an error.
    pub fn check(&self, subject: &Subject, path: &Path, reversed: Option<&Subject>) -> Result<String> {
        let net = self.prepared(subject, self.options.preparation(Purpose::Analysis)?)?;
        let marked = reversed.map(|reversed| self.mark_source(reversed)).transpose()?.flatten();
        let reversed = marked.as_ref().or(reversed).map(Subject::net).transpose()?;
        let json = source::load(path, &self.budget)?;
        let (proved, certificate) = checking::check(&net, reversed, &crate::paths::name(path), &json, &self.budget)?;
        let actions: serde_json::Map<_, _> =
            proved.actions().into_iter().map(|(id, class)| (id.into(), json!(class))).collect();
        let properties: IndexMap<_, _> = proved.properties().map(|(it, verdict)| (it.word(), verdict)).collect();
        let about = json!({
            "properties": properties,
            "class_": proved.class(),
            "verdicts": ByMode::new(|mode| proved.verdict(mode)),
            "actions": actions,
            "reversed": proved.reversed().map(Mode::word),
            "only": proved.chosen(),
            "semantics": proved.semantics().word(),
            "rests_on_engine": certificate.rests_on_engine(),
            "is_complete": proved.is_complete(),
            "summary": checking::lines(&proved).join("\n"),
        });
        Ok(about.to_string())
    }

    pub fn synthesize(&self, subject: &Subject) -> Result<Subject> {
        let Content::System(system) = &subject.content else { return Err(needs_system()) };
        let start = initial_state(system, self.options.text("initial")?)?;
        let semantics = self.options.word("semantics")?.unwrap_or(system.semantics());
        self.warn(subject.file.as_deref(), warning_of_ignored_steps(system, semantics).as_slice());
        Ok(Subject::of_net(solve(system, semantics, &self.budget)?.into_net_from(start)))
    }

    /// `None` if it is to stay as it is.
    pub fn mark_source(&self, subject: &Subject) -> Result<Option<Subject>> {
        if !self.options.flag("mark_source")? || !subject.is_net() {
            return Ok(None);
        }
        let preparation = Preparation { marks_source: true, ..Preparation::plain(Purpose::Comparison) };
        let net = self.prepared(subject, preparation)?.into_owned();
        Ok(Some(Subject { file: subject.file.clone(), ..Subject::of_net(net) }))
    }

    /// A transition system stands for a net that solves it.
    pub(super) fn prepared<'a>(&self, subject: &'a Subject, preparation: Preparation) -> Result<Cow<'a, Net>> {
        let mut warnings = Vec::new();
        let net = match &subject.content {
            Content::Net(net) => preparation.applied_to(net, &self.budget, &mut warnings),
            Content::System(system) => net_to_reverse(system, &self.budget).map(Cow::Owned),
        };
        self.warn(subject.file.as_deref(), &warnings);
        net
    }

    fn verify_options(&self) -> Result<VerifyOptions> {
        let depth = self.options.count("depth")?.map(|depth| usize::try_from(depth).unwrap_or(usize::MAX));
        let literal = self.options.flag("literal")?;
        if literal && depth.is_some() {
            return Err(Error::Invalid("give literal or depth, not both".into()));
        }
        let mut pairs = Vec::new();
        if let Some(given) = self.options.get("pair") {
            let entries = given.as_object().ok_or_else(|| unfit("pair", "a dict from reverses to actions", given))?;
            for (reverse, action) in entries {
                pairs.push(Pair::new(reverse, text(action, format_args!("the action of `{reverse}`"))?));
            }
        }
        let (chosen, semantics) = (self.options.chosen()?, self.options.word("semantics")?);
        Ok(VerifyOptions { pairs, check: check(depth, literal), chosen, semantics })
    }
}
