//! Running both checkers of certificates.

use std::process::Command;

use unfire::{Format, Net};

use crate::support::{Desk, ROOT, Run, skipped, text};

/// `tools/check.py`, for files on the desk. `None` without Python.
pub fn second_checker(desk: &Desk, net: &str, certificate: &str) -> Option<Run> {
    let mut command = Command::new("python3");
    command.arg(format!("{ROOT}/tools/check.py")).args([desk.path(net), desk.path(certificate)]);
    let output = command.output().inspect_err(|_| skipped("python3 is not installed")).ok()?;
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    Some(
        Run { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
            .omits("Traceback"),
    )
}

/// That of `unfire check`, and then that of the second checker if it can run.
pub fn both_checkers(net: &Net, certificate: &str) -> Vec<Run> {
    let desk = Desk::new();
    desk.put("net.pnml", text(net, Format::Pnml)).put("certificate.json", certificate);
    let first = desk.run("check net.pnml certificate.json");
    [first].into_iter().chain(second_checker(&desk, "net.pnml", "certificate.json")).collect()
}
