#include "witness.h"

#include <ctype.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <signal.h>

#include "aof/aof.h"
#include "array.h"
#include "dispatch/blocking.h"
#include "dispatch/call.h"
#include "dispatch/keys.h"
#include "paths.h"
#include "recorder.h"
#include "require.h"
#include "versions.h"

enum {
    MAX_DESCRIPTORS = 256,
    KEPT_REPLY_BYTES = 60,
    /* Keys that agree in so many bits of their hash share a slot in any table up to that size. */
    TWIN_BITS = 13,
};

/* Output that has yet to leave. */
typedef struct Disclosure {
    uint64_t end; /* a position in the client's output */
    EventKind kind;
    uint64_t version;
    uint64_t turn;
    const char *command; /* that caused it */
} Disclosure;

typedef struct Viewer {
    uint64_t client_id;
    uint64_t seen_position;
    Buffer disclosures; /* of Disclosure, oldest first */
} Viewer;

static struct {
    Recording *recording;
    Viewer viewers[MAX_DESCRIPTORS];
    uint64_t turn;
    uint64_t read_by_unit; /* the newest version that the running command or those inside it have read */
    uint64_t disclosed[EVENT_SHOWN + 1]; /* the newest version, by the kind of event */
    Buffer words_once_on;
} witness;

/* --- The scenario's words --- */

static void recordWords(Slice words) {
    recordingAdd(witness.recording, (Event){.kind = EVENT_WORDS}, words);
}

static void hearWords(Slice words) {
    if (takePrefix(&words, SLICE("fault "))) {
        char *text = sliceToText(words);
        recordingLock(witness.recording);
        faultPlanAddText(&witness.recording->faults, text);
        recordingUnlock(witness.recording);
        sliceFree(sliceOf(text));
    } else if (sliceIs(words, "kill")) {
        recordingLock(witness.recording);
        (void)raise(SIGKILL);
    } else if (takePrefix(&words, SLICE("syncs "))) {
        recorderStallSyncs(sliceIs(words, "stall"));
    } else if (takePrefix(&words, SLICE("once-on "))) {
        bufferPrintf(&witness.words_once_on, "promise-all %.*s", SLICE_FORMAT(words));
    } else {
        recordWords(words);
    }
}

static void promiseIfLogIsOn(void) {
    if (witness.words_once_on.length > 0 && aofState() == AOF_ON) {
        recordWords(bufferSlice(&witness.words_once_on));
        bufferFree(&witness.words_once_on);
    }
}

/* --- What a reply tells --- */

static bool isNamed(const Client *client, const char *name) {
    return strcmp(client->command->name, name) == 0;
}

/* The last line of a value can look like an error too. That only makes the check milder. */
static bool tellsNothing(const Client *client, size_t key_count) {
    const Slice output = {client->output.bytes.data, client->output.bytes.length};
    if (output.length <= 2) {
        return false;
    }
    const char *newline = memrchr(output.data, '\n', output.length - 1);
    const Slice line = sliceFrom(output, newline != NULL ? (size_t)(newline + 1 - output.data) : 0);
    return line.length > 2 && line.data[0] == '-' && isupper((unsigned char)line.data[1]) &&
           !(key_count == 1 && sliceStartsWith(line, SLICE("-WRONGTYPE")));
}

/* Of several keys, most commands may find that the first decides the reply. */
static uint64_t versionRead(const Client *client) {
    if (!(client->command->flags & (CMD_READONLY | CMD_WRITE))) {
        return 0;
    }
    KeyList keys = {0};
    (void)commandFindKeys(client->command, client->argv, client->argc, &keys);
    const bool reads_each = isNamed(client, "mget") || isNamed(client, "exists");
    const bool reads_all = isNamed(client, "dbsize") || isNamed(client, "keys") || isNamed(client, "scan");
    uint64_t version = reads_all ? versionNewest() : 0;
    for (size_t i = 0; i < keys.count && (i == 0 || reads_each); i++) {
        raiseTo(&version, versionOfKey(client->db, client->argv[keys.items[i].index]));
    }
    version = tellsNothing(client, keys.count) ? 0 : version;
    keyListFree(&keys);
    return version;
}

static void noteOutput(const Client *client, const Command *cause, EventKind kind, uint64_t version) {
    require(client->fd < MAX_DESCRIPTORS, "follow so many clients");
    Viewer *viewer = &witness.viewers[client->fd];
    if (viewer->client_id != client->id) {
        bufferFree(&viewer->disclosures);
        *viewer = (Viewer){.client_id = client->id};
    }
    if (clientOutputPosition(client) > viewer->seen_position) {
        viewer->seen_position = clientOutputPosition(client);
        ARRAY_APPEND(Disclosure, &viewer->disclosures, viewer->seen_position, kind, version, witness.turn,
                     cause->name);
    }
}

