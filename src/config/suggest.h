#pragma once

#include "base/slice.h"

/* The name of the directive that takes the fewest edits to reach from a misspelt one. */
const char *suggestDirective(Slice misspelt);
