//! Streams, against a plain vector.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use timeshare_accounts::Error;
use timeshare_accounts::store::Batch;
use timeshare_accounts::tables::{Allotment, StreamReader, StreamWriter, View};

use super::BACKEND;
use crate::support::{Site, Wait, name};

fn start(view: &View, limit: u64) -> (StreamWriter, Allotment) {
    let allotment = view.allotment(&view.owner(&name("ANN")).ok(), "test", limit).ok();
    let mut batch = Batch::default();
    let writer = StreamWriter::create(view, allotment, &mut batch).ok();
    assert!(view.apply(batch).ok());
    (writer, allotment)
}

proptest! {
    #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn what_is_written_and_cut_reads_back(steps in prop::collection::vec((any::<bool>(), 0..4usize, 0..3usize), 1..10)) {
        let site = Site::new(BACKEND);
        let view = site.accounts.view();
        let ((mut writer, allotment), mut model) = (start(&view, u64::MAX), Vec::new());
        for (step, (cuts, chunks, beyond)) in steps.into_iter().enumerate() {
            let size = (chunks * (32 << 10) + beyond).saturating_sub(1);
            if cuts {
                writer = StreamWriter::resume(&view, allotment, writer.file(), size as u64).ok();
                model.truncate(size);
            } else {
                let bytes: Vec<_> = (0..size).map(|at| (at % 251 + step) as u8).collect();
                writer.write(&view, &bytes).ok();
                writer.flush(&view).ok();
                model.extend(bytes);
            }
            let mut reader = StreamReader::open(&view, writer.file()).ok();
            prop_assert!(reader.read(&view, 0, usize::MAX).ok() == model);
            prop_assert!(reader.read(&view, size as u64, 3).ok().iter().eq(model.iter().skip(size).take(3)));
            prop_assert!(view.size(allotment.file).ok() < model.len() as u64 * 101 / 100 + 100);
        }
    }
}

#[test]
fn a_stream_stops_at_its_allotment_and_leaves_the_quota_of_files_alone() {
    let site = Site::new(BACKEND);
    let view = site.accounts.view();
    let (mut writer, _) = start(&view, 100_000);
    assert_eq!(writer.write(&view, &[7; 200_000]).wait(), Err(Error::Full { quota: 100_000 }));
    assert_eq!(StreamReader::open(&view, writer.file()).ok().length(), 96 << 10);
    assert_eq!(site.info("ANN").used, 0);
}

#[test]
fn a_new_account_of_the_same_name_is_another_owner() {
    let site = Site::new(BACKEND);
    let view = site.accounts.view();
    let owner = site.log_on("ANN").owner().ok();
    assert!(view.has_owner(&owner).ok());
    site.accounts.remove(&name("ANN")).ok();
    site.add("ANN");
    assert!(!view.has_owner(&owner).ok());
}
