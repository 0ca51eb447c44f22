#include "promise.h"

#include "array.h"
#include "require.h"

static const int64_t EVERYSEC_BOUND_NS = 2000000000;

typedef struct Version {
    uint64_t step;
    uint64_t earliest_step; /* at which a disk may have it */
    uint64_t fingerprint;
    Promise promise;
    int64_t acknowledged_ns; /* when it or a later one was, or 0 */
} Version;

typedef struct LedgerReader {
    Ledger ledger;
    Debt debt;
    bool has_promise;
    bool has_had_fault;
    uint64_t newest;
    uint64_t newest_known; /* to any client */
    uint64_t marked;
} LedgerReader;

const char *promiseName(Promise promise) {
    static const char *const names[PROMISE_COUNT] = {"always", "everysec", "no", "nothing", "snapshots"};
    return names[promise];
}

bool ledgerFindVersion(const Ledger *ledger, uint64_t fingerprint, uint64_t last_step, uint64_t *version) {
    for (size_t i = ARRAY_COUNT(Version, &ledger->versions); i-- > 0;) {
        const Version *each = &ARRAY_ITEMS(Version, &ledger->versions)[i];
        if (each->fingerprint == fingerprint && (each->earliest_step <= last_step || i == 0)) {
            *version = each->step;
            return true;
        }
    }
    return false;
}

static Version *versionAt(const LedgerReader *reader, uint64_t step) {
    Version *version = ARRAY_ITEMS(Version, &reader->ledger.versions);
    while (version->step != step) {
        version++;
    }
    return version;
}

static void disclose(LedgerReader *reader, uint64_t version) {
    Debt *debt = &reader->debt;
    const Promise made_under = versionAt(reader, version)->promise;
    const Promise weaker = made_under > debt->promise ? made_under : debt->promise;
    raiseTo(&reader->newest_known, version);
    raiseTo(&debt->after_kill, weaker < PROMISE_NOTHING ? version : 0);
    raiseTo(&debt->after_power_cut, weaker == PROMISE_ALWAYS ? version : 0);
}

/* What is lost under everysec may span 2 seconds, back from the newest acknowledgement. */
static void acknowledge(LedgerReader *reader, uint64_t version, int64_t now_ns) {
    disclose(reader, version);
    const Version *last = versionAt(reader, version);
    for (Version *each = ARRAY_ITEMS(Version, &reader->ledger.versions); each <= last; each++) {
        each->acknowledged_ns = each->acknowledged_ns != 0 ? each->acknowledged_ns : now_ns;
        if (reader->debt.promise == PROMISE_EVERYSEC && each->promise <= PROMISE_EVERYSEC &&
            now_ns - each->acknowledged_ns > EVERYSEC_BOUND_NS) {
            raiseTo(&reader->debt.after_power_cut, each->step);
        }
    }
}

static void notePromise(LedgerReader *reader, Slice name, bool covers_the_past) {
    Promise promise = 0;
    while (promise < PROMISE_COUNT && !sliceIs(name, promiseName(promise))) {
        promise++;
    }
    require(promise < PROMISE_COUNT, "understand a promise");
    reader->debt.promise = promise;
    for (size_t i = 0; !reader->has_promise && i < ARRAY_COUNT(Debt, &reader->ledger.debts); i++) {
        ARRAY_ITEMS(Debt, &reader->ledger.debts)[i].promise = promise;
    }
    for (size_t i = 0; covers_the_past && i < ARRAY_COUNT(Version, &reader->ledger.versions); i++) {
        ARRAY_ITEMS(Version, &reader->ledger.versions)[i].promise = promise;
    }
    if (covers_the_past && reader->newest_known > 0) {
        disclose(reader, reader->newest_known);
    }
    reader->has_promise = true;
}

static void readWords(LedgerReader *reader, Slice words, int64_t now_ns) {
    if (takePrefix(&words, SLICE("promise "))) {
        notePromise(reader, words, !reader->has_promise);
    } else if (takePrefix(&words, SLICE("promise-all "))) {
        notePromise(reader, words, true);
    } else if (sliceIs(words, "acknowledged")) {
        acknowledge(reader, reader->newest, now_ns);
    } else if (sliceIs(words, "mark")) {
        reader->marked = reader->newest;
    } else {
        require(sliceIs(words, "durable"), "understand a scenario's words");
        raiseTo(&reader->debt.after_power_cut, reader->marked);
        raiseTo(&reader->debt.after_kill, reader->marked);
    }
}

static void readEvent(LedgerReader *reader, const Event *event) {
    switch (event->kind) {
    case EVENT_START:
    case EVENT_VERSION:
        ARRAY_APPEND(Version, &reader->ledger.versions, event->step, event->began_step, event->value,
                     reader->debt.promise, 0);
        reader->newest = event->step;
        break;
    case EVENT_ACKNOWLEDGED:
        acknowledge(reader, event->value, event->virtual_ns);
        break;
    case EVENT_RELIED_ON:
        disclose(reader, event->value);
        break;
    case EVENT_SHOWN:
        /* During a fault, only `always` keeps unlogged writes from readers. */
        if (!reader->has_had_fault || reader->debt.promise == PROMISE_ALWAYS) {
            disclose(reader, event->value);
        }
        break;
    case EVENT_WORDS:
        readWords(reader, eventBytes(event), event->virtual_ns);
        break;
    case EVENT_SHUTDOWN:
        raiseTo(&reader->debt.after_power_cut, reader->debt.after_kill);
        break;
    case EVENT_FAULT:
        reader->has_had_fault = true;
        break;
    default:
        break;
    }
}

Ledger ledgerRead(const Recording *recording) {
    LedgerReader reader = {0};
    for (const Event *event = NULL; (event = recordingNext(recording, event)) != NULL;) {
        readEvent(&reader, event);
        /* A process that was killed as it recorded leaves a gap in the steps. */
        while (ARRAY_COUNT(Debt, &reader.ledger.debts) <= event->step) {
            bufferAppend(&reader.ledger.debts, &reader.debt, sizeof reader.debt);
        }
    }
    require(reader.has_promise, "find a promise");
    return reader.ledger;
}

void ledgerFree(Ledger *ledger) {
    bufferFree(&ledger->versions);
    bufferFree(&ledger->debts);
}

Debt ledgerDebtAfter(const Ledger *ledger, const Event *event) {
    return ARRAY_ITEMS(Debt, &ledger->debts)[event->step];
}
