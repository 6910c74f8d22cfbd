//! The library for `page/worker.js`. A request is a file and some JSON, and its answer is JSON.

#![deny(unsafe_code)]

mod host;
mod requests;
