/* A snapshot's version stands before its keys, so the data is looked over first. */
#pragma once

#include "config/settings/rdb.h"

/* The oldest version that holds the live data. The server log names a key that needs more than the classic
 * one, and a key that the dialect cannot hold whole. */
int rdbSurveyData(RdbDialect dialect);

/* Whether Redis 7.0 could hold the live data and load its libraries. */
bool rdbDataIsClassic(void);
