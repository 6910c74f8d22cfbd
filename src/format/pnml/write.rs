//! Writing PNML in a dialect. The nets must have only the arcs that the dialect can say.

use std::collections::BTreeSet;

use super::arrange::{Arranged, arrange};
use super::dialects::{Finals, KindSpelling, Pages, Profile};
use super::give_back::{Sorted, has_element};
use super::output::{Attributes, Output};
use super::spelling::{can_hold, mend_text};
use super::{
    CURVE_POINTS, INHIBITOR_NET, NAMESPACE, PTNET, PTR_NET, RESET_INHIBITOR_NET, RESET_NET, TINA_NET, delay,
    instruction,
};
use crate::error::Result;
use crate::format::interval::Interval;
use crate::format::marks::{self, Marks, Naming};
use crate::format::{PnmlStyle, Warning, WarningKind};
use crate::limits::Meter;
use crate::model::{
    Arc, ArcKind, LabelLook, Look, Names, Net, Node, Origin, Position, Reference, Role, natural_order, option,
};

/// How PIPE draws the tokens of the one colour in its list.
const BLACK: [(&str, &str); 4] = [("enabled", "true"), ("red", "0"), ("green", "0"), ("blue", "0")];

struct PnmlWriter<'a, 'b> {
    out: &'b mut Output<'a>,
    meter: &'a Meter,
    style: PnmlStyle,
    profile: &'static Profile,
    net: &'b Net,
    node_ids: &'b [String],
    labels: Option<&'b [String]>,
    has_special_arcs: bool,
    /// Whose data went into `<kept>`.
    set_aside: &'b mut BTreeSet<Option<Origin>>,
}

/// What stands on one page.
#[derive(Clone, Default)]
struct PageContents<'a> {
    nodes: Vec<Node>,
    references: Vec<&'a Reference>,
    arcs: Vec<&'a Arc>,
    pages: Vec<usize>,
}

/// What is left to do for a page.
enum PageTask<'a> {
    Open(usize),
    Close(usize, Sorted<'a>),
}

pub(crate) fn write(nets: &[&Net], style: PnmlStyle, meter: &Meter, warnings: &mut Vec<Warning>) -> Result<String> {
    let profile = style.dialect.profile();
    let mut out = Output::new(meter);
    let mut names = Names::default();
    let mut set_aside = BTreeSet::new();
    out.open("pnml", if profile.has_namespace { &[("xmlns", NAMESPACE)] } else { &[] })?;
    for net in nets {
        warn_of_changes(net, profile, warnings);
        let Arranged { net, id, node_ids, labels } = &arrange(net, style, &mut names, meter, warnings)?;
        let (labels, has_special_arcs) = (labels.as_deref(), net.special_arc().is_some());
        let (out, set_aside) = (&mut out, &mut set_aside);
        let contents = contents_by_page(net, style, meter)?;
        PnmlWriter { out, meter, style, profile, net, node_ids, labels, has_special_arcs, set_aside }
            .net(id, &contents)?;
    }
    out.close()?;
    if !set_aside.is_empty() {
        let mut message = "data that this dialect does not allow is kept where only unfire reads it".to_owned();
        for origin in set_aside.into_iter().flatten().filter(|&origin| Some(origin) != profile.tool.origin) {
            message += &format!("; --dialect {} gives that tool its own back", origin.word());
        }
        warnings.push(Warning::new(WarningKind::Rewritten, message));
    }
    Ok(out.finish())
}

fn warn_of_changes(net: &Net, profile: &Profile, warnings: &mut Vec<Warning>) {
    if profile.labels.is_none() && !net.nodes().all(|node| can_hold(net.label_of(node))) {
        let message = "XML cannot hold control characters; names show U+FFFD, and are kept exactly as options";
        warnings.push(Warning::new(WarningKind::Rewritten, message));
    }
    match (profile.finals, net.final_markings.len()) {
        (Finals::Marked { is_expected: false }, 1..) => {
            let message = "this dialect has no final markings; they are kept where only unfire reads them";
            warnings.push(Warning::new(WarningKind::Dropped, message));
        }
        (Finals::Listed, count @ 2..) => {
            let message = format!(
                "pm4py merges these {count} final markings into one, which may be unreachable; \
                 for pm4py, give the net a single final marking"
            );
            warnings.push(Warning::new(WarningKind::Ambiguous, message));
        }
        _ => {}
    }
}

