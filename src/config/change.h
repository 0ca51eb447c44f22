/* Changing settings while the server runs. */
#pragma once

#include "config/directive.h"

typedef struct {
    const Directive *directive;
    Slice value;
} ConfigChange;

/* Stores all the values and runs their callbacks, or else leaves everything as it was and gives the index of
 * the change that failed in *culprit. No directive may occur twice. */
bool configApply(const ConfigChange *changes, size_t count, size_t *culprit, ConfigError *error);
