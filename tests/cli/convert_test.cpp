#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "support/support.hpp"

namespace spicefit::test {
namespace {

/// Two frequencies, with entries that all differ. Each reference is the cells `re,im`.
std::string network_csv(const std::vector<std::string>& references) {
    const std::size_t ports = references.size();
    std::string text = "freq";
    std::string row;
    for (std::size_t k = 0; k < ports * ports; ++k) {
        text += fmt::format(",s{0}_{1}.re,s{0}_{1}.im", k / ports + 1, k % ports + 1);
        row += fmt::format(",{},{}", 1 / (3.0 + static_cast<double>(k)),
                           -1e-7 * static_cast<double>(k));
    }
    for (std::size_t port = 0; port < ports; ++port) {
        text += fmt::format(",z{0}.re,z{0}.im", port + 1);
        row += ',' + references[port];
    }
    return text + "\n0" + row + "\n1.1e9" + row + '\n';
}

}  // namespace

TEST_CASE("convert writes CSV in lower case and SI, with a network's entries and references") {
    const Scratch scratch;
    scratch.write("a.s2p", "# MHz RI R 75\n1.5 11 -1 21 0 12 0 22 0\n");
    const Finished done = run_spicefit({"convert", "a.s2p", "-"}, scratch.path());
    CHECK(done.out ==
          "freq,s1_1.re,s1_1.im,s1_2.re,s1_2.im,s2_1.re,s2_1.im,s2_2.re,s2_2.im,z1.re,z1.im,z2.re,"
          "z2.im\n"
          "1500000,11,-1,12,0,21,0,22,0,75,0,75,0\n");
    CHECK(run_spicefit({"convert", "a.s2p", "new/a.CSV"}, scratch.path()).status == 0);
    CHECK(scratch.read("new/a.CSV") == done.out);

    scratch.write("formula.csv", "v,-i+SUM(A1)\n1,2\n");
    CHECK(run_spicefit({"convert", "formula.csv", "-"}, scratch.path()).out ==
          "v,'-i+sum(a1)\n1,2\n");
}

TEST_CASE("written Touchstone loads in scikit-rf with the same values") {
    const Scratch scratch;
    std::vector<std::string> check = {"/usr/bin/python3", "-c", R"(
import sys, numpy, skrf
for name in sys.argv[1:]:
    network = skrf.Network(name)
    rows = numpy.loadtxt(name + ".csv", delimiter=",", skiprows=1)
    values = rows[:, 1::2] + 1j * rows[:, 2::2]
    loaded = numpy.hstack([network.s.reshape(len(rows), -1), network.z0])
    print(name, (network.f == rows[:, 0]).all() and (loaded == values).all())
)"};
    std::string expected;
    for (const auto& [name, references] :
         std::vector<std::pair<std::string, std::vector<std::string>>>{
             {"one.s1p", {"50,0"}},
             {"two.s2p", {"75,0", "75,0"}},
             {"five.s5p", {5, "50,0"}},
             {"uneven.s2p", {"50,0", "25,0"}},
             {"complex.s3p", {"50,1", "25,-2", "7,0"}},
             {"three.ts", {3, "60,0"}}}) {
        scratch.write(name + ".csv", network_csv(references));
        REQUIRE(run_spicefit({"convert", name + ".csv", name}, scratch.path()).status == 0);
        check.push_back(name);
        expected += name + " True\n";
    }
    const Finished loaded = run(check, scratch.path());
    CAPTURE(loaded.err);
    CHECK_THAT(loaded.out, Catch::EndsWith(expected));
}

TEST_CASE("convert asks for one network and one sweep, and takes them by flag") {
    const Scratch scratch;
    scratch.write("a.csv",
                  "vb,freq,s11.re,s11.im,s_in11.re,s_in11.im\n0.8,2,0.1,0,0.5,0\n0.8,1,0.2,0,0.6,"
                  "0\n0.9,2,0.3,0,0,0\n0.9,1,0.4,0,0.5,0\n");
    const auto convert = [&](std::vector<std::string> words) {
        words.insert(words.begin(), {"convert", "a.csv"});
        return run_spicefit(words, scratch.path());
    };
    CHECK_THAT(convert({"b.s1p"}).err, Catch::Contains("choose one with --network: s, s_in"));
    CHECK_THAT(convert({"b.s1p", "--network", "S_in"}).err,
               Catch::Contains("--where vb=VALUE    0.8, 0.9"));
    CHECK_THAT(convert({"b.s1p", "--where", "vb=1"}).err, Catch::Contains("no row has vb=1"));
    CHECK_THAT(convert({"b.s2p", "--network", "s", "--where", "vb=0.9"}).err,
               Catch::Contains("ends in .s1p"));
    CHECK(convert({"b.pdf"}).status == 2);
    CHECK(convert({"./a.csv"}).status == 2);
    CHECK_FALSE(exists(scratch / "b.s1p"));

    REQUIRE(convert({"b.s1p", "--network", "s_in", "--where", "vb=900m"}).status == 0);
    CHECK_THAT(scratch.read("b.s1p"),
               Catch::EndsWith("! vb = 0.9\n# Hz S RI R 50\n1 0.5 0\n2 0 0\n"));
    const std::string renormalised =
        convert({"-", "--network", "s_in", "--where", "vb=0.9,freq=2", "--reference", "200"}).out;
    const std::string row = renormalised.substr(renormalised.find("\n0.9,2,") + 7);
    CHECK(std::stod(row) == Approx((50.0 - 200) / (50 + 200)));
    CHECK_THAT(row, Catch::EndsWith(",200,0\n"));
}

}  // namespace spicefit::test
