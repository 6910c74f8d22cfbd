//! `unfire convert`.

use super::Exit;
use super::files::{Files, Product};
use super::options::LimitOptions;
use crate::error::{Error, Result};
use crate::export::{export_all, export_system};
use crate::format::{Content, Entry, Format, Warning, WarningKind};
use crate::limits::Budget;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
}

pub fn run(Arguments { files }: &Arguments, limits: &LimitOptions) -> Result<Exit> {
    let target = files.write.target(Format::Pnml)?;
    let convert = |entries: Vec<Entry>, budget: &Budget| -> Result<Product> {
        let readable = entries.iter().any(|entry| entry.content.is_ok());
        let (mut nets, mut skipped) = (Vec::new(), Vec::new());
        for entry in entries {
            match entry.content {
                Ok(Content::Net(net)) => nets.push(net),
                Ok(Content::System(system)) => {
                    let format = files.write.target(Format::Apt)?.format;
                    return Ok((export_system(&system, &[], format, budget)?, format, None));
                }
                Err(error) if readable && target.lossy => {
                    skipped.push(Warning::new(WarningKind::Lossy, format!("net `{}` is left out: {error}", entry.id)))
                }
                Err(Error::Input(mut fault)) if readable => {
                    fault.message += ". The file's other nets are readable: choose one with --net ID, or leave this one out with --lossy";
                    return Err(Error::Input(fault));
                }
                Err(error) => return Err(error),
            }
        }
        let mut exported = export_all(&nets.iter().map(AsRef::as_ref).collect::<Vec<_>>(), &target, budget)?;
        exported.warnings.extend(skipped);
        Ok((exported, target.format, None))
    };
    files.run(target.format == Format::Pnml && target.dialect == crate::Dialect::Iso, limits, &convert)
}