fn contents_by_page<'a>(net: &'a Net, style: PnmlStyle, meter: &Meter) -> Result<Vec<PageContents<'a>>> {
    meter.charge(size_of::<PageContents<'_>>() * net.pages.len())?;
    let mut contents = vec![PageContents::default(); net.pages.len()];
    for node in net.nodes() {
        meter.push(&mut contents[net.look_of(node).page].nodes, node)?;
    }
    for reference in &net.references {
        meter.push(&mut contents[reference.look.page].references, reference)?;
    }
    for arc in &net.arcs {
        meter.push(&mut contents[arc.look.page].arcs, arc)?;
    }
    for (index, page) in net.pages.iter().enumerate() {
        if let Some(parent) = page.parent {
            meter.push(&mut contents[parent].pages, index)?;
        }
    }
    if style.is_canonical {
        for page in &mut contents {
            page.references.sort_by(|a, b| natural_order(&a.id, &b.id));
        }
    }
    Ok(contents)
}

/// Nets and pages.
impl<'b> PnmlWriter<'_, 'b> {
    fn net(&mut self, id: &str, contents: &[PageContents<'b>]) -> Result<()> {
        let net = self.net;
        let mut data = self.open("net", &[("id", id), ("type", self.net_type())], &net.look)?;
        let has_name = !self.profile.counts_unknown_elements;
        if has_name {
            self.name(Some(net.name.as_deref().unwrap_or(&net.id)), &net.look)?;
        }
        if let Some(colour) = self.profile.colour {
            self.out.empty("token", &[&[("id", colour)], &BLACK[..]].concat())?;
        }
        if self.profile.pages == Pages::Absent {
            // PIPE must know a rate before a transition names it.
            self.out.kept_in_parts(std::mem::take(&mut data.native))?;
            self.objects(&contents[0])?;
            self.data(Marks::new(), &Sorted::of(&net.pages[0].look, false, self.style, self.meter)?, &[])?;
        } else {
            self.pages(contents)?;
        }
        let mut marks = marks::of_net(net, id);
        // A name that has been written needs a mark only if that was not exact.
        marks.retain(|(key, value)| key != marks::LABEL || !has_name || !can_hold(value));
        if self.profile.finals == Finals::Listed {
            self.data(marks, &data, &[])?;
            self.final_markings(&net.final_markings)?;
        } else {
            self.data(marks, &data, &net.final_markings)?;
        }
        self.out.close()
    }

    fn net_type(&self) -> &'static str {
        let has = |kind: ArcKind| self.net.has_arc(kind);
        let is_timed = || self.net.transitions.iter().any(|transition| Interval::of(&transition.look).is_some());
        match self.profile.net_type {
            Some(fixed) => fixed,
            None if self.is_for_tina() && (self.has_special_arcs || is_timed()) => TINA_NET,
            None if !self.has_special_arcs || self.profile.arc_kinds != KindSpelling::Standard => PTNET,
            None if has(ArcKind::Read) => PTR_NET,
            None if !has(ArcKind::Reset) => INHIBITOR_NET,
            None if !has(ArcKind::Inhibitor) => RESET_NET,
            None => RESET_INHIBITOR_NET,
        }
    }

    fn is_for_tina(&self) -> bool {
        self.profile.tool.origin == Some(Origin::Tina)
    }

    fn pages(&mut self, contents: &[PageContents<'b>]) -> Result<()> {
        let pages = &self.net.pages;
        let outermost = (0..pages.len()).filter(|&index| pages[index].parent.is_none());
        let mut tasks: Vec<PageTask<'_>> = outermost.rev().map(PageTask::Open).collect();
        while let Some(task) = tasks.pop() {
            match task {
                PageTask::Open(index) => {
                    let page = &pages[index];
                    let data = self.open("page", &[("id", &page.id)], &page.look)?;
                    self.name(page.name.as_deref(), &page.look)?;
                    self.graphics(&page.look)?;
                    self.objects(&contents[index])?;
                    tasks.push(PageTask::Close(index, data));
                    tasks.extend(contents[index].pages.iter().rev().copied().map(PageTask::Open));
                }
                PageTask::Close(index, data) => {
                    self.data(pages[index].look.options().to_vec(), &data, &[])?;
                    self.out.close()?;
                }
            }
        }
        Ok(())
    }

    fn final_markings(&mut self, markings: &[Vec<(usize, u64)>]) -> Result<()> {
        if markings.is_empty() {
            return Ok(());
        }
        self.out.open("finalmarkings", &[])?;
        for marking in markings {
            let mut by_id = marking.clone();
            by_id.sort_unstable_by_key(|&(place, _)| &self.node_ids[place]);
            self.out.open("marking", &[])?;
            for (place, tokens) in by_id {
                self.out.open("place", &[("idref", &self.node_ids[place])])?;
                self.out.text("text", &tokens.to_string())?;
                self.out.close()?;
            }
            self.out.close()?;
        }
        self.out.close()
    }
}

