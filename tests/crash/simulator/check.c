#include "check.h"

#include <inttypes.h>

#include "array.h"
#include "base/count_of.h"
#include "base/random.h"
#include "power_cut.h"
#include "promise.h"
#include "recovery.h"
#include "require.h"

enum {
    /* One recovery in so many is recorded, and crashes in its turn. */
    SECOND_CRASH_ODDS = 32,
    SECOND_CRASH_STATES = 10,
    /* It also meets a fault at one of so many calls, if its start makes that many. */
    RECOVERY_CALLS = 16,
    FRUITLESS_PASS_LIMIT = 20,
    SHOWN_STEPS = 14,
};

typedef struct Outcome {
    uint64_t fingerprint;
    Recovered recovered;
} Outcome;

typedef struct Checker {
    const Recording *recording;
    const CheckOptions *options;
    int crashes; /* 2 if the recording is itself of a recovery */
    Ledger ledger;
    Buffer outcomes; /* of Outcome: a disk that comes up again is judged without another recovery */
    uint64_t first_step;
    uint64_t states; /* with those of second crashes */
} Checker;

typedef struct Crash {
    const Event *last_event;
    PowerCut cut;
    Debt debt;
    Image image;
} Crash;

static bool runChecker(Checker *checker);

/* --- Reporting --- */

static void describeCrash(const Checker *checker, const Crash *crash, Buffer *out) {
    bufferPrintf(out, "Crash %d, under the promise \"%s\", with ", checker->crashes,
                 promiseName(crash->debt.promise));
    powerCutDescribe(crash->cut, out);
    bufferAppendText(out, ", after these steps:\n");
    for (const Event *event = NULL; event != crash->last_event;) {
        event = recordingNext(checker->recording, event);
        if (event->step + SHOWN_STEPS > crash->last_event->step || event->kind == EVENT_FAULT) {
            bufferAppendText(out, "  ");
            eventDescribe(event, out);
            bufferAppendByte(out, '\n');
        }
    }
}

/* Adds the crash to `report`, prints and frees it, and returns false. */
static bool conclude(const Checker *checker, const Crash *crash, Buffer *report) {
    describeCrash(checker, crash, report);
    (void)fputs(bufferText(report), stderr);
    bufferFree(report);
    return false;
}

static __attribute__((format(printf, 3, 4))) bool violation(const Checker *checker, const Crash *crash,
                                                            const char *format, ...) {
    imageWrite(&crash->image, checker->options->evidence_path);
    Buffer report = {0};
    bufferAppendText(&report, "VIOLATION: ");
    va_list arguments;
    va_start(arguments, format);
    bufferVPrintf(&report, format, arguments);
    va_end(arguments);
    bufferPrintf(&report, "\nThe disk is in %s\n", checker->options->evidence_path);
    return conclude(checker, crash, &report);
}

static bool failedToStart(const Checker *checker, const Crash *crash) {
    Buffer log = {0};
    recoveryAppendLog(&log);
    violation(checker, crash, "the server did not start:\n%s", bufferText(&log));
    bufferFree(&log);
    return false;
}

/* --- One crash --- */

static bool isLikeKill(const Crash *crash) {
    return crash->cut.data == DATA_KEPT && crash->cut.names == NAMES_KEPT;
}

static bool judgeData(const Checker *checker, const Crash *crash, uint64_t recovered) {
    const uint64_t owed = isLikeKill(crash) ? crash->debt.after_kill : crash->debt.after_power_cut;
    uint64_t version = 0;
    if (!ledgerFindVersion(&checker->ledger, recovered, crash->last_event->step, &version)) {
        return violation(checker, crash, "the data is no prefix of what was executed");
    }
    return version >= owed ||
           violation(checker, crash,
                     "the data is that of step %" PRIu64 ", but that of step %" PRIu64 " was promised",
                     version, owed);
}

/* The recording of a recovery does not have the places that its disk began with. */
static bool judge(const Checker *checker, const Crash *crash, Recovered recovered) {
    const char *wrong =
        checker->crashes > 1
            ? NULL
            : placeJudge(checker->recording, crash->last_event, &recovered.place, recovered.fingerprint,
                         isLikeKill(crash) && crash->debt.promise < PROMISE_NOTHING);
    return judgeData(checker, crash, recovered.fingerprint) &&
           (wrong == NULL || violation(checker, crash, "%s (recovered: %s %" PRIu64 ")", wrong,
                                       recovered.place.id, recovered.place.offset));
}

static bool crashAgain(Checker *checker, const Crash *crash, const Recording *recovery) {
    CheckOptions options = *checker->options;
    options.states = SECOND_CRASH_STATES;
    options.starts_at_fault = false;
    Checker second = {.recording = recovery, .options = &options, .crashes = checker->crashes + 1};
    const bool holds = runChecker(&second);
    checker->states += second.states;
    return holds || conclude(checker, crash, &(Buffer){0});
}

static bool usesLog(const Crash *crash) {
    return crash->debt.promise != PROMISE_SNAPSHOTS;
}

static bool recoverOnce(const Checker *checker, const Crash *crash, Recovered *recovered) {
    return recoveryLoad(&crash->image, usesLog(crash), recovered) ? judge(checker, crash, *recovered)
                                                                  : failedToStart(checker, crash);
}

static bool recoverAndCrashAgain(Checker *checker, const Crash *crash, Recovered *recovered) {
    Recording *recovery = recordingOpen(NULL);
    const FaultKind fault = (FaultKind)(FAULT_ERROR + randomBelow(FAULT_KIND_COUNT - FAULT_ERROR));
    faultPlanAdd(&recovery->faults, (Fault){fault, CALL_ANY, 1 + randomBelow(RECOVERY_CALLS)});
    const bool holds = recoveryRecord(&crash->image, usesLog(crash), recovery, recovered)
                           ? judge(checker, crash, *recovered) && crashAgain(checker, crash, recovery)
                           : failedToStart(checker, crash);
    recordingClose(recovery);
    return holds;
}

