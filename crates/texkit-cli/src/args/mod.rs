//! The options that several commands share.

pub mod building;
pub mod containers;
pub mod encoding;
pub mod grouping;
pub mod png;
pub mod reading;
pub mod searching;
pub mod selection;
pub mod values;
pub mod writing;

/// Declares an option's values as a mirror of a library enum.
macro_rules! choices {
    ($name:ident for $library:ty { $($(#[$attribute:meta])* $variant:ident),* $(,)? }) => {
        #[derive(clap::ValueEnum, Clone, Copy, PartialEq)]
        pub enum $name {
            $($(#[$attribute])* $variant,)*
        }

        impl From<$name> for $library {
            fn from(choice: $name) -> Self {
                match choice {
                    $($name::$variant => Self::$variant,)*
                }
            }
        }
    };
}
pub(crate) use choices;
