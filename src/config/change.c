#include "config/change.h"

#include "alloc/alloc.h"
#include "os/log.h"

enum {
    LISTENERS_MAX = 128
};

/* It has an effect or a preparation. */
typedef struct {
    const Directive *directive;
    void (*effect)(void);
    const ConfigPreparation *preparation;
} Listener;

/* The listeners that one CONFIG SET concerns, each with a change that asked for it. */
typedef struct {
    const Listener *listeners[LISTENERS_MAX];
    size_t causes[LISTENERS_MAX];
    size_t count;
} Plan;

static Listener listeners[LISTENERS_MAX];
static size_t listener_count;

static void addListener(const char *name, Listener listener) {
    listener.directive = directiveFind(sliceOf(name));
    if (listener.directive == NULL || listener_count == LISTENERS_MAX) {
        serverPanic("Cannot listen to the directive '%s'", name);
    }
    listeners[listener_count++] = listener;
}

void configOnChange(const char *name, void (*effect)(void)) {
    addListener(name, (Listener){.effect = effect});
}

void configOnRefusableChange(const char *name, const ConfigPreparation *preparation) {
    addListener(name, (Listener){.preparation = preparation});
}

bool configSet(const char *name, const char *value) {
    const Directive *directive = directiveFind(sliceOf(name));
    ConfigError error;
    return directive != NULL && directiveSetText(directive, sliceOf(value), &error);
}

/* Returns how many values were stored. */
static size_t storeValues(const ConfigChange *changes, size_t count, Buffer *old_values, ConfigError *error) {
    for (size_t i = 0; i < count; i++) {
        const Directive *directive = changes[i].directive;
        directive->type->format(directive, &old_values[i]);
        if (!directiveSetText(directive, changes[i].value, error)) {
            return i;
        }
    }
    return count;
}

static void restoreValues(const ConfigChange *changes, size_t count, const Buffer *old_values) {
    ConfigError error;
    for (size_t i = 0; i < count; i++) {
        if (!directiveSetText(changes[i].directive, bufferSlice(&old_values[i]), &error)) {
            serverLog(LEVEL_WARNING, "Could not restore %s: %s", changes[i].directive->name, error.text);
        }
    }
}

static void planOnce(Plan *plan, const Listener *listener, size_t cause) {
    for (size_t i = 0; i < plan->count; i++) {
        if (plan->listeners[i]->effect == listener->effect &&
            plan->listeners[i]->preparation == listener->preparation) {
            return;
        }
    }
    plan->listeners[plan->count] = listener;
    plan->causes[plan->count++] = cause;
}

static void makePlan(Plan *plan, const ConfigChange *changes, size_t count, const Buffer *old_values) {
    for (const Listener *listener = listeners; listener < listeners + listener_count; listener++) {
        for (size_t i = 0; i < count; i++) {
            if (changes[i].directive == listener->directive &&
                !directiveHasValue(listener->directive, bufferSlice(&old_values[i]))) {
                planOnce(plan, listener, i);
            }
        }
    }
}

/* Returns how many of the plan's listeners agreed. */
static size_t prepare(const Plan *plan, ConfigError *error) {
    for (size_t i = 0; i < plan->count; i++) {
        const ConfigPreparation *preparation = plan->listeners[i]->preparation;
        if (preparation != NULL && !preparation->prepare(error)) {
            return i;
        }
    }
    return plan->count;
}

static void abandon(const Plan *plan, size_t prepared) {
    while (prepared > 0) {
        const ConfigPreparation *preparation = plan->listeners[--prepared]->preparation;
        if (preparation != NULL && preparation->abandon != NULL) {
            preparation->abandon();
        }
    }
}

static void commit(const Plan *plan) {
    for (size_t i = 0; i < plan->count; i++) {
        const ConfigPreparation *preparation = plan->listeners[i]->preparation;
        if (preparation != NULL && preparation->commit != NULL) {
            preparation->commit();
        }
    }
    for (size_t i = 0; i < plan->count; i++) {
        if (plan->listeners[i]->effect != NULL) {
            plan->listeners[i]->effect();
        }
    }
}

static bool applyOrRestore(const ConfigChange *changes, size_t count, Buffer *old_values, size_t *culprit,
                           ConfigError *error) {
    size_t stored = storeValues(changes, count, old_values, error);
    if (stored < count) {
        *culprit = stored;
        restoreValues(changes, stored, old_values);
        return false;
    }
    Plan plan = {0};
    makePlan(&plan, changes, count, old_values);
    size_t prepared = prepare(&plan, error);
    if (prepared < plan.count) {
        *culprit = plan.causes[prepared];
        restoreValues(changes, count, old_values);
        abandon(&plan, prepared);
        return false;
    }
    commit(&plan);
    return true;
}

bool configApply(const ConfigChange *changes, size_t count, size_t *culprit, ConfigError *error) {
    Buffer *old_values = memAllocZeroed(count * sizeof(Buffer));
    bool is_applied = applyOrRestore(changes, count, old_values, culprit, error);
    for (size_t i = 0; i < count; i++) {
        const Directive *directive = changes[i].directive;
        Buffer name = {0};
        if (is_applied && directiveNameIneffective(directive, &name) &&
            !directiveHasValue(directive, bufferSlice(&old_values[i]))) {
            serverLog(LEVEL_NOTICE, "CONFIG SET %s has no effect in Redoubt", bufferText(&name));
        }
        bufferFree(&name);
        bufferFree(&old_values[i]);
    }
    memFree(old_values);
    return is_applied;
}
