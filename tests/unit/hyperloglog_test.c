#include "check.h"
#include "types/hyperloglog.h"

static HllOutcome addRandom(HllDraft *draft, size_t sparse_limit) {
    uint64_t element = checkRandom();
    return hllDraftAdd(draft, (Slice){(const char *)&element, sizeof element}, sparse_limit);
}

static void mergingKeepsTheLargerOfEachRegister(void) {
    static HllDraft drafts[2];
    for (int round = 0; round < 30; round++) {
        size_t sparse_limit = checkRandomBelow(6000);
        HllRegisters each[2] = {0};
        for (size_t side = 0; side < 2; side++) {
            hllDraftInit(&drafts[side]);
            for (uint64_t i = checkRandomBelow(1200); i > 0; i--) {
                CHECK(addRandom(&drafts[side], sparse_limit) != HLL_CORRUPT);
            }
            CHECK(hllGather(&each[side], hllDraftBytes(&drafts[side])));
        }
        HllRegisters merged = {0};
        CHECK(hllDraftMerge(&drafts[0], &each[1], sparse_limit) &&
              hllGather(&merged, hllDraftBytes(&drafts[0])));
        for (size_t i = 0; i < HLL_REGISTER_COUNT; i++) {
            CHECK_EQUAL(merged.values[i],
                        each[0].values[i] > each[1].values[i] ? each[0].values[i] : each[1].values[i]);
        }
    }
}

/* The sanitizers judge the accesses. Adding never mends a damaged counter, nor damages a sound one. */
static void damagedRunsStayRecognisable(void) {
    static HllDraft draft;
    size_t damaged = 0;
    for (int round = 0; round < 2000; round++) {
        hllDraftInit(&draft);
        for (int i = 0; i < 10; i++) {
            addRandom(&draft, 3000);
        }
        draft.bytes[HLL_HEADER_BYTES + checkRandomBelow(draft.length - HLL_HEADER_BYTES)] ^=
            (char)(1 << round % 8);
        HllRegisters registers = {0};
        bool sound = hllGather(&registers, hllDraftBytes(&draft));
        for (int i = 0; i < 10; i++) {
            CHECK(addRandom(&draft, 50) != HLL_CORRUPT || !sound);
        }
        CHECK_EQUAL(hllGather(&registers, hllDraftBytes(&draft)), sound);
        damaged += !sound;
    }
    CHECK(damaged > 1000 && damaged < 2000);
}

static void impossibleRegistersStillGiveACount(void) {
    HllRegisters registers;
    memset(&registers, 63, sizeof registers);
    CHECK_EQUAL(hllEstimate(&registers), INT64_MAX);
    memset(&registers, 0, sizeof registers);
    CHECK_EQUAL(hllEstimate(&registers), 0);
}

int main(void) {
    RUN_TEST(mergingKeepsTheLargerOfEachRegister);
    RUN_TEST(damagedRunsStayRecognisable);
    RUN_TEST(impossibleRegistersStillGiveACount);
    return checkSummary();
}
