#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "job/yaml.hpp"

namespace spicefit {

/// A model's YAML file, which says how to make a job for the netlist beside it. docs/models.md
/// gives the format.
struct LibraryModel {
    std::string name;
    std::string netlist;  ///< As a job names it.
    YamlNode root;        ///< With what it takes from the model that it is `like`.

    std::string about() const { return root.require("about", "a model").text(); }
    /// The entries or items of a section, which may be absent.
    std::span<const YamlNode> section(std::string_view key) const;
    /// An entry of a section; null if there is none.
    const YamlNode* find(std::string_view key, std::string_view entry) const;
};

/// In alphabetical order. None if the installation has lost them.
std::vector<std::string> library_model_names();

/// Throws InputError, which for an unknown name describes the models that there are.
LibraryModel read_library_model(const std::string& name_or_path);

/// The items under a key of a map; none if the key is absent.
std::span<const YamlNode> items_under(const YamlNode& map, std::string_view key);
/// The same as text.
std::vector<std::string> texts_under(const YamlNode& map, std::string_view key);
/// The single value under a key; empty if the key is absent.
std::string text_under(const YamlNode& map, std::string_view key);

}  // namespace spicefit
