//! A page on which a net can be played. It needs no other file and no network.
//!
//! The script is in five parts, each of which uses only those before it: the firing rule, the history of a game, the
//! aids to finding one's way, the picture, and the controls. The workbench has the same files.

mod heading;
mod rules;

use serde::Serialize;

use super::drawing::{Drawing, Placing};
use super::svg::{self, escape};
use crate::error::Result;
use crate::limits::Meter;
use crate::model::Net;

/// How each of our pages starts. The browser then refuses any request, whatever a net's texts are.
pub const PAGE_START: &str = concat!(
    r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<style>
"#,
    include_str!("theme.css"),
    "</style>"
);

/// What a page with players needs once. `play(element)` starts one.
pub const PLAYER_KIT: &str = concat!(
    "<template id=\"player\">\n<style>\n",
    include_str!("player.css"),
    "</style>\n",
    include_str!("player.html"),
    "</template>\n<script>\n\"use strict\";\n",
    include_str!("rules.js"),
    include_str!("game.js"),
    include_str!("overview.js"),
    include_str!("view.js"),
    include_str!("player.js"),
    "</script>"
);

/// A net's picture and firing rule.
#[derive(Debug, Clone)]
pub struct Playable {
    pub svg: String,
    /// JSON, escaped for an attribute.
    rules: String,
}

/// A run that the player can show step by step.
#[derive(Serialize)]
pub struct Tour {
    pub title: String,
    /// Each is transitions by id, with their counts in decimal.
    pub steps: Vec<Vec<(String, String)>>,
    /// Said once the last step has fired.
    pub moral: String,
}

impl Playable {
    /// The drawing must be that of the net.
    pub fn new(net: &Net, drawing: &Drawing, meter: &Meter) -> Result<Self> {
        let rules = attribute(&rules::of(net, meter)?);
        meter.charge(rules.len())?;
        Ok(Self { svg: svg::write(drawing, meter)?, rules })
    }

    /// It shows the still picture until it is given to `play`.
    pub fn element(&self, tours: &[Tour]) -> String {
        format!(
            r#"<div class="player" data-net="{}" data-tours="{}">{}</div>"#,
            self.rules,
            attribute(&tours),
            self.svg
        )
    }
}

/// As JSON. What [`escape`] would replace is spelled out, so that ids stay apart.
fn attribute(value: &impl Serialize) -> String {
    // These types have no maps, so this cannot fail.
    let json = serde_json::to_string(value).unwrap_or_default();
    let mut spelled = String::with_capacity(json.len());
    for character in json.chars() {
        if svg::is_forbidden(character) {
            spelled += &format!("\\u{:04x}", u32::from(character));
        } else {
            spelled.push(character);
        }
    }
    escape(&spelled)
}

/// `is_just_built` if the net comes straight from its construction, and not from a file.
pub fn write(net: &Net, is_just_built: bool, meter: &Meter) -> Result<String> {
    let player = Playable::new(net, &Drawing::of_net(net, Placing::Unfire, meter)?, meter)?.element(&[]);
    meter.charge(2 * player.len())?;
    let title = escape(&heading::title(net, is_just_built));
    let about = heading::about(net).map(|about| format!("<p id=\"about\">{about}</p>\n")).unwrap_or_default();
    Ok(format!(
        r#"{PAGE_START}
<title>{title}</title>
<style>
body {{ margin: .75rem 1rem; }}
h1 {{ font-size: 1.2rem; margin: 0 0 .3rem; overflow-wrap: anywhere; }}
#about {{ margin: 0 0 .5rem; color: var(--muted); }}
.player {{ --height: calc(100vh - 4rem); }}
#about ~ .player {{ --height: calc(100vh - 7rem); }}
</style>
</head>
<body>
<main>
<h1>{title}</h1>
{about}<noscript><p>Playing the net needs JavaScript.</p></noscript>
{player}
</main>
{PLAYER_KIT}
<script>play(document.querySelector(".player"), document);</script>
</body>
</html>
"#
    ))
}
