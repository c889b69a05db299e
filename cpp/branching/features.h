// The features that a rule can weigh.
#pragma once

#include "branching/candidate.h"
#include "branching/model_columns.h"
#include "branching/open_rows.h"

#include <span>
#include <string_view>

namespace fastbranch {

// What must be prepared before a feature can be computed.
namespace needs {
inline constexpr unsigned nothing = 0;
inline constexpr unsigned reliableGains = 1U << 0U;
inline constexpr unsigned pureGains = 1U << 1U;
inline constexpr unsigned history = 1U << 2U;
inline constexpr unsigned modelColumns = 1U << 3U;
inline constexpr unsigned openRows = 1U << 4U;
inline constexpr unsigned lp = 1U << 5U;
} // namespace needs

struct FeatureContext {
    SCIP* scip = nullptr;
    ModelColumns columns;
    OpenRows openRows;
};

struct Feature {
    std::string_view name;
    std::string_view meaning;
    unsigned needs;
    double (*value)(FeatureContext&, const Candidate&);

    [[nodiscard]] bool changedByStrongBranching() const {
        return (needs & (needs::reliableGains | needs::history)) != 0;
    }
};

std::span<const Feature> allFeatures();

} // namespace fastbranch
