//! Keeps a forked process away from its parent's GPU. No driver promises to work in the child of a process that used it.

use std::sync::atomic::{AtomicU32, Ordering};

/// The first process that opened a GPU, or 0. A fork inherits it.
static GPU_USER: AtomicU32 = AtomicU32::new(0);

pub fn note_gpu_use() {
    let _ = GPU_USER.compare_exchange(0, std::process::id(), Ordering::Relaxed, Ordering::Relaxed);
}

pub fn is_child_of_gpu_user() -> bool {
    ![0, std::process::id()].contains(&GPU_USER.load(Ordering::Relaxed))
}

/// What only the process that made it may close. In a child, closing a device would wait for the driver's lost threads.
pub struct OfProcess<T> {
    value: Option<T>,
    process: u32,
}

impl<T> OfProcess<T> {
    pub fn new(value: Option<T>) -> Self {
        Self { value, process: std::process::id() }
    }

    pub fn is_inherited(&self) -> bool {
        self.value.is_some() && self.process != std::process::id()
    }

    pub fn get(&self) -> Option<&T> {
        self.value.as_ref()
    }

    pub fn get_mut(&mut self) -> Option<&mut T> {
        self.value.as_mut()
    }
}

impl<T> Drop for OfProcess<T> {
    fn drop(&mut self) {
        if self.is_inherited() {
            std::mem::forget(self.value.take());
        }
    }
}
