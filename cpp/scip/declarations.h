// The part of SCIP 10's C API that we use, as lists.
//
// api.h turns the lists into declarations. header_check.cpp compares them with
// SCIP's own headers.
#pragma once

// clang-format off

// X(enum, constant, value)
#define FB_RETCODES(X) \
    X(SCIP_RETCODE, SCIP_OKAY, 1) \
    X(SCIP_RETCODE, SCIP_ERROR, 0) \
    X(SCIP_RETCODE, SCIP_NOMEMORY, -1) \
    X(SCIP_RETCODE, SCIP_PLUGINNOTFOUND, -11)
#define FB_RESULTS(X) \
    X(SCIP_RESULT, SCIP_DIDNOTRUN, 1) \
    X(SCIP_RESULT, SCIP_CUTOFF, 7) \
    X(SCIP_RESULT, SCIP_SEPARATED, 8) \
    X(SCIP_RESULT, SCIP_REDUCEDDOM, 10) \
    X(SCIP_RESULT, SCIP_CONSADDED, 11) \
    X(SCIP_RESULT, SCIP_BRANCHED, 13) \
    X(SCIP_RESULT, SCIP_DELAYNODE, 18)
#define FB_STATUSES(X) \
    X(SCIP_STATUS, SCIP_STATUS_UNKNOWN, 0) \
    X(SCIP_STATUS, SCIP_STATUS_OPTIMAL, 1) \
    X(SCIP_STATUS, SCIP_STATUS_INFEASIBLE, 2) \
    X(SCIP_STATUS, SCIP_STATUS_UNBOUNDED, 3) \
    X(SCIP_STATUS, SCIP_STATUS_INFORUNBD, 4) \
    X(SCIP_STATUS, SCIP_STATUS_USERINTERRUPT, 10) \
    X(SCIP_STATUS, SCIP_STATUS_TERMINATE, 11) \
    X(SCIP_STATUS, SCIP_STATUS_NODELIMIT, 20) \
    X(SCIP_STATUS, SCIP_STATUS_TOTALNODELIMIT, 21) \
    X(SCIP_STATUS, SCIP_STATUS_STALLNODELIMIT, 22) \
    X(SCIP_STATUS, SCIP_STATUS_TIMELIMIT, 23) \
    X(SCIP_STATUS, SCIP_STATUS_MEMLIMIT, 24) \
    X(SCIP_STATUS, SCIP_STATUS_GAPLIMIT, 25) \
    X(SCIP_STATUS, SCIP_STATUS_PRIMALLIMIT, 26) \
    X(SCIP_STATUS, SCIP_STATUS_DUALLIMIT, 27) \
    X(SCIP_STATUS, SCIP_STATUS_SOLLIMIT, 28) \
    X(SCIP_STATUS, SCIP_STATUS_BESTSOLLIMIT, 29) \
    X(SCIP_STATUS, SCIP_STATUS_RESTARTLIMIT, 30)
#define FB_STAGES(X) \
    X(SCIP_STAGE, SCIP_STAGE_INIT, 0) \
    X(SCIP_STAGE, SCIP_STAGE_PROBLEM, 1) \
    X(SCIP_STAGE, SCIP_STAGE_TRANSFORMED, 3) \
    X(SCIP_STAGE, SCIP_STAGE_PRESOLVING, 5) \
    X(SCIP_STAGE, SCIP_STAGE_PRESOLVED, 7) \
    X(SCIP_STAGE, SCIP_STAGE_SOLVING, 9) \
    X(SCIP_STAGE, SCIP_STAGE_SOLVED, 10)
#define FB_PARAMTYPES(X) \
    X(SCIP_PARAMTYPE, SCIP_PARAMTYPE_BOOL, 0) \
    X(SCIP_PARAMTYPE, SCIP_PARAMTYPE_INT, 1) \
    X(SCIP_PARAMTYPE, SCIP_PARAMTYPE_LONGINT, 2) \
    X(SCIP_PARAMTYPE, SCIP_PARAMTYPE_REAL, 3) \
    X(SCIP_PARAMTYPE, SCIP_PARAMTYPE_CHAR, 4) \
    X(SCIP_PARAMTYPE, SCIP_PARAMTYPE_STRING, 5)
#define FB_PARAMEMPHASES(X) \
    X(SCIP_PARAMEMPHASIS, SCIP_PARAMEMPHASIS_CPSOLVER, 1) \
    X(SCIP_PARAMEMPHASIS, SCIP_PARAMEMPHASIS_BENCHMARK, 11)
#define FB_PARAMSETTINGS(X) \
    X(SCIP_PARAMSETTING, SCIP_PARAMSETTING_AGGRESSIVE, 1) \
    X(SCIP_PARAMSETTING, SCIP_PARAMSETTING_FAST, 2) \
    X(SCIP_PARAMSETTING, SCIP_PARAMSETTING_OFF, 3)
#define FB_VARTYPES(X) \
    X(SCIP_VARTYPE, SCIP_VARTYPE_BINARY, 0) \
    X(SCIP_VARTYPE, SCIP_VARTYPE_INTEGER, 1) \
    X(SCIP_VARTYPE, SCIP_VARTYPE_CONTINUOUS, 3)
#define FB_OBJSENSES(X) \
    X(SCIP_OBJSENSE, SCIP_OBJSENSE_MAXIMIZE, -1) \
    X(SCIP_OBJSENSE, SCIP_OBJSENSE_MINIMIZE, 1)
#define FB_BRANCHDIRS(X) \
    X(SCIP_BRANCHDIR, SCIP_BRANCHDIR_DOWNWARDS, 0) \
    X(SCIP_BRANCHDIR, SCIP_BRANCHDIR_UPWARDS, 1) \
    X(SCIP_BRANCHDIR, SCIP_BRANCHDIR_AUTO, 3)
#define FB_IMPLINTTYPES(X) \
    X(SCIP_IMPLINTTYPE, SCIP_IMPLINTTYPE_WEAK, 1) \
    X(SCIP_IMPLINTTYPE, SCIP_IMPLINTTYPE_STRONG, 2)
#define FB_BOUNDTYPES(X) X(SCIP_BOUNDTYPE, SCIP_BOUNDTYPE_UPPER, 1)
#define FB_LPSOLSTATS(X) \
    X(SCIP_LPSOLSTAT, SCIP_LPSOLSTAT_NOTSOLVED, 0) \
    X(SCIP_LPSOLSTAT, SCIP_LPSOLSTAT_OPTIMAL, 1) \
    X(SCIP_LPSOLSTAT, SCIP_LPSOLSTAT_OBJLIMIT, 4)
