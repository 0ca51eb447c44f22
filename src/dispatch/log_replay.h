/* Runs the commands of a log for loadAppendOnlyFile, which lies below the dispatcher. */
#pragma once

#include "aof/load/load.h"

AofLoadHooks logReplayHooks(void);
