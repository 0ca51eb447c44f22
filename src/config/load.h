/* What loading remembers for CONFIG REWRITE. */
#pragma once

#include "config/directive.h"

/* Whether an included file gave the directive a value. */
bool configWasIncluded(const Directive *directive);
