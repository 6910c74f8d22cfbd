//! Random choices that are the same on every machine. Those of `fastrand` depend on the width of `usize`.

use fastrand::Rng;

pub(crate) trait Draws {
    /// Below `count`, which must not be 0.
    fn position(&mut self, count: usize) -> usize;

    fn mix<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.position(last + 1));
        }
    }

    fn pick<I: IntoIterator<IntoIter: ExactSizeIterator>>(&mut self, items: I) -> Option<I::Item> {
        let mut items = items.into_iter();
        if items.len() == 0 { None } else { items.nth(self.position(items.len())) }
    }
}

impl Draws for Rng {
    fn position(&mut self, count: usize) -> usize {
        self.u64(..count as u64) as usize
    }
}
