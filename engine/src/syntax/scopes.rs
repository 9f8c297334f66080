//! Names in nested blocks, where an inner one hides an outer.

use rustc_hash::FxHashMap;

/// Every operation takes constant time, however deep the blocks or many the names.
pub struct Scopes<'a, Meaning> {
    innermost: FxHashMap<&'a str, usize>,
    entries: Vec<Entry<'a, Meaning>>,
    starts: Vec<usize>,
}

struct Entry<'a, Meaning> {
    name: &'a str,
    meaning: Meaning,
    hides: Option<usize>,
}

impl<Meaning> Default for Scopes<'_, Meaning> {
    fn default() -> Self {
        Scopes { innermost: FxHashMap::default(), entries: Vec::new(), starts: Vec::new() }
    }
}

impl<'a, Meaning> Scopes<'a, Meaning> {
    pub fn enter(&mut self) {
        self.starts.push(self.entries.len());
    }

    pub fn leave(&mut self) {
        let start = self.starts.pop().unwrap_or(0);
        for entry in self.entries.drain(start..).rev() {
            match entry.hides {
                Some(hidden) => self.innermost.insert(entry.name, hidden),
                None => self.innermost.remove(entry.name),
            };
        }
    }

    pub fn declare(&mut self, name: &'a str, meaning: Meaning) {
        let hides = self.innermost.insert(name, self.entries.len());
        self.entries.push(Entry { name, meaning, hides });
    }

    pub fn find(&self, name: &str) -> Option<&Meaning> {
        self.innermost.get(name).map(|&index| &self.entries[index].meaning)
    }

    /// The name's meaning if the innermost block declares it.
    pub fn find_in_block(&self, name: &str) -> Option<&Meaning> {
        let start = self.starts.last().copied().unwrap_or(0);
        self.innermost.get(name).filter(|&&index| index >= start).map(|&index| &self.entries[index].meaning)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.entries.iter().map(|entry| entry.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leaving_a_block_uncovers_what_it_hid() {
        let mut scopes = Scopes::default();
        scopes.declare("x", 1);
        scopes.enter();
        assert_eq!(scopes.find_in_block("x"), None);
        scopes.declare("x", 2);
        scopes.declare("x", 3);
        scopes.declare("y", 4);
        assert_eq!(scopes.find("x"), Some(&3));
        scopes.leave();
        assert_eq!((scopes.find("x"), scopes.find("y")), (Some(&1), None));
    }
}
