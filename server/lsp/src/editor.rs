//! The client, as the server talks to it.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use tokio::sync::Notify;
use tokio::time::{sleep, timeout};
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::request::{CodeLensRefresh, InlayHintRefreshRequest, Request};

use crate::capabilities::Capabilities;
use crate::transport::Outbox;

/// The pause between two requests for a refresh.
const REFRESH_PACE: Duration = Duration::from_millis(50);
/// A client that loses one such request still gets the next.
const REFRESH_PATIENCE: Duration = Duration::from_secs(2);

pub struct Editor {
    /// For requests. Never awaited in a handler that holds state.
    pub client: Client,
    /// For notifications.
    pub outbox: Outbox,
    capabilities: OnceLock<Capabilities>,
    stale_lenses: Arc<Notify>,
    stale_hints: Arc<Notify>,
}

impl Editor {
    pub fn new(client: Client, outbox: Outbox) -> Self {
        Self {
            client,
            outbox,
            capabilities: OnceLock::new(),
            stale_lenses: Arc::default(),
            stale_hints: Arc::default(),
        }
    }

    pub fn introduce(&self, capabilities: Capabilities) {
        let supports = self.capabilities.get_or_init(|| capabilities);
        if supports.lens_refresh {
            self.keep_fresh::<CodeLensRefresh>(&self.stale_lenses);
        }
        if supports.hint_refresh {
            self.keep_fresh::<InlayHintRefreshRequest>(&self.stale_hints);
        }
    }

    pub fn supports(&self) -> &Capabilities {
        self.capabilities.get_or_init(Capabilities::default)
    }

    pub fn refresh_lenses(&self) {
        self.stale_lenses.notify_one();
    }

    pub fn refresh_hints(&self) {
        self.stale_hints.notify_one();
    }

    /// Any number of changes during one request make one more request.
    fn keep_fresh<R: Request<Params = ()> + 'static>(&self, stale: &Arc<Notify>) {
        let (client, stale) = (self.client.clone(), Arc::clone(stale));
        tokio::spawn(async move {
            loop {
                stale.notified().await;
                let _ = timeout(REFRESH_PATIENCE, client.send_request::<R>(())).await;
                sleep(REFRESH_PACE).await;
            }
        });
    }
}
