//! From a PNML file to its nets.

use super::arc_labels::Constants;
use super::coloured::{self, Goal};
use super::context::{Colouring, Context, Features};
use super::foreign::origin_of_net;
use super::graphics::Owner;
use super::instruction::with_marks_revealed;
use super::nodes::Shared;
use super::nupn;
use super::structure::Structure;
use crate::error::Result;
use crate::format::xml::{self, Element, attribute, elements, id_of, tag};
use crate::format::xml::{Document, Outline, with_document, with_stream};
use crate::format::{ENTRY_BYTES, Entry, Imported, Source, WarningKind, ids, marks};
use crate::model::Names;

/// Parts of the `type` of a high-level net whose labels are not the standard's.
const HIGH_LEVEL_TYPES: [&str; 3] = ["/cpn", "/ifnet", "refnet"];

/// What TAPAAL declares beside the components of a model.
#[derive(Default)]
struct Globals<'a> {
    shared: Shared<'a>,
    constants: Constants<'a>,
}

/// The elements of one net.
struct NetParts<'a, 'b> {
    document: Document<'a>,
    components: &'b [Element<'a>],
    /// What stands beside the nets.
    extras: &'b [Element<'a>],
    features: Features,
    goal: Goal<'b>,
}

pub(crate) fn recognises(text: &str) -> bool {
    text.starts_with('<')
}

pub(crate) fn read(source: &Source) -> Result<Vec<Entry>> {
    with_marks_revealed(source, |source| read_as_stream(source).unwrap_or_else(|| read_as_tree(source)))
}

/// `None` if the file needs a tree, as a coloured net does.
pub(super) fn read_as_stream(source: &Source) -> Option<Result<Vec<Entry>>> {
    const OUTLINE: Outline = Outline { containers: &["pnml", "net", "page"], needs_tree: coloured::may_have_terms };
    with_stream(source, &OUTLINE, |document| entries(document, Goal::Unfolding))
}

pub(super) fn read_as_tree(source: &Source) -> Result<Vec<Entry>> {
    with_document(source, |document| entries(document, Goal::Unfolding))
}

pub(super) fn entries(document: Document<'_>, goal: Goal<'_>) -> Result<Vec<Entry>> {
    let Document { source, root, .. } = document;
    if tag(root) != "pnml" {
        return Err(document.error(root, format!("this is not PNML: the root element is <{}>, not <pnml>", tag(root))));
    }
    let mut nets = Vec::new();
    let mut extras = Vec::new();
    for element in elements(root).flat_map(content_of_module) {
        if tag(element) == "interface" && xml::has_elements(element) {
            return Err(document.error(element, "modules with an interface are not supported; flatten the net first"));
        }
        source.meter.push(if tag(element) == "net" { &mut nets } else { &mut extras }, element)?;
    }
    if nets.is_empty() {
        return Err(document.error(root, "the file holds no <net>"));
    }
    // TAPAAL's nets are the components of one model.
    let is_composed = nets.iter().all(|net| net.has_attribute("active"))
        || extras.iter().any(|&extra| tag(extra).starts_with("shared-"));

    let features = extras.iter().find(|&&extra| tag(extra) == "feature").copied().map(Features::of).unwrap_or_default();
    // A stream has no such element, and a search of the text is quicker than one of the tree.
    let may_have_terms = root.is_in_tree()
        && coloured::may_have_terms(&source.text)
        && root.descendants().map(tag).any(coloured::may_have_terms);

    let mut names = Names::default();
    let mut entries = Vec::new();
    for components in nets.chunks(if is_composed { nets.len() } else { 1 }) {
        let id = match components {
            &[net] if !id_of(net).trim().is_empty() => names.fresh(id_of(net)),
            _ => names.fresh(&source.stem()),
        };
        source.meter.charge(ENTRY_BYTES + ids::id_bytes(&id))?;
        // What stands beside the nets goes to the first.
        let extras = std::mem::take(&mut extras);
        let has_terms =
            !features.is_uncoloured && components.iter().any(|&net| coloured::has_terms(net, may_have_terms));
        let parts = NetParts { document, components, extras: &extras, features, goal };
        let outcome = parts.read(&id, if has_terms { Colouring::Terms } else { Colouring::None });
        entries.push(Entry::of_outcome(id, outcome)?);
    }
    Ok(entries)
}

