// SCIP's return codes and error messages as exceptions, and back.
#pragma once

#include "scip/api.h"

#include <new>
#include <stdexcept>
#include <string>

namespace fastbranch {

class ScipError : public std::runtime_error {
public:
    ScipError(SCIP_RETCODE code, const std::string& message)
        : std::runtime_error(message), code_(code) {}

    [[nodiscard]] SCIP_RETCODE code() const { return code_; }

private:
    SCIP_RETCODE code_;
};

// While one lives, SCIP's error messages on this thread go into exceptions, not to stderr.
class ErrorCapture {
public:
    ErrorCapture();
    ~ErrorCapture();
    ErrorCapture(const ErrorCapture&) = delete;
    ErrorCapture& operator=(const ErrorCapture&) = delete;

private:
    std::string messages_;
    std::string* outer_;
};

// Offers the messages that no capture takes to `printer`, and those that it declines to stderr.
void forwardErrorsTo(bool (*printer)(const char* message));

[[noreturn]] void raise(SCIP_RETCODE code);

inline void check(SCIP_RETCODE code) {
    if (code != SCIP_OKAY) {
        raise(code);
    }
}

// Runs the body of a callback: no exception may unwind through SCIP's C frames.
template <typename Body> SCIP_RETCODE guarded(Body body) noexcept {
    try {
        body();
        return SCIP_OKAY;
    } catch (const ScipError& error) {
        return error.code();
    } catch (const std::bad_alloc&) {
        return SCIP_NOMEMORY;
    } catch (...) {
        return SCIP_ERROR;
    }
}

} // namespace fastbranch
