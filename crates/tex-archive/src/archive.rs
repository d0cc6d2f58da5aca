//! An open archive of any kind.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::io::Write;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use crate::contents::{Content, buffered};
use crate::detect::is_executable;
use crate::directory::{Directory, Opened, PatchFile, Replacement};
use crate::listing::{Listing, Lookup};
use crate::name::readable;
use crate::output_path::check_storable;
use crate::{
    AddonInfo, Contents, Entry, Error, ErrorKind, Kind, Options, Remedy, Result, Source, VpkVersion, Warning,
};

/// An open archive of any kind. Threads can share it.
///
/// Dropping it closes its files, which Windows requires before one is replaced. An
/// [`EntryReader`](crate::EntryReader) or a [`Source`] taken from an entry keeps them open until it is
/// dropped too.
pub struct Archive {
    kind: Kind,
    opened: Arc<Opened>,
    warnings: Vec<Warning>,
    lookup: Lookup,
    by_lowered_path: OnceLock<HashMap<String, usize>>,
}

impl Archive {
    /// Opens the file at `path` with the default options. A VPK's parts are looked for beside it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, Options::new())
    }

    /// Opens the file at `path` with the limits and the encoding of `options`. The file's name and a VPK's
    /// parts come from `path`, and an error starts with it.
    pub fn open_with(path: impl AsRef<Path>, options: Options) -> Result<Self> {
        let path = path.as_ref();
        let directory_path = path.to_owned();
        let options = options
            .with_file_name(path.file_name().unwrap_or_default().to_string_lossy())
            .with_parts(move |name| Source::open(directory_path.with_file_name(name)));
        let archive = Source::open(path).map_err(Error::from).and_then(|source| Self::new(source, &options));
        archive.map_err(|error| error.within(path.display()))
    }

    /// Tells the kind of `source` by content, and reads its directory.
    ///
    /// Two kinds cost more, because they cannot be read by position. A wrapper is unpacked once to learn
    /// its size. An addon in LZMA is unpacked as by [`Entry::to_source`].
    pub fn new(source: Source, options: &Options) -> Result<Self> {
        let Some(kind) = Kind::detect(&source)? else {
            return Err(not_an_archive(&source.range(0..4).read()?, &options.file_name));
        };
        options.limits.check_depth(source.depth() + 1)?;
        let mut listing = Listing::new(&source, options);
        let directory = read_directory(kind, source.clone(), options, &mut listing)?;
        let lookup = listing.finish();
        let is_apk = kind == Kind::Zip && lookup.contains_key(&b"AndroidManifest.xml"[..]);
        Ok(Self {
            kind: if is_apk { Kind::Apk } else { kind },
            opened: Arc::new(Opened {
                source,
                limits: options.limits,
                name_encoding: options.name_encoding,
                directory,
                listed: listing.listed,
            }),
            warnings: listing.warnings,
            lookup,
            by_lowered_path: OnceLock::new(),
        })
    }

    /// The kind of archive.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The version, if this is a VPK. A mod for the same game should have the same version.
    /// An early directory without a header counts as version 1.
    pub fn vpk_version(&self) -> Option<VpkVersion> {
        self.opened.directory.vpk_version()
    }

    /// The title, description and author, if this is a Garry's Mod addon.
    pub fn addon_info(&self) -> Option<&AddonInfo> {
        self.opened.directory.addon_info()
    }

    /// The file names of the numbered parts that a VPK's entries lie in.
    pub fn part_names(&self) -> Vec<String> {
        self.opened.directory.part_names()
    }

    /// Whether the game finds an entry whatever the case of the path that it asks for.
    pub fn ignores_case(&self) -> bool {
        self.opened.directory.ignores_case()
    }

    /// What was odd about the directory.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The files, in the directory's order. Folders are not listed, and no two files have the same name or
    /// path.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = Entry<'_>> + Clone {
        (0..self.opened.listed.len()).map(|index| Entry::new(&self.opened, index))
    }

    /// The entry with this [`Entry::index`].
    pub fn entry(&self, index: usize) -> Option<Entry<'_>> {
        (index < self.opened.listed.len()).then(|| Entry::new(&self.opened, index))
    }

    /// The entry at `path`, in constant time. If there is none and the archive
    /// [ignores case](Self::ignores_case), one whose path differs only in case is taken.
    pub fn find(&self, path: &str) -> Option<Entry<'_>> {
        self.find_name(path.as_bytes())
    }

    /// As [`Self::find`], for the bytes of an [`Entry::name`].
    pub fn find_name(&self, name: &[u8]) -> Option<Entry<'_>> {
        let in_any_case = || self.index_in_any_case(&readable(name, self.opened.name_encoding));
        self.entry(self.lookup.get(name).copied().or_else(in_any_case)?)
    }

    fn index_in_any_case(&self, path: &str) -> Option<usize> {
        if !self.ignores_case() {
            return None;
        }
        let by_lowered_path = self.by_lowered_path.get_or_init(|| {
            self.entries().map(|entry| (entry.path().to_lowercase(), entry.index())).collect()
        });
        by_lowered_path.get(&path.to_lowercase()).copied()
    }

    /// Writes the whole archive again, with `replacements` in place of the entries at their paths.
    ///
    /// Only the kinds that are [rewritable](Kind::is_rewritable) can do this. Every other entry keeps its
    /// stored bytes, name and place in the order. If no replacement differs from its entry, the output
    /// is the input. The exception is a VPK with parts, which always becomes one file that needs none.
    ///
    /// After an error the output is incomplete, so write to a temporary file.
    pub fn rewrite(&self, replacements: &Contents<'_>, output: impl Write) -> Result<Vec<Warning>> {
        self.check_rewritable()?;
        let mut changed = Vec::new();
        for (entry, content) in self.match_entries(replacements)? {
            let missing =
                || Error::request(format!("the archive has no entry {} to replace", content.path()));
            let entry = entry.ok_or_else(missing)?;
            if !entry.has_bytes(&content.open()?)? {
                changed.push(Replacement { slot: self.opened.listed[entry.index()].slot, content });
            }
        }
        if changed.is_empty() && self.part_names().is_empty() {
            return buffered(output, |output| self.opened.source.copy_to(output)).map(|()| Vec::new());
        }
        buffered(output, |output| self.opened.directory.rewrite(&changed, output))
    }

    /// Writes a Godot pack of `contents` alone, which the engine that takes this pack can load over it.
    /// It has this pack's format, engine version and way of writing names. Paths may be new ones.
    pub fn write_patch(&self, contents: &Contents<'_>, output: impl Write) -> Result<Vec<Warning>> {
        let mut files = Vec::new();
        for (entry, content) in self.match_entries(contents)? {
            if entry.is_none() {
                check_storable(content.name).map_err(|fault| content.refusal(fault))?;
            }
            files
                .push(PatchFile { slot: entry.map(|entry| self.opened.listed[entry.index()].slot), content });
        }
        buffered(output, |output| self.opened.directory.write_patch(&files, output)).map(|()| Vec::new())
    }

    /// Pairs each of `contents` with the entry at its path.
    fn match_entries<'a>(&self, contents: &'a Contents<'_>) -> Result<Vec<(Option<Entry<'_>>, Content<'a>)>> {
        let mut claimed = BTreeMap::new();
        let pair = |content: Content<'a>| {
            let entry = self.find_name(content.name);
            match entry.and_then(|entry| claimed.insert(entry.index(), content.path())) {
                Some(other) => Err(content.refusal(format_args!("it names the same entry as {other}"))),
                None => Ok((entry, content)),
            }
        };
        contents.iter().map(pair).collect()
    }

    /// Fails as [`Self::rewrite`] would for this kind, with a message that says what to write instead.
    pub fn check_rewritable(&self) -> Result<()> {
        let message = match self.kind {
            Kind::Apk => {
                "an APK is not written, because Android takes it only aligned and signed; write the changed \
                 files to a folder, add them to a copy of the APK, and run zipalign and apksigner on that"
            }
            Kind::Cpk => {
                "a CPK is not written; write the changed files to a folder, and give them to the game's mod \
                 loader or to a CPK packer"
            }
            _ => return Ok(()),
        };
        Err(Error::request(message).with_remedy(Remedy::WriteLooseFiles))
    }
}

