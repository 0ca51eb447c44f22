/* How long the pipelines of a run waited for their replies. */
#pragma once

#include <stdint.h>

void waitsAdd(int64_t microseconds);

/* The shortest time within which this share of them was answered. Beyond a second it is the longest wait. */
double waitsQuantileMs(double share);
