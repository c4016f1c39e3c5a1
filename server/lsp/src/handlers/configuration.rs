//! `workspace/didChangeConfiguration`, and the other ways in which settings arrive.

use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;
use tower_lsp_server::ls_types::{ConfigurationItem, MessageType, Registration};

use crate::jobs::Kind;
use crate::record::Examined;
use crate::session::Session;
use crate::settings::Layers;
use crate::uri::DocumentKey;
use crate::{analyses, lock};

const SECTION: &str = "ptso";

#[derive(Serialize)]
struct SubscriptionOptions {
    section: &'static str,
}

pub fn start(session: &Session, options: &Value) {
    let mut layers = lock(&session.settings);
    lay_over(session, &mut layers, options);
    layers.initial = layers.current;
}

pub async fn subscribe(session: &Arc<Session>) {
    if session.editor.supports().register_configuration {
        let method = "workspace/didChangeConfiguration".to_owned();
        let register_options = serde_json::to_value(SubscriptionOptions { section: SECTION }).ok();
        let registration = Registration { id: method.clone(), method, register_options };
        let client = session.editor.client.clone();
        tokio::spawn(async move { client.register_capability(vec![registration]).await });
    }
    changed(session, Value::Null).await;
}

/// Some clients send the new settings, and others only say that there are some.
pub async fn changed(session: &Arc<Session>, mut settings: Value) {
    let generation = {
        let mut layers = lock(&session.settings);
        layers.generation += 1;
        layers.generation
    };
    if session.editor.supports().configuration && !settings[SECTION].is_object() {
        let item = ConfigurationItem { scope_uri: None, section: Some(SECTION.to_owned()) };
        let answer = session.editor.client.configuration(vec![item]).await;
        settings = answer.into_iter().flatten().find(Value::is_object).unwrap_or(settings);
    }
    let (old, new) = {
        let mut layers = lock(&session.settings);
        let old = layers.current;
        if layers.generation == generation {
            lay_over(session, &mut layers, &settings);
        }
        (old, layers.current)
    };
    if old != new {
        session.editor.refresh_lenses();
        session.editor.refresh_hints();
    }
    if Examined::with(&old) != Examined::with(&new) {
        analyse_again(session);
    } else if old.goes_on && !new.goes_on {
        session.jobs.cancel_unasked();
    } else if new.goes_on && (old.goes_on, old.full) != (new.goes_on, new.full) {
        session.documents.iter().for_each(|document| analyses::ensure(session, &document));
    }
}

fn lay_over(session: &Session, layers: &mut Layers, settings: &Value) {
    layers.current = layers.initial;
    let complaints = layers.current.apply(settings);
    for complaint in complaints.iter().filter(|complaint| !layers.complaints.contains(complaint)) {
        session.editor.outbox.show(MessageType::WARNING, complaint.clone());
    }
    layers.complaints = complaints;
}

fn analyse_again(session: &Arc<Session>) {
    session.jobs.cancel_unasked();
    for document in &session.documents {
        for (id, task) in session.jobs.on(&DocumentKey::of(&document.uri)) {
            if task.kind == Kind::Background {
                session.jobs.cancel(id);
            }
        }
        analyses::ensure(session, &document);
    }
}
