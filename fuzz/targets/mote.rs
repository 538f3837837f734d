//! `.mote` files.
#![no_main]

use mote_formats::{MemoryPoints, PointBatch, Positions, Progress};
use mote_store::{BuildOptions, CloudPoints, Layout};

fn seeds() {
    for (index, layout) in [Layout::Layered, Layout::Leaves { subsets: 2 }].into_iter().enumerate()
    {
        for compress in [false, true] {
            let depth = Some(index as u8);
            let mut options = BuildOptions::default();
            options.layout = layout;
            options.compress = compress;
            options.depth = depth;
            options.estimate_normals = true;
            let path = mote_fuzz::small_cloud(40, &options);
            let seed = |kind| {
                let name = format!("{kind}-{index}-{compress}");
                mote_fuzz::seed("mote", &name, &std::fs::read(&path).unwrap());
            };
            seed("gridded");
            let values = (1..20).map(|i| [1.0 / f64::from(i), f64::from(i).sqrt(), 1e-9]).collect();
            let floats = PointBatch::new(Positions::Double(values));
            let mut floats = MemoryPoints::new(floats).unwrap();
            mote_store::build(&mut floats, &path, &options, &Progress::default()).unwrap();
            seed("floats");
        }
    }
}

libfuzzer_sys::fuzz_target!(init: seeds(), |bytes: &[u8]| {
    let path = mote_fuzz::file("cloud.mote", bytes);
    if let Ok(cloud) = mote_store::open(&path) {
        let _ = mote_fuzz::drain(&mut CloudPoints(cloud));
        let _ = mote_store::verify(&path, &Progress::default());
    }
});
