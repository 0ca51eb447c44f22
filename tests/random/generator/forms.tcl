# Every form of every data command, each after its weight.

generator::forms {
    8 SET string_key <value|letters>
    8 SET string_key value [NX|XX] [GET] [expiry|KEEPTTL]
    2 SET string_key value <NX|XX|GET|KEEPTTL|expiry>...
    3 SET counter_key <integer|float>
    4 SET weight_key <near|quarter>
    2 <SETNX|GETSET|APPEND> string_key value
    2 APPEND string_key <value|letters>
    2 <SETEX string_key ttl|PSETEX string_key ttl_ms> value
    3 <MSET|MSETNX> <<string_key|spare_key> value>...
    4 <GET|GET|STRLEN|GETDEL> <string_key|counter_key>
    3 GETEX string_key [expiry|PERSIST]
    2 MGET key...
    4 <GETRANGE|SUBSTR> <string_key|counter_key> index index
    3 SETRANGE <string_key|counter_key> <small|index> value
    3 <INCR|DECR> counter_key
    4 <INCRBY|DECRBY> counter_key integer
    3 INCRBYFLOAT counter_key float
    3 LCS own_string string_key [LEN] [IDX] [MINMATCHLEN near] [WITHMATCHLEN]

    6 <DEL|UNLINK> key [key]
    3 <EXISTS|TOUCH> key...
    3 <TYPE|DUMP> key
    2 <RENAME|RENAMENX> <key spare_key|spare_key key|list_key list_key|zset_key zset_key|stream_key stream_key>
    3 COPY <key spare_key|set_key set_key|list_key list_key|stream_key stream_key> [DB db] [REPLACE]
    2 MOVE key db
    1 SELECT <0|0|0|db>
    1 <SWAPDB db db|DBSIZE|RANDOMKEY>
    1 KEYS pattern
    2 SCAN 0 [MATCH pattern] COUNT <100000|100000|0> [TYPE type_name]
    8 OBJECT ENCODING key
    1 OBJECT <REFCOUNT|IDLETIME|FREQ> key
    2 <RESTORE|RESTORE|RESTORE-ASKING> spare_key <0|ttl_ms> payload [REPLACE] [IDLETIME near] [FREQ far]
    1 RESTORE key deadline_ms payload ABSTTL [REPLACE]
    6 <EXPIRE key ttl|PEXPIRE key ttl_ms|EXPIREAT key deadline|PEXPIREAT key deadline_ms> condition
    6 <TTL|PTTL|EXPIRETIME|PEXPIRETIME|PERSIST> key
    5 <SORT|SORT_RO> sort_options
    2 SORT sort_options STORE <spare_key|list_key>

    12 <LPUSH|RPUSH> list_key member...
    2 <LPUSH|RPUSH> list_key many_members
    2 <LPUSHX|RPUSHX> list_key member...
    4 <LPOP|RPOP> list_key [count]
    2 <LMPOP|BLMPOP timeout> lists <LEFT|RIGHT> [COUNT count]
    2 <BLPOP|BRPOP> list_key... timeout
    2 LMOVE list_key list_key <LEFT|RIGHT> <LEFT|RIGHT>
    1 BLMOVE list_key list_key <LEFT|RIGHT> <LEFT|RIGHT> timeout
    2 <RPOPLPUSH list_key list_key|BRPOPLPUSH list_key list_key timeout>
    3 <LLEN list_key|LINDEX list_key index>
    3 LRANGE list_key index index
    2 LTRIM list_key <small|index> <-2|index>
    3 LSET list_key index member
    3 LINSERT list_key <BEFORE|AFTER> member member
    3 LREM list_key index member
    4 LPOS list_key member [RANK index] [COUNT count] [MAXLEN count]

    12 SADD set_key <member...|number...>
    2 SADD set_key many_members
    3 SREM set_key member...
    2 SPOP set_key [count]
    2 SRANDMEMBER set_key [picks]
    3 SMOVE set_key set_key member
    3 <SCARD|SMEMBERS> set_key
    3 <SISMEMBER set_key member|SMISMEMBER set_key member...>
    4 <SINTER|SUNION|SDIFF> set_key...
    4 <SINTERSTORE|SUNIONSTORE|SDIFFSTORE> set_key set_key...
    2 SINTERCARD sets [LIMIT count]
    3 <SSCAN set_key|HSCAN hash_key|ZSCAN zset_key> 0 [MATCH pattern] COUNT <100000|100000|0>

    8 <HSET|HSET|HMSET> hash_key <member <member|integer>>...
    1 HSET hash_key many_fields
    2 HSETNX hash_key member value
    3 HDEL hash_key member...
    4 <HGET|HEXISTS|HSTRLEN> hash_key member
    2 HMGET hash_key member...
    4 <HLEN|HKEYS|HVALS|HGETALL> hash_key
    3 HINCRBY hash_key member integer
    3 HINCRBYFLOAT hash_key member float
    2 HRANDFIELD hash_key [picks [WITHVALUES]]

    10 ZADD zset_key <float member>...
    8 ZADD zset_key [NX|XX] [GT|LT] [CH] <INCR float member|[INCR] <float member>...>
    2 <ZADD zset_key many_scored|ZADD own_lex many_tied>
    4 ZADD own_lex <0 member>...
    3 ZINCRBY zset_key float member
    3 ZREM <zset_key|lex_key> member...
    4 <ZCARD zset_key|ZSCORE zset_key member|ZMSCORE zset_key member...>
    3 <ZRANK|ZREVRANK> zset_key member
    3 <ZCOUNT zset_key score_range|ZLEXCOUNT own_lex lex_range>
    4 <ZRANGE|ZREVRANGE> zset_key index index [WITHSCORES]
    4 <ZRANGEBYSCORE|ZREVRANGEBYSCORE> zset_key score_range [WITHSCORES] [limit]
    3 <ZRANGEBYLEX|ZREVRANGEBYLEX> own_lex lex_range [limit]
    5 ZRANGE <zset_key index index|zset_key score_range BYSCORE|own_lex lex_range BYLEX> [REV] [limit] [WITHSCORES]
    3 ZRANGESTORE <zset_key zset_key <index index|score_range BYSCORE>|spare_key own_lex lex_range BYLEX> [REV] [limit]
    3 <ZREMRANGEBYRANK zset_key index index|ZREMRANGEBYSCORE zset_key score_range|ZREMRANGEBYLEX own_lex lex_range>
    3 <ZPOPMIN|ZPOPMAX> zset_key [count]
    2 <BZPOPMIN|BZPOPMAX> zset_key... timeout
    2 <ZMPOP|BZMPOP timeout> zsets <MIN|MAX> [COUNT count]
    2 ZRANDMEMBER zset_key [picks [WITHSCORES]]
    5 <<ZUNION|ZINTER> weighted_sources|ZDIFF sources> [WITHSCORES]
    4 <<ZUNIONSTORE|ZINTERSTORE> zset_key weighted_sources|ZDIFFSTORE zset_key sources>
    2 <ZUNION|ZINTER|<ZUNIONSTORE|ZINTERSTORE> zset_key> weighted_sources AGGREGATE COUNT
    1 ZSCAN zset_key 0 NOSCORES [MATCH pattern] COUNT 100000
    2 ZINTERCARD sources [LIMIT count]

    20 XADD stream_key added_id <word value>...
    4 XADD stream_key [NOMKSTREAM] trim added_id word value
    2 XTRIM stream_key trim
    4 XDEL stream_key id...
    1 XLEN stream_key
    4 <XRANGE stream_key id_start id_end|XREVRANGE stream_key id_end id_start> [COUNT count]
    3 XREAD [COUNT count] [BLOCK 1] STREAMS <stream_key <id|$>|stream_key stream_key id id>
    2 XSETID stream_key <id|id|id|id|id|id|id|id|id|last_id> [ENTRIESADDED far] [MAXDELETEDID id]
    5 XGROUP CREATE stream_key group group_start [MKSTREAM]
    2 XGROUP SETID stream_key group group_start
    3 XGROUP <DESTROY stream_key group|<CREATECONSUMER|DELCONSUMER> stream_key group consumer>
    8 XREADGROUP GROUP group consumer [COUNT count] STREAMS stream_key read_id
    3 XREADGROUP GROUP group consumer [COUNT count] [BLOCK 1] [NOACK] STREAMS stream_key stream_key read_id read_id
    3 XACK stream_key group id...
    4 XPENDING stream_key group [[IDLE min_idle] id_start id_end count [consumer]]
    5 XCLAIM stream_key group consumer min_idle id... [claim_option...]
    3 XAUTOCLAIM stream_key group consumer min_idle id_start [COUNT count] [JUSTID]
    1 XREAD [COUNT count] STREAMS stream_key +
    3 <XADD stream_key references exact_trim added_id word value|XTRIM stream_key exact_trim references>
    3 <XDELEX stream_key|XACKDEL stream_key group> [references] counted_ids
    3 XNACK stream_key group <SILENT|FAIL|FATAL> counted_ids [RETRYCOUNT small] [FORCE]
    3 XREADGROUP GROUP group consumer [COUNT count] CLAIM <0|900000000000> [NOACK] STREAMS stream_key read_id
    2 XADD stream_key <IDMP producer request|IDMPAUTO producer> [MAXLEN kept] * word number
    3 XIDMPRECORD stream_key producer request id
    1 XCFGSET stream_key [IDMP-DURATION <86400|4000|0>] [IDMP-MAXSIZE count]
    6 XINFO <STREAM stream_key [FULL [COUNT count]]|GROUPS stream_key|CONSUMERS stream_key group>

    5 SETBIT bitmap_key bit_offset bit
    2 GETBIT <bitmap_key|counter_key> bit_offset
    3 BITCOUNT <bitmap_key|string_key> [index index [BYTE|BIT]]
    4 BITPOS <bitmap_key|string_key> bit [index [index [BYTE|BIT]]]
    3 BITOP <<AND|OR|XOR|NOT> bitmap_key <bitmap_key|string_key>...|NOT bitmap_key bitmap_key>
    6 BITFIELD bitmap_key field_operation... [field_operation...]
    2 BITFIELD_RO <bitmap_key|counter_key> <GET field|GET field|field_operation>...

    5 PFADD hll_key [member...|many_unique]
    3 PFCOUNT hll_key...
    2 PFMERGE hll_key [hll_key...]
    1 PFDEBUG <ENCODING|DECODE|ENCODING|DECODE|TODENSE> hll_key

    8 GEOADD geo_key [NX|XX] [CH] <position word>...
    3 <GEOPOS|GEOHASH> geo_key [word...]
    2 GEODIST geo_key word word [unit]
    3 <GEORADIUS|GEORADIUS_RO> geo_key position distance unit geo_details
    3 <GEORADIUSBYMEMBER|GEORADIUSBYMEMBER_RO> geo_key word distance unit geo_details
    2 <GEORADIUS geo_key position|GEORADIUSBYMEMBER geo_key word> distance unit geo_store
    4 GEOSEARCH geo_key geo_area geo_details
    2 <GEOSEARCH|GEOSEARCHSTORE spare_key> geo_key polygon <ASC|DESC> [COUNT count]
    2 GEOSEARCHSTORE spare_key geo_key geo_area geo_order [STOREDIST]
}

namespace eval generator {
    # These would leave too little data if they came as often as the rarest form.
    rule flush {<FLUSHDB|FLUSHALL> [SYNC|ASYNC]}
    rule watch {WATCH key...}
    rule stray {EXEC|DISCARD|UNWATCH|NOSUCHCOMMAND value}
    rule waiting {
        <BLPOP|BRPOP> list_key 0|BLMPOP 0 1 list_key <LEFT|RIGHT> [COUNT small]|BRPOPLPUSH list_key list_key 0|
        BLMOVE list_key list_key <LEFT|RIGHT> <LEFT|RIGHT> 0|<BZPOPMIN|BZPOPMAX> zset_key 0|
        BZMPOP 0 1 zset_key <MIN|MAX> [COUNT small]|XREAD [COUNT small] BLOCK 0 STREAMS stream_key $
    }
}