#define FB_BASESTATS(X) \
    X(SCIP_BASESTAT, SCIP_BASESTAT_LOWER, 0) \
    X(SCIP_BASESTAT, SCIP_BASESTAT_BASIC, 1) \
    X(SCIP_BASESTAT, SCIP_BASESTAT_UPPER, 2) \
    X(SCIP_BASESTAT, SCIP_BASESTAT_ZERO, 3)
#define FB_LOCKTYPES(X) X(SCIP_LOCKTYPE, SCIP_LOCKTYPE_MODEL, 0)
#define FB_VERBLEVELS(X) X(SCIP_VERBLEVEL, SCIP_VERBLEVEL_NORMAL, 3)

// X(enum, list of its constants)
#define FB_ENUMS(X) \
    X(SCIP_RETCODE, FB_RETCODES) \
    X(SCIP_RESULT, FB_RESULTS) \
    X(SCIP_STATUS, FB_STATUSES) \
    X(SCIP_STAGE, FB_STAGES) \
    X(SCIP_PARAMTYPE, FB_PARAMTYPES) \
    X(SCIP_PARAMEMPHASIS, FB_PARAMEMPHASES) \
    X(SCIP_PARAMSETTING, FB_PARAMSETTINGS) \
    X(SCIP_VARTYPE, FB_VARTYPES) \
    X(SCIP_IMPLINTTYPE, FB_IMPLINTTYPES) \
    X(SCIP_OBJSENSE, FB_OBJSENSES) \
    X(SCIP_BRANCHDIR, FB_BRANCHDIRS) \
    X(SCIP_BOUNDTYPE, FB_BOUNDTYPES) \
    X(SCIP_LPSOLSTAT, FB_LPSOLSTATS) \
    X(SCIP_BASESTAT, FB_BASESTATS) \
    X(SCIP_LOCKTYPE, FB_LOCKTYPES) \
    X(SCIP_VERBLEVEL, FB_VERBLEVELS)

// X(SCIP's macro, value)
#define FB_EVENTTYPES(X) \
    X(SCIP_EVENTTYPE_PRESOLVEROUND, 0x40000) \
    X(SCIP_EVENTTYPE_NODEFOCUSED, 0x80000) \
    X(SCIP_EVENTTYPE_NODEBRANCHED, 0x400000) \
    X(SCIP_EVENTTYPE_NODESOLVED, 0x700000) \
    X(SCIP_EVENTTYPE_LPSOLVED, 0x4000000) \
    X(SCIP_EVENTTYPE_ROWADDEDLP, 0x80000000) \
    X(SCIP_HEURTIMING_BEFORENODE, 1) \
    X(SCIP_PROPTIMING_BEFORELP, 1) \
    X(SCIP_PROPTIMING_DURINGLPLOOP, 2) \
    X(SCIP_PROPTIMING_AFTERLPLOOP, 4) \
    X(SCIP_PRESOLTIMING_MEDIUM, 8) \
    X(SCIP_PRESOLTIMING_EXHAUSTIVE, 16) \
    X(SCIP_EVENTTYPE_ROWADDEDSEPA, 0x20000000) \
    X(SCIP_EVENTTYPE_BESTSOLFOUND, 0x10000000)

#define FB_MESSAGE_CALLBACK void (*)(SCIP_MESSAGEHDLR*, FILE*, const char*)
#define FB_BRANCHRULE_CALLBACK SCIP_RETCODE (*)(SCIP*, SCIP_BRANCHRULE*)
#define FB_EVENTHDLR_CALLBACK SCIP_RETCODE (*)(SCIP*, SCIP_EVENTHDLR*)

