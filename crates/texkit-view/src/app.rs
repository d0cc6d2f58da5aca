//! What all requests share.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use hyper::StatusCode;
use texkit_game::{Cancel, Catalog, Item, Workshop};

use crate::reply::Failure;

#[derive(Debug)]
pub enum Game {
    Browsed(Box<Catalog>),
    Painted(Box<Workshop>),
}

pub struct App {
    game: Game,
    pub cancel: Cancel,
    /// The caller's own pool may count on the thread that is busy serving, and a job would wait for it for ever.
    pub pool: rayon::ThreadPool,
    /// Held by the requests that survey or change the folder of pictures.
    pub pictures_turn: Mutex<()>,
    /// Textures with their paint, by item and revision.
    pub previews: Recent<(usize, u64)>,
    /// Textures that were made from uploads, by a random number.
    pub made: Recent<u32>,
}

impl App {
    pub fn new(game: Game, cancel: Cancel) -> texkit_game::Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
        let pool = pool.map_err(|cause| crate::io_error("start the threads", cause))?;
        let (pictures_turn, previews, made) = Default::default();
        Ok(Self { game, cancel, pool, pictures_turn, previews, made })
    }

    pub fn catalog(&self) -> &Catalog {
        match &self.game {
            Game::Browsed(catalog) => catalog,
            Game::Painted(workshop) => workshop.catalog(),
        }
    }

    pub fn check_unchanged(&self) -> Result<(), Failure> {
        self.catalog().check_unchanged().map_err(|error| Failure::outdated(&error))
    }

    pub fn item(&self, number: usize) -> Result<Item<'_>, Failure> {
        self.catalog().item(number).ok_or_else(Failure::not_found)
    }

    pub fn workshop(&self) -> Result<&Workshop, Failure> {
        match &self.game {
            Game::Painted(workshop) => Ok(workshop),
            Game::Browsed(_) => Err(Failure::new(StatusCode::CONFLICT, "painting is off")),
        }
    }
}

/// A texture file that exists only in memory.
pub struct Draft {
    pub name: String,
    pub bytes: Arc<[u8]>,
    /// The warnings and notes of the job that made it.
    pub remarks: Vec<String>,
}

/// The newest drafts, as many as fit in a number of bytes, and always the last.
#[derive(Default)]
pub struct Recent<K>(Mutex<VecDeque<(K, Arc<Draft>)>>);

impl<K: PartialEq> Recent<K> {
    const MOST_BYTES: usize = 64 << 20;

    pub fn get(&self, key: &K) -> Option<Arc<Draft>> {
        let drafts = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        drafts.iter().find(|(own, _)| own == key).map(|(_, draft)| draft.clone())
    }

    pub fn add(&self, key: K, draft: Draft) -> Arc<Draft> {
        let (mut drafts, draft) = (self.0.lock().unwrap_or_else(PoisonError::into_inner), Arc::new(draft));
        let mut bytes = draft.bytes.len();
        drafts.retain(|(_, older)| {
            bytes += older.bytes.len();
            bytes <= Self::MOST_BYTES
        });
        drafts.push_front((key, draft.clone()));
        draft
    }
}
