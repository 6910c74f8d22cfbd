//! The nets that a certificate lists, so that a test can check any certificate against its own net.

use serde_json::Value;
use unfire::{ArcKind, Net, NetBuilder};

/// `stored` is the certificate's `net` or `reversed`. `None` if that is no net.
pub fn net_of(stored: &Value) -> Option<Net> {
    let mut builder = NetBuilder::new("certified");
    for place in stored["places"].as_array()? {
        builder.place(place[0].as_str()?, place[1].as_u64()?).ok()?;
    }
    let transitions = stored["transitions"].as_array()?;
    for transition in transitions {
        builder.transition(transition["id"].as_str()?).ok()?;
    }
    for (number, transition) in transitions.iter().enumerate() {
        let sides = [("takes", ArcKind::Input, 0), ("gives", ArcKind::Output, 0)];
        // An exact read is a read arc, with an inhibitor arc for one token more.
        let tests = [("reads", ArcKind::Read, 0), ("reads", ArcKind::Inhibitor, 1)];
        for (field, kind, more) in sides.into_iter().chain(tests) {
            for arc in transition[field].as_array().into_iter().flatten() {
                let (place, weight) = (arc[0].as_u64()?.try_into().ok()?, arc[1].as_u64()?.checked_add(more)?);
                if weight > 0 {
                    builder.arc(place, number, kind, weight).ok()?;
                }
            }
        }
        if let Some(action) = transition["undoes"].as_u64() {
            builder.reverses(number, action.try_into().ok()?).ok()?;
        }
    }
    Some(builder.finish())
}
