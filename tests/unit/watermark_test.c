#include "repl/watermark.h"

#include "check.h"

/* Ticket N ends at offset 10 N, however many are outstanding. */
static void noOffsetIsReachedBeforeItsTicket(void) {
    Watermark mark = {0};
    uint64_t passed = 0;
    for (uint64_t ticket = 1; ticket <= 5000; ticket++) {
        if (checkRandomBelow(20) == 0) {
            passed += checkRandomBelow(ticket - passed + 1);
        }
        watermarkAdvance(&mark, (Milestone){ticket, 10 * ticket}, passed);
        CHECK(mark.reached <= 10 * passed);
        CHECK(passed < ticket || mark.reached == 10 * ticket);
    }
}

int main(void) {
    RUN_TEST(noOffsetIsReachedBeforeItsTicket);
    return checkSummary();
}
