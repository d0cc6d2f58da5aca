//! HTTP: taking connections, reading uploads, and handing each request to a thread that may block.

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::{BodyExt, Full, Limited};
use hyper::body::{Body, Bytes, Incoming};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};

use crate::access::Access;
use crate::api::{self, Call};
use crate::app::App;
use crate::page;
use crate::reply::{Failure, Reply};

/// How soon the server notices that it was cancelled.
const CANCEL_POLL: Duration = Duration::from_millis(100);
/// The requests that are worked on at once, which bounds the memory. A browser sends six.
const CONCURRENT_REQUESTS: usize = 8;

pub fn run(listener: std::net::TcpListener, access: Access, app: App) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .max_blocking_threads(CONCURRENT_REQUESTS)
        .build()?;
    let (access, app) = (Arc::new(access), Arc::new(app));
    listener.set_nonblocking(true)?;
    runtime.block_on(async {
        let listener = tokio::net::TcpListener::from_std(listener)?;
        while !app.cancel.is_cancelled() {
            match tokio::time::timeout(CANCEL_POLL, listener.accept()).await {
                Ok(Ok((stream, _))) => drop(tokio::spawn(converse(stream, access.clone(), app.clone()))),
                // The process may have run out of files, which passes as connections close.
                Ok(Err(_)) => tokio::time::sleep(CANCEL_POLL).await,
                Err(_elapsed) => {}
            }
        }
        Ok(())
    })
}

async fn converse(stream: tokio::net::TcpStream, access: Arc<Access>, app: Arc<App>) {
    let _ = stream.set_nodelay(true);
    let service = service_fn(|request| async {
        let reply = answer(request, &access, app.clone()).await.unwrap_or_else(Reply::from);
        Ok::<Response<Full<Bytes>>, Infallible>(reply.into_response())
    });
    // A browser drops the connections of thumbnails that have scrolled away, which is no fault.
    let _ =
        http1::Builder::new().timer(TokioTimer::new()).serve_connection(TokioIo::new(stream), service).await;
}

async fn answer(request: Request<Incoming>, access: &Access, app: Arc<App>) -> Result<Reply, Failure> {
    let Some(path) = access.admit(&request).map(String::from) else {
        return Ok(Reply::refusal());
    };
    let Some(name) = path.strip_prefix("api/").map(String::from) else {
        return page::file(&path).filter(|_| request.method() == Method::GET).ok_or_else(Failure::not_found);
    };
    let (head, body) = request.into_parts();
    let body = upload(body, app.catalog().limits().buffer_bytes()).await?;
    let call = Call { query: head.uri.query().unwrap_or_default().into(), body };
    let work = tokio::task::spawn_blocking(move || api::answer(&app, &head.method, &name, &call));
    // Only a damaged file is known to make a decoder panic.
    work.await.unwrap_or_else(|_| {
        Err(Failure::new(StatusCode::INTERNAL_SERVER_ERROR, "the work on this file broke down"))
    })
}

async fn upload(body: Incoming, limit: u64) -> Result<Bytes, Failure> {
    let too_large = || Failure::too_large(format!("the file is over the limit of {limit} bytes"));
    if body.size_hint().lower() > limit {
        return Err(too_large());
    }
    match Limited::new(body, usize::try_from(limit).unwrap_or(usize::MAX)).collect().await {
        Ok(collected) => Ok(collected.to_bytes()),
        Err(error) if error.is::<http_body_util::LengthLimitError>() => Err(too_large()),
        Err(error) => Err(Failure::bad_request(format!("the upload broke off: {error}"))),
    }
}
