//! Union-find. It takes pairs of indices that belong together, and says which set each index has ended up in. Tracing,
//! layout and the search for codes all group things with it.

/// Disjoint sets of the indices from 0 up. Each index holds its parent, which is never higher than itself.
#[derive(Default)]
pub struct Sets(Vec<u32>);

impl Sets {
    /// The indices below `count`, each in a set of its own.
    pub fn new(count: usize) -> Sets {
        Sets((0..count as u32).collect())
    }

    /// Adds the indices below `count` that are not there yet, each in a set of its own.
    pub fn grow_to(&mut self, count: usize) {
        self.0.extend(self.0.len() as u32..count as u32);
    }

    /// The lowest index in the set that `index` is in. Shortens the way there for later calls.
    pub fn leader(&mut self, mut index: usize) -> usize {
        while self.0[index] as usize != index {
            self.0[index] = self.0[self.0[index] as usize];
            index = self.0[index] as usize;
        }
        index
    }

    /// Makes one set of the sets that two indices are in. Returns whether they were apart.
    pub fn join(&mut self, one: usize, other: usize) -> bool {
        let (one, other) = (self.leader(one), self.leader(other));
        self.0[one.max(other)] = one.min(other) as u32;
        one != other
    }

    /// Numbers the sets from 0, in the order of their leaders. Returns each index's number, and the count of sets.
    pub fn into_numbers(self) -> (Vec<u32>, usize) {
        let (mut entries, mut count) = (self.0, 0);
        for index in 0..entries.len() {
            let parent = entries[index] as usize;
            if parent == index {
                entries[index] = count as u32;
                count += 1;
            } else {
                // A parent comes before its children, so its entry is the set's number by now.
                entries[index] = entries[parent];
            }
        }
        (entries, count)
    }
}
