// Compiles only if declarations.h agrees with SCIP's headers. See FASTBRANCH_SCIP_INCLUDE.
#undef NDEBUG // with it, SCIP replaces many functions by macros

#include <scip/scip.h>
#include <scip/scipdefplugins.h>
#include <scip/struct_primal.h>
#include <scip/struct_scip.h>

#include "declarations.h"
#include "primal_layout.h"

#include <type_traits>

// A function like printf carries an attribute that is no part of its type.
#pragma GCC diagnostic ignored "-Wignored-attributes"

static_assert(SCIP_VERSION_MAJOR == 10);
static_assert(offsetof(Scip, origprimal) == fastbranch::layout::originalPrimal);
static_assert(offsetof(SCIP_Primal, partialsols) == fastbranch::layout::partialSolutions);
static_assert(offsetof(SCIP_Primal, npartialsols) == fastbranch::layout::partialCount);

#define FB_CHECK_CONSTANT(type, name, value)                                                       \
    static_assert(std::is_same_v<decltype(name), type> && name == value, #name);
#define FB_CHECK_ENUM(type, constants)                                                             \
    static_assert(sizeof(type) == sizeof(int), #type);                                             \
    constants(FB_CHECK_CONSTANT)
#define FB_CHECK_EVENTTYPE(name, value) static_assert(name == value, #name);
#define FB_CHECK_FUNCTION(result, name, parameters)                                                \
    static_assert(std::is_same_v<decltype(&name), result(*) parameters>, #name);

FB_ENUMS(FB_CHECK_ENUM)
FB_EVENTTYPES(FB_CHECK_EVENTTYPE)
FB_VERSION_FUNCTIONS(FB_CHECK_FUNCTION)
FB_FUNCTIONS(FB_CHECK_FUNCTION)
