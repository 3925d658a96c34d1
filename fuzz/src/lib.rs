//! What the fuzzers share. Their bodies and seeds are those of `cargo test --test fuzz`.

#[path = "../../tests/fuzz/seeds.rs"]
pub mod seeds;
#[path = "../../tests/fuzz/targets.rs"]
pub mod targets;

use std::fs;
use std::path::Path;

/// Puts the seeds where `cargo fuzz run` looks for a target's corpus.
pub fn prepare(target: &str, seeds: fn(&Path) -> Vec<Vec<u8>>) {
    // Handing each job to another thread would take longer than the job.
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let corpus = project.join("corpus").join(target);
    fs::create_dir_all(&corpus).unwrap();
    for (index, seed) in seeds(&project.join("..")).iter().enumerate() {
        fs::write(corpus.join(format!("seed-{index}")), seed).unwrap();
    }
}
