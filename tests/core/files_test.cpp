#include "core/files.hpp"

#include <catch2/catch.hpp>

#include "core/error.hpp"
#include "support/support.hpp"

namespace spicefit {

TEST_CASE("a staged file replaces its destination only when committed") {
    const test::Scratch scratch;
    const Path file = scratch.write("a.txt", "old");
    { const StagedFile abandoned(file, "new"); }
    CHECK(scratch.read("a.txt") == "old");
    CHECK(std::distance(std::filesystem::directory_iterator(scratch.path()), {}) == 1);
    StagedFile(file, "new").commit();
    CHECK(scratch.read("a.txt") == "new");
}

TEST_CASE("reading names the file and the cause") {
    const test::Scratch scratch;
    CHECK_THROWS_WITH(read_bytes(scratch / "none", 10),
                      Catch::Contains("none: cannot be read: No such"));
    CHECK_THROWS_WITH(read_bytes(scratch.path(), 10), Catch::Contains("Is a directory"));
    CHECK_THROWS_WITH(read_bytes(scratch.write("big", "abc"), 2), Catch::Contains("size limit"));
}

TEST_CASE("a path typed on Windows leads to the file") {
    const test::Scratch scratch;
    const Path file = scratch.write("data/a.csv", "");
    CHECK(resolve_path(scratch.path(), "data\\a.csv") == file);
}

TEST_CASE("a user's name cannot lead out of its folder") {
    CHECK(safe_file_name("../../etc/x") == "_.._.._etc_x");
    CHECK(safe_file_name("short-body bias") == "short-body bias");
    CHECK(safe_file_name("") == "_");
}

}  // namespace spicefit
