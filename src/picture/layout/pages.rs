//! Merging the pages of a net into one.

use super::layers::ROW;
use super::looks_mut;
use crate::model::Net;

/// The heights between which the nodes of a page lie.
#[derive(Clone, Copy)]
struct PageExtent {
    top: f64,
    bottom: f64,
}

/// Puts everything on the first page, one page's drawing below the other's.
pub fn flatten(net: &mut Net) {
    net.references.clear();
    let shifts = shifts(&extents(net));
    for look in looks_mut(net) {
        if let Some(position) = &mut look.position {
            position.y += shifts[look.page];
        }
        look.page = 0;
    }
    for look in net.arcs.iter_mut().map(|arc| &mut arc.look) {
        let shift = shifts[look.page];
        look.page = 0;
        if !look.has_detail() {
            continue;
        }
        let detail = look.detail_mut();
        // Bends that led to a reference would now lead nowhere.
        if !detail.through.is_direct() {
            detail.bends.clear();
        }
        detail.through = Default::default();
        for bend in &mut detail.bends {
            bend.y += shift;
        }
    }
    for page in net.pages.split_off(net.pages.len().min(1)) {
        let first = net.pages[0].look.detail_mut();
        first.tools.extend_from_slice(&page.look.detail().tools);
        first.foreign.extend_from_slice(&page.look.detail().foreign);
    }
}

/// `None` for a page on which nothing has a position.
fn extents(net: &Net) -> Vec<Option<PageExtent>> {
    let mut extents = vec![None; net.pages.len().max(1)];
    for look in net.nodes().map(|node| net.look_of(node)) {
        let Some(position) = look.position else { continue };
        let extent = extents[look.page].get_or_insert(PageExtent { top: position.y, bottom: position.y });
        extent.top = extent.top.min(position.y);
        extent.bottom = extent.bottom.max(position.y);
    }
    extents
}

/// How far each page moves down.
fn shifts(extents: &[Option<PageExtent>]) -> Vec<f64> {
    let mut shifts = vec![0.0; extents.len()];
    let mut filled_to: Option<f64> = None;
    for (shift, extent) in shifts.iter_mut().zip(extents) {
        let Some(extent) = extent else { continue };
        if let Some(bottom) = filled_to {
            *shift = (bottom + ROW - extent.top).round();
        }
        filled_to = Some(extent.bottom + *shift);
    }
    shifts
}
