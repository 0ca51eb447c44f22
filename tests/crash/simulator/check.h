/* Cuts the power at the steps of a recording, and holds each recovery to what was promised by then. */
#pragma once

#include "recording.h"

typedef struct CheckOptions {
    /* First come the four extremes at each step: unsynced data and names, each all kept or all lost. Random
     * cuts follow until this many distinct disks have been tried, or no new ones turn up. */
    uint64_t states;
    uint64_t sparseness;       /* only one step in this many, at random, gets the extremes */
    bool keeps_sector_order;   /* for a log without checksums, which promises nothing else */
    bool starts_at_fault;      /* leaves out the steps before the first fault */
    const char *evidence_path; /* a folder to create for the disk of a violation */
} CheckOptions;

/* Prints a line "state FINGERPRINT CRASHES" for each distinct disk. At the first violation, explains it on
 * standard error and returns false. */
bool checkRecording(const Recording *recording, const CheckOptions *options);
