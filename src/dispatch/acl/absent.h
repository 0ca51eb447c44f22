/* Commands and categories of Redis and Valkey that Redoubt does not have.
 *
 * A rule or a rename may name one. It does nothing, since nobody can run the command, and it is kept so that
 * a saved file still restricts on a server that has it. Other unknown names stay errors: they may be typos.
 */
#pragma once

#include <stdbool.h>

#include "base/slice.h"

/* `name` is "command", "command|subcommand" or "@category", in any case. */
bool aclNameIsAbsent(Slice name);

/* What completes "Redoubt has no ..." for such a name, or NULL for any other. */
const char *absentFeatureOf(Slice name);
