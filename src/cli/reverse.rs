//! `unfire reverse`.

use super::files::{Files, Job, Product};
use super::options::{CertificateOptions, LimitOptions, ScopeOptions, TheoryOptions};
use super::{Exit, io};
use crate::batch::certificate::Destination;
use crate::construct::{Construction, ReverseOptions};
use crate::error::Result;
use crate::export::{Target, export_within};
use crate::format::Entry;
use crate::limits::{Budget, Phase};
use crate::operations::reverse::{Request, WantedMode, warnings_of_tool_data};
use crate::prepare::Preparation;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// The kind of reversal
    #[arg(long, value_enum, default_value = "auto")]
    mode: WantedMode,
    /// Whose construction to use; the paper's exists for mixed and ptr
    #[arg(long, value_enum, default_value = "unfire")]
    construction: Construction,
    /// Search for the fewest reverses, then the fewest added places; at a limit, write the best net so far
    #[arg(long)]
    smallest: bool,
    /// Write the net even if a limit stops its verification; it then says so inside
    #[arg(long)]
    unverified: bool,
    #[command(flatten)]
    scope: ScopeOptions,
    #[command(flatten)]
    certificates: CertificateOptions,
    #[command(flatten)]
    theory: TheoryOptions,
}

struct Reverser {
    request: Request,
    target: Target,
    preparation: Preparation,
    certificates: Option<Destination>,
}

pub fn run(arguments: &Arguments, limits: &LimitOptions) -> Result<Exit> {
    let certificates = arguments.certificates.destination();
    let options = ReverseOptions {
        certify: certificates.is_some(),
        mode: None,
        construction: arguments.construction,
        unverified: arguments.unverified,
        smallest: arguments.smallest,
        chosen: arguments.scope.chosen().unwrap_or_default(),
        semantics: arguments.scope.semantics.unwrap_or_default(),
    };
    let request = Request::new(arguments.mode, options)?;
    let target = Target { keep_steps: true, ..arguments.files.write.target_for_net()? };
    let preparation = arguments.theory.preparation(arguments.files.read.start);
    arguments.files.run(&Reverser { request, target, preparation, certificates }, limits)
}

impl Job for Reverser {
    fn keeps_nets_together(&self) -> bool {
        false
    }

    fn preparation(&self) -> Preparation {
        self.preparation
    }

    fn certificates(&self) -> Option<&Destination> {
        self.certificates.as_ref()
    }

    fn run(&self, mut entries: Vec<Entry>, budget: &Budget) -> Result<Product> {
        let net = io::as_net(entries.swap_remove(0).content?, budget)?;
        let reversed = self.request.run(&net, budget)?;
        let warnings = warnings_of_tool_data(&net, self.target.format);
        drop(net);
        let budget = if self.request.outlasts_the_clock() { budget.restarted() } else { budget.clone() };
        budget.begin(Phase::Writing, None);
        let mut exported = export_within(&reversed.net, &self.target, &budget)?;
        exported.warnings.extend(warnings.into_iter().chain(reversed.warning));
        Ok(Product {
            exported,
            format: self.target.format,
            note: Some(reversed.note),
            certificate: reversed.certificate,
            budget,
        })
    }
}
