/* The latency monitor's history, as text for people. */
#pragma once

#include "base/buffer.h"
#include "os/latency.h"

void latencyDrawGraph(const LatencyEvent *event, Buffer *out);
void latencyDiagnose(Buffer *out);
