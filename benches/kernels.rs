//! foxrel's own times, to profile and to compare one commit with another: `cargo bench`.
//! The ratios to other tools come from `cargo xtask bench`.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use specfun::ndarray::Array;
use specfun::{Plan, Symbol, foxh};

const MODELS: [(&str, &str); 5] = [
    ("line", "foxh(2, 2, [(0, 1), (-2.31, 0.363)], [(0, 0.363), (2.17, 1)], 0.7)"),
    ("series", "meijerg(2, 1, [0.3, 1.7], [0.9, 1.45, -0.2], 2.25)"),
    ("repeated poles", "meijerg(4, 0, [], [0, 0, 0, 0], 0.5)"),
    ("kernel", "reliability(Pathway(1, 2, 1, 1.5), Pathway(2, 2.3, 3, 0.9))"),
    ("quadrature", "reliability(Weibull(2.19, 1.19), Gamma(1.53, 1.34), s = 2, k = 6)"),
];

fn single_values(criterion: &mut Criterion) {
    for (name, model) in MODELS {
        let expr = foxrel::parsed(model).unwrap()().unwrap();
        let mut group = criterion.benchmark_group(name);
        group.bench_function("double", |bencher| bencher.iter(|| black_box(&expr).to_f64().unwrap()));
        group.bench_function("50 digits", |bencher| bencher.iter(|| black_box(&expr).digits(50).unwrap()));
    }
}

fn many_values(criterion: &mut Criterion) {
    let (z, arguments) = (Symbol::new("z"), Array::logspace(10.0, -3.0, 3.0, 1_000_000));
    let h = foxh(2, 2, &[(0.0, 1.0), (-2.31, 0.363)], &[(0.0, 0.363), (2.17, 1.0)], &z);
    criterion.bench_function("plan/a million", |bencher| {
        bencher.iter(|| Plan::new(&h, &z).eval(black_box(&arguments)).unwrap())
    });
}

criterion_group! {
    name = benches;
    config = Criterion::default().warm_up_time(Duration::from_millis(500)).measurement_time(Duration::from_secs(2)).sample_size(20);
    targets = single_values, many_values
}
criterion_main!(benches);
