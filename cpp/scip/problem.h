// A problem that was parsed once and that any thread can load into its own SCIP.
#pragma once

#include "scip/hints.h"
#include "scip/linear_program.h"
#include "scip/solver.h"

#include <memory>
#include <mutex>
#include <optional>
#include <string>

namespace fastbranch {

// In place of the target's problem. SCIP's own copies count as sub-SCIPs, in which several plugins
// hold back, and this one does not.
void copyOriginal(SCIP* source, SCIP* target);

class Problem {
public:
    explicit Problem(LinearProgram program, Hints hints = {});
    Problem(OwnedScip original, Hints hints);

    // `format` is an extension that one of SCIP's readers knows. Also returns what it printed.
    static std::pair<std::shared_ptr<Problem>, std::string> read(const std::string& path,
                                                                 const std::string& format);
    // A snapshot of another SCIP's original problem.
    static std::shared_ptr<Problem> copyOf(SCIP* source);

    // Whether reading ends without a crash. SCIP's readers recurse without a limit and trust their
    // input, so this tries it in a child process.
    static bool survivesReading(const std::string& path, const std::string& format);

    [[nodiscard]] std::vector<std::string> variableNames() const; // empty: x0, x1, ...
    // Before any solve. Files are still written with the old names, unless the problem is linear.
    void rename(std::vector<std::string> names);
    void setHints(Hints hints) { hints_ = std::move(hints); } // before any solve

    void loadInto(SCIP* scip) const;
    void write(const std::string& path, const std::string& format) const;

    [[nodiscard]] const std::optional<LinearProgram>& linear() const { return linear_; }
    [[nodiscard]] const Hints& hints() const { return hints_; }

private:
    void loadWithOldNames(SCIP* scip) const;

    // Arrays are small and need no lock. Anything else stays in a SCIP of its own.
    std::optional<LinearProgram> linear_;
    OwnedScip original_;
    std::vector<std::string> newNames_; // of the variables in `original_`
    Hints hints_;
    mutable std::mutex copying_;
};

} // namespace fastbranch
