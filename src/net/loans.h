/* Large strings that a client's output borrows from the store, so that they are sent without a copy.
 *
 * A loan has a position among the bytes of the output's buffer, and takes no room there. It lies between the
 * header and the end of a bulk reply, so the gate, which holds whole replies, need not know of it. */
#pragma once

#include <sys/uio.h>

#include "net/client.h"
#include "types/object.h"

enum {
    /* Below this a copy costs no more, and the allocator may move a string. */
    LEAST_LOAN_BYTES = 16 * 1024,
    /* A client that has borrowed this much gets copies. A write turns a loan into memory that only the
     * client holds, and which the guards on its buffer's growth would not see. */
    ENOUGH_LOANED_BYTES = 32 << 20,
    MOST_OUTPUT_PIECES = 32,
};

/* At the output's present end. The client is charged as for a copy, which may close it. */
void loanAdd(Client *client, const Object *string);

/* Gives back those that lie after a position. Of one that is partly sent, only with all the output. */
void loansDropAfter(Client *client, uint64_t position);

/* Lists, in order, the first unsent bytes before the buffer's offset `end`. Returns the number of pieces. */
size_t loansGather(const ClientOutput *output, size_t end, struct iovec pieces[static MOST_OUTPUT_PIECES]);

/* Passes `count` bytes of those, in the buffer and in loans. */
void loansNoteSent(Client *client, size_t count);
