//! A net under wgpu, which has no other way than a panic to say that a device was lost while it was waited for.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_UNDER_NET: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`, and returns the message of its panic in place of printing it.
///
/// The first call wraps the process's panic hook, which still gets every other panic.
pub fn survive<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static WRAP_HOOK: Once = Once::new();
    // The hook cannot be changed while a thread unwinds.
    if !std::thread::panicking() {
        WRAP_HOOK.call_once(|| {
            let earlier = panic::take_hook();
            panic::set_hook(Box::new(move |about| {
                if !IS_UNDER_NET.get() {
                    earlier(about);
                }
            }));
        });
    }
    let was_under_net = IS_UNDER_NET.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_UNDER_NET.set(was_under_net);
    outcome.map_err(|payload| match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(payload) => payload.downcast_ref::<&str>().map_or("a panic", |message| message).into(),
    })
}