static void noteMessages(const Client *publisher) {
    for (const Client *client = clientFirst(); client != NULL; client = clientNext(client)) {
        if (client != publisher && (client->flags & CLIENT_SUBSCRIBED)) {
            noteOutput(client, publisher->command, EVENT_SHOWN, versionNewest());
        }
    }
}

/* Tcl's sockets hold a small request back until the one before it has been acknowledged. */
static void acknowledgePackets(const Client *client) {
    (void)setsockopt(client->fd, IPPROTO_TCP, TCP_QUICKACK, &(int){1}, sizeof(int));
}

static void afterCommand(Client *client) {
    if (dispatchIsNested()) {
        raiseTo(&witness.read_by_unit, versionRead(client));
        return;
    }
    const bool has_written = versionsNoteChange();
    if (client->kind == CLIENT_NORMAL && !(client->flags & CLIENT_BLOCKED)) {
        raiseTo(&witness.read_by_unit, has_written ? versionNewest() : versionRead(client));
        const EventKind kind = client->command->flags & CMD_WRITE ? EVENT_RELIED_ON : EVENT_SHOWN;
        noteOutput(client, client->command, has_written ? EVENT_ACKNOWLEDGED : kind, witness.read_by_unit);
        acknowledgePackets(client);
        pathNoteIf(blockIsRetry(client), PATH_WOKEN_CLIENT);
    }
    witness.read_by_unit = 0;
    noteMessages(client);
    Slice words = client->argv[client->argc - 1];
    if (isNamed(client, "echo") && takePrefix(&words, SLICE("simulator: "))) {
        hearWords(words);
    }
}

/* --- Sends --- */

static void disclose(const Client *client, const Disclosure *disclosure, Slice bytes) {
    if (disclosure->kind == EVENT_SHOWN && disclosure->version > 0) {
        const bool is_message = client->flags & CLIENT_SUBSCRIBED;
        pathNoteIf(disclosure->turn < witness.turn, is_message ? PATH_HELD_MESSAGE : PATH_HELD_READ);
        pathNoteIf(!is_message && gateWaitingClients() > 0, PATH_OVERTAKING_READ);
    }
    uint64_t *known = &witness.disclosed[disclosure->kind];
    if (disclosure->version > *known && disclosure->version > witness.disclosed[EVENT_ACKNOWLEDGED]) {
        *known = disclosure->version;
        Event event = {.kind = disclosure->kind, .value = disclosure->version};
        (void)snprintf(event.name, sizeof event.name, "(%s)", disclosure->command);
        recordingAppend(witness.recording, event, slicePrefix(bytes, KEPT_REPLY_BYTES));
    }
}

void witnessNoteSend(int fd, Slice bytes) {
    Viewer *viewer = fd < MAX_DESCRIPTORS ? &witness.viewers[fd] : NULL;
    const Client *client = viewer != NULL ? clientById(viewer->client_id) : NULL;
    if (client == NULL) {
        return;
    }
    const uint64_t sent = clientOutputPosition(client) - clientPendingOutput(client) + bytes.length;
    const Disclosure *disclosures = ARRAY_ITEMS(Disclosure, &viewer->disclosures);
    size_t count = 0;
    while (count < ARRAY_COUNT(Disclosure, &viewer->disclosures) && disclosures[count].end <= sent) {
        count++;
    }
    /* The newest first, which mostly leaves nothing to record of the others. */
    for (size_t i = count; i-- > 0;) {
        disclose(client, &disclosures[i], bytes);
    }
    if (count > 0) {
        bufferConsume(&viewer->disclosures, count * sizeof(Disclosure));
    }
}

void witnessEndTurn(void) {
    witness.turn++;
    if (dispatchCurrentClient() == NULL) {
        (void)versionsNoteChange();
    }
    promiseIfLogIsOn();
}

/* The hash has a new seed at each start, so only the server can tell the scenario which keys collide. */
static void announceTwinKeys(void) {
    const uint64_t first = hashBytes(SLICE("twin"));
    char name[32];
    unsigned number = 0;
    do {
        (void)snprintf(name, sizeof name, "twin%u", number++);
    } while ((hashBytes(sliceOf(name)) ^ first) % (1U << TWIN_BITS) != 0);
    dprintf(STDOUT_FILENO, "simulator: twin shares its slot with %s\n", name);
}

void witnessStart(Recording *recording) {
    witness.recording = recording;
    versionsStart(recording);
    announceTwinKeys();
    /* No scenario turns tracking on, so its slot is free. */
    dispatchSetObserver(OBSERVER_TRACKING, afterCommand);
}
