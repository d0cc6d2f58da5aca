//! The end of each crate's front page, written once.

/// The sections on features and debug builds. The arguments are further rows of the table of features.
#[doc(hidden)]
#[macro_export]
macro_rules! front_page {
    ($($row:expr),* $(,)?) => {
        concat!(
            "
# Features

| Feature | Adds |
|---|---|
| `image-0_25` | Conversions to and from the types of `image` 0.25, and `ImageDecoder` for each file type |
| `rayon` | Threads within one texture. The bytes stay the same |
| `serde` | `Serialize` for shapes, indices, usage and metadata |
",
            $($row, "\n",)*
            "
# Debug builds

The codecs are very slow without optimisation. Add this to your `Cargo.toml`:

```toml
[profile.dev.package.tex-codecs]
opt-level = 2
debug = false
debug-assertions = false
codegen-units = 1
```
"
        )
    };
}
