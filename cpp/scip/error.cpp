#include "scip/error.h"

#include <sstream>
#include <string_view>

namespace fastbranch {
namespace {

constexpr std::size_t longestCapture = 4096;
constexpr std::size_t longestMessage = 300;

thread_local std::string* captured = nullptr;
bool (*forwarded)(const char*) = nullptr;

void printError(void* /*data*/, FILE* file, const char* message) {
    if (message == nullptr) {
        return;
    }
    if (captured == nullptr) {
        if (file != nullptr || forwarded == nullptr || !forwarded(message)) {
            std::fputs(message, file != nullptr ? file : stderr);
        }
    } else if (captured->size() < longestCapture) {
        guarded([&] { captured->append(message); });
    }
}

// The first line names the cause; the rest is SCIP's call stack.
std::string firstCause(const std::string& messages) {
    constexpr std::string_view marker = "ERROR: ";
    std::istringstream lines(messages);
    for (std::string line; std::getline(lines, line);) {
        if (const auto found = line.find(marker); found != std::string::npos) {
            line.erase(0, found + marker.size());
        }
        if (!line.empty()) {
            return line.substr(0, longestMessage);
        }
    }
    return {};
}

} // namespace

ErrorCapture::ErrorCapture() : outer_(captured) {
    // SCIP has one printer a process, and Model.redirectOutput() installs one that calls Python.
    SCIPmessageSetErrorPrinting(printError, nullptr);
    captured = &messages_;
}

ErrorCapture::~ErrorCapture() { captured = outer_; }

void forwardErrorsTo(bool (*printer)(const char*)) { forwarded = printer; }

void raise(SCIP_RETCODE code) {
    std::string cause = captured != nullptr ? firstCause(*captured) : std::string();
    if (cause.empty()) {
        cause = code == SCIP_NOMEMORY ? "SCIP ran out of memory"
                                      : "SCIP failed with code " + std::to_string(code);
    }
    throw ScipError(code, cause);
}

} // namespace fastbranch
