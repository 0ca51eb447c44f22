/* Starts the real server on an image, in a scratch folder.
 *
 * The server's main runs once, up to the point where it would first look at its data folder. Recoveries go on
 * from there, in forks. */
#pragma once

#include "image.h"
#include "promise.h"

/* src/server/main.c is compiled under this name, and calls the next two for loadDataFromDisk and loopRun.
 * Outside recoveryHost they only pass the call on. */
int serverMain(int argc, char **argv);
bool recoveryOnLoad(void);
_Noreturn void recoveryOnReady(void);

/* Starts the server with `flags`, which end with NULL. At that point, exits with work(words). */
_Noreturn void recoveryHost(char **flags, int (*work)(char **words), char **words);

/* These two are for `work`. Each returns whether the server started, and gives its data.
 *
 * The first runs loadDataFromDisk in a fork that is used again, which is many times cheaper than a new one.
 * The second records a fork of its own, which completes the start, takes one write and shuts down. */
bool recoveryLoad(const Image *image, bool appendonly, DataDigest *digest);
bool recoveryRecord(const Image *image, bool appendonly, Recording *recording, DataDigest *digest);

/* What the latest recovery printed. */
void recoveryAppendLog(Buffer *out);
