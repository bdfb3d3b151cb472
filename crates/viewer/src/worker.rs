//! A thread for slow work, so that the window never waits.

use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};

/// Does one job at a time. Of the jobs that arrive meanwhile, only the newest is done.
pub struct Worker<Job, Done> {
    jobs: Sender<Job>,
    results: Receiver<Done>,
    running: bool,
    waiting: Option<Job>,
}

impl<Job: Send + 'static, Done: Send + 'static> Worker<Job, Done> {
    /// The window of `context` is woken whenever a job is done.
    pub fn spawn(context: &egui::Context, mut work: impl FnMut(Job) -> Done + Send + 'static) -> Self {
        let ((jobs, inbox), (outbox, results), context) = (channel(), channel(), context.clone());
        std::thread::spawn(move || {
            for job in inbox {
                if outbox.send(work(job)).is_ok() {
                    context.request_repaint();
                }
            }
        });
        Self { jobs, results, running: false, waiting: None }
    }

    pub fn submit(&mut self, job: Job) {
        if self.running {
            self.waiting = Some(job);
        } else {
            self.running = self.jobs.send(job).is_ok();
        }
    }

    /// The result of a job that has ended since the last call.
    pub fn poll(&mut self) -> Option<Done> {
        let result = self.results.try_recv();
        if !matches!(result, Err(TryRecvError::Empty)) {
            self.running = false;
            if let Some(job) = self.waiting.take() {
                self.submit(job);
            }
        }
        result.ok()
    }

    pub fn is_busy(&self) -> bool {
        self.running
    }
}
