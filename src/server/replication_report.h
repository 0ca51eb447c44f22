/* The replication section of INFO, in the names that Sentinel reads. */
#pragma once

#include "base/buffer.h"

void replicationAppendInfo(Buffer *out);
