// SCIP's C API under its own names, bound at run time to the SCIP that PySCIPOpt loaded.
#pragma once

#include "scip/declarations.h"

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <span>
#include <string>

namespace fastbranch {

struct BMS_BLKMEM;
struct BMS_BUFMEM;
struct SCIP;
struct SCIP_BRANCHRULE;
struct SCIP_BRANCHRULEDATA;
struct SCIP_COL;
struct SCIP_LPI;
struct SCIP_CONS;
struct SCIP_CONSHDLR;
struct SCIP_CONSHDLRDATA;
struct SCIP_DATATREE;
struct SCIP_EVENT;
struct SCIP_EVENTDATA;
struct SCIP_EVENTHDLR;
struct SCIP_EVENTHDLRDATA;
struct SCIP_EXPR;
struct SCIP_EXPRHDLR;
struct SCIP_HASHMAP;
struct SCIP_HEUR;
struct SCIP_HEURDATA;
struct SCIP_MESSAGEHDLR;
struct SCIP_MESSAGEHDLRDATA;
struct SCIP_NODE;
struct SCIP_NODESEL;
struct SCIP_NODESELDATA;
struct SCIP_PARAM;
struct SCIP_PRESOL;
struct SCIP_PROP;
struct SCIP_PROPDATA;
struct SCIP_ROW;
struct SCIP_SEPA;
struct SCIP_SOL;
struct SCIP_VAR;

// NOLINTBEGIN(bugprone-macro-parentheses, performance-enum-size)
#define FB_CONSTANT(type, name, value) name = value,
#define FB_ENUM(type, constants) enum type : int { constants(FB_CONSTANT) };
#define FB_EVENTTYPE(name, value) inline constexpr uint64_t name = value;
#define FB_POINTER(result, name, parameters) inline result(*name) parameters = nullptr;
FB_ENUMS(FB_ENUM)
FB_EVENTTYPES(FB_EVENTTYPE)
FB_VERSION_FUNCTIONS(FB_POINTER)
FB_FUNCTIONS(FB_POINTER)
#undef FB_CONSTANT
#undef FB_ENUM
#undef FB_EVENTTYPE
#undef FB_POINTER
// NOLINTEND(bugprone-macro-parentheses, performance-enum-size)

// Resolves every function through a library that this process has already loaded.
void bindScip(const std::string& library);

std::string scipVersion();

// SCIP hands out arrays as a pointer and an int.
template <typename T> std::span<T> view(T* first, int count) {
    return {first, static_cast<std::size_t>(count)};
}

} // namespace fastbranch
