#include "library/loaded_scip.h"
#include "library/rule_file.h"
#include "scip/error.h"
#include "solve/plugin.h"

#define FASTBRANCH_HAS_SCIP_TYPES
using fastbranch::SCIP;
using fastbranch::SCIP_RETCODE;
#include "library/fastbranch.h"

namespace fastbranch {
namespace {

thread_local std::string lastError;

template <typename Body> SCIP_RETCODE keepingTheError(Body body) noexcept {
    lastError.clear();
    return guarded([&] {
        try {
            body();
        } catch (const std::exception& error) {
            lastError = error.what();
            throw;
        }
    });
}

template <typename T> T* required(T* argument, const char* name) {
    if (argument == nullptr) {
        throw std::invalid_argument(std::string(name) + " is NULL");
    }
    return argument;
}

void warn(SCIP* scip, const std::string& text) {
    SCIPwarningMessage(scip, "fastbranch: %s\n", text.c_str());
}

void includeRule(SCIP* scip, const char* path, bool withGuard) {
    required(scip, "scip");
    bindTheOnlyScip();
    if (SCIPgetStage(scip) > SCIP_STAGE_PROBLEM) {
        throw std::logic_error("a rule must be included before the problem is presolved or solved; "
                               "call SCIPfreeTransform first");
    }
    // The settings of plugins that come later would be lost without a word.
    if (SCIPgetNConshdlrs(scip) == 0) {
        throw std::logic_error("SCIP has no plugins yet; call SCIPincludeDefaultPlugins first");
    }
    Rule rule = readRuleFile(required(path, "path"));
    if (!withGuard) {
        rule.guard.reset();
    }
    for (const std::string& text : rule.warnings) {
        warn(scip, text);
    }
    attach(scip, rule, warn);
}

} // namespace
} // namespace fastbranch

using namespace fastbranch;

SCIP_RETCODE fastbranchIncludeRule(SCIP* scip, const char* path) {
    return keepingTheError([&] { includeRule(scip, path, true); });
}

SCIP_RETCODE fastbranchIncludeUnguardedRule(SCIP* scip, const char* path) {
    return keepingTheError([&] { includeRule(scip, path, false); });
}

SCIP_RETCODE fastbranchSetThreads(SCIP* scip, int threads) {
    return keepingTheError([&] {
        required(scip, "scip");
        bindTheOnlyScip();
        if (!isAttached(scip) || SCIPgetStage(scip) > SCIP_STAGE_PROBLEM) {
            throw std::logic_error("threads are set after a rule is included, and before the "
                                   "problem is presolved or solved");
        }
        Rule rule = sessionIn(scip)->rule();
        rule.useThreads(threads);
        attach(scip, rule, warn);
    });
}

const char* fastbranchGuardAction(SCIP* scip) {
    GuardAction action = GuardAction::notUsed;
    guarded([&] {
        bindTheOnlyScip();
        action = guardAction(required(scip, "scip"));
    });
    return nameOf(action);
}

SCIP_RETCODE fastbranchUseScip(const char* library) {
    return keepingTheError([&] { bindNamedScip(required(library, "library")); });
}

const char* fastbranchLastError() { return lastError.c_str(); }
