#pragma once

#include <span>
#include <string>
#include <vector>

#include "report/chart/chart.hpp"
#include "report/output_files.hpp"

namespace spicefit {

/// The first holds the headings. The first column is names, and the rest are figures.
using Rows = std::vector<std::vector<std::string>>;

struct SheetFigure {
    std::string name;  ///< Of its file.
    chart::Figure figure;
    std::string caption{};
};

/// Any of its members may be empty.
struct SheetPart {
    std::string heading{};
    std::string text{};
    Rows table{};
    std::vector<SheetFigure> figures{};
};

/// What a study has to say, once, for the terminal, for Markdown and for its page.
struct Sheet {
    std::string title;
    std::string text{};
    std::vector<SheetPart> parts{};
    std::string csv{};  ///< Its numbers, for scripts.
};

/// Rounded, with commas between thousands; a dash for NaN.
std::string count_text(double count);

std::string sheet_as_text(const Sheet& sheet);
std::string sheet_as_markdown(const Sheet& sheet);

/// Stages `report.html` and its figures. One sheet gives the page its title and sections; several
/// each become a section under `title`.
void add_sheet_page(OutputFiles& files, std::span<const Sheet> sheets,
                    const std::string& command_line, const std::string& title = {});

}  // namespace spicefit