/// Nodes and arcs.
impl<'b> PnmlWriter<'_, 'b> {
    fn objects(&mut self, contents: &PageContents<'b>) -> Result<()> {
        for &node in &contents.nodes {
            self.node(node)?;
        }
        for reference in &contents.references {
            self.reference(reference)?;
        }
        for arc in &contents.arcs {
            self.arc(arc)?;
        }
        Ok(())
    }

    fn id_of(&self, node: Node) -> &'b str {
        &self.node_ids[self.net.number(node)]
    }

    fn node(&mut self, node: Node) -> Result<()> {
        let look = self.net.look_of(node);
        let label = self.net.label_of(node);
        let shown = self.labels.map_or(label, |labels| &labels[self.net.number(node)]);
        let data =
            self.open(if node.is_place() { "place" } else { "transition" }, &[("id", self.id_of(node))], look)?;
        self.name(Some(shown), look)?;
        self.graphics(look)?;
        let mut marks = marks::of_node(self.net, node, self.node_ids, Naming::Native);
        if shown != label || !can_hold(label) {
            marks::set_label(&mut marks, label);
        }
        match node {
            Node::Place(place) => self.number("initialMarking", self.net.places[place].tokens, 0, look, &data)?,
            Node::Transition(_) => self.transition_labels(look, &data, &mut marks)?,
        }
        self.data(marks, &data, &[])?;
        self.out.close()
    }

    /// What the tool can read of a transition's marks.
    fn transition_labels(&mut self, look: &Look, data: &Sorted<'_>, marks: &mut Marks) -> Result<()> {
        // ProM's mark, among the kept data, says that.
        marks::take(marks, marks::SILENT, |value| value == "true");
        if let Some(interval) = Interval::of(look).filter(|interval| self.is_for_tina() && !interval.is_empty()) {
            marks::take(marks, option::TINA_INTERVAL, |_| true);
            if !data.has_native("delay") {
                self.out.kept(&delay::write(interval))?;
            }
        }
        Ok(())
    }

    fn reference(&mut self, reference: &'b Reference) -> Result<()> {
        let element = if reference.node.is_place() { "referencePlace" } else { "referenceTransition" };
        let data =
            self.open(element, &[("id", &reference.id), ("ref", self.id_of(reference.node))], &reference.look)?;
        self.name(reference.name.as_deref(), &reference.look)?;
        self.data(reference.look.options().to_vec(), &data, &[])?;
        // Here alone the grammar wants the graphics last.
        self.graphics(&reference.look)?;
        self.out.close()
    }

    fn arc(&mut self, arc: &'b Arc) -> Result<()> {
        let attributes = [
            ("id", arc.id.as_str()),
            ("source", self.end_id(arc, arc.source())),
            ("target", self.end_id(arc, arc.target())),
            ("type", kind_word(arc.kind)),
        ];
        let has_type = self.profile.arc_kinds == KindSpelling::Attribute;
        let data = self.open("arc", if has_type { &attributes } else { &attributes[..3] }, &arc.look)?;
        self.name(arc.name.as_deref(), &arc.look)?;
        let mut marks = arc.look.options().to_vec();
        if self.profile.lists_arc_paths {
            self.arc_path(arc, &marks::take(&mut marks, CURVE_POINTS, |_| true).unwrap_or_default())?;
        } else {
            self.arc_graphics(&arc.look)?;
        }
        self.number("inscription", arc.weight, 1, &arc.look, &data)?;
        self.arc_kind(arc.kind)?;
        self.data(marks, &data, &[])?;
        self.out.close()
    }

    fn end_id(&self, arc: &Arc, end: Node) -> &'b str {
        match arc.look.detail().through.get(end) {
            Some(reference) => &self.net.references[reference].id,
            None => self.id_of(end),
        }
    }

    fn arc_kind(&mut self, kind: ArcKind) -> Result<()> {
        let word = kind_word(kind);
        match self.profile.arc_kinds {
            KindSpelling::Standard if self.has_special_arcs => self.out.text("arctype", word),
            KindSpelling::TextChild if !kind.is_ordinary() => self.label("arctype", word, &LabelLook::default()),
            KindSpelling::TypeChild if kind.is_ordinary() => Ok(()),
            KindSpelling::TypeChild | KindSpelling::TypeChildAlways => {
                self.out.empty("type", &[("value", if kind == ArcKind::Read { "test" } else { word })])
            }
            _ => Ok(()),
        }
    }

    /// The path lists the two ends too.
    fn arc_path(&mut self, arc: &Arc, curve_points: &str) -> Result<()> {
        let Some(start) = self.net.look_of(arc.source()).position else { return Ok(()) };
        let Some(end) = self.net.look_of(arc.target()).position else { return Ok(()) };
        let curve_points: BTreeSet<usize> = curve_points.split(' ').filter_map(|index| index.parse().ok()).collect();
        let bends = arc.look.detail().bends.iter().copied();
        for (index, position) in [start].into_iter().chain(bends).chain([end]).enumerate() {
            let Position { x, y } = position.rounded();
            let (id, x, y) = (format!("{index:03}"), x.to_string(), y.to_string());
            let is_curved = if curve_points.contains(&index) { "true" } else { "false" };
            self.out.empty("arcpath", &[("id", &id), ("x", &x), ("y", &y), ("curvePoint", is_curved)])?;
        }
        Ok(())
    }

    fn arc_graphics(&mut self, look: &Look) -> Result<()> {
        let detail = look.detail();
        if detail.bends.is_empty() && detail.style.is_empty() {
            return Ok(());
        }
        self.out.open("graphics", &[])?;
        for bend in &detail.bends {
            self.coordinates("position", bend.x, bend.y)?;
        }
        self.out.kept(&detail.style)?;
        self.out.close()
    }
}

