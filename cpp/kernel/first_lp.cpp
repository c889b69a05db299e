#include "kernel/first_lp.h"

#include "kernel/frame.h"
#include "simplex/relaxation.h"

namespace fastbranch::kernel {
namespace {

constexpr int stepsAtOnce = 1000;

} // namespace

std::optional<LpSolution> solveFirstLp(Lp& lp, const Strategy& strategy, Counts& counts,
                                       const std::function<bool()>& goesOn) {
    const Frame frame(lp);
    const Model model(frame.inward(lp));
    const Domain domain = model.wholeDomain();
    counts.work += 60L * lp.matrix.entries();
    Relaxation relaxation(strategy.tableau, counts);
    WarmStart start;
    relaxation.start(model, domain, start, true);
    auto end = Claim::End::unfinished;
    long long left = 1 + (3L * (model.rowCount() + model.columnCount()));
    while (end == Claim::End::unfinished && left > 0 && goesOn()) {
        const int steps = std::min(stepsAtOnce, start.mostSteps());
        end = relaxation.solve(model, domain, start, {}, unbounded, steps).end;
        left -= steps;
    }
    if (end != Claim::End::optimal) {
        return std::nullopt;
    }
    const std::vector<Place> places = start.places(model);
    for (int j = 0; j < model.columnCount(); ++j) {
        lp.columns[j].place = places[j];
    }
    for (int i = 0; i < model.rowCount(); ++i) {
        lp.rows[i].place = places[model.columnCount() + i];
        lp.rows[i].dual = 0.0;
    }
    for (const auto& [i, dual] : relaxation.multipliers(model, start, {})) {
        lp.rows[i].dual = dual * frame.factorOf(lp.matrix[i]);
    }
    lp.hasDuals = true;
    Numbers values;
    start.values(model, domain, values);
    values.resize(model.columnCount());
    frame.outward(values);
    return LpSolution{.values = {values.begin(), values.end()},
                      .reducedCosts = start.reducedCosts(model),
                      .objective = frame.outwardBound(start.objective())};
}

} // namespace fastbranch::kernel
