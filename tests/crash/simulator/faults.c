#include "faults.h"

#include <stdlib.h>

#include "base/count_of.h"
#include "require.h"

static const char *const call_names[] = {"open", "write",  "truncate", "sync", "folder-sync", "rename",
                                         "link", "unlink", "read",     "fork", "thread",      "any"};
static const char *const fault_names[] = {"none", "error", "no-space", "short-write", "kill"};

const char *callName(Call call) {
    return call_names[call];
}

const char *faultName(FaultKind kind) {
    return fault_names[kind];
}

void faultPlanAdd(FaultPlan *plan, Fault fault) {
    require(plan->count < COUNT_OF(plan->faults) && fault.calls_left > 0, "plan that fault");
    plan->faults[plan->count++] = fault;
}

static size_t takeName(const char **text, const char *const *names, size_t count) {
    const char *word = *text + strspn(*text, " ");
    const size_t length = strcspn(word, " ");
    size_t index = 0;
    while (index < count && (strlen(names[index]) != length || strncmp(names[index], word, length) != 0)) {
        index++;
    }
    require(index < count, "understand a fault");
    *text = word + length;
    return index;
}

void faultPlanAddText(FaultPlan *plan, const char *text) {
    for (char *end = NULL; *text != '\0'; text = end) {
        Fault fault = {.kind = (FaultKind)takeName(&text, fault_names, COUNT_OF(fault_names))};
        fault.call = (Call)takeName(&text, call_names, COUNT_OF(call_names));
        fault.calls_left = strtoull(text, &end, 10);
        faultPlanAdd(plan, fault);
    }
}

static bool canBefall(const Fault *fault, Call call) {
    if (fault->call != CALL_ANY) {
        return call == fault->call;
    }
    if (fault->kind == FAULT_SHORT_WRITE) {
        return call == CALL_WRITE;
    }
    return fault->kind == FAULT_ERROR || call < CALL_READ;
}

FaultKind faultPlanMeet(FaultPlan *plan, Call call) {
    Fault *fault = &plan->faults[plan->next];
    if (plan->next == plan->count || !canBefall(fault, call) || --fault->calls_left > 0) {
        return FAULT_NONE;
    }
    plan->next++;
    return fault->kind;
}