impl fmt::Debug for Archive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Archive")
            .field("kind", &self.kind)
            .field("entries", &self.opened.listed.len())
            .finish_non_exhaustive()
    }
}

fn read_directory(
    kind: Kind,
    source: Source,
    options: &Options,
    listing: &mut Listing,
) -> Result<Box<dyn Directory>> {
    match kind {
        #[cfg(feature = "vpk")]
        Kind::Vpk => Ok(Box::new(crate::vpk::Vpk::read(source, options, listing)?)),
        #[cfg(feature = "pck")]
        Kind::Pck => Ok(Box::new(crate::pck::Pck::read(source, listing)?)),
        #[cfg(feature = "gma")]
        Kind::Gma => Ok(Box::new(crate::gma::Gma::read(source, listing)?)),
        #[cfg(feature = "zip")]
        Kind::Zip | Kind::Apk => Ok(Box::new(crate::zip::Zip::read(source, listing)?)),
        #[cfg(feature = "bsp")]
        Kind::Bsp => Ok(Box::new(crate::bsp::Bsp::read(source, listing)?)),
        #[cfg(feature = "psarc")]
        Kind::Psarc => Ok(Box::new(crate::psarc::Psarc::read(source, listing)?)),
        #[cfg(feature = "cpk")]
        Kind::Cpk => Ok(Box::new(crate::cpk::Cpk::read(source, listing)?)),
        #[cfg(feature = "wrapper")]
        Kind::Gzip | Kind::Zlib => {
            Ok(Box::new(crate::wrapper::Wrapper::read(source, kind, options, listing)?))
        }
        #[allow(unreachable_patterns, reason = "it is reached when a feature is off")]
        _ => Err(Error::unsupported(format!("this build has no reader for {kind} files"))),
    }
}

fn not_an_archive(head: &[u8], file_name: &str) -> Error {
    #[cfg(feature = "vpk")]
    if let Some(directory) = crate::vpk_directory_name(file_name) {
        return Error::new(
            ErrorKind::NotThisFormat,
            format!("this is a numbered part of a VPK; open {directory}"),
        );
    }
    let message = if is_executable(head) {
        "the executable holds no Godot pack, or is cut short; look for a .pck file beside it"
    } else {
        "this is not an archive of a known kind"
    };
    Error::new(ErrorKind::NotThisFormat, message)
}
