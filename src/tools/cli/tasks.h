/* What one run of the program can do. Each returns the exit status, and lives in the file of its name. */
#pragma once

#include "tools/cli/options.h"

/* These make their own session. */
int runOneShot(const Options *options);
int runPrompt(const Options *options);

/* These get an open connection. */
int runPipe(Connection *connection, const Options *options);
int runScan(Connection *connection, const Options *options);
int runBigKeys(Connection *connection, const Options *options);
int runKeyStats(Connection *connection, const Options *options);
int runHotKeys(Connection *connection, const Options *options);
int runSnapshot(Connection *connection, const Options *options);
int runStat(Connection *connection, const Options *options);
int runAofView(Connection *connection, const Options *options);
int runLatency(Connection *connection, const Options *options);
