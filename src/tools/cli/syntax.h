/* A command's syntax, from the argument tree of COMMAND DOCS. */
#pragma once

#include "tools/common/reply.h"

/* Appends what can still follow the arguments typed so far, each part after a space: with none typed, the
 * whole syntax. Appends nothing if they do not fit it. */
void syntaxAppendRemaining(Buffer *out, const Reply *arguments, const Slice *typed, size_t count);
