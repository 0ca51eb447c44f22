#include "net/gate.h"

#include "check.h"
#include "net/client.h"

enum {
    REPLIES = 40
};

/* Returns the ticket of a batch that holds one write. */
static uint64_t writeBatch(void) {
    gateNoteWrite();
    return gateCloseTicket();
}

/* Reply N lies at position N. */
static void checkLimit(Client *client, const uint64_t *tickets, uint64_t count) {
    const uint64_t limit = gateSendLimit(client);
    bool has_held = false;
    for (uint64_t position = 0; position < count; position++) {
        const bool must_wait = tickets[position] > gateReleasedTicket();
        CHECK_THAT(!must_wait || limit <= position, "reply %d may leave too early", (int)position);
        has_held = has_held || must_wait;
    }
    CHECK(has_held || limit == UINT64_MAX);
}

static void eachOfManyRepliesWaitsForItsOwnTicket(void) {
    static Client client;
    uint64_t tickets[REPLIES];
    for (uint64_t position = 0; position < REPLIES; position++) {
        tickets[position] = writeBatch();
        gateHold(&client, position, tickets[position]);
    }
    for (uint64_t position = 0; position < REPLIES; position++) {
        gateRelease(tickets[position]);
        checkLimit(&client, tickets, REPLIES);
    }
}

static void noReplyLeavesEarlyWhateverTheOrderOfTickets(void) {
    static Client client;
    for (int round = 0; round < 200; round++) {
        uint64_t tickets[REPLIES];
        for (uint64_t position = 0; position < REPLIES; position++) {
            const uint64_t newest = writeBatch();
            tickets[position] = newest - checkRandomBelow(4);
            gateHold(&client, position, tickets[position]);
            if (checkRandomBelow(8) == 0) {
                gateRelease(newest - checkRandomBelow(6));
            }
            checkLimit(&client, tickets, position + 1);
        }
        gateRelease(gateNewestTicket());
        checkLimit(&client, tickets, REPLIES);
    }
}

static void aCommandsOwnHoldKeepsThatOfAMessageBehindIt(void) {
    static Client client;
    const uint64_t read = writeBatch();
    const uint64_t announced = writeBatch();
    gateHold(&client, 10, announced);
    gateHold(&client, 5, read);
    gateRelease(read);
    CHECK(gateSendLimit(&client) <= 10);
    gateRelease(announced);
    CHECK(gateSendLimit(&client) == UINT64_MAX);
}

static void aMessageWaitsForTheWriteOfTheRunningCommand(void) {
    static Client client;
    gateRelease(writeBatch());
    gateHoldForAll(&client);
    const uint64_t ticket = writeBatch();
    CHECK_EQUAL(gateSendLimit(&client), 0);
    gateRelease(ticket);
    CHECK(gateSendLimit(&client) == UINT64_MAX);
}

static void theWaiverLetsReadersGoButNoWriter(void) {
    static Client reader;
    static Client writer;
    writer.last_write_ticket = writeBatch();
    gateHold(&reader, 0, writer.last_write_ticket);
    gateHold(&writer, 0, writer.last_write_ticket);
    gateWaiveForReaders(true);
    CHECK(gateSendLimit(&reader) == UINT64_MAX);
    CHECK_EQUAL(gateSendLimit(&writer), 0);
    gateWaiveForReaders(false);
}

int main(void) {
    gateSetEnabled(true);
    RUN_TEST(eachOfManyRepliesWaitsForItsOwnTicket);
    RUN_TEST(noReplyLeavesEarlyWhateverTheOrderOfTickets);
    RUN_TEST(aCommandsOwnHoldKeepsThatOfAMessageBehindIt);
    RUN_TEST(aMessageWaitsForTheWriteOfTheRunningCommand);
    RUN_TEST(theWaiverLetsReadersGoButNoWriter);
    return checkSummary();
}
