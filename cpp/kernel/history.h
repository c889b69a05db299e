// What branching on each column has brought so far.
#pragma once

#include "kernel/activity.h"

#include <algorithm>
#include <array>
#include <vector>

namespace fastbranch::kernel {

class History {
public:
    struct Mean {
        double value = 0.0;
        double count = 0.0;

        void add(double observed) { value += (observed - value) / ++count; }
    };
    struct Record {
        Mean gain;     // for each unit of distance
        Mean pureGain; // without what strong branching saw
        Mean deductions;
        Mean closings;
    };
    struct Observation {
        double unitGain; // negative: unknown
        double deductions;
        bool closed;
        bool probed;
    };

    explicit History(int columns) : inProofs(columns), inFailures(columns), records_(columns) {}

    void learn(int column, bool up, const Observation& seen) {
        for (Record* record : {&records_[column][up ? 1 : 0], &overall_[up ? 1 : 0]}) {
            if (seen.unitGain >= 0.0) {
                record->gain.add(seen.unitGain);
                if (!seen.probed) {
                    record->pureGain.add(seen.unitGain);
                }
            }
            record->deductions.add(seen.deductions);
            record->closings.add(seen.closed ? 1.0 : 0.0);
        }
    }

    // Takes over what another search has learnt of a column. `unit`: of its gains, in ours.
    void adopt(int column, const History& other, int theirs, double unit) {
        const auto take = [unit](std::array<Record, 2> both) {
            for (Record& record : both) {
                for (Mean* gain : {&record.gain, &record.pureGain}) {
                    gain->value *= unit;
                }
                for (Mean* mean :
                     {&record.gain, &record.pureGain, &record.deductions, &record.closings}) {
                    mean->count = std::min(mean->count, inheritedWeight);
                }
            }
            return both;
        };
        records_[column] = take(other.records_[theirs]);
        overall_ = take(other.overall_);
        inProofs.adopt(column, other.inProofs, theirs);
        inFailures.adopt(column, other.inFailures, theirs);
    }

    // A column without observations is taken to be average.
    [[nodiscard]] double expected(Mean Record::* what, int column, bool up) const {
        const Mean& own = records_[column][up ? 1 : 0].*what;
        return own.count > 0.0 ? own.value : (overall_[up ? 1 : 0].*what).value;
    }
    [[nodiscard]] double observations(int column, bool up) const {
        return records_[column][up ? 1 : 0].closings.count;
    }

    Activity inProofs;   // by what its narrowed bound added to the bound of a closed child
    Activity inFailures; // by having been narrowed in a child that was then closed

private:
    static constexpr double inheritedWeight = 4.0; // the other search had another LP

    std::vector<std::array<Record, 2>> records_;
    std::array<Record, 2> overall_{};
};

} // namespace fastbranch::kernel
