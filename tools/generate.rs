//! Writes a net of a classic family, or with no arguments rewrites `corpus/families`.
//!
//!     cargo run --example generate -- kanban 5 kanban-5.pnml

mod families;

use families::{FAMILIES, generate};

fn write(family: &str, size: u64, path: &str) -> Result<(), Box<dyn std::error::Error>> {
    let net = generate(family, size)?.ok_or_else(|| format!("there is no family `{family}`"))?;
    unfire::write_net(path, &net)?;
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments[..] {
        [family, size, path] => write(family, size.parse()?, path),
        [] => FAMILIES.iter().flat_map(|&(family, sizes)| sizes.iter().map(move |&size| (family, size))).try_for_each(
            |(family, size)| {
                write(family, size, &format!("{}/corpus/families/{family}-{size}.apt", env!("CARGO_MANIFEST_DIR")))
            },
        ),
        _ => {
            Err(format!("usage: generate [FAMILY SIZE FILE], with FAMILY one of {:?}", FAMILIES.map(|family| family.0))
                .into())
        }
    }
}
