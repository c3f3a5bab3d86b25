//! What a stage has read or drawn once, and needs again for its next recipient or page.

use std::cell::RefCell;
use std::collections::BTreeMap;

use anyhow::Result;

/// Values that are made on first use, by key.
pub struct Memo<K, V>(RefCell<BTreeMap<K, V>>);

impl<K: Ord + Clone, V: Clone> Memo<K, V> {
    pub fn new() -> Self {
        Self(RefCell::default())
    }

    /// A failure is not remembered.
    pub fn get_or(&self, key: &K, make: impl FnOnce() -> Result<V>) -> Result<V> {
        if let Some(known) = self.0.borrow().get(key) {
            return Ok(known.clone());
        }
        let made = make()?;
        self.0.borrow_mut().insert(key.clone(), made.clone());
        Ok(made)
    }

    pub fn values(&self) -> Vec<V> {
        self.0.borrow().values().cloned().collect()
    }

    /// Like [`Self::get_or`], but keeps only the last value, for values that are large.
    pub fn last_or(&self, key: &K, make: impl FnOnce() -> Result<V>) -> Result<V> {
        self.0.borrow_mut().retain(|known, _| known == key);
        self.get_or(key, make)
    }
}
