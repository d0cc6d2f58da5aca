//! What all requests share.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use hyper::StatusCode;
use texkit_game::{Cancel, Catalog, Computer, Item, OpenGame, Store, UserIndex, Workshop};

use crate::reply::{Failure, io_error};

/// What outlasts a game.
pub struct Desk {
    /// Without one, no other game can be opened, and no folder chosen.
    pub start: Option<Start>,
    pub cancel: Cancel,
    /// The caller's own pool may count on the thread that is busy serving, and a job would wait for it for ever.
    pub pool: rayon::ThreadPool,
    /// Held by the requests that survey or change the folder of pictures, or open a game.
    pub pictures_turn: Mutex<()>,
    /// Textures that were made from uploads, by a random number.
    pub made: Recent<u32>,
    shown: Mutex<Arc<Shown>>,
}

/// What the start screen works with.
#[derive(Debug)]
pub struct Start {
    pub computer: Computer,
    /// It has the options and the limits for every game that is opened.
    pub settings: Store,
}

/// The game on show. Until one is opened, it has no paths and no textures.
pub struct Shown {
    pub game: OpenGame,
    /// It tells this game from those that were open before, whose items had other numbers.
    pub number: u32,
    /// Textures with their paint, by item and revision.
    pub previews: Recent<(usize, u64)>,
    /// It is read when first asked for.
    pub users: OnceLock<UserIndex>,
}

impl Shown {
    fn new(game: OpenGame, number: u32) -> Arc<Self> {
        Self { game, number, previews: Recent::default(), users: OnceLock::new() }.into()
    }
}

impl Desk {
    pub fn new(game: OpenGame, start: Option<Start>, cancel: Cancel) -> texkit_game::Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
        Ok(Self {
            start,
            cancel,
            pool: pool.map_err(|cause| io_error("start the threads", cause))?,
            pictures_turn: Mutex::default(),
            made: Recent::default(),
            shown: Mutex::new(Shown::new(game, 0)),
        })
    }

    /// What a request that starts now works on.
    pub fn app(&self) -> App<'_> {
        App { desk: self, shown: self.shown.lock().unwrap_or_else(PoisonError::into_inner).clone() }
    }

    pub fn show(&self, game: OpenGame, number: u32) {
        *self.shown.lock().unwrap_or_else(PoisonError::into_inner) = Shown::new(game, number);
    }
}

/// The desk as one request sees it. Its game stays the same, even if another is opened meanwhile.
pub struct App<'a> {
    pub desk: &'a Desk,
    pub shown: Arc<Shown>,
}

impl App<'_> {
    pub fn catalog(&self) -> &Catalog {
        self.shown.game.catalog()
    }

    pub fn start(&self) -> Result<&Start, Failure> {
        self.desk
            .start
            .as_ref()
            .ok_or_else(|| Failure::new(StatusCode::CONFLICT, "this viewer shows one game"))
    }

    pub fn check_unchanged(&self) -> Result<(), Failure> {
        self.catalog().check_unchanged().map_err(|error| Failure::outdated(&error))
    }

    pub fn item(&self, number: usize) -> Result<Item<'_>, Failure> {
        self.catalog().item(number).ok_or_else(Failure::not_found)
    }

    pub fn workshop(&self) -> Result<&Workshop, Failure> {
        self.shown.game.workshop().ok_or_else(|| Failure::new(StatusCode::CONFLICT, "painting is off"))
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
        let mut drafts = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let draft = Arc::new(draft);
        let mut bytes = draft.bytes.len();
        drafts.retain(|(_, older)| {
            bytes += older.bytes.len();
            bytes <= Self::MOST_BYTES
        });
        drafts.push_front((key, draft.clone()));
        draft
    }
}
