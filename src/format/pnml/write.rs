//! Writing PNML in a dialect. The nets must have only the arcs that the dialect can say.

use super::arrange::{Arranged, arrange};
use super::output::Output;
use super::spelling::{can_hold, mend_text};
use super::{CORE, INHIBITOR_NET, NAMESPACE, PTNET, PTR_NET, RESET_INHIBITOR_NET, RESET_NET, kept};
use crate::error::Result;
use crate::format::marks::{self, Marks, Naming};
use crate::format::{Dialect, Warning, WarningKind};
use crate::limits::Meter;
use crate::model::{Arc, ArcKind, LabelLook, Look, Names, Net, Node, Position, Reference, Role};

const TINA_NET: &str = "http://www.laas.fr/tina/tpn";
/// PIPE wants a list of token colours, and this is its one entry.
const PIPE_TOKEN: [(&str, &str); 5] =
    [("id", "Default"), ("enabled", "true"), ("red", "0"), ("green", "0"), ("blue", "0")];

struct PnmlWriter<'a, 'b> {
    out: &'b mut Output<'a>,
    meter: &'a Meter,
    dialect: Dialect,
    net: &'b Net,
    node_ids: &'b [String],
    has_special_arcs: bool,
    /// Whether something went into `<kept>`.
    has_set_aside: bool,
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
enum PageTask {
    Open(usize),
    Close(usize),
}

pub(crate) fn write(nets: &[&Net], dialect: Dialect, meter: &Meter, warnings: &mut Vec<Warning>) -> Result<String> {
    let mut out = Output::new(meter);
    let mut names = Names::default();
    let mut has_set_aside = false;
    out.open("pnml", if matches!(dialect, Dialect::Pipe | Dialect::Prom) { &[] } else { &[("xmlns", NAMESPACE)] })?;
    for net in nets {
        warn_of_changes(net, dialect, warnings);
        let Arranged { net, id, node_ids } = &arrange(net, dialect, &mut names, meter, warnings)?;
        let has_special_arcs = net.special_arc().is_some();
        let mut writer = PnmlWriter { out: &mut out, meter, dialect, net, node_ids, has_special_arcs, has_set_aside };
        writer.net(id)?;
        has_set_aside = writer.has_set_aside;
    }
    out.close()?;
    if has_set_aside {
        let message = "data that this dialect does not allow is kept where only unfire reads it; \
                       --dialect prom and pipe give those tools theirs back";
        warnings.push(Warning::new(WarningKind::Rewritten, message));
    }
    Ok(out.finish())
}

fn warn_of_changes(net: &Net, dialect: Dialect, warnings: &mut Vec<Warning>) {
    if !net.nodes().all(|node| can_hold(net.label_of(node))) {
        let message = "XML cannot hold control characters; names show U+FFFD, and are kept exactly as options";
        warnings.push(Warning::new(WarningKind::Rewritten, message));
    }
    if !net.final_markings.is_empty() && !matches!(dialect, Dialect::Iso | Dialect::Prom) {
        let message = "this dialect has no final markings; they are kept where only unfire reads them";
        warnings.push(Warning::new(WarningKind::Dropped, message));
    }
}

fn contents_by_page<'a>(net: &'a Net, meter: &Meter) -> Result<Vec<PageContents<'a>>> {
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
    Ok(contents)
}

/// Nets and pages.
impl PnmlWriter<'_, '_> {
    fn net(&mut self, id: &str) -> Result<()> {
        let net = self.net;
        let contents = contents_by_page(net, self.meter)?;
        self.out.open("net", &[("id", id), ("type", self.net_type())])?;
        self.name(Some(net.name.as_deref().unwrap_or(&net.id)), &net.look)?;
        if self.dialect == Dialect::Pipe {
            self.out.empty("token", &PIPE_TOKEN)?;
            self.objects(&contents[0])?;
            self.data(Marks::new(), &net.pages[0].look)?;
        } else {
            self.pages(&contents)?;
        }
        let mut marks = marks::of_net(net, id);
        // The name has been written, and needs a mark only if that was not exact.
        marks.retain(|(key, value)| key != marks::LABEL || !can_hold(value));
        if self.dialect == Dialect::Prom {
            self.data(marks, &net.look)?;
            self.final_markings(&net.final_markings)?;
        } else {
            self.data_with_finals(marks, &net.look, &net.final_markings)?;
        }
        self.out.close()
    }

