/* A full sync by way of dbfilename: a background save, whose file then goes to each REPLICA_SAVING. */
#pragma once

#include "rdb/save.h"

/* Forks, or fails with errno set. */
bool fromDiskStart(const RdbSaveOptions *options);