// X(result, name, parameters). SCIP_Bool is unsigned and SCIP_Longint is long long.
#define FB_FUNCTIONS(X) \
    /* The solver object */ \
    X(SCIP_RETCODE, SCIPcreate, (SCIP**)) \
    X(SCIP_RETCODE, SCIPfree, (SCIP**)) \
    X(BMS_BUFMEM*, SCIPbuffer, (SCIP*)) \
    X(BMS_BUFMEM*, SCIPcleanbuffer, (SCIP*)) \
    X(void, BMSclearBlockMemory_call, (BMS_BLKMEM*, const char*, int)) \
    X(void, BMSdestroyBufferMemory_call, (BMS_BUFMEM**, const char*, int)) \
    X(SCIP_RETCODE, SCIPincludeDefaultPlugins, (SCIP*)) \
    X(SCIP_STAGE, SCIPgetStage, (SCIP*)) \
    X(void, SCIPsetMessagehdlrQuiet, (SCIP*, unsigned)) \
    X(void, SCIPwarningMessage, (SCIP*, const char*, ...)) \
    X(void, SCIPmessageSetErrorPrinting, (void (*)(void*, FILE*, const char*), void*)) \
    X(SCIP_RETCODE, SCIPmessagehdlrCreate, (SCIP_MESSAGEHDLR**, unsigned, const char*, unsigned, \
        FB_MESSAGE_CALLBACK, FB_MESSAGE_CALLBACK, FB_MESSAGE_CALLBACK, \
        SCIP_RETCODE (*)(SCIP_MESSAGEHDLR*), SCIP_MESSAGEHDLRDATA*)) \
    X(SCIP_RETCODE, SCIPmessagehdlrRelease, (SCIP_MESSAGEHDLR**)) \
    X(SCIP_MESSAGEHDLRDATA*, SCIPmessagehdlrGetData, (SCIP_MESSAGEHDLR*)) \
    X(SCIP_RETCODE, SCIPsetMessagehdlr, (SCIP*, SCIP_MESSAGEHDLR*)) \
    X(void, SCIPverbMessage, (SCIP*, SCIP_VERBLEVEL, FILE*, const char*, ...)) \
    X(double, SCIPinfinity, (SCIP*)) \
    X(int, SCIPgetNConshdlrs, (SCIP*)) \
    X(int, SCIPgetNActivePricers, (SCIP*)) \
    X(int, SCIPgetNActiveBenders, (SCIP*)) \
    /* Parameters */ \
    X(SCIP_PARAM*, SCIPgetParam, (SCIP*, const char*)) \
    X(SCIP_PARAMTYPE, SCIPparamGetType, (SCIP_PARAM*)) \
    X(SCIP_RETCODE, SCIPchgBoolParam, (SCIP*, SCIP_PARAM*, unsigned)) \
    X(SCIP_RETCODE, SCIPchgIntParam, (SCIP*, SCIP_PARAM*, int)) \
    X(SCIP_RETCODE, SCIPchgLongintParam, (SCIP*, SCIP_PARAM*, long long)) \
    X(SCIP_RETCODE, SCIPchgRealParam, (SCIP*, SCIP_PARAM*, double)) \
    X(SCIP_RETCODE, SCIPchgCharParam, (SCIP*, SCIP_PARAM*, char)) \
    X(SCIP_RETCODE, SCIPchgStringParam, (SCIP*, SCIP_PARAM*, const char*)) \
    X(SCIP_PARAM**, SCIPgetParams, (SCIP*)) \
    X(int, SCIPgetNParams, (SCIP*)) \
    X(const char*, SCIPparamGetName, (SCIP_PARAM*)) \
    X(unsigned, SCIPparamIsFixed, (SCIP_PARAM*)) \
    X(unsigned, SCIPparamIsDefault, (SCIP_PARAM*)) \
    X(unsigned, SCIPparamGetBool, (SCIP_PARAM*)) \
    X(int, SCIPparamGetInt, (SCIP_PARAM*)) \
    X(long long, SCIPparamGetLongint, (SCIP_PARAM*)) \
    X(double, SCIPparamGetReal, (SCIP_PARAM*)) \
    X(char, SCIPparamGetChar, (SCIP_PARAM*)) \
    X(char*, SCIPparamGetString, (SCIP_PARAM*)) \
    X(int, SCIPparamGetIntMin, (SCIP_PARAM*)) \
    X(int, SCIPparamGetIntMax, (SCIP_PARAM*)) \
    X(long long, SCIPparamGetLongintMin, (SCIP_PARAM*)) \
    X(long long, SCIPparamGetLongintMax, (SCIP_PARAM*)) \
    X(double, SCIPparamGetRealMin, (SCIP_PARAM*)) \
    X(double, SCIPparamGetRealMax, (SCIP_PARAM*)) \
    X(char*, SCIPparamGetCharAllowedValues, (SCIP_PARAM*)) \
    X(SCIP_RETCODE, SCIPfixParam, (SCIP*, const char*)) \
    X(SCIP_RETCODE, SCIPunfixParam, (SCIP*, const char*)) \
    X(SCIP_RETCODE, SCIPresetParams, (SCIP*)) \
    X(SCIP_RETCODE, SCIPsetEmphasis, (SCIP*, SCIP_PARAMEMPHASIS, unsigned)) \
    X(SCIP_RETCODE, SCIPsetHeuristics, (SCIP*, SCIP_PARAMSETTING, unsigned)) \
    X(SCIP_RETCODE, SCIPsetSeparating, (SCIP*, SCIP_PARAMSETTING, unsigned)) \
    X(SCIP_RETCODE, SCIPsetPresolving, (SCIP*, SCIP_PARAMSETTING, unsigned)) \
    /* Hints */ \
    X(double, SCIPvarGetBranchFactor, (SCIP_VAR*)) \
    X(SCIP_BRANCHDIR, SCIPvarGetBranchDirection, (SCIP_VAR*)) \
    X(SCIP_RETCODE, SCIPchgVarBranchFactor, (SCIP*, SCIP_VAR*, double)) \
    X(SCIP_RETCODE, SCIPchgVarBranchDirection, (SCIP*, SCIP_VAR*, SCIP_BRANCHDIR)) \
    X(SCIP_SOL**, SCIPgetSols, (SCIP*)) \
    X(int, SCIPgetNSols, (SCIP*)) \
    X(SCIP_SOL**, SCIPgetPartialSols, (SCIP*)) \
    X(int, SCIPsolGetRunnum, (SCIP_SOL*)) \
    X(SCIP_RETCODE, SCIPcreateOrigSol, (SCIP*, SCIP_SOL**, SCIP_HEUR*)) \
    X(SCIP_RETCODE, SCIPcreatePartialSol, (SCIP*, SCIP_SOL**, SCIP_HEUR*)) \
    X(SCIP_RETCODE, SCIPsetSolVal, (SCIP*, SCIP_SOL*, SCIP_VAR*, double)) \
    X(SCIP_RETCODE, SCIPaddSolFree, (SCIP*, SCIP_SOL**, unsigned*)) \
    X(SCIP_RETCODE, SCIPcreateSol, (SCIP*, SCIP_SOL**, SCIP_HEUR*)) \
    X(SCIP_RETCODE, SCIPfreeSol, (SCIP*, SCIP_SOL**)) \
    X(SCIP_HEUR*, SCIPfindHeur, (SCIP*, const char*)) \
    X(SCIP_RETCODE, SCIPheurPassSolTrySol, (SCIP*, SCIP_HEUR*, SCIP_SOL*)) \
    /* A constraint handler */ \
    X(SCIP_RETCODE, SCIPincludeConshdlrBasic, (SCIP*, SCIP_CONSHDLR**, const char*, const char*, int, int, int, unsigned, \
        SCIP_RETCODE (*)(SCIP*, SCIP_CONSHDLR*, SCIP_CONS**, int, int, unsigned, SCIP_RESULT*), \
        SCIP_RETCODE (*)(SCIP*, SCIP_CONSHDLR*, SCIP_CONS**, int, int, unsigned, unsigned, SCIP_RESULT*), \
        SCIP_RETCODE (*)(SCIP*, SCIP_CONSHDLR*, SCIP_CONS**, int, SCIP_SOL*, unsigned, unsigned, unsigned, unsigned, SCIP_RESULT*), \
        SCIP_RETCODE (*)(SCIP*, SCIP_CONSHDLR*, SCIP_CONS*, SCIP_LOCKTYPE, int, int), SCIP_CONSHDLRDATA*)) \
    X(SCIP_RETCODE, SCIPsetConshdlrCopy, (SCIP*, SCIP_CONSHDLR*, SCIP_RETCODE (*)(SCIP*, SCIP_CONSHDLR*, unsigned*), \
        SCIP_RETCODE (*)(SCIP*, SCIP_CONS**, const char*, SCIP*, SCIP_CONSHDLR*, SCIP_CONS*, SCIP_HASHMAP*, SCIP_HASHMAP*, \
            unsigned, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned*))) \
    X(SCIP_RETCODE, SCIPsetConshdlrFree, (SCIP*, SCIP_CONSHDLR*, SCIP_RETCODE (*)(SCIP*, SCIP_CONSHDLR*))) \
    X(SCIP_RETCODE, SCIPsetConshdlrInit, (SCIP*, SCIP_CONSHDLR*, SCIP_RETCODE (*)(SCIP*, SCIP_CONSHDLR*, SCIP_CONS**, int))) \
    X(SCIP_RETCODE, SCIPsetConshdlrInitsol, (SCIP*, SCIP_CONSHDLR*, SCIP_RETCODE (*)(SCIP*, SCIP_CONSHDLR*, SCIP_CONS**, int))) \
    X(SCIP_RETCODE, SCIPsetConshdlrExit, (SCIP*, SCIP_CONSHDLR*, SCIP_RETCODE (*)(SCIP*, SCIP_CONSHDLR*, SCIP_CONS**, int))) \
    X(SCIP_CONSHDLRDATA*, SCIPconshdlrGetData, (SCIP_CONSHDLR*)) \
    /* Building, reading and copying a problem */ \
    X(SCIP_RETCODE, SCIPcreateProbBasic, (SCIP*, const char*)) \
    X(SCIP_RETCODE, SCIPfreeProb, (SCIP*)) \
    X(SCIP_RETCODE, SCIPreadProb, (SCIP*, const char*, const char*)) \
    X(SCIP_RETCODE, SCIPwriteOrigProblem, (SCIP*, const char*, const char*, unsigned)) \
    X(SCIP_RETCODE, SCIPsetObjsense, (SCIP*, SCIP_OBJSENSE)) \
    X(SCIP_OBJSENSE, SCIPgetObjsense, (SCIP*)) \
    X(SCIP_RETCODE, SCIPaddOrigObjoffset, (SCIP*, double)) \
    X(double, SCIPgetOrigObjoffset, (SCIP*)) \
    X(SCIP_RETCODE, SCIPsetObjlimit, (SCIP*, double)) \
    X(double, SCIPgetObjlimit, (SCIP*)) \
    X(SCIP_RETCODE, SCIPcreateVarBasic, (SCIP*, SCIP_VAR**, const char*, double, double, double, SCIP_VARTYPE)) \
    X(SCIP_RETCODE, SCIPaddVar, (SCIP*, SCIP_VAR*)) \
    X(SCIP_RETCODE, SCIPreleaseVar, (SCIP*, SCIP_VAR**)) \
    X(SCIP_RETCODE, SCIPcreateConsBasicLinear, (SCIP*, SCIP_CONS**, const char*, int, SCIP_VAR**, double*, double, double)) \
    X(SCIP_RETCODE, SCIPsetConsDynamic, (SCIP*, SCIP_CONS*, unsigned)) \
    X(SCIP_RETCODE, SCIPaddCons, (SCIP*, SCIP_CONS*)) \
    X(SCIP_RETCODE, SCIPdelCons, (SCIP*, SCIP_CONS*)) \
    X(SCIP_RETCODE, SCIPreleaseCons, (SCIP*, SCIP_CONS**)) \
    X(SCIP_VAR**, SCIPgetOrigVars, (SCIP*)) \
    X(int, SCIPgetNOrigVars, (SCIP*)) \
    X(SCIP_CONS**, SCIPgetOrigConss, (SCIP*)) \
    X(int, SCIPgetNOrigConss, (SCIP*)) \
    X(BMS_BLKMEM*, SCIPblkmem, (SCIP*)) \
    X(SCIP_RETCODE, SCIPhashmapCreate, (SCIP_HASHMAP**, BMS_BLKMEM*, int)) \
    X(void, SCIPhashmapFree, (SCIP_HASHMAP**)) \
    X(SCIP_RETCODE, SCIPcopyOrigVars, (SCIP*, SCIP*, SCIP_HASHMAP*, SCIP_HASHMAP*, SCIP_VAR**, double*, int)) \
    X(SCIP_RETCODE, SCIPcopyOrigConss, (SCIP*, SCIP*, SCIP_HASHMAP*, SCIP_HASHMAP*, unsigned, unsigned*)) \
    X(SCIP_RETCODE, SCIPcopyOrig, (SCIP*, SCIP*, SCIP_HASHMAP*, SCIP_HASHMAP*, const char*, unsigned, unsigned, unsigned, unsigned*)) \
    X(SCIP_RETCODE, SCIPcopyLimits, (SCIP*, SCIP*)) \
    /* Variables */ \
    X(SCIP_VAR**, SCIPgetVars, (SCIP*)) \
    X(int, SCIPgetNVars, (SCIP*)) \
    X(unsigned, SCIPvarIsNegated, (SCIP_VAR*)) \
    X(const char*, SCIPvarGetName, (SCIP_VAR*)) \
    X(int, SCIPvarGetIndex, (SCIP_VAR*)) \
    X(int, SCIPvarGetProbindex, (SCIP_VAR*)) \
    X(SCIP_VARTYPE, SCIPvarGetType, (SCIP_VAR*)) \
    X(unsigned, SCIPvarIsImpliedIntegral, (SCIP_VAR*)) \
    X(unsigned, SCIPvarIsInitial, (SCIP_VAR*)) \
    X(int, SCIPvarGetBranchPriority, (SCIP_VAR*)) \
    X(SCIP_RETCODE, SCIPchgVarBranchPriority, (SCIP*, SCIP_VAR*, int)) \
    X(SCIP_VAR*, SCIPvarGetTransVar, (SCIP_VAR*)) \
    X(SCIP_RETCODE, SCIPmarkDoNotMultaggrVar, (SCIP*, SCIP_VAR*)) \
    X(double, SCIPvarGetObj, (SCIP_VAR*)) \
    X(double, SCIPvarGetLbOriginal, (SCIP_VAR*)) \
    X(double, SCIPvarGetUbOriginal, (SCIP_VAR*)) \
    X(double, SCIPvarGetLbLocal, (SCIP_VAR*)) \
    X(double, SCIPvarGetUbLocal, (SCIP_VAR*)) \
    X(int, SCIPvarGetNLocksDownType, (SCIP_VAR*, SCIP_LOCKTYPE)) \
    X(int, SCIPvarGetNLocksUpType, (SCIP_VAR*, SCIP_LOCKTYPE)) \
    X(SCIP_COL*, SCIPvarGetCol, (SCIP_VAR*)) \
    /* Constraints */ \
    X(SCIP_CONS**, SCIPgetConss, (SCIP*)) \
    X(int, SCIPgetNConss, (SCIP*)) \
    X(SCIP_CONSHDLR*, SCIPconsGetHdlr, (SCIP_CONS*)) \
    X(SCIP_CONSHDLR*, SCIPfindConshdlr, (SCIP*, const char*)) \
    X(SCIP_CONS**, SCIPconshdlrGetConss, (SCIP_CONSHDLR*)) \
    X(int, SCIPconshdlrGetNConss, (SCIP_CONSHDLR*)) \
    X(void, SCIPconsAddUpgradeLocks, (SCIP_CONS*, int)) \
    X(unsigned, SCIPconsIsInitial, (SCIP_CONS*)) \
    X(unsigned, SCIPconsIsSeparated, (SCIP_CONS*)) \
    X(unsigned, SCIPconsIsEnforced, (SCIP_CONS*)) \
    X(unsigned, SCIPconsIsChecked, (SCIP_CONS*)) \
    X(unsigned, SCIPconsIsPropagated, (SCIP_CONS*)) \
    X(unsigned, SCIPconsIsModifiable, (SCIP_CONS*)) \
    X(unsigned, SCIPconsIsDynamic, (SCIP_CONS*)) \
    X(unsigned, SCIPconsIsRemovable, (SCIP_CONS*)) \
    X(SCIP_ROW*, SCIPconsGetRow, (SCIP*, SCIP_CONS*)) \
    X(SCIP_RETCODE, SCIPgetConsNVars, (SCIP*, SCIP_CONS*, int*, unsigned*)) \
    X(SCIP_RETCODE, SCIPgetConsVars, (SCIP*, SCIP_CONS*, SCIP_VAR**, int, unsigned*)) \
    X(SCIP_RETCODE, SCIPgetConsVals, (SCIP*, SCIP_CONS*, double*, int, unsigned*)) \
    X(double, SCIPconsGetLhs, (SCIP*, SCIP_CONS*, unsigned*)) \
    X(double, SCIPconsGetRhs, (SCIP*, SCIP_CONS*, unsigned*)) \
    X(int, SCIPgetNVarsLinear, (SCIP*, SCIP_CONS*)) \
    X(SCIP_VAR**, SCIPgetVarsLinear, (SCIP*, SCIP_CONS*)) \
    X(double*, SCIPgetValsLinear, (SCIP*, SCIP_CONS*)) \
    X(double, SCIPgetLhsLinear, (SCIP*, SCIP_CONS*)) \
    X(double, SCIPgetRhsLinear, (SCIP*, SCIP_CONS*)) \
    /* All else that an original problem says */ \
    X(unsigned, SCIPisExact, (SCIP*)) \
    X(const char*, SCIPgetProbName, (SCIP*)) \
    X(SCIP_RETCODE, SCIPchgVarName, (SCIP*, SCIP_VAR*, const char*)) \
    X(SCIP_IMPLINTTYPE, SCIPvarGetImplType, (SCIP_VAR*)) \
    X(SCIP_VAR*, SCIPvarGetNegationVar, (SCIP_VAR*)) \
    X(const char*, SCIPconsGetName, (SCIP_CONS*)) \
    X(int, SCIPgetNVarsSOS1, (SCIP*, SCIP_CONS*)) \
    X(SCIP_VAR**, SCIPgetVarsSOS1, (SCIP*, SCIP_CONS*)) \
    X(double*, SCIPgetWeightsSOS1, (SCIP*, SCIP_CONS*)) \
    X(int, SCIPgetNVarsSOS2, (SCIP*, SCIP_CONS*)) \
    X(SCIP_VAR**, SCIPgetVarsSOS2, (SCIP*, SCIP_CONS*)) \
    X(double*, SCIPgetWeightsSOS2, (SCIP*, SCIP_CONS*)) \
    X(int, SCIPgetNVarsCardinality, (SCIP*, SCIP_CONS*)) \
    X(SCIP_VAR**, SCIPgetVarsCardinality, (SCIP*, SCIP_CONS*)) \
    X(double*, SCIPgetWeightsCardinality, (SCIP*, SCIP_CONS*)) \
    X(int, SCIPgetNVarsBounddisjunction, (SCIP*, SCIP_CONS*)) \
    X(SCIP_VAR**, SCIPgetVarsBounddisjunction, (SCIP*, SCIP_CONS*)) \
    X(double*, SCIPgetBoundsBounddisjunction, (SCIP*, SCIP_CONS*)) \
    X(SCIP_BOUNDTYPE*, SCIPgetBoundtypesBounddisjunction, (SCIP*, SCIP_CONS*)) \
    X(int, SCIPgetCardvalCardinality, (SCIP*, SCIP_CONS*)) \
    X(SCIP_EXPR*, SCIPgetExprNonlinear, (SCIP_CONS*)) \
    X(double, SCIPgetLhsNonlinear, (SCIP_CONS*)) \
    X(double, SCIPgetRhsNonlinear, (SCIP_CONS*)) \
    X(const char*, SCIPexprhdlrGetName, (SCIP_EXPRHDLR*)) \
    X(SCIP_EXPRHDLR*, SCIPexprGetHdlr, (SCIP_EXPR*)) \
    X(int, SCIPexprGetNChildren, (SCIP_EXPR*)) \
    X(SCIP_EXPR**, SCIPexprGetChildren, (SCIP_EXPR*)) \
    X(SCIP_VAR*, SCIPgetVarExprVar, (SCIP_EXPR*)) \
    X(double, SCIPgetValueExprValue, (SCIP_EXPR*)) \
    X(double*, SCIPgetCoefsExprSum, (SCIP_EXPR*)) \
    X(double, SCIPgetConstantExprSum, (SCIP_EXPR*)) \
    X(double, SCIPgetCoefExprProduct, (SCIP_EXPR*)) \
    X(double, SCIPgetExponentExprPow, (SCIP_EXPR*)) \
    /* The LP */ \
    X(SCIP_LPSOLSTAT, SCIPgetLPSolstat, (SCIP*)) \
    X(unsigned, SCIPallColsInLP, (SCIP*)) \
    X(int, SCIPgetNLPCols, (SCIP*)) \
    X(int, SCIPgetNLPRows, (SCIP*)) \
    X(SCIP_VAR*, SCIPcolGetVar, (SCIP_COL*)) \
    X(double, SCIPcolGetLb, (SCIP_COL*)) \
    X(double, SCIPcolGetUb, (SCIP_COL*)) \
    X(int, SCIPcolGetNLPNonz, (SCIP_COL*)) \
    X(SCIP_ROW**, SCIPcolGetRows, (SCIP_COL*)) \
    X(double*, SCIPcolGetVals, (SCIP_COL*)) \
    X(int, SCIProwGetIndex, (SCIP_ROW*)) \
    X(int, SCIProwGetLPPos, (SCIP_ROW*)) \
    X(int, SCIProwGetNNonz, (SCIP_ROW*)) \
    X(SCIP_COL**, SCIProwGetCols, (SCIP_ROW*)) \
    X(double*, SCIProwGetVals, (SCIP_ROW*)) \
    X(double, SCIProwGetLhs, (SCIP_ROW*)) \
    X(double, SCIProwGetRhs, (SCIP_ROW*)) \
    X(double, SCIProwGetConstant, (SCIP_ROW*)) \
    X(double, SCIProwGetNorm, (SCIP_ROW*)) \
    X(double, SCIProwGetDualsol, (SCIP_ROW*)) \
    X(SCIP_BASESTAT, SCIProwGetBasisStatus, (SCIP_ROW*)) \
    /* Lazy rows */ \
    X(int, SCIPconshdlrGetNActiveConss, (SCIP_CONSHDLR*)) \
    X(SCIP_RETCODE, SCIPsetConsInitial, (SCIP*, SCIP_CONS*, unsigned)) \
    X(SCIP_RETCODE, SCIPcreateEmptyRowCons, (SCIP*, SCIP_ROW**, SCIP_CONS*, const char*, double, double, unsigned, unsigned, unsigned)) \
    X(SCIP_RETCODE, SCIPaddVarsToRow, (SCIP*, SCIP_ROW*, int, SCIP_VAR**, double*)) \
    X(SCIP_RETCODE, SCIPreleaseRow, (SCIP*, SCIP_ROW**)) \
    X(SCIP_RETCODE, SCIPaddRow, (SCIP*, SCIP_ROW*, unsigned, unsigned*)) \
    X(double, SCIPgetCutEfficacy, (SCIP*, SCIP_SOL*, SCIP_ROW*)) \
    /* Branching */ \
    X(SCIP_RETCODE, SCIPincludeBranchrule, (SCIP*, const char*, const char*, int, int, double, \
        FB_BRANCHRULE_CALLBACK, FB_BRANCHRULE_CALLBACK, FB_BRANCHRULE_CALLBACK, \
        FB_BRANCHRULE_CALLBACK, FB_BRANCHRULE_CALLBACK, FB_BRANCHRULE_CALLBACK, \
        SCIP_RETCODE (*)(SCIP*, SCIP_BRANCHRULE*, unsigned, SCIP_RESULT*), \
        SCIP_RETCODE (*)(SCIP*, SCIP_BRANCHRULE*, unsigned, SCIP_RESULT*), \
        SCIP_RETCODE (*)(SCIP*, SCIP_BRANCHRULE*, unsigned, SCIP_RESULT*), SCIP_BRANCHRULEDATA*)) \
    X(SCIP_BRANCHRULEDATA*, SCIPbranchruleGetData, (SCIP_BRANCHRULE*)) \
    X(SCIP_RETCODE, SCIPgetLPBranchCands, (SCIP*, SCIP_VAR***, double**, double**, int*, int*, int*)) \
    X(SCIP_RETCODE, SCIPexecRelpscostBranching, (SCIP*, SCIP_VAR**, double*, double*, int, unsigned, SCIP_RESULT*)) \
    X(SCIP_RETCODE, SCIPbranchVarVal, (SCIP*, SCIP_VAR*, double, SCIP_NODE**, SCIP_NODE**, SCIP_NODE**)) \
    X(SCIP_RETCODE, SCIPupdateNodeLowerbound, (SCIP*, SCIP_NODE*, double)) \
    X(int, SCIPgetDepth, (SCIP*)) \
    X(double, SCIPgetLPObjval, (SCIP*)) \
    X(long long, SCIPgetVarStrongbranchNode, (SCIP*, SCIP_VAR*)) \
    X(SCIP_RETCODE, SCIPgetVarStrongbranchLast, (SCIP*, SCIP_VAR*, double*, double*, unsigned*, unsigned*, double*, double*)) \
    X(double, SCIPgetVarPseudocostVal, (SCIP*, SCIP_VAR*, double)) \
    X(double, SCIPgetVarPseudocostCurrentRun, (SCIP*, SCIP_VAR*, SCIP_BRANCHDIR)) \
    X(double, SCIPgetVarPseudocostCountCurrentRun, (SCIP*, SCIP_VAR*, SCIP_BRANCHDIR)) \
    X(double, SCIPgetAvgPseudocostCurrentRun, (SCIP*, double)) \
    X(double, SCIPgetPseudocostCount, (SCIP*, SCIP_BRANCHDIR, unsigned)) \
    X(double, SCIPgetVarConflictScore, (SCIP*, SCIP_VAR*)) \
    X(double, SCIPgetVarConflictlengthScore, (SCIP*, SCIP_VAR*)) \
    X(double, SCIPgetVarAvgInferenceScore, (SCIP*, SCIP_VAR*)) \
    X(double, SCIPgetVarAvgCutoffScore, (SCIP*, SCIP_VAR*)) \
    /* The tree */ \
    X(double, SCIPnodeGetLowerbound, (SCIP_NODE*)) \
    X(double, SCIPgetCutoffbound, (SCIP*)) \
    X(SCIP_ROW**, SCIPgetLPRows, (SCIP*)) \
    /* Handing over to the kernel */ \
    X(unsigned, SCIPvarIsInLP, (SCIP_VAR*)) \
    X(SCIP_BASESTAT, SCIPcolGetBasisStatus, (SCIP_COL*)) \
    X(SCIP_CONS*, SCIProwGetOriginCons, (SCIP_ROW*)) \
    X(unsigned, SCIProwIsModifiable, (SCIP_ROW*)) \
    X(unsigned, SCIProwIsRemovable, (SCIP_ROW*)) \
    X(unsigned, SCIPisObjIntegral, (SCIP*)) \
    X(double, SCIPretransformObj, (SCIP*, double)) \
    X(double, SCIPtransformObj, (SCIP*, double)) \
    X(double, SCIPgetLowerbound, (SCIP*)) \
    X(double, SCIPgetLocalLowerbound, (SCIP*)) \
    X(SCIP_RETCODE, SCIPupdateLocalLowerbound, (SCIP*, double)) \
    X(SCIP_RETCODE, SCIPtightenVarLb, (SCIP*, SCIP_VAR*, double, unsigned, unsigned*, unsigned*)) \
    X(SCIP_RETCODE, SCIPtightenVarUb, (SCIP*, SCIP_VAR*, double, unsigned, unsigned*, unsigned*)) \
    X(double, SCIPepsilon, (SCIP*)) \
    X(double, SCIPdualfeastol, (SCIP*)) \
    X(SCIP_RETCODE, SCIPcheckSol, (SCIP*, SCIP_SOL*, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned*)) \
    X(long long, SCIPgetNLimSolsFound, (SCIP*)) \
    X(long long, SCIPgetNBestSolsFound, (SCIP*)) \
    X(void, SCIPaddNNodes, (SCIP*, long long)) \
    X(long long, SCIPgetMemTotal, (SCIP*)) \
    X(long long, SCIPgetMemExternEstim, (SCIP*)) \
    X(double, SCIPfeastol, (SCIP*)) \
    X(unsigned, SCIPisStopped, (SCIP*)) \
    X(double, SCIPfeasCeil, (SCIP*, double)) \
    X(unsigned, SCIPisGE, (SCIP*, double, double)) \
    X(double, SCIPvarGetLbGlobal, (SCIP_VAR*)) \
    X(double, SCIPvarGetUbGlobal, (SCIP_VAR*)) \
    X(double, SCIPgetColRedcost, (SCIP*, SCIP_COL*)) \
    X(double, SCIPgetTransObjscale, (SCIP*)) \
    X(SCIP_RETCODE, SCIPgetProbvarLinearSum, (SCIP*, SCIP_VAR**, double*, int*, int, double*, int*)) \
    /* The schedule */ \
    X(SCIP_RETCODE, SCIPincludePropBasic, (SCIP*, SCIP_PROP**, const char*, const char*, int, int, unsigned, unsigned, \
        SCIP_RETCODE (*)(SCIP*, SCIP_PROP*, unsigned, SCIP_RESULT*), SCIP_PROPDATA*)) \
    X(SCIP_RETCODE, SCIPsetPropPresol, (SCIP*, SCIP_PROP*, SCIP_RETCODE (*)(SCIP*, SCIP_PROP*, int, unsigned, \
        int, int, int, int, int, int, int, int, int, int, int*, int*, int*, int*, int*, int*, int*, int*, int*, int*, \
        SCIP_RESULT*), int, int, unsigned)) \
    X(SCIP_RETCODE, SCIPincludeHeurBasic, (SCIP*, SCIP_HEUR**, const char*, const char*, char, int, int, int, int, unsigned, \
        unsigned, SCIP_RETCODE (*)(SCIP*, SCIP_HEUR*, unsigned, unsigned, SCIP_RESULT*), SCIP_HEURDATA*)) \
    X(SCIP_HEURDATA*, SCIPheurGetData, (SCIP_HEUR*)) \
    X(SCIP_PROP*, SCIPfindProp, (SCIP*, const char*)) \
    X(SCIP_PROPDATA*, SCIPpropGetData, (SCIP_PROP*)) \
    X(unsigned, SCIPinProbing, (SCIP*)) \
    X(unsigned, SCIPinRepropagation, (SCIP*)) \
    X(SCIP_RETCODE, SCIPincludeNodeselBasic, (SCIP*, SCIP_NODESEL**, const char*, const char*, int, int, \
        SCIP_RETCODE (*)(SCIP*, SCIP_NODESEL*, SCIP_NODE**), int (*)(SCIP*, SCIP_NODESEL*, SCIP_NODE*, SCIP_NODE*), \
        SCIP_NODESELDATA*)) \
    X(SCIP_NODESEL*, SCIPfindNodesel, (SCIP*, const char*)) \
    X(SCIP_RETCODE, SCIPsetNodeselStdPriority, (SCIP*, SCIP_NODESEL*, int)) \
    X(SCIP_RETCODE, SCIPsetNodeselMemsavePriority, (SCIP*, SCIP_NODESEL*, int)) \
    X(SCIP_NODE*, SCIPgetBestboundNode, (SCIP*)) \
    X(int, SCIPgetNLeaves, (SCIP*)) \
    X(int, SCIPgetNSiblings, (SCIP*)) \
    X(int, SCIPgetNNodesLeft, (SCIP*)) \
    X(int, SCIPgetNPresolRounds, (SCIP*)) \
    X(long long, SCIPgetNNZs, (SCIP*)) \
    X(long long, SCIPgetNLPs, (SCIP*)) \
    X(long long, SCIPgetNDivingLPIterations, (SCIP*)) \
    X(long long, SCIPgetNRootFirstLPIterations, (SCIP*)) \
    X(double, SCIPgetSolvingTime, (SCIP*)) \
    X(int, SCIPsepaGetFreq, (SCIP_SEPA*)) \
    X(void, SCIPsepaSetFreq, (SCIP_SEPA*, int)) \
    X(long long, SCIPsepaGetNRootCalls, (SCIP_SEPA*)) \
    X(int, SCIPheurGetFreq, (SCIP_HEUR*)) \
    X(unsigned, SCIPheurUsesSubscip, (SCIP_HEUR*)) \
    X(long long, SCIPheurGetNCalls, (SCIP_HEUR*)) \
    X(unsigned, SCIPheurGetTimingmask, (SCIP_HEUR*)) \
    X(void, SCIPheurSetTimingmask, (SCIP_HEUR*, unsigned)) \
    X(unsigned, SCIPhasCurrentNodeLP, (SCIP*)) \
    X(unsigned, SCIPisLPConstructed, (SCIP*)) \
    X(SCIP_RETCODE, SCIPconstructLP, (SCIP*, unsigned*)) \
    X(SCIP_RETCODE, SCIPflushLP, (SCIP*)) \
    X(int, SCIPcolGetLPPos, (SCIP_COL*)) \
    X(SCIP_RETCODE, SCIPgetLPI, (SCIP*, SCIP_LPI**)) \
    X(SCIP_RETCODE, SCIPlpiSetBase, (SCIP_LPI*, const int*, const int*)) \
    /* Events */ \
    X(SCIP_RETCODE, SCIPincludeEventhdlr, (SCIP*, const char*, const char*, \
        FB_EVENTHDLR_CALLBACK, FB_EVENTHDLR_CALLBACK, FB_EVENTHDLR_CALLBACK, \
        FB_EVENTHDLR_CALLBACK, FB_EVENTHDLR_CALLBACK, FB_EVENTHDLR_CALLBACK, \
        SCIP_RETCODE (*)(SCIP*, SCIP_EVENTHDLR*, SCIP_EVENTDATA**), \
        SCIP_RETCODE (*)(SCIP*, SCIP_EVENTHDLR*, SCIP_EVENT*, SCIP_EVENTDATA*), SCIP_EVENTHDLRDATA*)) \
    X(SCIP_EVENTHDLR*, SCIPfindEventhdlr, (SCIP*, const char*)) \
    X(SCIP_EVENTHDLR**, SCIPgetEventhdlrs, (SCIP*)) \
    X(int, SCIPgetNEventhdlrs, (SCIP*)) \
    X(const char*, SCIPeventhdlrGetName, (SCIP_EVENTHDLR*)) \
    X(SCIP_EVENTHDLRDATA*, SCIPeventhdlrGetData, (SCIP_EVENTHDLR*)) \
    X(SCIP_RETCODE, SCIPcatchEvent, (SCIP*, uint64_t, SCIP_EVENTHDLR*, SCIP_EVENTDATA*, int*)) \
    X(uint64_t, SCIPeventGetType, (SCIP_EVENT*)) \
    /* Plugins' statistics */ \
    X(SCIP_HEUR**, SCIPgetHeurs, (SCIP*)) \
    X(int, SCIPgetNHeurs, (SCIP*)) \
    X(const char*, SCIPheurGetName, (SCIP_HEUR*)) \
    X(double, SCIPheurGetTime, (SCIP_HEUR*)) \
    X(long long, SCIPheurGetNBestSolsFound, (SCIP_HEUR*)) \
    X(SCIP_SEPA**, SCIPgetSepas, (SCIP*)) \
    X(int, SCIPgetNSepas, (SCIP*)) \
    X(const char*, SCIPsepaGetName, (SCIP_SEPA*)) \
    X(double, SCIPsepaGetTime, (SCIP_SEPA*)) \
    X(long long, SCIPsepaGetNCutsApplied, (SCIP_SEPA*)) \
    X(SCIP_PRESOL**, SCIPgetPresols, (SCIP*)) \
    X(int, SCIPgetNPresols, (SCIP*)) \
    X(const char*, SCIPpresolGetName, (SCIP_PRESOL*)) \
    X(double, SCIPpresolGetTime, (SCIP_PRESOL*)) \
    X(int, SCIPpresolGetNFixedVars, (SCIP_PRESOL*)) \
    X(SCIP_PROP**, SCIPgetProps, (SCIP*)) \
    X(int, SCIPgetNProps, (SCIP*)) \
    X(const char*, SCIPpropGetName, (SCIP_PROP*)) \
    X(double, SCIPpropGetTime, (SCIP_PROP*)) \
    X(double, SCIPpropGetPresolTime, (SCIP_PROP*)) \
    X(long long, SCIPpropGetNDomredsFound, (SCIP_PROP*)) \
    X(long long, SCIPpropGetNCutoffs, (SCIP_PROP*)) \
    X(SCIP_CONSHDLR**, SCIPgetConshdlrs, (SCIP*)) \
    X(const char*, SCIPconshdlrGetName, (SCIP_CONSHDLR*)) \
    X(double, SCIPconshdlrGetPresolTime, (SCIP_CONSHDLR*)) \
    X(double, SCIPconshdlrGetSepaTime, (SCIP_CONSHDLR*)) \
    X(double, SCIPconshdlrGetPropTime, (SCIP_CONSHDLR*)) \
    X(long long, SCIPconshdlrGetNCutsApplied, (SCIP_CONSHDLR*)) \
    X(long long, SCIPconshdlrGetNDomredsFound, (SCIP_CONSHDLR*)) \
    X(long long, SCIPconshdlrGetNCutoffs, (SCIP_CONSHDLR*)) \
    X(SCIP_BRANCHRULE**, SCIPgetBranchrules, (SCIP*)) \
    X(int, SCIPgetNBranchrules, (SCIP*)) \
    X(double, SCIPbranchruleGetTime, (SCIP_BRANCHRULE*)) \
    X(SCIP_RETCODE, SCIPcreateDatatree, (SCIP*, SCIP_DATATREE**, int)) \
    X(void, SCIPfreeDatatree, (SCIP*, SCIP_DATATREE**)) \
    X(SCIP_RETCODE, SCIPcollectConflictStatistics, (SCIP*, SCIP_DATATREE*)) \
    X(SCIP_RETCODE, SCIPdatatreeGetReal, (SCIP_DATATREE*, const char*, double*)) \
    /* Solving and its results */ \
    X(SCIP_RETCODE, SCIPtransformProb, (SCIP*)) \
    X(SCIP_RETCODE, SCIPsolve, (SCIP*)) \
    X(SCIP_RETCODE, SCIPrestartSolve, (SCIP*)) \
    X(SCIP_RETCODE, SCIPinterruptSolve, (SCIP*)) \
    X(unsigned, SCIPisSolveInterrupted, (SCIP*)) \
    X(SCIP_RETCODE, SCIPinterruptLP, (SCIP*, unsigned)) \
    X(SCIP_STATUS, SCIPgetStatus, (SCIP*)) \
    X(int, SCIPgetNRuns, (SCIP*)) \
    X(long long, SCIPgetNNodes, (SCIP*)) \
    X(long long, SCIPgetNTotalNodes, (SCIP*)) \
    X(long long, SCIPgetNLPIterations, (SCIP*)) \
    X(long long, SCIPgetNStrongbranchLPIterations, (SCIP*)) \
    X(long long, SCIPgetNStrongbranchs, (SCIP*)) \
    X(double, SCIPgetDualbound, (SCIP*)) \
    X(double, SCIPgetPrimalbound, (SCIP*)) \
    X(double, SCIPgetGap, (SCIP*)) \
    X(SCIP_SOL*, SCIPgetBestSol, (SCIP*)) \
    X(double, SCIPgetSolOrigObj, (SCIP*, SCIP_SOL*)) \
    X(double, SCIPgetSolVal, (SCIP*, SCIP_SOL*, SCIP_VAR*))

// Resolved first, so that another major version is named before a symbol is missed.
#define FB_VERSION_FUNCTIONS(X) \
    X(int, SCIPmajorVersion, ()) \
    X(int, SCIPminorVersion, ()) \
    X(int, SCIPtechVersion, ())

// clang-format on