    fn net_type(&self) -> &'static str {
        let has = |kind: ArcKind| self.net.has_arc(kind);
        match self.dialect {
            Dialect::Pipe => "P/T net",
            Dialect::Prom => CORE,
            _ if !self.has_special_arcs => PTNET,
            Dialect::Tina => TINA_NET,
            Dialect::Iso if has(ArcKind::Read) => PTR_NET,
            Dialect::Iso if !has(ArcKind::Reset) => INHIBITOR_NET,
            Dialect::Iso if !has(ArcKind::Inhibitor) => RESET_NET,
            Dialect::Iso => RESET_INHIBITOR_NET,
            _ => PTNET,
        }
    }

    fn pages(&mut self, contents: &[PageContents<'_>]) -> Result<()> {
        let pages = &self.net.pages;
        let outermost = (0..pages.len()).filter(|&index| pages[index].parent.is_none());
        let mut tasks: Vec<PageTask> = outermost.rev().map(PageTask::Open).collect();
        while let Some(task) = tasks.pop() {
            match task {
                PageTask::Open(index) => {
                    let page = &pages[index];
                    self.out.open("page", &[("id", &page.id)])?;
                    self.name(page.name.as_deref(), &page.look)?;
                    self.graphics(&page.look)?;
                    self.objects(&contents[index])?;
                    tasks.push(PageTask::Close(index));
                    tasks.extend(contents[index].pages.iter().rev().copied().map(PageTask::Open));
                }
                PageTask::Close(index) => {
                    self.options_and_data(&pages[index].look)?;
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
    fn objects(&mut self, contents: &PageContents<'_>) -> Result<()> {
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
        self.out.open(if node.is_place() { "place" } else { "transition" }, &[("id", self.id_of(node))])?;
        self.name(Some(label), look)?;
        self.graphics(look)?;
        if let Node::Place(place) = node {
            self.number("initialMarking", self.net.places[place].tokens, 0, look)?;
        }
        let naming = if can_hold(label) { Naming::Native } else { Naming::Marked };
        self.data(marks::of_node(self.net, node, self.node_ids, naming), look)?;
        self.out.close()
    }

    fn reference(&mut self, reference: &Reference) -> Result<()> {
        let element = if reference.node.is_place() { "referencePlace" } else { "referenceTransition" };
        self.out.open(element, &[("id", &reference.id), ("ref", self.id_of(reference.node))])?;
        self.name(reference.name.as_deref(), &reference.look)?;
        self.options_and_data(&reference.look)?;
        // Here alone the grammar wants the graphics last.
        self.graphics(&reference.look)?;
        self.out.close()
    }

    fn arc(&mut self, arc: &Arc) -> Result<()> {
        let id = ("id", arc.id.as_str());
        let source = ("source", self.end_id(arc, arc.source()));
        let target = ("target", self.end_id(arc, arc.target()));
        if self.dialect == Dialect::Tapaal {
            self.out.open("arc", &[id, source, target, ("type", kind_word(arc.kind))])?;
        } else {
            self.out.open("arc", &[id, source, target])?;
        }
        self.name(arc.name.as_deref(), &arc.look)?;
        if self.dialect == Dialect::Pipe {
            self.pipe_path(arc)?;
        } else {
            self.arc_graphics(&arc.look)?;
        }
        self.number("inscription", arc.weight, 1, &arc.look)?;
        self.arc_kind(arc.kind)?;
        self.options_and_data(&arc.look)?;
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
        match (self.dialect, kind) {
            // The official types with special arcs want a kind on every arc.
            (Dialect::Iso, _) if self.has_special_arcs => self.out.text("arctype", word),
            (Dialect::Prom, _) if !kind.is_ordinary() => {
                self.out.open("arctype", &[])?;
                self.out.text("text", word)?;
                self.out.close()
            }
            (Dialect::Tina, ArcKind::Read) => self.out.empty("type", &[("value", "test")]),
            (Dialect::Tina | Dialect::Greatspn, ArcKind::Inhibitor) | (Dialect::Pipe, _) => {
                self.out.empty("type", &[("value", word)])
            }
            _ => Ok(()),
        }
    }

    /// PIPE lists the two ends too.
    fn pipe_path(&mut self, arc: &Arc) -> Result<()> {
        let Some(start) = self.net.look_of(arc.source()).position else { return Ok(()) };
        let Some(end) = self.net.look_of(arc.target()).position else { return Ok(()) };
        let bends = arc.look.detail().bends.iter().copied();
        for (index, position) in [start].into_iter().chain(bends).chain([end]).enumerate() {
            let id = format!("{index:03}");
            let Position { x, y } = position.rounded();
            self.out.empty(
                "arcpath",
                &[("id", &id), ("x", &x.to_string()), ("y", &y.to_string()), ("curvePoint", "false")],
            )?;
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
impl PnmlWriter<'_, '_> {
    fn name(&mut self, name: Option<&str>, look: &Look) -> Result<()> {
        let label = &look.detail().name;
        if name.is_none() && label.is_empty() {
            return Ok(());
        }
        let name = name.unwrap_or_default();
        // APT's reader fails on an empty name.
        if name.is_empty() && self.dialect == Dialect::Plain {
            return Ok(());
        }
        self.label("name", name, label)
    }

    /// A marking or weight, left out if it is the default and nothing else is known about it.
    fn number(&mut self, element: &'static str, number: u64, default: u64, look: &Look) -> Result<()> {
        let label = &look.detail().value;
        if self.dialect == Dialect::Pipe {
            self.label(element, &format!("Default,{number}"), label)
        } else if number != default || !label.is_empty() {
            self.label(element, &number.to_string(), label)
        } else {
            Ok(())
        }
    }

    fn label(&mut self, element: &'static str, text: &str, label: &LabelLook) -> Result<()> {
        self.out.open(element, &[])?;
        self.out.text(if self.dialect == Dialect::Pipe { "value" } else { "text" }, text)?;
        if label.offset.is_some() || !label.style.is_empty() {
            let offset = label.offset.unwrap_or_default();
            self.out.open("graphics", &[])?;
            self.coordinates("offset", offset.x, offset.y)?;
            self.out.kept(&label.style)?;
            self.out.close()?;
        }
        self.out.kept(&label.tools)?;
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

    /// For an object whose only marks are its options.
    fn options_and_data(&mut self, look: &Look) -> Result<()> {
        self.data(look.options().to_vec(), look)
    }

    fn data(&mut self, marks: Marks, look: &Look) -> Result<()> {
        self.data_with_finals(marks, look, &[])
    }

    /// Other tools' data, then ours.
    fn data_with_finals(&mut self, marks: Marks, look: &Look, finals: &[Vec<(usize, u64)>]) -> Result<()> {
        let detail = look.detail();
        self.out.kept_in_parts(detail.tools.iter().map(|kept| &*kept.xml))?;
        let foreign = kept::sort(&detail.foreign, self.dialect, self.meter)?;
        self.out.kept(&foreign.native)?;
        if !marks.is_empty() || !finals.is_empty() || !foreign.aside.is_empty() {
            self.out.open("toolspecific", &[("tool", "unfire"), ("version", "1")])?;
            self.marks(marks)?;
            self.final_markings(finals)?;
            self.set_aside(&foreign.aside)?;
            self.out.close()?;
        }
        self.meter.refund(foreign.native.len() + foreign.aside.len());
        Ok(())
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

    fn set_aside(&mut self, xml: &str) -> Result<()> {
        if xml.is_empty() {
            return Ok(());
        }
        self.has_set_aside = true;
        self.out.open("kept", &[])?;
        self.out.kept(xml)?;
        self.out.close()
    }
}

fn kind_word(kind: ArcKind) -> &'static str {
    if kind.is_ordinary() { "normal" } else { kind.word() }
}
