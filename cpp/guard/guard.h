// What a rule records so that it does no harm where it does not belong.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

namespace fastbranch {

// The least and the most that each kind's share was in training. An absent kind had none.
using Ranges = std::map<std::string, std::pair<double, double>>;

struct Family {
    Ranges variables;
    Ranges rows;
    double tolerance = 0.0; // the share of a model that may differ
};

struct Guard {
    std::vector<Family> families; // a model must look like one of them; empty: any model will do
    long long patience = 0;       // the work before a solve is first doubted; 0: it never is
    long long nonzeros = 0;       // a larger model gets more patience, in proportion; 0: none does
    bool forced = false; // only in tests: falls back once its patience ends, whatever it finds
};

} // namespace fastbranch
