// Records the tree of a solve's last run, so that pieces can be cut from it.
#pragma once

#include "batch/piece.h"
#include "scip/problem.h"

#include <unordered_map>

namespace fastbranch {

// In the presolved problem's terms. A parent comes before its children.
struct Tree {
    struct Node {
        int parent; // -1 at the root
        double bound;
        bool isOpen; // left unsolved; all others were branched on
        std::vector<BoundChange> changes;
    };

    std::shared_ptr<Problem> root; // its LP when it was branched on; null if it never was
    int cuts = 0;                  // the last rows of that
    std::vector<Node> nodes;
    std::vector<std::pair<int, History>> histories; // each as it was after so many nodes
    double cutoff = 0.0;
};

class TreeRecorder {
public:
    // The recorder must outlive the SCIP.
    void follow(SCIP* scip);
    // After the solve.
    Tree take(SCIP* scip);

private:
    static SCIP_RETCODE onTransformed(SCIP* scip, SCIP_EVENTHDLR* handler);
    static SCIP_RETCODE onRunStart(SCIP* scip, SCIP_EVENTHDLR* handler);
    static SCIP_RETCODE onBranched(SCIP* scip, SCIP_EVENTHDLR* handler, SCIP_EVENT* event,
                                   SCIP_EVENTDATA* data);
    void add(SCIP_NODE* node, bool isOpen);

    Tree tree_;
    std::unordered_map<long long, int> places_; // by SCIP's numbers
};

} // namespace fastbranch
