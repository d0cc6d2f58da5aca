//! What a Garry's Mod addon says about itself.

/// What a Garry's Mod addon says about itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AddonInfo {
    title: String,
    description: String,
    author: String,
}

impl AddonInfo {
    /// An addon with this title and no author. The workshop needs a type, so its description has `model`,
    /// under which new textures are filed.
    pub fn new(title: impl Into<String>) -> Self {
        let description = r#"{"description":"","type":"model","tags":[]}"#.into();
        Self { title: title.into(), description, author: String::new() }
    }

    /// Sets the [description](Self::description).
    #[must_use]
    pub fn with_description(self, description: impl Into<String>) -> Self {
        Self { description: description.into(), ..self }
    }

    /// Sets the author.
    #[must_use]
    pub fn with_author(self, author: impl Into<String>) -> Self {
        Self { author: author.into(), ..self }
    }

    /// The title.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The description as it is stored. gmad writes JSON here, with `description`, `type` and `tags`.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The author. The game does not use it.
    pub fn author(&self) -> &str {
        &self.author
    }
}

/// The same as [`AddonInfo::new`].
impl<T: Into<String>> From<T> for AddonInfo {
    fn from(title: T) -> Self {
        Self::new(title)
    }
}
