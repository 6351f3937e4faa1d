//! Princy's simulation (Table 1), and her fits to the remission times (Tables 2 to 4).

use std::fmt::Write;

use dists::{Expr, Frechet, Law, Pathway, Result, TransmutedWeibull, Weibull};
use inference::{Fit, Model, Reader, Sample, Status};
use stress_strength::s_out_of_k_reliability;

use crate::common::{agrees, path};
use crate::{rows, verdict};

#[test]
fn table_1() {
    let (table, mut worst) = (rows("princy_table1"), [0.0_f64, 0.0, f64::INFINITY]);
    for [estimate, bias, mse] in table.as_chunks().0 {
        let [s, k] = ["s", "k"].map(|name| estimate[name].parse::<u32>().unwrap());
        // Only the ratio r of the two laws' `eta + 1 - q` matters.
        let law = |ratio: Expr| Pathway::new(1, 2, ratio + 0.5, 1.5).unwrap();
        let (strength, stress) = (law(1.into()), law(estimate["r_inferred"].parse().unwrap()));
        let [headed, all] = [s, k].map(|s| s_out_of_k_reliability(&strength, &stress, s, k).digits(20).unwrap());
        assert!(agrees(&headed.to_string(), &estimate["recomputed"], 20), "{estimate:?}: {headed}");
        let [estimate, bias, mse] = [estimate, bias, mse].map(|row| row["printed"].parse::<f64>().unwrap());
        let miss = |truth: dists::Value| ((estimate - truth.to_f64().unwrap()).abs() - bias).abs();
        worst = [worst[0].max(miss(all)), worst[1].max((mse - bias * bias).abs()), worst[2].min(miss(headed))];
    }
    let [all, squared, headed] = worst;
    assert!(all < 1.1e-6 && squared < 1e-6 && headed > 0.1, "{worst:?}");
    let report = format!(
        "Princy, Table 1: none of its {} estimates is of the R(s, k) in its heading\n  \
         each bias is |estimate - R(k, k)| to within {all:.1e}\n  \
         each bias differs from |estimate - R(s, k)| by at least {headed:.2}\n  \
         each MSE is the squared bias to within {squared:.1e}\n",
        table.len() / 3
    );
    println!("\n{report}");
    insta::assert_snapshot!(report);
}

fn transmuted() -> Result<Model> {
    Model::of(["alpha", "beta", "lambda"], |[alpha, beta, lambda]| TransmutedWeibull::new(alpha, beta, lambda))
}

fn pathway() -> Result<Model> {
    Model::of(["alpha", "delta", "eta", "q"], |[a, delta, eta, q]| Pathway::new(a, delta, eta, q))
}

/// The fit that a row of the paper reports. Its modified Weibull is the plain one.
fn printed_fit(name: &str, sample: &Sample) -> Result<Fit> {
    let two = |family: fn(Expr, Expr) -> Result<Law>| Model::of(["alpha", "beta"], |[a, b]| family(a, b));
    match name {
        "Generalized q-Weibull" => {
            Model::of(["alpha", "delta", "eta"], |[a, delta, eta]| Pathway::new(a, delta, eta, 2.5925))
        }
        "Frechet Weibull" => two(Frechet::new),
        "Transmuted Weibull" => transmuted()?.start("alpha", 1.1333)?.start("beta", 14.6198)?.start("lambda", 0.7449),
        _ => two(Weibull::new),
    }?
    .fit(sample)
}

#[test]
fn tables_2_to_4() -> Result<()> {
    let sample = Reader::new().file(path("examples/princy_table2.csv"))?.sample().clone();
    let mut report = format!("Princy, Table 2: {} remission times\n", sample.n());
    for (number, column) in [(3, "parameter"), (4, "statistic")] {
        let (table, mut listed) = (rows(&format!("princy_table{number}")), Vec::new());
        for row in &table {
            let (model, name, printed) = (&row["model"], &row[column], &row["printed"]);
            let fit = printed_fit(model, &sample)?;
            let (goodness, values) = (fit.goodness().unwrap(), fit.values().unwrap());
            let computed = match name.as_str() {
                _ if row["recomputed"].is_empty() => None,
                "AIC" => Some(2.0 * (row["k"].parse::<f64>().unwrap() - fit.loglik().unwrap())),
                "AD" => Some(goodness.ad),
                "CvM" => Some(goodness.cvm),
                "KS" => Some(goodness.ks),
                "KS_p" => Some(fit.asymptotic_p(goodness.ks)),
                "beta" if model == "Modified Weibull" => Some(values[1].powf(-values[0])),
                _ => fit.model().parameters().position(|symbol| symbol.name() == name).map(|index| values[index]),
            };
            let right = computed.map_or("not determined".into(), |value| format!("{value:.7}"));
            let mut agreeing = false;
            if let Some(value) = computed {
                assert!((value / row["recomputed"].parse::<f64>().unwrap() - 1.0).abs() < 1e-7, "{row:?}: {value}");
                agreeing = !printed.contains(':') && verdict(printed, value).starts_with("agrees");
            }
            assert_eq!(agreeing, row["verdict"] == "agrees", "{row:?}");
            listed.extend((!agreeing).then(|| format!("  {model:<23}{name:<8}printed {printed:<11}right {right}\n")));
        }
        let agreeing = table.len() - listed.len();
        write!(report, "\nPrincy, Table {number}: {agreeing} of {} cells agree\n{}", table.len(), listed.concat())
            .unwrap();
    }
    report += "\nThe maxima, found with no start\n";
    let expected = [
        ("QWeibull", Model::standard()?.pop().unwrap(), -409.739_887_424, Status::Converged),
        ("Pathway", pathway()?, -409.739_887_424, Status::Unidentified),
        ("TransmutedWeibull", transmuted()?, -410.982_045_606, Status::Boundary),
    ];
    for (name, model, loglik, status) in expected {
        let fit = model.fit(&sample)?;
        assert!(
            (fit.loglik().unwrap() - loglik).abs() < 1e-7 && (fit.status(), fit.k()) == (status, 3),
            "{name}: {fit:?}"
        );
        writeln!(report, "  {name:<23}loglik {:.6}, {}", fit.loglik().unwrap(), fit.status()).unwrap();
    }
    let local = printed_fit("Transmuted Weibull", &sample)?.loglik().unwrap();
    assert!((local + 411.958_350_361).abs() < 1e-7);
    writeln!(report, "  The printed transmuted Weibull is a local maximum, at {local:.6}.").unwrap();
    println!("\n{report}");
    insta::assert_snapshot!(report);
    Ok(())
}
