/* The log's part of INFO persistence. docs/durability.md explains the fields. */
#pragma once

#include "base/buffer.h"

void aofAppendInfo(Buffer *out);
void aofResetStats(void);
