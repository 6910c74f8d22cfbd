//! The calls that read and write.

use std::path::Path;

use super::call::Call;
use super::subject::Subject;
use crate::error::{Error, Result};
use crate::export::{Target, adapted_for, convert_system, export_within};
use crate::format::{self, Content, Dialect, Format, Keeps, Source, Tool, atomic, source};
use crate::operations::target::Choice;
use crate::paths::is_archive;

/// It stands before "ID" in a message.
const CHOICE_OF_NET: &str = "`read(path, net=...)`, by its";

impl Call {
    pub fn read(&self, path: &Path) -> Result<Subject> {
        let name = crate::paths::name(path);
        if path.is_dir() || is_archive(&name) {
            return Err(Error::file(&name, "`read` takes one file; `survey` takes folders and archives"));
        }
        self.parse(&name, source::load(path, &self.budget)?)
    }

    /// `name` appears in messages.
    pub fn parse(&self, name: &str, bytes: Vec<u8>) -> Result<Subject> {
        let entries = format::parse(&Source::decode(name, bytes, &self.budget)?, self.options.word("from_")?)?;
        let entry = format::select(name, entries, self.options.text("net")?, CHOICE_OF_NET)?;
        self.warn(Some(name), &entry.warnings);
        Ok(Subject { content: entry.content?, file: Some(name.to_owned()) })
    }

    pub fn write(&self, subject: &Subject, path: &Path) -> Result<()> {
        atomic::write_within(path, self.text(subject, Some(path))?.as_bytes(), &self.budget)
    }

    /// The extension of `output` may name the format.
    pub fn text(&self, subject: &Subject, output: Option<&Path>) -> Result<String> {
        let exported = match &subject.content {
            Content::Net(net) => export_within(net, &self.target(output, Format::Pnml)?, &self.budget)?,
            Content::System(system) => convert_system(system, &self.target(output, Format::Apt)?, &self.budget)?,
        };
        self.warn(subject.file.as_deref(), &exported.warnings);
        Ok(exported.text)
    }

    /// The net with only what pm4py's objects can hold.
    pub fn adapt_to_pm4py(&self, subject: &Subject) -> Result<Subject> {
        let tool = Tool {
            name: "a pm4py net",
            max_tokens: u64::MAX,
            max_weight: u64::MAX,
            keeps: Keeps::Nothing,
            ..*Dialect::Prom.tool()
        };
        let (net, warnings) = adapted_for(subject.net()?, &tool, &self.target(None, Format::Pnml)?, &self.budget)?;
        self.warn(subject.file.as_deref(), &warnings);
        Ok(Subject::of_net(net))
    }

    fn target(&self, output: Option<&Path>, default: Format) -> Result<Target> {
        let options = &self.options;
        let choice = Choice {
            output,
            to: options.word("to")?,
            dialect: options.word("dialect")?,
            lossy: options.flag("lossy")?,
        };
        let (canonical, strip) = (options.flag("canonical")?, options.flag("strip")?);
        Ok(Target { keep_steps: options.flag("keep_steps")?, canonical, strip, ..choice.target(default)? })
    }
}
