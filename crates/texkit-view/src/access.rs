//! Letting in only the user who has the printed address.

use hyper::Request;
use hyper::header::{HOST, HeaderValue, ORIGIN};
use texkit_game::Result;

use crate::reply::io_error;

/// The token is the first name in every path. A cookie would also be sent to other servers on this computer.
#[derive(Debug)]
pub struct Access {
    port: u16,
    token: String,
}

impl Access {
    pub fn new(port: u16) -> Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|cause| io_error("make a random token", cause))?;
        Ok(Self { port, token: format!("{:032x}", u128::from_le_bytes(bytes)) })
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    /// The path after the token, if the request may come in.
    ///
    /// Checking `Host` keeps out a site that has pointed its own name at this computer, and checking `Origin` keeps
    /// out the scripts and forms of every other site.
    pub fn admit<'a, B>(&self, request: &'a Request<B>) -> Option<&'a str> {
        let is_ours = |value: &HeaderValue, scheme: &str| {
            let authority =
                value.to_str().ok().and_then(|text| text.strip_prefix(scheme)).unwrap_or_default();
            let (name, port) = authority.split_once(':').unwrap_or((authority, "80"));
            matches!(name, "127.0.0.1" | "localhost") && port == self.port.to_string()
        };
        let (token, rest) = request.uri().path().strip_prefix('/')?.split_once('/')?;
        let is_admitted = request.headers().get(HOST).is_some_and(|host| is_ours(host, ""))
            && request.headers().get_all(ORIGIN).iter().all(|origin| is_ours(origin, "http://"))
            && self.is_token(token);
        is_admitted.then_some(rest)
    }

    /// It looks at every byte, so that the time taken does not tell how many were right.
    fn is_token(&self, given: &str) -> bool {
        let difference = given.bytes().zip(self.token.bytes()).fold(0, |bits, (a, b)| bits | (a ^ b));
        given.len() == self.token.len() && std::hint::black_box(difference) == 0
    }
}
