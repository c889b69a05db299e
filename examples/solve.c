/* Solves a model with a rule:  solve rule.json model.mps
 *
 * To build it:  cc solve.c -o solve -lscip -lfastbranch
 */
#include <fastbranch.h>
#include <scip/scip.h>
#include <scip/scipdefplugins.h>

#include <stdio.h>

static SCIP_RETCODE solve(SCIP* scip, const char* rule, const char* model) {
    SCIP_CALL(SCIPincludeDefaultPlugins(scip));
    if (fastbranchIncludeRule(scip, rule) != SCIP_OKAY) {
        fprintf(stderr, "%s\n", fastbranchLastError());
        return SCIP_ERROR;
    }
    SCIP_CALL(SCIPreadProb(scip, model, NULL));
    SCIP_CALL(SCIPsolve(scip));
    printf("objective %.9g, %lld nodes, %lld LP iterations\n", SCIPgetPrimalbound(scip),
           SCIPgetNTotalNodes(scip), SCIPgetNLPIterations(scip));
    return SCIP_OKAY;
}

int main(int argc, char** argv) {
    if (argc != 3) {
        fprintf(stderr, "usage: %s RULE MODEL\n", argv[0]);
        return 2;
    }
    SCIP* scip = NULL;
    if (SCIPcreate(&scip) != SCIP_OKAY) {
        return 1;
    }
    const SCIP_RETCODE outcome = solve(scip, argv[1], argv[2]);
    return SCIPfree(&scip) == SCIP_OKAY && outcome == SCIP_OKAY ? 0 : 1;
}
