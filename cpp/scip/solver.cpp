#include "scip/solver.h"

#include "scip/error.h"

#include <algorithm>

namespace fastbranch {

// An error, such as running out of memory, can leave SCIP in a stage in which it refuses to be
// freed. Nearly all that it holds is in these pools, and nobody will touch it again.
void FreeScip::operator()(SCIP* scip) const noexcept {
    if (SCIPfree(&scip) == SCIP_OKAY || scip == nullptr) {
        return;
    }
    BMSclearBlockMemory_call(SCIPblkmem(scip), __FILE__, __LINE__);
    for (BMS_BUFMEM* buffer : {SCIPbuffer(scip), SCIPcleanbuffer(scip)}) {
        BMSdestroyBufferMemory_call(&buffer, __FILE__, __LINE__);
    }
}

OwnedScip createScip() {
    SCIP* created = nullptr;
    check(SCIPcreate(&created));
    OwnedScip scip(created);
    SCIPsetMessagehdlrQuiet(scip.get(), 1);
    check(SCIPincludeDefaultPlugins(scip.get()));
    setParameter(scip.get(), "misc/catchctrlc", 0LL);
    return scip;
}

SCIP* plainScip() {
    static SCIP* const plain = [] {
        OwnedScip scip = createScip();
        check(SCIPcreateProbBasic(scip.get(), "plain")); // which brings an event handler
        return scip.release();                           // SCIP may be unloaded before our statics
    }();
    return plain;
}

ParameterValue valueOf(SCIP_PARAM* parameter) {
    switch (SCIPparamGetType(parameter)) {
    case SCIP_PARAMTYPE_BOOL: return static_cast<long long>(SCIPparamGetBool(parameter));
    case SCIP_PARAMTYPE_INT: return static_cast<long long>(SCIPparamGetInt(parameter));
    case SCIP_PARAMTYPE_LONGINT: return SCIPparamGetLongint(parameter);
    case SCIP_PARAMTYPE_REAL: return SCIPparamGetReal(parameter);
    case SCIP_PARAMTYPE_CHAR: return std::string(1, SCIPparamGetChar(parameter));
    default: return std::string(SCIPparamGetString(parameter));
    }
}

void setParameter(SCIP* scip, const char* name, const ParameterValue& value) {
    SCIP_PARAM* parameter = SCIPgetParam(scip, name);
    if (parameter == nullptr) {
        throw ScipError(SCIP_ERROR, std::string("SCIP has no parameter ") + name);
    }
    switch (SCIPparamGetType(parameter)) {
    case SCIP_PARAMTYPE_BOOL:
        check(SCIPchgBoolParam(scip, parameter, std::get<long long>(value) != 0 ? 1 : 0));
        break;
    case SCIP_PARAMTYPE_INT:
        if (!std::in_range<int>(std::get<long long>(value))) {
            throw ScipError(SCIP_ERROR, std::string(name) + " must be a whole number below 2^31");
        }
        check(SCIPchgIntParam(scip, parameter, static_cast<int>(std::get<long long>(value))));
        break;
    case SCIP_PARAMTYPE_LONGINT:
        check(SCIPchgLongintParam(scip, parameter, std::get<long long>(value)));
        break;
    case SCIP_PARAMTYPE_REAL:
        check(SCIPchgRealParam(scip, parameter, std::get<double>(value)));
        break;
    case SCIP_PARAMTYPE_CHAR:
        check(SCIPchgCharParam(scip, parameter, std::get<std::string>(value).at(0)));
        break;
    case SCIP_PARAMTYPE_STRING:
        check(SCIPchgStringParam(scip, parameter, std::get<std::string>(value).c_str()));
        break;
    }
}

bool isLinear(SCIP_CONS* constraint) {
    const std::string_view handler = SCIPconshdlrGetName(SCIPconsGetHdlr(constraint));
    return std::ranges::find(linearClasses, handler) != linearClasses.end();
}

void checkParameters(const Parameters& parameters) {
    const ErrorCapture capture;
    const OwnedScip scip = createScip();
    for (const auto& [name, value] : parameters) {
        setParameter(scip.get(), name.c_str(), value);
    }
}

} // namespace fastbranch
