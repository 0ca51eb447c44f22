/* From registers to a count: Otmar Ertl's improved estimator, whose two series correct for registers that
 * are still zero and for those that are saturated. */
#include "types/hyperloglog.h"

#include <math.h>

static double sigma(double share) {
    if (share == 1) {
        return INFINITY;
    }
    double sum = share;
    double before = -1;
    double weight = 1;
    while (sum != before) {
        before = sum;
        share *= share;
        sum += share * weight;
        weight *= 2;
    }
    return sum;
}

static double tau(double share) {
    if (share == 0 || share == 1) {
        return 0;
    }
    double sum = 1 - share;
    double before = -1;
    double weight = 1;
    while (sum != before) {
        before = sum;
        share = sqrt(share);
        weight /= 2;
        sum -= (1 - share) * (1 - share) * weight;
    }
    return sum / 3;
}

uint64_t hllEstimate(const HllRegisters *registers) {
    /* Neighbours count in separate tables, so that equal values do not wait for each other. */
    uint16_t tallies[8][HLL_REGISTER_MAX + 1] = {{0}};
    for (size_t i = 0; i < HLL_REGISTER_COUNT; i += 8) {
        uint64_t word = 0;
        memcpy(&word, registers->values + i, sizeof word);
        if (word == 0) {
            continue;
        }
#pragma GCC unroll 8
        for (size_t lane = 0; lane < 8; lane++) {
            tallies[lane][word >> (8 * lane) & HLL_REGISTER_MAX]++;
        }
    }
    const double size = HLL_REGISTER_COUNT;
    double histogram[HLL_REGISTER_MAX + 1] = {size};
    for (size_t value = 1; value <= HLL_REGISTER_MAX; value++) {
        for (size_t lane = 0; lane < 8; lane++) {
            histogram[value] += tallies[lane][value];
        }
        histogram[0] -= histogram[value];
    }
    double sum = size * tau((size - histogram[HLL_RANK_BITS + 1]) / size);
    for (size_t value = HLL_RANK_BITS; value > 0; value--) {
        sum = (sum + histogram[value]) / 2;
    }
    sum += size * sigma(histogram[0] / size);
    double estimate = round(0.5 / M_LN2 * size * size / sum);
    return estimate < 0x1p63 ? (uint64_t)estimate : INT64_MAX;
}
