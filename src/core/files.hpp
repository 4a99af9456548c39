#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace spicefit {

using Path = std::filesystem::path;

/// The whole file. Throws InputError if it cannot be read or is longer than `most_bytes`.
std::string read_bytes(const Path& file, std::size_t most_bytes);

/// The whole file, through decode_text().
std::string read_text(const Path& file, std::size_t most_bytes);

/// Where a path that a user typed inside a file in `folder` leads. Backslashes separate folders and
/// a leading `~/` is the home folder, unless a file of that very name exists.
Path resolve_path(const Path& folder, std::string_view typed);

/// A file written in full beside its destination, which it replaces only on commit(). Staging
/// several before committing any keeps a set of outputs consistent. Throws RunError.
class StagedFile {
public:
    StagedFile(Path destination, std::string_view content);
    StagedFile(StagedFile&& other) noexcept;
    StagedFile(const StagedFile&) = delete;
    StagedFile& operator=(const StagedFile&) = delete;
    StagedFile& operator=(StagedFile&&) = delete;
    ~StagedFile();

    void commit();

private:
    Path destination_;
    Path staged_;
};

/// Replaces the file atomically: it has the old content or all of the new. Throws RunError.
void write_file(const Path& file, std::string_view content);

/// Creates the folder if need be, and throws InputError unless files can be written in it.
void require_writable_folder(const Path& folder);

/// A user's name for something as one plain file name, which cannot lead out of its folder.
std::string safe_file_name(std::string_view name);

/// A fresh private folder under the system's temporary one, removed with all it holds.
class TemporaryFolder {
public:
    TemporaryFolder();
    TemporaryFolder(const TemporaryFolder&) = delete;
    TemporaryFolder& operator=(const TemporaryFolder&) = delete;
    ~TemporaryFolder();

    const Path& path() const { return path_; }

private:
    Path path_;
};

}  // namespace spicefit
