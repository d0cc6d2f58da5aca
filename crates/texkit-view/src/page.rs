//! The files of the page, which are built in so that nothing has to be installed.

use crate::reply::Reply;

macro_rules! files {
    ($($path:literal,)*) => {
        &[$(($path, include_str!(concat!("../page/", $path))),)*]
    };
}

const FILES: &[(&str, &str)] = files! {
    "api.js",
    "browse/grid.js",
    "browse/query.js",
    "browse/screen.js",
    "browse/tile.js",
    "browse/tree.js",
    "changes.js",
    "content/audit.js",
    "content/detail.js",
    "content/material.js",
    "content/screen.js",
    "content/shading.js",
    "download.js",
    "game.js",
    "header.js",
    "icon.svg",
    "index.html",
    "inspect/facts.js",
    "inspect/painting.js",
    "inspect/screen.js",
    "inspect/users.js",
    "main.js",
    "make.js",
    "mod.js",
    "paint.js",
    "recipe.js",
    "route.js",
    "start/folders.js",
    "start/screen.js",
    "style/base.css",
    "style/browse.css",
    "style/inspect.css",
    "style/start.css",
    "ui/controls.js",
    "ui/dom.js",
    "ui/files.js",
    "ui/focus.js",
    "ui/latest.js",
    "ui/messages.js",
    "ui/text.js",
    "viewport/bars.js",
    "viewport/cube.js",
    "viewport/frame.js",
    "viewport/look.js",
    "viewport/stage.js",
    "viewport/viewport.js",
};

pub fn file(path: &str) -> Option<Reply> {
    let path = if path.is_empty() { "index.html" } else { path };
    let &(_, text) = FILES.iter().find(|&&(own, _)| own == path)?;
    let content_type = match path.rsplit_once('.')?.1 {
        "html" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "svg" => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Some(Reply::new(content_type, text))
}
