//! The recipe for insta in `docs/golden-files.md`. Python's tests run the others.

use crate::support::source;

#[test]
fn the_net_is_as_it_was() -> unfire::Result<()> {
    let net = unfire::read_net("corpus/classes/direct-booking.apt")?.net;
    let mut target = unfire::Target::default();
    (target.format, target.canonical, target.strip) = (unfire::Format::Tina, true, true);
    insta::assert_snapshot!(unfire::export(&net, &target)?.text);
    Ok(())
}

#[test]
fn the_manual_has_that_test() {
    let manual = source("docs/golden-files.md");
    let recipe = manual.split("```rust\n").nth(1).unwrap().split("```").next().unwrap();
    assert!(recipe.contains("assert_snapshot") && source("tests/suite/recipes.rs").contains(recipe));
}
