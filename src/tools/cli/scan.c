#include "tools/cli/scan.h"

#include <stdio.h>
#include <stdlib.h>

#include "number/number.h"
#include "tools/cli/tasks.h"
#include "tools/common/fatal.h"
#include "tools/common/progress.h"

const Reply *keyScanNext(KeyScan *scan) {
    Slice cursor = SLICE("0");
    if (scan->page.count > 0) {
        cursor = scan->page.elements[0].text;
        if (sliceIs(cursor, "0")) {
            replyDiscard(&scan->page);
            return NULL;
        }
        optionsPause(scan->options, 0);
    }
    char count[INT64_TEXT_SIZE];
    formatInt64(count, scan->options->scan_count);
    const char *pattern = scan->options->scan_pattern != NULL ? scan->options->scan_pattern : "*";
    connectionQueue(scan->connection, WORDS(SLICE("SCAN"), cursor, SLICE("MATCH"), sliceOf(pattern),
                                            SLICE("COUNT"), sliceOf(count)));
    replyDiscard(&scan->page);
    scan->page = connectionDemand(scan->connection, "SCAN");
    if (scan->page.count != 2) {
        fatal("SCAN gave a reply of an unknown shape");
    }
    return &scan->page.elements[1];
}

int runScan(Connection *connection, const Options *options) {
    KeyScan scan = {.connection = connection, .options = options};
    OutputStyle style = {options->style.mode == OUTPUT_STANDARD ? OUTPUT_STANDARD : OUTPUT_RAW, "\n", "\n"};
    Buffer text = {0};
    uint64_t found = 0;
    for (const Reply *keys = keyScanNext(&scan); keys != NULL; keys = keyScanNext(&scan)) {
        text.length = 0;
        for (size_t i = 0; i < keys->count; i++) {
            formatReply(&text, &keys->elements[i], &style);
        }
        if (text.length > 0) {
            progressClear();
            fwrite(text.data, 1, text.length, stdout);
        }
        found += keys->count;
        progressShow(found, 0, "keys");
    }
    progressClear();
    bufferFree(&text);
    return EXIT_SUCCESS;
}
