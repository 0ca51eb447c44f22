/* The sections of INFO. Each appends "name:value\r\n" lines. */
#pragma once

#include "base/buffer.h"

void infoServer(Buffer *out);
void infoClients(Buffer *out);
void infoMemory(Buffer *out);
void infoPersistence(Buffer *out);
void infoStats(Buffer *out);
void infoReplication(Buffer *out); /* in the names that Sentinel reads */
void infoCpu(Buffer *out);
void infoCluster(Buffer *out);
void infoKeyspace(Buffer *out);

/* Starts the uptime, and draws the run ID. */
void infoNoteStart(void);

/* For the instantaneous_ fields. Call it `hz` times a second. */
void infoSampleRates(void);

/* CONFIG RESETSTAT. */
void infoResetStats(void);
