//! What a front end puts into a record, where otherwise only jobs do.

use std::path::Path;

use texkit::Resize;

use super::line::{Line, SizeChoice, VERSION};
use super::{Records, Winner, record_path};
use crate::{Cancel, Error, Result, Warning};

impl Winner {
    pub fn of_resize(resize: Resize) -> Result<Self> {
        match resize {
            Resize::ToPicture => Ok(Self::Picture),
            Resize::ToTexture => Ok(Self::Texture),
            _ => Err(Error::request("the size that wins is either the picture's or the texture's")),
        }
    }

    pub fn resize(self) -> Resize {
        match self {
            Self::Picture => Resize::ToPicture,
            Self::Texture => Resize::ToTexture,
        }
    }
}

impl Records {
    /// Gives the folder a record of its own, so that no job adds to one in a folder above.
    pub fn start(&self) -> Option<Warning> {
        let file = &self.own.file;
        let warning = (!file.exists).then(|| file.append(&[Line::Version(VERSION)]))?;
        file.tidy(&Cancel::new());
        warning
    }

    /// Says whose size wins for `picture`, or that nobody has chosen.
    pub fn set_winner(&self, picture: &Path, wins: Option<Winner>) -> Option<Warning> {
        if self.winner(picture) == wins {
            return None;
        }
        let record = self.chain_of(picture).first().unwrap_or(&self.own).clone();
        record
            .file
            .append(&[Line::Resize(SizeChoice { picture: record.own_path(&record_path(picture)), wins })])
    }
}
