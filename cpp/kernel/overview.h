// The kernel: a branch and bound for mixed-integer linear programs. It knows nothing of SCIP, whose
// part a `Host` plays. This file only shows how the parts fit, from the outside in.
//
// Answers depend on the parts with a star. A fault in any other can only cost time.
//
// Proving a bound
//   Search*          passes over the tree under a rising limit, on any number of threads
//     Deepening      the limit of each pass
//     coreOf*        what reduced costs leave of a large model under that limit
//     DepthFirst*    the open nodes of one subtree
//     Rins           small neighbourhoods within the search's own LP
//
// Finding solutions
//   Lns              large-neighbourhood search; a bandit picks each round
//     Neighbourhoods the columns that a round leaves free
//     cutOut         the model of those columns
//     Diver          rounds and solves again, from the root down
//
// Before either
//   solveFirstLp     the LP from a cold start
//
// One node, for both
//   NodeProcessor*   fixing by reduced costs, strong branching, and the choice of a branch
//     Score, History the rule's weighted features, and what branching has brought
//   NodeSolver*      solves the LP, and acts only on what is proven
//     Propagator*    narrows a Domain by the rows
//     ConflictPool*  narrows it by the proofs of closed nodes
//     Proof*         checks each claim of the LP on the model's own rows
//     Relaxation     the LP, in simplex/: a dense tableau or sparse factors
//
// Data
//   Frame*           shifts and scales the host's program, and translates its cutoff
//   Model*           a program that never changes, in model/
//   Strategy         the rule's knobs
#pragma once
