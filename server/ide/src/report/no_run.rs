//! The page that takes the place of a trace once there is no such run.

use maud::html;

use super::html::{Text, document};

/// `title` names the program.
pub fn no_run_page(title: &str, reason: &str) -> String {
    let body = html! {
        header { h1 { (Text(title)) } } "\n"
        p.card { (Text(reason)) } "\n"
    };
    document(title, body)
}
