#pragma once

#include <span>
#include <string>
#include <vector>

#include "fit/result.hpp"
#include "job/job.hpp"

namespace spicefit {

/// What the files of an output folder say beside the job and the result.
struct OutputNotes {
    std::string command;             ///< How to repeat the run.
    std::vector<std::string> units;  ///< One for each parameter.
    std::vector<std::string> advice;
    std::vector<std::string> model_texts;
    std::vector<std::string> model_files;
    std::vector<std::vector<std::string>> dataset_files;
};

/// The text of `result.json`, as docs/results.md describes it.
std::string result_json(const Job& job, const Result& result, const OutputNotes& notes);

}  // namespace spicefit
