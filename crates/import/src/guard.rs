//! A net under other crates' decoders.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs a decoder, and makes an error of a panic that damaged data may cause in it.
pub(crate) fn guarded<T>(decode: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|_| Err("its compressed data is damaged".into()))
}
