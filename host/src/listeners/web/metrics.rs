//! The host's figures for Prometheus. Anyone may read them, so none names an account.

use std::sync::atomic::AtomicU64;

use prometheus_client::encoding::{EncodeMetric, MetricEncoder, NoLabelSet};
use prometheus_client::metrics::MetricType;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::registry::Registry;
use timeshare_session::{Figures, Host, RESPONSE_BOUNDS};

type Gauges = Family<[(&'static str, String); 1], Gauge>;

/// The figures as they are now, in the OpenMetrics format.
pub async fn text(host: &Host) -> anyhow::Result<String> {
    let (mut registry, view) = (Registry::with_prefix("timeshare"), host.accounts().view());

    let sessions = Gauges::default();
    for port in host.who() {
        sessions.get_or_create(&[("dialect", port.dialect.into())]).inc();
    }
    for dialect in timeshare_session::DIALECTS {
        sessions.get_or_create(&[("dialect", dialect.name.into())]).inc_by(0);
    }
    registry.register("sessions", "Sessions that are logged on", sessions);

    let (figures, usage) = (host.figures(), host.total_usage());
    for (name, help, value) in [
        ("connections", "Terminals, logged on or not", figures.connections),
        ("runnable", "Sessions that have a turn or wait for one", figures.runnable),
        ("memory_bytes", "Memory that is charged to sessions", host.memory_used()),
        ("workers", "Threads that run sessions", figures.workers),
    ] {
        registry.register(name, help, ConstGauge::new(value as i64));
    }
    for (name, help, value) in [
        ("cpu_seconds", "CPU time of all sessions", figures.cpu_seconds),
        ("charged_sessions", "Sessions charged to accounts", usage.sessions as f64),
        ("charged_connect_seconds", "Connect time charged to accounts", usage.connect_ms as f64 / 1e3),
        ("charged_pages", "Pages of print jobs charged to accounts", usage.pages as f64),
    ] {
        let counter = Counter::<f64, AtomicU64>::default();
        counter.inc_by(value);
        registry.register(name, help, counter);
    }

    registry.register("response_seconds", "From an entry at a keyboard to the answer", Responses(figures));

    let is_writable = i64::from(view.check_writable().await.is_ok());
    registry.register("store_writable", "Whether the store takes writes", ConstGauge::new(is_writable));

    let printers = Gauges::default();
    for (_, printer, job) in host.spooler().printers_at_work(&view).await? {
        printers.get_or_create(&[("state", printer.state(job.is_some()).into())]).inc();
    }
    registry.register("printers", "Printers in each state", printers);

    let (queued, running) = (Gauges::default(), Gauges::default());
    for queue in host.jobs().queues(&view).await? {
        queued.get_or_create(&[("queue", queue.id.clone())]).set(queue.queued as i64);
        running.get_or_create(&[("queue", queue.id)]).set(queue.running as i64);
    }
    registry.register("jobs_queued", "Batch jobs that wait for a place", queued);
    registry.register("jobs_running", "Batch jobs that are running", running);

    let mut text = String::new();
    prometheus_client::encoding::text::encode(&mut text, &registry)?;
    Ok(text)
}

/// The host keeps this histogram itself.
#[derive(Debug)]
struct Responses(Figures);

impl EncodeMetric for Responses {
    fn encode(&self, mut encoder: MetricEncoder) -> std::fmt::Result {
        let Figures { responses, response_seconds, .. } = self.0;
        let buckets: Vec<_> = RESPONSE_BOUNDS.into_iter().chain([f64::INFINITY]).zip(responses).collect();
        encoder.encode_histogram::<NoLabelSet>(response_seconds, responses.iter().sum(), &buckets, None)
    }

    fn metric_type(&self) -> MetricType {
        MetricType::Histogram
    }
}
