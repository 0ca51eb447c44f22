/* For our own invariants, never for input. They stay on in the product: a stop loses nothing that was
 * acknowledged, while going on in a state that we do not understand could acknowledge what is not there. */
#pragma once

#include "os/log.h"

#define ASSERT(condition)                                                                                    \
    (__builtin_expect(!!(condition), 1)                                                                      \
         ? (void)0                                                                                           \
         : serverPanic("%s:%d: assertion failed: %s", __FILE__, __LINE__, #condition))

#define IMPLIES(premise, conclusion) (!(premise) || (conclusion))
