//! The limits on the entities that an XML file declares.

use crate::error::Result;
use crate::format::Source;
use crate::model::Map;

/// The parser searches them one by one.
pub const MAX_ENTITIES: usize = 256;
/// Bytes that entities may add to a file.
const MAX_EXPANSION: usize = 8 << 20;
/// The parser follows references ten deep, so this many rounds reach every size.
const ROUNDS: usize = 12;

pub struct EntityDeclaration<'a> {
    pub offset: usize,
    /// What follows `<!ENTITY`.
    pub text: &'a str,
}

/// The bytes that entities add to the file. Fails if they break a limit.
pub fn expansion(source: &Source, declarations: &[EntityDeclaration<'_>]) -> Result<usize> {
    let Some(first) = declarations.first() else { return Ok(0) };
    let values = values(source, declarations)?;
    // Sizes that saturate are far beyond the limit.
    let mut sizes = Map::default();
    for _ in 0..ROUNDS {
        let mut deeper = Map::default();
        for (&name, value) in &values {
            source.meter.scan(value.len())?;
            deeper.insert(name, added_bytes(value, &sizes).saturating_add(value.len()));
        }
        sizes = deeper;
    }
    let added = added_bytes(&source.text, &sizes);
    if added > MAX_EXPANSION {
        let message = format!("entities would expand beyond the limit of {} MiB", MAX_EXPANSION >> 20);
        return Err(source.error(first.offset, message));
    }
    Ok(added)
}

/// The value of each name. Its first declaration counts.
fn values<'a>(source: &Source, declarations: &[EntityDeclaration<'a>]) -> Result<Map<&'a str, &'a str>> {
    let mut values = Map::default();
    for (index, &EntityDeclaration { offset, text }) in declarations.iter().enumerate() {
        let text = text.trim_start().trim_start_matches('%').trim_start();
        let (name, value) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let is_external = !value.trim_start().starts_with(['"', '\'']);
        if is_external {
            source.meter.scan(source.text.len())?;
            if references(&source.text).any(|used| used == name) {
                let message = format!("`{name}` is an external entity, and those are never fetched");
                return Err(source.error(offset, message));
            }
        } else if value.contains('<') {
            return Err(source.error(offset, format!("the entity `{name}` holds markup, which is not supported")));
        }
        if index >= MAX_ENTITIES {
            return Err(source.error(offset, format!("there are more entities than the limit of {MAX_ENTITIES}")));
        }
        values.entry(name).or_insert(value);
    }
    Ok(values)
}

fn added_bytes(text: &str, sizes: &Map<&str, usize>) -> usize {
    references(text).filter_map(|name| sizes.get(name).copied()).fold(0, usize::saturating_add)
}

/// The name after each `&` of a text.
fn references(text: &str) -> impl Iterator<Item = &str> {
    text.split('&').skip(1).filter_map(|rest| rest.split_once(';')).map(|(name, _)| name)
}
