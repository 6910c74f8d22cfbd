//! `unfire diff`.

use std::path::{Path, PathBuf};

use super::io::{self, Selection};
use super::options::{LimitOptions, StartOptions};
use super::{Exit, terminal};
use crate::batch::changes::{ChangesFormat, Compared, Status, render};
use crate::batch::input::Input;
use crate::batch::inputs::Inputs;
use crate::batch::pool::Sink;
use crate::diff::MatchBy;
use crate::error::{Error, Result};
use crate::format::NET_FLAG;
use crate::limits::{Budget, unlimited};
use crate::operations::diff::{self, Question, Sides};
use crate::operations::folders::{Comparer, Outcome, are_folders};
use crate::operations::with_phase;
use crate::prepare::Purpose;

#[derive(clap::Args)]
pub struct Arguments {
    /// A net, a transition system, or a folder or archive of them
    #[arg(value_name = "A")]
    first: PathBuf,
    /// Another of the same kind
    #[arg(value_name = "B")]
    second: PathBuf,
    /// In which sense the two are to be equal
    #[arg(long, value_enum, default_value = "id")]
    by: MatchBy,
    /// Also count the labels, priorities, times and conditions on data that are otherwise only told
    #[arg(long)]
    any_change: bool,
    /// The result's format [default: told by the extension of OUT, or else text]
    #[arg(long, value_enum)]
    format: Option<ChangesFormat>,
    /// The file to write; the text is then still printed [default: standard output]
    #[arg(long, short, value_name = "OUT")]
    output: Option<PathBuf>,
    /// For transition systems: exit 0 if A is included in B, not only if they are isomorphic
    #[arg(long)]
    included: bool,
    /// The net to take from A, if it has several
    #[arg(long, value_name = "ID")]
    net: Option<String>,
    /// The net to take from B, if it has several
    #[arg(long, value_name = "ID")]
    other_net: Option<String>,
    #[command(flatten)]
    start: StartOptions,
}

#[derive(Default)]
struct Results(Vec<Compared>);

pub fn run(arguments: &Arguments, limits: &LimitOptions) -> Result<Exit> {
    let paths = [arguments.first.as_path(), &arguments.second];
    let output = arguments.output.as_deref().filter(|&output| output != Path::new("-"));
    let format = arguments.format.or(output.map(ChangesFormat::of_path)).unwrap_or(ChangesFormat::Text);
    if let Some(output) = output.filter(|output| output.is_file()) {
        let inputs = Inputs::gather(
            &paths.into_iter().filter(|path| path.exists()).map(PathBuf::from).collect::<Vec<_>>(),
            None,
            &limits.limits(),
        )?;
        for input in inputs.list.iter().filter(|input| !input.is_passed_over()).filter_map(Input::path) {
            io::keep_apart(input, Some(output))?;
        }
    }
    io::expect_to_write(output)?;
    let comparer = Comparer {
        question: Question { by: arguments.by, included: arguments.included, any_change: arguments.any_change },
        preparation: arguments.start.preparation(Purpose::Comparison),
    };
    let compare = || {
        if are_folders(paths)? {
            let nets = compare_folders(arguments, &comparer, limits)?;
            return Ok((diff::lines_of_folders(&nets), nets));
        }
        let budget = limits.budget();
        let compared = with_phase(compare_files(arguments, &comparer, &budget), &budget)?;
        Ok((diff::lines(&compared), vec![compared]))
    };
    // A program that reads the result must find the failure in it.
    let (lines, nets) = compare().unwrap_or_else(|error: Error| {
        terminal::complain(None, &error);
        (Vec::new(), vec![Compared::failed(&io::name(&arguments.second), &error)])
    });

    let text = || lines.iter().map(|line| line.replace(char::is_control, " ") + "\n").collect::<String>();
    io::write(output, &render(arguments.by.word(), &nets, format, text), &unlimited())?;
    if output.is_some() {
        terminal::print(&text())?;
    }
    for net in &nets {
        if let Some(note) = diff::note(net) {
            terminal::tell(&format!("note: {}: {note}", net.name));
        }
    }
    Ok(Exit::worst(nets.iter().map(|net| Exit::of_status(net.status))))
}

fn compare_files(arguments: &Arguments, comparer: &Comparer, budget: &Budget) -> Result<Compared> {
    let preparation = comparer.preparation;
    let selection = Selection { from: None, net: arguments.net.as_deref(), flag: NET_FLAG, preparation };
    let first = io::read(&arguments.first, selection, budget)?;
    let held = budget.lease(first.bytes())?;
    let selection = Selection { from: None, net: arguments.other_net.as_deref(), flag: "--other-net", preparation };
    let second = io::read(&arguments.second, selection, budget)?;
    drop(held);
    let names = [io::name(&arguments.first), io::name(&arguments.second)];
    let sides = Sides { contents: [&first, &second], names: [&names[0], &names[1]] };
    budget.as_turn(&names[0], "compare", || diff::compare(sides, comparer.question, budget))
}

fn compare_folders(arguments: &Arguments, comparer: &Comparer, limits: &LimitOptions) -> Result<Vec<Compared>> {
    if arguments.net.is_some() || arguments.other_net.is_some() {
        return Err(Error::Invalid("--net and --other-net are for two files; in folders, nets go by their ids".into()));
    }
    let mut results = Results::default();
    comparer.run([&arguments.first, &arguments.second], &limits.pool(), &mut results)?;
    let same = results.0.iter().filter(|net| net.status == Status::Same).count();
    terminal::tell(&format!("the same by {}: {same} of {} nets", arguments.by.word(), results.0.len()));
    Ok(results.0)
}

impl Sink<Outcome> for Results {
    fn next(&mut self, outcome: Outcome) -> Result<()> {
        for (file, warnings) in &outcome.warnings {
            terminal::warn(file, warnings);
        }
        self.0.extend(outcome.nets);
        Ok(())
    }
}
