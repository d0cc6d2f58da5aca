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
use tokio::sync::Semaphore;

use crate::access::Access;
use crate::api::{self, Call};
use crate::app::Desk;
use crate::page;
use crate::reply::{Failure, Reply};

/// How soon the server notices that it was cancelled.
const CANCEL_POLL: Duration = Duration::from_millis(100);
/// The requests that are worked on at once, which bounds the memory. A browser sends six.
const CONCURRENT_REQUESTS: usize = 8;
/// The large answers that exist at once, from the start of the work until the client has read them or has gone.
/// Two are a texture before and after its paint.
const LARGE_ANSWERS: usize = 2;

struct Server {
    access: Access,
    desk: Desk,
    room_for_large: Arc<Semaphore>,
}

pub fn run(listener: std::net::TcpListener, access: Access, desk: Desk) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .max_blocking_threads(CONCURRENT_REQUESTS)
        .build()?;
    let server = Arc::new(Server { access, desk, room_for_large: Semaphore::new(LARGE_ANSWERS).into() });
    listener.set_nonblocking(true)?;
    runtime.block_on(async {
        let listener = tokio::net::TcpListener::from_std(listener)?;
        while !server.desk.cancel.is_cancelled() {
            match tokio::time::timeout(CANCEL_POLL, listener.accept()).await {
                Ok(Ok((stream, _))) => drop(tokio::spawn(converse(stream, server.clone()))),
                // The process may have run out of files, which passes as connections close.
                Ok(Err(_)) => tokio::time::sleep(CANCEL_POLL).await,
                Err(_elapsed) => {}
            }
        }
        Ok(())
    })
}

async fn converse(stream: tokio::net::TcpStream, server: Arc<Server>) {
    let _ = stream.set_nodelay(true);
    let service = service_fn(|request| async {
        let reply = answer(request, server.clone()).await.unwrap_or_else(Reply::from);
        Ok::<Response<Full<Bytes>>, Infallible>(reply.into_response())
    });
    let mut builder = http1::Builder::new();
    // Without vectored writes, hyper would copy a body and let go of its room before it is sent.
    builder.timer(TokioTimer::new()).writev(true);
    // A browser drops the connections of thumbnails that have scrolled away, which is no fault.
    let _ = builder.serve_connection(TokioIo::new(stream), service).await;
}

async fn answer(request: Request<Incoming>, server: Arc<Server>) -> Result<Reply, Failure> {
    let Some(path) = server.access.admit(&request).map(String::from) else {
        return Ok(Reply::refusal());
    };
    let Some(name) = path.strip_prefix("api/").map(String::from) else {
        return page::file(&path).filter(|_| request.method() == Method::GET).ok_or_else(Failure::not_found);
    };
    let (head, body) = request.into_parts();
    let limit = server.desk.app().catalog().limits().buffer_bytes();
    let body = upload(body, limit).await?;
    let call = Call { query: head.uri.query().unwrap_or_default().into(), body };
    let room =
        if api::is_large(&name) { server.room_for_large.clone().acquire_owned().await.ok() } else { None };
    let work = tokio::task::spawn_blocking(move || {
        api::answer(&server.desk, &head.method, &name, &call).map(|reply| reply.holding(room))
    });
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
