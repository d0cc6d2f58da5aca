//! Running work without the GIL.

use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use texkit_cli::Failure;

use crate::error::raised;

/// It is locked only under the GIL, so no fork finds it locked.
static SHARED: Mutex<Shared> = Mutex::new(Shared { count: 0, pool: None });

thread_local! {
    /// A pool that is only the calling thread.
    static ALONE: OnceCell<Arc<ThreadPool>> = const { OnceCell::new() };
}

/// Rayon's global pool would not do: after `multiprocessing` forks, it waits for threads that the child lacks.
struct Shared {
    /// Zero means all cores.
    count: usize,
    /// With the process that started it.
    pool: Option<(u32, Arc<ThreadPool>)>,
}

impl Shared {
    fn pool(&mut self) -> Result<Arc<ThreadPool>, Failure> {
        let start = |builder: ThreadPoolBuilder| {
            let pool = builder.build().map(Arc::new);
            pool.map_err(|error| Failure::usage(format!("cannot start the threads: {error}")))
        };
        let builder = ThreadPoolBuilder::new().num_threads(self.count);
        if self.count == 1 {
            return ALONE.with(|alone| match alone.get() {
                Some(pool) => Ok(pool.clone()),
                None => start(builder.use_current_thread()).map(|pool| alone.get_or_init(|| pool).clone()),
            });
        }
        self.forget_parents_pool();
        match &self.pool {
            Some((_, pool)) => Ok(pool.clone()),
            None => Ok(self.pool.insert((std::process::id(), start(builder)?)).1.clone()),
        }
    }

    /// Dropping it would take locks that its lost threads may hold.
    fn forget_parents_pool(&mut self) {
        std::mem::forget(self.pool.take_if(|(process, _)| *process != std::process::id()));
    }
}

/// Sets how many threads share the work on one texture.
#[pyfunction]
pub fn set_threads(count: usize) {
    let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
    shared.forget_parents_pool();
    *shared = Shared { count, pool: None };
}

/// Runs `work` without the GIL, and turns its failure or its panic into an exception.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T, Failure> + Send) -> PyResult<T> {
    let pool = SHARED.lock().unwrap_or_else(PoisonError::into_inner).pool();
    let result = py.detach(|| {
        catch_unwind(AssertUnwindSafe(|| pool?.install(work))).unwrap_or_else(|_| Err(Failure::internal()))
    });
    result.map_err(|failure| raised(py, failure))
}
