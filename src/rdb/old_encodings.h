/* The compact encodings that came before listpacks. They are only ever read, by converting them. */
#pragma once

#include "base/slice.h"
#include "listpack/listpack.h"

/* Both check every byte, and return NULL if the input is malformed or too large for a listpack. */
Listpack *listpackFromZiplist(Slice ziplist);
/* Gives each field followed by its value. */
Listpack *listpackFromZipmap(Slice zipmap);
