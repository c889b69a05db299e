// All that steers the kernel. None of it can change an answer.
#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>

namespace fastbranch::kernel {

// `allKnobs` says what each number means.
struct Strategy {
    double share = 0.4;
    double size = 1'500'000;
    double opening = 0;
    double rooting = 0;
    double boldness = 2;
    double renewal = 0.3;
    double idling = 1;
    double lns = 0;
    double tableau = 10;
    double nearness = 0.1;
    double propagation = 1;
    double conflicts = 0;
    double reliability = 2;
    double probing = 0.1;
    double probeSteps = 25;
    double penalty = 1;
    double upFirst = 0;
    double growth = 4;
    double improving = 0.2;
    std::map<std::string, double> weights; // of features; none: `defaultWeights`
};

struct Knob {
    std::string_view name;
    double Strategy::* value;
    double least;
    double most;
    std::string_view meaning;
    int format = 3; // of rule files, the first that had it
};

std::span<const Knob> allKnobs();
const std::map<std::string, double>& defaultWeights();

} // namespace fastbranch::kernel
