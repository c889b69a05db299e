#include "scip/api.h"

#include <dlfcn.h>

#include <stdexcept>

namespace fastbranch {
namespace {

constexpr int supportedMajorVersion = 10;

template <typename Function> void resolve(void* library, const char* name, Function*& function) {
    function = reinterpret_cast<Function*>(dlsym(library, name));
    if (function == nullptr) {
        throw std::runtime_error(std::string("the SCIP that is loaded lacks ") + name);
    }
}

} // namespace

void bindScip(const std::string& library) {
    // Never closed: the function pointers live as long as the process.
    void* handle = dlopen(library.c_str(), RTLD_NOW | RTLD_NOLOAD);
    if (handle == nullptr) {
        throw std::runtime_error(library + " is not loaded");
    }
#define FB_RESOLVE(result, name, parameters) resolve(handle, #name, name);
    FB_VERSION_FUNCTIONS(FB_RESOLVE)
    if (SCIPmajorVersion() != supportedMajorVersion) {
        throw std::runtime_error("fastbranch needs SCIP 10, but SCIP " + scipVersion() +
                                 " is loaded");
    }
    FB_FUNCTIONS(FB_RESOLVE)
#undef FB_RESOLVE
}

std::string scipVersion() {
    return std::to_string(SCIPmajorVersion()) + "." + std::to_string(SCIPminorVersion()) + "." +
           std::to_string(SCIPtechVersion());
}

} // namespace fastbranch
