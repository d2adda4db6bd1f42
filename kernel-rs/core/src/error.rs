/// Data that the kernel cannot work with. The caller must treat it as a refusal.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("{what} {index} does not exist")]
    Missing { what: &'static str, index: usize },
    #[error("{0}")]
    Malformed(&'static str),
}

/// Looks up an item that other data refers to.
pub(crate) fn find<'a, T>(
    items: &'a [T],
    index: usize,
    what: &'static str,
) -> Result<&'a T, Error> {
    items.get(index).ok_or(Error::Missing { what, index })
}

pub(crate) fn require(condition: bool, otherwise: &'static str) -> Result<(), Error> {
    condition.then_some(()).ok_or(Error::Malformed(otherwise))
}
