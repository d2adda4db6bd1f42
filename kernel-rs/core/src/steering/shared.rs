//! A long list of which a changed copy costs little more than the change.

use std::sync::Arc;

use crate::error::Error;

const CHUNK: usize = 32;

/// Copies share the chunks that neither has changed.
#[derive(Debug, Clone)]
pub struct Shared<T>(Vec<Arc<Vec<T>>>);

impl<T: Clone> Shared<T> {
    pub fn get(&self, index: usize) -> Option<&T> {
        self.0.get(index / CHUNK)?.get(index % CHUNK)
    }

    pub fn set(&mut self, index: usize, item: T) -> Result<(), Error> {
        let chunk = self.0.get_mut(index / CHUNK).map(Arc::make_mut);
        let slot = chunk.and_then(|chunk| chunk.get_mut(index % CHUNK));
        slot.map(|slot| *slot = item).ok_or(Error::Missing { what: "item", index })
    }
}

impl<T> FromIterator<T> for Shared<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut items = items.into_iter().peekable();
        let chunk =
            || items.peek().is_some().then(|| Arc::new(items.by_ref().take(CHUNK).collect()));
        Self(std::iter::from_fn(chunk).collect())
    }
}
