/* Sends a key as ordinary commands, where one RESTORE would be too large or is not understood. It is built
 * under a temporary name that expires, and renamed when it is whole. */
#pragma once

#include "tools/backup/restore/target.h"
#include "types/object.h"

/* No reply may be awaited. Returns false if the key exists there and is to be left alone. */
bool sendPiecewise(Target *target, const Object *object, bool replaces);
