#include "net/loans.h"

#include "net/client_memory.h"
#include "types/string.h"

typedef struct Loan {
    uint64_t position;
    RawString *value;
} Loan;

static size_t countOf(const ClientLoans *loans) {
    return loans->items.length / sizeof(Loan);
}

static Loan loanAt(const ClientLoans *loans, size_t index) {
    Loan loan;
    memcpy(&loan, loans->items.data + index * sizeof loan, sizeof loan);
    return loan;
}

void loanAdd(Client *client, const Object *string) {
    ClientLoans *loans = &client->output.loans;
    const Loan loan = {clientOutputPosition(client), stringBorrow(string)};
    bufferAppend(&loans->items, &loan, sizeof loan);
    loans->unsent += loan.value->length;
    clientHold(client, loan.value->length);
}

static void giveBack(Client *client, Loan loan) {
    clientRelease(client, loan.value->length);
    stringRelease(loan.value);
}

static void forgetReturned(ClientLoans *loans) {
    if (loans->returned == countOf(loans)) {
        bufferFree(&loans->items);
        *loans = (ClientLoans){0};
    } else if (loans->returned > countOf(loans) / 2) {
        bufferConsume(&loans->items, loans->returned * sizeof(Loan));
        loans->returned = 0;
    }
}

void loansDropAfter(Client *client, uint64_t position) {
    ClientLoans *loans = &client->output.loans;
    while (countOf(loans) > loans->returned && loanAt(loans, countOf(loans) - 1).position > position) {
        const Loan last = loanAt(loans, countOf(loans) - 1);
        loans->items.length -= sizeof last;
        loans->unsent -= last.value->length;
        giveBack(client, last);
    }
    forgetReturned(loans);
}

size_t loansGather(const ClientOutput *output, size_t end, struct iovec pieces[static MOST_OUTPUT_PIECES]) {
    const ClientLoans *loans = &output->loans;
    size_t count = 0;
    size_t from = output->sent;
    for (size_t i = loans->returned; i < countOf(loans); i++) {
        const Loan loan = loanAt(loans, i);
        const size_t offset = (size_t)(loan.position - output->discarded);
        if (offset >= end || count + 3 > MOST_OUTPUT_PIECES) {
            end = offset < end ? offset : end;
            break;
        }
        const size_t sent = i == loans->returned ? loans->sent_of_next : 0;
        pieces[count++] = (struct iovec){output->bytes.data + from, offset - from};
        pieces[count++] = (struct iovec){loan.value->bytes + sent, loan.value->length - sent};
        from = offset;
    }
    pieces[count++] = (struct iovec){output->bytes.data + from, end - from};
    return count;
}

static size_t takeUpTo(size_t *count, size_t most) {
    const size_t taken = *count < most ? *count : most;
    *count -= taken;
    return taken;
}

void loansNoteSent(Client *client, size_t count) {
    ClientOutput *output = &client->output;
    ClientLoans *loans = &output->loans;
    while (count > 0 && loans->returned < countOf(loans)) {
        const Loan loan = loanAt(loans, loans->returned);
        output->sent += takeUpTo(&count, (size_t)(loan.position - output->discarded) - output->sent);
        const size_t of_loan = takeUpTo(&count, loan.value->length - loans->sent_of_next);
        loans->unsent -= of_loan;
        loans->sent_of_next += of_loan;
        if (loans->sent_of_next == loan.value->length) {
            giveBack(client, loan);
            loans->returned++;
            loans->sent_of_next = 0;
        }
    }
    output->sent += count;
    forgetReturned(loans);
}
