//! The log on standard error, at the level that the `log` setting gives.

use std::fmt;
use std::sync::Once;

use tracing::level_filters::LevelFilter;
use tracing::{Event, Subscriber};
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::registry::LookupSpan;
use verglas_settings::LogLevel;

/// Starts the log, unless that is done. Every way into the library calls this first.
pub fn start() {
    static START: Once = Once::new();
    START.call_once(|| {
        let level = match verglas_settings::get().log {
            LogLevel::Off => LevelFilter::OFF,
            LogLevel::Error => LevelFilter::ERROR,
            LogLevel::Warn => LevelFilter::WARN,
            LogLevel::Info => LevelFilter::INFO,
            LogLevel::Debug => LevelFilter::DEBUG,
            LogLevel::Trace => LevelFilter::TRACE,
        };
        let log = tracing_subscriber::fmt().with_max_level(level).with_writer(std::io::stderr);
        // The library has its own copy of `tracing`, so this cannot displace a program's subscriber.
        let _ = log.event_format(Line).try_init();
        // Nor can this displace its panic hook: the standard library is our own copy too.
        std::panic::set_hook(Box::new(|panic| {
            let place = panic.location().map(ToString::to_string).unwrap_or_default();
            let payload = panic.payload();
            let text =
                payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
            tracing::error!("internal error at {place}: {}", text.unwrap_or_default());
        }));
    });
}

/// Says whose message it is, since the stream is the program's.
struct Line;

impl<S, N> FormatEvent<S, N> for Line
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(&self, context: &FmtContext<S, N>, mut out: Writer, event: &Event) -> fmt::Result {
        write!(out, "verglas: {}: ", event.metadata().level().as_str().to_lowercase())?;
        context.format_fields(out.by_ref(), event)?;
        writeln!(out)
    }
}
