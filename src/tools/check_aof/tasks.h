/* The jobs of redoubt-check-aof, each on one file. Those that change it expect the log's lock to be held. */
#pragma once

#include "tools/check_aof/options.h"
#include "tools/common/log_file.h"

ExitStatus checkLog(LogFile *file);
ExitStatus listLog(LogFile *file, const ListFilter *filter);

ExitStatus fixLog(LogFile *file, bool assumes_yes);
ExitStatus truncateLogToTime(LogFile *file, int64_t unix_seconds);
ExitStatus truncateLogToOffset(LogFile *file, uint64_t offset);
ExitStatus resealLog(LogFile *file);
