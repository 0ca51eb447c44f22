#include "promise.h"

#include "array.h"
#include "require.h"

static const int64_t EVERYSEC_BOUND_NS = 2000000000;

typedef struct Version {
    DataDigest digest;
    int64_t acknowledged_ns;
} Version;

typedef struct LedgerReader {
    Ledger ledger;
    Debt debt;
    bool has_promise;
} LedgerReader;

const char *promiseName(Promise promise) {
    static const char *const names[PROMISE_COUNT] = {"always", "everysec", "no", "nothing", "snapshots"};
    return names[promise];
}

bool ledgerFindVersion(const Ledger *ledger, const DataDigest *digest, size_t *version) {
    for (*version = ARRAY_COUNT(Version, &ledger->versions); (*version)-- > 0;) {
        if (strcmp(ARRAY_ITEMS(Version, &ledger->versions)[*version].digest.hex, digest->hex) == 0) {
            return true;
        }
    }
    return false;
}

static void oweAtLeast(size_t *owed, size_t version) {
    *owed = version > *owed ? version : *owed;
}

/* What is lost under everysec may span 2 seconds, back from the newest acknowledgement. */
static size_t newestBeyondBound(const Version *versions, size_t newest) {
    size_t version = newest;
    while (version > 0 &&
           versions[newest].acknowledged_ns - versions[version].acknowledged_ns <= EVERYSEC_BOUND_NS) {
        version--;
    }
    return version;
}

static void acknowledge(LedgerReader *reader, const DataDigest *digest, int64_t now_ns) {
    Buffer *versions = &reader->ledger.versions;
    const size_t newest = ARRAY_COUNT(Version, versions);
    size_t known = 0;
    if (ledgerFindVersion(&reader->ledger, digest, &known) && known + 1 == newest) {
        return; /* the write was refused */
    }
    ARRAY_APPEND(Version, versions, *digest, now_ns);
    Debt *debt = &reader->debt;
    if (debt->promise == PROMISE_ALWAYS) {
        debt->after_power_cut = newest;
    } else if (debt->promise == PROMISE_EVERYSEC) {
        oweAtLeast(&debt->after_power_cut, newestBeyondBound(ARRAY_ITEMS(Version, versions), newest));
    }
    if (debt->promise != PROMISE_NOTHING && debt->promise != PROMISE_SNAPSHOTS) {
        debt->after_kill = newest;
    }
}

static void noteDurable(LedgerReader *reader, const DataDigest *digest) {
    size_t version = 0;
    require(ledgerFindVersion(&reader->ledger, digest, &version), "find the version that is called durable");
    oweAtLeast(&reader->debt.after_power_cut, version);
    oweAtLeast(&reader->debt.after_kill, version);
}

static void notePromise(LedgerReader *reader, Slice name) {
    Promise promise = 0;
    while (promise < PROMISE_COUNT && !sliceIs(name, promiseName(promise))) {
        promise++;
    }
    require(promise < PROMISE_COUNT, "understand a promise");
    reader->debt.promise = promise;
    for (size_t i = 0; !reader->has_promise && i < ARRAY_COUNT(Debt, &reader->ledger.debts); i++) {
        ARRAY_ITEMS(Debt, &reader->ledger.debts)[i].promise = promise;
    }
    reader->has_promise = true;
}

static bool takePrefix(Slice *text, Slice prefix) {
    if (!sliceEquals(slicePrefix(*text, prefix.length), prefix)) {
        return false;
    }
    *text = (Slice){text->data + prefix.length, text->length - prefix.length};
    return true;
}

static bool parseDigest(Slice text, DataDigest *digest) {
    (void)snprintf(digest->hex, sizeof digest->hex, "%.*s", SLICE_FORMAT(text));
    return text.length == SHA1_HEX_LENGTH && strspn(digest->hex, "0123456789abcdef") == SHA1_HEX_LENGTH;
}

static void readLine(LedgerReader *reader, Slice line, int64_t now_ns) {
    DataDigest digest;
    if (takePrefix(&line, SLICE("promise:"))) {
        notePromise(reader, line);
    } else if (takePrefix(&line, SLICE("durable:")) && parseDigest(line, &digest)) {
        noteDurable(reader, &digest);
    } else if (takePrefix(&line, SLICE("+")) && parseDigest(line, &digest)) {
        acknowledge(reader, &digest, now_ns);
    }
}

static void readReplies(LedgerReader *reader, const Event *send) {
    const char *line = eventBytes(send).data;
    const char *end = line + send->length;
    for (const char *stop; (stop = memmem(line, (size_t)(end - line), "\r\n", 2)) != NULL; line = stop + 2) {
        readLine(reader, (Slice){line, (size_t)(stop - line)}, send->virtual_ns);
    }
}

Ledger ledgerRead(const Recording *recording) {
    LedgerReader reader = {0};
    for (const Event *event = NULL; (event = recordingNext(recording, event)) != NULL;) {
        if (event->kind == EVENT_SEND) {
            readReplies(&reader, event);
        } else if (event->kind == EVENT_SHUTDOWN) {
            reader.debt.after_power_cut = reader.debt.after_kill;
        }
        /* A process that was killed as it recorded leaves a gap in the steps. */
        while (ARRAY_COUNT(Debt, &reader.ledger.debts) <= event->step) {
            bufferAppend(&reader.ledger.debts, &reader.debt, sizeof reader.debt);
        }
    }
    require(reader.has_promise && reader.ledger.versions.length > 0, "find a promise and a digest");
    return reader.ledger;
}

void ledgerFree(Ledger *ledger) {
    bufferFree(&ledger->versions);
    bufferFree(&ledger->debts);
}

Debt ledgerDebtAfter(const Ledger *ledger, const Event *event) {
    return ARRAY_ITEMS(Debt, &ledger->debts)[event->step];
}
