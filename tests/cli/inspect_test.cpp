#include <catch2/catch.hpp>

#include "support/support.hpp"

namespace spicefit::test {

TEST_CASE("inspect describes columns, sweeps, ranges and header values") {
    const Scratch scratch;
    scratch.write(
        "my [é].CSV",
        "W = 7u\nVd (V),Id (mA) Vg=1,Id (mA) Vg=2\n0,0,0\n0.5,1,2.5\n1,1.5,4\n1.5,1.75,5\n2,2,\n");
    const Finished done = run_spicefit({"inspect", "my [é].CSV"}, scratch.path());
    CHECK(done.status == 0);
    CHECK(done.out == R"(my [é].CSV: CSV, 9 rows

Columns
  vg  forced    1, 2
  vd  0 V to 2 V in steps of 0.5 V (5 values)
  id  0 A to 5 mA (8 values)

Sweeps, from the innermost
  vd (5), then vg (2)

Header
  w = 7u
)");
    CHECK_THAT(done.err, Catch::Contains(":7: dropped 1 of 10 rows"));
}

TEST_CASE("inspect describes a network") {
    const Scratch scratch;
    scratch.write("a.s1p", "# MHz S RI R 75\n1 0 0\n10 0 0\n100 0 0\n1000 0 0\n10000 0 0\n");
    CHECK_THAT(run_spicefit({"inspect", "a.s1p"}, scratch.path()).out,
               Catch::Contains("1 MHz to 10 GHz in equal ratios (5 values)") &&
                   Catch::Contains("1-port S-parameters at 75 ohm"));
}

TEST_CASE("inspect refuses what it cannot read, with file and line") {
    const Scratch scratch;
    scratch.write("a.s1p", "# MHz\n1 0 0\n2 0\n");
    const Finished done = run_spicefit({"inspect", "a.s1p"}, scratch.path());
    CHECK(done.status == 2);
    CHECK_THAT(done.err, Catch::Contains("a.s1p:3: the file is cut short"));
    CHECK(run_spicefit({"inspect", "absent.csv"}, scratch.path()).status == 2);
}

}  // namespace spicefit::test
