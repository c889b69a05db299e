#include "scip/problem.h"

#include "scip/error.h"
#include "scip/own_plugins.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <csignal>

namespace fastbranch {
namespace {

struct FreeHashmap {
    void operator()(SCIP_HASHMAP* map) const noexcept { SCIPhashmapFree(&map); }
};

std::unique_ptr<SCIP_HASHMAP, FreeHashmap> createHashmap(SCIP* scip, int size) {
    SCIP_HASHMAP* map = nullptr;
    check(SCIPhashmapCreate(&map, SCIPblkmem(scip), size));
    return std::unique_ptr<SCIP_HASHMAP, FreeHashmap>(map);
}

void append(SCIP_MESSAGEHDLR* handler, FILE* /*file*/, const char* message) {
    constexpr std::size_t longestLog = 1U << 16U;
    auto* log = reinterpret_cast<std::string*>(SCIPmessagehdlrGetData(handler));
    if (message != nullptr && log->size() < longestLog) {
        guarded([&] { log->append(message); });
    }
}

void appendWarning(SCIP_MESSAGEHDLR* handler, FILE* file, const char* message) {
    append(handler, file, "Warning: ");
    append(handler, file, message);
}

void logTo(SCIP* scip, std::string& log) {
    SCIP_MESSAGEHDLR* handler = nullptr;
    check(SCIPmessagehdlrCreate(&handler, 0, nullptr, 0, appendWarning, nullptr, append, nullptr,
                                reinterpret_cast<SCIP_MESSAGEHDLRDATA*>(&log)));
    const SCIP_RETCODE installed = SCIPsetMessagehdlr(scip, handler);
    check(SCIPmessagehdlrRelease(&handler));
    check(installed);
}

} // namespace

void copyOriginal(SCIP* source, SCIP* target) {
    check(SCIPcreateProbBasic(target, "instance"));
    const auto variables = createHashmap(target, SCIPgetNOrigVars(source));
    const auto constraints = createHashmap(target, SCIPgetNOrigConss(source));
    check(SCIPsetObjsense(target, SCIPgetObjsense(source)));
    check(SCIPaddOrigObjoffset(target, SCIPgetOrigObjoffset(source)));
    check(
        SCIPcopyOrigVars(source, target, variables.get(), constraints.get(), nullptr, nullptr, 0));
    unsigned complete = 0;
    check(SCIPcopyOrigConss(source, target, variables.get(), constraints.get(), 0, &complete));
    if (complete == 0) {
        throw ScipError(SCIP_ERROR, "SCIP cannot copy all constraints of this model");
    }
    if (const double limit = SCIPgetObjlimit(source); std::abs(limit) < SCIPinfinity(source)) {
        check(SCIPsetObjlimit(target, limit));
    }
}

Problem::Problem(LinearProgram program, Hints hints)
    : linear_(std::move(program)), hints_(std::move(hints)) {
    linear_->validate();
}

Problem::Problem(OwnedScip original, Hints hints)
    : linear_(LinearProgram::from(original.get())), hints_(std::move(hints)) {
    if (!linear_) {
        original_ = std::move(original);
    }
}

std::pair<std::shared_ptr<Problem>, std::string> Problem::read(const std::string& path,
                                                               const std::string& format) {
    const ErrorCapture capture;
    std::string log;
    OwnedScip scip = createScip();
    logTo(scip.get(), log);
    setParameter(scip.get(), "display/verblevel", 5LL); // below it, ignored entries go unreported
    const SCIP_RETCODE code = SCIPreadProb(scip.get(), path.c_str(), format.c_str());
    SCIPsetMessagehdlrQuiet(scip.get(), 1); // the SCIP may outlive the log
    if (code == SCIP_PLUGINNOTFOUND) {
        throw ScipError(code, "this SCIP has no reader for ." + format + " files");
    }
    check(code);
    if (SCIPgetStage(scip.get()) != SCIP_STAGE_PROBLEM) {
        throw ScipError(SCIP_ERROR, "the file holds no problem");
    }
    Hints hints = Hints::from(scip.get());
    return {std::make_shared<Problem>(std::move(scip), std::move(hints)), log};
}

bool Problem::survivesReading(const std::string& path, const std::string& format) {
    const OwnedScip scip = createScip();
    const pid_t child = fork();
    if (child == 0) {
        const rlimit noCoreFile{.rlim_cur = 0, .rlim_max = 0};
        setrlimit(RLIMIT_CORE, &noCoreFile);
        close(STDOUT_FILENO);
        close(STDERR_FILENO);
        for (const int number : {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGINT, SIGTERM}) {
            std::signal(number, SIG_DFL);
        }
        guarded([&] { SCIPreadProb(scip.get(), path.c_str(), format.c_str()); });
        _exit(0);
    }
    int status = 0;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
    return status == 0;
}

std::vector<std::string> Problem::variableNames() const {
    if (linear_ || !newNames_.empty()) {
        return linear_ ? linear_->names : newNames_;
    }
    const auto variables =
        view(SCIPgetOrigVars(original_.get()), SCIPgetNOrigVars(original_.get()));
    std::vector<std::string> names(variables.size());
    std::ranges::transform(variables, names.begin(), SCIPvarGetName);
    return names;
}

void Problem::rename(std::vector<std::string> names) {
    if (names.size() != variableNames().size()) {
        throw std::invalid_argument("each variable needs one name");
    }
    (linear_ ? linear_->names : newNames_) = std::move(names);
}

std::shared_ptr<Problem> Problem::copyOf(SCIP* source) {
    const ErrorCapture capture;
    if (SCIPgetStage(source) == SCIP_STAGE_INIT) {
        throw ScipError(SCIP_ERROR, "the model holds no problem");
    }
    const auto isHandler = [](const OwnPlugin& plugin) { return plugin.section == "constraints"; };
    if (std::ranges::any_of(ownPlugins(source), isHandler) || SCIPgetNActivePricers(source) > 0 ||
        SCIPgetNActiveBenders(source) > 0) {
        throw ScipError(SCIP_ERROR, "a model with its own constraint handler, pricer or Benders "
                                    "decomposition cannot be solved without Python");
    }
    if (auto program = LinearProgram::from(source)) {
        return std::make_shared<Problem>(std::move(*program), Hints::from(source));
    }
    OwnedScip scip = createScip();
    copyOriginal(source, scip.get());
    return std::make_shared<Problem>(std::move(scip), Hints::from(source));
}

void Problem::loadInto(SCIP* scip) const {
    loadWithOldNames(scip);
    if (newNames_.empty()) {
        return;
    }
    // The copy has created its variables in the order of ours, but may list them in another.
    const auto listed = view(SCIPgetOrigVars(scip), SCIPgetNOrigVars(scip));
    std::vector<SCIP_VAR*> variables(listed.begin(), listed.end());
    std::ranges::sort(variables, {}, SCIPvarGetIndex);
    for (std::size_t j = 0; j < newNames_.size(); ++j) {
        check(SCIPchgVarName(scip, variables.at(j), newNames_[j].c_str()));
    }
}

void Problem::loadWithOldNames(SCIP* scip) const {
    if (linear_) {
        linear_->loadInto(scip);
    } else {
        const std::scoped_lock lock(copying_); // copying writes to the source's buffers
        copyOriginal(original_.get(), scip);
    }
    hints_.loadInto(scip);
}

void Problem::write(const std::string& path, const std::string& format) const {
    const ErrorCapture capture;
    const OwnedScip scip = createScip();
    loadWithOldNames(scip.get());
    check(SCIPwriteOrigProblem(scip.get(), path.c_str(), format.c_str(), 0));
}

} // namespace fastbranch
