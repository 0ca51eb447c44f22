/* --into: sends the data in memory to a running server, as a client would. */
#pragma once

#include "tools/backup/options.h"

/* Exits unless the server can be reached and is a primary. */
void intoCheckTarget(const BackupOptions *options);

/* Prints what it did, or exits. */
void intoSendData(const BackupOptions *options);
