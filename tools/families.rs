//! The classic families of nets.

use unfire::{ArcKind, Net, NetBuilder, Result};

/// The name of each family, and the sizes that `corpus/families` holds.
pub const FAMILIES: [(&str, &[u64]); 4] =
    [("philosophers", &[2, 3]), ("kanban", &[1, 2]), ("producer-consumer", &[1, 3]), ("readers-writers", &[1, 3])];

type Side = Vec<(usize, u64)>;

struct Maker(NetBuilder);

impl Maker {
    fn action(&mut self, id: &str, pre: Side, post: Side) -> Result<()> {
        let t: usize = self.0.transition(id)?;
        pre.into_iter().try_for_each(|(p, weight)| self.0.arc(p, t, ArcKind::Input, weight))?;
        post.into_iter().try_for_each(|(p, weight)| self.0.arc(p, t, ArcKind::Output, weight))
    }
}

fn ones(places: &[usize]) -> Side {
    places.iter().map(|&p| (p, 1)).collect()
}

/// `None` if there is no such family.
pub fn generate(family: &str, size: u64) -> Result<Option<Net>> {
    let mut maker = Maker(NetBuilder::new(format!("{family}-{size}")));
    match family {
        "philosophers" => philosophers(&mut maker, size as usize)?,
        "kanban" => kanban(&mut maker, size)?,
        "producer-consumer" => producer_consumer(&mut maker, size)?,
        "readers-writers" => readers_writers(&mut maker, size)?,
        _ => return Ok(None),
    }
    Ok(Some(maker.0.finish()))
}

/// Each takes either fork first. There are `3^count` states.
fn philosophers(maker: &mut Maker, count: usize) -> Result<()> {
    let forks: Vec<usize> = (1..=count).map(|i| maker.0.place(&format!("fork{i}"), 1)).collect::<Result<_>>()?;
    for i in 1..=count {
        let (think, eat) = (maker.0.place(&format!("think{i}"), 1)?, maker.0.place(&format!("eat{i}"), 0)?);
        let (left, right) = (forks[i - 1], forks[i % count]);
        for (side, first, second) in [("left", left, right), ("right", right, left)] {
            let holds: usize = maker.0.place(&format!("has_{side}{i}"), 0)?;
            maker.action(&format!("take_{side}{i}"), ones(&[think, first]), ones(&[holds]))?;
            maker.action(&format!("after_{side}{i}"), ones(&[holds, second]), ones(&[eat]))?;
        }
        maker.action(&format!("release{i}"), ones(&[eat]), ones(&[think, left, right]))?;
    }
    Ok(())
}

/// Ciardo and Tilgner's four cells: the first feeds the next two, which feed the last.
fn kanban(maker: &mut Maker, cards: u64) -> Result<()> {
    let mut cells: Vec<[usize; 3]> = Vec::new();
    for i in 1..=4 {
        let mut place = |name: &str, tokens: u64| maker.0.place(&format!("{name}{i}"), tokens);
        let (free, work, failed, done) =
            (place("cards", cards)?, place("work", 0)?, place("failed", 0)?, place("done", 0)?);
        for (name, from, to) in [("fail", work, failed), ("redo", failed, work), ("pass", work, done)] {
            maker.action(&format!("{name}{i}"), ones(&[from]), ones(&[to]))?;
        }
        cells.push([free, work, done]);
    }
    for (id, from, to) in [("enter", 0..0, 0..1), ("fork", 0..1, 1..3), ("join", 1..3, 3..4), ("leave", 3..4, 0..0)] {
        let side = |leaving: usize, entering: usize| -> Side {
            let leaving = cells[from.clone()].iter().map(|cell| (cell[leaving], 1));
            leaving.chain(cells[to.clone()].iter().map(|cell| (cell[entering], 1))).collect()
        };
        maker.action(id, side(2, 0), side(0, 1))?;
    }
    Ok(())
}

fn producer_consumer(maker: &mut Maker, slots: u64) -> Result<()> {
    let (idle, made) = (maker.0.place("idle", 1)?, maker.0.place("made", 0)?);
    let (empty, full) = (maker.0.place("empty", slots)?, maker.0.place("full", 0)?);
    let (waiting, taken) = (maker.0.place("waiting", 1)?, maker.0.place("taken", 0)?);
    maker.action("produce", ones(&[idle]), ones(&[made]))?;
    maker.action("put", ones(&[made, empty]), ones(&[idle, full]))?;
    maker.action("get", ones(&[waiting, full]), ones(&[taken, empty]))?;
    maker.action("consume", ones(&[taken]), ones(&[waiting]))
}

/// A reader takes one key and a writer all of them.
fn readers_writers(maker: &mut Maker, count: u64) -> Result<()> {
    let (idle, keys) = (maker.0.place("idle", count)?, maker.0.place("keys", count)?);
    for (job, needed) in [("read", 1), ("write", count)] {
        let busy: usize = maker.0.place(&format!("in_{job}"), 0)?;
        maker.action(&format!("start_{job}"), vec![(idle, 1), (keys, needed)], ones(&[busy]))?;
        maker.action(&format!("end_{job}"), ones(&[busy]), vec![(idle, 1), (keys, needed)])?;
    }
    Ok(())
}
