#include "cli/study_run.hpp"

#include <exception>

#include <fmt/core.h>

#include "cli/job_flags.hpp"
#include "core/interrupt.hpp"

namespace spicefit {

StudyRun::StudyRun(const Arguments& arguments)
    : arguments_(arguments), cluster_(join_cluster()), progress_(!arguments.has("--quiet")) {}

StudyRun::~StudyRun() {
    // After an error the other ranks may be waiting for this one, and must be ended, not joined.
    if (cluster_ != nullptr && std::uncaught_exceptions() == 0) {
        cluster_->leave();
    }
}

JobOverrides StudyRun::overrides() const {
    JobOverrides overrides = job_overrides(arguments_);
    if (cluster_ != nullptr) {
        overrides.threads = overrides.threads.value_or(1);
    }
    return overrides;
}

TaskSettings StudyRun::task_settings(const Job& job, const Path& checkpoints,
                                     const std::string& noun) const {
    catch_interrupts();
    return {.threads = job.simulator.threads,
            .checkpoints = checkpoints,
            .resume = arguments_.has("--resume"),
            .on_progress =
                [this, noun](std::size_t finished, std::size_t total) {
                    progress_.show(
                        finished < total ? fmt::format("{} of {} {}", finished, total, noun) : "");
                },
            .cluster = cluster_};
}

int StudyRun::finish(const std::string& text, const Path& folder, const Path& checkpoints,
                     bool complete) const {
    progress_.show("");
    if (complete) {
        remove_checkpoints(checkpoints);
    }
    if (!arguments_.has("--quiet")) {
        print_output(text + fmt::format("Written to {}\n", folder.string()));
    }
    if (!complete) {
        print_message("interrupted: the same command with --resume goes on");
    }
    return complete ? exit_done : exit_interrupted;
}

}  // namespace spicefit
