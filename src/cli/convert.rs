//! `unfire convert`.

use super::files::{Files, Job, Product};
use super::options::{LimitOptions, WriteOptions};
use super::{Exit, values};
use crate::error::{Error, Result};
use crate::export::{Target, convert_system, export_all};
use crate::format::{Content, Dialect, Entry, Format, Warning, WarningKind};
use crate::limits::Budget;
use crate::model::{Net, TransitionSystem};
use crate::prepare::{Preparation, Purpose};

#[derive(clap::Args)]
#[command(mut_arg("to", |arg| arg.value_parser(values::formats(Format::is_writable))))]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// Write the same bytes for the same net, whatever the order of its nodes and arcs and the ids of its arcs
    #[arg(long)]
    canonical: bool,
    /// Leave out the drawing and other tools' data; silence, priorities, times and conditions on data stay
    #[arg(long)]
    strip: bool,
}

struct Converter<'a> {
    options: &'a WriteOptions,
    /// For nets.
    target: Target,
    preparation: Preparation,
}

pub fn run(&Arguments { ref files, canonical, strip }: &Arguments, limits: &LimitOptions) -> Result<Exit> {
    let preparation = files.read.start.preparation(Purpose::Conversion);
    let target = Target { canonical, strip, ..files.write.target(Format::Pnml)? };
    files.run(&Converter { options: &files.write, target, preparation }, limits)
}

impl Job for Converter<'_> {
    fn keeps_nets_together(&self) -> bool {
        self.target.format == Format::Pnml && self.target.dialect == Dialect::Iso
    }

    fn preparation(&self) -> Preparation {
        self.preparation
    }

    fn run(&self, entries: Vec<Entry>, budget: &Budget) -> Result<Product> {
        let has_readable = entries.iter().any(|entry| entry.content.is_ok());
        let mut nets = Vec::new();
        let mut left_out = Vec::new();
        for Entry { id, content, .. } in entries {
            match content {
                Ok(Content::Net(net)) => nets.push(net),
                Ok(Content::System(system)) => return self.convert_system(&system, budget),
                Err(error) if has_readable && self.target.lossy => {
                    left_out.push(Warning::new(WarningKind::Lossy, format!("net `{id}` is left out: {error}")));
                }
                Err(Error::Input(mut fault)) if has_readable => {
                    fault.message += ". The file's other nets are readable: \
                                      choose one with --net ID, or leave this one out with --lossy";
                    return Err(Error::Input(fault));
                }
                Err(error) => return Err(error),
            }
        }
        let nets: Vec<&Net> = nets.iter().map(AsRef::as_ref).collect();
        let mut exported = export_all(&nets, &self.target, budget)?;
        exported.warnings.extend(left_out);
        Ok(Product { exported, format: self.target.format, note: None, certificate: None, budget: budget.clone() })
    }
}

impl Converter<'_> {
    fn convert_system(&self, system: &TransitionSystem, budget: &Budget) -> Result<Product> {
        let format = self.options.target(Format::Apt)?.format;
        Ok(Product {
            exported: convert_system(system, &Target { format, ..self.target }, budget)?,
            format,
            note: None,
            certificate: None,
            budget: budget.clone(),
        })
    }
}
