//! Lists whose growth the system may refuse.

use crate::error::Result;

/// Sets the length of a list whose contents do not matter.
#[inline]
pub fn reuse<T: Clone + Default>(list: &mut Vec<T>, len: usize) -> Result<&mut [T]> {
    if list.len() < len {
        list.try_reserve(len - list.len())?;
        list.resize(len, T::default());
    }
    Ok(&mut list[..len])
}

/// Makes it `len` copies of a value.
pub fn refill<T: Clone>(list: &mut Vec<T>, len: usize, value: T) -> Result<()> {
    list.clear();
    list.try_reserve(len)?;
    list.resize(len, value);
    Ok(())
}

/// An empty list with room for `len` items.
pub fn with_room<T>(len: usize) -> Result<Vec<T>> {
    let mut list = Vec::new();
    list.try_reserve_exact(len)?;
    Ok(list)
}
