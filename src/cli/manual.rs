//! `unfire man`: one page, with a section for each command.

use std::io;

use clap::Command;
use clap_mangen::Man;

pub fn page(main: &Command) -> io::Result<String> {
    let man = Man::new(main.clone());
    let mut head = Vec::new();
    man.render_title(&mut head)?;
    man.render_name_section(&mut head)?;
    let mut page = String::from_utf8_lossy(&head).into_owned() + &usage(&man)?;

    page += ".SH COMMANDS\n";
    for command in main.get_subcommands() {
        page += &section(command)?;
    }

    let mut extra = Vec::new();
    man.render_extra_section(&mut extra)?;
    Ok(page + &String::from_utf8_lossy(&extra).replace(".SH EXTRA", ".SH \"EXIT STATUS\""))
}

fn usage(man: &Man) -> io::Result<String> {
    let mut roff = Vec::new();
    man.render_synopsis_section(&mut roff)?;
    man.render_description_section(&mut roff)?;
    man.render_options_section(&mut roff)?;
    Ok(String::from_utf8_lossy(&roff).into_owned())
}

/// The headings of the command's own page become paragraphs.
fn section(command: &Command) -> io::Result<String> {
    let name = format!("unfire {}", command.get_name());
    let mut section = format!(".SS \"{name}\"\n");
    for line in usage(&Man::new(command.clone().bin_name(&name).disable_help_flag(true)))?.lines() {
        section += if line.starts_with(".SH") { ".PP" } else { line };
        section.push('\n');
    }
    Ok(section)
}
