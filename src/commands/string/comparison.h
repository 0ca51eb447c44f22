/* The conditions on a string's value that SET and DELEX take. */
#pragma once

#include "net/client.h"

typedef enum Comparison {
    COMPARE_NOTHING,
    IF_EQUAL,
    IF_NOT_EQUAL,
    IF_DIGEST_EQUAL,
    IF_DIGEST_NOT_EQUAL,
} Comparison;

#define COMPARISON_SYNTAX "IFEQ ifeq-value|IFNE ifne-value|IFDEQ ifdeq-digest|IFDNE ifdne-digest"

/* COMPARE_NOTHING for any word but those four. */
Comparison comparisonOf(Slice word);

/* A missing key (`object` is NULL) equals nothing. Returns false after an error reply. */
bool comparisonTest(Client *client, const Object *object, Comparison comparison, Slice operand, bool *holds);
