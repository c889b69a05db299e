// Where SCIP 10 keeps the number of its partial solutions, for which its library exports no getter.
// header_check.cpp compares this with SCIP's own headers.
#pragma once

#include <cstddef>

namespace fastbranch::layout {

constexpr std::size_t originalPrimal = 64;   // in struct Scip
constexpr std::size_t partialSolutions = 72; // in struct SCIP_Primal
constexpr std::size_t partialCount = 116;    // likewise

} // namespace fastbranch::layout
