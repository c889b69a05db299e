#include "simplex/relaxation.h"

#include "simplex/extent.h"

namespace fastbranch::kernel {
namespace {

constexpr int smallTableau = 4000; // entries, which fit the nearest cache

} // namespace

double WarmStart::objective() const {
    return std::visit([](const auto& form) { return form.objective(); }, form_);
}

std::vector<Place> WarmStart::places(const Model& model) const {
    return std::visit([&](const auto& form) { return form.places(model); }, form_);
}

void WarmStart::values(const Model& model, const Domain& domain, Numbers& all) const {
    std::visit([&](const auto& form) { form.values(model, domain, all); }, form_);
}

std::vector<double> WarmStart::reducedCosts(const Model& model) const {
    return std::visit([&](const auto& form) { return form.reducedCosts(model); }, form_);
}

bool WarmStart::mayFix(const Model& model, double gap) const {
    return gap <= 0.0 ||
           std::visit([&](const auto& form) { return form.mayFix(model, gap); }, form_);
}

int WarmStart::freeColumns() const {
    return std::visit([](const auto& form) { return form.freeColumns(); }, form_);
}

int WarmStart::mostSteps() const {
    return std::visit([](const auto& form) { return form.mostSteps(); }, form_);
}

std::size_t WarmStart::bytes() const {
    return std::visit([](const auto& form) { return form.bytes(); }, form_);
}

long long WarmStart::copyWork() const {
    return std::visit([](const auto& form) { return form.copyWork(); }, form_);
}

double WarmStart::factorWork(const Model& model) const {
    return std::visit([&](const auto& form) { return form.factorWork(model); }, form_);
}

void WarmStart::shed() {
    std::visit([](auto& form) { form.shed(); }, form_);
}

bool WarmStart::isShed() const {
    return std::visit([](const auto& form) { return form.isShed(); }, form_);
}

// With continuous columns, its errors cost more than it saves.
void WarmStart::roughen(const Model& model) {
    auto* tableau = std::get_if<Tableau>(&form_);
    if (tableau != nullptr && !tableau->isSingle() && model.isPureInteger &&
        tableau->rowCount() * tableau->columnCount() > smallTableau) {
        tableau->useSinglePrecision();
    }
}

bool WarmStart::isRough() const { return !isSparse() && std::get<Tableau>(form_).isSingle(); }

void WarmStart::spoil(std::minstd_rand& random) {
    const auto error = [&] {
        return std::ldexp(random() % 2 == 0 ? 1.0 : -1.0, static_cast<int>(random() % 30) - 24);
    };
    if (!isShed()) {
        std::visit([&](auto& form) { form.spoil(error, random); }, form_);
    }
}

decltype(auto) Relaxation::with(auto& lp, auto act) {
    auto* tableau = std::get_if<Tableau>(&lp.form_);
    return tableau != nullptr ? act(dense_, *tableau) : act(sparse_, std::get<Basis>(lp.form_));
}

void Relaxation::start(const Model& model, const Domain& domain, WarmStart& lp, bool mayDiscard) {
    if (const bool isSparse = extentOf(model.lp, densest_).isSparse; isSparse != lp.isSparse()) {
        lp.form_ = isSparse ? decltype(lp.form_)(Basis()) : Tableau();
    }
    with(lp, [&]<typename Form>(auto& method, Form& form) {
        std::vector<Place> places = model.places();
        method.start(model, domain, form, places);
        if (mayDiscard && !form.isDualFeasible(model)) {
            std::fill(places.begin(), places.begin() + model.columnCount(), Place::lower);
            std::fill(places.begin() + model.columnCount(), places.end(), Place::basic);
            Form slack;
            method.start(model, domain, slack, places);
            if (slack.isDualFeasible(model)) {
                form = std::move(slack);
            }
        }
    });
}

Claim Relaxation::solve(const Model& model, const Domain& domain, WarmStart& lp,
                        std::span<const int> changed, double limit, int steps) {
    // It aims a little further, so that its drift does not spoil the proof.
    const double drift = lp.isRough() ? 3e-4 * model.largestCost : 100 * model.costNoise;
    const double aim = limit + (1e-9 * std::abs(limit)) + drift;
    return with(lp, [&](auto& method, auto& form) {
        return method.solve(model, domain, form, changed, aim, steps);
    });
}

std::span<Entry> Relaxation::multipliers(const Model& model, const WarmStart& lp, const Ray& ray) {
    return with(lp, [&](auto& method, auto& form) { return method.multipliers(model, form, ray); });
}

std::span<const Fractional> Relaxation::fractional(const Model& model, const WarmStart& lp) {
    fractional_.clear();
    with(lp, [&](auto& method, auto& form) { method.findFractional(model, form, fractional_); });
    return fractional_;
}

Slopes Relaxation::slopes(const Model& model, const WarmStart& lp, Fractional& one) {
    return with(lp, [&](auto& method, auto& form) { return method.slopes(model, form, one); });
}

void Relaxation::compact(const Model& model, WarmStart& lp, double nearness) {
    with(lp, [&](auto& method, auto& form) { method.compact(model, form, nearness); });
}

} // namespace fastbranch::kernel
