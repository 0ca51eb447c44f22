/* What the server says about itself. */
#pragma once

enum {
    RUN_ID_LENGTH = 40
};

/* Random for each start. */
const char *serverRunId(void);
