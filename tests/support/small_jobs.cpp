#include "support/small_jobs.hpp"

#include <cmath>
#include <complex>
#include <numbers>

#include <fmt/core.h>

namespace spicefit::test {

SmallCircuits::SmallCircuits() {
    write(
        "divider.cir",
        ".param r1=2k r2=2k\n.subckt divider in out ref\nra in out {r1}\nrb out ref {r2}\n.ends\n");
    write("divider.csv", "vin,vout,iin\n1,0.75,0.00025\n2,1.5,0.0005\n4,3,0.001\n");

    write("series.cir",
          ".param r=1 l=1n c=2p\n.subckt series a b\nr1 a x {r}\nl1 x y {l}\nc1 y b {c}\n.ends\n");
    std::string touchstone = "# Hz S RI R 50\n";
    for (int step = 1; step <= 12; ++step) {
        const std::complex<double> s(0, 2 * std::numbers::pi * 5e8 * step);
        const std::complex<double> z = 10.0 + s * 2e-9 + 1.0 / (s * 1e-12);
        const std::complex<double> through = 100.0 / (z + 100.0);
        touchstone +=
            fmt::format("{0} {1} {2} {3} {4} {3} {4} {1} {2}\n", 5e8 * step, 1 - through.real(),
                        -through.imag(), through.real(), through.imag());
    }
    write("series.s2p", touchstone);

    write("diode.cir",
          ".param isat=1e-15 n=1\n.subckt junction a k\nd1 a k card\n.model card d is={isat} "
          "n={n}\n.ends\n");
    std::string curve = "v,i\n";
    const double thermal_voltage = 1.38064852e-23 * 300.15 / 1.6021766208e-19;
    for (int step = 10; step <= 16; ++step) {
        curve += fmt::format("{},{}\n", step / 20.0,
                             1e-14 * std::expm1(step / 20.0 / (1.2 * thermal_voltage)));
    }
    write("diode.csv", curve);
}

Path SmallCircuits::divider_job(const std::string& rest) const {
    return write("job.yaml", R"(netlist: divider.cir
device: divider
parameters:
  r1: {min: 10, max: 100k, scale: log}
  r2: {min: 10, max: 100k, scale: log}
datasets:
  - name: dc
    file: divider.csv
    force: {v(in): vin, i(out): 0, v(ref): 0}
    fit: {v(out): vout, i(in): iin}
)" + rest);
}

Path SmallCircuits::series_job(const std::string& fit, const std::string& rest) const {
    return write("job.yaml", R"(netlist: series.cir
parameters:
  r: {min: 0.1, max: 1k, scale: log}
  l: {min: 10p, max: 100n, scale: log}
  c: {min: 10f, max: 100p, scale: log}
datasets:
  - name: rf
    file: series.s2p
    ports: [a, b]
    fit: )" + fit + "\n" + rest);
}

Path SmallCircuits::diode_job(const std::string& rest) const {
    return write("job.yaml", R"(netlist: diode.cir
parameters:
  isat: {min: 1e-17, max: 1e-10, scale: log}
  n: {min: 0.9, max: 2}
datasets:
  - name: forward
    file: diode.csv
    force: {v(a): v, v(k): 0}
    fit: {i(a): i}
    error: log
    floor: 1n
)" + rest);
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
    return text.replace(text.find(from), from.size(), to);
}

}  // namespace spicefit::test
