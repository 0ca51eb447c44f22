/* Starts the real server on an image, in a scratch folder.
 *
 * The server's main runs once, up to the point where it would first look at its data folder. Recoveries go on
 * from there, in forks. */
#pragma once

#include "image.h"
#include "places.h"
#include "recording.h"

typedef struct Recovered {
    uint64_t fingerprint; /* of the data */
    RecoveredPlace place;
} Recovered;

/* src/server/main.c is compiled under this name, and calls the next two for loadDataFromDisk and loopRun.
 * Outside recoveryHost they only pass the call on. */
int serverMain(int argc, char **argv);
bool recoveryOnLoad(void);
_Noreturn void recoveryOnReady(void);

/* Starts the server with `flags`, which end with NULL. At that point, exits with work(words). */
_Noreturn void recoveryHost(char **flags, int (*work)(char **words), char **words);

/* These two are for `work`. Each returns whether the server started, and gives what it started on.
 *
 * The first runs loadDataFromDisk in a fork that is used again, which is many times cheaper than a new one.
 * The second records a fork of its own, which completes the start, takes one write and shuts down. The
 * faults that the recording plans end with the start. */
bool recoveryLoad(const Image *image, bool appendonly, Recovered *recovered);
bool recoveryRecord(const Image *image, bool appendonly, Recording *recording, Recovered *recovered);

/* What the latest recovery printed. */
void recoveryAppendLog(Buffer *out);
