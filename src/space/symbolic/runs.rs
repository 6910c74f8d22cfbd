//! Runs to given markings, for witnesses. Saturation keeps no order of discovery, so they must be searched for.

use super::{Reach, Sets};
use crate::limits::{Budget, Limit, Limited};

impl Reach {
    /// A run to a reachable marking, not always a shortest. `None` if none was found with a fixed amount of work.
    pub fn run_to(&self, marking: &[u64], budget: &Budget) -> Limited<Option<Vec<usize>>> {
        self.search_back(marking, budget)?.map_or_else(|| self.chain_to(marking, budget), |run| Ok(Some(run)))
    }

    /// Grows the set of the initial marking by one action after another until it holds the marking, then walks back through those sets.
    fn chain_to(&self, marking: &[u64], budget: &Budget) -> Limited<Option<Vec<usize>>> {
        let (mut sets, actions) = (Sets::new(self, budget)?, &self.flow.actions);
        sets.forest.allowance = 1 << 27;
        let mut stages = vec![(sets.single(&self.flow.initial)?, 0)];
        for a in (0..actions.len()).cycle() {
            let known = stages[stages.len() - 1].0;
            if sets.holds(known, marking) {
                break;
            }
            budget.tick()?;
            match sets.image(known, &actions[a]).and_then(|image| sets.union(known, image)) {
                Ok(grown) => stages.extend((grown != known).then_some((grown, a))),
                Err(Limit::Method(_)) => return Ok(None),
                Err(limit) => return Err(limit),
            }
        }
        let (mut run, mut marking) = (Vec::new(), marking.to_vec());
        while let stage @ 1.. = stages.partition_point(|&(set, _)| !sets.holds(set, &marking)) {
            let Some(earlier) = actions[stages[stage].1].mirror().fire(&marking) else { return Ok(None) };
            run.push(stages[stage].1);
            marking = earlier;
        }
        run.reverse();
        Ok(Some(run))
    }

    /// A best-first search backwards through the reachable markings, towards the initial one.
    fn search_back(&self, marking: &[u64], budget: &Budget) -> Limited<Option<Vec<usize>>> {
        let (mirrors, initial) = (self.flow.mirrors(), &self.flow.initial);
        let weights = self.distances();
        let distance =
            |m: &[u64]| (0..m.len()).map(|p| u128::from(m[p].abs_diff(initial[p])) * weights[p]).sum::<u128>();
        let mut found = vec![(marking.to_vec(), 0, 0)];
        let mut seen = crate::model::Set::from_iter([marking.to_vec()]);
        let mut open = std::collections::BinaryHeap::from([(std::cmp::Reverse(distance(marking)), 0)]);
        let mut lease = budget.lease(0)?;
        while let Some((std::cmp::Reverse(left), index)) = open.pop().filter(|_| found.len() * marking.len() < 1 << 22)
        {
            if left == 0 {
                let path = std::iter::successors(Some(index), |&i| Some(found[i].1)).take_while(|&i| i > 0);
                return Ok(Some(path.map(|i| found[i].2).collect()));
            }
            budget.tick()?;
            lease.resize(found.len() * (16 * marking.len() + 100))?;
            for (a, mirror) in mirrors.iter().enumerate() {
                if let Some(earlier) =
                    mirror.fire(&found[index].0).filter(|m| self.contains(m) && seen.insert(m.clone()))
                {
                    open.push((std::cmp::Reverse(distance(&earlier)), found.len()));
                    found.push((earlier, index, a));
                }
            }
        }
        Ok(None)
    }

    /// For each place, one more than the number of firings it takes at least to mark it.
    fn distances(&self) -> Vec<u128> {
        let mut distance: Vec<u128> = self.flow.initial.iter().map(|&tokens| u128::from(tokens > 0)).collect();
        loop {
            let mut changed = false;
            for action in &self.flow.actions {
                if action.pre.iter().all(|&(p, _)| distance[p] > 0) {
                    let after = (1 + action.pre.iter().map(|&(p, _)| distance[p]).sum::<u128>()).min(1 << 40);
                    for &(p, _) in &action.post {
                        if distance[p] == 0 || after < distance[p] {
                            (distance[p], changed) = (after, true);
                        }
                    }
                }
            }
            if !changed {
                return distance;
            }
        }
    }
}
