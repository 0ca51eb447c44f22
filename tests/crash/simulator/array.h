/* Arrays that grow, each kept in a Buffer. */
#pragma once

#include "base/buffer.h"

#define ARRAY_ITEMS(type, buffer) ((type *)(buffer)->data)
#define ARRAY_COUNT(type, buffer) ((buffer)->length / sizeof(type))
#define ARRAY_APPEND(type, buffer, ...) bufferAppend(buffer, &(type){__VA_ARGS__}, sizeof(type))
