#include "cli/finish.hpp"

#include "cli/console.hpp"
#include "report/output_folder.hpp"
#include "report/terminal_summary.hpp"

namespace spicefit {

void finish_run(const Arguments& arguments, const Path& folder, const Job& job,
                const Result& result) {
    print_warnings(std::span(result.warnings).subspan(job.warnings.size()));
    try {
        write_output_folder(folder, job, result, arguments.command_line);
    } catch (const RunError&) {
        print_output(terminal_summary(job, result));  // So that a full disk does not cost the fit.
        throw;
    }
    if (!arguments.has("--quiet")) {
        print_output(terminal_summary(job, result) +
                     "\nWrote model.lib, result.json and report.html to " + folder.string() + "\n");
    }
}

}  // namespace spicefit
