//! The frail driver itself: each of its checks catches the fault that it is there for.

mod counts;
