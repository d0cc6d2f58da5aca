//! What the server answers, and the headers that every answer has.

use http_body_util::Full;
use hyper::body::Bytes;
use hyper::header::{self, HeaderMap, HeaderName, HeaderValue};
use hyper::{Response, StatusCode};
use serde::Serialize;
use texkit_game::Remedy;

/// The page may load its own files and nothing else, and no text can become markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

pub struct Reply {
    status: StatusCode,
    headers: HeaderMap,
    body: Bytes,
}

impl Reply {
    pub fn new(content_type: &'static str, body: impl Into<Bytes>) -> Self {
        let headers = [
            (header::CONTENT_TYPE, content_type),
            (header::CACHE_CONTROL, "no-store"),
            (header::CONTENT_SECURITY_POLICY, POLICY),
            (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
            (header::REFERRER_POLICY, "same-origin"),
            (HeaderName::from_static("cross-origin-resource-policy"), "same-origin"),
        ];
        let headers =
            headers.into_iter().map(|(name, value)| (name, HeaderValue::from_static(value))).collect();
        Self { status: StatusCode::OK, headers, body: body.into() }
    }

    pub fn json(value: &impl Serialize) -> Self {
        Self::new("application/json", serde_json::to_vec(value).expect("every key of an answer is text"))
    }

    /// Bytes, and JSON about them in the header `texkit-about`, where it is URL-encoded under the key `json`.
    pub fn bytes(body: impl Into<Bytes>, about: &serde_json::Value) -> Self {
        let mut reply = Self::new("application/octet-stream", body);
        let encoded =
            serde_urlencoded::to_string([("json", about.to_string())]).expect("a pair of strings is a form");
        reply.headers.insert("texkit-about", encoded.try_into().expect("an encoded form is plain ASCII"));
        reply
    }

    /// For a request that has no right to an answer.
    pub fn refusal() -> Self {
        let text = "Open the whole address that `texkit view` printed. Each run has a new one.\n";
        Self { status: StatusCode::FORBIDDEN, ..Self::new("text/plain; charset=utf-8", text) }
    }

    /// Lets the browser keep it for a minute, so that scrolling back costs nothing.
    pub fn cached(mut self) -> Self {
        self.headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("private, max-age=60"));
        self
    }

    /// Keeps `guard` for as long as the body is in memory.
    pub fn holding(self, guard: impl Send + 'static) -> Self {
        struct Guarded<G> {
            body: Bytes,
            _guard: G,
        }
        impl<G> AsRef<[u8]> for Guarded<G> {
            fn as_ref(&self) -> &[u8] {
                &self.body
            }
        }
        Self { body: Bytes::from_owner(Guarded { body: self.body, _guard: guard }), ..self }
    }

    pub fn into_response(self) -> Response<Full<Bytes>> {
        let mut response = Response::new(Full::new(self.body));
        *response.status_mut() = self.status;
        *response.headers_mut() = self.headers;
        response
    }
}

/// Why a request failed.
#[derive(Clone, Debug, Serialize)]
pub struct Failure {
    #[serde(skip)]
    status: StatusCode,
    message: String,
    way_out: Option<WayOut>,
}

/// The remedies that the page can offer, or name.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
enum WayOut {
    ChooseWinningSize,
    ScalePicture,
    KeepAlpha,
    AllowLoss,
    Resize,
    ChooseFormat,
    ChooseMips,
    RaiseLimit,
    MoveOutput,
    Restart,
}

impl WayOut {
    fn of(remedy: Remedy) -> Option<Self> {
        use texkit::Remedy as OfTexture;

        Some(match remedy {
            Remedy::ChooseWinningSize => Self::ChooseWinningSize,
            Remedy::ScalePicture => Self::ScalePicture,
            Remedy::KeepAlpha => Self::KeepAlpha,
            Remedy::Texture(OfTexture::AllowLoss | OfTexture::ChoosePart) => Self::AllowLoss,
            Remedy::Texture(OfTexture::Resize) => Self::Resize,
            Remedy::Texture(OfTexture::ChooseFormat) | Remedy::ChooseFormatOf(_) => Self::ChooseFormat,
            Remedy::Texture(OfTexture::ChooseMips) => Self::ChooseMips,
            Remedy::Texture(
                OfTexture::RaiseBufferLimit | OfTexture::RaisePixelLimit | OfTexture::RaiseSurfaceLimit,
            ) => Self::RaiseLimit,
            Remedy::ChooseExisting | Remedy::Overwrite => Self::MoveOutput,
            _ => return None,
        })
    }
}

impl Failure {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), way_out: None }
    }

    pub fn not_found() -> Self {
        Self::new(StatusCode::NOT_FOUND, "there is no such thing here")
    }

    pub fn bad_request(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }

    /// For the error that tells that the game has changed.
    pub fn outdated(error: &impl ToString) -> Self {
        Self { way_out: Some(WayOut::Restart), ..Self::new(StatusCode::CONFLICT, error.to_string()) }
    }

    pub fn too_large(message: String) -> Self {
        Self { way_out: Some(WayOut::RaiseLimit), ..Self::new(StatusCode::PAYLOAD_TOO_LARGE, message) }
    }
}

impl<E: Into<texkit_game::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error = error.into();
        let way_out = error.remedy().and_then(WayOut::of);
        Self { way_out, ..Self::new(StatusCode::UNPROCESSABLE_ENTITY, error.to_string()) }
    }
}

impl From<Failure> for Reply {
    fn from(failure: Failure) -> Self {
        Self { status: failure.status, ..Self::json(&failure) }
    }
}

/// The error for something that the system would not do.
pub fn io_error(action: &str, cause: impl std::fmt::Display) -> texkit_game::Error {
    texkit::Error::new(texkit::ErrorKind::Io, format!("cannot {action}: {cause}")).into()
}
