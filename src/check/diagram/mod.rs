//! All states as a decision diagram. It is worked out by plain saturation, on the net as it stands.

mod forest;
mod guards;
mod states;

pub(super) use states::Diagram;
