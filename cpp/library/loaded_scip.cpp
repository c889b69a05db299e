#include "library/loaded_scip.h"

#include "scip/api.h"
#include "scip/error.h"

#include <dlfcn.h>
#include <link.h>

#include <map>
#include <mutex>
#include <vector>

namespace fastbranch {
namespace {

// Tells one SCIP from another: the address of one of its functions.
using Identity = void*;

std::mutex choosing;
Identity chosen = nullptr;

// Null if the library is not loaded, or neither is SCIP nor depends on it.
Identity scipBehind(const std::string& library) {
    void* handle = dlopen(library.c_str(), RTLD_LAZY | RTLD_NOLOAD);
    if (handle == nullptr) {
        return nullptr;
    }
    Identity identity = dlsym(handle, "SCIPmajorVersion");
    dlclose(handle);
    return identity;
}

std::string fileOf(Identity scip) {
    Dl_info found{};
    return dladdr(scip, &found) != 0 ? found.dli_fname : "an unknown file";
}

// Also those that were loaded privately, as Julia and Python do. The program itself is "".
std::vector<std::string> loadedLibraries() {
    std::vector<std::string> names;
    dl_iterate_phdr(
        [](dl_phdr_info* library, std::size_t /*size*/, void* list) {
            guarded([&] { static_cast<decltype(names)*>(list)->emplace_back(library->dlpi_name); });
            return 0;
        },
        &names);
    return names;
}

} // namespace

void bindTheOnlyScip() {
    const std::scoped_lock lock(choosing);
    if (chosen != nullptr) {
        return;
    }
    std::map<Identity, std::string> scips;
    for (const std::string& library : loadedLibraries()) {
        if (Identity scip = scipBehind(library)) {
            scips.emplace(scip, library);
        }
    }
    if (scips.empty()) {
        throw std::runtime_error("this process has loaded no shared SCIP library; link with "
                                 "libscip.so, since a static SCIP hides its functions");
    }
    if (scips.size() > 1) {
        std::string files;
        for (const auto& [scip, library] : scips) {
            files.append(files.empty() ? "" : ", ").append(fileOf(scip));
        }
        throw std::runtime_error("this process has loaded several SCIPs (" + files +
                                 "); name yours with fastbranchUseScip");
    }
    bindScip(scips.begin()->second);
    chosen = scips.begin()->first;
}

void bindNamedScip(const std::string& library) {
    const std::scoped_lock lock(choosing);
    Identity scip = scipBehind(library);
    if (scip == nullptr) {
        throw std::runtime_error(library + " is not a SCIP library that this process has loaded");
    }
    if (chosen == nullptr) {
        bindScip(library);
        chosen = scip;
    } else if (chosen != scip) {
        throw std::runtime_error("fastbranch already uses the SCIP in " + fileOf(chosen));
    }
}

} // namespace fastbranch