/// Some tools wrap a net into a `<module>` that nothing refers to. Any other element stands for itself.
fn content_of_module(element: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    let is_module = tag(element) == "module";
    (!is_module).then_some(element).into_iter().chain(elements(element).take_while(move |_| is_module))
}

impl<'a> NetParts<'a, '_> {
    fn read(&self, id: &str, colouring: Colouring) -> Result<Imported> {
        let Self { document, components, features, .. } = *self;
        let context = Context::new(document, origin_of_net(components[0]), features, colouring);
        let mut structure = Structure::new(context, id.to_owned());
        match self.build(&mut structure) {
            // PIPE declares colours that it does not use, so only the tokens tell whether it has several.
            Err(_) if structure.context.has_several_colours && colouring == Colouring::None => {
                return self.read(id, Colouring::Lists);
            }
            outcome => outcome?,
        }
        let mut warnings = structure.context.into_warnings()?;
        let mut net = marks::settle(document.source, structure.builder, &mut warnings)?;
        nupn::read_units(&structure.nupn, &mut net, &document.source.meter)?;
        Ok(Imported { net, warnings })
    }

    fn build(&self, structure: &mut Structure<'a>) -> Result<()> {
        let globals = structure.read_extras(self.extras)?;
        structure.gather_components(self.components)?;
        structure.build_nodes(&globals.shared)?;
        structure.build_arcs(&globals.constants)?;
        structure.build_final_markings()?;
        structure.context.settle_priorities(&mut structure.builder.net);
        if structure.context.colouring == Colouring::None {
            structure.build_complements()?;
        } else {
            structure.unfold(self.document, self.components[0], self.goal)?;
        }
        structure.settle_pages_and_arcs()
    }
}

impl<'a> Structure<'a> {
    /// The root's children that are not nets.
    fn read_extras(&mut self, extras: &[Element<'a>]) -> Result<Globals<'a>> {
        let mut globals = Globals::default();
        for &extra in extras {
            let name = attribute(extra, "name").unwrap_or_default();
            self.context.meter.charge(ids::id_bytes(name))?;
            match tag(extra) {
                "shared-place" | "shared-transition" => {
                    globals.shared.insert(name, extra);
                }
                stray @ ("module" | "page" | "place" | "transition" | "arc") => {
                    return Err(self.context.error(extra, format!("<{stray}> stands outside any <net>")));
                }
                other => {
                    if other == "constant"
                        && let Some(value) = attribute(extra, "value")
                    {
                        globals.constants.insert(name, value);
                    }
                    let net = &mut self.builder.net;
                    self.context.common(extra, Owner::Node, &mut net.name, &mut net.look)?;
                }
            }
        }
        Ok(globals)
    }

    fn gather_components(&mut self, components: &[Element<'a>]) -> Result<()> {
        let are_several = components.len() > 1;
        for &component in components {
            let net_type = attribute(component, "type").unwrap_or_default();
            let lowercase = net_type.to_lowercase();
            if HIGH_LEVEL_TYPES.iter().any(|sign| lowercase.contains(sign)) {
                return Err(self.context.coloured(component, &format!("the type `{net_type}`")));
            }
            if are_several && attribute(component, "active") == Some("false") {
                let message = || "this component is switched off, and is left out".into();
                self.context.warn(component, WarningKind::Dropped, "inactive", message);
            } else {
                self.gather(component, are_several)?;
            }
        }
        Ok(())
    }

    /// Their options are complete now, and so are the looks of the pages and of the net.
    fn settle_pages_and_arcs(&mut self) -> Result<()> {
        let net = &mut self.builder.net;
        for arc in &mut net.arcs {
            self.context.meter.spend(1 + arc.look.options().len())?;
            marks::without_escapes(&mut arc.look);
        }
        for page in &mut net.pages {
            self.context.charge_object(page.look.bytes(), &page.look)?;
            marks::without_escapes(&mut page.look);
        }
        self.context.charge_object(net.look.bytes(), &net.look)
    }
}