static bool checkCrash(Checker *checker, const Crash *crash) {
    Outcome outcome = {.fingerprint = imageFingerprint(&crash->image) + usesLog(crash)};
    for (size_t i = ARRAY_COUNT(Outcome, &checker->outcomes); i-- > 0;) {
        const Outcome *known = &ARRAY_ITEMS(Outcome, &checker->outcomes)[i];
        if (known->fingerprint == outcome.fingerprint) {
            return judge(checker, crash, known->recovered);
        }
    }
    /* Unbuffered, or each forked server would print the buffer again as it exits. */
    dprintf(STDOUT_FILENO, "state %016" PRIx64 " %d\n", outcome.fingerprint, checker->crashes);
    checker->states++;
    const bool holds = checker->crashes == 1 && randomBelow(SECOND_CRASH_ODDS) == 0
                           ? recoverAndCrashAgain(checker, crash, &outcome.recovered)
                           : recoverOnce(checker, crash, &outcome.recovered);
    bufferAppend(&checker->outcomes, &outcome, sizeof outcome);
    return holds;
}

static bool tryCut(Checker *checker, const Disk *disk, const Event *last_event, PowerCut cut) {
    Crash crash = {
        .last_event = last_event, .cut = cut, .debt = ledgerDebtAfter(&checker->ledger, last_event)};
    powerCutApply(cut, disk, &crash.image);
    const bool holds = checkCrash(checker, &crash);
    imageFree(&crash.image);
    return holds;
}

/* A restart in the recording is itself a recovery, from a kill or a clean stop. */
static bool judgeRestart(const Checker *checker, const Disk *disk, const Event *previous,
                         const Event *start) {
    Crash crash = {.last_event = previous, .debt = ledgerDebtAfter(&checker->ledger, previous)};
    powerCutApply(crash.cut, disk, &crash.image);
    const bool holds = judgeData(checker, &crash, start->value);
    imageFree(&crash.image);
    return holds;
}

/* --- Passes over the recording --- */

typedef bool StepCheck(Checker *checker, const Disk *disk, const Event *last_event);

static bool tryExtremes(Checker *checker, const Disk *disk, const Event *last_event) {
    static const PowerCut extremes[] = {
        {DATA_KEPT, NAMES_KEPT},
        {DATA_KEPT, NAMES_UNDONE},
        {DATA_MISSING, NAMES_KEPT},
        {DATA_MISSING, NAMES_UNDONE},
    };
    bool holds = true;
    for (size_t i = 0; holds && i < COUNT_OF(extremes); i++) {
        holds = tryCut(checker, disk, last_event, extremes[i]);
    }
    return holds;
}

static bool tryRandomCut(Checker *checker, const Disk *disk, const Event *last_event) {
    static const DataFate fates[] = {DATA_CUT_SHORT, DATA_ZERO_FILLED, DATA_BY_SECTOR, DATA_BY_SECTOR};
    const size_t fate_count = checker->options->keeps_sector_order ? 2 : COUNT_OF(fates);
    const PowerCut cut = {fates[randomBelow(fate_count)], (NameFate)randomBelow(NAME_FATE_COUNT)};
    return tryCut(checker, disk, last_event, cut);
}

/* Checks the first step, and after that one in `sparseness`, at random. */
static bool runPass(Checker *checker, StepCheck *check, uint64_t sparseness) {
    Disk disk = {0};
    bool holds = true;
    for (const Event *event, *previous = NULL;
         holds && (event = recordingNext(checker->recording, previous)) != NULL; previous = event) {
        diskApply(&disk, event);
        if (event->kind == EVENT_START && previous != NULL) {
            holds = judgeRestart(checker, &disk, previous, event);
        } else if (event->step == checker->first_step ||
                   (event->step > checker->first_step && event->kind != EVENT_VERSION &&
                    randomBelow(sparseness) == 0)) {
            holds = check(checker, &disk, event);
        }
    }
    diskFree(&disk);
    return holds;
}

/* The step that completes the folder as it was found, or the first fault if the check starts there. */
static uint64_t findFirstStep(const Checker *checker) {
    uint64_t step = 0;
    for (const Event *event = NULL; (event = recordingNext(checker->recording, event)) != NULL;) {
        if (event->kind == EVENT_FAULT && checker->options->starts_at_fault) {
            return event->step;
        }
        step = event->kind == EVENT_FOUND ? event->step : step;
    }
    return step;
}

static bool runChecker(Checker *checker) {
    checker->ledger = ledgerRead(checker->recording);
    checker->first_step = findFirstStep(checker);
    const uint64_t wanted = checker->options->states;
    bool holds = runPass(checker, tryExtremes, checker->options->sparseness);
    for (int fruitless = 0; holds && checker->states < wanted && fruitless < FRUITLESS_PASS_LIMIT;) {
        const uint64_t before = checker->states;
        /* Thinner towards the end, so that the last few states are spread over all the steps. */
        const uint64_t sparseness =
            1 + checker->recording->steps / (wanted - before) / (1 + (uint64_t)fruitless);
        holds = runPass(checker, tryRandomCut, sparseness);
        fruitless = checker->states == before ? fruitless + 1 : 0;
    }
    ledgerFree(&checker->ledger);
    bufferFree(&checker->outcomes);
    return holds;
}

bool checkRecording(const Recording *recording, const CheckOptions *options) {
    Checker checker = {.recording = recording, .options = options, .crashes = 1};
    return runChecker(&checker);
}
