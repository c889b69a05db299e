#include "scip/own_plugins.h"

#include "scip/solver.h"

#include <algorithm>
#include <map>
#include <string_view>

namespace fastbranch {
namespace {

// Each plugin has one parameter of this form: section/name/priority, or the like.
std::vector<SCIP_PARAM*> onePerPlugin(SCIP* scip) {
    std::vector<SCIP_PARAM*> found;
    for (SCIP_PARAM* parameter : parametersOf(scip)) {
        const std::string_view name = SCIPparamGetName(parameter);
        if ((name.ends_with("/priority") || name.ends_with("/stdpriority") ||
             name.ends_with("/eagerfreq")) &&
            std::ranges::count(name, '/') >= 2) {
            found.push_back(parameter);
        }
    }
    return found;
}

} // namespace

std::string OwnPlugin::described() const {
    const std::map<std::string_view, std::string> nouns{{"branching", "branching rule"},
                                                        {"constraints", "constraint handler"},
                                                        {"cutselection", "cut selector"},
                                                        {"nodeselection", "node selector"},
                                                        {"heuristics", "heuristic"},
                                                        {"presolving", "presolver"},
                                                        {"pricers", "pricer"},
                                                        {"propagating", "propagator"},
                                                        {"relaxing", "relaxator"},
                                                        {"separating", "separator"}};
    const auto noun = nouns.find(section);
    return (noun != nouns.end() ? noun->second : "plugin") + " '" + name + "'";
}

bool hasOwnEventHandler(SCIP* scip) {
    return std::ranges::any_of(view(SCIPgetEventhdlrs(scip), SCIPgetNEventhdlrs(scip)),
                               [](SCIP_EVENTHDLR* each) {
                                   const std::string name = SCIPeventhdlrGetName(each);
                                   return !name.starts_with("fastbranch") &&
                                          SCIPfindEventhdlr(plainScip(), name.c_str()) == nullptr;
                               });
}

std::vector<OwnPlugin> ownPlugins(SCIP* scip) {
    std::vector<OwnPlugin> plugins;
    for (SCIP_PARAM* parameter : onePerPlugin(scip)) {
        const std::string_view path = SCIPparamGetName(parameter);
        const std::size_t first = path.find('/');
        const std::string_view name = path.substr(first + 1, path.rfind('/') - first - 1);
        if (name != "fastbranch" &&
            SCIPgetParam(plainScip(), SCIPparamGetName(parameter)) == nullptr) {
            plugins.push_back({.section = std::string(path.substr(0, first)),
                               .name = std::string(name),
                               .priority = path.ends_with("priority") ? parameter : nullptr});
        }
    }
    return plugins;
}

} // namespace fastbranch
