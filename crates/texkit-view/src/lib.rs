//! A local web page on which to browse, inspect and paint the textures of a whole game.
//!
//! ```no_run
//! use texkit_game::{Cancel, Catalog, Store};
//! use texkit_view::Viewer;
//!
//! let viewer = Viewer::browsing(Catalog::new(Store::at("game"))?, None)?;
//! println!("{}", viewer.url());
//! viewer.serve(&Cancel::new())?;
//! # Ok::<(), texkit_game::Error>(())
//! ```
//!
//! The page is built into the crate, and loads nothing from the network. The server listens on loopback alone, and
//! answers only requests that carry the random token in [`Viewer::url`].

mod access;
mod api;
mod app;
mod page;
mod reply;
mod server;

use std::net::{Ipv4Addr, TcpListener};

use texkit_game::{Cancel, Catalog, Computer, OpenGame, Result, Store, Workshop};

use crate::access::Access;
use crate::app::{Desk, Start};
use crate::reply::io_error;

/// A server that has its port, and is ready to answer.
#[derive(Debug)]
pub struct Viewer {
    game: OpenGame,
    start: Option<Start>,
    listener: TcpListener,
    access: Access,
}

impl Viewer {
    /// A viewer that writes nothing. Without a `port`, it takes any that is free.
    ///
    /// # Errors
    /// The port cannot be had.
    pub fn browsing(catalog: Catalog, port: Option<u16>) -> Result<Self> {
        Self::listening(catalog.into(), None, port)
    }

    /// Like [`Self::browsing`], but the page can also paint, and write the mod.
    pub fn painting(workshop: Workshop, port: Option<u16>) -> Result<Self> {
        Self::listening(workshop.into(), None, port)
    }

    /// A viewer in which the user opens any game of this `computer`, and chooses a folder at the first paint.
    ///
    /// It starts with `game`, or with the start screen if that has no paths. Every game is read with its settings.
    ///
    /// # Errors
    /// The game cannot be read, or the port cannot be had.
    pub fn on(computer: Computer, game: Store, port: Option<u16>) -> Result<Self> {
        let first = computer.open(game.clone())?;
        Self::listening(first, Some(Start { computer, settings: game }), port)
    }

    /// The textures of the game that it starts with.
    pub fn catalog(&self) -> &Catalog {
        self.game.catalog()
    }

    fn listening(game: OpenGame, start: Option<Start>, port: Option<u16>) -> Result<Self> {
        let port = port.unwrap_or(0);
        let failed = |cause| io_error(&format!("listen on port {port}"), cause);
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(failed)?;
        let access = Access::new(listener.local_addr().map_err(failed)?.port())?;
        Ok(Self { game, start, listener, access })
    }

    /// The address to open. Whoever has it, on this computer, can do all that the page can.
    pub fn url(&self) -> String {
        self.access.url()
    }

    /// Answers requests until `cancel` is thrown. It starts as many threads as the current `rayon` pool has.
    ///
    /// # Errors
    /// The threads cannot be started.
    pub fn serve(self, cancel: &Cancel) -> Result<()> {
        let desk = Desk::new(self.game, self.start, cancel.clone())?;
        server::run(self.listener, self.access, desk).map_err(|cause| io_error("serve the page", cause))
    }
}
