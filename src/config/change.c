#include "config/change.h"

#include "alloc/alloc.h"
#include "os/log.h"

enum {
    LISTENERS_MAX = 128
};

typedef struct {
    const Directive *directive;
    ConfigChangeCallback *callback;
} Listener;

/* The callbacks that one CONFIG SET runs, each with the first change that asked for it. */
typedef struct {
    ConfigChangeCallback *callbacks[LISTENERS_MAX];
    size_t causes[LISTENERS_MAX];
    size_t count;
} Plan;

static Listener listeners[LISTENERS_MAX];
static size_t listener_count;

void configOnChange(const char *name, ConfigChangeCallback *callback) {
    const Directive *directive = directiveFind(sliceOf(name));
    if (directive == NULL || listener_count == LISTENERS_MAX) {
        serverPanic("Cannot listen to the directive '%s'", name);
    }
    listeners[listener_count++] = (Listener){directive, callback};
}

bool configSet(const char *name, const char *value) {
    const Directive *directive = directiveFind(sliceOf(name));
    ConfigError error;
    return directive != NULL && directiveSetText(directive, sliceOf(value), &error);
}

static void planOnce(Plan *plan, ConfigChangeCallback *callback, size_t cause) {
    for (size_t i = 0; i < plan->count; i++) {
        if (plan->callbacks[i] == callback) {
            return;
        }
    }
    plan->callbacks[plan->count] = callback;
    plan->causes[plan->count++] = cause;
}

/* Returns how many values were stored. */
static size_t storeValues(const ConfigChange *changes, size_t count, Buffer *old_values, Plan *plan,
                          ConfigError *error) {
    for (size_t i = 0; i < count; i++) {
        const Directive *directive = changes[i].directive;
        directive->type->format(directive, &old_values[i]);
        if (!directiveSetText(directive, changes[i].value, error)) {
            return i;
        }
        if (directiveHasValue(directive, bufferSlice(&old_values[i]))) {
            continue;
        }
        for (size_t j = 0; j < listener_count; j++) {
            if (listeners[j].directive == directive) {
                planOnce(plan, listeners[j].callback, i);
            }
        }
    }
    return count;
}

static void goBack(const ConfigChange *changes, const Buffer *old_values, size_t stored, const Plan *plan,
                   size_t called) {
    ConfigError error;
    for (size_t i = 0; i < stored; i++) {
        if (!directiveSetText(changes[i].directive, bufferSlice(&old_values[i]), &error)) {
            serverLog(LEVEL_WARNING, "Could not restore %s: %s", changes[i].directive->name, error.text);
        }
    }
    for (size_t i = 0; i < called; i++) {
        if (!plan->callbacks[i](&error)) {
            serverLog(LEVEL_WARNING, "Could not restore %s: %s", changes[plan->causes[i]].directive->name,
                      error.text);
        }
    }
}

bool configApply(const ConfigChange *changes, size_t count, size_t *culprit, ConfigError *error) {
    Buffer *old_values = memAllocZeroed(count * sizeof(Buffer));
    Plan plan = {0};
    size_t stored = storeValues(changes, count, old_values, &plan, error);
    bool is_applied = stored == count;
    *culprit = stored;
    size_t called = 0;
    for (; is_applied && called < plan.count; called++) {
        is_applied = plan.callbacks[called](error);
        *culprit = plan.causes[called];
    }
    if (!is_applied) {
        goBack(changes, old_values, stored, &plan, called);
    }
    for (size_t i = 0; i < count; i++) {
        const Directive *directive = changes[i].directive;
        if (is_applied && (directive->flags & DIRECTIVE_NO_EFFECT) &&
            !directiveHasValue(directive, bufferSlice(&old_values[i]))) {
            serverLog(LEVEL_NOTICE, "CONFIG SET %s has no effect in Redoubt", directive->name);
        }
        bufferFree(&old_values[i]);
    }
    memFree(old_values);
    return is_applied;
}
