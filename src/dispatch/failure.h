/* Why a command from a primary or a log has failed here, going by its reply. */
#pragma once

#include "base/slice.h"

/* From the mildest. */
typedef enum FailureKind {
    FAILURE_NONE,
    FAILURE_OF_DATA,    /* it met other data than when it first ran */
    FAILURE_OF_COMMAND, /* this server cannot run it, whatever the data */
} FailureKind;

typedef struct Failure {
    FailureKind kind;
    Slice error;
} Failure;

FailureKind failureKindOf(Slice error);

/* The first of the gravest errors anywhere in a RESP2 reply, which for EXEC may hold many. */
Failure failureIn(Slice reply);
