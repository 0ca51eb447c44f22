/* The constants of the RDB format.
 *
 *   snapshot  header | item ... | EOF | CRC64 (LE; from version 5; 0 means none)
 *   header    "REDIS" and the version as 4 digits, or "VALKEY" and 3 (rdb/version.h)
 *   item      an opcode and its operands, or: type | key | value
 *   payload   type | value | version (u16 LE) | CRC64 (LE)
 *
 *   length    00xxxxxx                 6 bits
 *             01xxxxxx xxxxxxxx        14 bits
 *             10000000 + u32 BE
 *             10000001 + u64 BE
 *   string    length | bytes
 *             0xC0, 0xC1 or 0xC2 | an integer of 1, 2 or 4 bytes (LE), standing for its digits
 *             0xC3 | compressed length | length | LZF bytes
 *
 * The deadline, idle time and frequency opcodes describe the key that follows them. */
#pragma once

#define RDB_SIGNATURE "REDIS"
#define RDB_VALKEY_SIGNATURE "VALKEY"

enum {
    RDB_HEADER_SIZE = 9,
    RDB_CHECKSUM_SIZE = 8,
};

typedef enum RdbType {
    RDB_TYPE_STRING = 0,
    RDB_TYPE_LIST = 1,
    RDB_TYPE_SET = 2,
    RDB_TYPE_ZSET_TEXT_SCORES = 3,
    RDB_TYPE_HASH = 4,
    RDB_TYPE_ZSET = 5,
    RDB_TYPE_MODULE_DRAFT = 6,
    RDB_TYPE_MODULE = 7,
    RDB_TYPE_HASH_ZIPMAP = 9,
    RDB_TYPE_LIST_ZIPLIST = 10,
    RDB_TYPE_SET_INTSET = 11,
    RDB_TYPE_ZSET_ZIPLIST = 12,
    RDB_TYPE_HASH_ZIPLIST = 13,
    RDB_TYPE_LIST_ZIPLIST_NODES = 14,
    RDB_TYPE_STREAM = 15,
    RDB_TYPE_HASH_LISTPACK = 16,
    RDB_TYPE_ZSET_LISTPACK = 17,
    RDB_TYPE_LIST_LISTPACK_NODES = 18,
    RDB_TYPE_STREAM_WITH_COUNTERS = 19,
    RDB_TYPE_SET_LISTPACK = 20,
    RDB_TYPE_STREAM_WITH_ACTIVE_TIMES = 21,
    RDB_TYPE_LAST_SHARED = RDB_TYPE_STREAM_WITH_ACTIVE_TIMES,

    RDB_TYPE_VALKEY_HASH_WITH_DEADLINES = 22,

    /* Redis's. Its 22 and 23 were written only by the release candidates of 7.4. */
    RDB_TYPE_HASH_WITH_DEADLINES = 24,
    RDB_TYPE_HASH_LISTPACK_WITH_DEADLINES = 25,
    RDB_TYPE_STREAM_WITH_IDEMPOTENCE = 26,
    RDB_TYPE_STREAM_WITH_RELEASED_ENTRIES = 27,
    RDB_TYPE_ARRAY = 28,
} RdbType;

typedef enum RdbOpcode {
    RDB_OPCODE_OF_DIALECT = 243, /* Redis: what a module keeps on a key. Valkey: a slot being imported. */
    RDB_OPCODE_SLOT_INFO = 244,
    RDB_OPCODE_FUNCTION = 245,
    RDB_OPCODE_FUNCTION_DRAFT = 246,
    RDB_OPCODE_MODULE_AUX = 247,
    RDB_OPCODE_IDLE = 248,
    RDB_OPCODE_FREQUENCY = 249,
    RDB_OPCODE_AUX = 250,
    RDB_OPCODE_RESIZE_DB = 251,
    RDB_OPCODE_DEADLINE_MS = 252,
    RDB_OPCODE_DEADLINE_SECONDS = 253,
    RDB_OPCODE_SELECT_DB = 254,
    RDB_OPCODE_EOF = 255,
} RdbOpcode;

/* The first byte of a length or a string. */
enum {
    RDB_LENGTH_14_BITS = 0x40,
    RDB_LENGTH_32_BITS = 0x80,
    RDB_LENGTH_64_BITS = 0x81,
    RDB_STRING_INT8 = 0xC0,
    RDB_STRING_INT16 = 0xC1,
    RDB_STRING_INT32 = 0xC2,
    RDB_STRING_LZF = 0xC3,
};

/* What a node of RDB_TYPE_LIST_LISTPACK_NODES holds. */
enum {
    RDB_NODE_PLAIN = 1,
    RDB_NODE_PACKED = 2,
};