/// Labels, graphics and tool data.
impl<'b> PnmlWriter<'_, 'b> {
    /// Starts an object, with the attributes that its tool gets back. Returns the rest of its kept data.
    fn open(&mut self, element: &'static str, attributes: Attributes<'_>, look: &'b Look) -> Result<Sorted<'b>> {
        let data = Sorted::of(look, element == "transition", self.style, self.meter)?;
        if data.attributes.is_empty() {
            self.out.open(element, attributes)?;
        } else {
            let given_back = data.attributes.iter().map(|(name, value)| (name.as_str(), value.as_str()));
            self.out.open(element, &attributes.iter().copied().chain(given_back).collect::<Vec<_>>())?;
        }
        Ok(data)
    }

    fn name(&mut self, name: Option<&str>, look: &Look) -> Result<()> {
        let label = &look.detail().name;
        if name.is_none() && label.is_empty() {
            return Ok(());
        }
        let name = name.unwrap_or_default();
        if name.is_empty() && !self.profile.takes_empty_names {
            return Ok(());
        }
        self.label("name", name, label)
    }

    /// A marking or weight, left out if it is the default and nothing else is known about it.
    fn number(
        &mut self,
        element: &'static str,
        number: u64,
        default: u64,
        look: &Look,
        data: &Sorted<'_>,
    ) -> Result<()> {
        let label = &look.detail().value;
        if let Some(colour) = self.profile.colour {
            self.label(element, &format!("{colour},{number}"), label)
        } else if number != default || !label.is_empty() || data.may_pass_for_number() {
            self.label(element, &number.to_string(), label)
        } else {
            Ok(())
        }
    }

    fn label(&mut self, element: &'static str, text: &str, label: &LabelLook) -> Result<()> {
        self.out.open(element, &[])?;
        self.out.text(self.profile.value_element, text)?;
        if label.offset.is_some() || !label.style.is_empty() {
            let Position { x, y } = label.offset.unwrap_or_default();
            if self.profile.misreads_indentation {
                self.out.kept(&format!("<graphics><offset x=\"{x}\" y=\"{y}\"/>{}</graphics>", label.style))?;
            } else {
                self.out.open("graphics", &[])?;
                self.coordinates("offset", x, y)?;
                self.out.kept(&label.style)?;
                self.out.close()?;
            }
        }
        let mistaken =
            if element == "name" { self.profile.mistaken_elements } else { self.profile.mistaken_in_numbers };
        if has_element(&label.tools, mistaken) {
            self.out.kept_in_parts([instruction::START, " ", &label.tools, instruction::END])?;
        } else {
            self.out.kept(&label.tools)?;
        }
        self.out.close()
    }

    fn graphics(&mut self, look: &Look) -> Result<()> {
        let Some(position) = look.position else { return Ok(()) };
        self.out.open("graphics", &[])?;
        self.coordinates("position", position.x, position.y)?;
        if let Some(size) = look.detail().size {
            self.coordinates("dimension", size.width, size.height)?;
        }
        self.out.kept(&look.detail().style)?;
        self.out.close()
    }

    fn coordinates(&mut self, element: &str, x: f64, y: f64) -> Result<()> {
        self.out.empty(element, &[("x", &x.to_string()), ("y", &y.to_string())])
    }

    /// Other tools' data, then ours.
    fn data(&mut self, marks: Marks, data: &Sorted<'_>, finals: &[Vec<(usize, u64)>]) -> Result<()> {
        self.out.kept_in_parts(data.standard.iter().copied())?;
        self.out.kept_in_parts(data.native.iter().copied())?;
        if marks.is_empty() && finals.is_empty() && data.aside.is_empty() {
            return Ok(());
        }
        let mistaken = self.profile.mistaken_elements;
        let is_hidden = self.profile.counts_unknown_elements
            || (!finals.is_empty() && mistaken.contains(&"place"))
            || data.aside.values().flatten().any(|xml| has_element(xml, mistaken));
        if is_hidden {
            self.out.kept(instruction::START)?;
            self.out.open("unfire", &[("version", "1")])?;
        } else {
            self.out.open("toolspecific", &[("tool", "unfire"), ("version", "1")])?;
        }
        self.marks(marks)?;
        self.final_markings(finals)?;
        for (&origin, elements) in &data.aside {
            self.set_aside.insert(origin);
            self.out.open("kept", origin.map(|origin| ("tool", origin.word())).as_slice())?;
            self.out.kept_in_parts(elements.iter().copied())?;
            self.out.close()?;
        }
        self.out.close()?;
        self.out.kept(if is_hidden { instruction::END } else { "" })
    }

    fn marks(&mut self, marks: Marks) -> Result<()> {
        for (key, value) in marks::with_escapes(marks, mend_text, |_, text| mend_text(text)) {
            match key.as_str() {
                marks::REVERSES => self.out.empty("reverses", &[("transition", &value)])?,
                marks::ROLE if Role::parse(&value).is_some() => self.out.empty("role", &[("kind", &value)])?,
                _ => self.out.empty("option", &[("key", &key), ("value", &value)])?,
            }
        }
        Ok(())
    }
}

fn kind_word(kind: ArcKind) -> &'static str {
    if kind.is_ordinary() { "normal" } else { kind.word() }
}
