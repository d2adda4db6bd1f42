//! The kernel's one parser never panics, and what it reads has sections and days.

#![no_main]

libfuzzer_sys::fuzz_target!(|document: &[u8]| {
    if let Some(plan) = railkernel_core::steering::read_plain(document) {
        assert!(plan.areas.iter().all(|area| !area.sections.is_empty()));
        assert!(plan.days.iter().next().is_some());
    }
});
