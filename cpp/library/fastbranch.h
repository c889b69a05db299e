/* Puts a fastbranch rule into your SCIP 10. See docs/c-library.md. */
#ifndef FASTBRANCH_H
#define FASTBRANCH_H

#ifndef FASTBRANCH_HAS_SCIP_TYPES
#include <scip/type_retcode.h>
#include <scip/type_scip.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* Makes `scip` solve with the rule in a file or run folder. The rule's settings are written as each
 * solve starts, where you have left SCIP's defaults. Call it after SCIPincludeDefaultPlugins and
 * before the problem is transformed. It replaces an earlier rule. If it refuses the file, `scip` is
 * as it was. */
SCIP_RETCODE fastbranchIncludeRule(SCIP* scip, const char* path);

/* The same without the rule's guard: it applies to any model, and never falls back. */
SCIP_RETCODE fastbranchIncludeUnguardedRule(SCIP* scip, const char* path);

/* Lets the included rule's kernel use so many threads in each later solve. Only the thread that
 * calls SCIPsolve touches `scip`. Call it before the problem is transformed. */
SCIP_RETCODE fastbranchSetThreads(SCIP* scip, int threads);

/* What became of the rule in the latest solve: "" if it applied throughout, or "held back",
 * "stood aside", "fell back" or "not used". */
const char* fastbranchGuardAction(SCIP* scip);

/* Names the loaded shared library that your SCIP objects come from. Needed only in a process that
 * has loaded several SCIPs, before the first rule is included. */
SCIP_RETCODE fastbranchUseScip(const char* library);

/* Why this thread's last call with a return code failed, or "". Valid until the next such. */
const char* fastbranchLastError(void); /* NOLINT(modernize-redundant-void-arg) */

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
